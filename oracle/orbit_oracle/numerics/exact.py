"""Exact numbers: rationals, and angles that hold a rational multiple of pi."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

try:
    from flint import fmpq as _Rational
except ImportError:
    _Rational = Fraction

# FLINT's rationals are ten times faster than Fraction and mix with its balls. The two types
# compare unequal to each other, so the oracle uses this name and never Fraction itself.
if TYPE_CHECKING:
    Rational = Fraction
else:
    Rational = _Rational

# What a formula computes with: an int or a Rational for as long as the arithmetic is rational,
# then an engine's number, which carries its own error. No static type covers all of their mixes.
Number: TypeAlias = Any

EXACT_TYPES = frozenset({int, Rational})


def is_exact(x: Number) -> bool:
    return type(x) in EXACT_TYPES


def is_exact_zero(x: Number) -> bool:
    return type(x) in EXACT_TYPES and not x


@dataclass(frozen=True, slots=True)
class PiAngle:
    """The angle ``radians + half_turns * pi``, with ``half_turns`` not zero.

    It adds to exact numbers and scales by them. For anything else, use ``Arithmetic.real``.
    """

    half_turns: Rational
    radians: Rational

    def __add__(self, other: Number) -> Number:
        if isinstance(other, PiAngle):
            return pi_times(self.half_turns + other.half_turns, self.radians + other.radians)
        return PiAngle(self.half_turns, self.radians + other) if is_exact(other) else NotImplemented

    def __mul__(self, factor: Number) -> Number:
        if not is_exact(factor):
            return NotImplemented
        return pi_times(self.half_turns * factor, self.radians * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Number:
        return self * -1

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, divisor: Number) -> Number:
        return self * (Rational(1) / divisor)


def pi_times(half_turns: Rational | int, radians: Rational | int = 0) -> Number:
    """``radians + half_turns * pi``, exactly."""
    return PiAngle(Rational(half_turns), Rational(radians)) if half_turns else Rational(radians)


def ratio(x: Rational | int) -> tuple[int, int]:
    """Numerator and denominator as Python integers."""
    return int(x.numerator), int(x.denominator)


def exact_root(x: Rational, order: int) -> Rational | None:
    """The root of x >= 0, if that is rational."""
    roots = []
    for n in ratio(x):
        root = 1 << -(-n.bit_length() // order)
        while root**order > n:  # Newton's method falls to the floor of the root.
            root = ((order - 1) * root + n // root ** (order - 1)) // order
        if root**order != n:
            return None
        roots.append(root)
    return Rational(*roots)


def size_in_bits(argument: object) -> int:
    """How many bits it takes to write down an exact argument; this bounds its cancellation."""
    if isinstance(argument, int | Rational):
        return sum(part.bit_length() for part in ratio(argument))
    if isinstance(argument, PiAngle):
        return size_in_bits((argument.half_turns, argument.radians))
    if isinstance(argument, tuple):
        return sum(map(size_in_bits, argument))
    return size_in_bits(getattr(argument, "_exact_parameters", ()))
