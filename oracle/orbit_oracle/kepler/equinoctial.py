"""Modified equinoctial elements, which are smooth through e = 0, e = 1 and i = 0."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import DomainError
from orbit_oracle.kepler.elements import plane_normal
from orbit_oracle.kepler.propagation import State
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, FLAG, POSITION, POSITIVE, REAL, VECTOR
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, Vector, refuse
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.vectors import Components, combine, cross, dot, in_space, norm


class Equinoctial(NamedTuple):
    """Semi-latus rectum, eccentricity vector (f, g), node vector (h, k), and true longitude."""

    p: Any
    f: Any
    g: Any
    h: Any
    k: Any
    L: Any


@closed_form(
    "(f, g) = e (cos, sin)(argp + I raan), (h, k) = tan(i / 2)^I (cos, sin)(raan), "
    "L = argp + I raan + nu",
    where="r x v is not zero; i is not pi, or if retrograde not 0",
    r=POSITION,
    v=VECTOR,
    mu=POSITIVE,
    retrograde=FLAG,
)
def equinoctial_elements(
    r: Vector,
    v: Vector,
    mu: Real,
    retrograde: bool = False,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Equinoctial:
    """The modified equinoctial elements of a state, on any conic.

    L is in (-pi, pi]. The retrograde factor I is 1, or -1 if ``retrograde``. Either set serves
    every orbit but one: h and k are infinite at i = pi in the first, and at i = 0 in the second.

    >>> equinoctial_elements((1, 0, 0), (0, 0, "1.2"), 1, digits=3)[:4]
    (Value('1.44'), Value('0.440'), Value('0'), Value('1.00'))
    """
    return evaluate(_elements, (r, v, mu, -1 if retrograde else 1), digits, engine)


def _elements(m: Arithmetic, r: Components, v: Components, mu: Number, factor: int) -> Equinoctial:
    normal = plane_normal(r, v)
    if not any(normal[:2]) and factor * normal[2] < 0:
        raise DomainError(
            f"the orbit has i = {'pi' if factor > 0 else 0}, where h and k are infinite: "
            f"retrograde must be {factor > 0}"
        )
    pole = norm(m, normal) + factor * normal[2]
    h, k = normal[1] and -normal[1] / pole, normal[0] and normal[0] / pole

    def in_frame(a: Components) -> Components:
        # For a vector in the orbit's plane, the products with the frame's axes reduce to these.
        return a[0] - (a[2] and factor * k * a[2]), factor * a[1] + (a[2] and h * a[2])

    x, y = in_frame(in_space(r))
    f, g = combine(1 / mu, in_frame(cross(v, normal)), -1 / norm(m, r), (x, y))
    return Equinoctial(dot(normal, normal) / mu, f, g, h, k, m.atan2(y, x))


@closed_form(
    "r = p / (1 + f cos L + g sin L), at the angle L in the frame that h and k give",
    where="1 + f cos L + g sin L > 0",
    p=POSITIVE,
    f=REAL,
    g=REAL,
    h=REAL,
    k=REAL,
    L=ANGLE,
    mu=POSITIVE,
    retrograde=FLAG,
)
def state_from_equinoctial(
    p: Real,
    f: Real,
    g: Real,
    h: Real,
    k: Real,
    L: Real,
    mu: Real,
    retrograde: bool = False,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> State:
    """The 3-D state with these modified equinoctial elements, on any conic.

    >>> state_from_equinoctial(1, 0, 0, 1, 0, "90deg", 1, digits=3).r
    (Value('0'), Value('0'), Value('1.00'))
    """
    el = Equinoctial(p, f, g, h, k, L)
    return evaluate(_state, (el, mu, -1 if retrograde else 1), digits, engine)


def _state(m: Arithmetic, el: Equinoctial, mu: Number, factor: int) -> State:
    p, f, g, h, k, L = el
    sin, cos = m.sin_cos(L)
    p_over_r = 1 + f * cos + g * sin
    if m.sign(p_over_r) <= 0:
        raise refuse("L", L, "on the orbit, where 1 + f cos L + g sin L > 0")
    # The frame's axes, times their common length.
    first = 1 + h * h - k * k, 2 * h * k, -2 * factor * k
    second = 2 * factor * h * k, factor * (1 - h * h + k * k), 2 * h
    length = 1 + h * h + k * k
    radius, speed = p / (p_over_r * length), m.sqrt(mu / p) / length
    r, v = combine(cos, first, sin, second), combine(-sin - g, first, cos + f, second)
    return State(tuple(radius * x for x in r), tuple(speed * x for x in v))
