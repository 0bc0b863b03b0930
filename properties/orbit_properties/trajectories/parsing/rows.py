"""Collects the cells of a text format row by row, and parses them a block at a time."""

from collections.abc import Sequence

import numpy as np

from orbit_properties.trajectories.model import (
    STATE,
    Column,
    Integers,
    Source,
    Track,
    TrajectoryError,
)
from orbit_properties.trajectories.parsing import dates, numbers
from orbit_properties.trajectories.parsing.clocks import Clock, uniform

_BLOCK = 4096


class Rows:
    """Rows of a time, then a position and a velocity of two or three components, then extras."""

    def __init__(
        self, source: Source, names: Sequence[str] = STATE, extras: int = 0, mark: str = "."
    ) -> None:
        self._source, self._mark = source, mark
        self._columns = [numbers.Numbers(name, mark, source.place) for name in names]
        self._dimensions = (len(names) - extras) // 2
        self._time: numbers.Numbers | dates.Dates | None = None
        self._cells: list[str] = []
        self._pending: list[int] = []
        self._lines: list[Integers] = []

    def __bool__(self) -> bool:
        return bool(self._pending or self._lines)

    @property
    def extras(self) -> list[numbers.Numbers]:
        return self._columns[2 * self._dimensions :]

    def add(self, line: int, cells: Sequence[str]) -> None:
        self._cells += cells
        self._pending.append(line)
        if len(self._pending) == _BLOCK:
            self._parse()

    def _parse(self) -> None:
        if not self._pending:
            return
        if self._time is None:
            place = self._source.place
            self._time = (
                dates.Dates("the time", place)
                if dates.is_date(self._cells[0])
                else numbers.Numbers("the time", self._mark, place)
            )
        columns: list[numbers.Numbers | dates.Dates] = [self._time, *self._columns]
        for index, column in enumerate(columns):
            column.extend(self._cells[index :: len(columns)], self._pending)
        self._lines.append(np.array(self._pending, dtype=np.int64))
        self._cells, self._pending = [], []

    def track(self, clock: Clock, centre: str | None = None) -> Track:
        self._parse()
        if self._time is None:
            raise TrajectoryError(f"the {self._source.format} holds no rows")
        lines = np.concatenate(self._lines)
        if isinstance(self._time, dates.Dates):
            clock = Clock(clock.scale or self._time.scale)
            times = self._time.times(lines, utc=clock.scale in (None, "UTC"))
        else:
            times = self._time.times()
        size = self._dimensions
        flat = [Column.zeros(len(lines))] * (3 - size)
        position = numbers.vector(self._columns[:size])
        velocity = numbers.vector(self._columns[size : 2 * size])
        state = [*position, *flat, *velocity, *flat]
        return Track(lines, uniform(times, clock), state, centre)
