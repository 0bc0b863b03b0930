"""What an audit found. Lengths, times and velocities are in the trajectory's own units."""

import math
import os
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbit_properties.core.files import write_whole

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Errors:
    """The size of an error, and its parts along the axes of the exact orbit."""

    total: float
    radial: float
    along_track: float
    cross_track: float


@dataclass(frozen=True)
class Row:
    """One row. An allowance is the most that rounding to the printed digits can explain."""

    line: int
    elapsed: float
    position_error: Errors
    velocity_error: Errors
    position_bar: float
    velocity_bar: float
    position_allowance: float
    velocity_allowance: float


@dataclass(frozen=True)
class Drift:
    """The largest change in an invariant, and that over its first size, unless this is 0."""

    change: float
    relative: float | None


@dataclass(frozen=True)
class Precession:
    """The advance of the periapsis, in radians per orbit: as estimated from the rows, and exact."""

    measured: float
    exact: float


class Witness(NamedTuple):
    """The first state and the worst row, from which anyone can check the error."""

    first: NDArray[np.float64]
    found: NDArray[np.float64]
    exact: NDArray[np.float64]


class Series(NamedTuple):
    """The rows to plot. Where there are two, the first index is position or velocity."""

    elapsed: NDArray[np.float64]
    errors: NDArray[np.float64]
    bar: NDArray[np.float64]
    allowance: NDArray[np.float64]
    drift: dict[str, NDArray[np.float64]]
    gaps: list[tuple[float, float]]  # The times on each side of rows that are not finite.
    witness: Witness


@dataclass(frozen=True)
class SegmentReport:
    """A stretch of free motion. Each figure of an error is the largest over its rows."""

    first_line: int
    last_line: int
    rows: int
    span: float
    centre: str | None
    mu: float | None
    failed_rows: int
    uninformative_rows: int
    position_error: Errors
    velocity_error: Errors
    worst_row: Row
    first_failed_row: Row | None
    drift: dict[str, Drift]
    growth_exponent: float | None
    precession: Precession | None
    _series: Series = field(repr=False, compare=False)


@dataclass(frozen=True)
class AuditReport:
    """The verdict on a trajectory. ``print`` it, or ``assert report.passed, report``."""

    source: str
    format: str
    rows: int
    place: str  # What the "line" of a row counts: "line", or "row" of an array; both from 1.
    columns: dict[str, str]
    length_unit: str | None
    time_unit: str | None
    potential: str | None
    mu_source: str | None  # "given", "body", "file" or "fitted".
    better_mu: float | None  # After a failure, a mu with which every row would pass.
    rtol: float
    atol: float
    positions_only: bool  # Errors are then from a fitted orbit, and those of velocity are NaN.
    not_finite_rows: int
    digits_limit_verdict: bool
    segments: tuple[SegmentReport, ...]
    failures: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def mu(self) -> float | None:
        """That of the first segment. Segments about other centres have their own."""
        return self.segments[0].mu if self.segments else None

    @property
    def max_position_error(self) -> float:
        """Over the finite rows; NaN if none could be compared."""
        return max((segment.position_error.total for segment in self.segments), default=math.nan)

    @property
    def max_velocity_error(self) -> float:
        return max((segment.velocity_error.total for segment in self.segments), default=math.nan)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. A figure that is not finite is None."""
        names = ("passed", "rows", "max_position_error", "max_velocity_error", "mu")
        summary = {name: _plain(getattr(self, name)) for name in names}
        return {"version": FORMAT_VERSION} | summary | dict(_plain(self))

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page with plots. This needs the ``html`` extra."""
        from orbit_properties.auditing import report_html

        write_whole(path, report_html.render(self))

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        from orbit_properties.auditing import report_text

        return report_text.render(self)

    def __repr__(self) -> str:
        return str(self)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in fields(value) if f.repr}
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, tuple):
        return [_plain(member) for member in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
