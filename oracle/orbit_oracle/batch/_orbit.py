"""Enclosures of two-body motion, by three routes of rising cost.

Each takes an `Orbit` and a time, and returns the components of r, then of v. A column of length 1
is shared by the block, so what depends on the orbit alone is computed once.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from operator import add

import numpy as np

from orbit_oracle.batch import _guess, _integers
from orbit_oracle.batch._ball import ONE, TWO_PI, ZERO, Ball, Floats, Mask
from orbit_oracle.batch._universal import TimeEquation


def _dot(a: Iterable[Ball], b: Iterable[Ball | Floats]) -> Ball:
    total: Ball = reduce(add, (x * y for x, y in zip(a, b, strict=True)))
    return total


class Orbit:
    """An initial state and its constants, in units where |r| and v**2 + |mu| are near 1."""

    def __init__(self, r: Sequence[Floats], v: Sequence[Floats], mu: Floats) -> None:
        self.r, self.v, self.mu = r, v, Ball.exact(mu)
        position = [Ball.exact(x) for x in r]
        self.distance = _dot(position, r).sqrt()
        self.radial = _dot(position, v)
        self.potential = self.mu / self.distance
        self.beta = self.potential.doubled() - _dot(map(Ball.exact, v), v)
        self.h = {
            (i, j): Ball.determinant(r[i], r[j], v[i], v[j])
            for i, j in combinations(range(len(r)), 2)
        }
        turning: Mask = reduce(np.logical_or, (h.smallest() > 0 for h in self.h.values()))
        self.misses_centre = turning | (mu < 0)

    def crossed_with_h(self, vector: Sequence[Ball | Floats]) -> list[Ball]:
        """vector x (r x v), in either dimension."""
        product = [ZERO] * len(vector)
        for (i, j), h in self.h.items():
            product[i] += h * vector[j]
            product[j] -= h * vector[i]
        return product


def quickly(orbit: Orbit, dt: Floats) -> list[Ball]:
    """Double-doubles throughout, and one Newton step."""
    time = Ball.exact(dt)
    periodic = orbit.beta.is_positive() & orbit.misses_centre
    if periodic.any():
        period = TWO_PI * orbit.mu / (orbit.beta * orbit.beta.sqrt())
        turns = np.rint(dt / period.high)
        time = Ball.where(periodic & (turns != 0), dt - period * turns, time)
    return _by_lagrange(orbit, dt, orbit.beta, time, refinements=0)


def carefully(orbit: Orbit, dt: Floats) -> list[Ball]:
    """Energy and phase from long integers, and three Newton steps."""
    beta, time = _integers.beta_and_time([*orbit.r, *orbit.v], orbit.mu.high, dt)
    shortened = np.abs(time.high - dt) > 0.25  # every period is longer than this
    time = Ball.where(orbit.misses_centre & shortened, time, Ball.exact(dt))
    return _by_lagrange(orbit, dt, beta, time, refinements=2)


def _by_lagrange(orbit: Orbit, dt: Floats, beta: Ball, time: Ball, refinements: int) -> list[Ball]:
    """r = f r0 + g v0. `time` is `dt`, less whole periods only if the orbit misses the centre."""
    distance, radial, mu = orbit.distance, orbit.radial, orbit.mu
    h_squared = reduce(add, (h.high * h.high for h in orbit.h.values()))
    guess = _guess.universal(beta.high, distance.high, radial.high, mu.high, time.high, h_squared)
    g0, g1, g2, _ = TimeEquation(beta, distance, radial, mu, time).solve(guess, refinements)

    lever = distance * g0 + radial * g1
    inverse_distance = ONE / (lever + mu * g2)
    f, g = 1.0 - orbit.potential * g2, distance * g1 + radial * g2
    f_dot, g_dot = -orbit.potential * g1 * inverse_distance, lever * inverse_distance

    if not orbit.misses_centre.all():
        # On a radial orbit |r| = u**2/|r0|, with u = |r0| G_0(s/2) + radial G_1(s/2), and
        # g = 2 G_1(s/2) u. In less than a period G_1(s/2) has the sign of dt and u has at most one
        # zero, a simple one. So the centre was not reached if g has the sign of dt as well.
        # The square of the period is 4 pi**2 mu**2/beta**3.
        phase, turn = beta * dt, TWO_PI * mu
        first_period = (turn * turn - phase * phase * beta).is_positive() | (-beta).is_positive()
        safe = orbit.misses_centre | (first_period & (g * np.sign(dt)).is_positive())
        f, f_dot = f.only_if(safe), f_dot.only_if(safe)
    return [
        a * r + b * v
        for a, b in ((f, g), (f_dot, g_dot))
        for r, v in zip(orbit.r, orbit.v, strict=True)
    ]


def from_periapsis(orbit: Orbit, dt: Floats) -> list[Ball]:
    """For a hyperbola entered from far away, where f and g lose twice the digits that this does.

    Unbounded on any other conic.
    """
    hyperbolic = (-orbit.beta).is_positive()
    beta, mu = orbit.beta.only_if(hyperbolic), orbit.mu
    if not hyperbolic.any():
        return [beta] * (2 * len(orbit.r))
    h_squared = _dot(orbit.h.values(), orbit.h.values())
    mu_e = (mu * mu - beta * h_squared).sqrt()
    q = Ball.where(mu.high > 0, h_squared / (mu + mu_e), (mu - mu_e) / beta)
    # The unit Laplace-Runge-Lenz vector, and -q times the velocity at periapsis.
    apse = [
        (x - orbit.potential * r) / mu_e
        for x, r in zip(orbit.crossed_with_h(orbit.v), orbit.r, strict=True)
    ]
    behind = orbit.crossed_with_h(apse)

    # With s counted from periapsis, r . v = mu_e G_1, t = q G_1 + mu G_3 and |r| = q + mu_e G_2.
    rate = np.sqrt(-beta.high)
    guess = np.arcsinh(orbit.radial.high * rate / mu_e.high) / rate
    start = TimeEquation(beta, mu_e, ZERO, ZERO, orbit.radial).solve(guess, refinements=1)
    before = q * start.g1 + mu * start.g3
    after = before + dt
    scale = rate * rate / mu_e.high
    guess = _guess.hyperbolic(after.high * rate * scale, q.high * scale) / rate
    g0, g1, g2, _ = TimeEquation(beta, q, ZERO, mu, after).solve(guess, refinements=1)

    g1 = g1.only_if(orbit.misses_centre | (before * after).is_positive())
    distance = q + mu_e * g2
    return [
        a * x - b * y
        for a, b in ((q - mu * g2, g1), (-mu * g1 / distance, g0 / distance))
        for x, y in zip(apse, behind, strict=True)
    ]
