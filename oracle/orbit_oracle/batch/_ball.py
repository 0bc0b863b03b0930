"""Ball arithmetic on arrays of double-doubles: every operation carries its own error bound.

A `Ball` promises, element by element, that the true value lies within ``radius`` of
``high + low``, and that ``|low| <= U |high|``. Only IEEE 754 addition, subtraction,
multiplication and division, rounded to nearest, are trusted. Each is a separate NumPy call, so no
compiler can fuse or reorder them.

Three things hold for every bound below, and are not repeated:

- A radius is itself rounded, fewer than 20 times per operation and on non-negative terms only.
  The factor `ROUND_UP` pays for that, and for writing ``|high|`` in place of ``|high + low|``.
- Underflow costs a sum nothing. What it costs a product or a quotient is far below `FLOOR`.
- Overflow leaves an infinity or a NaN in the ball. No arithmetic turns such a ball into a finite
  one, `Ball.is_positive` fails on it, and `Ball.rounded` calls it undecided.

Callers must silence NumPy's floating-point warnings.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Exponents: TypeAlias = NDArray[np.int32]

U = 2.0**-53
ROUND_UP = 1 + 2.0**-48
FLOOR = 2.0**-960
SMALLEST_NORMAL = 2.0**-1022


def two_sum(a: Floats, b: Floats | float) -> tuple[Floats, Floats]:
    """The rounded sum and its exact error (Knuth)."""
    total = a + b
    b_part = total - a
    error = a - (total - b_part)
    error += b - b_part
    return total, error


def _renormalized(large: Floats, small: Floats, radius: Floats) -> Ball:
    """Dekker's sum: exact if ``|large| >= |small|``, or `large` is a multiple of ulp(`small`)."""
    high = large + small
    small -= high - large
    radius *= ROUND_UP
    return Ball(high, small, radius)


def _split(a: Any) -> tuple[Floats, Floats]:
    """Two halves of 26 bits that sum to `a` exactly (Veltkamp). NaN from about 2**997 up."""
    top = a * (2.0**27 + 1)
    top -= top - a
    return top, a - top


def _product_error(product: Floats, a: tuple[Floats, Floats], b: tuple[Floats, Floats]) -> Floats:
    """The error of a rounded product, from the halves of its factors (Dekker).

    Exact if ``|product| >= 2**-968``. Otherwise every term is below 2**-966, so that the whole
    product, right or wrong, is within `FLOOR` of the truth.
    """
    error = a[0] * b[0]
    error -= product
    error += a[0] * b[1]
    error += a[1] * b[0]
    error += a[1] * b[1]
    return error


