"""Enclosures of the universal functions, and of the root of Kepler's equation written in them.

    G_n(s) = s**n * sum over k of (-beta s**2)**k / (2k + n)!
    G_n' = G_(n-1),  G_0' = -beta G_1

For beta = 1 these are cos s, sin s, 1 - cos s and s - sin s. They are entire in beta, so one
formula serves every conic, and none of them cancels near s = 0. No library function is called.
"""

from fractions import Fraction
from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np

from orbit_oracle.batch._ball import FLOOR, Ball, Floats, U

_SERIES_LIMIT = 1 / 16  # on |beta s**2|
_MOST_HALVINGS = 12  # reaches cosh 1024, which overflows
_FLOAT_TERMS = 6


class Universal(NamedTuple):
    """G_0 to G_3 at one point."""

    g0: Ball
    g1: Ball
    g2: Ball
    g3: Ball


@cache
def _inverse_factorial(n: int) -> Ball:
    return Ball.constant(Fraction(1, factorial(n)))


def _series(n: int, w: Ball, ball_terms: int) -> Ball:
    """The sum of ``w**k / (2k + n)!``, for n >= 2, ball_terms >= 1 and ``|w| <= 1/16``."""
    # The terms from k = ball_terms on are summed in plain floats. With c the first coefficient,
    # each term is under 1/480 of the one before, the next under 1/896, 1/1440, and so on. So:
    #   rounding c and the last sum costs 2.01 U c, and all earlier roundings under 0.01 U c;
    #   the terms left out come to under 2**-63 c;
    #   the slope is under c/29, so using w.high for w costs under c (U/400 + w.radius/29).
    first = 2 * ball_terms + n
    tail = w.high * (1 / factorial(first + 2 * _FLOAT_TERMS - 2))
    for k in range(_FLOAT_TERMS - 2, 0, -1):
        tail += 1 / factorial(first + 2 * k)
        tail *= w.high
    tail += 1 / factorial(first)
    total = Ball(tail, np.zeros_like(tail), (w.radius + 3 * U) * (1 / factorial(first)))
    for k in reversed(range(ball_terms)):
        total = total * w + _inverse_factorial(2 * k + n)
    return total


def universal_functions(beta: Ball, s: Ball, ball_terms: int = 5) -> Universal:
    """Sum the series at s / 2**n, and double the argument n times.

    Every step is a ball operation. Five `ball_terms` leave about 98 bits, and three 76.
    """
    size = np.abs(beta.high) * s.high * s.high * (1.01 / _SERIES_LIMIT)
    largest = size.max(initial=1.0, where=size <= 4.0**_MOST_HALVINGS)
    halvings = (int(np.frexp(largest)[1]) + 1) // 2 if largest > 1 else 0

    s = s.halved(halvings)
    square = s * s
    w = -beta * square
    w = w.only_if(w.largest() <= _SERIES_LIMIT)
    g2 = square * _series(2, w, ball_terms)
    g3 = square * s * _series(3, w, ball_terms)
    minus_beta = -beta
    g0, g1 = minus_beta * g2 + 1.0, minus_beta * g3 + s
    for _ in range(halvings):
        g1, g2, g3 = (g0 * g1).doubled(), (g1 * g1).doubled(), (g1 * g2 + g3).doubled()
        g0 = minus_beta * g2 + 1.0
    return Universal(g0, g1, g2, g3)


def newton_step(
    residual: Ball, slope: Ball, curvature: Floats | float, reach: Floats | float
) -> Ball:
    """The distance from a point to the root of an increasing function F.

    `residual` and `slope` enclose F and F' at the point, and ``|F''| <= curvature`` within `reach`
    of it. A poor point gives a wide or unbounded ball, never a wrong one.
    """
    # Let d >= |F/F'| and K = curvature/F'. If 2d <= reach and 4Kd <= 1, then within 2d of the point
    # F' keeps half its value, so a root x lies there. Taylor's theorem gives
    # |x + F/F'| <= K x**2/2 <= 2 K d**2. The test uses 5 for 4, to cover its own rounding.
    step = -residual / slope
    distance = step.largest()
    bend = (curvature / slope.smallest() + FLOOR) * distance
    proved = slope.is_positive() & (2 * distance <= reach) & (5 * bend <= 1)
    return step.widened((2 * bend + FLOOR) * distance).only_if(proved)


class TimeEquation(NamedTuple):
    """``distance G_1(s) + radial G_2(s) + mu G_3(s) = time``, whose left side must increase.

    For an orbit, distance = |r0|, radial = r0 . v0, beta = 2 mu/|r0| - v0**2, and the slope is |r|.
    """

    beta: Ball
    distance: Ball
    radial: Ball
    mu: Ball
    time: Ball

    def solve(self, guess: Floats, refinements: int = 0) -> Universal:
        """Enclose the universal functions at the root. Nothing is assumed about `guess`."""
        s = Ball.exact(guess)
        for _ in range(refinements):
            residual, slope = self._residual_and_slope(universal_functions(self.beta, s))
            s = (s - residual / slope).midpoint()
        at = universal_functions(self.beta, s)
        residual, slope = self._residual_and_slope(at)

        # By the addition formulas
        #   G_0(s + x) = G_0(s) G_0(x) - beta G_1(s) G_1(x),
        #   G_1(s + x) = G_1(s) G_0(x) + G_0(s) G_1(x),
        # and since |G_0(x)| and |G_1(x)/x| are at most cosh 1 < 1.6 where |beta| x**2 <= 1, `most0`
        # and `most1` bound |G_0| and |G_1| within `reach` of s. Writing 2 for 1.6 covers the
        # roundings here and in what is derived from them, and FLOOR covers underflow.
        reach = 3 * residual.largest() / slope.smallest() + 4 * FLOOR
        beta, size0, size1 = self.beta.largest(), at.g0.largest(), at.g1.largest()
        most0 = 2 * (size0 + (beta * reach + FLOOR) * size1) + FLOOR
        most1 = 2 * (size1 + size0 * reach) + FLOOR
        # F'' = radial G_0 + (mu - beta distance) G_1.
        pull = self.mu.largest() + beta * self.distance.largest() + FLOOR
        curvature = self.radial.largest() * most0 + pull * most1 + FLOOR
        step = newton_step(residual, slope, curvature, reach).only_if(beta * reach * reach <= 1)

        # Taylor's theorem again: G_n(s + x) = G_n + x G_(n-1), give or take x**2/2 max |G_n''|.
        half_square = step.largest() * step.largest() / 2 + FLOOR
        g1 = (at.g1 + step * at.g0).widened((half_square * beta + FLOOR) * most1)
        g2 = (at.g2 + step * at.g1).widened(half_square * most0)
        g3 = (at.g3 + step * at.g2).widened(half_square * most1)
        return Universal(1.0 - self.beta * g2, g1, g2, g3)

    def _residual_and_slope(self, at: Universal) -> tuple[Ball, Ball]:
        return (
            self.distance * at.g1 + self.radial * at.g2 + self.mu * at.g3 - self.time,
            self.distance * at.g0 + self.radial * at.g1 + self.mu * at.g2,
        )
