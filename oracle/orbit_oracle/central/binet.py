"""Binet's equation, u'' + u = -f(1 / u) / (h^2 u^2) with u = 1 / r, in both directions."""

from collections.abc import Callable
from typing import Any, TypeAlias

from orbit_oracle.catalog import closed_form
from orbit_oracle.central.circular import derivatives_at
from orbit_oracle.central.motion import POTENTIAL, tie_bits
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, POSITIVE, Domain
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, refuse
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.user_functions import UserFunction
from orbit_oracle.numerics.value import Value
from orbit_oracle.potentials import Potential

Shape: TypeAlias = Callable[[Any], Any] | str

SHAPE = Domain("function", "r(theta)", lambda name, r: UserFunction.read(name, r, "theta"))


def _radius_and_curvature(m: Arithmetic, shape: Any, theta: Number) -> tuple[Number, Number]:
    """r, and u'' + u."""
    shape.require_smooth(m, theta)
    r, slope, bend = shape.derivatives(m, m.radians(theta), 2)
    if m.sign(r) <= 0:
        raise refuse("theta", theta, "an angle at which the shape's radius is positive")
    return r, (2 * slope * slope - r * bend + r * r) / r**3


@closed_form("f = -h^2 u^2 (u'' + u), u = 1 / r", shape=SHAPE, h=POSITIVE, theta=ANGLE)
def binet_force(
    shape: Shape, h: Real, theta: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The force, at the angle theta, that keeps a body on the curve r = shape(theta).

    The shape is a function from mpf to mpf, or a formula in theta as text. Nothing is proved.

    >>> print(binet_force("1 / (1 + cos(theta) / 2)", 1, 0, digits=6))
    -2.25000
    """

    def formula(m: Arithmetic, h: Number, theta: Number) -> Number:
        r, curvature = _radius_and_curvature(m, shape, theta)
        return -h * h * curvature / (r * r)

    return evaluate(formula, (h, theta), digits, engine, 2 * tie_bits((shape, h, theta), digits))


@closed_form(
    "u'' + u + f(1 / u) / (h^2 u^2), u = 1 / r",
    potential=POTENTIAL,
    shape=SHAPE,
    h=POSITIVE,
    theta=ANGLE,
)
def binet_residual(
    potential: Potential | str,
    shape: Shape,
    h: Real,
    theta: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Value:
    """How far r = shape(theta) is from obeying Binet's equation in a potential: 0 for an orbit.

    >>> print(binet_residual("kepler:mu=1", "1 / (1 + cos(theta) / 2)", 1, "40deg"))
    0
    """

    def formula(m: Arithmetic, V: Potential, h: Number, theta: Number) -> Number:
        r, curvature = _radius_and_curvature(m, shape, theta)
        return curvature - 2 * r**3 * derivatives_at(m, V, r, 1)[1] / (h * h)

    cap = 2 * tie_bits((potential, shape, h, theta), digits)
    return evaluate(formula, (potential, h, theta), digits, engine, cap)
