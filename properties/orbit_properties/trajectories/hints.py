"""Likely causes of a failed audit. Each is tested against the rows before it is offered."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from orbit_properties.trajectories import fitting, force, units
from orbit_properties.trajectories.comparison import Bar, Judgement
from orbit_properties.trajectories.model import Source
from orbit_properties.trajectories.segments import Segment

_AU_KM = units.METRES["au"] / 1000
_TIME_FACTORS = {
    Fraction(60): "times in minutes with velocities per second (--time-unit min)",
    Fraction(3600): "times in hours with velocities per second (--time-unit h)",
    Fraction(86400): "times in days with velocities per second (--time-unit day)",
    Fraction(1, 86400): "times in seconds with velocities per day (--time-unit s)",
    Fraction("365.25"): "times in years with velocities per day (--time-unit yr)",
    1 / Fraction("365.25"): "times in days with velocities per year (--time-unit day)",
    Fraction(1000): "positions in m with velocities in km/s",
    Fraction(1, 1000): "positions in km with velocities in m/s, or times in ms (--time-unit ms)",
    Fraction(1, 10**6): "times in microseconds (--time-unit us)",
    Fraction(1, 10**9): "times in nanoseconds (--time-unit ns)",
    86400 / _AU_KM: "positions in au and times in days, with velocities in km/s",
    1 / _AU_KM: "positions in au with velocities in km/s",
    Fraction(-1): "times that count the other way from the velocities",
}


def mismatched_time(segments: Sequence[Segment], motion_of: fitting.MotionOf | None) -> str | None:
    """Times and velocities in units that do not go together."""
    factor = fitting.time_factor(max(segments, key=len), [Fraction(1), *_TIME_FACTORS], motion_of)
    if factor is None or factor == 1:
        return None
    return (
        f"Likely a unit mismatch: the rows agree with their velocities if the times are multiplied "
        f"by {float(factor):.6g}, as for {_TIME_FACTORS[factor]}."
    )


def other_mu(
    used: Fraction, segments: Sequence[Segment], source: Source, bar: Bar
) -> tuple[Fraction | None, str | None]:
    """Another mu with which every row passes, if there is one, and what to say of it."""
    sample = fitting.samples(segments)
    fit = fitting.fit_mu(sample, bar)
    if fit is None:
        return None, None
    mismatch = _mismatched_mu(used, fit.mu)
    candidates = [(fit.mu, fit.uncertainty, "fitted")]
    if near := force.nearest_published(fit.mu, source):
        candidates.insert(0, (near[0].mu(*near[1]), 0.0, f"{near[0].body}, {near[0].source}"))
    for mu, spread, name in candidates:
        motion_of = force.Mu(mu, "fitted").motion
        if all(fitting.passes(rows, motion_of, bar, spread) for rows in (sample, segments)):
            return mu, (
                f"Another mu explains the error: with mu = {force.shown(mu, spread)} ({name}) "
                f"in place of {force.shown(used)}, every row passes. {mismatch or ''}"
            ).strip()
    return None, mismatch or (
        f"Another mu does not explain the error: the best, {float(fit.mu):.9g}, fails too."
    )


def _mismatched_mu(used: Fraction, fitted: Fraction) -> str | None:
    usual = (("km", "s"), ("m", "s"), ("au", "day"), ("km", "day"), ("au", "yr"), ("km", "min"))
    for given in usual:
        for needed in usual:
            if (
                given != needed
                and used
                and 0.95 < fitted / used / units.mu_factor(given, needed) < 1.05
            ):
                return (
                    f"Likely a unit mismatch: the rows need {float(fitted / used):.4g} times this "
                    f"mu, as if it were in {given[0]}^3/{given[1]}^2 and the file in "
                    f"{needed[0]} and {needed[0]}/{needed[1]}."
                )
    return None


def sudden_jump(segment: Segment, judgement: Judgement, place: str) -> str | None:
    """An error that appears from one row to the next."""
    row = int(judgement.failed.argmax())
    size = np.sqrt(np.sum(judgement.errors[..., : row + 1] ** 2, axis=1))
    if row < 3 or not np.any(size[:, row] > 1000 * size[:, :row].max(axis=1)):
        return None
    where = f"{place} {segment.lines[row]}"
    if row + 1 < len(segment) and not judgement.failed[row + 1]:
        return f"The rows on both sides of {where} pass, so that row looks damaged."
    return (
        f"The error appears all at once at {where}. If a manoeuvre comes just before it, "
        "audit the rows on each side apart."
    )
