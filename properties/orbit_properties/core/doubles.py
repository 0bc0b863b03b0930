"""The numbers of a block: arrays of double-doubles, which behave as one mpmath number does.

Each carries a bound on its own rounding, so a score that cancellation has spoilt is seen to be
spoilt, and its case goes to mpmath. Callers silence NumPy's warnings.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from orbit_oracle._for_suite import TWO_PI, Ball, sin_and_cos, universal_functions
from orbit_properties.core.paths import Rows, paths


class Doubles:
    """A comparison is true or false for the rows of the current path."""

    __array_ufunc__ = None  # So that an array on the left leaves the work to this class.
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, ball: Ball) -> None:
        self.ball = ball

    @staticmethod
    def of(number: Any) -> "Doubles":
        if isinstance(number, Doubles):
            return number
        return Doubles(Ball.exact(np.atleast_1d(np.asarray(number, dtype=float))))

    @staticmethod
    def enclosing(enclose: Callable[..., list[Ball]], *arguments: Any) -> list["Doubles"]:
        """What the oracle's batch finds for the current rows, at the nearest float64 arguments."""
        active = paths().active
        found = enclose(*(np.broadcast_to(floats(x), active.shape)[active] for x in arguments))
        parts = np.zeros((len(found), 3, len(active)))
        parts[..., active] = [(ball.high, ball.low, ball.radius) for ball in found]
        paths().give_up(~np.isfinite(parts).all(axis=(0, 1)))
        return [Doubles(Ball(*part)) for part in parts]

    def __add__(self, other: Any) -> "Doubles":
        return Doubles(self.ball + _operand(other))

    def __sub__(self, other: Any) -> "Doubles":
        return Doubles(self.ball - _operand(other))

    def __rsub__(self, other: Any) -> Any:
        return other if other is math.inf else -self + other

    def __mul__(self, other: Any) -> "Doubles":
        return Doubles(self.ball * _operand(other))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> "Doubles":
        if isinstance(other, int) and other == 2:
            return Doubles(self.ball.halved(1))
        return Doubles(self.ball / Doubles.of(other).ball)

    def __rtruediv__(self, other: Any) -> "Doubles":
        return Doubles.of(other) / self

    def __pow__(self, power: float) -> "Doubles":
        if power == 0.5:
            return self._root()
        if power < 0:
            return 1 / self**-power
        return self if power == 1 else self * self ** (power - 1)

    def __neg__(self) -> "Doubles":
        return type(self)(-self.ball)

    def __abs__(self) -> "Doubles":
        ball = self.ball
        return Doubles(Ball(np.abs(ball.high), np.sign(ball.high) * ball.low, ball.radius))

    def __lt__(self, other: Any) -> bool:
        return paths().follow(self._excess(other) < 0)

    def __gt__(self, other: Any) -> bool:
        return paths().follow(self._excess(other) > 0)

    def __le__(self, other: Any) -> bool:
        return not self > other

    def __ge__(self, other: Any) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return not paths().follow(self._excess(other) != 0)

    def __bool__(self) -> bool:
        return self != 0

    def _excess(self, other: Any) -> Any:
        mine, theirs = self.ball, Doubles.of(other).ball
        excess = (mine.high - theirs.high) + (mine.low - theirs.low)
        paths().give_up(~np.isfinite(excess + mine.radius + theirs.radius))
        return excess

    def _root(self) -> "Doubles":
        """Of a number that is not negative, and may be 0."""
        ball = self.ball
        root, near_zero = ball.sqrt(), np.abs(ball.high) <= 2 * ball.radius
        if near_zero.any():
            rough = Ball(np.sqrt(np.abs(ball.high)), 0 * ball.low, 2 * np.sqrt(ball.radius))
            root = Ball.where(near_zero, rough, root)
        return Doubles(root)

    @cached_property
    def hyperbolic(self) -> tuple["Doubles", "Doubles"]:
        cosh, sinh, _, _ = universal_functions(Doubles.of(-1).ball, self.ball)
        return Doubles(cosh), Doubles(sinh)


class Given(Doubles):
    """Numbers in the subject's format. Like a float, and unlike mpmath, they keep -0.0."""


def _operand(other: Any) -> Any:
    if isinstance(other, Doubles):
        return other.ball
    return other if isinstance(other, np.ndarray) else float(other)


def floats(number: Any) -> Any:
    """Any number as a float, and a block's as an array."""
    if isinstance(number, Doubles):
        return number.ball.high
    return number if isinstance(number, np.ndarray) else float(number)


def uncertainty(number: Any) -> Any:
    return number.ball.radius if isinstance(number, Doubles) else 0.0


def where(condition: Rows, first: Any, second: Any) -> Any:
    if isinstance(first, Doubles) or isinstance(second, Doubles):
        return Doubles(Ball.where(condition, Doubles.of(first).ball, Doubles.of(second).ball))
    return np.where(condition, first, second)


def larger(first: Any, second: Any) -> Any:
    """``max``, which in a block would take two paths."""
    if isinstance(first, Doubles | np.ndarray) or isinstance(second, Doubles):
        return where(floats(first) < floats(second), second, first)
    return max(first, second)


class BlockMath:
    """What laws use of an mpmath context."""

    eps, inf, zero = 2.0**-104, math.inf, 0.0
    pi = Doubles(TWO_PI * np.array([0.5]))
    mpf = staticmethod(Doubles.of)

    def sqrt(self, x: Any) -> Doubles:
        return Doubles.of(x) ** 0.5

    def nint(self, x: Doubles) -> Any:
        return np.rint(floats(x))

    def cos(self, x: Doubles) -> Doubles:
        return self.sin(x / 2) ** 2 * -2 + 1

    def sin(self, x: Doubles) -> Doubles:
        """To about 22 decimals, from the oracle's table."""
        reduced = x.ball - TWO_PI * np.rint(x.ball.high / TWO_PI.high)
        sine, cosine = sin_and_cos(reduced.high)
        rest = np.abs(reduced.low) + reduced.radius
        return Doubles((sine + cosine * reduced.low).widened(reduced.radius + rest * rest))

    def cosh(self, x: Doubles) -> Doubles:
        return x.hyperbolic[0]

    def sinh(self, x: Doubles) -> Doubles:
        return x.hyperbolic[1]

    # Each inverse corrects float64's answer by one step, and is then off by less than its square.

    def atan(self, x: Doubles) -> Doubles:
        guess = Doubles.of(np.arctan(floats(x)))
        cosine, sine, _, _ = map(Doubles, universal_functions(Doubles.of(1).ball, guess.ball))
        return _corrected(guess, (x * cosine - sine) / (cosine + x * sine))

    def asinh(self, x: Doubles) -> Doubles:
        cosh, sinh = (guess := Doubles.of(np.arcsinh(floats(x)))).hyperbolic
        return _corrected(guess, (x - sinh) / cosh)

    def atanh(self, x: Doubles) -> Doubles:
        return self.asinh(x / self.sqrt((1 - x) * (1 + x)))


def _corrected(guess: Doubles, step: Doubles) -> Doubles:
    return Doubles((guess + step).ball.widened(step.ball.largest() ** 2))
