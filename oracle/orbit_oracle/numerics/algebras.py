"""The kinds of number that a formula in one variable is run on, to prove something about it.

A formula is a function of an algebra. It adds, subtracts and multiplies with Python's operators,
and asks the algebra for all else. Each algebra keeps one promise: a result encloses the true one,
and the formula is defined wherever the variable may be. Where it cannot, it raises ``Undecided``.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational, is_exact, is_exact_zero, size_in_bits

with suppress(ImportError):  # Nothing here is used without it.
    from flint import arb

_LONGEST_EXACT_POWER = 1 << 16  # in bits
_LARGEST_WHOLE_POWER = 1 << 12  # that is found by multiplying
_HALF = Rational(1, 2)
_AT_ZERO = {"cos": 1, "cosh": 1, "exp": 1} | dict.fromkeys(
    ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "erf"), 0
)


class Algebra:
    """Numbers of the type ``kind``. What does not depend on the variable is left to ``base``."""

    kind: type
    variable: Any

    def __init__(self, base: "Algebra") -> None:
        self.base = base

    @property
    def pi(self) -> Any:
        return self.base.pi

    def number(self, x: Rational) -> Any:
        return x

    def divide(self, x: Any, y: Any) -> Any:
        return x * self.power(y, -1)

    def power(self, x: Any, y: Any) -> Any:
        """x**y, where x > 0 unless y is exactly an integer."""
        if not is_exact(y):
            return self.apply("exp", y * self.apply("log", x))
        if not isinstance(x, self.kind):
            return self.base.power(x, y)
        if y.denominator == 1 and 0 <= y <= _LARGEST_WHOLE_POWER:
            return whole_power(x, int(y))
        return self._power(x, y)

    def apply(self, name: str, x: Any) -> Any:
        if name in ("sqrt", "cbrt"):
            return self.power(x, _HALF if name == "sqrt" else Rational(1, 3))
        return self._apply(name, x) if isinstance(x, self.kind) else self.base.apply(name, x)

    def _power(self, x: Any, y: Rational) -> Any:
        raise NotImplementedError

    def _apply(self, name: str, x: Any) -> Any:
        raise NotImplementedError


Formula: TypeAlias = Callable[[Any], Any]  # of an algebra


def whole_power(x: Any, n: int) -> Any:
    if n < 2:
        return x if n else Rational(1)
    half = whole_power(x, n // 2)
    return half * half * x if n % 2 else half * half


class Reals(Algebra):
    """The numbers of ``m``, which rests on Arb: balls, and rationals for as long as they last.

    Arb's result is not finite if any point of a ball is outside a function's domain.
    """

    def __init__(self, m: Arithmetic, variable: Number = None) -> None:
        self.m, self.variable = m, variable

    @property
    def pi(self) -> Number:
        return self.m.pi

    def divide(self, x: Number, y: Number) -> Number:
        if is_exact_zero(y):
            raise Undecided
        return self._finite(x / (Rational(y) if type(y) is int else y))

    def power(self, x: Number, y: Number) -> Number:
        if type(x) is arb and x > 0:
            return self._finite(x**y)
        if is_exact(y) and y.denominator == 1:
            n = abs(int(y))
            if is_exact(x) and n * size_in_bits(x) > _LONGEST_EXACT_POWER:
                x = self.m.real(x)
            if n <= _LARGEST_WHOLE_POWER and not (is_exact(x) and n * size_in_bits(x) > 1 << 20):
                return whole_power(x, n) if y >= 0 else self.divide(1, whole_power(x, n))
        if not x > 0:
            raise Undecided
        return self._finite(self.m.power(x, y))

    def _finite(self, x: Number) -> Number:
        if not is_exact(x):
            self.m.bound(x)
        return x

    def apply(self, name: str, x: Number) -> Number:
        if name in ("sqrt", "cbrt"):
            return super().apply(name, x)
        if name == "abs":
            if not (x > 0 or x < 0):  # At its kink, no derivative is defined.
                raise Undecided
            return x if x > 0 else -x
        if is_exact_zero(x) and name in _AT_ZERO:
            return Rational(_AT_ZERO[name])
        if name == "log" and not x > 0:
            raise Undecided
        m = self.m
        return self._finite(m.log(x) if name == "log" else m.apply(name, m.real(x)))


def derivative(a: Algebra, name: str, x: Any) -> Any:
    """That of the function ``name``, at x."""
    match name:
        case "exp":
            return a.apply("exp", x)
        case "log":
            return a.power(x, -1)
        case "sin" | "sinh":
            return a.apply(name.replace("sin", "cos"), x)
        case "cos":
            return -a.apply("sin", x)
        case "cosh":
            return a.apply("sinh", x)
        case "tan" | "tanh":
            return a.power(a.apply(name.replace("tan", "cos"), x), -2)
        case "asin" | "acos":
            return (1 if name == "asin" else -1) * a.power(1 - x * x, -_HALF)
        case "asinh" | "acosh":
            return a.power(x * x + (1 if name == "asinh" else -1), -_HALF)
        case "atan" | "atanh":
            return a.power(1 + x * x if name == "atan" else 1 - x * x, -1)
        case "erf":
            return 2 * a.power(a.pi, -_HALF) * a.apply("exp", -(x * x))
    assert name == "abs"
    return a.divide(a.apply("abs", x), x)


class Jet:
    """The first Taylor coefficients of a function. Jets that meet have the same length."""

    __slots__ = ("terms",)

    def __init__(self, terms: list[Any]) -> None:
        self.terms = terms

    def __add__(self, other: Any) -> "Jet":
        if type(other) is Jet:
            return Jet([x + y for x, y in zip(self.terms, other.terms, strict=True)])
        return Jet([self.terms[0] + other, *self.terms[1:]])

    def __mul__(self, other: Any) -> "Jet":
        if type(other) is not Jet:
            return Jet([x * other for x in self.terms])
        x, y = self.terms, other.terms
        return Jet([_convolved(x, y, k) for k in range(len(x))])

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Jet":
        return Jet([-x for x in self.terms])

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


def _convolved(x: list[Any], y: list[Any], k: int) -> Any:
    return sum([x[j] * y[k - j] for j in range(1, k + 1)], x[0] * y[k])


class Jets(Algebra):
    """Taylor coefficients, up to ``order``, in s: the square of the variable of ``base``.

    If that variable is a ball, each coefficient is enclosed for every point of it.
    """

    kind = Jet

    def __init__(self, base: Algebra, s: Any, order: int) -> None:
        self.base, terms = base, [base.variable]
        for k in range(order):  # The binomial series of the square root.
            terms.append(base.divide(terms[k] * Rational(1 - 2 * k, 2 * k + 2), s))
        self.variable, self._order = Jet(terms), order

    def derivatives(self, formula: Formula) -> list[Any]:
        """The value of a formula, then each derivative by s."""
        y = formula(self)
        terms = y.terms if type(y) is Jet else [y] + [0] * self._order
        return [x * math.factorial(k) if k > 1 else x for k, x in enumerate(terms)]

    def _power(self, x: Jet, y: Rational) -> Jet:
        base, c = self.base, x.terms
        terms, inverse = [base.power(c[0], y)], base.power(c[0], -1)
        for k in range(1, len(c)):  # From x z' = y x' z, for z = x**y.
            products = [((y + 1) * j - k) * c[j] * terms[k - j] for j in range(1, k + 1)]
            terms.append(sum(products) * inverse * Rational(1, k))
        return Jet(terms)

    def _apply(self, name: str, x: Jet) -> Jet:
        """From z' = f'(x) x'."""
        terms = [self.base.apply(name, x.terms[0])]
        slopes = [k * c for k, c in enumerate(x.terms) if k]
        if slopes:
            rates = terms if name == "exp" else derivative(self, name, Jet(x.terms[:-1])).terms
            for k in range(len(slopes)):
                terms.append(_convolved(slopes, rates, k) * Rational(1, k + 1))
        return Jet(terms)
