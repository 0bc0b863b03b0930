"""The harmonic oscillator V = k r^2 / 2, and the inverted one, V = -k r^2 / 2."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.kepler.integrals import Integrals
from orbit_oracle.kepler.propagation import State
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, NON_NEGATIVE, POSITIVE, REAL, VECTOR
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, Vector, refuse
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import Components, combine


class Axes(NamedTuple):
    """The semi-axes of a conic about the centre."""

    a: Value
    b: Value


_MOTION: dict[str, Any] = {"r0": VECTOR, "v0": VECTOR, "t": REAL, "k": POSITIVE}
_AXES: dict[str, Any] = {"a": NON_NEGATIVE, "b": NON_NEGATIVE, "k": POSITIVE}
_SHAPE: dict[str, Any] = {"theta": ANGLE, "a": POSITIVE, "b": POSITIVE}


@closed_form("r = r0 cos(w t) + v0 sin(w t) / w, w = sqrt(k)", **_MOTION)
def oscillator_state(
    r0: Vector, v0: Vector, t: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> State:
    """The state of the oscillator after the time t.

    >>> oscillator_state((2, 0), (0, 1), 1, 1, digits=4).r
    (Value('1.081'), Value('0.8415'))
    """
    return evaluate(_state, (r0, v0, t, k, 1), digits, engine)


@closed_form("r = r0 cosh(w t) + v0 sinh(w t) / w, w = sqrt(k)", **_MOTION)
def inverted_oscillator_state(
    r0: Vector, v0: Vector, t: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> State:
    """The state of the inverted oscillator after the time t.

    >>> inverted_oscillator_state((2, 0), (0, 1), 1, 1, digits=4).r
    (Value('3.086'), Value('1.175'))
    """
    return evaluate(_state, (r0, v0, t, k, -1), digits, engine)


def _state(m: Arithmetic, r0: Components, v0: Components, t: Number, k: Number, sign: int) -> State:
    w = m.sqrt(k)
    if not t:
        return State(r0, v0)
    if sign > 0:
        sin, cos = m.sin_cos(w * t)
        return State(combine(cos, r0, sin / w, v0), combine(-w * sin, r0, cos, v0))
    # Mode by mode: on a path into the centre, cosh - sinh would cancel without limit.
    rising, falling = combine(1, r0, 1 / w, v0), combine(1, r0, -1 / w, v0)
    grown, decayed = m.exp(w * t) / 2, m.exp(-w * t) / 2
    r = combine(grown, rising, decayed, falling)
    return State(r, combine(w * grown, rising, -w * decayed, falling))


@closed_form(
    "a^2, b^2 = (energy +- sqrt(energy^2 - k h^2)) / k",
    where="energy >= |h| sqrt(k)",
    energy=POSITIVE,
    h=REAL,
    k=POSITIVE,
)
def oscillator_axes(
    energy: Real, h: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> Axes:
    """The semi-axes of the oscillator's ellipse, with a >= b.

    >>> oscillator_axes("2.5", 2, 1, digits=3)
    Axes(a=Value('2.00'), b=Value('1.00'))
    """

    def formula(m: Arithmetic, energy: Number, h: Number, k: Number) -> Axes:
        if energy**2 < k * h**2:
            raise refuse("energy", energy, ">= |h| sqrt(k), that of the circular orbit")
        root = m.sqrt(energy**2 - k * h**2)
        return Axes(m.sqrt((energy + root) / k), m.sqrt((energy - root) / k))

    return evaluate(formula, (energy, h, k), digits, engine)


@closed_form("a^2, b^2 = (sqrt(energy^2 + k h^2) -+ energy) / k", energy=REAL, h=REAL, k=POSITIVE)
def inverted_oscillator_axes(
    energy: Real, h: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> Axes:
    """The semi-axes of the hyperbola x = a cosh(sqrt(k) t), y = b sinh(sqrt(k) t).

    >>> inverted_oscillator_axes("-1.5", 2, 1, digits=3)
    Axes(a=Value('2.00'), b=Value('1.00'))
    """

    def formula(m: Arithmetic, energy: Number, h: Number, k: Number) -> Axes:
        root = m.sqrt(energy**2 + k * h**2)
        return Axes(m.sqrt((root - energy) / k), m.sqrt((root + energy) / k))

    return evaluate(formula, (energy, h, k), digits, engine)


@closed_form("energy = k (a^2 + b^2) / 2, h = a b sqrt(k)", **_AXES)
def oscillator_integrals(
    a: Real, b: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> Integrals:
    """The energy and angular momentum on the oscillator's ellipse.

    >>> oscillator_integrals(2, 1, 1, digits=3)
    Integrals(energy=Value('2.50'), h=Value('2.00'))
    """
    return evaluate(_integrals, (a, b, k, 1), digits, engine)


@closed_form("energy = k (b^2 - a^2) / 2, h = a b sqrt(k)", **_AXES)
def inverted_oscillator_integrals(
    a: Real, b: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> Integrals:
    """The energy and angular momentum on the inverted oscillator's hyperbola.

    >>> inverted_oscillator_integrals(2, 1, 1, digits=3)
    Integrals(energy=Value('-1.50'), h=Value('2.00'))
    """
    return evaluate(_integrals, (a, b, k, -1), digits, engine)


def _integrals(m: Arithmetic, a: Number, b: Number, k: Number, sign: int) -> Integrals:
    return Integrals(k * (b * b + sign * a * a) / 2, a * b * m.sqrt(k))


@closed_form("1 / r^2 = (cos theta / a)^2 + (sin theta / b)^2", **_SHAPE)
def oscillator_radius(
    theta: Real, a: Real, b: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The distance on the oscillator's ellipse, at the angle theta from the axis a.

    >>> print(oscillator_radius("90deg", 2, 1, digits=3))
    1.00
    """
    return evaluate(_radius, (theta, a, b, 1), digits, engine)


@closed_form(
    "1 / r^2 = (cos theta / a)^2 - (sin theta / b)^2", where="|theta| < atan(b / a)", **_SHAPE
)
def inverted_oscillator_radius(
    theta: Real, a: Real, b: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The distance on the inverted oscillator's hyperbola, at the angle theta from its apse.

    >>> print(inverted_oscillator_radius("30deg", 1, 1, digits=4))
    1.414
    """
    return evaluate(_radius, (theta, a, b, -1), digits, engine)


def _radius(m: Arithmetic, theta: Number, a: Number, b: Number, sign: int) -> Number:
    cos = m.cos(2 * theta)  # The double angle keeps 45 degrees exact.
    u_squared = (1 + cos) / (2 * a * a) + sign * (1 - cos) / (2 * b * b)
    if sign < 0 and not (m.within_half_turn(2 * theta) and m.sign(u_squared) > 0):
        raise refuse("theta", theta, "between the asymptotes, |theta| < atan(b / a)")
    return 1 / m.sqrt(u_squared)
