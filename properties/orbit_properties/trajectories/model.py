"""What every reader produces, whatever the format."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
ColumnChoice = str | Sequence[str | int] | Mapping[str, str | int]

STATE = ("x", "y", "z", "vx", "vy", "vz")
EPS = float(np.finfo(np.float64).eps)


class TrajectoryError(ValueError):
    """The trajectory, or an option given with it, is broken or ambiguous."""


def quoted(text: str) -> str:
    """A user's text, short and with control characters escaped, for use in a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass(frozen=True)
class Options:
    """What the user says about the file, which overrides what the file says."""

    columns: ColumnChoice | None = None
    time_scale: str | None = None
    step: Fraction | None = None  # The time from one count of the steps to the next.


@dataclass(frozen=True)
class Column:
    """One coordinate of every row."""

    values: Floats
    rounding: Callable[[], Floats]  # How far the true value may be. Made only when it is needed.
    exact: Callable[[int], Fraction]

    @classmethod
    def zeros(cls, rows: int) -> "Column":
        return cls(np.zeros(rows), lambda: np.zeros(rows), lambda row: Fraction(0))

    def minus(self, other: "Column") -> "Column":
        exact, other_exact = self.exact, other.exact

        def rounding() -> Floats:
            # Each float64 has dropped some of its text, and the difference is rounded once more.
            dropped = EPS * (np.abs(self.values) + np.abs(other.values))
            return np.asarray(self.rounding() + other.rounding() + dropped)

        return Column(
            self.values - other.values,
            rounding,
            lambda row: exact(row) - other_exact(row),
        )

    def scaled(self, factor: Fraction) -> "Column":
        if factor == 1:
            return self
        with np.errstate(over="ignore"):
            values = self.values * float(factor)
        exact, rounding = self.exact, self.rounding
        return Column(values, lambda: rounding() * float(factor), lambda row: exact(row) * factor)


@dataclass(frozen=True)
class Times:
    """Times as ``high + low``, because one float64 holds a Julian date only to 40 microseconds."""

    high: Floats
    low: Floats
    last_place: Floats  # The unit of the last digit that the format prints.
    storage: Floats  # Rounding by the float that held the time before it was printed.
    calendar: bool = False  # Dates, here counted in seconds.
    leaps: Floats | None = None  # The part of ``low`` that was added for leap seconds.
    note: str | None = None  # What to tell the user of this reading.
    other_readings: Sequence["Times"] = ()  # Where the file leaves leap seconds in doubt.


@dataclass(frozen=True)
class Track:
    """Consecutive rows about one centre. A track is later cut at its manoeuvres."""

    lines: Integers
    times: Times
    state: Sequence[Column]  # In the order of STATE. Only three where there are no velocities.
    centre: str | None = None
    breaks: Sequence[int] = ()  # Rows that the file declares to begin a segment.


@dataclass(frozen=True)
class OtherColumns:
    """Another reading of a table, which its numbers suggest."""

    columns: str  # As --columns takes them.
    evident: bool  # The positions change as the velocities say, which they did not as first read.
    needs_step: bool = False
    unnamed: bool = False  # No heading says otherwise, and nor did the user.
    trusted: bool = False  # It may be taken if its rows pass.

    @property
    def flags(self) -> str:
        return f"--columns {self.columns}" + " --step DT" * self.needs_step


@dataclass
class Source:
    """A whole file. Units are keys of the tables in `units`, or None where the file is silent."""

    format: str
    tracks: list[Track] = field(default_factory=list)
    length_unit: str | None = None
    time_unit: str | None = None  # Of the time column.
    tick: Fraction = Fraction(1)  # One count of the time column, in that unit.
    velocity_time_unit: str | None = None  # Velocities are lengths per this.
    mu: Fraction | None = None
    mu_rounding: Fraction = Fraction(0)
    mu_units: tuple[str, str] | None = None
    columns: dict[str, str] = field(default_factory=dict)
    place: str = "line"  # What `Track.lines` counts.
    notes: list[str] = field(default_factory=list)
    refusal: str | None = None  # Why the file cannot be judged, unless its rows pass as they are.
    other_columns: Callable[[], OtherColumns | None] = lambda: None
    one_body: "Source | None" = None  # Beside the relative orbit of two: one of them alone.

    def note(self, text: str) -> None:
        if text not in self.notes[-20:]:
            self.notes.append(text)

    def other_readings(self) -> list["Source"]:
        """Copies with the times read in each other way that the file allows."""
        if len(self.tracks) != 1:
            return []
        return [
            replace(self, tracks=[replace(self.tracks[0], times=times)], notes=self.notes.copy())
            for times in self.tracks[0].times.other_readings
        ]
