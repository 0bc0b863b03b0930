"""The inverse-cube force, alone (Cotes's spirals) and added to the inverse square."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import Collision
from orbit_oracle.kepler.anomalies import mean_motion, true_from_mean
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, NON_NEGATIVE, POSITIVE, REAL
from orbit_oracle.numerics.exact import Number, is_exact
from orbit_oracle.numerics.inputs import Real, refuse, show
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.value import Value


class PolarPoint(NamedTuple):
    """A distance, and the angle swept since the start, which is not wrapped."""

    r: Value
    theta: Value


_PRECESSING: dict[str, Any] = {"r0": POSITIVE, "h": POSITIVE, "alpha": POSITIVE, "gamma": REAL}


@closed_form("T = 2 pi r^2 / k", r=POSITIVE, k=POSITIVE)
def inverse_cube_period(r: Real, k: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The period of a circular orbit under the force -k^2 / r^3.

    >>> print(inverse_cube_period(1, 2, digits=6))
    3.14159
    """
    return evaluate(lambda m, r, k: 2 * m.pi * r * r / k, (r, k), digits, engine)


@closed_form("t = r^2 / k", r=POSITIVE, k=POSITIVE)
def inverse_cube_fall_time(r: Real, k: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The time to fall from rest into the centre under the force -k^2 / r^3.

    >>> print(inverse_cube_fall_time(3, 2, digits=3))
    4.50
    """
    return evaluate(lambda _, r, k: r * r / k, (r, k), digits, engine)


@closed_form(
    "r^2 = (r0 + vr t)^2 + (h^2 - k^2) t^2 / r0^2, theta = the integral of h / r^2",
    where="the orbit must not reach the centre",
    t=REAL,
    r0=POSITIVE,
    vr=REAL,
    h=REAL,
    k=NON_NEGATIVE,
)
def cotes_spiral(
    t: Real, r0: Real, vr: Real, h: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> PolarPoint:
    """The motion under the force -k^2 / r^3, from the distance r0 with the radial velocity vr.

    >>> cotes_spiral(1, 1, 1, 1, 1, digits=3)
    PolarPoint(r=Value('2.00'), theta=Value('0.500'))
    """
    arguments = (t, r0, vr, h, k)
    if decide(_plunges, arguments, engine):
        raise Collision(evaluate(_plunge_time, arguments, digits, engine))
    return evaluate(_cotes, arguments, digits, engine)


def _plunges(m: Arithmetic, t: Number, r0: Number, vr: Number, h: Number, k: Number) -> bool:
    return bool(h * h <= k * k and m.sign(r0 * (r0 + vr * t) - m.sqrt(k * k - h * h) * abs(t)) <= 0)


def _plunge_time(m: Arithmetic, t: Number, r0: Number, vr: Number, h: Number, k: Number) -> Number:
    return r0 * r0 / (m.sign(t) * m.sqrt(k * k - h * h) - r0 * vr)


def _cotes(m: Arithmetic, t: Number, r0: Number, vr: Number, h: Number, k: Number) -> PolarPoint:
    excess, x = h * h - k * k, r0 * (r0 + vr * t)
    root = m.sqrt(abs(excess))
    if not excess or not t:
        theta = h * t / x
    elif excess > 0:
        theta = h / root * m.atan2(root * t, x)
    else:
        theta = h / root * m.log((x + root * t) / (x - root * t)) / 2
    return PolarPoint(m.sqrt(x * x + excess * t * t) / r0, theta)


@closed_form(
    "1 / r = cos(n theta) / r0 - vr sin(n theta) / (n h), n^2 = 1 - k^2 / h^2, of either sign",
    where="theta short of any asymptote",
    theta=ANGLE,
    r0=POSITIVE,
    vr=REAL,
    h=POSITIVE,
    k=NON_NEGATIVE,
)
def cotes_spiral_radius(
    theta: Real, r0: Real, vr: Real, h: Real, k: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The shape of ``cotes_spiral``: the distance at the angle theta from the start.

    >>> print(cotes_spiral_radius("0.5", 1, 1, 1, 1, digits=3))
    2.00
    """

    def formula(m: Arithmetic, theta: Number, r0: Number, vr: Number, h: Number, k: Number) -> Any:
        n = m.sqrt(abs(1 - (k / h) ** 2))
        if k == h:
            u = 1 / r0 - vr * m.radians(theta) / h
        elif k < h:
            sin, cos = m.sin_cos(_times(m, n, theta))
            u = cos / r0 - vr * sin / (n * h) if m.within_half_turn(_times(m, n, theta)) else 0
        else:
            # Mode by mode: on the logarithmic spiral, cosh - sinh would cancel without limit.
            grown, slope = m.exp(_times(m, n, theta)), vr / (n * h)
            u = ((1 / r0 - slope) * grown + (1 / r0 + slope) / grown) / 2
        if m.sign(u) <= 0:
            raise refuse("theta", theta, "short of the asymptote, where the orbit leaves")
        return 1 / u

    return evaluate(formula, (theta, r0, vr, h, k), digits, engine)


def _times(m: Arithmetic, factor: Number, angle: Number) -> Number:
    """The product, exact where it can be."""
    return angle and factor * (angle if is_exact(factor) else m.radians(angle))


@closed_form(
    "1 / r = 1 / p + (1 / r0 - 1 / p) cos(n theta), p = (h^2 - gamma) / alpha, "
    "n^2 = 1 - gamma / h^2",
    where="gamma < h^2; theta short of any asymptote",
    theta=ANGLE,
    **_PRECESSING,
)
def precessing_conic_radius(
    theta: Real,
    r0: Real,
    h: Real,
    alpha: Real,
    gamma: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Value:
    """The distance under the force -alpha / r^2 - gamma / r^3, at theta from an apse at r0.

    >>> print(precessing_conic_radius("2pi", 1, 1, 1, "0.75", digits=4))
    0.1429
    """

    def formula(m: Arithmetic, theta: Any, r0: Any, h: Any, alpha: Any, gamma: Any) -> Number:
        nu, p = _times(m, _frequency(m, h, gamma), theta), (h * h - gamma) / alpha
        e = p / r0 - 1
        p_over_r = 1 + e * m.cos(nu)
        if e >= 1 and not (m.within_half_turn(nu) and m.sign(p_over_r) > 0):
            raise refuse("theta", theta, "between the asymptotes of this open orbit")
        return p / p_over_r

    return evaluate(formula, (theta, r0, h, alpha, gamma), digits, engine)


@closed_form(
    "r as on a Kepler orbit with mu = alpha and h^2 less gamma; theta = nu / sqrt(1 - gamma / h^2)",
    where="gamma < h^2",
    t=REAL,
    **_PRECESSING,
)
def precessing_conic(
    t: Real, r0: Real, h: Real, alpha: Real, gamma: Real, *, digits: int = 30, engine: Engine = None
) -> PolarPoint:
    """The motion under the force -alpha / r^2 - gamma / r^3, from an apse at r0.

    >>> precessing_conic(1, 1, 1, 1, "0.5", digits=4)
    PolarPoint(r=Value('0.7399'), theta=Value('1.224'))
    """

    def formula(m: Arithmetic, t: Any, r0: Any, h: Any, alpha: Any, gamma: Any) -> PolarPoint:
        n, p = _frequency(m, h, gamma), (h * h - gamma) / alpha
        if not t:
            return PolarPoint(r0, t)
        e = p / r0 - 1
        start = m.pi if e < 0 else 0  # a negative e means a start at the apoapsis
        nu = true_from_mean(m, start + mean_motion(m, p, e, alpha) * t, abs(e))
        return PolarPoint(p / (1 + abs(e) * m.cos(nu)) if e else p, (nu - start) / n)

    return evaluate(formula, (t, r0, h, alpha, gamma), digits, engine)


@closed_form("Phi = pi / sqrt(1 - gamma / h^2)", where="gamma < h^2", h=POSITIVE, gamma=REAL)
def precessing_conic_apsidal_angle(
    h: Real, gamma: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The angle from one apse to the next under the force -alpha / r^2 - gamma / r^3.

    >>> print(precessing_conic_apsidal_angle(1, "0.5", digits=6))
    4.44288
    """
    return evaluate(lambda m, h, gamma: m.pi / _frequency(m, h, gamma), (h, gamma), digits, engine)


def _frequency(m: Arithmetic, h: Number, gamma: Number) -> Number:
    if gamma >= h * h:
        raise refuse("gamma", gamma, f"< h^2 = {show(h * h)}, or the orbit spirals into the centre")
    return m.sqrt(1 - gamma / (h * h))
