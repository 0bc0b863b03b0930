"""The bound orbits of V = -mu / (b + sqrt(b^2 + r^2))."""

from orbit_oracle.catalog import closed_form
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import NEGATIVE, NON_NEGATIVE, POSITIVE
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value


@closed_form("T = 2 pi mu / (-2 energy)^(3/2)", energy=NEGATIVE, mu=POSITIVE)
def isochrone_radial_period(
    energy: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The radial period in the isochrone, which depends on neither h nor b.

    >>> print(isochrone_radial_period("-1/2", 1, digits=6))
    6.28319
    """

    def formula(m: Arithmetic, energy: Number, mu: Number) -> Number:
        return 2 * m.pi * mu / m.sqrt((-2 * energy) ** 3)

    return evaluate(formula, (energy, mu), digits, engine)


@closed_form("Phi = (pi / 2) (1 + h / sqrt(h^2 + 4 mu b))", h=POSITIVE, mu=POSITIVE, b=NON_NEGATIVE)
def isochrone_apsidal_angle(
    h: Real, mu: Real, b: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The apsidal angle in the isochrone, which does not depend on the energy.

    >>> print(isochrone_apsidal_angle(3, 4, 1, digits=6))
    2.51327
    """

    def formula(m: Arithmetic, h: Number, mu: Number, b: Number) -> Number:
        return m.pi / 2 * (1 + h / m.sqrt(h * h + 4 * mu * b))

    return evaluate(formula, (h, mu, b), digits, engine)
