"""Leap seconds, and the ways in which a column of times may have counted them."""

from dataclasses import dataclass, replace

import numpy as np

from orbit_properties.trajectories.model import Floats, Times
from orbit_properties.trajectories.parsing.dates import DAY, tai_minus_utc


@dataclass(frozen=True)
class Clock:
    """What the time column counts."""

    scale: str | None = None
    origin: float | None = None  # For a count of days: the modified Julian date of its zero.


def uniform(times: Times, clock: Clock) -> Times:
    """The likeliest reading of the times as evenly ticking ones, holding any other readings."""
    if clock.scale not in (None, "UTC") or (not times.calendar and clock.origin is None):
        return times
    unit = 1 if times.calendar else DAY
    seconds = times.high * unit + (clock.origin or 0) * DAY * (not times.calendar)
    counted = _with_leaps(times, tai_minus_utc(seconds), unit, "")
    if times.calendar:
        ignored = replace(times, note=_IGNORED) if counted and not clock.scale else None
        readings = [counted or times, ignored]
    else:
        # SOFA and Astropy stretch a day that has a leap second; GMAT and Horizons do not.
        midnight, part = seconds // DAY * DAY, seconds % DAY / DAY
        start, end = tai_minus_utc(midnight), tai_minus_utc(midnight + DAY)
        offset = start + part * (end - start)
        spread = _with_leaps(times, offset, unit, ", each spread over its day")
        readings = [counted or times, spread] if clock.scale else [times, counted, spread]
    first, *others = filter(None, readings)
    return replace(first, other_readings=others)


_IGNORED = (
    "The dates name no time scale, and span a leap second. The rows fit better without it, "
    "so it was not counted; --time-scale UTC counts it."
)


def _with_leaps(times: Times, offset: Floats, unit: int, how: str) -> Times | None:
    """None where TAI - UTC, the ``offset``, is the same for every row."""
    known = offset[np.isfinite(offset) & np.isfinite(times.high)]
    if not known.size or not np.ptp(known):
        return None
    leaps = np.nan_to_num(offset - known[0]) / unit
    note = (
        f"Counted {np.ptp(known):.6g} s of UTC leap seconds within the span{how}. "
        "If the file's writer left them out, give --time-scale TAI."
    )
    return replace(times, low=times.low + leaps, leaps=leaps, note=note)
