"""The search for zeros, where a term is text and so has no monotonic derivatives to rely on."""

import math
from collections.abc import Mapping
from contextlib import suppress

from orbit_oracle.central.profile import ORDERS, Point, Profile, rough_log2
from orbit_oracle.central.provable import formula_of, is_written
from orbit_oracle.central.terms import Term
from orbit_oracle.errors import PrecisionError
from orbit_oracle.numerics.algebras import Formula, Jets, Reals
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.spans import Span
from orbit_oracle.numerics.tails import Tail, Tails

with suppress(ImportError):  # Nothing here is used without it.
    from flint import arb, arb_poly

_NEAREST = Rational(1, 2**48)  # to a pole, a kink or the edge of the domain, as a part of s
_ENOUGH_BITS = 128  # to tell those from a loss of precision
_HIGH_ORDER = 12


class RoughSpot(PrecisionError):
    """Text cannot be shown to be smooth at some radius."""


def profile_of(
    m: Arithmetic,
    terms: tuple[Term, ...],
    order: int = 0,
    marks: Mapping[Rational, Number] | None = None,
) -> Profile:
    return (WrittenProfile if is_written(terms) else Profile)(m, terms, order, marks)


def bounds_beyond(m: Arithmetic, formula: Formula, s: Span, side: int, order: int = 0) -> Tail:
    """A formula, or its derivative by s, from some point of ``s`` on; only there, for side 0."""
    tails = Tails(m, s.power(Rational(1, 2)), side)
    if not order:
        return Tail.of(formula(tails))
    return Tail.of(Jets(tails, tails.variable * tails.variable, 1).derivatives(formula)[1])


class WrittenProfile(Profile):
    """Each sign on an interval comes from running the formula on the whole interval."""

    most_points = 1_200
    most_octaves = 20_000

    def _point(self, s: Rational, exact: bool = False) -> Point:
        try:
            return super()._point(s, exact)
        except Undecided:  # A stride may end outside the domain, beyond the zero that is sought.
            if exact:
                raise
            return Point(s, [], [arb.nan()] * ORDERS)

    def _steady(self, a: Point, b: Point) -> list[bool]:
        low, high = min(a.s, b.s), max(a.s, b.s)
        formula, s = formula_of(self.terms), Span.around(low, high)
        steady, smooth = [False] * ORDERS, True
        if high < 8 * low:
            try:  # A narrow interval is a sign of cancellation, which a high order overcomes.
                order = ORDERS + self.order if 8 * high > 9 * low else _HIGH_ORDER
                steady = self._steady_by_taylor(formula, s.ball, order)
            except Undecided:
                smooth = False
        if not any(steady[:2]) and not a.multiplicity and not b.multiplicity:
            with suppress(Undecided):
                steady[0] = bool(bounds_beyond(self.m, formula, s, 0, self.order).sign)
        if not smooth and not steady[0] and high - low < low * _NEAREST:
            raise RoughSpot(self.kink_at(low).args[0]) if self.m.bits >= _ENOUGH_BITS else Undecided
        return steady

    def _steady_by_taylor(self, formula: Formula, s: Number, order: int) -> list[bool]:
        """Lagrange's form: the series at the middle, with its last coefficient from anywhere.

        The derivatives of that polynomial are Lagrange's forms of the derivatives.
        """
        anywhere, middle = (
            Jets(Reals(self.m, x.sqrt()), x, k).derivatives(formula)
            for x, k in ((s, order), (s.mid(), order - 1))
        )
        terms = enumerate([*middle, anywhere[-1]])
        series, steady = arb_poly([arb(y) / math.factorial(k) for k, y in terms]), []
        for k in range(self.order + ORDERS):
            steady.append(bool(abs(series(arb(0, s.rad()))) > 0 or abs(anywhere[k]) > 0))
            series = series.derivative()
        return steady[self.order :]

    def _clear_beyond(self, point: Point, side: int) -> bool:
        # A rational radius just before the point, so that leading terms can cancel exactly.
        unit = Rational(2) ** (rough_log2(point.s) // 2 - 16)
        r = (math.isqrt(int(point.s / unit**2)) + (side < 0)) * unit
        formula, s = formula_of(self.terms), Span.around(r * r)
        try:
            return bool(bounds_beyond(self.m, formula, s, side, self.order).sign)
        except Undecided:
            return False
