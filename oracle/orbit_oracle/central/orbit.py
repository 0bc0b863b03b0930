"""The state at any time, in any central potential."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from orbit_oracle.catalog import closed_form
from orbit_oracle.central.legs import GUARD_BITS, Leg, Sweep
from orbit_oracle.central.motion import (
    LONGEST_COVERED,
    POTENTIAL,
    Motion,
    Range,
    costly_cap,
    has_vague_zero,
    tie_bits,
    without_vague_zeros,
)
from orbit_oracle.central.profile import Zero
from orbit_oracle.central.provable import provable, unless_unproved
from orbit_oracle.central.proved_legs import leg_from_apse, new_leg
from orbit_oracle.central.terms import total
from orbit_oracle.errors import Collision, DomainError
from orbit_oracle.kepler.propagation import State
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.domains import POSITION, REAL, VECTOR
from orbit_oracle.numerics.exact import Number, Rational, is_exact_zero, ratio, size_in_bits
from orbit_oracle.numerics.inputs import Real, Vector, refuse, show
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import Components, combine, dot
from orbit_oracle.potentials import Potential

_KEPT_TABLES = 8
_FAR = 2**64  # as a ratio of s


class _FarApse(Exception):
    """The orbit leaves the part of its range that is near the start."""


class _Ended(Exception):
    """The orbit does not last until the time asked for. Unless ``certain``, it ends about then."""

    def __init__(self, side: int, certain: bool) -> None:
        self.side, self.certain = side, certain


class CentralOrbit:
    """The orbit through position ``r`` and velocity ``v`` at t = 0, in 2 or 3 dimensions.

    The first ``state`` tabulates the orbit, and later calls look it up.

    >>> import orbit_oracle as oo
    >>> orbit = oo.CentralOrbit(oo.potentials.Yukawa(1, 5), (1, 0), (0, "1.1"))
    >>> orbit.state(100, digits=12).r
    (Value('-0.295401002883'), Value('0.956600876777'))
    """

    def __init__(self, potential: Potential | str, r: Vector, v: Vector) -> None:
        V: Potential = POTENTIAL.parse("potential", potential)
        self._r, self._v = POSITION.parse("r", r), VECTOR.parse("v", v)
        if len(self._r) != len(self._v):
            raise refuse("v", self._v, f"a vector of {len(self._r)} components, as r is")
        self._potential = V
        self._estimated = _Orbit(V, self._r, self._v)
        exact = provable(V, None)
        self._proved = exact and _Orbit(exact, self._r, self._v)

    def __reduce__(self) -> tuple[Any, ...]:
        vectors = (tuple(map(_portable, vector)) for vector in (self._r, self._v))
        return CentralOrbit, (self._potential, *vectors)

    def __repr__(self) -> str:
        return f"CentralOrbit({self._potential!r}, {show(self._r)}, {show(self._v)})"

    def state(self, t: Real, *, digits: int = 30, engine: Engine = None) -> State:
        """Position and velocity at the time t, which may be negative.

        Raises ``Collision`` if the orbit has reached the centre by then. A radial orbit passes
        through a centre where V is finite.
        """
        time = REAL.parse("t", t)
        if not time or not self._potential._terms:
            free = combine(1, self._r, time, self._v)
            return evaluate(lambda _: State(free, self._v), (), digits, engine)
        if self._proved and engine in (None, "arb"):
            with unless_unproved():
                return self._proved.state(time, digits, engine)
        return self._estimated.state(time, digits, engine)


class _Orbit:
    """The tables of one orbit: proved ones in a ``Provable`` potential, and else estimates."""

    def __init__(self, V: Potential, r: Components, v: Components) -> None:
        s, v2, sigma = dot(r, r), dot(v, v), dot(r, v)
        h2 = s * v2 - sigma**2
        self._r, self._v, self._s, self._sigma, self._h2 = r, v, s, sigma, h2
        self._across = combine(s, v, -sigma, r)  # of length h |r|
        self._motion = Motion(
            V, lambda m: (v2 / 2 + total(m, V._terms, s)[0], h2), s, {s: sigma**2 / s}, (V, r, v)
        )
        self._ranges: dict[Engine, list[Range]] = {}
        self._tables: dict[tuple[type, int, Range], _Table] = {}

    def state(self, t: Rational, digits: int, engine: Engine) -> State:
        *near, whole = self._extents(engine, digits)
        for extent in near:
            with suppress(_FarApse):
                return self._state_within(extent, t, digits, engine)
        return self._state_within(whole, t, digits, engine)

    def _state_within(self, extent: Range, t: Rational, digits: int, engine: Engine) -> State:
        cap = costly_cap((self._motion, t), digits)
        try:
            state: State = evaluate(self._state, (extent, t, cap), digits, engine, cap)
        except _Ended as ended:
            side, certain = ended.side, ended.certain
        else:
            if has_vague_zero(state) and decide(self._is_ordinary, (t,), engine):
                return state
            return without_vague_zeros(state)

        def end_time(m: Arithmetic) -> Number:
            m.proved &= certain
            return self._table(m, extent).end_time(m, t)

        end: Value = without_vague_zeros(evaluate(end_time, (), digits, engine, cap))
        if side < 0:
            raise Collision(end)
        raise DomainError(f"t = {show(t)}, but the orbit reaches infinity at t = {end}")

    def _extents(self, engine: Engine, digits: int) -> list[Range]:
        """The range of the orbit; and before it, the part near the start, if an apse is far off."""
        if isinstance(engine, str | None) and engine in self._ranges:
            return self._ranges[engine]
        extents = [whole := self._motion.survey(engine, digits)[1]]
        if whole.kind != "circular":
            cap = 2 * tie_bits(self._motion, digits)
            inner, outer = decide(self._short_of_far_apses, (whole,), engine, cap)
            if (inner, outer) != (whole.inner, whole.outer):
                extents.insert(0, whole._replace(inner=inner, outer=outer))
        if whole.proved or whole.kind != "circular":  # More digits may tell it from a circle.
            self._ranges[engine] = extents
        return extents

    def _short_of_far_apses(self, m: Arithmetic, extent: Range) -> list[Zero | None]:
        """A clock that starts at a far apse may lose every digit of a time near the start."""
        ends = [extent.inner, extent.outer]
        for index, end in enumerate(ends):
            if not end or end.multiple:
                continue
            if self._s / _FAR < end.low and end.high < self._s * _FAR:
                break  # The clock starts here.
            mantissa, exponent, _, _ = m.ball(m.real(self._motion.speed_squared(m).solve(end)))
            s = Rational(2) ** (exponent + mantissa.bit_length() + (-3 if index else 2))
            if self._s / _FAR < s < self._s * _FAR:
                break
            ends[index] = Zero(s, s, True, _FarApse())
        return ends

    def _is_ordinary(self, m: Arithmetic, t: Rational) -> bool:
        """Whether nothing here could make a component too small for the cap, yet not zero."""
        s, faint = m.real(self._s), dot(self._v, self._v) / 2**128
        pulls = (total(m, [term], s, 1)[1] for term in self._motion.potential._terms)
        short = size_in_bits((self._motion, t)) <= LONGEST_COVERED
        return short and all(abs(s * pull) > faint for pull in pulls)

    def _table(self, m: Arithmetic, extent: Range) -> "_Table":
        key = type(m), m.bits, extent
        table = self._tables.pop(key, None) or _Table(m, self._motion, extent, self._sigma)
        m.proved &= extent.proved and table.legs[1].proved
        self._tables[key] = table
        if len(self._tables) > _KEPT_TABLES:
            del self._tables[next(iter(self._tables))]
        return table

    def _state(self, m: Arithmetic, extent: Range, t: Rational, cap: int) -> State:
        table = None if extent.kind == "circular" else self._table(m, extent)
        # A longer t may differ from the time of a collision by less than the cap can tell.
        at_cap = m.bits >= cap and size_in_bits((self._motion, t)) <= LONGEST_COVERED
        with m.precision(m.bits + GUARD_BITS):
            polar = table.polar(m, t, at_cap) if table else self._on_circle(m, t, extent.proved)
            r, speed, angle = polar
            start = m.sqrt(self._s)
            if not self._h2:
                return State(*(tuple([x * y / start for y in self._r]) for x in (r, speed)))
            h = m.sqrt(self._h2)
            sine, cosine = m.sin_cos(angle)
            along, across, turning = 1 / start, 1 / (h * start), h / r
            return State(
                combine(r * cosine * along, self._r, r * sine * across, self._across),
                combine(
                    (speed * cosine - turning * sine) * along,
                    self._r,
                    (speed * sine + turning * cosine) * across,
                    self._across,
                ),
            )

    def _on_circle(self, m: Arithmetic, t: Rational, proved: bool) -> tuple[Number, Number, Number]:
        r, angle = m.sqrt(self._s), m.sqrt(self._h2) * t / self._s
        if proved:
            return r, 0, angle
        with m.precision(2 * m.bits + size_in_bits(t)):
            _, slope, bend = self._motion.speed_squared(m).at(self._s, 2)
        if is_exact_zero(slope):
            return r, 0, angle
        # The forces balance only to within their error. For x = dr / r, x'' = slope + rate^2 x.
        m.proved = False
        push, rate2 = m.bound(m.real(slope)), m.real(2 * self._s * bend)
        growth = 1 if rate2 < 0 else m.exp(m.sqrt(m.bound(rate2)) * abs(t))
        drift = 2 * push * t * t * growth
        if not drift < m.dyadic(1, -m.bits // 2):
            raise Undecided
        return (
            m.widen(m.real(r), r * drift),
            m.widen(m.real(0), r * drift / t),
            m.widen(m.real(angle), angle * drift),
        )


class _Table:
    """An orbit's legs at one precision. Its clock reads 0 at an apse, or else at the start."""

    def __init__(self, m: Arithmetic, motion: Motion, extent: Range, sigma: Rational) -> None:
        self.crosses_centre = extent.inner is None and motion.crosses_centre(m)
        self.leg = leg_from_apse(m, motion, extent)
        self.start = Sweep(0, 0)
        if self.leg:  # The orbit is symmetric about the apse.
            self.legs = {-1: self.leg, 1: self.leg}
            sweep = self.leg.sweep_to(motion.start)
            with m.precision(m.bits + 2 * GUARD_BITS):
                self.start = (
                    Sweep(-sweep.time, -sweep.angle) if sigma * self.leg.side < 0 else sweep
                )
        else:
            here, forwards = Zero(motion.start, motion.start), 1 if sigma > 0 else -1
            self.legs = {
                side * forwards: new_leg(m, motion, here, side, end, apse=False)
                for side, end in ((-1, extent.inner), (1, extent.outer))
            }

    def end_time(self, m: Arithmetic, t: Rational) -> Number:
        """When the orbit ends, on the way to t."""
        way = 1 if t > 0 else -1
        leg = self.legs[way]
        if leg.side < 0 and self.crosses_centre:
            return way * (2 * leg.total(0) + self.legs[-way].total(0))
        return way * leg.total(0) - self.start.time

    def polar(self, m: Arithmetic, t: Rational, at_cap: bool) -> tuple[Number, Number, Number]:
        """The radius (negative beyond the centre), its rate, and the angle from the start."""
        clock, turned, flip, mirror = m.real(self.start.time + t), -self.start.angle, 1, 1
        way, leg = self._heading(m, clock)
        if leg.periodic or (leg.side < 0 and self.crosses_centre):
            if self.leg and not leg.outlasts(way * clock):
                periods = m.nearest_integer(clock / (2 * leg.total(0)))
                clock -= 2 * periods * leg.total(0)
                if leg.periodic:
                    turned += 2 * periods * leg.total(1)
                elif periods % 2:
                    flip = -1
            elif not leg.outlasts(way * clock):  # The way out mirrors the way in.
                clock, flip, mirror = 2 * way * leg.total(0) - clock, -1, -1
            way, leg = self._heading(m, clock)
        if not leg.outlasts(way * clock) and not leg.periodic:
            if leg.side < 0 and self.crosses_centre:
                raise Undecided
            late = way * clock - leg.total(0)
            if late > 0:
                raise _Ended(leg.side, certain=True)
            if at_cap and not late < 0 and abs(late) < abs(t) * m.dyadic(1, -m.bits // 2):
                raise _Ended(leg.side, certain=False)
            raise Undecided
        r, speed, angle = leg.locate(way * clock)
        return flip * r, flip * mirror * way * speed, turned + way * angle

    def _heading(self, m: Arithmetic, clock: Number) -> tuple[int, Leg]:
        way = -1 if m.midpoint(clock) < 0 else 1
        return way, self.legs[way]


def _portable(x: Rational) -> Any:
    return Fraction(*ratio(x))


@closed_form(
    "t = int dr / sqrt(2 (energy - V) - h^2 / r^2) and theta = int (h / r^2) dt, inverted",
    where="the orbit must not reach a singular centre",
    potential=POTENTIAL,
    r0=POSITION,
    v0=VECTOR,
    dt=REAL,
)
def propagate_central(
    potential: Potential | str,
    r0: Vector,
    v0: Vector,
    dt: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> State:
    """The state a time dt later, or earlier, in any potential.

    For many times on one orbit, ``CentralOrbit`` is far faster.

    >>> propagate_central("harmonic:k=1", (1, 0), (0, 2), 1, digits=10).r
    (Value('0.5403023059'), Value('1.682941970'))
    """
    return CentralOrbit(potential, r0, v0).state(dt, digits=digits, engine=engine)
