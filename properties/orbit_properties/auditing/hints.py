"""Likely causes of a failed audit. Each is tested against the rows before it is offered."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from orbit_properties.auditing import fitting, mu_choice, timing
from orbit_properties.auditing.comparison import Bar, Comparison, Judgement
from orbit_properties.auditing.orbit_fit import MotionOf
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.vectors import dot, norm
from orbit_properties.trajectories.model import Source
from orbit_properties.trajectories.parsing import units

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


def mismatched_time(segments: Sequence[Segment], motion_of: MotionOf | None) -> str | None:
    """Times and velocities in units that do not go together."""
    factor = timing.time_factor(max(segments, key=len), [Fraction(1), *_TIME_FACTORS], motion_of)
    if factor is None or factor == 1:
        return None
    return (
        f"Likely a unit mismatch: the rows agree with their velocities if the times are multiplied "
        f"by {float(factor):.6g}, as for {_TIME_FACTORS[factor]}."
    )


def wrong_speed(ratio: float, step: Fraction, countable: bool) -> str:
    """What to say of positions that move ``ratio`` times as fast as their velocities."""
    pace = (
        f"{abs(ratio):.4g} times faster" if abs(ratio) > 1 else f"{1 / abs(ratio):.4g} times slower"
    )
    if ratio < 0:
        return "the positions move against the velocities"
    advice = (
        f"; if the time column counts steps, give --step {ratio * float(step):.10g}" * countable
    )
    return f"the positions move {pace} than the velocities say{advice}"


def rounded_step(segments: Sequence[Segment], motion_of: MotionOf, bar: Bar) -> str | None:
    """Times that look exact, but may be multiples of a step that has more digits."""
    sample = fitting.samples(segments)
    rows = sample[0]
    if not rows.time_place or rows.positions_only or timing.leaves_its_orbit(rows):
        return None
    states, errors = motion_of(rows).compare(rows)
    late = dot(errors[:3], states[3:]) / dot(states[3:], states[3:])
    stretch = float(late @ rows.elapsed / (rows.elapsed @ rows.elapsed))
    if not 0 < abs(stretch) < min(rows.time_place / np.abs(rows.elapsed).max(), 0.5):
        return None
    left = errors[:3] - states[3:] * stretch * rows.elapsed
    if not norm(left).max() < norm(errors[:3]).max() / 2:
        return None
    stretched = (segment.with_time_scaled(1 + Fraction(stretch)) for segment in sample)
    if not fitting.passes(stretched, motion_of, bar):
        return None
    return (
        f"The error is a steady drift in time, of {stretch:.2g} relative. The times were taken as "
        "exact, as they lie on a round grid; if they are rounded, print more of their digits."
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
    if near := mu_choice.nearest_published(fit.mu, source):
        candidates.insert(0, (near[0].mu(*near[1]), 0.0, f"{near[0].body}, {near[0].source}"))
    for mu, spread, name in candidates:
        motion_of = mu_choice.Mu(mu, "fitted").motion
        if all(fitting.passes(rows, motion_of, bar, spread) for rows in (sample, segments)):
            return mu, (
                f"Another mu explains the error: with mu = {mu_choice.shown(mu, spread)} ({name}) "
                f"in place of {mu_choice.shown(used)}, every row passes. {mismatch or ''}"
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


def stray_rows(segment: Segment, place: str) -> str | None:
    """Rows that are no part of this body's motion."""
    if not segment.state[:, -1].any():
        first = segment.lines[-int(segment.state[:, ::-1].any(axis=0).argmax())]
        return f"The states from {place} {first} on are all zeros, as in an array left unfilled."
    r = segment.state[:3]
    apart = (np.diff(segment.elapsed) == 0) & (norm(np.diff(r)) > norm(r[:, 1:]) / 10)
    if apart.sum() < max(2, len(segment) / 4):
        return None
    return (
        f"Many rows, from {place} {segment.lines[1:][apart][0]} on, share a time with a row far "
        "away. If the file holds several bodies, audit each apart."
    )


def sudden_jump(comparison: Comparison, judgement: Judgement, place: str) -> str | None:
    """An error that appears from one row to the next."""
    row, segment = int(judgement.failed.argmax()), comparison.segment
    size = np.array([norm(errors) for errors in np.split(comparison.errors[:, : row + 1], 2)])
    if row < 3 or not np.any(size[:, row] > 1000 * size[:, :row].max(axis=1)):
        return None
    where = f"{place} {segment.lines[row]}"
    if row + 1 < len(segment) and not judgement.failed[row + 1]:
        return f"The rows on both sides of {where} pass, so that row looks damaged."
    return (
        f"The error appears all at once at {where}. If a manoeuvre comes just before it, "
        "audit the rows on each side apart."
    )
