"""Newton's method, certified by one interval Newton step."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number

Equation: TypeAlias = Callable[[Number], tuple[Number, Number]]  # x -> f(x), f'(x)

_MAX_STEPS = 100
_GENTLE_STEPS = 3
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


def gentle_root(m: Arithmetic, equation: Equation, start: float) -> Number:
    """As ``newton_root``, in fewer steps, where |f''| <= 1, from a ``start`` that is nearly right.

    Let d = f(x) / f'(x), with 4 |d| < |f'(x)|. Within 2 |d| of x, f' keeps half its value, so a
    root lies there. By Taylor's theorem it is within 2 d^2 / |f'(x)| of x - d.
    """
    # A float's error, squared, just misses half of the bits of 50 digits. Guard bits cover that.
    x, close = m.dyadic(start), math.ldexp(abs(start), 4 - (m.bits + m.spare_bits) // 2)
    if m.bits > _RAMP_FROM_BITS or not close < 0.25:
        return newton_root(m, equation, x)
    tolerance = m.dyadic(close)
    residual, slope = equation(x)
    step = residual / slope
    for _ in range(_GENTLE_STEPS):
        residual, slope = equation(x := m.midpoint(x - step))
        step = residual / slope
        if abs(bend := step / slope) < tolerance:
            return m.widen(x - step, (step + step) * bend)
    return newton_root(m, equation, x)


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
