"""The trial of a code that moves a body in any central potential."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import orbit_oracle as oo
from orbit_oracle.potentials import Potential
from orbit_properties.laws.flight import Allowance, Flight, FlightTrial, Point
from orbit_properties.laws.vectors import Vector
from orbit_properties.running.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.running.precision import Wide


@dataclass(frozen=True)
class CentralPoint(Point):
    """``mu`` is that of the Kepler field which pulls as hard here. It only sets the scales."""

    field: Potential

    @cached_property
    def energy(self) -> Wide:
        m = self.mu.context
        depth = oo.potential_energy(self.field, self.r.norm, digits=m.dps)
        return self.v @ self.v / 2 + m.make_mpf(depth._mpf_)

    @cached_property
    def axes(self) -> tuple[Vector, Vector]:
        """The radial direction, and the transverse one; any will do on a radial orbit."""
        radial = self.r * (1 / self.r.norm)
        across = self.h.cross(radial)
        if not across.norm:
            across = max((radial.cross(axis) for axis in _AXES), key=lambda x: x.norm)
        return radial, across * (1 / across.norm)

    def turned(self, x: Vector, angle: Wide) -> Vector:
        """A vector of the orbit's plane, turned in the sense of the motion."""
        (radial, across), (cosine, sine) = self.axes, self.mu.context.cos_sin(angle)
        a, b = x @ radial, x @ across
        return Vector(radial * (a * cosine - b * sine) + across * (a * sine + b * cosine))


_AXES: Any = (1, 0, 0), (0, 1, 0)


class Apsides:
    """The radial motion of the orbit through a point, from the oracle's quadratures."""

    def __init__(self, trial: "CentralTrial", point: CentralPoint) -> None:
        if not point.h.norm:
            raise NotApplicable
        self._widen, self._digits, self._point = trial.precision.widen, trial.digits, point
        # A hair more energy, or rounding could put a start at an apse just outside its own orbit.
        hair = (abs(point.energy) + point.speed_scale**2) * trial.math.eps * 2**16
        self._orbit = point.field, point.energy + hair, point.h.norm, point.r.norm
        self.inner, self.outer = oo.turning_points(*self._orbit, digits=self._digits)
        if self.inner is None:
            raise NotApplicable

    @cached_property
    def period(self) -> Wide:
        return self._widen(oo.radial_period(*self._well, digits=self._digits))

    @cached_property
    def angle(self) -> Wide:
        """From one apse to the next."""
        return self._widen(oo.apsidal_angle(*self._well, digits=self._digits))

    @cached_property
    def since_periapsis(self) -> tuple[Wide, Wide]:
        """The time and the angle, negative on the way in."""
        if self.outer and float(self.outer) < 1.1 * float(self.inner or 0):
            raise NotApplicable  # A circle has no line of apsides.
        time, angle = map(self._widen, oo.arc_from_apse(*self._orbit, digits=self._digits))
        return (-time, -angle) if self._point.r @ self._point.v < 0 else (time, angle)

    @property
    def _well(self) -> tuple[Potential, Any, Any]:
        if self.outer is None or self.outer > 100 * (self.inner or 0):
            raise NotApplicable  # A whole period may be far longer than any that a regime asks.
        return self._point.field, self.inner, self.outer


class CentralFlight(Flight):
    """The exact motion from the trial's start, with its sensitivity from nearby orbits."""

    def __init__(self, trial: "CentralTrial", dt: Wide) -> None:
        self._trial, self.start, self.dt = trial, trial.start, dt
        try:
            self.end: CentralPoint = trial.point(*trial.orbit.state(dt, digits=trial.digits))
        except oo.Collision:
            raise NotApplicable from None

    @cached_property
    def allowed(self) -> Allowance:
        """An estimate. A stronger force acts as a lower speed and a longer time would."""
        trial, end = self._trial, self.end
        pull = abs(end.potential) / end.r.norm
        allowed = Allowance(
            end.r.norm + abs(self.dt) * end.v.norm, end.v.norm + abs(self.dt) * pull
        )
        for orbit in trial.neighbours:
            try:
                near = trial.point(*orbit.state(self.dt, digits=trial.digits + 8))
            except oo.Collision:
                raise NoAnswer(Outcome.UNINFORMATIVE) from None
            moved = (near.r - end.r).norm, (near.v - end.v).norm
            allowed = allowed.plus(Allowance(*(x / trial.nudge for x in moved)))
        return allowed


class CentralTrial(FlightTrial):
    """The code is called as ``fn(r, v, dt)``, and knows the force by itself."""

    parameters: ClassVar[tuple[str, ...]] = ("r", "v", "dt")  # type: ignore[assignment]

    @cached_property
    def field(self) -> Potential:
        subject: Any = self.subject
        return subject.potential_of(self.inputs)  # type: ignore[no-any-return]

    def point(self, r: Any, v: Any, mu: Any = None) -> CentralPoint:
        r, v = (Vector(map(self.precision.widen, x)) for x in (r, v))
        if mu is None:
            mu = abs(self.precision.widen(oo.radial_force(self.field, r.norm, digits=6))) * (r @ r)
        return CentralPoint(r, v, mu, self.field)

    @cached_property
    def start(self) -> CentralPoint:
        if not any(self.inputs["r"]):
            raise NotApplicable
        return self.point(self.inputs["r"], self.inputs["v"])

    @cached_property
    def orbit(self) -> oo.CentralOrbit:
        return oo.CentralOrbit(self.field, self.inputs["r"], self.inputs["v"])

    @cached_property
    def apsides(self) -> Apsides:
        return Apsides(self, self.start)

    @cached_property
    def nudge(self) -> Wide:
        """A relative change of the start so small that its effect is still linear at the end."""
        turns = abs(self.dt) * self.start.speed_scale / self.start.r.norm
        return self.math.ldexp(1, -20 - int(self.math.log(1 + turns, 2)))

    @cached_property
    def neighbours(self) -> list[oo.CentralOrbit]:
        """Every other small change of the start is one of these, and a rotation."""
        r, v = self.start.r, self.start.v
        starts = [(r * (1 + self.nudge), v)]
        starts += [(r, v + axis * (self.nudge * v.norm)) for axis in self.start.axes]
        return [oo.CentralOrbit(self.field, *start) for start in starts]

    @cached_property
    def flight(self) -> CentralFlight:
        return CentralFlight(self, self.dt)

    @cached_property
    def answer(self) -> CentralPoint:
        _ = self.flight  # An orbit that ends in a collision has no answer to ask for.
        return self._ask(*self.inputs.values())

    def fly(self, start: Point, dt: Wide) -> CentralPoint:
        rounded = self.precision.round
        r, v = (tuple(map(rounded, vector)) for vector in (start.r, start.v))
        return self._ask(*self._named_force, r, v, rounded(dt))

    @property
    def _named_force(self) -> tuple[str, ...]:
        return (self.inputs["potential"],) if "potential" in self.inputs else ()

    def _ask(self, *arguments: Any) -> CentralPoint:
        r, v = self.call(*arguments)
        try:
            return self.point(r, v)
        except oo.OracleError:
            if 0.5 < Vector(map(self.precision.widen, r)).norm / self.start.r.norm < 2:
                raise
            detail = f"{self.show((r, v))}: so far off that the force there has no value"
            raise NoAnswer(Outcome.INACCURATE, detail) from None
