"""The size and shape of a conic, and Kepler's third law."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.kepler.elements import conic_denominator
from orbit_oracle.kepler.integrals import orbital_energy
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import (
    ANGLE,
    NON_NEGATIVE,
    NONZERO,
    POSITION,
    POSITIVE,
    REAL,
    UP_TO_ONE,
    VECTOR,
    Domain,
)
from orbit_oracle.numerics.exact import Number, is_exact_zero
from orbit_oracle.numerics.inputs import Real, Vector, refuse, show
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import Components, cross, dot


class Conic(NamedTuple):
    """An orbit's shape. What would be infinite is None: a and b at zero energy, and an apoapsis.

    ``kind`` is "circle", "ellipse", "parabola", "hyperbola" or "radial", decided exactly.
    a = -mu / (2 energy) is negative on an attracted hyperbola; p and b are never negative.
    """

    kind: str
    p: Value
    e: Value
    a: Value | None
    b: Value | None
    periapsis: Value
    apoapsis: Value | None


_NO_PARABOLA = Domain("number", ">= 0, and not 1", low=0, excluded=(1,))
_SHAPE = "p = h^2 / |mu|, e^2 = 1 + 2 energy h^2 / mu^2, a = -mu / (2 energy), b^2 = |a| p"


@closed_form(_SHAPE, r=POSITION, v=VECTOR, mu=NONZERO)
def conic(r: Vector, v: Vector, mu: Real, *, digits: int = 30, engine: Engine = None) -> Conic:
    """The conic through a state.

    >>> conic((1, 0), (1, 1), 1).kind, conic((1, 0), (1, "0.999999999999999999999"), 1).kind
    ('parabola', 'ellipse')
    """

    def formula(m: Arithmetic, r: Components, v: Components, mu: Number) -> Conic:
        h = cross(r, v)
        return conic_of(m, orbital_energy(m, r, v, mu), dot(h, h), mu)

    return evaluate(formula, (r, v, mu), digits, engine)


@closed_form(
    _SHAPE, where="energy >= -mu^2 / (2 h^2), and > 0 for mu < 0", energy=REAL, h=REAL, mu=NONZERO
)
def conic_from_integrals(
    energy: Real, h: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Conic:
    """The conic with a given energy and angular momentum.

    >>> conic_from_integrals("-0.375", 1, 1, digits=3)[:3]
    ('ellipse', Value('1.00'), Value('0.500'))
    """

    def formula(m: Arithmetic, energy: Number, h: Number, mu: Number) -> Conic:
        if mu < 0 and energy <= 0:
            raise refuse("energy", energy, "> 0 around a repelling centre")
        if 2 * energy * h**2 < -(mu**2):
            raise refuse("energy", energy, f">= -mu^2 / (2 h^2) = {show(-(mu**2) / (2 * h**2))}")
        return conic_of(m, energy, h**2, mu)

    return evaluate(formula, (energy, h, mu), digits, engine)


@closed_form(
    "a = (r_max + r_min) / 2, e = (r_max - r_min) / (r_max + r_min)",
    where="r_max >= r_min",
    r_min=NON_NEGATIVE,
    r_max=POSITIVE,
)
def conic_from_apsides(
    r_min: Real, r_max: Real, *, digits: int = 30, engine: Engine = None
) -> Conic:
    """The ellipse with the given least and greatest distance.

    >>> conic_from_apsides(1, 3, digits=3)[2:4]
    (Value('0.500'), Value('2.00'))
    """

    def formula(m: Arithmetic, r_min: Number, r_max: Number) -> Conic:
        if r_max < r_min:
            raise refuse("r_max", r_max, f">= r_min = {show(r_min)}")
        return conic_of(m, -1 / (r_min + r_max), 2 * r_min * r_max / (r_min + r_max), 1)

    return evaluate(formula, (r_min, r_max), digits, engine)


def conic_of(m: Arithmetic, energy: Number, h_squared: Number, mu: Number) -> Conic:
    """An energy that is inexact is irrational, and then neither it nor e is zero."""
    p, unbound = h_squared / abs(mu), m.sign(energy)
    e: Any = m.sqrt(1 + 2 * energy * h_squared / mu**2) if p else 1
    a: Any = -mu / (2 * energy) if unbound else None
    b = m.sqrt(p and abs(a) * p) if unbound else None
    kind = "circle" if is_exact_zero(e) else ("ellipse", "parabola", "hyperbola")[unbound + 1]
    periapsis = p / (1 + e) if mu > 0 else a * (1 + e)
    return Conic(
        kind if p else "radial", p, e, a, b, periapsis, a * (1 + e) if unbound < 0 else None
    )


@closed_form(
    "r = p / (1 + e cos nu)", where="1 + e cos nu > 0", nu=ANGLE, p=POSITIVE, e=NON_NEGATIVE
)
def conic_radius(nu: Real, p: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The distance from the attracting focus at a true anomaly.

    >>> print(conic_radius("60deg", 3, 1, digits=3))
    2.00
    """
    return evaluate(
        lambda m, nu, p, e: p / conic_denominator(m, nu, e, 1), (nu, p, e), digits, engine
    )


@closed_form("|a| e = p e / |1 - e^2|", p=POSITIVE, e=_NO_PARABOLA)
def conic_centre(p: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The distance from a focus to the centre: away from an ellipse's periapsis, towards a
    hyperbola's.

    >>> print(conic_centre(3, "0.5", digits=3))
    2.00
    """
    return evaluate(lambda _, p, e: p * e / abs(1 - e * e), (p, e), digits, engine)


@closed_form("d = p / e", p=POSITIVE, e=POSITIVE)
def conic_directrix(p: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The distance from a focus to its directrix, towards the periapsis. A circle has none.

    Each point of the conic is e times as far from the focus as from that line.

    >>> print(conic_directrix(3, "0.5", digits=3))
    6.00
    """
    return evaluate(lambda _, p, e: p / e, (p, e), digits, engine)


@closed_form("area = pi a b = pi a^2 sqrt(1 - e^2)", a=POSITIVE, e=UP_TO_ONE)
def ellipse_area(a: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The area of an ellipse.

    >>> print(ellipse_area(1, "0.6", digits=6))
    2.51327
    """
    return evaluate(lambda m, a, e: m.pi * a * a * m.sqrt(1 - e * e), (a, e), digits, engine)


@closed_form("T = 2 pi sqrt(a^3 / mu)", a=POSITIVE, mu=POSITIVE)
def period(a: Real, mu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The period of an ellipse: Kepler's third law, with both masses in mu = G (m1 + m2).

    >>> print(period(1, 1, digits=10))
    6.283185307
    """
    return evaluate(lambda m, a, mu: 2 * m.pi * m.sqrt(a**3 / mu), (a, mu), digits, engine)
