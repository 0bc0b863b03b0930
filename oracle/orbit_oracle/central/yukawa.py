"""The circular orbits of V = -(k / r) exp(-r / rho)."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.central.circular import circular_radii
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import POSITIVE
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, refuse
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.potentials import Yukawa


class YukawaRadii(NamedTuple):
    """The two circular orbits of one h, on either side of rho times the golden ratio."""

    stable: Value
    unstable: Value


def _circular_h(m: Arithmetic, x: Number, k: Number, rho: Number) -> Number:
    return m.sqrt(k * rho * x * (1 + x)) * m.exp(-x / 2)


def _golden_ratio(m: Arithmetic) -> Number:
    return (1 + m.sqrt(5)) / 2


@closed_form("h^2 = k rho x (1 + x) exp(-x), x = r / rho", r=POSITIVE, k=POSITIVE, rho=POSITIVE)
def yukawa_angular_momentum(
    r: Real, k: Real, rho: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The h of the circular orbit of radius r in a Yukawa potential.

    >>> print(yukawa_angular_momentum(1, 1, 1, digits=6))
    0.857764
    """
    return evaluate(
        lambda m, r, k, rho: _circular_h(m, r / rho, k, rho), (r, k, rho), digits, engine
    )


@closed_form("h_max^2 = k rho phi^3 exp(-phi), phi the golden ratio", k=POSITIVE, rho=POSITIVE)
def yukawa_max_angular_momentum(
    k: Real, rho: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The largest h of any circular, or bound, orbit in a Yukawa potential.

    >>> print(yukawa_max_angular_momentum(1, 1, digits=20))
    0.91649445969802517394
    """
    return evaluate(
        lambda m, k, rho: _circular_h(m, _golden_ratio(m), k, rho), (k, rho), digits, engine
    )


@closed_form("r = phi rho, phi the golden ratio", rho=POSITIVE)
def yukawa_critical_radius(rho: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The radius within which circular orbits in a Yukawa potential are stable; h is h_max there.

    >>> print(yukawa_critical_radius(1, digits=10))
    1.618033989
    """
    return evaluate(lambda m, rho: _golden_ratio(m) * rho, (rho,), digits, engine)


@closed_form(
    "k rho x (1 + x) exp(-x) = h^2, x = r / rho",
    where="h < h_max",
    h=POSITIVE,
    k=POSITIVE,
    rho=POSITIVE,
)
def yukawa_circular_radii(
    h: Real, k: Real, rho: Real, *, digits: int = 30, engine: Engine = None
) -> YukawaRadii:
    """The stable and the unstable circular orbit of angular momentum h in a Yukawa potential.

    >>> yukawa_circular_radii("0.9", 1, 1, digits=6)
    YukawaRadii(stable=Value('1.27212'), unstable=Value('2.01465'))
    """
    radii: Any = circular_radii(Yukawa(k, rho), h, digits=digits, engine=engine)
    if not radii:
        raise refuse("h", h, f"below h_max = {yukawa_max_angular_momentum(k, rho, engine=engine)}")
    return YukawaRadii(*radii)
