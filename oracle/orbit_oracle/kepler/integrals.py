"""What the motion conserves, per unit reduced mass."""

from typing import NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import NONZERO, POSITION, POSITIVE, REAL, VECTOR
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, Vector
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import Components, combine, cross, dot, norm


class Integrals(NamedTuple):
    """The energy and the size of the angular momentum."""

    energy: Value
    h: Value


@closed_form("energy = v^2 / 2 - mu / r", r=POSITION, v=VECTOR, mu=REAL)
def energy(r: Vector, v: Vector, mu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The orbital energy, which is exactly zero on a parabola.

    >>> print(energy((1, 0), (1, 1), 1))
    0
    """
    return evaluate(orbital_energy, (r, v, mu), digits, engine)


def orbital_energy(m: Arithmetic, r: Components, v: Components, mu: Number) -> Number:
    return dot(v, v) / 2 - (mu and mu / norm(m, r))


@closed_form("h = r x v", r=VECTOR, v=VECTOR)
def angular_momentum(
    r: Vector, v: Vector, *, digits: int = 30, engine: Engine = None
) -> tuple[Value, ...]:
    """The angular momentum vector; it has 3 components for 2-D motion too.

    >>> angular_momentum((2, 0), (1, 3), digits=2)
    (Value('0'), Value('0'), Value('6.0'))
    """
    return evaluate(lambda _, r, v: cross(r, v), (r, v), digits, engine)


@closed_form("dA/dt = |r x v| / 2", r=VECTOR, v=VECTOR)
def areal_velocity(r: Vector, v: Vector, *, digits: int = 30, engine: Engine = None) -> Value:
    """The area that the radius sweeps in unit time.

    >>> print(areal_velocity((2, 0), (1, 3), digits=2))
    3.0
    """
    return evaluate(lambda m, r, v: norm(m, cross(r, v)) / 2, (r, v), digits, engine)


@closed_form("A = v x h - mu r / |r|", r=POSITION, v=VECTOR, mu=REAL)
def laplace_runge_lenz(
    r: Vector, v: Vector, mu: Real, *, digits: int = 30, engine: Engine = None
) -> tuple[Value, ...]:
    """The Laplace-Runge-Lenz vector, which points at the periapsis and has the size |mu| e.

    >>> laplace_runge_lenz((1, 0), (0, "1.2"), 1, digits=2)
    (Value('0.44'), Value('0'))
    """

    def formula(m: Arithmetic, r: Components, v: Components, mu: Number) -> Components:
        return combine(1, cross(v, cross(r, v))[: len(r)], -mu / norm(m, r), r)

    return evaluate(formula, (r, v, mu), digits, engine)


@closed_form("energy = -mu^2 / (2 h^2)", h=NONZERO, mu=POSITIVE)
def least_energy(h: Real, mu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The lowest energy at a given angular momentum: that of the circular orbit.

    >>> print(least_energy(2, 1, digits=3))
    -0.125
    """
    return evaluate(lambda _, h, mu: -(mu**2) / (2 * h**2), (h, mu), digits, engine)
