"""The reference engine: each formula run twice in mpmath, side by side, at two precisions.

The gap between the runs estimates the error. Plain runs could agree on a wrong answer, as when
both lose a tiny term to rounding, so every rounding in the coarse run is made noisy: a lost term
then shows as disagreement. This is an estimate, however reliable, and proves nothing.
"""

import random
from collections.abc import Callable
from typing import Any, TypeAlias

from mpmath import libmp

from orbit_oracle.errors import PrecisionError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import EXACT_TYPES, Number, Rational, is_exact_zero, ratio

Raw: TypeAlias = tuple[int, int, int, int]  # mpmath's sign, mantissa, exponent and bit count

_EXTRA_BITS = 64  # of the fine run; also the length of the noise, so two noises never coincide
_LARGEST_ARGUMENT_BITS = 1_000_000
_NEEDS_POSITIVE = {"sqrt", "cbrt", "log", "agm"}
_EXPONENTIAL = {"exp", "sinh", "cosh"}
_NEEDS_FRACTION = _EXPONENTIAL | {"sin", "cos"}


class Pair:
    """One number in the coarse run and in the fine run."""

    __slots__ = ("coarse", "engine", "fine")

    def __init__(self, engine: "MpmathArithmetic", coarse: Raw, fine: Raw) -> None:
        self.engine, self.coarse, self.fine = engine, coarse, fine

    def gap(self) -> Raw:
        gap: Raw = libmp.mpf_abs(libmp.mpf_sub(self.coarse, self.fine, 30, "u"))
        return gap

    def agreed_sign(self) -> int:
        """The sign if the runs agree on it and on the size, else 0."""
        if libmp.mpf_lt(libmp.mpf_shift(self.gap(), 1), libmp.mpf_abs(self.fine)):
            return -1 if self.fine[0] else 1
        return 0

    def _combine(self, operation: Callable[..., Raw], other: Number, swap: bool = False) -> Number:
        if type(other) in EXACT_TYPES:
            other = self.engine.from_exact(other)
        elif type(other) is not Pair:
            return NotImplemented
        x, y = (other, self) if swap else (self, other)
        if operation is libmp.mpf_div and not y.agreed_sign():
            raise Undecided
        bits = self.engine.bits + _EXTRA_BITS
        coarse = operation(x.coarse, y.coarse, bits, "n")
        return self.engine.noisy(coarse, operation(x.fine, y.fine, bits, "n"))

    def __add__(self, other: Number) -> Number:
        return self._combine(libmp.mpf_add, other)

    def __sub__(self, other: Number) -> Number:
        return self._combine(libmp.mpf_sub, other)

    def __rsub__(self, other: Number) -> Number:
        return self._combine(libmp.mpf_sub, other, swap=True)

    def __mul__(self, other: Number) -> Number:
        return self._combine(libmp.mpf_mul, other)

    def __truediv__(self, other: Number) -> Number:
        return self._combine(libmp.mpf_div, other)

    def __rtruediv__(self, other: Number) -> Number:
        return self._combine(libmp.mpf_div, other, swap=True)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Number:
        if exponent < 0:
            return 1 / self**-exponent
        bits = self.engine.bits + _EXTRA_BITS
        runs = (libmp.mpf_pow_int(run, exponent, bits, "n") for run in (self.coarse, self.fine))
        return self.engine.noisy(*runs) if exponent else Rational(1)

    def __neg__(self) -> "Pair":
        return Pair(self.engine, libmp.mpf_neg(self.coarse), libmp.mpf_neg(self.fine))

    def __abs__(self) -> "Pair":
        return -self if self.fine[0] else self

    def _minus(self, other: Number) -> "Pair":
        return self if is_exact_zero(other) else self - other

    def __gt__(self, other: Number) -> bool:
        return self._minus(other).agreed_sign() > 0

    def __lt__(self, other: Number) -> bool:
        return self._minus(other).agreed_sign() < 0

    def __eq__(self, other: Number) -> bool:
        difference = self._minus(other)
        return bool(difference.coarse == difference.fine == libmp.fzero)

    def __float__(self) -> float:
        return float(libmp.to_float(self.fine, rnd="n"))


