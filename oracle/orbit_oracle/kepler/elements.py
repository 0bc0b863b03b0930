"""Orbital elements, to and from states."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import DomainError
from orbit_oracle.kepler.propagation import State
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import (
    ANGLE,
    NON_NEGATIVE,
    NONZERO,
    POSITION,
    POSITIVE,
    VECTOR,
    Domain,
)
from orbit_oracle.numerics.exact import Number, is_exact_zero
from orbit_oracle.numerics.inputs import Real, Vector, refuse, show
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.vectors import Components, combine, cross, dot, in_space, norm


class Elements(NamedTuple):
    """Semi-latus rectum, eccentricity, inclination, node, argument of periapsis, true anomaly.

    The oracle fills them with Values. For ``state`` they may be any exact inputs.
    """

    p: Any
    e: Any
    i: Any
    raan: Any
    argp: Any
    nu: Any


def _read_elements(name: str, value: Any) -> Elements:
    if isinstance(value, str | bytes | set | dict) or not isinstance(value, Iterable):
        raise refuse(name, value, ELEMENTS.text)
    given = [x for x, _ in zip(value, range(7), strict=False)]
    if len(given) != len(Elements._fields):
        raise refuse(name, given, ELEMENTS.text)
    domains = (POSITIVE, NON_NEGATIVE, ANGLE, ANGLE, ANGLE, ANGLE)
    return Elements(*map(Domain.parse, domains, Elements._fields, given))


ELEMENTS = Domain("elements", "(p, e, i, raan, argp, nu) with p > 0 and e >= 0", _read_elements)


@closed_form(
    "p = h^2 / |mu|, e = |A| / |mu|, and the angles of h, A and r",
    where="r x v is not zero",
    r=POSITION,
    v=VECTOR,
    mu=NONZERO,
)
def elements(
    r: Vector, v: Vector, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Elements:
    """The elements of the conic through a state.

    i is in [0, pi], raan and argp are in [0, 2 pi), and nu is in (-pi, pi]. argp and nu run in the
    direction of motion. At i = 0 or pi, raan is 0: the node is on the x axis. At e = 0, argp is 0:
    nu runs from the node. Both cases are decided exactly. For mu < 0, p / r = e cos nu - 1.

    >>> elements((1, 0, 0), (0, "-1.2", 0), 1, digits=3)[:3]
    (Value('1.44'), Value('0.440'), Value('3.14'))
    """
    return evaluate(_elements, (r, v, mu), digits, engine)


def plane_normal(r: Components, v: Components) -> Components:
    """r x v, for an exact state that has a plane."""
    h = cross(r, v)
    if not any(h):
        raise DomainError(
            f"r = {show(r)} and v = {show(v)} give a radial orbit, which has no plane and so no "
            "elements: r x v must not be zero"
        )
    return h


def _elements(m: Arithmetic, r: Components, v: Components, mu: Number) -> Elements:
    h = plane_normal(r, v)
    r, radius, h_size = in_space(r), norm(m, r), norm(m, h)
    node = (-h[1], h[0], 0) if h[0] or h[1] else (1, 0, 0)
    ahead = cross(h, node)

    def lenz_along(axis: Components) -> Number:
        # Rational parts first, so that a zero is an exact one.
        return dot(cross(v, h), axis) - mu * dot(r, axis) / radius

    e_cos = (dot(h, h) / radius - mu) / abs(mu)
    e_sin = dot(r, v) and dot(r, v) * h_size / (abs(mu) * radius)
    if is_exact_zero(e_cos) and is_exact_zero(e_sin):
        argp, nu = 0, m.atan2(dot(r, ahead), dot(r, node) * h_size)
    else:
        argp = _full_turn(m, lenz_along(ahead), lenz_along(node) * h_size)
        nu = m.atan2(e_sin, e_cos)
    i, raan = m.atan2(norm(m, h[:2]), h[2]), _full_turn(m, node[1], node[0])
    return Elements(dot(h, h) / abs(mu), norm(m, (e_cos, e_sin)), i, raan, argp, nu)


def _full_turn(m: Arithmetic, y: Number, x: Number) -> Number:
    return m.atan2(y, x) + 2 * m.pi if m.sign(y) < 0 else m.atan2(y, x)


@closed_form(
    "r = p / (1 + e cos nu), turned by argp + nu, i and raan",
    where="1 + e cos nu > 0, or e cos nu > 1 for mu < 0",
    el=ELEMENTS,
    mu=NONZERO,
)
def state(el: Iterable[Real], mu: Real, *, digits: int = 30, engine: Engine = None) -> State:
    """The 3-D state with the given elements: the inverse of ``elements``.

    >>> state(Elements(p=1, e=0, i="90deg", raan=0, argp=0, nu="pi/2"), 1, digits=3).r
    (Value('0'), Value('0'), Value('1.00'))
    """
    return evaluate(state_on_conic, (el, mu), digits, engine)


def state_on_conic(m: Arithmetic, el: Elements, mu: Number) -> State:
    p, e, i, raan, argp, nu = el
    p_over_r = conic_denominator(m, nu, e, mu)
    sin_i, cos_i = m.sin_cos(i)
    sin_node, cos_node = m.sin_cos(raan)
    node, ahead = (cos_node, sin_node, 0), (-cos_i * sin_node, cos_i * cos_node, sin_i)
    (sin_u, cos_u), (sin_argp, cos_argp) = m.sin_cos(argp + nu), m.sin_cos(argp)
    radius, speed, attraction = p / p_over_r, m.sqrt(abs(mu) / p), m.sign(mu)
    along_node = -speed * (attraction * sin_u + e * sin_argp)
    along_ahead = speed * (attraction * cos_u + e * cos_argp)
    return State(
        combine(radius * cos_u, node, radius * sin_u, ahead),
        combine(along_node, node, along_ahead, ahead),
    )


def conic_denominator(m: Arithmetic, nu: Number, e: Number, mu: Number) -> Number:
    """p / r at a true anomaly that the orbit reaches."""
    p_over_r = m.sign(mu) + e * m.cos(nu)
    if m.sign(p_over_r) <= 0:
        condition = "1 + e cos nu > 0" if mu > 0 else "e cos nu > 1"
        raise refuse("nu", nu, f"on the orbit, where {condition}, for e = {show(e)}")
    return p_over_r
