"""A propagator's trial: states, their exact motion, and how sensitive that is to the inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import orbit_oracle as oo
from orbit_properties.laws.trial import Measure, Trial
from orbit_properties.laws.vectors import Vector
from orbit_properties.running.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.running.precision import Wide


@dataclass(frozen=True)
class Point:
    """A position and a velocity in the field ``mu``, with their integrals of motion."""

    r: Vector
    v: Vector
    mu: Wide

    def reversed(self) -> "Point":
        return Point(self.r, -self.v, self.mu)

    @cached_property
    def potential(self) -> Wide:
        return -self.mu / self.r.norm

    @cached_property
    def energy(self) -> Wide:
        return self.v @ self.v / 2 + self.potential

    @cached_property
    def h(self) -> Vector:
        return self.r.cross(self.v)

    @cached_property
    def lenz(self) -> Vector:
        """The Laplace-Runge-Lenz vector, mu times the eccentricity vector."""
        return Vector(self.v.cross(self.h) + self.r * self.potential)

    @cached_property
    def speed_scale(self) -> Wide:
        """A velocity error that matters, even at an instant of rest."""
        return self.v.norm + self.mu.context.sqrt(abs(self.potential))

    # How far each integral moves when r, v and mu each move by their own size times eps.

    @cached_property
    def energy_sensitivity(self) -> Wide:
        return self.v.norm**2 + 2 * abs(self.potential)

    @cached_property
    def h_sensitivity(self) -> Wide:
        return 2 * self.r.norm * self.v.norm

    @cached_property
    def lenz_sensitivity(self) -> Wide:
        return self.v.norm * (self.h_sensitivity + self.h.norm) + 2 * abs(self.mu)


class Allowance(NamedTuple):
    """Errors in position and velocity that conditioning explains, per unit of eps."""

    r: Wide
    v: Wide

    def plus(self, other: "Allowance") -> "Allowance":
        return Allowance(self.r + other.r, self.v + other.v)

    def times(self, factor: int) -> "Allowance":
        return Allowance(self.r * factor, self.v * factor)


class Flight:
    """The exact motion from ``start`` for a time ``dt``."""

    def __init__(self, trial: "FlightTrial", start: Point, dt: Wide) -> None:
        self.start, self.dt = start, dt
        self._arguments = start.r, start.v, dt, start.mu
        try:
            r, v = oo.propagate(*self._arguments, digits=trial.digits)
        except oo.Collision:
            raise NotApplicable from None
        self.end = trial.point(r, v, start.mu)

    @cached_property
    def _blocks(self) -> Any:
        """The state transition matrix as 3 x 3 blocks, indexed by output and then by input."""
        rows = oo.state_transition(*self._arguments, digits=6)
        return np.array(rows, dtype=float).reshape(2, 3, 2, 3).swapaxes(1, 2)

    @cached_property
    def _gains(self) -> Any:
        return np.linalg.svd(self._blocks, compute_uv=False)[..., 0].tolist()

    def carry(self, error: Allowance) -> Allowance:
        """What an error at the start, in the worst direction, grows to by the end."""
        return Allowance(*(error.r * by_r + error.v * by_v for by_r, by_v in self._gains))

    @cached_property
    def allowed(self) -> Allowance:
        """The sensitivity to r, v, dt and mu, plus the rounding of the answer."""
        start, end = self.start, self.end
        r, v, v0 = (np.array(x, dtype=float) for x in (end.r, end.v, start.v))
        by_dt = float(self.dt) * np.array([v, r * float(end.potential / end.r.norm**2)])
        # Scaling v by k, dt by 1/k and mu by k² only scales the final velocity by k.
        by_mu = (by_dt - self._blocks[:, 1] @ v0 + np.array([0 * v, v])) / 2
        in_r, in_v = (np.linalg.norm(by_dt, axis=1) + np.linalg.norm(by_mu, axis=1)).tolist()
        carried = self.carry(Allowance(start.r.norm, start.v.norm))
        return carried.plus(Allowance(end.r.norm + in_r, end.v.norm + in_v))


class FlightTrial(Trial):
    """``start`` and ``dt`` are the case, ``flight`` is the truth, and ``answer`` the subject's."""

    parameters = ("r", "v", "dt", "mu")

    def point(self, r: Any, v: Any, mu: Any) -> Point:
        widen = self.precision.widen
        return Point(Vector(map(widen, r)), Vector(map(widen, v)), widen(mu))

    @cached_property
    def start(self) -> Point:
        return self.point(self.inputs["r"], self.inputs["v"], self.inputs["mu"])

    @cached_property
    def dt(self) -> Wide:
        return self.precision.widen(self.inputs["dt"])

    @cached_property
    def flight(self) -> Flight:
        return Flight(self, self.start, self.dt)

    @cached_property
    def answer(self) -> Point:
        _ = self.flight  # An orbit that ends in a collision has no answer to ask for.
        return self._ask(*(self.inputs[name] for name in self.parameters))

    def fly(self, start: Point, dt: Wide) -> Point:
        """The subject's answer for other inputs, rounded to its format."""
        rounded = self.precision.round
        r, v = (tuple(map(rounded, vector)) for vector in (start.r, start.v))
        return self._ask(r, v, rounded(dt), rounded(start.mu))

    def compare(self, got: Point, expected: Point, allowed: Allowance) -> Iterator[Measure]:
        error_r, error_v = (got.r - expected.r).norm, (got.v - expected.v).norm
        yield Measure("position", got.r, expected.r, error_r, allowed.r, expected.r.norm)
        yield Measure("velocity", got.v, expected.v, error_v, allowed.v, expected.speed_scale)

    def require_informative(self, point: Point, allowed: Allowance) -> None:
        """Do not go on from, or aim at, a point that the inputs leave undetermined."""
        if not self.is_informative(allowed.r, point.r.norm):
            raise NoAnswer(Outcome.UNINFORMATIVE)

    def errors(self) -> Iterator[Measure]:
        return self.compare(self.answer, self.flight.end, self.flight.allowed)

    def right_answer(self) -> Any:
        return self.flight.end.r, self.flight.end.v

    def _ask(self, *arguments: Any) -> Point:
        r, v = self.call(*arguments)
        if not any(r):
            detail = f"{self.show((r, v))}: the centre, where the energy is infinite"
            raise NoAnswer(Outcome.INACCURATE, detail)
        return self.point(r, v, arguments[-1])
