"""The enclosures themselves, unrounded, for the suite to judge against.

A ball that no route could bound has an infinite or NaN radius. Callers silence NumPy's warnings.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from orbit_oracle.batch import _anomalies, _orbit
from orbit_oracle.batch._ball import Ball, Floats
from orbit_oracle.batch._blocks import _require_ieee_arithmetic
from orbit_oracle.batch._motion import in_natural_units

_ENOUGH = 2.0**-64  # Of the size of a vector: no dearer route is tried after this.


def states(r: Sequence[Floats], v: Sequence[Floats], dt: Floats, mu: Floats) -> list[Ball]:
    """The components of r and v after dt. Unbounded unless a collision is ruled out."""
    routes = (_orbit.quickly, _orbit.from_periapsis, _orbit.carefully)
    found = _tightest([partial(_state, route) for route in routes], [*r, *v, dt, mu], 3)
    return [Ball.where(dt == 0, Ball.exact(x), y) for x, y in zip([*r, *v], found, strict=True)]


def eccentric_anomalies(mean: Floats, e: Floats) -> Ball:
    routes = (_anomalies.eccentric_by_table, _anomalies.eccentric_by_series)
    [root] = _tightest([partial(_listed, route) for route in routes], [mean, e], 1)
    return Ball.where(mean == 0, Ball.exact(mean), root)


def hyperbolic_anomalies(mean: Floats, e: Floats) -> Ball:
    [root] = _tightest([partial(_listed, _anomalies.hyperbolic_by_series)], [mean, e], 1)
    return Ball.where(mean == 0, Ball.exact(mean), root)


def _listed(route: Callable[..., Ball], *columns: Floats) -> list[Ball]:
    return [route(*columns)]


def _state(route: Callable[..., list[Ball]], *columns: Floats) -> list[Ball]:
    orbit, time, units = in_natural_units(columns[:3], columns[3:6], *columns[6:])
    return [x * np.ldexp(1.0, unit) for x, unit in zip(route(orbit, time), units, strict=True)]


def _tightest(
    routes: Iterable[Callable[..., list[Ball]]], columns: Sequence[Floats], dimension: int
) -> list[Ball]:
    """For each element, the best that the routes find. They give vectors of this dimension."""
    _require_ieee_arithmetic()
    width, left = np.full(len(columns[0]), np.inf), np.arange(len(columns[0]))
    best: Any = np.empty(0)
    for route in routes:
        balls = route(*(column[left] for column in columns))
        found = np.array([np.broadcast_arrays(x.high, x.low, x.radius, left)[:3] for x in balls])
        size, _, radius = np.abs(found).reshape(-1, dimension, 3, len(left)).max(1).swapaxes(0, 1)
        relative = np.nan_to_num((radius / size).max(0), nan=np.inf, posinf=np.inf)
        if best.size:
            better = relative < width[left]
            best[..., left[better]] = found[..., better]
        else:
            best = found
        width[left] = np.minimum(width[left], relative)
        if not len(left := left[width[left] > _ENOUGH]):
            break
    return [Ball(*parts) for parts in best]
