"""The size and shape of a conic, and Kepler's third law."""

from orbit_oracle.catalog import closed_form
from orbit_oracle.numerics.domains import POSITIVE
from orbit_oracle.numerics.inputs import Real
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value


@closed_form("T = 2 pi sqrt(a^3 / mu)", a=POSITIVE, mu=POSITIVE)
def period(a: Real, mu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The period of an ellipse: Kepler's third law, with both masses in mu = G (m1 + m2).

    >>> print(period(1, 1, digits=10))
    6.283185307
    """
    return evaluate(lambda m, a, mu: 2 * m.pi * m.sqrt(a**3 / mu), (a, mu), digits, engine)