class MpmathArithmetic(Arithmetic):
    """Use as a context manager, under the lock: mpmath's caches of constants are shared."""

    spare_bits = _EXTRA_BITS

    def __init__(self, bits: int) -> None:
        self.proved = False
        self.bits = bits
        self._random_bits = random.Random(0).getrandbits

    def __enter__(self) -> Arithmetic:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def set_bits(self, bits: int) -> None:
        self.bits = bits

    def noisy(self, coarse: Raw, fine: Raw) -> Pair:
        """A pair whose coarse member is moved at random by up to 2**-bits of its size."""
        negative, mantissa, exponent, bit_count = coarse
        if mantissa:
            shift = max(self.bits + _EXTRA_BITS - bit_count, 0)
            noise = self._random_bits(_EXTRA_BITS) - (1 << (_EXTRA_BITS - 1))
            mantissa = ((mantissa << shift) + noise) | 1
            coarse = negative, mantissa, exponent - shift, mantissa.bit_length()
        return Pair(self, coarse, fine)

    @property
    def pi(self) -> Number:
        pi = libmp.mpf_pi(self.bits + _EXTRA_BITS, "n")
        return self.noisy(pi, pi)

    def from_exact(self, x: Number) -> Number:
        rounded = libmp.from_rational(*ratio(x), self.bits + _EXTRA_BITS, "n")
        return self.noisy(rounded, rounded)

    def dyadic(self, mantissa: int | float, exponent: int = 0) -> Number:
        numerator, power_of_two = mantissa.as_integer_ratio()
        point = libmp.from_man_exp(numerator, exponent + 1 - power_of_two.bit_length())
        return Pair(self, point, point)

    def apply(self, function: str, *arguments: Number) -> Number:
        x = arguments[0]
        if x == 0 and function in ("sqrt", "atan2"):
            return x if function == "sqrt" else self.atan2(0, arguments[1])
        if not _is_smooth_between_runs(function, *arguments):
            raise Undecided
        if function in _NEEDS_FRACTION and x.fine[2] + x.fine[3] > _LARGEST_ARGUMENT_BITS:
            raise PrecisionError(f"the argument of {function} is too large to reduce")
        evaluate: Any = getattr(libmp, f"mpf_{function}")
        bits = self.bits + _EXTRA_BITS
        runs = [[x.coarse for x in arguments], [x.fine for x in arguments]]
        if function in _EXPONENTIAL:
            runs = [[_off_the_integers(run[0], bits)] for run in runs]
        return self.noisy(*(evaluate(*run, bits, "n") for run in runs))

    def midpoint(self, x: Number) -> Number:
        return Pair(self, x.fine, x.fine)

    def bound(self, x: Number) -> Number:
        size = libmp.mpf_add(libmp.mpf_abs(x.fine), x.gap(), 30, "u")
        return Pair(self, size, size)

    def widen(self, x: Number, error: Number) -> Number:
        gap = libmp.mpf_add(x.gap(), self.bound(error).fine, 30, "u")
        coarse = libmp.mpf_add(x.fine, gap, self.bits + _EXTRA_BITS, "c")
        return self.noisy(coarse, x.fine)

    def ball(self, x: Number) -> tuple[int, int, int, int]:
        negative, mantissa, exponent, _ = x.fine
        _, gap, gap_exponent, _ = x.gap()
        return int(-mantissa if negative else mantissa), int(exponent), int(gap), int(gap_exponent)


def _is_smooth_between_runs(function: str, *arguments: Pair) -> bool:
    """If not, the runs could agree by chance, as two sines or two far arctangents do."""
    x = arguments[0]
    if function in _NEEDS_POSITIVE:
        return all(argument > 0 for argument in arguments)
    if function == "atan2":
        return bool(x.agreed_sign() or arguments[1] > 0)
    close = bool(libmp.mpf_lt(x.gap(), libmp.fhalf))
    return close if function in _NEEDS_FRACTION else close or bool(x.agreed_sign())


def _off_the_integers(x: Raw, bits: int) -> Raw:
    """mpmath takes exp of an integer by repeated squaring, which never ends for a huge one."""
    negative, mantissa, exponent, bit_count = x
    if not mantissa or exponent < 0:
        return x
    return negative, (mantissa << (exponent + bits)) | 1, -bits, bit_count + exponent + bits
