"""Turning points, and the integrals of an orbit, in any potential."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.central.circular import circular_frequencies
from orbit_oracle.central.motion import (
    LONGEST_COVERED,
    POTENTIAL,
    Motion,
    Range,
    costly_cap,
    motion_with,
    tie_bits,
    without_vague_zeros,
)
from orbit_oracle.central.profile import ANYWHERE, Zero
from orbit_oracle.central.provable import proved_if_possible, written
from orbit_oracle.central.proved_legs import leg_from_apse, new_leg
from orbit_oracle.central.terms import require_smooth, total
from orbit_oracle.central.written_profile import RoughSpot
from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.domains import FROM_ONE, NON_NEGATIVE, POSITIVE, REAL
from orbit_oracle.numerics.exact import Number, Rational, size_in_bits
from orbit_oracle.numerics.inputs import Real, refuse, show
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.potentials import Potential

_ORBIT: dict[str, Any] = {"potential": POTENTIAL, "energy": REAL, "h": NON_NEGATIVE}
_APSIDES: dict[str, Any] = {"potential": POTENTIAL, "r_min": POSITIVE, "r_max": POSITIVE}
_ALLOWED = "energy >= V(r) + h^2 / 2 r^2"
_ONE_ORBIT = "r_min <= r_max are the apsides of one orbit"
_ARC = "t = int dr / sqrt(2 (energy - V) - h^2 / r^2), theta = int (h / r^2) dt"
_REMOTE = Rational(10**24)  # as a ratio of s. Beyond, what looks rough may only have cancelled.


class TurningPoints(NamedTuple):
    """``r_min`` is None if the orbit reaches the centre, and ``r_max`` if it reaches infinity."""

    r_min: Value | None
    r_max: Value | None


class Arc(NamedTuple):
    """The time taken and the angle turned, each at least 0."""

    time: Value
    angle: Value


class Closure(NamedTuple):
    """After ``radial_periods`` the orbit has turned by ``revolutions``, and ``miss`` radians."""

    closes: bool
    revolutions: int
    radial_periods: int
    miss: Value


@closed_form("from the turning points around r", **_ORBIT, r=POSITIVE)
def classify_orbit(
    potential: Potential | str,
    energy: Real,
    h: Real,
    r: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> str:
    """The orbit through r: "bound", "unbound", "circular", "plunging" or "forbidden".

    A plunging orbit has no inner turning point, and an unbound one has only that.

    >>> classify_orbit("kepler:mu=1", "-1/2", 1, 1), classify_orbit("kepler:mu=1", 0, 1, 1)
    ('circular', 'unbound')
    """
    V: Any = potential
    if text := written(V, engine):
        motion = motion_with(text, energy, h, r)
        extent = motion.classify(engine, digits)
        stops = [end for end in (extent.inner, extent.outer) if end and end.obstacle]
        # Samples may stand in for a bound far in or far out, but they step over a faint pole.
        rough = (end.low / motion.start for end in stops if type(end.obstacle) is RoughSpot)
        if not stops or any(1 / _REMOTE < s < _REMOTE for s in rough):
            return extent.whole().kind
    return motion_with(V, energy, h, r).classify(engine, digits).whole().kind


@closed_form("V(r) + h^2 / 2 r^2 = energy", where=_ALLOWED, **_ORBIT, r=POSITIVE)
@proved_if_possible()
def turning_points(
    potential: Potential | str,
    energy: Real,
    h: Real,
    r: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> TurningPoints:
    """The apsides of the orbit through r, which picks the well when there are several.

    >>> turning_points("kepler:mu=1", "-3/8", 1, 1, digits=6)
    TurningPoints(r_min=Value('0.666667'), r_max=Value('2.00000'))
    """
    motion, extent = _allowed(potential, energy, h, (r,), digits, engine)
    extent = extent.whole()

    def formula(m: Arithmetic, motion: Motion) -> TurningPoints:
        m.proved &= extent.proved
        profile, ends = motion.speed_squared(m), (extent.inner, extent.outer)
        return TurningPoints(*(m.sqrt(profile.solve(end)) if end else None for end in ends))

    return evaluate(formula, (motion,), digits, engine, 2 * tie_bits(motion, digits), by_parts=True)


@closed_form(_ARC, where="r1 and r2 lie on one orbit", **_ORBIT, r1=POSITIVE, r2=POSITIVE)
@proved_if_possible(integrates=True)
def arc_between_radii(
    potential: Potential | str,
    energy: Real,
    h: Real,
    r1: Real,
    r2: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Arc:
    """The time and angle in which the radius goes straight from r1 to r2.

    >>> arc_between_radii("kepler:mu=1", "-3/8", 1, 1, 2, digits=6).angle
    Value('1.57080')
    """
    motion, extent = _allowed(potential, energy, h, (r1, r2), digits, engine)
    first, last = motion.start, [*motion.marks][-1]
    if first == last:
        nothing: tuple[Number, ...] = 0, 0
        return evaluate(lambda _: Arc(*nothing), (), digits, engine)
    side = 1 if last > first else -1
    end = extent.outer if side > 0 else extent.inner
    if end and side * last > side * (end.low if side > 0 else end.high):
        raise end.obstacle or refuse("r2", r2, "within the turning points around r1")
    if end == Zero(last, last, multiple=True):
        raise refuse("r2", r2, "a radius that is reached, not that of an unstable circular orbit")

    def formula(m: Arithmetic) -> Arc:
        m.proved &= extent.proved
        leg = leg_from_apse(m, motion, extent)
        leg = leg or new_leg(m, motion, Zero(first, first), side, end, apse=False)
        sweeps = zip(leg.sweep_to(first), leg.sweep_to(last), strict=True)
        return Arc(*(side * leg.side * (b - a) for a, b in sweeps))

    return without_vague_zeros(evaluate(formula, (), digits, engine, costly_cap(motion, digits)))


@closed_form(_ARC, where=f"{_ALLOWED}; the orbit has an apse", **_ORBIT, r=POSITIVE)
@proved_if_possible(integrates=True)
def arc_from_apse(
    potential: Potential | str,
    energy: Real,
    h: Real,
    r: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Arc:
    """t(r) and theta(r), from periapsis; or from apoapsis, on an orbit that has only that.

    >>> arc_from_apse("kepler:mu=1", 0, 2, 4, digits=6)
    Arc(time=Value('5.33333'), angle=Value('1.57080'))
    """
    motion, extent = _allowed(potential, energy, h, (r,), digits, engine)
    if extent.inner is None or extent.inner.multiple:  # An obstacle may hide the apse.
        extent = extent.whole()

    def formula(m: Arithmetic) -> Arc:
        m.proved &= extent.proved
        leg = None if extent.kind == "circular" else leg_from_apse(m, motion, extent)
        if leg is None:
            raise DomainError(f"the orbit through r = {show(r)} has no apse")
        return Arc(*leg.sweep_to(motion.start))

    return without_vague_zeros(evaluate(formula, (), digits, engine, costly_cap(motion, digits)))


@closed_form("Phi = theta from r_min to r_max", where=_ONE_ORBIT, **_APSIDES)
@proved_if_possible(integrates=True)
def apsidal_angle(
    potential: Potential | str, r_min: Real, r_max: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The angle from one apse to the next: pi for Kepler, and pi / beta if r_min = r_max.

    >>> print(apsidal_angle("harmonic:k=1", 1, 3, digits=10))
    1.570796327
    """
    half_turn, cap = _half_orbit(potential, r_min, r_max, digits, engine)
    return evaluate(lambda m: half_turn(m, 1), (), digits, engine, cap)


