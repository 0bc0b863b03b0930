"""Time and angle along one sweep of the radius, tabulated as far as they are asked for.

With u = ln(s / s_origin), a leg is followed in a variable w >= 0 that leaves smooth integrands:

    between two turning points    u = span sin^2(pi w / 2), up to w = 1
    from one turning point        u = span w^2
    from any other point          u = span w

The logarithm copes with any ratio of radii. Panels are halved until their series converge, which
copes with the long stay near an unstable circular orbit.
"""

import bisect
import copy
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from orbit_oracle.central.motion import Motion
from orbit_oracle.central.profile import SCANNED_OCTAVES, Profile, Zero
from orbit_oracle.errors import PrecisionError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational, is_exact_zero, size_in_bits
from orbit_oracle.numerics.quadrature import Series, exact_point, fit, to_fixed

T = TypeVar("T")

GUARD_BITS = 40  # enough that a million periods need no second pass
_FINEST_FEATURE = Rational(1, 2**20)  # of a user's function, as a width in w
_FARTHEST = 2**24  # in w, on a leg without end
_NEAREST = Rational(1, 2**400)  # in w, to an unstable circular orbit that is never reached


class Sweep(NamedTuple):
    """Time and angle from the origin of a leg."""

    time: Number
    angle: Number


class Panel(NamedTuple):
    low: Rational
    high: Rational
    pace: Series  # dt/dw
    integrals: tuple[Series, Series]
    before: Sweep
    after: Sweep
    turning: bool  # False once the angle has reached its total


class Frame(NamedTuple):
    speed_squared: Profile
    origin: Number
    span: Number
    h: Number


