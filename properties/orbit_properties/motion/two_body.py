"""One two-body flight, or a block of them: where it ends, and its state transition matrix."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import orbit_oracle as oo
from orbit_oracle._for_suite import TWO_PI, enclosures, universal_functions
from orbit_properties.core.doubles import BlockMath, Doubles, floats, uncertainty, where
from orbit_properties.core.paths import paths
from orbit_properties.core.precision import Number
from orbit_properties.motion import sensitivity
from orbit_properties.motion.states import KeplerState
from orbit_properties.motion.vectors import Floats, Vector

_ROUGHEST = 1e-3  # The relative error that a block's transition matrix may have.


def flown(
    start: KeplerState, dt: Number, digits: int
) -> tuple[Sequence[Number], Sequence[Number], Callable[[], Floats]]:
    """r, v, and a function for the matrix: by output, by input, then 3 x 3, then by row."""
    if not isinstance(start.mu, Doubles):
        r, v = oo.propagate(start.r, start.v, dt, start.mu, digits=digits)
        return r, v, partial(_proved_transition, start.r, start.v, dt, start.mu)
    # The batch takes float64. Only flights that size an allowance have more digits to drop.
    *first, dt, mu = (Doubles.of(floats(x)) for x in (*start.r, *start.v, dt, start.mu))
    last = Doubles.enclosing(lambda *x: enclosures.states(x[:3], x[3:6], *x[6:]), *first, dt, mu)
    start, end = (KeplerState(Vector(x[:3]), Vector(x[3:]), mu) for x in (first, last))
    return end.r, end.v, partial(_estimated_transition, start, dt, end)


def _proved_transition(r: Sequence[Number], v: Sequence[Number], dt: Number, mu: Number) -> Floats:
    rows = oo.state_transition(r, v, dt, mu, digits=6)
    return np.array(rows, dtype=float).reshape(2, 3, 2, 3).swapaxes(1, 2)


def _estimated_transition(start: KeplerState, dt: Doubles, end: KeplerState) -> Floats:
    beta = -2 * start.energy
    s = _universal_anomaly(start, dt, end, beta)
    unit = np.eye(7)[:, :6, None]  # All six directions at once, on an axis of their own.
    [change] = sensitivity.changes(
        start.r, start.v, start.mu, dt, end.r.norm, beta, s, _universal(beta, s), [unit]
    )
    value, error = (
        np.array([*map(part, change)]).reshape(2, 3, 2, 3, -1).swapaxes(1, 2)
        for part in (floats, uncertainty)
    )
    size, error = np.abs(value).max(axis=(2, 3)), error.max(axis=(2, 3))
    # A block of the matrix counts in proportion to the input that it acts on.
    weight = np.array([floats(start.r.norm), floats(start.v.norm) + floats(start.virial) ** 0.5])
    is_sharp = (error * weight).sum(axis=1) <= _ROUGHEST * (size * weight).sum(axis=1)
    for row in np.flatnonzero(paths().active & ~is_sharp.all(axis=0)):  # Entered from very far.
        *first, time, mu = (_at(x, row) for x in (*start.r, *start.v, dt, start.mu))
        value[..., row] = _proved_transition(first[:3], first[3:], time, mu)
    return value


def _at(number: Doubles, row: Any) -> float:
    return float(np.take(floats(number), row, mode="clip"))  # A constant has one row for all.


def _universal_anomaly(start: KeplerState, dt: Doubles, end: KeplerState, beta: Doubles) -> Doubles:
    """s, where ds = dt / r. Both ends are known, so Kepler's equation need not be solved."""
    m, mu, eta, eta_now = BlockMath(), start.mu, start.r @ start.v, end.r @ end.v
    s: Doubles = (beta * dt + eta_now - eta) / mu
    # That form cancels far out on a hyperbola, and the next one has no limit at a parabola.
    if (is_open := floats(beta) * floats(start.r.norm) < -1e-20 * np.abs(floats(mu))).any():
        k = m.sqrt(abs(beta))
        scale = k / m.sqrt(mu * mu - beta * (start.h @ start.h))
        s = where(is_open, (m.asinh(eta_now * scale) - m.asinh(eta * scale)) / k, s)
    return s


def _universal(beta: Doubles, s: Doubles) -> list[Number]:
    """G0 to G5. The last two are used only where nothing cancels, so float64 will do."""
    turns = np.nan_to_num(np.rint(floats(s) * np.sqrt(floats(beta)) / TWO_PI.high))
    skipped = where(turns != 0, Doubles(TWO_PI) * turns / abs(beta) ** 0.5, 0.0)
    g0, g1, g2, g3 = map(Doubles, universal_functions(beta.ball, (s - skipped).ball))
    c = sensitivity.stumpff(floats(beta) * floats(s) ** 2)
    g3 = where(turns != 0, g3 + skipped / beta, g3)
    return [g0, g1, g2, g3, c[4] * floats(s) ** 4, c[5] * floats(s) ** 5]
