"""The trial of a code that moves a body in any central potential."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

import orbit_oracle as oo
from orbit_oracle._for_suite import float_potential
from orbit_oracle.potentials import Potential
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number, Precision
from orbit_properties.core.trial import Trial
from orbit_properties.kinds.common.flight import FlightTrial
from orbit_properties.kinds.common.potentials import read_potential
from orbit_properties.kinds.common.stepping.trial import Adaptive
from orbit_properties.motion.central import integrate_together
from orbit_properties.motion.states import Allowance, State
from orbit_properties.motion.vectors import Vector
from orbit_properties.regimes.central import time_scale

_MOST_CROSSINGS, _CLOSE = 256, 1e-5
_MOST_GAIN = 32  # No regime reaches it. Beyond, a flight seldom passes periapsis.
_ROUND = 1.15  # The ratio of the apsides.


@dataclass(frozen=True)
class CentralState(State):
    field: Potential
    precision: Precision

    @cached_property
    def potential(self) -> Number:
        digits = self.precision.math.dps
        return self.precision.widen(oo.potential_energy(self.field, self.r.norm, digits=digits))

    @cached_property
    def virial(self) -> Number:
        force = oo.radial_force(self.field, self.r.norm, digits=6)
        return abs(self.precision.widen(force)) * self.r.norm

    @cached_property
    def axes(self) -> tuple[Vector, Vector]:
        """The radial direction, and the transverse one; any will do on a radial orbit."""
        radial = self.r * (1 / self.r.norm)
        across = self.h.cross(radial)
        if not across.norm:
            across = max((radial.cross(axis) for axis in _AXES), key=lambda x: x.norm)
        return radial, across * (1 / across.norm)

    def turned(self, x: Vector, angle: Number) -> Vector:
        """A vector of the orbit's plane, turned in the sense of the motion."""
        (radial, across), (cosine, sine) = self.axes, self.precision.math.cos_sin(angle)
        a, b = x @ radial, x @ across
        return Vector(radial * (a * cosine - b * sine) + across * (a * sine + b * cosine))


_AXES: Any = (1, 0, 0), (0, 1, 0)


class Apsides:
    """The radial motion of the orbit through a point, from the oracle's quadratures."""

    def __init__(self, trial: Trial, point: CentralState) -> None:
        if not point.h.norm:
            raise NotApplicable
        self._widen, self._digits, self._point = trial.precision.widen, trial.digits, point
        # A little more energy, or rounding could put a start at an apse just outside its own orbit.
        margin = (abs(point.energy) + point.speed_scale**2) * trial.math.eps * 2**16
        self._orbit = point.field, point.energy + margin, point.h.norm, point.r.norm
        self.inner, self.outer = oo.turning_points(*self._orbit, digits=self._digits)
        if self.inner is None:
            raise NotApplicable
        self.ratio = float(self._widen(self.outer or math.inf) / self._widen(self.inner))

    @cached_property
    def period(self) -> Number:
        return self._widen(oo.radial_period(*self._well, digits=self._digits))

    @cached_property
    def angle(self) -> Number:
        """From one apse to the next."""
        return self._widen(oo.apsidal_angle(*self._well, digits=self._digits))

    @cached_property
    def since_periapsis(self) -> tuple[Number, Number]:
        """The time and the angle, negative on the way in."""
        if self.ratio < 1.1:
            raise NotApplicable  # A circle has no line of apsides.
        time, angle = map(self._widen, oo.arc_from_apse(*self._orbit, digits=self._digits))
        return (-time, -angle) if self._point.r @ self._point.v < 0 else (time, angle)

    @property
    def _well(self) -> tuple[Potential, Any, Any]:
        if self.ratio > 100:
            raise NotApplicable  # A whole period may be far longer than any that a regime asks.
        return self._point.field, self.inner, self.outer


class CentralFlight:
    """The exact motion from the trial's start, with its sensitivity from nearby orbits."""

    def __init__(self, trial: "CentralTrial", dt: Number) -> None:
        self._trial, self.start, self.dt = trial, trial.start, dt
        try:
            self.end: CentralState = trial.state(*trial.orbit.state(dt, digits=trial.digits))
        except oo.Collision:
            raise NotApplicable from None

    @cached_property
    def allowed(self) -> Allowance:
        """An estimate. A stronger force acts as a lower speed and a longer time would."""
        trial, end = self._trial, self.end
        pull = end.virial / end.r.norm
        allowed = Allowance(
            end.r.norm + abs(self.dt) * end.v.norm, end.v.norm + abs(self.dt) * pull
        )
        for moved in self._moves_in_floats() or self._moves():
            allowed = allowed.plus(Allowance(*(x / trial.nudge for x in moved)))
        return allowed

    def _moves(self) -> Iterator[tuple[Number, Number]]:
        """How far each nearby orbit ends from this one, in position and in velocity."""
        trial, end = self._trial, self.end
        for orbit in trial.neighbours:
            try:
                near = trial.state(*orbit.state(self.dt, digits=trial.digits + 8))
            except oo.Collision:
                raise NoAnswer(Outcome.UNINFORMATIVE) from None
            yield (near.r - end.r).norm, (near.v - end.v).norm

    def _moves_in_floats(self) -> list[tuple[Number, Number]] | None:
        """The same, far sooner, if a short integration is seen to reach the exact end."""
        trial, start, end = self._trial, self.start, self.end
        if not abs(self.dt) * start.speed_scale < _MOST_CROSSINGS * start.r.norm:
            return None
        r, v, *exact = (
            complex(*(x @ axis for axis in start.axes)) for x in (start.r, start.v, end.r, end.v)
        )
        nudge = float(trial.nudge)
        r_nearby = r * (1 + nudge * np.array([0, 1, 0, 0]))
        v_nearby = v + nudge * abs(v) * np.array([0, 0, 1, 1j])
        try:
            ends = integrate_together(trial.field, r_nearby, v_nearby, float(self.dt))
        except oo.OracleError:  # A step went where a user's function has no value.
            return None
        sizes = np.array([end.r.norm, end.speed_scale], dtype=float)
        if not (np.isfinite(ends).all() and np.all(abs(ends[:, 0] - exact) < _CLOSE * sizes)):
            return None
        return [(in_r, in_v) for in_r, in_v in abs(ends[:, 1:] - ends[:, :1]).T.tolist()]


