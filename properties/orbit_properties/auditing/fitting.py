"""The mu that a trajectory itself suggests."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from orbit_properties.auditing import consistency, orbit_fit, positions
from orbit_properties.auditing.comparison import Bar, Comparison
from orbit_properties.auditing.orbit_fit import MotionOf
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.exact import TwoBody
from orbit_properties.motion.vectors import cross, dot, norm
from orbit_properties.trajectories.model import EPS
from orbit_properties.trajectories.progress import Advance, silent


@dataclass(frozen=True)
class Fit:
    mu: Fraction
    uncertainty: float  # The most that the printed digits can have moved it.


def compare(
    segment: Segment, motion_of: MotionOf, bar: Bar, advance: Advance = silent
) -> Comparison:
    if segment.positions_only:
        return positions.compare(segment, motion_of, bar, advance)
    return Comparison(segment, motion_of(segment), bar, advance)


def samples(segments: Sequence[Segment]) -> list[Segment]:
    """A few hundred rows that stand for all of them."""
    longest = sorted((s for s in segments if s.elapsed.any()), key=len, reverse=True)[:4]
    return [
        orbit_fit.sample(segment, 200) if segment.positions_only else segment.sample(200)
        for segment in longest
    ]


def rough_mu(segments: Sequence[Segment]) -> Fraction | None:
    if not segments[0].positions_only:
        return mu_from_invariants(segments)
    fit = fit_mu(segments, Bar(1e-8, 0))
    return fit.mu if fit else None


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
    if segments[0].positions_only:
        return _with_the_orbit(segments[0], bar)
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


def _with_the_orbit(segment: Segment, bar: Bar) -> Fit | None:
    stage = positions.fit(segment, None, bar)
    if stage is None:
        return None
    mu, doubts = stage.orbit[6], stage.linear.doubt().by_rounding[:, 6]
    return Fit(Fraction(mu), float(np.abs(doubts).sum() + EPS * abs(mu)))


def passes(segments: Iterable[Segment], motion_of: MotionOf, bar: Bar, spread: float = 0) -> bool:
    """Whether no row fails, and some are informative, with mu uncertain by ``spread``."""
    judged = False
    for segment in segments:
        if segment.elapsed.any():
            judgement = consistency.judge(compare(segment, motion_of, bar), motion_of, spread)
            if judgement.failed.any():
                return False
            judged |= not judgement.uninformative[1:].all()
    return judged
