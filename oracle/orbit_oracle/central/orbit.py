"""The state at any time, in any central potential."""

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
    settled_sign,
    without_vague_zeros,
)
from orbit_oracle.central.profile import Zero
from orbit_oracle.central.terms import total
from orbit_oracle.errors import Collision, DomainError
from orbit_oracle.kepler.propagation import State
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.domains import POSITION, REAL, VECTOR
from orbit_oracle.numerics.exact import Number, Rational, is_exact_zero, ratio, size_in_bits
from orbit_oracle.numerics.inputs import Real, Vector, refuse, show
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import combine, dot
from orbit_oracle.potentials import Potential

_KEPT_TABLES = 8


class _Ended(Exception):
    """The orbit does not last until the time asked for."""

    def __init__(self, side: int) -> None:
        self.side = side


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
        s, v2, sigma = dot(self._r, self._r), dot(self._v, self._v), dot(self._r, self._v)
        self._s, self._sigma, self._h2 = s, sigma, s * v2 - sigma**2
        self._across = combine(s, self._v, -sigma, self._r)  # of length h |r|
        h2 = self._h2
        self._motion = Motion(
            V,
            lambda m: (v2 / 2 + total(m, V._terms, s)[0], h2),
            s,
            {s: sigma**2 / s},
            (V, self._r, self._v),
        )
        self._ranges: dict[Engine, Range] = {}
        self._tables: dict[tuple[type, int], _Table] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        vectors = (tuple(map(_portable, vector)) for vector in (self._r, self._v))
        return CentralOrbit, (self._motion.potential, *vectors)

    def __repr__(self) -> str:
        return f"CentralOrbit({self._motion.potential!r}, {show(self._r)}, {show(self._v)})"

    def state(self, t: Real, *, digits: int = 30, engine: Engine = None) -> State:
        """Position and velocity at the time t, which may be negative.

        Raises ``Collision`` if the orbit has reached the centre by then. A radial orbit passes
        through a centre where V is finite.
        """
        time = REAL.parse("t", t)
        if not time or not self._motion.potential._terms:
            free = combine(1, self._r, time, self._v)
            return evaluate(lambda _: State(free, self._v), (), digits, engine)
        cap = costly_cap((self._motion, time), digits)
        extent = self._range(engine, digits)
        try:
            state: State = evaluate(self._state, (extent, time, cap), digits, engine, cap)
        except _Ended as ended:
            side = ended.side
        else:
            if has_vague_zero(state) and decide(self._is_ordinary, (time,), engine):
                return state
            return without_vague_zeros(state)
        end: Value = without_vague_zeros(
            evaluate(lambda m: self._table(m, extent).end_time(m, time), (), digits, engine, cap)
        )
        if side < 0:
            raise Collision(end)
        raise DomainError(f"t = {show(time)}, but the orbit reaches infinity at t = {end}")

    def _range(self, engine: Engine, digits: int) -> Range:
        if isinstance(engine, str | None) and engine in self._ranges:
            return self._ranges[engine]
        extent = self._motion.survey(engine, digits)[1]
        if extent.proved or extent.kind != "circular":  # More digits may tell it from a circle.
            self._ranges[engine] = extent
        return extent

    def _is_ordinary(self, m: Arithmetic, t: Rational) -> bool:
        """Whether nothing here could make a component too small for the cap, yet not zero."""
        s, faint = m.real(self._s), dot(self._v, self._v) / 2**128
        pulls = (total(m, [term], s, 1)[1] for term in self._motion.potential._terms)
        short = size_in_bits((self._motion, t)) <= LONGEST_COVERED
        return short and all(abs(s * pull) > faint for pull in pulls)

    def _table(self, m: Arithmetic, extent: Range) -> "_Table":
        m.proved = False
        key = type(m), m.bits
        table = self._tables.pop(key, None) or _Table(m, self._motion, extent, self._sigma)
        self._tables[key] = table
        if len(self._tables) > _KEPT_TABLES:
            del self._tables[next(iter(self._tables))]
        return table

    def _state(self, m: Arithmetic, extent: Range, t: Rational, cap: int) -> State:
        table = None if extent.kind == "circular" else self._table(m, extent)
        at_cap = m.bits >= cap
        with m.precision(m.bits + GUARD_BITS):
            r, speed, angle = table.polar(m, t, at_cap) if table else self._on_circle(m, t)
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

    def _on_circle(self, m: Arithmetic, t: Rational) -> tuple[Number, Number, Number]:
        r, angle = m.sqrt(self._s), m.sqrt(self._h2) * t / self._s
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
        self.leg = Leg.from_apse(m, motion, extent)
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
                side * forwards: Leg(m, motion, here, side, end, apse=False)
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
            if settled_sign(m, way * clock - leg.total(0), 0 if at_cap else m.bits + 1) >= 0:
                raise _Ended(leg.side)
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