@closed_form("T = 2 t from r_min to r_max", where=_ONE_ORBIT, **_APSIDES)
@proved_if_possible(integrates=True)
def radial_period(
    potential: Potential | str, r_min: Real, r_max: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The time from one periapsis to the next; that of small oscillations if r_min = r_max.

    >>> print(radial_period("kepler:mu=1", "0.5", "1.5", digits=10))
    6.283185307
    """
    half_turn, cap = _half_orbit(potential, r_min, r_max, digits, engine)
    return evaluate(lambda m: 2 * half_turn(m, 0), (), digits, engine, cap)


@closed_form(
    "Phi / pi = revolutions / radial_periods",
    where=_ONE_ORBIT,
    **_APSIDES,
    tolerance=POSITIVE,
    max_periods=FROM_ONE,
)
@proved_if_possible(integrates=True)
def closure(
    potential: Potential | str,
    r_min: Real,
    r_max: Real,
    tolerance: Real,
    max_periods: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Closure:
    """The fewest radial periods after which an apse is back within ``tolerance`` radians.

    If ``max_periods`` are not enough, ``closes`` is False and this is the nearest return in them.

    >>> closure("power_law:k=1,n=6", 1, "1.00001", "1e-6", 100, digits=3)[:3]
    (True, 1, 3)
    """
    half_turn, cap = _half_orbit(potential, r_min, r_max, digits, engine)
    most: Number = max_periods

    def nearest_return(m: Arithmetic) -> tuple[bool, int, int]:
        turns = m.real(half_turn(m, 1) / m.pi)
        reach = min(most, 2 ** (m.bits // 2 - 16))  # as many periods as this precision can judge
        grid = 1 << (2 * int(reach).bit_length() + 24)  # far finer than any fraction in question
        if not abs(turns - m.midpoint(turns)) * grid < 1:
            raise Undecided
        for p, q in _convergents(m.nearest_integer(turns * grid), grid, reach):
            if m.sign(2 * m.pi * abs(q * turns - p) - tolerance) < 0:
                return True, p, q
        if reach < most:
            raise Undecided
        return False, p, q

    closes, p, q = decide(nearest_return, (), engine, cap + 2 * size_in_bits((tolerance, most)))
    miss: Value = evaluate(lambda m: 2 * (q * half_turn(m, 1) - p * m.pi), (), digits, engine, cap)
    if size_in_bits((potential, r_min, r_max)) > LONGEST_COVERED:
        miss = without_vague_zeros(miss)
    return Closure(closes, p, q, miss)


@closed_form(
    "chi = pi - 2 theta from r_min to infinity",
    where="the orbit comes from infinity and returns there",
    **_ORBIT,
)
@proved_if_possible(integrates=True)
def scattering_angle(
    potential: Potential | str, energy: Real, h: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The turn of an orbit from infinity: positive away from the centre, and not wrapped.

    Arriving at speed v0 with miss distance d, where V = 0: energy = v0^2 / 2 and h = d v0.

    >>> print(scattering_angle("kepler:mu=-1", "1/2", 1, digits=10))
    1.570796327
    """
    motion = motion_with(potential, energy, h, ANYWHERE)

    def outermost(m: Arithmetic) -> Zero | None:
        require_smooth(m, motion.potential._terms, motion.start)
        profile = motion.speed_squared(m)
        zeros = [*profile.zeros(motion.start, 1, closed=True)]
        if m.sign(profile.at(2 * zeros[-1].high if zeros else motion.start)[0]) < 0:
            raise refuse("energy", energy, "high enough for the orbit to reach infinity")
        zero = zeros[-1] if zeros else next(profile.zeros(motion.start, -1), None)
        if zero.multiple if zero else not motion.crosses_centre(m):
            raise refuse("h", h, "large enough for the orbit not to be captured")
        if not zero and motion.stalls_at_centre(m):
            raise refuse("energy", energy, "above V at the centre, for the orbit to pass it")
        return zero

    apse = decide(outermost, (), engine, cap=2 * tie_bits(motion, digits))

    def formula(m: Arithmetic) -> Number:
        if not motion.potential._terms:
            return 0
        if apse and h:
            return m.pi - 2 * new_leg(m, motion, apse, 1, None, apse=True, timed=False).total(1)
        m.proved &= not motion.speed_squared(m).sampled
        return m.pi if apse else 0

    return without_vague_zeros(evaluate(formula, (), digits, engine, costly_cap(motion, digits)))


def _convergents(over: int, under: int, most: Number) -> Iterator[tuple[int, int]]:
    """Each p / q, with q up to ``most``, for which q x is nearer an integer than ever before."""
    (p0, q0), (p, q) = (0, 1), (1, 0)
    while under:
        whole, over, under = over // under, under, over % under
        (p0, q0), (p, q) = (p, q), (whole * p + p0, whole * q + q0)
        if q > most:
            return
        if q0 or over >= 2 * under:  # The integer below x is passed over if that above is nearer.
            yield p, q


def _allowed(
    potential: Any, energy: Any, h: Any, radii: tuple[Any, ...], digits: int, engine: Engine
) -> tuple[Motion, Range]:
    motion, extent = motion_with(potential, energy, h, *radii).survey(engine, digits)
    if extent.kind == "forbidden":
        raise refuse("energy", energy, f"at least the effective potential at r = {show(radii[0])}")
    return motion, extent


def _half_orbit(
    potential: Any, r_min: Any, r_max: Any, digits: int, engine: Engine
) -> tuple[Callable[[Arithmetic, int], Number], int]:
    """A formula for the time (0) or angle (1) from apse to apse, and its precision cap."""
    if r_max < r_min:
        raise refuse("r_max", r_max, f"at least r_min = {show(r_min)}")
    inner, outer, arguments = r_min**2, r_max**2, (potential, r_min, r_max)
    no_orbit = f"no orbit in this potential has the apsides {show(r_min)} and {show(r_max)}"

    def small_oscillation(m: Arithmetic, index: int) -> Number:
        omega2, beta2 = circular_frequencies(m, potential, r_min)
        if m.sign(beta2) <= 0:
            raise DomainError(f"{no_orbit}: the circular orbit there is not stable")
        return m.pi / m.sqrt(beta2 if index else beta2 * omega2)

    def integrals(m: Arithmetic) -> tuple[Number, Number]:
        low, high = (total(m, potential._terms, s)[0] for s in (inner, outer))
        if m.sign(high - low) < 0:
            raise DomainError(f"{no_orbit}: V is higher at the first")
        width = outer - inner
        return (outer * high - inner * low) / width, 2 * (high - low) * inner * outer / width

    def by_quadrature(m: Arithmetic, index: int) -> Number:
        m.proved &= extent.proved
        return new_leg(m, motion, ends[0], 1, ends[1], apse=True, timed=not index).total(index)

    if r_min == r_max:
        return small_oscillation, costly_cap(arguments, digits)
    motion = Motion(potential, integrals, inner, {inner: 0, outer: 0}, arguments)
    ends = Zero(inner, inner), Zero(outer, outer)
    extent = motion.survey(engine, digits)[1].whole()
    if extent[:3] != ("bound", *ends):
        raise DomainError(f"{no_orbit}: the effective potential does not stay below them")
    return by_quadrature, costly_cap(arguments, digits)
