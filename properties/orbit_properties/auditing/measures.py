"""What the errors look like: the drift of the invariants, growth with time, and precession."""

import numpy as np

from orbit_properties.auditing.report import Drift, Precession
from orbit_properties.motion.exact import Motion, TwoBody
from orbit_properties.motion.vectors import cross, dot, norm, unit
from orbit_properties.trajectories.model import Floats

_UP = np.array([[0.0], [0.0], [1.0]])


def _eccentricity(state: Floats, mu: float) -> Floats:
    r, v = state[:3], state[3:]
    return cross(v, cross(r, v)) / mu - r / norm(r)


def invariants(state: Floats, motion: Motion) -> dict[str, tuple[Drift, Floats]]:
    """Each invariant's drift, and the size of its change at every row."""
    r, v = state[:3], state[3:]
    found = {
        "energy": _drift((dot(v, v) / 2 + motion.potential(norm(r)))[None]),
        "angular_momentum": _drift(cross(r, v)),
    }
    if isinstance(motion, TwoBody) and motion.mu:
        found["eccentricity_vector"] = _drift(_eccentricity(state, motion.mu), scale=1.0)
    return found


def _drift(values: Floats, scale: float | None = None) -> tuple[Drift, Floats]:
    scale = scale or float(np.linalg.norm(values[:, 0]))
    change = np.sqrt(sum((component - component[0]) ** 2 for component in values))
    largest = float(np.fmax.reduce(change))
    return Drift(largest, largest / scale if scale else None), change / (scale or 1.0)


def growth_exponent(elapsed: Floats, error: Floats) -> float | None:
    """The p of error ~ t^p, fitted to the largest error so far over the last 15/16 of the span."""
    time = np.abs(elapsed)
    order = np.argsort(time, kind="stable")
    time, envelope = time[order], np.fmax.accumulate(error[order])
    rows = np.unique(np.searchsorted(time, time[-1] * np.geomspace(1 / 16, 1, 25)))
    rows = rows[(envelope[rows] > 0) & (time[rows] > 0) & np.isfinite(envelope[rows])]
    if len(rows) < 3 or time[rows[-1]] < 2 * time[rows[0]]:
        return None
    x, y = np.log(time[rows]), np.log(envelope[rows])
    return float(np.sum((x - x.mean()) * y) / np.sum((x - x.mean()) ** 2))


def _turned(vectors: Floats, state: Floats) -> Floats:
    """The angle through which the vectors have turned about the orbit's own normal."""
    normal = unit(cross(state[:3], state[3:]), _UP)
    before, after = vectors[:, :-1], vectors[:, 1:]
    steps = np.arctan2(dot(cross(before, after), normal[:, 1:]), dot(before, after))
    return np.concatenate([[0.0], np.cumsum(steps)])


def precession(elapsed: Floats, state: Floats, exact: Floats, motion: Motion) -> Precession | None:
    """None where there is no periapsis to follow: open, radial or nearly circular orbits."""
    if np.any(np.diff(elapsed) < 0):
        order = np.argsort(elapsed, kind="stable")
        elapsed, state, exact = elapsed[order], state[:, order], exact[:, order]
    if not np.all(norm(cross(state[:3], state[3:])) > 0):
        return None
    if isinstance(motion, TwoBody):
        return _of_conic(elapsed, state, motion)
    measured, reference = _between_periapses(state), _between_periapses(exact)
    if measured is None or reference is None:
        return None
    if (expected := motion.advance_per_orbit(float(norm(exact[:3]).mean()))) is None:
        return None
    # The exact rows are interpolated just as the file's are, so that this error cancels.
    return Precession(expected + measured - reference, expected)


def _of_conic(time: Floats, state: Floats, motion: TwoBody) -> Precession | None:
    r0, v0 = motion.first_float[:3], motion.first_float[3:]
    binding = 2 * motion.mu / norm(r0) - dot(v0, v0)
    period, span = 2 * np.pi * motion.mu / binding**1.5, time[-1] - time[0]
    if not 0 < 1.1 * period < span:
        return None
    vectors = _eccentricity(state, motion.mu)
    e = norm(vectors)
    if not e.min() > max(np.ptp(e), 1e-12):
        return None
    # Averages over the first and the last orbit leave out what merely wobbles within one.
    angle, window = _turned(vectors, state), min(period, span - period)
    gap = period * np.floor((span - window) / period + 1e-9)
    early = time[0] + window * (np.arange(512) + 0.5) / 512
    advance = np.mean(np.interp(early + gap, time, angle) - np.interp(early, time, angle))
    return Precession(float(advance * period / gap), 0.0)


def _between_periapses(state: Floats) -> float | None:
    """The mean angle from one periapsis to the next."""
    outward, angle = dot(state[:3], state[3:]), _turned(state[:3], state)
    passes = np.flatnonzero((outward[:-1] < 0) & (outward[1:] >= 0))
    if len(passes) < 2 or np.diff(passes).min() < 6 or np.any(np.diff(angle) < 0):
        return None
    share = outward[passes] / (outward[passes] - outward[passes + 1])
    at = angle[passes] + share * (angle[passes + 1] - angle[passes])
    return float((at[-1] - at[0]) / (len(passes) - 1))
