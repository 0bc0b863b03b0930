"""Several bodies that keep their shape.

In a central configuration each body is pulled towards the centre of mass in proportion to its
distance from it. The figure can then turn and swell as one Kepler orbit does, on any conic.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.kepler.anomalies import mean_from_true, mean_motion
from orbit_oracle.kepler.elements import ELEMENTS, Elements, state_on_conic
from orbit_oracle.kepler.propagation import State
from orbit_oracle.kepler.timed_elements import at_mean_anomaly
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.domains import NON_NEGATIVE, POSITIVE, REAL, count
from orbit_oracle.numerics.exact import Number, Rational, pi_times
from orbit_oracle.numerics.inputs import Real, refuse
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.roots import newton_root
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import combine


class Configuration(NamedTuple):
    """A row for each body, about a centre of mass at rest; and the mu of the orbit they follow."""

    r: tuple[tuple[Value, ...], ...]
    v: tuple[tuple[Value, ...], ...]
    mu: Value


_THREE_MASSES: dict[str, Any] = {"m1": NON_NEGATIVE, "m2": NON_NEGATIVE, "m3": NON_NEGATIVE}
_MOTION: dict[str, Any] = {"el": ELEMENTS, "dt": REAL, "G": POSITIVE}
_ON_THE_ORBIT = "|nu| < acos(-1 / e) if e >= 1"


@closed_form(
    "an equilateral triangle, whose side r2 - r1 follows Kepler's motion with G (m1 + m2 + m3)",
    where=f"m1 + m2 + m3 > 0; {_ON_THE_ORBIT}",
    **_THREE_MASSES,
    **_MOTION,
)
def lagrange_configuration(
    m1: Real,
    m2: Real,
    m3: Real,
    el: Iterable[Real],
    dt: Real,
    G: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Configuration:
    """Lagrange's triangle, a time dt after r2 - r1 had the elements el.

    Seen from the first body, the third is 60 degrees ahead of the second. dt = 0 gives the start.

    >>> lagrange_configuration(1, 0, 0, (1, 0, 0, 0, 0, 0), 0, 1, digits=3).r[2]
    (Value('0.500'), Value('0.866'), Value('0'))
    """
    return evaluate(_triangle, (m1, m2, m3, el, dt, G), digits, engine)


def _triangle(
    m: Arithmetic, m1: Number, m2: Number, m3: Number, el: Elements, dt: Number, G: Number
) -> Configuration:
    total = _some_mass("m1 + m2 + m3", m1 + m2 + m3)
    side, across = _turned_states(m, el, dt, G * total, [0, Rational(1, 4)])
    # The corners less their centre of mass, in sides along and heights across.
    x0, y0, height = (m2 + m3 / 2) / total, m3 / total, m.sqrt(3) / 2
    corners = [(x - x0, (y - y0) * height) for x, y in ((0, 0), (1, 0), (Rational(1, 2), 1))]
    r, v = (tuple(combine(x, side[k], y, across[k]) for x, y in corners) for k in (0, 1))
    return Configuration(r, v, G * total)


@closed_form(
    "r3 - r2 = x (r2 - r1), with x from Euler's quintic; "
    "r2 - r1 follows Kepler's motion with G (m1 + m2 - m3 / x^2 + m3 / (1 + x)^2)",
    where=f"m1 + m2 > 0; m2 + m3 > 0; {_ON_THE_ORBIT}",
    **_THREE_MASSES,
    **_MOTION,
)
def euler_configuration(
    m1: Real,
    m2: Real,
    m3: Real,
    el: Iterable[Real],
    dt: Real,
    G: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Configuration:
    """Euler's three bodies in line, a time dt after r2 - r1 had the elements el.

    The second body lies between the others. dt = 0 gives the start.

    >>> euler_configuration(1, 1, 1, (1, 0, 0, 0, 0, 0), 0, 1, digits=3).mu
    Value('1.25')
    """
    return evaluate(_line, (m1, m2, m3, el, dt, G), digits, engine)


def _line(
    m: Arithmetic, m1: Number, m2: Number, m3: Number, el: Elements, dt: Number, G: Number
) -> Configuration:
    x = _euler_ratio(m, m1, m2, m3)
    total = m1 + m2 + m3
    behind = (m2 + m3 * (1 + x)) / total
    places = -behind, (m1 - m3 * x) / total, (m1 * (1 + x) + m2 * x) / total
    # The first body's pull over its distance from the centre: the formula's mu, with no difference.
    mu = G * (m2 + m3 / ((1 + x) * (1 + x))) / behind
    (orbit,) = _turned_states(m, el, dt, mu, [0])
    r, v = (tuple(tuple(place * a for a in part) for place in places) for part in orbit)
    return Configuration(r, v, mu)


def _euler_ratio(m: Arithmetic, m1: Number, m2: Number, m3: Number) -> Number:
    """The quintic's coefficients change sign once, so by Descartes' rule it has one positive root.

    Its derivatives' positive roots are smaller, so Newton's method falls to it from above.
    """
    rising = {5: _some_mass("m1 + m2", m1 + m2), 4: 3 * m1 + 2 * m2, 3: 3 * m1 + m2}
    falling = {2: m2 + 3 * m3, 1: 2 * m2 + 3 * m3, 0: _some_mass("m2 + m3", m2 + m3)}
    if m1 == m3:
        return Rational(1)

    def quintic(x: Number) -> tuple[Number, Number]:
        value = slope = 0
        for coefficient in (*rising.values(), *(-b for b in falling.values())):
            value, slope = value * x + coefficient, slope * x + value
        return value, slope

    # Beyond this, each falling term is under a third of some rising one.
    start = max(
        min(m.exp(m.log(m.real(3 * b / a)) / (i - j)) for i, a in rising.items())
        for j, b in falling.items()
    )
    x = newton_root(m, quintic, start)
    if not x > 0:
        raise Undecided
    return x


@closed_form(
    "a regular polygon, each corner in Kepler's motion with G (m0 + (mass / 4) sum csc(pi k / n))",
    where=f"m0 + mass > 0; {_ON_THE_ORBIT}",
    n=count(2, 1000),
    mass=NON_NEGATIVE,
    m0=NON_NEGATIVE,
    **_MOTION,
)
def ring_configuration(
    n: int,
    mass: Real,
    m0: Real,
    el: Iterable[Real],
    dt: Real,
    G: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Configuration:
    """A ring of n equal masses round m0, a time dt after the first had the elements el.

    Each is 1/n of a turn ahead of the one before. The last of the n + 1 rows is m0, at rest.

    >>> ring_configuration(4, "0.001", 1, (1, 0, 0, 0, 0, 0), 0, 1, digits=6).r[1]
    (Value('0'), Value('1.00000'), Value('0'))
    """
    return evaluate(_ring, (n, mass, m0, el, dt, G), digits, engine)


def _ring(
    m: Arithmetic, n: int, mass: Number, m0: Number, el: Elements, dt: Number, G: Number
) -> Configuration:
    _some_mass("m0 + mass", m0 + mass)
    pull = mass and mass * sum(1 / m.sin(pi_times(Rational(k, n))) for k in range(1, n)) / 4
    mu = G * (m0 + pull)
    ring = _turned_states(m, el, dt, mu, [Rational(k, n) for k in range(n)])
    r, v = zip(*ring, ((0, 0, 0), (0, 0, 0)), strict=True)
    return Configuration(r, v, mu)


def _turned_states(
    m: Arithmetic, el: Elements, dt: Number, mu: Number, turns: list[Number]
) -> list[State]:
    """The state after dt, turned forwards in its plane by each of these fractions of a turn."""
    M = mean_from_true(m, el.nu, el.e)
    if dt:
        el = at_mean_anomaly(m, el, m.real(M) + mean_motion(m, el.p, el.e, mu) * dt)
    angles = [m.radians(pi_times(2 * turn)) if dt else pi_times(2 * turn) for turn in turns]
    return [state_on_conic(m, el._replace(argp=el.argp + angle), mu) for angle in angles]


def _some_mass(name: str, mass: Number) -> Number:
    if not mass:
        raise refuse(name, 0, "> 0")
    return mass
