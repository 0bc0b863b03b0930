"""Round two-body motion on one block of elements. NaN marks a rounding that is undecided."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from orbit_oracle.batch._ball import FLOOR, Ball, Exponents, Floats, two_product, two_sum
from orbit_oracle.batch._orbit import Orbit


def _scaled(value: Floats, exponent: Exponents) -> Floats:
    """``value / 2**exponent``, or NaN where that is not exact."""
    scaled = np.ldexp(value, -exponent)
    return np.where(np.ldexp(scaled, exponent) == value, scaled, np.nan)


def in_natural_units(
    r: Sequence[Floats], v: Sequence[Floats], dt: Floats, mu: Floats
) -> tuple[Orbit, Floats, list[Exponents]]:
    """The orbit, the time, and the unit of each component of r and v, as a power of two.

    The largest component of r is brought into [1/2, 1), those of v below 1, and |mu| below 2. This
    keeps all that follows far from underflow and overflow, whatever the caller's units.
    """
    length = np.frexp(reduce(np.maximum, map(np.abs, r)))[1]
    fastest = reduce(np.maximum, map(np.abs, v))
    circular = (np.frexp(mu)[1] - length) // 2
    speed = np.where(fastest == 0, circular, np.maximum(np.frexp(fastest)[1], circular))
    orbit = Orbit(
        [_scaled(x, length) for x in r],
        [_scaled(x, speed) for x in v],
        _scaled(mu, length + 2 * speed),
    )
    return orbit, _scaled(dt, length - speed), [length] * len(r) + [speed] * len(v)


def _free_motion(r: Floats, v: Floats, dt: Floats) -> Floats:
    """r + v dt, where exact ties are common and no enclosure of any width decides them."""
    high, low = two_product(v, dt)
    total, error = two_sum(r, high)
    rest, lost = two_sum(error, low)
    # r + v dt = total + rest + lost. If nothing was lost, one last sum rounds it correctly.
    exact = (lost == 0) & ((np.abs(high) > FLOOR) | (v == 0))
    inexact = (Ball.sum(total, rest) + lost).widened(0.0).rounded()
    return np.where(exact, total + rest + 0.0, inexact)


def state(enclose: Callable[[Orbit, Floats], list[Ball]], *columns: Floats) -> list[Floats]:
    """Round what `enclose` finds. The columns are the components of r0 and v0, then dt and mu."""
    *initial, dt, mu = columns
    dimension = len(initial) // 2
    r, v = initial[:dimension], initial[dimension:]
    orbit, time, units = in_natural_units(r, v, dt, mu)
    result = [ball.rounded(unit) for ball, unit in zip(enclose(orbit, time), units, strict=True)]

    # Motion stays in the span of r0 and v0. Some other component is never flat, and it alone
    # leaves the element undecided if a collision is not ruled out.
    for i in range(dimension):
        flat = (r[i] == 0) & (v[i] == 0)
        if flat.any():
            for j in (i, i + dimension):
                result[j] = np.where(flat, 0.0, result[j])
    if (free := mu == 0).any():
        straight = [_free_motion(x, y, dt) for x, y in zip(r, v, strict=True)]
        straight += [x + 0.0 for x in v]
        result = [np.where(free, x, y) for x, y in zip(straight, result, strict=True)]
    if (unmoved := dt == 0).any():
        result = [np.where(unmoved, x + 0.0, y) for x, y in zip(initial, result, strict=True)]
    return result
