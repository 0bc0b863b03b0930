"""Arithmetic that keeps the parts of a sum apart, for what no enclosure of the sum can decide.

A number is a sum of rational multiples of parts: 1, pi, a root, a sine, and so on. Equal parts
cancel exactly, so (1/8 + exp(-10000)) - 1/8 is exp(-10000) at any precision. An algebraic number
also carries a least size, and is exactly 0 if its enclosure is smaller than that.

This is far slower than the engine beneath it, so the precision loop uses it last.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import (
    Number,
    PiAngle,
    Rational,
    exact_root,
    is_exact,
    pi_times,
    ratio,
    size_in_bits,
)

_MOST_PARTS = 16  # of a sum; a longer one, as an iteration makes, is closed into one part
_MOST_BITS = 1 << 18  # of an exact power, and of the precision at which a zero is proved
_LARGEST_ORDER = 1 << 16  # of a root, or of a root of unity


class _Height(NamedTuple):
    """Says that a number is U / L, for algebraic integers whose conjugates are all small.

    Those of U are at most 2**over, and those of L at most 2**under. Both lie in the field made by
    ``roots``, each a radicand and an order, and by the cosine of a turn divided by ``sectors``.
    """

    over: int
    under: int
    roots: frozenset[tuple[Any, int]] = frozenset()
    sectors: int = 1

    @staticmethod
    def of(x: Rational) -> "_Height":
        over, under = ratio(x)
        return _Height((abs(over) - 1).bit_length(), (under - 1).bit_length())

    def plus(self, other: "_Height") -> "_Height":
        over = max(self.over + other.under, self.under + other.over) + 1
        return self.times(other)._replace(over=over)

    def times(self, other: "_Height") -> "_Height":
        field = self.roots | other.roots, math.lcm(self.sectors, other.sectors)
        return _Height(self.over + other.over, self.under + other.under, *field)

    def inverse(self) -> "_Height":
        return self._replace(over=self.under, under=self.over)

    def root(self, radicand: Any, order: int) -> "_Height":
        over = -(-(self.over + (order - 1) * self.under) // order)
        return self._replace(over=over, roots=self.roots | {(radicand, order)})

    def least_bits(self) -> int:
        """The number is 0, or at least 2**-least_bits in size.

        The product of U's conjugates is a whole number, so |U| is at least 1 over all the others.
        """
        degree = math.prod(order for _, order in self.roots) * _degree_of_cosine(self.sectors)
        return (degree - 1) * self.over + self.under


@cache
def _degree_of_cosine(sectors: int) -> int:
    """At least that of cos(2 pi / sectors), which is half of Euler's totient."""
    if sectors > _LARGEST_ORDER:
        return sectors
    return max(sum(math.gcd(k, sectors) == 1 for k in range(sectors)) // 2, 1)


class _Part:
    """An engine's number, with its height if it is algebraic. It equals only itself.

    A product lists its ``factors``, so that the order of multiplying them does not matter.
    """

    __slots__ = ("factors", "height", "number")

    def __init__(self, number: Number, height: _Height | None = None) -> None:
        self.number, self.height, self.factors = number, height, Counter([self])


_ONE = _Part(1, _Height(0, 0))
_Shares = dict[_Part, Rational]


def _shares(x: Number) -> _Shares:
    return x.shares if type(x) is Sum else {_ONE: Rational(x)} if x else {}


def _name(x: Number) -> Any:
    """A key that two numbers share only if they are equal."""
    return frozenset(_shares(x).items())


def _height(x: Number) -> _Height | None:
    total = None
    for part, share in _shares(x).items():
        if part.height is None:
            return None
        height = part.height.times(_Height.of(share))
        total = total.plus(height) if total else height
    return total or _Height(0, 0)


def _split(x: Number) -> tuple[Rational, Number]:
    """The rational part, and the rest."""
    rational = _shares(x).get(_ONE, Rational(0))
    return rational, x - rational


class Sum:
    """A number that is not known to be rational. ``number`` is the engine's value of it."""

    __slots__ = ("engine", "number", "shares")

    def __init__(self, engine: "PartsArithmetic", shares: _Shares) -> None:
        self.engine, self.shares = engine, shares
        self.number = sum(engine.base.real(share) * part.number for part, share in shares.items())

    def _scaled(self, factor: Number) -> Number:
        shares = {part: share * factor for part, share in self.shares.items()}
        return Sum(self.engine, shares) if factor else Rational(0)

    def __add__(self, other: Number) -> Number:
        if type(other) is not Sum and not is_exact(other):
            return NotImplemented
        shares = dict(self.shares)
        for part, share in _shares(other).items():
            shares[part] = shares.get(part, 0) + share
        return self.engine.total({part: share for part, share in shares.items() if share})

    def __mul__(self, other: Number) -> Number:
        if type(other) is not Sum:
            return self._scaled(other) if is_exact(other) else NotImplemented
        (a, x), (b, y) = _split(self), _split(other)
        return a * b + a * y + b * x + (self.engine.product(x, y) if x and y else 0)

    def __truediv__(self, other: Number) -> Number:
        if type(other) is not Sum:
            return self._scaled(Rational(1) / other) if is_exact(other) else NotImplemented
        return self.engine.quotient(self, other)

    def __rtruediv__(self, other: Number) -> Number:
        return self.engine.quotient(other, self) if is_exact(other) else NotImplemented

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Number:
        return self._scaled(-1)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __pow__(self, exponent: int) -> Number:
        if exponent <= 0:
            return 1 / self**-exponent if exponent else Rational(1)
        half = self ** (exponent // 2)
        return half * half * (self if exponent % 2 else 1)

    def __abs__(self) -> Number:
        return self if self > 0 else -self if self < 0 else self.engine.opaque(abs(self.number))

    def __gt__(self, other: Number) -> bool:
        return bool(self.engine.plain(self - other) > 0)

    def __lt__(self, other: Number) -> bool:
        return bool(self.engine.plain(self - other) < 0)

    def __eq__(self, other: Number) -> bool:
        return bool(self.engine.plain(self - other) == 0)

    def __float__(self) -> float:
        return float(self.number)


class PartsArithmetic(Arithmetic):
    """The arithmetic of ``base``, with parts kept apart. What is rational stays a Rational.

    ``bits_wanted`` is a precision that would decide each algebraic number that came near 0.
    """

    def __init__(self, base: Arithmetic) -> None:
        self.base, self.proved, self.bits = base, base.proved, base.bits
        self.spare_bits, self.bits_wanted = base.spare_bits, 0
        self._known: dict[Any, Number] = {}

    def set_bits(self, bits: int) -> None:
        self.bits = bits
        self.base.set_bits(bits)

    def plain(self, x: Number) -> Number:
        """x as a number of the engine beneath."""
        return x.number if type(x) is Sum else self.base.real(x) if x else self.base.dyadic(0)

    def opaque(self, number: Number, height: _Height | None = None) -> Number:
        """A number of the engine beneath, as a part of its own."""
        small = height and max(height.over, height.under) <= _MOST_BITS
        return Sum(self, {_Part(number, height if small else None): Rational(1)})

    def _part(self, name: Any, number: Callable[[], Number], height: Any = None) -> Number:
        """The one part of this name, so that it cancels wherever it comes again."""
        if (self.bits, name) not in self._known:
            self._known[self.bits, name] = self.opaque(number(), height)
        return self._known[self.bits, name]

    def total(self, shares: _Shares) -> Number:
        if shares.keys() <= {_ONE}:
            return shares.get(_ONE, Rational(0))
        x = Sum(self, shares)
        if not (x.number > 0 or x.number < 0) and (height := _height(x)):
            least = height.least_bits()
            if least <= _MOST_BITS:
                size = self._log2(x.number)
                if size <= -least:
                    return Rational(0)
                self.bits_wanted = max(self.bits_wanted, self.bits + least + size + 64)
        if len(shares) <= _MOST_PARTS:
            return x
        rest = Sum(self, {part: share for part, share in shares.items() if part is not _ONE})
        return self.opaque(rest.number, _height(rest)) + shares.get(_ONE, 0)

    def _log2(self, number: Number) -> int:
        """An integer n with ``abs(number) <= 2**n``."""
        mantissa, exponent, _, _ = self.base.ball(self.base.bound(number))
        return exponent + mantissa.bit_length() if mantissa else -_MOST_BITS

    def _is_tiny(self, x: Number) -> bool:
        return type(x) is Sum and self._log2(x.number) < -self.bits // 2

    def product(self, x: Sum, y: Sum) -> Number:
        if len(x.shares) == 1 or len(y.shares) == 1:
            pairs = itertools.product(x.shares.items(), y.shares.items())
            return sum(a * b * self._product_of_parts(p, q) for (p, a), (q, b) in pairs)
        a, b = (next(iter(z.shares.values())) for z in (x, y))
        x, y = x / a, y / b
        first, second = _height(x), _height(y)
        name = "product", frozenset((_name(x), _name(y)))
        height = first and second and first.times(second)
        return a * b * self._part(name, lambda: x.number * y.number, height)

    def _product_of_parts(self, p: _Part, q: _Part) -> Number:
        factors, height = p.factors + q.factors, p.height and q.height and p.height.times(q.height)
        product = self._part(frozenset(factors.items()), lambda: p.number * q.number, height)
        next(iter(product.shares)).factors = factors
        return product

    def quotient(self, x: Number, y: Sum) -> Number:
        # The ratio of the shares of y's largest part is exact, and leaves only the small parts.
        largest = max(y.shares, key=lambda p: self._log2(self.plain(y.shares[p]) * p.number))
        whole = _shares(x).get(largest, 0) / y.shares[largest]
        rest = x - whole * y
        if not y.number > 0 and not y.number < 0:
            raise Undecided
        if not _shares(rest):
            return whole
        share = next(iter(_shares(rest).values()))
        rest = rest / share
        first, second = _height(rest), _height(y)
        height = first and second and first.times(second.inverse())
        name = "quotient", _name(rest), _name(y)
        return whole + share * self._part(name, lambda: self.plain(rest) / y.number, height)

    @property
    def pi(self) -> Number:
        return self._part("pi", lambda: self.base.pi)

    def from_exact(self, x: Number) -> Number:
        return Rational(x)

    def dyadic(self, mantissa: int | float, exponent: int = 0) -> Number:
        return self.opaque(self.base.dyadic(mantissa, exponent))

    def midpoint(self, x: Number) -> Number:
        return self.opaque(self.base.midpoint(self.plain(x)))

    def bound(self, x: Number) -> Number:
        return self.opaque(self.base.bound(self.plain(x)))

    def widen(self, x: Number, error: Number) -> Number:
        return self.opaque(self.base.widen(self.plain(x), self.plain(error)))

    def ball(self, x: Number) -> tuple[int, int, int, int]:
        return self.base.ball(self.plain(x))

    def refined_root(self, root: Number, equation: Callable[[Number], Any]) -> Number:
        """A root is a simple fraction near it, plus what the mean value theorem leaves."""
        mantissa, exponent, _, _ = self.ball(root)
        if is_exact(root) or abs(exponent) > 2 * self.bits:
            return root
        middle = mantissa * Fraction(2) ** exponent
        near = Rational(*ratio(middle.limit_denominator(1 << (self.bits // 4))))
        if not near or abs(root - near) > abs(near) * self.dyadic(1, -3 * self.bits // 4):
            return root
        return near - equation(near)[0] / equation(self.widen(near, root - near))[1]

    def apply(self, function: str, *arguments: Number) -> Number:
        x = arguments[0]
        if function in ("sqrt", "cbrt"):
            return self._root(x, 2 if function == "sqrt" else 3)
        if function == "atan2" and not _shares(x):
            return self.atan2(0, arguments[1])
        if function in ("sinh", "cosh", "tanh") and abs(x) > 1:
            grown = self.exp(abs(x))
            odd, even = self.sign(x) * (grown - 1 / grown), grown + 1 / grown
            return {"sinh": odd / 2, "cosh": even / 2, "tanh": odd / even}[function]
        # Each of these keeps a tiny argument's effect apart from the value at the exact point.
        if function == "exp" and self._is_tiny(x):
            return 1 + x * self.widen(1, x)
        if function == "log" and self._is_tiny(x - 1):
            return (x - 1) * self.widen(1, x - 1)
        if function in ("cos", "cosh") and self._is_tiny(x):
            return 1 + (1 if function == "cosh" else -1) * x * x * self.widen(1, x) / 2
        name = function, *map(_name, arguments)
        return self._part(name, lambda: self.base.apply(function, *map(self.plain, arguments)))

    def _root(self, x: Number, order: int) -> Number:
        """That of a positive number."""
        rational, rest = _split(x)
        near = exact_root(rational, order) if rational >= 0 else None
        if near is not None and is_exact(x):
            return near
        if not x > 0:
            raise Undecided
        if near and self._is_tiny(small := rest / rational):  # by the binomial series
            return near * (1 + small * self.widen(1, small) / order)

        def number() -> Number:
            base, plain = self.base, self.plain(x)
            return base.sqrt(plain) if order == 2 else base.exp(base.log(plain) / order)

        name, height = _name(x), _height(x)
        return self._part((name, order), number, height and height.root(name, order))

    def power(self, x: Number, exponent: Number) -> Number:
        if is_exact(x) and is_exact(exponent):
            over, under = ratio(exponent)
            if abs(over) * size_in_bits(x) <= _MOST_BITS and under <= _LARGEST_ORDER:
                whole, rest = divmod(over, under)
                return Rational(x) ** whole * self._root(Rational(x) ** rest, under)
        return super().power(x, exponent)

    def _angle(self, x: Number) -> Number:
        """A rational multiple of pi, as one that is known to be."""
        if type(x) is Sum and x.shares.keys() == self.pi.shares.keys():
            return pi_times(*x.shares.values())
        return x

    def sin(self, x: Number) -> Number:
        """Each angle is brought to one spelling, so that equal sines are one part."""
        x = self._angle(x)
        if type(x) is not PiAngle:
            return -super().sin(-x) if x < 0 else super().sin(x)
        if x.radians:
            turn, rest = pi_times(x.half_turns), x.radians
            return self.sin(turn) * self.cos(rest) + self.cos(turn) * self.sin(rest)
        whole = math.floor(Fraction(*ratio(x.half_turns)))
        t = min(x.half_turns - whole, whole + 1 - x.half_turns)
        sine = super().sin(pi_times(t))
        if not is_exact(sine):
            # sin(pi t) = cos(2 pi (1/4 - t/2)), and twice that is an algebraic integer.
            height = _Height(1, 1, sectors=int((Rational(1, 4) - t / 2).denominator))
            sine = self._part(("sine", t), partial(self.plain, sine), height)
        return -sine if whole % 2 else sine

    def cos(self, x: Number) -> Number:
        x = self._angle(x)
        return super().cos(-x if type(x) is not PiAngle and x < 0 else x)