def two_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product and its error, which is exact unless the product is below `FLOOR`."""
    product = a * b
    return product, _product_error(product, _split(a), _split(b))


class Ball:
    """Three arrays of one shape, never changed. A plain array or float operand is exact."""

    __slots__ = ("_halves", "high", "low", "radius")
    __array_ufunc__ = None  # so that `array * ball` comes here

    def __init__(self, high: Floats, low: Floats, radius: Floats) -> None:
        self.high, self.low, self.radius = high, low, radius
        self._halves: tuple[Floats, Floats] | None = None

    @staticmethod
    def exact(value: Floats) -> Ball:
        zero = np.zeros_like(value)
        return Ball(value, zero, zero)

    @staticmethod
    def sum(a: Floats, b: Floats | float) -> Ball:
        high, low = two_sum(a, b)
        return Ball(high, low, np.zeros_like(high))

    @staticmethod
    def determinant(a: Floats, b: Floats, c: Floats, d: Floats) -> Ball:
        """a d - b c, as precise as a ball can be however much the products cancel."""
        first, second = two_product(a, d), two_product(b, c)
        return (Ball.sum(first[0], -second[0]) + first[1] - second[1]).widened(FLOOR)

    @staticmethod
    def constant(value: Fraction) -> Ball:
        """A number of ordinary size, good even if `value` is off by a relative U**2 / 2."""
        high = float(value)
        low = float(value - Fraction(high))  # off by at most U |low| <= U**2 |high|
        return Ball(np.array(high), np.array(low), np.array(2 * U * U * abs(high)))

    @staticmethod
    def where(condition: Mask, a: Ball, b: Ball) -> Ball:
        return Ball(
            np.where(condition, a.high, b.high),
            np.where(condition, a.low, b.low),
            np.where(condition, a.radius, b.radius),
        )

    def take(self, indices: NDArray[np.intp]) -> Ball:
        return Ball(self.high.take(indices), self.low.take(indices), self.radius.take(indices))

    def halves(self) -> tuple[Floats, Floats]:
        if self._halves is None:
            self._halves = _split(self.high)
        return self._halves

    def __neg__(self) -> Ball:
        return Ball(-self.high, -self.low, self.radius)

    def __add__(self, other: Ball | Floats | float) -> Ball:
        # With S = |a.high| + |b.high|: the low parts sum to at most U S, and with the error of the
        # high sum to 2 U S. These two roundings lose U**2 S + 2 U**2 S. That loss is a multiple of
        # 2**-1074, so a bound that underflows is not rounded below it.
        # If `total` is smaller than `error`, the high parts cancelled exactly, and `total` is a
        # multiple of the smaller one's ulp, hence of ulp(`error`): renormalizing is exact.
        if isinstance(other, Ball):
            total, error = two_sum(self.high, other.high)
            error += self.low + other.low
            radius = np.abs(self.high) + np.abs(other.high)
            radius *= 3 * U * U * ROUND_UP
            radius += other.radius
        else:
            # One rounding, of a sum no larger than U |total| + U |a.high|.
            total, error = two_sum(self.high, other)
            error += self.low
            radius = np.abs(total)
            radius += np.abs(self.high)
            radius *= U * U * ROUND_UP
        radius += self.radius
        return _renormalized(total, error, radius)

    __radd__ = __add__

    def __sub__(self, other: Ball | Floats | float) -> Ball:
        return self + -other

    def __rsub__(self, other: Floats | float) -> Ball:
        return -self + other

    def __mul__(self, other: Ball | Floats | float) -> Ball:
        if isinstance(other, Ball):
            # In units of U**2 |product|: each cross term is rounded (1 + 1), then their sum (2),
            # then its sum with Dekker's error (3); low * low is dropped (1). In all 8.
            # The operands' own radii give (|a| + ra) rb + |b| ra.
            product = self.high * other.high
            error = _product_error(product, self.halves(), other.halves())
            cross = self.high * other.low
            cross += self.low * other.high
            error += cross
            radius = np.abs(product)
            radius *= 8 * U * U
            radius += (np.abs(self.high) + self.radius) * other.radius
            radius += np.abs(other.high) * self.radius
        else:
            # One cross term (1), and its sum with Dekker's error (2).
            product = self.high * other
            error = _product_error(product, self.halves(), _split(other))
            error += self.low * other
            radius = np.abs(product)
            radius *= 3 * U * U
            radius += np.abs(other) * self.radius
        radius += FLOOR
        return _renormalized(product, error, radius)

    __rmul__ = __mul__

    def __truediv__(self, other: Ball) -> Ball:
        # For any `first`, a/b = first + rest/b with rest = a - b first, and
        #   |rest/b - rest.high/b.high| <= (|rest - rest.high| + |second| |b - b.high|) / |b|.
        # rest.low, b.low and the rounding of `second` each add U |rest.high| to the numerator.
        first = self.high / other.high
        rest = self - other * first
        second = rest.high / other.high
        radius = np.abs(second) * other.radius + 3 * U * np.abs(rest.high)
        radius += rest.radius
        radius /= other.smallest()
        return Ball(*two_sum(first, second), radius * ROUND_UP + FLOOR)

    def sqrt(self) -> Ball:
        """The root. Unbounded unless the ball is positive."""
        # For any y > 0, D = sqrt(a) - y satisfies D = (a - y**2 - D**2) / 2y, |D| <= |a - y**2|/y.
        y = np.abs(np.sqrt(self.high))  # only a starting value, so not even its sign is trusted
        root = Ball.exact(y)
        rest = self - root * y
        distance = rest.largest() / y
        result = root + rest / root.doubled()
        return result.widened(distance * (distance / y)).only_if(self.is_positive())

    def doubled(self) -> Ball:
        return Ball(self.high * 2, self.low * 2, self.radius * 2)

    def halved(self, times: int) -> Ball:
        # Exact but for underflow, which costs less than FLOOR.
        factor = 2.0**-times
        return _renormalized(self.high * factor, self.low * factor, self.radius * factor + FLOOR)

    def widened(self, error: Floats | float) -> Ball:
        """Add `error` and `FLOOR` to the radius. `error` may be ten roundings short."""
        return Ball(self.high, self.low, (self.radius + error + FLOOR) * ROUND_UP)

    def only_if(self, condition: Mask) -> Ball:
        """Make the ball unbounded wherever a premise of its bound is not proved."""
        if condition.all():
            return self
        return Ball(
            *np.broadcast_arrays(self.high, self.low, np.where(condition, self.radius, np.inf))
        )

    def midpoint(self) -> Ball:
        """A new exact number, which encloses nothing of this one."""
        return Ball(self.high, self.low, np.zeros_like(self.high))

    def largest(self) -> Floats:
        """An upper bound on the absolute value."""
        return (np.abs(self.high) + self.radius) * ROUND_UP

    def smallest(self) -> Floats:
        """A lower bound on the absolute value, up to one rounding; positive only if that is.

        Meaningless if `high` has overflowed.
        """
        return np.maximum(np.abs(self.high) * (1 - 4 * U) - self.radius, 0.0)

    def is_positive(self) -> Mask:
        return (self.high * (1 - 4 * U) > self.radius) & np.isfinite(self.high + self.low)

    def rounded(self, exponent: Exponents | None = None) -> Floats:
        """The float64 nearest to every point of ``ball * 2**exponent``, or NaN if undecided."""
        # `reach` exceeds the radius by more than the rounding of low +- reach, so the two sums
        # round points on either side of the ball. Rounding is monotonic: if they agree, so does
        # all between. Scaling commutes with rounding inside the normal range, and only there:
        # FLOOR keeps the sums inside it, and the result is tested.
        reach = (self.radius + 2 * U * np.abs(self.low) + FLOOR) * ROUND_UP
        below, above = self.high + (self.low - reach), self.high + (self.low + reach)
        result = above if exponent is None else np.ldexp(above, exponent)
        size = np.abs(result)
        decided = (below == above) & (size > SMALLEST_NORMAL) & (size < np.inf)
        return np.where(decided, result, np.nan)


ZERO, ONE = Ball.exact(np.zeros(1)), Ball.exact(np.ones(1))
TWO_PI_DIGITS = Fraction(
    "6.28318530717958647692528676655900576839433879875021"
    "16419498891846156328125724179972560696506842341360"
)
TWO_PI = Ball.constant(TWO_PI_DIGITS)
