"""A position and a velocity, with their integrals of motion."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from orbit_properties.core.cases import Inputs
from orbit_properties.core.precision import Number, Precision
from orbit_properties.motion.vectors import Vector


@dataclass(frozen=True)
class State:
    """In a central field, which a subclass names."""

    r: Vector
    v: Vector

    def moved(self, r: Vector, v: Vector) -> Self:
        """Another state in the same field."""
        return replace(self, r=r, v=v)

    def reversed(self) -> Self:
        return self.moved(self.r, -self.v)

    @cached_property
    def potential(self) -> Number:
        raise NotImplementedError

    @cached_property
    def virial(self) -> Number:
        """|r . a|, which on a circle is the square of the speed."""
        raise NotImplementedError

    @cached_property
    def energy(self) -> Number:
        return self.v @ self.v / 2 + self.potential

    @cached_property
    def h(self) -> Vector:
        return self.r.cross(self.v)

    @cached_property
    def speed_scale(self) -> Number:
        """A velocity error that matters, even at an instant of rest."""
        return self.v.norm + self.virial**0.5

    # How far each integral moves when r, v and the force each move by their own size times eps.

    @cached_property
    def energy_sensitivity(self) -> Number:
        return self.v.norm**2 + 2 * self.virial

    @cached_property
    def h_sensitivity(self) -> Number:
        return 2 * self.r.norm * self.v.norm


@dataclass(frozen=True)
class KeplerState(State):
    mu: Number

    @classmethod
    def of(cls, inputs: Inputs, precision: Precision) -> Self:
        r, v = (Vector(map(precision.widen, inputs[name])) for name in "rv")
        return cls(r, v, precision.widen(inputs["mu"]))

    @cached_property
    def potential(self) -> Number:
        return -self.mu / self.r.norm

    @cached_property
    def virial(self) -> Number:
        return abs(self.potential)

    @cached_property
    def lenz(self) -> Vector:
        """The Laplace-Runge-Lenz vector, mu times the eccentricity vector."""
        return Vector(self.v.cross(self.h) + self.r * self.potential)

    @cached_property
    def e(self) -> Number:
        return self.lenz.norm / abs(self.mu)

    @cached_property
    def lenz_sensitivity(self) -> Number:
        return self.v.norm * (self.h_sensitivity + self.h.norm) + 2 * abs(self.mu)


class Allowance(NamedTuple):
    """Errors in position and velocity that conditioning explains, per unit of eps."""

    r: Number
    v: Number

    def plus(self, other: "Allowance") -> "Allowance":
        return Allowance(self.r + other.r, self.v + other.v)

    def times(self, factor: float) -> "Allowance":
        return Allowance(self.r * factor, self.v * factor)
