"""The terms that every potential is a sum of, as functions of s = r^2.

In s, each derivative of each built-in term is monotonic, so its values at the ends of an interval
bound it throughout. That is what proves that no turning point was missed. And s is rational for
every exact position vector, where r is not.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.exact import Number, Rational, is_exact_zero, ratio
from orbit_oracle.numerics.precision import LOCK
from orbit_oracle.numerics.user_functions import UserFunction

HALF = Rational(1, 2)


class Asymptote(NamedTuple):
    """Towards s = 0 (side -1) or infinity (side 1), a term nears ``size * s**(side * growth)``.

    Its ratio to that rises monotonically to 1. A logarithm outgrows a constant and no power.
    """

    growth: Number
    logarithmic: bool
    size: Number


@dataclass(frozen=True)
class Term(ABC):
    """``size`` times a function of s."""

    size: Number

    @abstractmethod
    def derivatives(self, m: Arithmetic, s: Number, r: Number, order: int) -> list[Number]:
        """The value, then each derivative by s up to ``order``; exact where they can be."""

    @abstractmethod
    def floats(self, np: Any, r: Any) -> tuple[Any, Any]:
        """The value and its derivative by r, in float64, on an array; ``np`` is NumPy."""

    def asymptote(self, m: Arithmetic, order: int, side: int) -> Asymptote | None:
        """That of the value or the first derivative; None if the term outfades every power."""
        raise NotImplementedError

    def ceiling(self, m: Arithmetic, s: Number, order: int, side: int, growth: Number) -> Number:
        """C such that the term is at most C (s' / s)**(side * growth) at each s' beyond s.

        ``growth`` is at least the term's own. None means that s is not yet far enough out.
        """
        own = self.asymptote(m, order, side)
        assert own is not None
        return abs(own.size) * m.power(s, side * own.growth)


@dataclass(frozen=True)
class Power(Term):
    """(s + core^2)**exponent; with a core, the exponent is negative."""

    exponent: Number
    core: Number = 0

    def derivatives(self, m: Arithmetic, s: Number, r: Number, order: int) -> list[Number]:
        if not self.exponent:
            return [self.size] + [0] * order
        if self.core:
            s = s + self.core**2
            r = m.sqrt(s)
        whole = self.exponent.denominator == 1
        power = m.power(s, self.exponent) if whole else m.power(r, 2 * self.exponent)
        values = [self.size * power]
        for k in range(order):
            ended = whole and 0 <= self.exponent <= k
            values.append(0 if ended else values[k] * (self.exponent - k) / s)
        return values

    def floats(self, np: Any, r: Any) -> tuple[Any, Any]:
        size, power = _float(self.size), _float(2 * self.exponent)
        if not self.core:
            return size * r**power, size * power * r ** (power - 1)
        q = np.hypot(r, _float(self.core))
        return size * q**power, size * power * r * q ** (power - 2)

    def asymptote(self, m: Arithmetic, order: int, side: int) -> Asymptote:
        if self.core and side < 0:
            return Asymptote(0, False, self.derivatives(m, Rational(0), 0, order)[order])
        return Asymptote(side * (self.exponent - order), False, self.size * self.exponent**order)


@dataclass(frozen=True)
class Logarithm(Term):
    """ln s."""

    def derivatives(self, m: Arithmetic, s: Number, r: Number, order: int) -> list[Number]:
        slopes = [(-1) ** k * math.factorial(k) * self.size / s ** (k + 1) for k in range(order)]
        return [self.size * m.log(s), *slopes]

    def floats(self, np: Any, r: Any) -> tuple[Any, Any]:
        return _float(2 * self.size) * np.log(r), _float(2 * self.size) / r

    def asymptote(self, m: Arithmetic, order: int, side: int) -> Asymptote:
        return Asymptote(-side, False, self.size) if order else Asymptote(0, True, side * self.size)

    def ceiling(self, m: Arithmetic, s: Number, order: int, side: int, growth: Number) -> Number:
        # ln y <= y**g / g.
        return abs(self.size) * (1 / s if order else abs(m.log(s)) + Rational(1) / growth)


@dataclass(frozen=True)
class Screened(Term):
    """exp(-r / rho) / r."""

    rho: Number

    def derivatives(self, m: Arithmetic, s: Number, r: Number, order: int) -> list[Number]:
        x = r / self.rho
        y = [self.size * m.exp(-x) / r]
        if order:
            y.append(-y[0] * (1 + x) / (2 * s))
        for k in range(order - 1):  # from 4 s y'' + 6 y' = y / rho^2
            y.append((y[k] / self.rho**2 - (4 * k + 6) * y[k + 1]) / (4 * s))
        return y

    def floats(self, np: Any, r: Any) -> tuple[Any, Any]:
        x = r / _float(self.rho)
        value = _float(self.size) * np.exp(-x) / r
        return value, -value * (1 + x) / r

    def asymptote(self, m: Arithmetic, order: int, side: int) -> Asymptote | None:
        return Power(self.size, -HALF).asymptote(m, order, side) if side < 0 else None

    def ceiling(self, m: Arithmetic, s: Number, order: int, side: int, growth: Number) -> Number:
        if side < 0:
            return super().ceiling(m, s, order, side, growth)
        r = m.sqrt(s)  # The term falls faster than s**(-r / 2 rho).
        return abs(self.derivatives(m, s, r, order)[order]) if r > -2 * growth * self.rho else None


@dataclass(frozen=True)
class Cored(Term):
    """1 / (b + sqrt(b^2 + s)), with b > 0."""

    b: Number

    def derivatives(self, m: Arithmetic, s: Number, r: Number, order: int) -> list[Number]:
        q = Power(1, HALF, self.b).derivatives(m, s, r, order)
        y = [self.size / (self.b + q[0])]
        for k in range(1, order + 1):  # Leibniz's rule, on (b + q) y = size
            products = sum(math.comb(k, j) * q[j] * y[k - j] for j in range(1, k + 1))
            y.append(-products / (self.b + q[0]))
        return y

    def floats(self, np: Any, r: Any) -> tuple[Any, Any]:
        b = _float(self.b)
        q = np.hypot(r, b)
        value = _float(self.size) / (b + q)
        return value, -value * r / (q * (b + q))

    def asymptote(self, m: Arithmetic, order: int, side: int) -> Asymptote:
        if side > 0:
            return Power(self.size, -HALF).asymptote(m, order, side)
        return Asymptote(0, False, self.derivatives(m, Rational(0), 0, order)[order])


@dataclass(frozen=True)
class Sampled(Term):
    """A user's function of r, of which only samples are known."""

    function: UserFunction

    def derivatives(self, m: Arithmetic, s: Number, r: Number, order: int) -> list[Number]:
        return [self.size * y for y in self.function.derivatives(m, s, order, of_square=True)]

    def floats(self, np: Any, r: Any) -> tuple[Any, Any]:
        with LOCK:
            value, slope = np.vectorize(self.function.in_floats, otypes=[float, float])(r)
        return _float(self.size) * value, _float(self.size) * slope


def merged(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Like terms added up, so that what cancels exactly is gone."""
    sizes: dict[Term, Number] = {}
    for term in terms:
        unit = replace(term, size=1)
        sizes[unit] = sizes.get(unit, 0) + term.size
    return tuple(replace(unit, size=x) for unit, x in sizes.items() if not is_exact_zero(x))


def total(m: Arithmetic, terms: Iterable[Term], s: Number, order: int = 0) -> list[Number]:
    """The sum's value, then each derivative by s up to ``order``."""
    r = m.sqrt(s)
    rows = [term.derivatives(m, s, r, order) for term in terms]
    return [sum((row[k] for row in rows), Rational(0)) for k in range(order + 1)]


def is_sampled(terms: Iterable[Term]) -> bool:
    return any(isinstance(term, Sampled) for term in terms)


def require_smooth(m: Arithmetic, terms: Iterable[Term], s: Number) -> None:
    for term in terms:
        if isinstance(term, Sampled):
            m.proved = False
            term.function.require_smooth(m, m.sqrt(s))


def _float(x: Number) -> float:
    numerator, denominator = ratio(x)
    return numerator / denominator
