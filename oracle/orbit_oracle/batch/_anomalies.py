"""Kepler's equation on one block of elements. NaN marks a rounding that is undecided."""

from functools import cache

import numpy as np

from orbit_oracle.batch import _guess
from orbit_oracle.batch._ball import TWO_PI, Ball, Exponents, Floats, two_sum
from orbit_oracle.batch._universal import newton_step, universal_functions

_TINY_EXPONENT = -300


def _sum(a: Floats, b: float) -> Ball:
    high, low = two_sum(a, b)
    return Ball(high, low, np.zeros_like(high))


def enclose_eccentric(mean: Floats, e: Floats) -> Ball:
    """The root of (1 - e) sin E + (E - sin E) = M, a form that does not cancel near e = 1."""
    whole_turns = TWO_PI * np.rint(mean / TWO_PI.high)
    reduced, gap = mean - whole_turns, _sum(-e, 1.0)
    guess = _guess.elliptic(reduced.high, gap.high)
    at = universal_functions(Ball.exact(np.ones(1)), Ball.exact(guess), ball_terms=3)
    # |F''| = e |sin E| <= |sin(guess)| + reach.
    reach = np.abs(guess) * 2.0**-10
    step = newton_step(
        gap * at.g1 + at.g3 - reduced, gap + at.g2 * e, at.g1.largest() + reach, reach
    )
    return step + guess + whole_turns


def enclose_hyperbolic(mean: Floats, e: Floats) -> Ball:
    """The root of (e - 1) sinh H + (sinh H - H) = M."""
    gap = _sum(e, -1.0)
    guess = _guess.hyperbolic(mean / e, gap.high / e)
    at = universal_functions(Ball.exact(-np.ones(1)), Ball.exact(guess), ball_terms=3)
    # |F''| = e |sinh H| <= e (|sinh(guess)| cosh(reach) + cosh(guess) sinh(reach)), and with
    # reach <= 1, cosh(reach) and sinh(reach)/reach are under 2.
    reach = np.minimum(np.abs(guess) * 2.0**-10, 1.0)
    curvature = 2 * e * (at.g1.largest() + at.g0.largest() * reach)
    return newton_step(gap * at.g1 + at.g3 - mean, gap + at.g2 * e, curvature, reach) + guess


def _lifted(mean: Floats, e: Floats) -> tuple[Floats, Exponents | None]:
    """Scale tiny M up, clear of underflow, and give the power of two that scales the root back.

    Below 2**-297 the root is M/|1 - e|, or (6 M)**(1/3) for e = 1, to a relative 2**-190: if
    e != 1 then |1 - e| >= 2**-53 max(e, 1), so x < 2**-244 and e x**2/|1 - e| < 2**-435; if e = 1
    then x < 2**-98, and the next term is x**2/20 of the first.
    """
    if np.abs(mean).min() >= 2.0**_TINY_EXPONENT:
        return mean, None
    thirds = np.maximum(_TINY_EXPONENT + 3 - np.frexp(mean)[1], 0) // 3
    return np.ldexp(mean, 3 * thirds), np.where(e == 1, -thirds, -3 * thirds)


def _rounded(root: Ball, exponent: Exponents | None) -> Floats:
    if exponent is not None:
        root = root.widened(root.largest() * 2.0**-180)
    return root.rounded(exponent)


def eccentric(mean: Floats, e: Floats) -> list[Floats]:
    lifted, exponent = _lifted(mean, e)
    root = _rounded(enclose_eccentric(lifted, e), exponent)
    # |E - M| <= 1, which above 2**54 is less than half the gap to either neighbour of M.
    unmoved = (mean == 0) | (e == 0) | (np.abs(mean) > 2.0**54)
    return [np.where(unmoved, mean + 0.0, root)]


def hyperbolic(mean: Floats, e: Floats) -> list[Floats]:
    lifted, exponent = _lifted(mean, e)
    return [np.where(mean == 0, 0.0, _rounded(enclose_hyperbolic(lifted, e), exponent))]
