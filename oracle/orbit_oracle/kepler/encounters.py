"""Flybys, launches, comets and falls: the classic results of the inverse-square law."""

from orbit_oracle.catalog import closed_form
from orbit_oracle.kepler.conics import Conic, conic_of
from orbit_oracle.kepler.propagation import collision_time
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, NON_NEGATIVE, NONZERO, POSITIVE, REAL, UP_TO_ONE
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.inputs import Real, refuse
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value


@closed_form("r_min = sqrt(d^2 + d0^2) - d0, d0 = mu / v0^2", d=NON_NEGATIVE, v0=POSITIVE, mu=REAL)
def closest_approach(
    d: Real, v0: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The least distance of a body that arrives from afar at speed v0, aimed to miss by d.

    >>> print(closest_approach(1, "1e-20", 1, digits=10))
    5.000000000e-41
    """

    def formula(m: Arithmetic, d: Number, v0: Number, mu: Number) -> Number:
        d0 = mu / v0**2
        return m.sqrt(d * d + d0 * d0) - d0

    return evaluate(formula, (d, v0, mu), digits, engine)


@closed_form("angle = 2 atan(d0 / d), d0 = mu / v0^2", d=POSITIVE, v0=POSITIVE, mu=REAL)
def deflection(d: Real, v0: Real, mu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The angle by which a flyby turns the velocity: towards the centre, or negative if away.

    >>> print(deflection(1, 1, 1, digits=6))
    1.57080
    """
    return evaluate(lambda m, d, v0, mu: 2 * m.atan(mu / (d * v0**2)), (d, v0, mu), digits, engine)


@closed_form("e = |d v^2 / mu - 1|; bound if v^2 < 2 mu / d", d=POSITIVE, v=REAL, mu=NONZERO)
def tangential_launch(
    d: Real, v: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Conic:
    """The conic of a body launched at distance d and speed v, at right angles to the radius.

    >>> tangential_launch(1, "0.5", 1, digits=3)[:3]
    ('ellipse', Value('0.250'), Value('0.750'))
    """

    def formula(m: Arithmetic, d: Number, v: Number, mu: Number) -> Conic:
        return conic_of(m, v * v / 2 - mu / d, (d * v) ** 2, mu)

    return evaluate(formula, (d, v, mu), digits, engine)


@closed_form(
    "1 / r = (1 / d - mu / (d v)^2) cos theta + mu / (d v)^2",
    where="1 / r > 0",
    theta=ANGLE,
    d=POSITIVE,
    v=NONZERO,
    mu=REAL,
)
def tangential_launch_radius(
    theta: Real, d: Real, v: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The distance at the angle theta from a tangential launch.

    >>> print(tangential_launch_radius("pi", 1, "0.5", 1, digits=3))
    0.143
    """

    def formula(m: Arithmetic, theta: Number, d: Number, v: Number, mu: Number) -> Number:
        mean = mu / (d * v) ** 2
        u = (1 / d - mean) * m.cos(theta) + mean
        if m.sign(u) <= 0:
            raise refuse("theta", theta, "between the asymptotes of this open orbit")
        return 1 / u

    return evaluate(formula, (theta, d, v, mu), digits, engine)


@closed_form("v = sqrt(mu / r)", r=POSITIVE, mu=POSITIVE)
def circular_speed(r: Real, mu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The speed on a circular Kepler orbit.

    >>> print(circular_speed(4, 1, digits=3))
    0.500
    """
    return evaluate(lambda m, r, mu: m.sqrt(mu / r), (r, mu), digits, engine)


@closed_form("v = sqrt(2 mu / r)", r=POSITIVE, mu=POSITIVE)
def escape_speed(r: Real, mu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The speed on a parabola.

    >>> print(escape_speed(1, 1, digits=6))
    1.41421
    """
    return evaluate(lambda m, r, mu: m.sqrt(2 * mu / r), (r, mu), digits, engine)


@closed_form("fraction = (sqrt(2) / (3 pi)) (1 + 2 x) sqrt(1 - x)", x=UP_TO_ONE)
def comet_fraction(x: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The part of a planet's year that a parabolic comet spends inside the planet's circle.

    x is the comet's perihelion over the circle's radius. The most is 2 / (3 pi), at x = 1/2.

    >>> print(comet_fraction("0.5", digits=6))
    0.212207
    """
    return evaluate(lambda m, x: (1 + 2 * x) * m.sqrt(2 - 2 * x) / (3 * m.pi), (x,), digits, engine)


@closed_form("t = T / (4 sqrt(2))", T=POSITIVE)
def free_fall_time(T: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """How long two bodies take to collide, once stopped in a circular orbit of period T.

    >>> print(free_fall_time("365.25", digits=4))
    64.57
    """
    return evaluate(lambda m, T: T / m.sqrt(32), (T,), digits, engine)


@closed_form(
    "Kepler's equation, or Barker's, at e = 1 and h = 0",
    where="v < sqrt(2 mu / r)",
    r=POSITIVE,
    v=REAL,
    mu=POSITIVE,
)
def radial_fall_time(
    r: Real, v: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The time to reach the centre on a radial orbit of any energy; v is positive outwards.

    >>> print(radial_fall_time(2, -1, 1, digits=6))
    1.33333
    """

    def formula(m: Arithmetic, r: Number, v: Number, mu: Number) -> Number:
        time = collision_time(m, (r, Rational(0)), (v, Rational(0)), mu, 1)
        if time is None:
            raise refuse("v", v, "below the escape speed sqrt(2 mu / r), or the body never falls")
        return time

    return evaluate(formula, (r, v, mu), digits, engine)
