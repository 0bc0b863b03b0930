"""What the errors look like: the drift of the invariants, growth with time, and precession."""

from collections.abc import Callable

import numpy as np

from orbit_properties.auditing.report import Drift, Precession
from orbit_properties.motion.exact import Motion, TwoBody
from orbit_properties.motion.vectors import cross, dot, norm, unit
from orbit_properties.trajectories.model import Floats, Integers

_BLOCK = 1 << 14
_UP = np.array([[0.0], [0.0], [1.0]])


def _eccentricity(state: Floats, mu: float) -> Floats:
    r, v = state[:3], state[3:]
    return cross(v, cross(r, v)) / mu - r / norm(r)


def in_blocks(measure: Callable[[slice], Floats], count: int) -> Floats:
    """A figure for each row, without temporary arrays as long as the file."""
    found = np.empty(count)
    for start in range(0, count, _BLOCK):
        found[start : start + _BLOCK] = measure(slice(start, start + _BLOCK))
    return found


def invariants(state: Floats, motion: Motion, shown: Integers) -> dict[str, tuple[Drift, Floats]]:
    """Each invariant's drift, and the size of its change at the rows shown."""

    def drift(of: Callable[[Floats], Floats], scale: float | None = None) -> tuple[Drift, Floats]:
        first = of(state[:, :1])
        scale = scale or float(np.linalg.norm(first))
        change = in_blocks(
            lambda rows: np.sqrt(np.sum((of(state[:, rows]) - first) ** 2, axis=0)), state.shape[1]
        )
        largest = float(np.fmax.reduce(change))
        return Drift(largest, largest / scale if scale else None), change[shown] / (scale or 1.0)

    found = {
        "energy": drift(lambda s: (dot(s[3:], s[3:]) / 2 + motion.potential(norm(s[:3])))[None]),
        "angular_momentum": drift(lambda s: cross(s[:3], s[3:])),
    }
    if isinstance(motion, TwoBody) and motion.mu:
        found["eccentricity_vector"] = drift(lambda s: _eccentricity(s, motion.mu), scale=1.0)
    return found


def growth_exponent(elapsed: Floats, error: Floats) -> float | None:
    """The p of error ~ t^p, fitted to the largest error so far over the last 15/16 of the span."""
    time = np.abs(elapsed)
    if np.any(time[1:] < time[:-1]):
        order = np.argsort(time, kind="stable")
        time, error = time[order], error[order]
    envelope = np.fmax.accumulate(error)
    rows = np.unique(np.searchsorted(time, time[-1] * np.geomspace(1 / 16, 1, 25)))
    rows = rows[(envelope[rows] > 0) & (time[rows] > 0) & np.isfinite(envelope[rows])]
    if len(rows) < 3 or time[rows[-1]] < 2 * time[rows[0]]:
        return None
    x, y = np.log(time[rows]), np.log(envelope[rows])
    return float(np.sum((x - x.mean()) * y) / np.sum((x - x.mean()) ** 2))


def _turned(vector: Callable[[Floats], Floats], state: Floats) -> Floats:
    """The angle through which a vector of the state has turned about the orbit's own normal."""

    def steps(rows: slice) -> Floats:
        earlier, later = state[:, :-1][:, rows], state[:, 1:][:, rows]
        before, after, normal = (
            vector(earlier),
            vector(later),
            unit(cross(later[:3], later[3:]), _UP),
        )
        return np.arctan2(dot(cross(before, after), normal), dot(before, after))

    return np.concatenate([[0.0], np.cumsum(in_blocks(steps, state.shape[1] - 1))])


def precession(elapsed: Floats, state: Floats, exact: Floats, motion: Motion) -> Precession | None:
    """None where there is no periapsis to follow: open, radial or nearly circular orbits."""
    if np.any(np.diff(elapsed) < 0):
        order = np.argsort(elapsed, kind="stable")
        elapsed, state, exact = elapsed[order], state[:, order], exact[:, order]
    if not np.all(in_blocks(lambda i: norm(cross(state[:3, i], state[3:, i])), len(elapsed)) > 0):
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
    e = in_blocks(lambda rows: norm(_eccentricity(state[:, rows], motion.mu)), len(time))
    if not e.min() > max(np.ptp(e), 1e-12):
        return None
    # Averages over the first and the last orbit leave out what merely wobbles within one.
    angle = _turned(lambda rows: _eccentricity(rows, motion.mu), state)
    window = min(period, span - period)
    gap = period * np.floor((span - window) / period + 1e-9)
    early = time[0] + window * (np.arange(512) + 0.5) / 512
    advance = np.mean(np.interp(early + gap, time, angle) - np.interp(early, time, angle))
    return Precession(float(advance * period / gap), 0.0)


def _between_periapses(state: Floats) -> float | None:
    """The mean angle from one periapsis to the next."""
    outward, angle = dot(state[:3], state[3:]), _turned(lambda rows: rows[:3], state)
    passes = np.flatnonzero((outward[:-1] < 0) & (outward[1:] >= 0))
    if len(passes) < 2 or np.diff(passes).min() < 6 or np.any(np.diff(angle) < 0):
        return None
    share = outward[passes] / (outward[passes] - outward[passes + 1])
    at = angle[passes] + share * (angle[passes + 1] - angle[passes])
    return float((at[-1] - at[0]) / (len(passes) - 1))
