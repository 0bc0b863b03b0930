"""The mu, and the unit of time, that a trajectory itself suggests."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from orbit_oracle import OracleError
from orbit_properties.auditing.comparison import Bar, Comparison
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.exact import Motion, TwoBody
from orbit_properties.motion.vectors import cross, dot, norm
from orbit_properties.trajectories.model import EPS

MotionOf = Callable[[Segment], Motion]


@dataclass(frozen=True)
class Fit:
    mu: Fraction
    uncertainty: float  # The most that the printed digits can have moved it.


def samples(segments: Sequence[Segment]) -> list[Segment]:
    """A few hundred rows that stand for all of them."""
    longest = sorted((s for s in segments if s.elapsed.any()), key=len, reverse=True)[:4]
    return [segment.sample(200) for segment in longest]


def mu_from_invariants(segments: Sequence[Segment]) -> Fraction | None:
    """The mu that best keeps the energy and the Laplace-Runge-Lenz vector. It uses no times.

    None if the rows are all at one place on the orbit, as when printed once a period.
    """
    moments = np.zeros(2)
    for segment in segments:
        r, v = segment.state[:3], segment.state[3:]
        radius = norm(r)
        # Each row of ``known`` minus mu times the same row of ``factor`` is constant.
        known = np.vstack([cross(v, cross(r, v)), radius.min() * dot(v, v) / 2])
        factor = np.vstack([r / radius, radius.min() / radius])
        known, factor = known - known[:, :1], factor - factor[:, :1]
        radians = np.max(np.abs(segment.elapsed) * norm(v) / radius)
        if radians < 1 or np.abs(factor).max() > 1e-3:
            moments += np.sum(known * factor), np.sum(factor * factor)
    mu = moments[0] / moments[1]
    return Fraction(mu) if np.isfinite(mu) and abs(mu) < 1e300 else None


def fit_mu(segments: Sequence[Segment], bar: Bar) -> Fit | None:
    """Weighted least squares in mu alone. The first row is never adjusted."""
    mu = mu_from_invariants(segments)
    if mu is None:
        return None
    best, least, weights = Fit(mu, 0.0), np.inf, None
    for _ in range(8):
        terms = [Comparison(segment, TwoBody(segment, mu), bar).terms() for segment in segments]
        error, allowance, slope, limit = (
            np.concatenate([getattr(each, name) for each in terms], axis=-1)
            for name in ("error", "allowance", "by_mu", "bar")
        )
        if weights is None:
            weights = (allowance + limit[:, None]) ** -2
        cost, curvature = np.sum(weights * error**2), np.sum(weights * slope**2)
        step = np.sum(weights * slope * error) / curvature
        if not (cost < least and abs(step) < 1e300):
            break
        # The fit is linear in the errors, so their allowances bound what rounding adds to it.
        uncertainty = float(np.sum(weights * np.abs(slope) * allowance) / curvature)
        best, least = Fit(mu, uncertainty), cost
        if abs(step) < max(uncertainty / 1000, EPS**2 * abs(float(mu))):
            break
        mu += Fraction(step)
    return best


def passes(segments: Iterable[Segment], motion_of: MotionOf, bar: Bar, spread: float = 0) -> bool:
    """Whether no row fails, and some are informative, with mu uncertain by ``spread``."""
    judged = False
    for segment in segments:
        if segment.elapsed.any():
            judgement = Comparison(segment, motion_of(segment), bar).judge(spread)
            if judgement.failed.any():
                return False
            judged |= not judgement.uninformative[1:].all()
    return judged


def _first_arc(segment: Segment) -> Segment:
    """Rows out to about a radian: far enough for rounding not to matter, and errors not yet."""
    rows = np.unique(np.minimum([0, *(2**k for k in range(40))], len(segment) - 1))
    r = segment.state[:3, rows]
    far = np.flatnonzero(norm(r - r[:, :1]) > norm(r[:, :1]) / 2)
    return segment.take(rows[: max(far[0] + 1, 3)] if far.size else rows)


def leaves_its_orbit(rows: Segment) -> bool:
    """Whether r x v changes so grossly that no change of the times could explain the rows."""
    r, v = rows.state[:3], rows.state[3:]
    h = cross(r, v)
    return bool(norm(h - h[:, :1]).max() > (norm(r) * norm(v))[1:].max(initial=0))


def time_factor(
    segment: Segment, factors: Iterable[Fraction], motion_of: MotionOf | None
) -> Fraction | None:
    """The factor on the times that makes the first arc agree with the velocities, if one does."""
    arc = _first_arc(segment)
    if leaves_its_orbit(arc):
        return None
    if motion_of:
        motion = motion_of(arc)
    elif (mu := mu_from_invariants([arc])) is not None:
        motion = TwoBody(arc, mu)
    else:
        return None
    path = norm(arc.state[:3] - arc.state[:3, :1]).max()
    best, least = None, 0.2
    for factor in factors:
        try:
            miss = norm(motion.compare(arc.with_time_scaled(factor))[1][:3]).max() / path
        except OracleError:  # The orbit does not last so long.
            continue
        if miss < least:
            best, least = factor, miss
        if least < 0.01:
            break
    return best
