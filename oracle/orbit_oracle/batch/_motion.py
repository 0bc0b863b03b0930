"""Two-body motion on one block of elements. NaN marks a rounding that is undecided.

A column of length 1 is shared by the block, so what depends on the orbit alone is computed once.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import combinations
from operator import add
from typing import NamedTuple

import numpy as np

from orbit_oracle.batch import _guess
from orbit_oracle.batch._ball import TWO_PI, Ball, Exponents, Floats, Mask, two_sum
from orbit_oracle.batch._universal import TimeEquation


def _dot(a: Sequence[Ball], b: Sequence[Ball | Floats]) -> Ball:
    total: Ball = reduce(add, (x * y for x, y in zip(a, b, strict=True)))
    return total


class Orbit:
    """An initial state and its constants, in units where |r| and v**2 + |mu| are near 1."""

    def __init__(self, r: Sequence[Floats], v: Sequence[Floats], mu: Floats) -> None:
        self.r, self.v, self.mu = r, v, Ball.exact(mu)
        position, velocity = [Ball.exact(x) for x in r], [Ball.exact(x) for x in v]
        self.distance = _dot(position, r).sqrt()
        self.radial = _dot(position, v)
        self.potential = self.mu / self.distance
        self.beta = self.potential.doubled() - _dot(velocity, v)
        self.h = {
            (i, j): position[i] * v[j] - position[j] * v[i]
            for i, j in combinations(range(len(r)), 2)
        }
        turning: Mask = reduce(np.logical_or, (h.smallest() > 0 for h in self.h.values()))
        self.misses_centre = turning | (mu < 0)

    def within_a_period(self, dt: Floats) -> Ball:
        """`dt` less a whole number of periods, on an orbit proved bound and not to collide."""
        periodic = self.beta.is_positive() & self.misses_centre
        if not periodic.any():
            return Ball.exact(dt)
        period = TWO_PI * self.mu / (self.beta * self.beta.sqrt())
        turns = np.rint(dt / period.high)
        return Ball.where(periodic & (turns != 0), dt - period * turns, Ball.exact(dt))


def from_start(orbit: Orbit, dt: Floats, refinements: int = 0) -> list[Ball]:
    """Enclose the components of r, then of v, by Lagrange's coefficients f and g."""
    time = orbit.within_a_period(dt)
    equation = TimeEquation(orbit.beta, orbit.distance, orbit.radial, orbit.mu, time)
    h_squared = reduce(add, (h.high * h.high for h in orbit.h.values()))
    beta, distance, radial, mu = (term.high for term in equation[:4])
    guess = _guess.universal(beta, distance, radial, mu, time.high, h_squared)
    g0, g1, g2, g3 = equation.solve(guess, refinements)

    lever = orbit.distance * g0 + orbit.radial * g1
    inverse_distance = Ball.exact(np.ones(1)) / (lever + orbit.mu * g2)
    f, g = 1.0 - orbit.potential * g2, time - orbit.mu * g3
    f_dot, g_dot = -orbit.potential * g1 * inverse_distance, lever * inverse_distance

    if not orbit.misses_centre.all():
        # On a radial orbit |r| = u**2/|r0|, with u = |r0| G_0(s/2) + radial G_1(s/2), and
        # g = 2 G_1(s/2) u. In less than a period G_1(s/2) has the sign of dt and u has at most one
        # zero, a simple one. So the centre was not reached if g has the sign of dt as well.
        # The square of the period is 4 pi**2 mu**2/beta**3, and 39 < 4 pi**2.
        phase = orbit.beta * dt
        in_first_period = (orbit.mu * orbit.mu * 39.0 - phase * phase * orbit.beta).is_positive()
        safe = orbit.misses_centre | (in_first_period & (g * np.sign(dt)).is_positive())
        f, f_dot = f.only_if(safe), f_dot.only_if(safe)
    return [
        a * r + b * v
        for a, b in ((f, g), (f_dot, g_dot))
        for r, v in zip(orbit.r, orbit.v, strict=True)
    ]


class _Units(NamedTuple):
    """Powers of two, so that changing to them rounds nothing."""

    length: Exponents
    speed: Exponents

    @staticmethod
    def natural(r: Sequence[Floats], v: Sequence[Floats], mu: Floats) -> "_Units":
        length = np.frexp(reduce(np.maximum, map(np.abs, r)))[1]
        fastest = reduce(np.maximum, map(np.abs, v))
        circular = (np.frexp(mu)[1] - length) // 2
        speed = np.where(fastest == 0, circular, np.maximum(np.frexp(fastest)[1], circular))
        return _Units(length, speed)


def _scaled(value: Floats, exponent: Exponents) -> Floats:
    """``value / 2**exponent``, or NaN where that is not exact."""
    scaled = np.ldexp(value, -exponent)
    return np.where(np.ldexp(scaled, exponent) == value, scaled, np.nan)


def _free_motion(r: Floats, v: Floats, dt: Floats) -> Floats:
    """r + v dt, where exact ties are common and no enclosure of any width decides them."""
    moved = Ball.exact(v) * dt  # high + low is exact, if it is finite and well above underflow
    total, error = two_sum(r, moved.high)
    rest, lost = two_sum(error, moved.low)
    exact = (lost == 0) & ((np.abs(moved.high) > 2.0**-960) | (v == 0))
    return np.where(exact, total + rest + 0.0, (moved + r).rounded())


def state(enclose: Callable[[Orbit, Floats], list[Ball]], *columns: Floats) -> list[Floats]:
    """Round what `enclose` finds. The columns are the components of r0 and v0, then dt and mu."""
    *initial, dt, mu = columns
    dimension = len(initial) // 2
    r, v = initial[:dimension], initial[dimension:]
    length, speed = _Units.natural(r, v, mu)
    orbit = Orbit(
        [_scaled(x, length) for x in r],
        [_scaled(x, speed) for x in v],
        _scaled(mu, length + 2 * speed),
    )
    balls = enclose(orbit, _scaled(dt, length - speed))
    result = [ball.rounded(length if i < dimension else speed) for i, ball in enumerate(balls)]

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
