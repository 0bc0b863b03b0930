"""The interface that every formula is written against, once, for both engines.

A formula takes an ``Arithmetic`` named ``m``, then exact arguments. Three rules keep it right:

- Rational arithmetic stays exact, and so do the functions here where their value is rational.
  That is how exact zeros, signs and rounding ties get decided. So divide with a Rational in
  hand (``x / 3``, never ``1 / 3``), and use no float.
- Branch on ``m.sign(x)``. On inexact numbers ``<`` and ``>`` mean "certainly", and fit heuristics.
- Square an inexact number that may be near zero as ``x * x``: Arb's ``x**2`` is NaN there.

What the precision cap leaves undecided is run once more in ``PartsArithmetic``, which wraps either
engine. There any function of ``m`` may return a Rational, ``real`` too.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from orbit_oracle.numerics.exact import (
    EXACT_TYPES,
    Number,
    PiAngle,
    Rational,
    is_exact,
    is_exact_zero,
    ratio,
)

# By Niven's theorem these are the only rational sines of rational angles; keys are in pi/6.
_RATIONAL_SINES = {0: 0, 1: 1, 3: 2, 5: 1, 6: 0, 7: -1, 9: -2, 11: -1}
_LARGEST_EXACT_POWER = 64


class Undecided(Exception):
    """The working precision is too low to go on. The precision loop raises it and retries."""


class Arithmetic(ABC):
    """Real arithmetic at a working precision of ``bits``, in which each number knows its error."""

    proved: bool
    """Whether errors are rigorous. A formula that adds an estimated error sets this to False."""
    guessed = False
    """Whether a result was taken for a zero or a tie, at the precision cap."""
    bits: int
    spare_bits = 0
    """How far a midpoint beats its stated error. An iteration must converge that much further."""

    @abstractmethod
    def set_bits(self, bits: int) -> None: ...

    @property
    @abstractmethod
    def pi(self) -> Number: ...

    @abstractmethod
    def from_exact(self, x: Number) -> Number:
        """An int or a Rational at the working precision."""

    @abstractmethod
    def dyadic(self, mantissa: int | float, exponent: int = 0) -> Number:
        """The point ``mantissa * 2**exponent``, with no error."""

    @abstractmethod
    def apply(self, function: str, *arguments: Number) -> Number:
        """An elementary function of inexact numbers, by its name in Arb."""

    @abstractmethod
    def midpoint(self, x: Number) -> Number:
        """The best guess at an inexact number, as a point with no error."""

    @abstractmethod
    def bound(self, x: Number) -> Number:
        """A point at least as large as ``abs(x)``, for an inexact number."""

    @abstractmethod
    def widen(self, x: Number, error: Number) -> Number:
        """``x`` with ``abs(error)`` added to its error; both are inexact numbers."""

    @abstractmethod
    def ball(self, x: Number) -> tuple[int, int, int, int]:
        """Mantissa and exponent of an inexact number's midpoint, then those of its radius."""

    @contextmanager
    def precision(self, bits: int) -> Iterator[None]:
        """Work at another precision for a while."""
        outer = self.bits
        self.set_bits(bits)
        try:
            yield
        finally:
            self.set_bits(outer)

    def refined_root(self, root: Number, equation: Callable[[Number], Number]) -> Number:
        """An enclosed simple root of ``equation``, made exact where this arithmetic can."""
        return root

    def real(self, x: Number) -> Number:
        """Any number as an inexact one. Iterate on these: rationals would grow without bound."""
        if type(x) in EXACT_TYPES:
            return self.from_exact(x)
        return self.pi * x.half_turns + x.radians if type(x) is PiAngle else x

    def radians(self, angle: Number) -> Number:
        """An angle as a number that mixes with all others, and still exact if it is rational."""
        return self.real(angle) if type(angle) is PiAngle else angle

    def sign(self, x: Number) -> int:
        """-1, 0 or 1, for certain."""
        x = self.radians(x)
        if x > 0:
            return 1
        if x < 0:
            return -1
        if x == 0:
            return 0
        raise Undecided

    def within_half_turn(self, angle: Number) -> bool:
        """Whether ``abs(angle) < pi``, for certain."""
        if type(angle) is PiAngle and not angle.radians:
            return abs(angle.half_turns) < 1
        return self.sign(self.pi - abs(self.real(angle))) > 0

    def nearest_integer(self, x: Number) -> int:
        """An integer near ``x``, for range reduction: it need not be the nearest near a tie."""
        mantissa, exponent, _, _ = self.ball(self.real(x))
        if exponent > self.bits:
            raise Undecided
        return mantissa << exponent if exponent >= 0 else ((mantissa >> (-exponent - 1)) + 1) >> 1

    def sqrt(self, x: Number) -> Number:
        if is_exact(x) and x >= 0:
            numerator, denominator = ratio(x)
            under = math.isqrt(denominator)
            if under * under == denominator and (over := math.isqrt(numerator)) ** 2 == numerator:
                return Rational(over, under)
        return self.apply("sqrt", self.real(x))

    def cbrt(self, x: Number) -> Number:
        """The real cube root, for either sign."""
        sign = self.sign(x)
        return sign * self.apply("cbrt", self.real(sign * x)) if sign else Rational(0)

    def power(self, x: Number, exponent: Number) -> Number:
        """``x**exponent``, for x > 0."""
        if is_exact(x) and x == 1:
            return Rational(1)
        if is_exact(exponent) and exponent.denominator <= 2:
            numerator, denominator = ratio(exponent)
            if abs(numerator) <= _LARGEST_EXACT_POWER:
                base = x if denominator == 1 else self.sqrt(x)
                return (Rational(base) if is_exact(base) else base) ** numerator
        return self.exp(exponent * self.log(x))

    def _unless_at(self, point: int, value: int, function: str, x: Number) -> Number:
        if type(x) in EXACT_TYPES and x == point:
            return Rational(value)
        return self.apply(function, self.real(x))

    def exp(self, x: Number) -> Number:
        return self._unless_at(0, 1, "exp", x)

    def log(self, x: Number) -> Number:
        return self._unless_at(1, 0, "log", x)

    def sin(self, x: Number) -> Number:
        if type(x) is PiAngle and not x.radians and (6 * x.half_turns).denominator == 1:
            sixths = int((6 * x.half_turns).numerator) % 12
            if sixths in _RATIONAL_SINES:
                return Rational(_RATIONAL_SINES[sixths], 2)
        return self._unless_at(0, 0, "sin", x)

    def cos(self, x: Number) -> Number:
        if type(x) is PiAngle:
            return self.sin(x + PiAngle(Rational(1, 2), Rational(0)))
        return self._unless_at(0, 1, "cos", x)

    def sin_cos(self, x: Number) -> tuple[Number, Number]:
        return self.sin(x), self.cos(x)

    def atan(self, x: Number) -> Number:
        return self._unless_at(0, 0, "atan", x)

    def atan2(self, y: Number, x: Number) -> Number:
        """The angle of (x, y) in (-pi, pi]; 0 at the origin."""
        if is_exact_zero(y):
            return self.pi if self.sign(x) < 0 else Rational(0)
        return self.apply("atan2", self.real(y), self.real(x))

    def sinh(self, x: Number) -> Number:
        return self._unless_at(0, 0, "sinh", x)

    def cosh(self, x: Number) -> Number:
        return self._unless_at(0, 1, "cosh", x)

    def sinh_cosh(self, x: Number) -> tuple[Number, Number]:
        return self.sinh(x), self.cosh(x)

    def tanh(self, x: Number) -> Number:
        return self._unless_at(0, 0, "tanh", x)

    def asinh(self, x: Number) -> Number:
        return self._unless_at(0, 0, "asinh", x)

    def agm(self, a: Number, b: Number) -> Number:
        """The arithmetic-geometric mean of positive numbers: K(m) = pi / 2 agm(1, sqrt(1 - m))."""
        if is_exact(a) and is_exact(b) and a == b:
            return Rational(a)
        return self.apply("agm", self.real(a), self.real(b))
