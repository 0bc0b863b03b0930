"""Time and place on each conic, by its own anomaly. The periapsis is on the x axis, at t = 0."""

from typing import NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, FROM_ONE, NONZERO, POSITIVE, REAL, UP_TO_ONE
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value


class ConicPoint(NamedTuple):
    """The time since periapsis, the distance, and the place in the orbit's plane."""

    t: Value
    r: Value
    x: Value
    y: Value


@closed_form(
    "t = sqrt(a^3 / mu) (E - e sin E), r = a (1 - e cos E), x = a (cos E - e), "
    "y = a sqrt(1 - e^2) sin E",
    E=ANGLE,
    a=POSITIVE,
    e=UP_TO_ONE,
    mu=POSITIVE,
)
def ellipse_point(
    E: Real, a: Real, e: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> ConicPoint:
    """The point of an ellipse at an eccentric anomaly.

    >>> ellipse_point("pi", 1, "0.5", 1, digits=3)
    ConicPoint(t=Value('3.14'), r=Value('1.50'), x=Value('-1.50'), y=Value('0'))
    """

    def formula(m: Arithmetic, E: Number, a: Number, e: Number, mu: Number) -> ConicPoint:
        sin, cos = m.sin_cos(E)
        t = m.sqrt(a**3 / mu) * (m.radians(E) - e * sin)
        r = a * (1 - e * cos) if e else a
        return ConicPoint(t, r, a * (cos - e), a * m.sqrt(1 - e * e) * sin)

    return evaluate(formula, (E, a, e, mu), digits, engine)


@closed_form(
    "t = sqrt(2 q^3 / mu) (D + D^3 / 3), r = q (1 + D^2), x = q (1 - D^2), y = 2 q D",
    D=REAL,
    q=POSITIVE,
    mu=POSITIVE,
)
def parabola_point(
    D: Real, q: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> ConicPoint:
    """The point of a parabola with periapsis distance q, at D = tan(nu / 2).

    >>> parabola_point(1, 1, 2, digits=3)
    ConicPoint(t=Value('1.33'), r=Value('2.00'), x=Value('0'), y=Value('2.00'))
    """

    def formula(m: Arithmetic, D: Number, q: Number, mu: Number) -> ConicPoint:
        t = m.sqrt(2 * q**3 / mu) * (D + D**3 / 3)
        return ConicPoint(t, q * (1 + D * D), q * (1 - D * D), 2 * q * D)

    return evaluate(formula, (D, q, mu), digits, engine)


@closed_form(
    "t = sqrt(a^3 / |mu|) (e sinh H - s H), r = a (e cosh H - s), x = a (e - s cosh H), "
    "y = a sqrt(e^2 - 1) sinh H, with s the sign of mu",
    H=REAL,
    a=POSITIVE,
    e=FROM_ONE,
    mu=NONZERO,
)
def hyperbola_point(
    H: Real, a: Real, e: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> ConicPoint:
    """The point of a hyperbola, attracted or repelled, with a = |mu| / (2 energy) > 0.

    >>> hyperbola_point(0, 1, 2, -1, digits=3)
    ConicPoint(t=Value('0'), r=Value('3.00'), x=Value('3.00'), y=Value('0'))
    """

    def formula(m: Arithmetic, H: Number, a: Number, e: Number, mu: Number) -> ConicPoint:
        (sinh, cosh), s = m.sinh_cosh(H), m.sign(mu)
        t = m.sqrt(a**3 / abs(mu)) * (e * sinh - s * H)
        return ConicPoint(t, a * (e * cosh - s), a * (e - s * cosh), a * m.sqrt(e * e - 1) * sinh)

    return evaluate(formula, (H, a, e, mu), digits, engine)
