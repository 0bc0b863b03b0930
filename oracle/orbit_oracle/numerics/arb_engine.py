"""The engine that proves: Arb's ball arithmetic, in which each number encloses the true one."""

from typing import Any

from flint import arb, ctx

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import EXACT_TYPES, Number

_UNIT_BALL = arb(0, 1)


class ArbArithmetic(Arithmetic):
    """Use as a context manager, under the lock: python-flint has one precision per process."""

    def __init__(self, bits: int) -> None:
        self.proved = True
        self.bits = bits

    def __enter__(self) -> Arithmetic:
        self._callers_bits = ctx.prec
        ctx.prec = self.bits
        return self

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._callers_bits

    def set_bits(self, bits: int) -> None:
        ctx.prec = self.bits = bits

    @property
    def pi(self) -> Number:
        return arb.pi()

    def from_exact(self, x: Number) -> Number:
        return arb(x)

    def real(self, x: Number) -> Number:
        return arb(x) if type(x) in EXACT_TYPES else super().real(x)

    def dyadic(self, mantissa: int | float, exponent: int = 0) -> Number:
        if type(mantissa) is float:
            return arb(mantissa) * arb((1, exponent)) if exponent else arb(mantissa)
        return arb((mantissa, exponent))

    def apply(self, function: str, *arguments: Number) -> Number:
        return arguments[0].root(3) if function == "cbrt" else getattr(arb, function)(*arguments)

    def sin_cos(self, x: Number) -> Any:
        return x.sin_cos() if type(x) is arb else super().sin_cos(x)

    def sinh_cosh(self, x: Number) -> Any:
        return x.sinh_cosh() if type(x) is arb else super().sinh_cosh(x)

    def midpoint(self, x: Number) -> Number:
        return x.mid()

    def bound(self, x: Number) -> Number:
        if not x.is_finite():
            raise Undecided
        return x.abs_upper()

    def widen(self, x: Number, error: Number) -> Number:
        if not error.is_finite():
            raise Undecided
        return x + error * _UNIT_BALL

    def ball(self, x: Number) -> tuple[int, int, int, int]:
        if not x.is_finite():
            raise Undecided
        mantissa, exponent = x.mid().man_exp()
        radius, radius_exponent = x.rad().man_exp()
        return int(mantissa), int(exponent), int(radius), int(radius_exponent)
