"""Bounds on a formula for every radius beyond a given one: out to infinity, or in to the centre.

Write r = R x**side for x >= 1, and L = 1 + ln x >= 1. A number is held as a sum of terms
c(x) x**a L**b, where the function c(x) is unknown but stays in a ``Span``. Each step below holds at
each x on its own, so c(x) need not be smooth, or even the same from one use to the next.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeAlias

from orbit_oracle.numerics.algebras import Algebra, Reals, derivative
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational, ratio
from orbit_oracle.numerics.spans import Span

with suppress(ImportError):  # Nothing here is used without it.
    from flint import arb

Growth: TypeAlias = tuple[Any, Any]  # a and b. The later in order grows the faster.

STEADY: Growth = (0, 0)
_MOST_TERMS = 6
_STEEPEST = 4096  # the power that stands in for an exponential


def _ratio(slower: Growth, faster: Growth) -> Span:
    """Where x**a L**b stays, for the differences a and b of two growths.

    Its logarithm a (L - 1) + b ln L has the slope a + b / L in L. If b <= -a that is never
    positive, so the value 1 at x = 1 is the largest. If not, then a < 0, and the largest is at
    L = b / -a, where x**a <= 1.
    """
    a, b = slower[0] - faster[0], slower[1] - faster[1]
    if not a and not b:
        return Span.around(1)
    return Span.around(0, 1 if b <= -a else arb(_exact(Fraction(b) / -a)) ** _exact(b))


def _exact(x: Any) -> Rational:
    return Rational(x.numerator, x.denominator)


def _key(x: Rational) -> Any:
    """An exponent in a form that is quick to hash."""
    return int(x) if x.denominator == 1 else Fraction(*ratio(x))


class Tail:
    """A sum of terms, each under its growth, the fastest first."""

    __slots__ = ("terms",)

    def __init__(self, pairs: Any) -> None:
        sums: dict[Growth, Span] = {}
        for growth, c in pairs:
            sums[growth] = sums[growth].plus(c) if growth in sums else c
        terms = [(g, sums[g]) for g in sorted(sums, reverse=True) if any(x != 0 for x in sums[g])]
        while len(terms) > _MOST_TERMS:
            (faster, c), (slower, small) = terms[-2:]
            terms[-2:] = [(faster, c.plus(small.times(_ratio(slower, faster))))]
        self.terms = terms or [(STEADY, Span.around(0))]

    @staticmethod
    def of(x: Any) -> "Tail":
        return Tail(_terms(x))

    @property
    def growth(self) -> Growth:
        return self.terms[0][0]

    def over(self, growth: Growth, first: int = 0) -> Span:
        """The terms from the ``first`` on, over x**a L**b; none of them may grow faster."""
        total = Span.around(0)
        for slower, c in self.terms[first:]:
            total = total.plus(c.times(_ratio(slower, growth)))
        return total

    def floors(self, sign: int = 1) -> Iterator[tuple[Growth, Number]]:
        """Each growth, and a point c > 0, for which ``sign`` times this is at least c x**a L**b."""
        for first, (growth, c) in enumerate(self.terms):
            if (rest := self.over(growth, first)).sign == sign:
                yield growth, rest.low if sign > 0 else -rest.high
            if not (c.low >= 0 if sign > 0 else c.high <= 0):
                return  # Only a term of the right sign may be left out.

    def as_powers(self) -> tuple[list[tuple[Rational, Number]], Number]:
        """Each a, with a point c, of a sum of c x**a that is near this; and how near, over the
        fastest growth."""
        powers, error = [], arb(0)
        for (a, b), c in self.terms:
            middle = c.ball.mid() if c.sign and not b else arb(0)
            error += (c.ball - middle).abs_upper() * _ratio((a, b), self.growth).high
            powers += [(_exact(a), middle)] if middle != 0 else []
        return powers, error

    @property
    def sign(self) -> int:
        """1 or -1 if that is certain for every x, and else 0."""
        return next((sign for sign in (1, -1) if next(self.floors(sign), None)), 0)

    def __add__(self, other: Any) -> "Tail":
        return Tail(self.terms + _terms(other))

    def __mul__(self, other: Any) -> "Tail":
        others = _terms(other)
        return Tail(
            ((g[0] + h[0], g[1] + h[1]), c.times(d)) for g, c in self.terms for h, d in others
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Tail":
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


def _terms(x: Any) -> list[tuple[Growth, Span]]:
    return x.terms if type(x) is Tail else [(STEADY, x if type(x) is Span else Span.around(x))]


class Tails(Algebra):
    """The variable is c x**side, for some c in ``start``. With ``side`` = 0 it stays in there."""

    kind = Tail

    def __init__(self, m: Arithmetic, start: Span, side: int) -> None:
        self.base, self.variable = Reals(m), Tail([((side, 0), start)])

    def _power(self, x: Tail, y: Rational) -> Tail:
        if x.terms[0][1].sign < 0 and y.denominator == 1:
            return self._power(-x, y) * (-1 if y.numerator % 2 else 1)
        (a, b), c, rest = _factored(x)
        terms = [(STEADY, c.power(y))]
        if len(x.terms) > 1:
            terms += (rest * _between(c, rest).power(y - 1).times(Span.around(y))).terms
        a, b = a * _key(y), b * _key(y)
        return Tail(((g[0] + a, g[1] + b), d) for g, d in terms)

    def _log(self, x: Tail) -> Any:
        (a, b), c, rest = _factored(x)
        logarithm = rest * _between(c, rest).power(Rational(-1)) + c.rising("log")
        # ln x = L - 1, and 0 <= ln L <= L.
        of_x, of_l = Span.around(_exact(a)), Span.around(0, _exact(b))
        return logarithm - _exact(a) + Tail([((0, 1), of_x), ((0, 1), of_l)])

    def _apply(self, name: str, x: Tail) -> Any:
        if name == "log":
            return self._log(x)
        if name == "abs":
            return x * _certain(x.sign)
        if x.growth > STEADY:
            return self._of_growing(name, x)
        c, rest = (x.terms[0][1], Tail(x.terms[1:])) if x.growth == STEADY else (Span.around(0), x)
        value = self._of_span(name, c)
        if len(x.terms) == 1 and x.growth == STEADY:
            return Tail.of(value)
        between = _between(c, rest)
        if name == "exp":
            return rest * between.rising(name) + value
        self.base.apply(name, between.ball)  # It is defined all the way.
        return rest * derivative(self.base, name, between.ball) + value

    def _of_span(self, name: str, c: Span) -> Span:
        if c.exact is not None:
            return Span.around(self.base.apply(name, c.exact))
        if name in ("exp", "sinh", "tanh", "asinh", "atan", "erf"):
            return c.rising(name)
        if name == "cosh":
            return Span.around(c.low.cosh(), c.high.cosh(), *[1] * (not c.sign))
        return Span.around(self.base.apply(name, c.ball))

    def _of_growing(self, name: str, x: Tail) -> Any:
        if name in ("sin", "cos"):
            return Tail.of(Span.around(-1, 1))
        (a, b), c = x.growth, x.over(x.growth)
        sign = _certain(c.sign)
        size: Tail = x * sign
        match name:
            case "exp" if b >= 0:
                # |x| >= least x**a L**b >= least (1 + rate ln x), where b >= 1 if a = 0.
                least, rate = c.low if sign > 0 else -c.high, _exact(a) if a else int(b >= 1)
                steps = min((least * rate).lower(), arb(_STEEPEST)) * 16
                power = _key(Rational(int(steps.lower().floor().unique_fmpz()), 16))
                ends = Span.around(sign * least, sign * arb.pos_inf()).rising("exp")
                return Tail([((sign * power, 0), ends)])
            case "sinh" | "cosh":
                up, down = self._apply("exp", x), self._apply("exp", -x)
                return (up + down if name == "cosh" else up - down) * Rational(1, 2)
            case "tanh":  # 1 - tanh y = 2 / (e**2y + 1), and erfc y <= exp(-y**2), for y >= 0.
                return (1 - self._apply("exp", size * -2) * Span.around(1, 2)) * sign
            case "erf":
                return (1 - self._apply("exp", -(size * size)) * Span.around(0, 1)) * sign
            case "atan":
                return -self._apply(name, self._power(x, Rational(-1))) + sign * self.pi / 2
            case "asinh" | "acosh" if sign > 0 or name == "asinh":
                square = size * size + (1 if name == "asinh" else -1)
                return self._log(size + self._power(square, Rational(1, 2))) * sign
        raise Undecided


def _factored(x: Tail) -> tuple[Growth, Span, Tail]:
    """x as x**a L**b (c + rest), where the rest fades."""
    ((a, b), c), *others = x.terms
    return (a, b), c, Tail(((g[0] - a, g[1] - b), d) for g, d in others)


def _between(c: Span, rest: Tail) -> Span:
    """Holds the point y of the mean value theorem, f(c + rest) = f(c) + f'(y) rest."""
    return c.plus(Span.around(0, *rest.over(STEADY)))


def _certain(sign: int) -> int:
    if not sign:
        raise Undecided
    return sign