class CentralTrial(FlightTrial, Adaptive):
    """The code is called as ``fn(r, v, dt)``, and knows the force by itself."""

    parameters: tuple[str, ...] = ("r", "v", "dt")

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._allow_for_steps()

    def _allow_for_steps(self) -> None:
        if self.precision.rtol:
            with contextlib.suppress(NotApplicable):  # The orbit has no periapsis.
                self.eps *= self.slack(min(self.periapsis_gain, _MOST_GAIN))

    @cached_property
    def periapsis_gain(self) -> Number:
        """An error made where the body is fastest changes the energy most: by this much more."""
        return max(1, float(np.max(self._speeds_squared[1])) / self.start.energy_sensitivity)

    @cached_property
    def field(self) -> Potential:
        return read_potential(self.claims["potential"] or self.inputs["potential"])

    def state(self, r: Any, v: Any) -> CentralState:
        return CentralState(self.vector(r), self.vector(v), self.field, self.precision)

    @cached_property
    def start(self) -> CentralState:
        if not any(self.inputs["r"]):
            raise NotApplicable
        return self.state(self.inputs["r"], self.inputs["v"])

    @cached_property
    def orbit(self) -> oo.CentralOrbit:
        return oo.CentralOrbit(self.field, self.inputs["r"], self.inputs["v"])

    @cached_property
    def apsides(self) -> Apsides:
        return Apsides(self, self.start)

    @property
    def span(self) -> Number:
        return self.dt

    @cached_property
    def _speeds_squared(self) -> tuple[Any, Any]:
        """Radii from periapsis outwards, and the square of the speed at each."""
        start, apsides = self.start, self.apsides
        r = np.geomspace(float(apsides.inner or 0), float(apsides.outer or 2 * start.r.norm), 12)
        fall = float_potential(self.field, float(start.r.norm)) - float_potential(self.field, r)
        return r, float(start.v @ start.v) + 2 * fall

    @cached_property
    def quickest(self) -> float:
        return float(np.min(time_scale(self.field, *self._speeds_squared)))

    @property
    def sensitivity(self) -> Allowance:
        return self.flight.allowed

    @property
    def period(self) -> Number:
        return self.apsides.period

    def sizes(self, state: State) -> Allowance:
        return Allowance(state.r.norm, state.speed_scale)

    def exact_after(self, time: Number) -> CentralState:
        return self.flight_of(time).end

    def energy_error(self, state: State) -> Number:
        return (state.energy - self.start.energy) / self.start.energy_sensitivity

    def angular_momentum(self, state: State) -> tuple[Any, Number]:
        return state.h, state.r.norm * state.speed_scale

    @property
    def may_go_round_a_circle(self) -> bool:
        """Whether the subject's regimes are known to hold orbits near a circle."""
        return self.apsides.ratio < _ROUND

    @cached_property
    def nudge(self) -> Number:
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
    def flight_of(self) -> Callable[[Number], CentralFlight]:
        return cache(partial(CentralFlight, self))

    @property
    def flight(self) -> CentralFlight:
        return self.flight_of(self.dt)

    @cached_property
    def answer(self) -> CentralState:
        _ = self.flight  # An orbit that ends in a collision has no answer to ask for.
        return self._ask(*self.inputs.values())

    def fly(self, start: State, dt: Number) -> CentralState:
        return self._ask(*self._named_force, *self.rounded(start), self.precision.round(dt))

    @property
    def _named_force(self) -> tuple[str, ...]:
        return (self.inputs["potential"],) if "potential" in self.inputs else ()

    def _ask(self, *arguments: Any) -> CentralState:
        r, v = self.call(*arguments)
        state = self.state(r, v)
        try:
            if not 0.25 < state.r @ state.r / self.start.r.norm**2 < 4:
                _ = state.virial
        except oo.OracleError:
            detail = f"{self.show((r, v))}: so far off that the force there has no value"
            raise NoAnswer(Outcome.INACCURATE, detail) from None
        return state
