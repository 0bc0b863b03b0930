"""Kepler's equation on one block of elements. NaN marks a rounding that is undecided."""

from collections.abc import Callable

import numpy as np

from orbit_oracle.batch import _guess
from orbit_oracle.batch._ball import ONE, TWO_PI, Ball, Exponents, Floats, U
from orbit_oracle.batch._sine import sin_and_cos
from orbit_oracle.batch._universal import newton_step, universal_functions

_TINY_EXPONENT = -300
_BALL_TERMS = 3  # a root is well conditioned, so 76 bits decide nearly all


def _reduced(mean: Floats) -> tuple[Ball, Ball]:
    """Whole turns, and what is left of `mean` without them."""
    turns = TWO_PI * np.rint(mean / TWO_PI.high)
    return turns, mean - turns


def eccentric_by_table(mean: Floats, e: Floats) -> Ball:
    """The root of E - e sin E = M. Quick, but it cancels if e is near 1 and E near 0."""
    turns, reduced = _reduced(mean)
    guess = _guess.elliptic(reduced.high, 1 - e)
    sin, cos = sin_and_cos(guess)
    # Two roundings, of numbers up to about 1 and 2, and |F''| = e |sin E| <= 1.
    slope = Ball(1 - e * cos.high, cos.low, cos.radius + 4 * U)
    step = newton_step(guess - (reduced + sin * e), slope, curvature=1.0, reach=1.0)
    return step + guess + turns


def eccentric_by_series(mean: Floats, e: Floats) -> Ball:
    """The root of (1 - e) sin E + (E - sin E) = M, a form that never cancels."""
    turns, reduced = _reduced(mean)
    gap = Ball.sum(-e, 1.0)
    guess = _guess.elliptic(reduced.high, gap.high)
    at = universal_functions(ONE, Ball.exact(guess), _BALL_TERMS)
    reach = np.abs(guess) * 2.0**-10
    curvature = at.g1.largest() + reach  # |F''| = e |sin E|
    step = newton_step(gap * at.g1 + at.g3 - reduced, gap + at.g2 * e, curvature, reach)
    return step + guess + turns


def hyperbolic_by_series(mean: Floats, e: Floats) -> Ball:
    """The root of (e - 1) sinh H + (sinh H - H) = M."""
    gap = Ball.sum(e, -1.0)
    guess = _guess.hyperbolic(mean / e, gap.high / e)
    at = universal_functions(-ONE, Ball.exact(guess), _BALL_TERMS)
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


def eccentric(enclose: Callable[[Floats, Floats], Ball], mean: Floats, e: Floats) -> list[Floats]:
    lifted, exponent = _lifted(mean, e)
    root = _rounded(enclose(lifted, e), exponent)
    # |E - M| <= 1, which above 2**54 is less than half the gap to either neighbour of M.
    unmoved = (mean == 0) | (e == 0) | (np.abs(mean) > 2.0**54)
    return [np.where(unmoved, mean + 0.0, root)]


def hyperbolic(mean: Floats, e: Floats) -> list[Floats]:
    lifted, exponent = _lifted(mean, e)
    return [np.where(mean == 0, 0.0, _rounded(hyperbolic_by_series(lifted, e), exponent))]
