"""A Chebyshev series in y = cos(phi), as a function of the angle phi = pi (x + 1) / 2.

Between two turning points, this needs about half the terms of a series in x itself.
"""

import cmath
import math
from contextlib import suppress

from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.quadrature import Series

with suppress(ImportError):  # Nothing here is used without it.
    from flint import acb, acb_poly, arb, ctx


class CosineSeries(Series):
    """The sum of c_k cos(k phi). As y stays in [-1, 1], the error holds for every real x.

    Its slope is at most pi / 2 times the sum of k |c_k|, so ``steepest`` holds too.
    """

    def __init__(
        self, coefficients: list[int], exponent: int, error: int, places: int, degree: int
    ) -> None:
        super().__init__(coefficients, exponent, error, places, degree)
        self._polynomial = acb_poly(coefficients)

    def integral(self) -> Series:
        """From -1 to x: a way shorter than 3. Each coefficient is rounded by less than 2."""
        with ctx.workprec(self.places + 16):
            scale = 2 / arb.pi()
            sines = [_whole(scale * c / k) for k, c in enumerate(self.coefficients) if k]
        error = 3 * self.error + 2 * len(sines)
        terms = [self.coefficients[0], *sines]
        return _SineSeries(terms, self.exponent, error, self.places, self.degree)

    def sum_at(self, x: int) -> int:
        return self._on_circle(x, "real")

    def _on_circle(self, x: int, part: str) -> int:
        """A part of the sum of c_k exp(i k phi). A complex ball may lose a bit for each k."""
        with ctx.workprec(self.places + len(self.coefficients) + 32):
            turns = arb((x + (1 << self.places), -1 - self.places))
            return _whole(getattr(self._polynomial(acb(turns).exp_pi_i()), part))

    def _float_on_circle(self, x: float) -> complex:
        z, total = cmath.rect(1, math.pi * (x + 1) / 2), 0j
        for c in reversed(self._floats):
            total = total * z + c
        return total

    def _float_at(self, x: float) -> float:
        return self._float_on_circle(x).real


class _SineSeries(CosineSeries):
    """c_0 (x + 1), and the sum of c_k sin(k phi)."""

    def __init__(
        self, coefficients: list[int], exponent: int, error: int, places: int, degree: int
    ) -> None:
        super().__init__(coefficients, exponent, error + 1, places, degree)
        self.steepest += abs(coefficients[0])

    def sum_at(self, x: int) -> int:
        steady = self.coefficients[0] + (self.coefficients[0] * x >> self.places)
        return steady if abs(x) == 1 << self.places else steady + self._on_circle(x, "imag")

    def _float_at(self, x: float) -> float:
        return self._floats[0] * (x + 1) + self._float_on_circle(x).imag


def _whole(x: "arb") -> int:
    """An integer less than 2 from x."""
    if not x.rad() < 1:
        raise Undecided
    return int(x.mid().floor().unique_fmpz())
