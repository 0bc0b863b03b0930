"""Newton's method, certified by one interval Newton step."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number

Equation: TypeAlias = Callable[[Number], tuple[Number, Number]]  # x -> f(x), f'(x)

_MAX_STEPS = 100
_RAMP_FROM_BITS = 600


def newton_root(m: Arithmetic, equation: Equation, start: Number) -> Number:
    """Enclose the simple root that Newton's method finds from ``start``.

    Let X be the interval within ``reach`` of the point x. If f'(X) excludes zero, and the
    step f(x) / f'(X) is within ``reach``, then by the mean value theorem X holds exactly one root,
    and it lies in x - f(x) / f'(X). This holds for every value of f's inexact parameters, and
    however x was found: a poor start can cost time, but no digit.
    """
    x, residual, step = _approach(m, equation, m.midpoint(m.real(start)))
    reach = m.bound(2 * step)
    step = residual / equation(m.widen(x, reach))[1]
    if m.bound(step) > reach:
        raise Undecided
    return m.refined_root(x - step, equation)


def _approach(m: Arithmetic, equation: Equation, x: Number) -> tuple[Number, Number, Number]:
    """A point right to half the precision, or as near as f's error allows; f and f/f' there."""
    if m.bits > _RAMP_FROM_BITS:
        # Each step doubles the digits, so all but the last can be taken at lower precision.
        with suppress(Undecided), m.precision(m.bits // 2 + 32):
            near, _, step = _approach(m, equation, x)
            if abs(step) < abs(near):
                x = m.midpoint(near - step)
    tolerance = m.dyadic(1, -((m.bits + m.spare_bits) // 2))
    for _ in range(_MAX_STEPS):
        residual, slope = equation(x)
        step = residual / slope
        if not abs(step) > abs(x) * tolerance:
            return x, residual, step
        x = m.midpoint(x - step)
    raise Undecided
