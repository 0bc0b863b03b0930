"""Three orbits of zero energy that touch the centre: two spirals and a circle."""

from orbit_oracle.catalog import closed_form
from orbit_oracle.central.solvable_inverse_cube import PolarPoint
from orbit_oracle.errors import Collision
from orbit_oracle.kepler.equation import solve_elliptic
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, POSITIVE, REAL
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, refuse
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.value import Value


@closed_form(
    "r^2 = r0^2 + 2 h t, theta = ln(1 + 2 h t / r0^2) / 2",
    where="t > -r0^2 / (2 h)",
    t=REAL,
    r0=POSITIVE,
    h=POSITIVE,
)
def exponential_spiral(
    t: Real, r0: Real, h: Real, *, digits: int = 30, engine: Engine = None
) -> PolarPoint:
    """The motion along r = r0 exp(theta), at zero energy in V = -h^2 / r^2.

    >>> exponential_spiral("1.5", 1, 1, digits=4)
    PolarPoint(r=Value('2.000'), theta=Value('0.6931'))
    """

    def formula(m: Arithmetic, t: Number, r0: Number, h: Number) -> PolarPoint:
        growth = 1 + 2 * h * t / r0**2
        if growth <= 0:
            raise Collision(evaluate(lambda _: -(r0**2) / (2 * h), (), digits, engine))
        return PolarPoint(r0 * m.sqrt(growth), m.log(growth) / 2)

    return evaluate(formula, (t, r0, h), digits, engine)


@closed_form("r = r0 exp(theta)", theta=ANGLE, r0=POSITIVE)
def exponential_spiral_radius(
    theta: Real, r0: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The shape of ``exponential_spiral``.

    >>> print(exponential_spiral_radius("pi", 1, digits=6))
    23.1407
    """
    return evaluate(lambda m, theta, r0: r0 * m.exp(theta), (theta, r0), digits, engine)


@closed_form("theta^3 = 3 h t / k^2, r = k theta", t=POSITIVE, k=POSITIVE, h=POSITIVE)
def linear_spiral(
    t: Real, k: Real, h: Real, *, digits: int = 30, engine: Engine = None
) -> PolarPoint:
    """The motion out along r = k theta, at zero energy in V = -(h^2 / 2) (1 / r^2 + k^2 / r^4).

    The body leaves the centre at t = 0.

    >>> linear_spiral(9, 1, 1, digits=3)
    PolarPoint(r=Value('3.00'), theta=Value('3.00'))
    """

    def formula(m: Arithmetic, t: Number, k: Number, h: Number) -> PolarPoint:
        theta = m.cbrt(3 * h * t / k**2)
        return PolarPoint(k * theta, theta)

    return evaluate(formula, (t, k, h), digits, engine)


@closed_form("r = k theta", where="theta >= 0", theta=ANGLE, k=POSITIVE)
def linear_spiral_radius(theta: Real, k: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The shape of ``linear_spiral``.

    >>> print(linear_spiral_radius("pi", 2, digits=6))
    6.28319
    """

    def formula(m: Arithmetic, theta: Number, k: Number) -> Number:
        if m.sign(theta) < 0:
            raise refuse("theta", theta, ">= 0")
        return k * theta

    return evaluate(formula, (theta, k), digits, engine)


@closed_form(
    "t = (a^2 / h) (phi + sin phi), h = sqrt(K / 2) / a, theta = phi / 2, r = 2 a cos theta",
    where="|t| < pi a^3 sqrt(2 / K)",
    t=REAL,
    a=POSITIVE,
    K=POSITIVE,
)
def circle_through_centre(
    t: Real, a: Real, K: Real, *, digits: int = 30, engine: Engine = None
) -> PolarPoint:
    """The motion on a circle of radius a through the centre, at zero energy in V = -K / r^4.

    At t = 0 the body is farthest out, at x = 2 a; then x = a (1 + cos phi) and y = a sin phi.

    >>> circle_through_centre(1, 1, 2, digits=4)
    PolarPoint(r=Value('1.935'), theta=Value('0.2555'))
    """

    def phase(m: Arithmetic, t: Number, a: Number, K: Number) -> Number:
        return t * m.sqrt(K / 2) / a**3

    def arrival(m: Arithmetic, t: Number, a: Number, K: Number) -> Number:
        return m.sign(t) * _circle_period(m, a, K) / 2

    def formula(m: Arithmetic, t: Number, a: Number, K: Number) -> PolarPoint:
        # With E = phi + pi this is Kepler's equation at e = 1.
        theta = t and (solve_elliptic(m, phase(m, t, a, K) + m.pi, 1) - m.pi) / 2
        return PolarPoint(2 * a * m.cos(theta), theta)

    if not decide(lambda m, *orbit: m.within_half_turn(phase(m, *orbit)), (t, a, K), engine):
        raise Collision(evaluate(arrival, (t, a, K), digits, engine))
    return evaluate(formula, (t, a, K), digits, engine)


@closed_form("r = 2 a cos theta", where="|theta| < pi / 2", theta=ANGLE, a=POSITIVE)
def circle_through_centre_radius(
    theta: Real, a: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The shape of ``circle_through_centre``.

    >>> print(circle_through_centre_radius("60deg", 1, digits=3))
    1.00
    """

    def formula(m: Arithmetic, theta: Number, a: Number) -> Number:
        if not m.within_half_turn(2 * theta):
            raise refuse("theta", theta, "between -pi/2 and pi/2, where the orbit meets the centre")
        return 2 * a * m.cos(theta)

    return evaluate(formula, (theta, a), digits, engine)


@closed_form("T = 2 pi a^3 sqrt(2 / K)", a=POSITIVE, K=POSITIVE)
def circle_through_centre_period(
    a: Real, K: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The time once round ``circle_through_centre``, from the centre back to it.

    >>> print(circle_through_centre_period(1, 2, digits=6))
    6.28319
    """
    return evaluate(_circle_period, (a, K), digits, engine)


def _circle_period(m: Arithmetic, a: Number, K: Number) -> Number:
    return 2 * m.pi * a**3 * m.sqrt(2 / K)
