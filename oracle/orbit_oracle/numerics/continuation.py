"""A proof that a formula in r is analytic on a rectangle of complex ln r, and a bound on it there.

The rectangle is symmetric about the real axis. Its upper half is covered by closed boxes, and the
formula is run on each as a complex ball. Every function is taken on its principal branch, and is
refused on a box that touches its cut or a pole. So the same expression is analytic near each box,
and thus near the whole half. On the real axis each step is the real formula's own: a real ball that
misses the cut is inside the real domain. Schwarz reflection then gives the lower half.

A number is held as z r**p exp(e). The factor after z has no cut and no zero, and is positive on the
real axis. A sum keeps the factor of its larger part, so that ln(1 + r) is ln r + ln(1 + 1/r) where
r is large. Either choice is right, but the two may differ in branch, so each is made once and kept
for all the boxes.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from orbit_oracle.numerics.algebras import Algebra, Formula, Reals, whole_power
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.spans import Span

with suppress(ImportError):  # Nothing here is used without it.
    from flint import acb, arb

_MOST_HALVINGS = 7
_REWRITTEN = ("exp", "sinh", "cosh", "tanh", "atan", "asinh", "acosh")


class _Scaled:
    """z r**p exp(e). Where there is no e, it is None."""

    __slots__ = ("algebra", "e", "p", "z")

    def __init__(self, algebra: "_Boxes", z: Any, p: Any = 0, e: Any = None) -> None:
        if not z.is_finite() or not (e is None or e.is_finite()):
            raise Undecided
        self.algebra, self.z, self.p, self.e = algebra, z, p, e

    def over(self, p: Any = 0, e: Any = None) -> Any:
        """This, over r**p exp(e)."""
        if p == self.p and e is self.e:
            return self.z
        exponent = self.algebra.log_r * (self.p - p)
        if e is not self.e:
            exponent += _or_zero(self.e) - _or_zero(e)
        return self.z * exponent.exp()

    def __add__(self, other: Any) -> "_Scaled":
        boxes = self.algebra
        if type(other) is not _Scaled:
            other = _Scaled(boxes, acb(other))
        first = boxes.choice(lambda: self.z.abs_upper() > other.over(self.p, self.e).abs_upper())
        large, small = (self, other) if first else (other, self)
        return _Scaled(boxes, large.z + small.over(large.p, large.e), large.p, large.e)

    def __mul__(self, other: Any) -> "_Scaled":
        if type(other) is not _Scaled:
            return _Scaled(self.algebra, self.z * other, self.p, self.e)
        e = other.e if self.e is None else self.e if other.e is None else self.e + other.e
        return _Scaled(self.algebra, self.z * other.z, self.p + other.p, e)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "_Scaled":
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


def _or_zero(e: Any) -> Any:
    return 0 if e is None else e


class _Boxes(Algebra):
    kind = _Scaled

    def __init__(self, m: Arithmetic) -> None:
        self.base, self.variable = Reals(m), _Scaled(self, acb(1), 1)
        self._choices: list[bool] = []

    def size(self, formula: Formula, log_r: Any) -> Number:
        """A point above the formula's absolute value on a box. The first box makes the choices."""
        self.log_r, self._made = log_r, 0
        y = formula(self)
        if type(y) is _Scaled:
            y = y.z.abs_upper() * (log_r * y.p + _or_zero(y.e)).real.upper().exp()
        _require(arb(y).is_finite())
        return arb(y).abs_upper()

    def choice(self, choose: Callable[[], Any]) -> bool:
        if self._made == len(self._choices):
            self._choices.append(bool(choose()))
        self._made += 1
        return self._choices[self._made - 1]

    def _power(self, x: _Scaled, y: Rational) -> _Scaled:
        if y.denominator != 1:
            z = (_logarithm(x.z) * y).exp()
        else:
            z = whole_power(1 / x.z, -int(y)) if -64 <= y < 0 else x.z**y
        return _Scaled(self, z, x.p * y, None if x.e is None else x.e * y)

    def _apply(self, name: str, x: _Scaled) -> Any:
        if name == "log":
            return _Scaled(self, _logarithm(x.z) + self.log_r * x.p + _or_zero(x.e))
        if name == "abs":  # x or -x. Boxes that touch agree on which, as neither holds Re z = 0.
            _require(x.z.real > 0 or x.z.real < 0)
            return x if x.z.real > 0 else -x
        z = x.over()
        if name in _REWRITTEN and self.choice(lambda: abs(z) > 2):
            return self._of_large(name, x, z)
        if name in ("asin", "acos", "atanh"):  # cut along the real axis, from 1 and -1 outwards
            _require(abs(z.imag) > 0 or abs(z.real) < 1)
        elif name in ("atan", "asinh"):  # along the imaginary axis, from i and -i outwards
            _require(abs(z.real) > 0 or abs(z.imag) < 1)
        elif name == "acosh":  # along the real axis, from 1 down
            _require(abs(z.imag) > 0 or z.real > 1)
        return _Scaled(self, getattr(z, name)())  # Around a pole, no ball is finite.

    def _of_large(self, name: str, x: _Scaled, z: Any) -> Any:
        """The same function on the real axis, in a form that keeps a factor, or avoids a cut."""
        if name in ("exp", "sinh", "cosh", "tanh"):
            up, down = (_Scaled(self, acb(1), 0, e) for e in (z, -z))
            if name == "tanh":
                return self.divide(up - down, up + down)
            return up if name == "exp" else (up - down if name == "sinh" else up + down) * 0.5
        sign = 1 if self.choice(lambda: z.real > 0) else -1
        if name == "atan":  # As 1 / x is finite, x keeps its sign along the real axis.
            return sign * self.pi / 2 - self._apply(name, self.power(x, -1))
        if name == "acosh":
            return self._apply("log", x + self.apply("sqrt", x * x - 1))
        return self._apply("log", x * sign + self.apply("sqrt", x * x + 1)) * sign


def _require(clear: bool) -> None:
    if not clear:
        raise Undecided


def _logarithm(z: Any) -> Any:
    _require(abs(z.imag) > 0 or z.real > 0)
    return z.log()


def ceiling(m: Arithmetic, formula: Formula, real: Span, height: Number, useful: Number) -> Number:
    """A point above abs(formula), for ln r with its real part in ``real`` and its imaginary part
    within ``height`` of 0. None unless it is proved analytic there, and below ``useful``."""
    boxes, most = _Boxes(m), arb(0)
    try:
        boxes.size(formula, acb(real.ball.mid()))
    except Undecided:
        return None
    pending = [(real, Span.around(0, height), 0)]
    while pending:
        x, y, halvings = pending.pop()
        with suppress(Undecided):
            if (size := boxes.size(formula, acb(x.ball, y.ball))) < useful:
                most = max(most, size)
                continue
        if halvings == _MOST_HALVINGS:
            return None
        if x.high - x.low > y.high - y.low:
            pending += [(half, y, halvings + 1) for half in _halves(x)]
        else:
            pending += [(x, half, halvings + 1) for half in _halves(y)]
    return most


def _halves(x: Span) -> tuple[Span, Span]:
    middle = ((x.low + x.high) / 2).mid()
    return Span(x.low, middle), Span(middle, x.high)
