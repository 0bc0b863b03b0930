"""Legs whose time and angle are proved.

With G = (dr/dt)**2 and u = ln(s / s_origin), the rates along a leg are

    dt/dw = r |du/dw| / 2 sqrt(G)        dtheta/dw = (h / r**2) dt/dw

So each is 1 / sqrt(Q), for Q = H(u) / D(u). Here H = 4 G / r**2 for the time, and 4 G r**2 / h**2
for the angle, and D = (du/dw)**2 is a polynomial in u:

    between two turning points    pi**2 u (span - u)
    from one turning point        4 span u
    from any other point          span**2

``proved_series`` asks for a bound on Q in an ellipse around a panel of w. A rectangle in u is found
that holds the image of the ellipse, and ``continuation`` proves H analytic there, and bounds it.
Each zero of D is simple, and is a turning point, where H is 0 too. So Q is analytic in the
rectangle, and is largest on its edge, where D is bounded below by the distance to its zeros.

The origin, the span and the energy are balls around the true ones. All of this is an argument about
the true orbit, whose every sample and bound those balls enclose. It also shows that G > 0 all along
each panel, so a leg cannot pass a turning point, whatever the search for them found.
"""

from collections.abc import Sequence
from contextlib import suppress

from orbit_oracle.central.legs import Frame, Leg, Panel
from orbit_oracle.central.motion import Motion, Range
from orbit_oracle.central.profile import Zero
from orbit_oracle.central.provable import Provable, Written, formula_of
from orbit_oracle.central.terms import Screened
from orbit_oracle.central.written_profile import bounds_beyond
from orbit_oracle.errors import PrecisionError
from orbit_oracle.numerics.algebras import Algebra, Formula, Reals
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.continuation import ceiling
from orbit_oracle.numerics.cosine_series import CosineSeries
from orbit_oracle.numerics.exact import Number, Rational, is_exact_zero
from orbit_oracle.numerics.proved_series import Integrands, proved_fit
from orbit_oracle.numerics.quadrature import Series, exact_point
from orbit_oracle.numerics.spans import Span
from orbit_oracle.numerics.tails import Tail

with suppress(ImportError):  # Nothing here is used without it.
    from flint import arb

_MOST_OVERDUE = 24  # panels for which an integral looks complete, and is not proved to be


def new_leg(
    m: Arithmetic,
    motion: Motion,
    origin: Zero,
    side: int,
    end: Zero | None,
    apse: bool,
    timed: bool = True,
) -> Leg:
    """A proved leg where the potential allows one, and else an estimated one."""
    kind = ProvedLeg if isinstance(motion.potential, Provable) else Leg
    return kind(m, motion, origin, side, end, apse, timed)


def leg_from_apse(m: Arithmetic, motion: Motion, extent: Range) -> Leg | None:
    """The leg from the inner turning point, or else the outer; None if there is neither."""
    for side, origin, end in (1, extent.inner, extent.outer), (-1, extent.outer, extent.inner):
        if origin and not origin.multiple:
            return new_leg(m, motion, origin, side, end, apse=True)
    return None


