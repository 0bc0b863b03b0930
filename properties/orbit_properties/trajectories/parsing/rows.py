"""Collects the cells of a text format row by row, and parses them a block at a time."""

import array
from collections.abc import Sequence

import numpy as np

from orbit_properties.trajectories.model import (
    STATE,
    Integers,
    Source,
    Times,
    Track,
    TrajectoryError,
    quoted,
)
from orbit_properties.trajectories.parsing import dates, numbers
from orbit_properties.trajectories.parsing.clocks import Clock, uniform
from orbit_properties.trajectories.parsing.time_formats import TimeFormat

_BLOCK = 4096


class Rows:
    """Rows of a time, and then a number for each name."""

    def __init__(self, source: Source, names: Sequence[str] = STATE, mark: str = ".") -> None:
        self._source, self._mark = source, mark
        self.columns = [numbers.Numbers(name, mark, source.place) for name in names]
        self.time_format = TimeFormat()
        self._time: numbers.Counts | dates.Dates | None = None
        self._cells: list[str] = []
        self._pending: list[int] = []
        self._lines = array.array("q")

    def __len__(self) -> int:
        return len(self._pending) + len(self._lines)

    def add(self, line: int, cells: Sequence[str]) -> None:
        self._cells += cells
        self._pending.append(line)
        if len(self._pending) == _BLOCK:
            self._parse()

    def _parse(self) -> None:
        if not self._pending:
            return
        width, place = 1 + len(self.columns), self._source.place
        times = self._cells[::width]
        if respell := self.time_format.respell:
            times = [respell(cell.strip()) for cell in times]
        if self._time is None:
            if row := numbers.thousands_in_doubt(times, self._mark):
                raise TrajectoryError(
                    f"{place} {self._pending[row]}: the time {quoted(times[row])} is ambiguous, as "
                    f"{self._mark!r} is the decimal mark; write it with no mark between thousands"
                )
            self._time = (
                dates.Dates("the time", place)
                if dates.is_date(times[0])
                else numbers.Counts("the time", self._mark, place)
            )
        self._time.extend(times, self._pending)
        for index, column in enumerate(self.columns, 1):
            column.extend(self._cells[index::width], self._pending)
        self._lines.extend(self._pending)
        self._cells, self._pending = [], []

    def finish(self, clock: Clock) -> tuple[Integers, Times]:
        """The line and the time of each row. After this, the columns are complete."""
        self._parse()
        if self._time is None:
            raise TrajectoryError(f"the {self._source.format} holds no rows")
        lines = np.frombuffer(self._lines, np.int64)
        if isinstance(self._time, dates.Dates):
            clock = Clock(clock.scale or self._time.scale)
            times = self._time.times(lines, utc=clock.scale in (None, "UTC"))
        else:
            times = self._time.times()
        return lines, uniform(times, clock)

    def track(self, clock: Clock, centre: str | None = None) -> Track:
        """Where the columns are a position in space, and perhaps a velocity."""
        lines, times = self.finish(clock)
        state = [*numbers.vector(self.columns[:3]), *numbers.vector(self.columns[3:])]
        return Track(lines, times, state, centre)
