"""The relativistic advance of the periapsis, for a test body around a mass that does not spin.

Its orbit obeys u'' + u = mu / h^2 + 3 mu u^2 / c^2, with u = 1 / r: that of the potential
V = -mu / r - mu h^2 / (c^2 r^3). Here a and e come from the turning points, r = a (1 -+ e),
with p = a (1 - e^2) and s = mu / (c^2 p).
"""

from typing import Any

from orbit_oracle import constants
from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import DomainError
from orbit_oracle.kepler.integrals import Integrals
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import BELOW_ONE, NONZERO, POSITIVE
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, show
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value

_ORBIT: dict[str, Any] = {"a": POSITIVE, "e": BELOW_ONE, "mu": POSITIVE, "c": POSITIVE}
_BOUND = "c^2 a (1 - e^2) / mu > 6 + 2 e"
_ARCSECONDS_PER_HALF_TURN = 180 * 3600


@closed_form("delta = 6 pi mu / (c^2 a (1 - e^2))", **_ORBIT)
def precession(
    a: Real, e: Real, mu: Real, c: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The advance of the periapsis to first order, in radians per orbit.

    >>> print(precession(1, "0.5", 1, 1000, digits=8))
    0.000025132741
    """
    return evaluate(lambda m, *orbit: 6 * m.pi * _field(*orbit), (a, e, mu, c), digits, engine)


@closed_form("delta = 6 pi (mu / (c h))^2", h=NONZERO, mu=POSITIVE, c=POSITIVE)
def precession_from_momentum(
    h: Real, mu: Real, c: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The advance per orbit from the angular momentum; it is ``precession`` to first order.

    >>> print(precession_from_momentum(1, 1, 1000, digits=8))
    0.000018849556
    """
    return evaluate(lambda m, h, mu, c: 6 * m.pi * (mu / (c * h)) ** 2, (h, mu, c), digits, engine)


@closed_form("delta / T = 3 mu^(3/2) / (c^2 a^(5/2) (1 - e^2))", **_ORBIT)
def precession_rate(
    a: Real, e: Real, mu: Real, c: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The first-order advance in arcseconds per Julian century; the unit of time is the second.

    >>> from fractions import Fraction
    >>> a = Fraction("0.38709927") * constants.au
    >>> print(precession_rate(a, "0.20563593", constants.GM_sun, constants.c, digits=8))
    42.980475
    """

    def formula(m: Arithmetic, a: Number, e: Number, mu: Number, c: Number) -> Number:
        radians = 3 * _field(a, e, mu, c) * m.sqrt(mu / a**3) * int(constants.julian_century)
        return radians * _ARCSECONDS_PER_HALF_TURN / m.pi

    return evaluate(formula, (a, e, mu, c), digits, engine)


@closed_form("delta = 6 pi s + (3 pi / 2) (18 + e^2) s^2, s = mu / (c^2 a (1 - e^2))", **_ORBIT)
def precession_second_order(
    a: Real, e: Real, mu: Real, c: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The advance per orbit, up to and including the term of second order.

    >>> print(precession_second_order(1, "0.5", 1, 1000, digits=8))
    0.000025132894
    """

    def formula(m: Arithmetic, a: Number, e: Number, mu: Number, c: Number) -> Number:
        s = _field(a, e, mu, c)
        return m.pi * (6 * s + 3 * (18 + e * e) * s * s / 2)

    return evaluate(formula, (a, e, mu, c), digits, engine)


@closed_form(
    "delta = 4 K(4 s e / D) / sqrt(D) - 2 pi, D = 1 - 2 s (3 - e), s = mu / (c^2 a (1 - e^2))",
    where=_BOUND,
    **_ORBIT,
)
def precession_exact(
    a: Real, e: Real, mu: Real, c: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The exact advance per orbit in Schwarzschild coordinates, however weak the field.

    >>> print(precession_exact(1, 0, 1, "1e20", digits=12))
    1.88495559215e-39
    """

    def formula(m: Arithmetic, a: Number, e: Number, mu: Number, c: Number) -> Number:
        s = _bound_field(a, e, mu, c)
        D = 1 - 2 * s * (3 - e)
        return 2 * m.pi * (1 / m.agm(m.sqrt(D), m.sqrt(D - 4 * s * e)) - 1)

    return evaluate(formula, (a, e, mu, c), digits, engine)


@closed_form(
    "h^2 = mu p / (1 - s (3 + e^2)), energy = -h^2 (1 - e^2) (1 - 4 s) / (2 p^2)",
    where=_BOUND,
    **_ORBIT,
)
def relativistic_integrals(
    a: Real, e: Real, mu: Real, c: Real, *, digits: int = 30, engine: Engine = None
) -> Integrals:
    """The energy and h that turn at a (1 -+ e) in V = -mu / r - mu h^2 / (c^2 r^3).

    >>> relativistic_integrals(12, 0, 1, 1, digits=4)
    Integrals(energy=Value('-0.03704'), h=Value('4.000'))
    """

    def formula(m: Arithmetic, a: Number, e: Number, mu: Number, c: Number) -> Integrals:
        s, p = _bound_field(a, e, mu, c), a * (1 - e * e)
        h_squared = mu * p / (1 - s * (3 + e * e))
        return Integrals(-h_squared * (1 - 4 * s) / (2 * a * p), m.sqrt(h_squared))

    return evaluate(formula, (a, e, mu, c), digits, engine)


def _field(a: Number, e: Number, mu: Number, c: Number) -> Number:
    return mu / (c * c * a * (1 - e * e))


def _bound_field(a: Number, e: Number, mu: Number, c: Number) -> Number:
    s = _field(a, e, mu, c)
    if 1 / s <= 6 + 2 * e:
        raise DomainError(
            f"c^2 a (1 - e^2) / mu = {show(1 / s)}, but no orbit is bound unless it is above "
            f"6 + 2 e = {show(6 + 2 * e)}"
        )
    return s