class ProvedLeg(Leg):
    proved = True
    spare_bits = 96
    _overdue = 0

    def _guard_bits(self) -> int:
        """Fewer than for an estimate, whose error is padded; and fewer still with no periods."""
        return 32 if self.periodic or (self._apse and self.side < 0) else 16

    def _next_edge(self, low: Rational) -> Rational:
        if self._apse and not self._end and 2 <= low < 6:  # Wider panels would mostly fail.
            return low * Rational(5, 4)
        return super()._next_edge(low)

    def _fit(self, low: Rational, high: Rational) -> tuple[Series, Series] | None:
        return self._precisely(lambda frame: self._proved_fit(frame, low, high))

    def _proved_fit(
        self, frame: Frame, low: Rational, high: Rational
    ) -> tuple[Series, Series] | None:
        m, h, first = self._m, frame.h, frame.origin.sqrt()
        stand_in = self._sum_of_powers(frame, low)
        speed_squared, doubt = stand_in or (formula_of(frame.speed_squared.terms), 0)
        middle, half = (exact_point(m, (high + sign * low) / 2) for sign in (1, -1))
        # A whole leg between turning points is fitted in x = cos(pi w), as u = span (1 - x) / 2.
        whole, radius = self.periodic and high - low == 1, arb(frame.span) / 2
        # As in ``_rates``: the time (0), the angle (1), or both.
        rates = [0] if is_exact_zero(h) or 1 in self._totals else [0, 1] if self._timed else [1]

        def samples(x: Number) -> Sequence[Number]:
            if type(x) is int and not stand_in:
                return self._rates(frame, high if (x > 0) != whole else low)[: len(rates)]
            if whole:
                u, slope = radius * (1 - x), radius * arb.pi() * (1 - x * x).sqrt()
            else:
                u, slope = self._logarithm_at(frame, middle + half * x)
            r = first * (u / 2).exp()
            pace = r * abs(slope) * arb(speed_squared(Reals(m, r))).rsqrt() / 2
            if not pace > 0:
                raise Undecided
            return [pace * h / (r * r) if rate else pace for rate in rates]

        def bound(index: int, rho: Number, useful: Number) -> Number:
            def numerator(a: Algebra) -> Number:
                r_squared = a.power(a.variable, 2 if rates[index] else -2)
                return r_squared * speed_squared(a) * (4 / (h * h) if rates[index] else 4)

            across, up = (rho + 1 / rho) / 2, (rho - 1 / rho) / 2
            if whole:
                u = Span.around(radius * (1 - across), radius * (1 + across))
                return self._ceiling(frame, numerator, u, (radius * up).abs_upper(), useful)
            w = Span.around(middle - half * across, middle + half * across)
            u, height = self._image(frame, w, half * up)
            if stand_in and self._apse and not u.sign:  # It is not 0 at the turning point.
                return None
            return self._ceiling(frame, numerator, u, height, useful)

        totals = [self._panels[-1].after[rate] / half for rate in rates] if self._panels else []
        most = max(self._bits * (10 if whole else 5) // 4, 256 if whole else 160)
        integrands = Integrands(samples, bound, totals, doubt)
        series = proved_fit(integrands, self._bits, most, CosineSeries if whole else Series)
        return (series[0], series[-1]) if series else None

    def _sum_of_powers(self, frame: Frame, low: Rational) -> tuple[Formula, Number] | None:
        """A stand-in for G from ``low`` on, and a bound on its relative error, if that is tiny.

        What is left out, such as exp(-r), may be huge off the real axis. The proof is then about
        the stand-in's rates, which are off by the same relative error at most.
        """
        terms = frame.speed_squared.terms
        if self._end or not low or not any(isinstance(x, Screened | Written) for x in terms):
            return None
        with suppress(Undecided):
            r, tail = self._beyond(frame, low)
            powers, error = tail.as_powers()
            least = tail.over(tail.growth).low
            if least > 0 and error < least * self._m.dyadic(1, -self._bits - 8):
                sizes = [(c * r ** (-self.side * a), self.side * a) for a, c in powers]
                return lambda a: sum(a.power(a.variable, p) * c for c, p in sizes), error / least
        return None

    def _beyond(self, frame: Frame, w: Rational) -> tuple[Number, Tail]:
        """A radius R a little before w, and bounds on G from there on, for r = R x**side.

        A panel reaches back by up to 2**-11 of half its width. None that starts at w > 0 is wider
        than w, so R comes before all that is asked of it.
        """
        m = self._m
        u = self._logarithm_at(frame, exact_point(m, w * Rational(2047, 2048)))[0]
        s = frame.origin * u.exp()
        formula = formula_of(frame.speed_squared.terms)
        return s.sqrt(), bounds_beyond(m, formula, Span.around(s), self.side)

    def _image(self, frame: Frame, x: Span, y: Number) -> tuple[Span, Number]:
        """The range of u's real part, and a bound on its imaginary part, for w in x + i[-y, y]."""
        if self.periodic:  # u / span = (1 - cos(pi w)) / 2
            sine, cosine = x.ball.sin_cos_pi()
            sinh, cosh = (arb.pi() * y).sinh_cosh()
            of_cosine = Span.around(cosine).times(Span.around(1, cosh))
            real = Span.around(*((1 - end) / 2 for end in of_cosine))
            imaginary = abs(sine) * sinh / 2
        elif self._apse:  # w**2
            farthest = max(map(abs, x))
            nearest = x.low if x.low > 0 else 0
            real = Span.around(nearest * nearest - y * y, farthest * farthest)
            imaginary = 2 * farthest * y
        else:
            real, imaginary = x, y
        return real.times(Span.around(frame.span)), (imaginary * frame.span).abs_upper()

    def _ceiling(
        self, frame: Frame, numerator: Formula, u: Span, height: Number, useful: Number
    ) -> Number:
        """A bound on Q in a rectangle, or None."""
        if self._apse and not u.sign and height < Rational(1, 2**12):
            # D is tiny all over a tiny rectangle, but not on the edge of a larger one around it.
            margin = arb(Rational(1, 64))
            wider = u.plus(Span.around(-margin, margin))
            if (bound := self._ceiling(frame, numerator, wider, margin, useful)) is not None:
                return bound

        def distance(zero: Number) -> Number:
            """At most that from a real point to the edge."""
            return min(height, (zero - u.low).abs_lower(), (zero - u.high).abs_lower())

        span = arb(frame.span)
        if self.periodic:
            least = arb.pi() ** 2 * distance(0) * distance(span)
        else:
            least = 4 * abs(span) * distance(0) if self._apse else span * span
        if not least > 0:
            return None
        log_r = u.plus(Span.around(frame.origin.log())).times(Span.around(Rational(1, 2)))
        bound = ceiling(self._m, numerator, log_r, height / 2, useful * least)
        return None if bound is None else bound / least

    def _remainder(self, panel: Panel, rate: Series, index: int) -> Number:
        """A bound on an integral beyond this panel, once that is negligible; else None."""
        estimate = super()._remainder(panel, rate, index)
        if self._end or estimate is None:
            return estimate
        if index in self._totals or (index and not self._turns()) or not (index or self._timed):
            return None
        with suppress(Undecided):
            for rest in self._tail_bounds(panel, index):
                if rest < self._m.dyadic(1, 8 - self._bits) * panel.after[index]:
                    return rest
        self._overdue += 1
        if self._overdue > _MOST_OVERDUE and not (index and self._timed):
            raise PrecisionError("the end of the orbit's integrals cannot be bounded")
        return None

    def _turns(self) -> bool:
        return not is_exact_zero(self._precisely(lambda frame: frame.h))

    def _tail_bounds(self, panel: Panel, index: int) -> list[Number]:
        """Let r = R x**side and G >= c x**a for x >= 1. Then |dr| = R x**side dx / x, and

            t <= R / sqrt(c) (a/2 - side)        theta <= h / R sqrt(c) (a/2 + side)

        where the last factor is positive.
        """
        frame = self._precisely(lambda frame: frame)
        r, tail = self._beyond(frame, panel.high)
        size, side = (frame.h / r, -self.side) if index else (r, self.side)
        return [
            size / (c.sqrt() * (Rational(a.numerator, 2 * a.denominator) - side))
            for (a, b), c in tail.floors()
            if b >= 0 and a > 2 * side
        ]