class Leg:
    """From ``origin``, outwards (``side`` = 1) or inwards (-1), to ``end`` or without one.

    It outlives a call, so it has an arithmetic of its own. That one's precision rises until each
    sample is good to ``bits``, however much cancels in the radial speed. Unless it is
    ``timed``, it gives only the total angle, and needs fewer panels.

    Its errors are estimates. A ``ProvedLeg`` replaces ``_fit`` and ``_remainder``, the only two
    steps that are not rigorous.
    """

    proved = False
    spare_bits = 64

    def __init__(
        self,
        like: Arithmetic,
        motion: Motion,
        origin: Zero,
        side: int,
        end: Zero | None,
        apse: bool,
        timed: bool = True,
    ) -> None:
        like.proved &= self.proved
        self.side, self.periodic = side, apse and end is not None and not end.multiple
        self._motion, self._origin, self._end, self._apse = motion, origin, end, apse
        self._timed, self._bits = timed, like.bits + self._guard_bits()
        self._m = type(like)(self._bits + self.spare_bits)  # type: ignore[call-arg]
        self._most_bits = 4 * self._bits + 2048 + 8 * size_in_bits(motion)
        self._frame: Frame | None = None
        self._panels: list[Panel] = []
        self._edges = [Rational(1)] if self.periodic else []  # of panels to come, the next last
        self._totals: dict[int, Number] = {}

    def _guard_bits(self) -> int:
        return GUARD_BITS

    def sweep_to(self, s: Rational) -> Sweep:
        """Time and angle at an exact s on the leg."""
        if s == self._origin.low == self._origin.high:
            return Sweep(0, 0)
        if self.periodic and self._end == Zero(s, s):
            return Sweep(self.total(0), self.total(1))
        with self._m as m:  # type: ignore[attr-defined]
            w = self._precisely(lambda frame: self._variable_at(frame, s))
            while not self._panels or self._panels[-1].high < w:
                self._extend()
            panel = next(panel for panel in self._panels if not panel.high < w)
            x = (2 * w - panel.low - panel.high) / (panel.high - panel.low)
            return self._sweep(panel, *to_fixed(m, x, -panel.pace.places))

    def total(self, index: int) -> Number:
        """The time (0) or the angle (1) of the whole leg, which must be finite."""
        with self._m:  # type: ignore[attr-defined]
            while index not in self._totals:
                self._extend()
        return self._totals[index]

    def outlasts(self, time: Number) -> bool:
        """True if the leg certainly lasts longer than ``time``; if not, ``total(0)`` is known."""
        with self._m:  # type: ignore[attr-defined]
            while not (self._panels and self._panels[-1].after.time > time):
                if 0 in self._totals:
                    return False
                self._extend()
        return True

    def locate(self, time: Number) -> tuple[Number, Number, Number]:
        """The radius, its rate of change and the angle, at a time that the leg has reached."""
        with self._m as m:  # type: ignore[attr-defined]
            panels = self._panels
            index = bisect.bisect(panels, False, key=lambda panel: bool(panel.after.time > time))
            panel = panels[min(index, len(panels) - 1)]
            half, places = (panel.high - panel.low) / 2, panel.pace.places
            x, spread = panel.integrals[0].solve(m, panel.pace, (time - panel.before.time) / half)
            w = panel.low + half * (1 + m.widen(m.dyadic(x, -places), m.dyadic(spread, -places)))
            frame = self._precisely(lambda frame: frame)
            u, slope = self._logarithm_at(frame, w)
            r = m.sqrt(frame.origin * m.exp(u))
            speed = r * slope / (2 * panel.pace.at(m, x, spread))
            return r, speed, self._integral(panel, 1, x, spread)

    def _sweep(self, panel: Panel, x: int, spread: int) -> Sweep:
        return Sweep(*(self._integral(panel, index, x, spread) for index in (0, 1)))

    def _integral(self, panel: Panel, index: int, x: int, spread: int) -> Number:
        if index and is_exact_zero(self._precisely(lambda frame: frame.h)):
            return 0
        if index and not panel.turning:
            return self._totals[1]
        half = (panel.high - panel.low) / 2
        return panel.before[index] + half * panel.integrals[index].at(self._m, x, spread)

    def _precisely(self, compute: Callable[[Frame], T]) -> T:
        m = self._m
        while True:
            try:
                self._frame = self._frame or self._new_frame()
                return compute(self._frame)
            except Undecided:
                if m.bits > self._most_bits:
                    raise PrecisionError(
                        f"the radial speed is still undecided at {m.bits:,} bits"
                    ) from None
                self._frame = None
                m.set_bits(3 * m.bits // 2)

    def _new_frame(self) -> Frame:
        m = self._m
        profile = self._motion.speed_squared(m)
        origin = m.real(profile.solve(self._origin))
        span = m.log(profile.solve(self._end) / origin) if self._end else self.side
        return Frame(profile, origin, span, m.sqrt(self._motion.integrals(m)[1]))

    def _logarithm_at(self, frame: Frame, w: Number) -> tuple[Number, Number]:
        """u and du/dw."""
        if self.periodic:
            pi = self._m.pi
            sine, cosine = self._m.sin_cos(pi * w / 2)
            return frame.span * sine * sine, frame.span * pi * sine * cosine
        return (
            (frame.span * w * w, 2 * frame.span * w) if self._apse else (frame.span * w, frame.span)
        )

    def _variable_at(self, frame: Frame, s: Rational) -> Number:
        m = self._m
        part = m.log(s / frame.origin) / frame.span
        if self.periodic:
            return self._sharp(2 * m.atan2(m.sqrt(part), m.sqrt(1 - part)) / m.pi)
        return self._sharp(m.sqrt(part) if self._apse else part)

    def _sharp(self, x: Number) -> Number:
        mantissa, exponent, radius, radius_exponent = self._m.ball(x)
        known = exponent + mantissa.bit_length() - radius_exponent - radius.bit_length()
        if radius and (not mantissa or known < self._bits + 4):
            raise Undecided
        return x

    def _turns_at(self, w: Rational) -> bool:
        return (self._apse and w == 0) or (self.periodic and w == 1)

    def _rates(self, frame: Frame, w: Rational) -> tuple[Number, Number]:
        """dt/dw and dtheta/dw. One that is not needed is replaced by the other."""
        m = self._m
        u, slope = self._logarithm_at(frame, exact_point(m, w))
        s = frame.origin * m.exp(u)
        if self._turns_at(w):  # Both du/dw and the speed vanish, and this is their limit.
            bend = frame.span * (m.pi**2 / (-4 if w else 4) if self.periodic else 1)
            square = bend / frame.speed_squared.at(s, 1)[1]
        else:
            square = s * slope * slope / (4 * frame.speed_squared.at(s)[0])
        if square < 0:
            raise PrecisionError("the potential has a barrier too narrow for its edge to be found")
        pace = self._sharp(m.sqrt(square))
        if is_exact_zero(frame.h) or 1 in self._totals:
            return pace, pace
        turning = self._sharp(pace * frame.h / s)
        return pace if self._timed else turning, turning

    def _extend(self) -> None:
        """Add one panel."""
        if len(self._panels) >= (most := max(400, 400_000 // self._bits)):
            raise PrecisionError(
                f"the orbit's integrals need more than {most:,} panels at {self._bits:,} bits"
            )
        m, edges = self._m, self._edges
        last = self._panels[-1] if self._panels else None
        low, before = (last.high, last.after) if last else (Rational(0), Sweep(0, 0))
        while edges and edges[-1] <= low:
            edges.pop()
        if not edges:
            edges.append(self._next_edge(low))
        while not (rates := self._fit(low, edges[-1])):
            self._require_smooth(low, edges[-1])
            edges.append((low + edges[-1]) / 2)
        integrals = rates[0].integral(), rates[1].integral()
        panel = Panel(low, edges[-1], rates[0], integrals, before, before, 1 not in self._totals)
        panel = panel._replace(after=self._sweep(panel, 1 << rates[0].places, 0))
        totals = {
            index: m.widen(m.real(panel.after[index]), rest)
            for index in (0, 1)
            if (rest := self._remainder(panel, rates[index], index)) is not None
        }
        self._panels.append(panel)
        self._totals = totals | self._totals

    def _next_edge(self, low: Rational) -> Rational:
        if not self._end:
            if low >= _FARTHEST:
                raise PrecisionError("the orbit goes on beyond any radius that can be reached")
            return max(2 * low, Rational(1))
        if self._end.obstacle:
            if low == 1:
                raise copy.copy(self._end.obstacle)
            return Rational(1)
        if 1 - low < _NEAREST:  # An unstable circular orbit, at w = 1, is neared for ever.
            raise PrecisionError("the orbit is by then too near an unstable circular orbit")
        return (low + 1) / 2

    def _fit(self, low: Rational, high: Rational) -> tuple[Series, Series] | None:
        """Both rates on a panel; None if it must be split."""
        frame = self._precisely(lambda frame: frame)
        if frame.speed_squared.sampled:
            ends = (self._scanned_point(frame, w) for w in (low, high))
            if len(frame.speed_squared.landmarks(*ends)) > 1:
                return None

        def rates(w: Rational) -> tuple[Number, Number]:
            return self._precisely(lambda frame: self._rates(frame, w))

        return fit(self._m, rates, low, high, self._bits, level=self._timed)

    def _scanned_point(self, frame: Frame, w: Rational) -> Rational:
        """About s at w, or the end of the range that is scanned for narrow features."""
        m, most = self._m, SCANNED_OCTAVES * Rational(7, 10)
        u = self._logarithm_at(frame, exact_point(m, w))[0]
        mantissa, exponent, _, _ = m.ball(
            frame.origin * m.exp(self.side * most if self.side * u > most else u)
        )
        return mantissa * Rational(2) ** exponent

    def _remainder(self, panel: Panel, rate: Series, index: int) -> Number:
        """An estimate of an integral beyond this panel, once that is negligible; else None."""
        m, one = self._m, 1 << rate.places
        if self._end:
            return m.real(0) if self.periodic and panel.high == 1 else None
        first, last = abs(rate.sum_at(-one)), abs(rate.sum_at(one)) + rate.error
        # A rate that halves in each such width from here on adds up to less than this.
        rest = m.dyadic(2 * last, rate.exponent) * (panel.high - panel.low)
        negligible = rest < m.dyadic(1, -self._bits) * panel.after[index]
        return rest if 2 * last < first and negligible else None

    def _require_smooth(self, low: Rational, high: Rational) -> None:
        """Tell a kink, which is refused, from a slow passage, which only needs narrow panels."""
        m = self._m

        def speed_squared(frame: Frame, w: Rational) -> tuple[Number, Number]:
            s = frame.origin * m.exp(self._logarithm_at(frame, exact_point(m, w))[0])
            value = m.real(0) if self._turns_at(w) else self._sharp(frame.speed_squared.at(s)[0])
            return value, value

        if high - low > _FINEST_FEATURE:
            return
        frame = self._precisely(lambda frame: frame)
        if high - low < Rational(1, 2**self._most_bits) or (
            frame.speed_squared.sampled
            and not fit(
                m,
                lambda w: self._precisely(lambda f: speed_squared(f, w)),
                low,
                high,
                self._bits,
                level=False,
            )
        ):
            u = self._logarithm_at(frame, m.real(low))[0]
            raise frame.speed_squared.kink_at(frame.origin * m.exp(u))
