"""A subject's number format, and exact conversions into and out of it.

Between the engine and a subject, numbers travel as ``float`` or ``Fraction``: both are exact,
and neither depends on anyone's working precision.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from numbers import Integral, Real
from typing import Any, ClassVar, TypeAlias

import mpmath
import numpy as np
from mpmath import libmp

from orbit_properties.core.doubles import BlockMath, Doubles, Given, floats
from orbit_properties.core.outcomes import SetupError

Exact: TypeAlias = float | Fraction
Number: TypeAlias = Any  # What laws compute with: a number of a private mpmath context, or Doubles.


@lru_cache(maxsize=64)
def _context(bits: int) -> Any:
    context = mpmath.MPContext()
    context.prec = bits
    return context


def exact(number: Any) -> Exact:
    """The value of any real number, with no rounding."""
    if isinstance(number, float | np.float32 | np.float16):
        return float(number)
    if hasattr(number, "_mpf_"):
        _, mantissa, exponent, _ = number._mpf_
        if not mantissa or abs(exponent) > 1_000_000:
            return float(libmp.to_float(number._mpf_))
        return Fraction(*map(int, libmp.to_rational(number._mpf_)))
    if isinstance(number, Integral):
        return Fraction(int(number))
    if isinstance(number, np.floating | Decimal | Fraction):
        try:
            return Fraction(*number.as_integer_ratio())
        except (ValueError, OverflowError):
            return float(number)
    raise TypeError(f"expected a real number, got {number!r:.80}")


def flatten(answer: Any) -> tuple[Exact, ...]:
    """Every number in any nest of sequences and arrays, exactly."""
    if isinstance(answer, float):
        return (float(answer),)
    if hasattr(answer, "__array__") and not isinstance(answer, np.generic):
        array = np.asarray(answer)
        return tuple(array.ravel().tolist() if array.dtype == float else map(exact, array.flat))
    if isinstance(answer, tuple | list | mpmath.matrix):
        return tuple(number for part in answer for number in flatten(part))
    return (exact(answer),)


@dataclass(frozen=True)
class Precision:
    """What a subject computes in (``dtype``; None for mpmath numbers), and what it claims."""

    dtype: "np.dtype[Any] | None"
    digits: int | None = None
    rtol: float | None = None
    in_blocks: ClassVar[bool] = False

    @classmethod
    def declared(cls, dtype: Any, digits: int | None, rtol: float | None) -> "Precision":
        if digits is not None and not (isinstance(digits, Integral) and 2 <= digits <= 10_000):
            raise SetupError(f"digits must be a whole number from 2 to 10000, not {digits!r}")
        if rtol is not None and not (isinstance(rtol, Real) and 0 < float(rtol) < 1):
            raise SetupError(f"rtol must be a number between 0 and 1, not {rtol!r}")
        if dtype is None:
            return cls(None if digits and digits > 16 else np.dtype(float), digits, rtol)
        try:
            if np.dtype(dtype).type in (np.float32, np.float64, np.longdouble):
                return cls(np.dtype(dtype), digits, rtol)
        except TypeError:
            pass
        raise SetupError(f"dtype must be float32, float64 or longdouble, not {dtype!r}")

    @cached_property
    def bits(self) -> int:
        """The length of an input's significand."""
        if self.dtype is None:
            return math.ceil((self.digits or 0) * math.log2(10)) + 4
        return int(np.finfo(self.dtype).nmant) + 1

    @property
    def decimals(self) -> int:
        """The decimal digits that the format holds: 7 for float32, 16 for float64."""
        return round(self.bits * math.log10(2))

    @property
    def math(self) -> Any:
        """A private mpmath context, so wide that a law's own rounding does not count."""
        return _context(2 * self.bits + 64)

    @property
    def eps(self) -> Number:
        """The relative error that the subject may make in one number."""
        return _eps(self)

    @cached_property
    def claimed_digits(self) -> float:
        """All the digits that there are to lose."""
        return -float(self.math.log10(self.eps))

    @property
    def default_tolerance(self) -> float:
        """A quarter of the digits claimed may be lost, and never more than four."""
        quarter = float(f"{10 ** min(self.claimed_digits / 4, 4):.2g}")
        if self.eps > self.math.ldexp(1, 1 - self.bits):
            # An allowance is at least twice the answer, so 1,000 times a claim scores up to 500.
            return min(quarter, 200.0)
        return 1e4 if self.bits >= 53 else quarter

    def widen(self, number: Any) -> Number:
        """The number in ``math``."""
        if isinstance(number, float):
            return self.math.make_mpf(libmp.from_float(number))
        if hasattr(number, "_mpf_"):
            return self.math.make_mpf(number._mpf_)
        return self.math.make_mpf(_rounded(exact(number), self.math.prec))

    def round(self, number: Any) -> Exact:
        """The nearest number that the subject can be given."""
        if self.bits >= 53 and isinstance(number, float):
            return float(number)
        raw = libmp.mpf_pos(self.widen(number)._mpf_, self.bits, "n")
        if self.bits > 53:
            return exact(self.math.make_mpf(raw))
        if self.bits == 53 and raw[1]:
            return float(libmp.to_float(raw))
        with np.errstate(over="ignore"):
            return float(self.native(libmp.to_float(raw))) if raw[1] else float(number)

    def native(self, number: Exact) -> Any:
        """A number, or a vector as a NumPy array, in the subject's own type."""
        if self.bits == 53 and self.dtype is not None:
            return np.array(number, self.dtype) if isinstance(number, tuple) else float(number)
        if isinstance(number, tuple):
            return np.array([self.native(part) for part in number], dtype=self.dtype)
        if self.dtype is None:
            return mpmath.mp.make_mpf(_rounded(number, self.bits + 53))
        if isinstance(number, float):
            return self.dtype.type(number)
        sign, mantissa, exponent, _ = _rounded(number, self.bits)
        return np.ldexp(self.dtype.type((-1) ** sign * int(mantissa)), exponent)


@lru_cache(maxsize=64)  # Not kept on the instance: a private context's numbers do not pickle.
def _eps(precision: Precision) -> Number:
    m = precision.math
    return max(
        m.ldexp(1, 1 - precision.bits),
        m.mpf(10) ** (1 - precision.digits) if precision.digits else m.zero,
        m.mpf(float(precision.rtol or 0)),
    )


def _rounded(number: Exact, bits: int) -> Any:
    if isinstance(number, float):
        return libmp.from_float(number)
    return libmp.from_rational(number.numerator, number.denominator, bits, "n")


class BlockPrecision(Precision):
    """The same, where a number is a column of a block. The format is float32 or float64."""

    in_blocks = True

    @property
    def math(self) -> Any:
        return BlockMath()

    @property
    def eps(self) -> Number:
        return float(_eps(Precision(self.dtype, self.digits, self.rtol)))

    def widen(self, number: Any) -> Number:
        return Doubles(Doubles.of(number).ball)

    def round(self, number: Any) -> Any:
        if isinstance(number, Given):
            return number
        return Given(Doubles.of(np.asarray(floats(number) + 0.0, dtype=self.dtype)).ball)
