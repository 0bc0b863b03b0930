"""Every conversion among the mean, eccentric and true anomalies. None wraps an angle."""

from typing import Any

from orbit_oracle.catalog import closed_form
from orbit_oracle.kepler.equation import solve_cubic, solve_elliptic, solve_hyperbolic
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import (
    ABOVE_ONE,
    ANGLE,
    BELOW_ONE,
    FROM_ONE,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    UP_TO_ONE,
)
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, refuse, show
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.roots import newton_root
from orbit_oracle.numerics.value import Value

_ON_THE_BRANCH = "for e >= 1, |nu| < acos(-1 / e)"


@closed_form("E - e sin E = M", M=ANGLE, e=UP_TO_ONE)
def eccentric_anomaly(M: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The root E of Kepler's equation for the ellipse; e = 1 is the radial orbit.

    >>> print(eccentric_anomaly("1", "0.5", digits=40))
    1.498701133517848314057985497256239901591
    """
    return evaluate(solve_elliptic, (M, e), digits, engine)


@closed_form("e sinh H - H = M", M=ANGLE, e=FROM_ONE)
def hyperbolic_anomaly(M: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The root H of Kepler's equation for the hyperbola; e = 1 is the radial orbit.

    >>> print(hyperbolic_anomaly("40.69", "2.7696", digits=6))
    3.46309
    """
    return evaluate(solve_hyperbolic, (M, e), digits, engine)


@closed_form("e sinh H + H = M", M=ANGLE, e=FROM_ONE)
def repulsive_anomaly(M: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The root H of Kepler's equation for a repelling centre.

    >>> print(repulsive_anomaly(1, 2, digits=6))
    0.329343
    """
    return evaluate(solve_hyperbolic, (M, e, -1), digits, engine)


@closed_form("D + D^3 / 3 = M", M=ANGLE)
def parabolic_anomaly(M: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The root D = tan(nu / 2) of Barker's equation.

    >>> print(parabolic_anomaly(12, digits=6))
    3.00000
    """
    return evaluate(solve_cubic, (M,), digits, engine)


@closed_form("nu from the root of the conic's Kepler equation", M=ANGLE, e=NON_NEGATIVE)
def true_anomaly(M: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The true anomaly at a mean anomaly, on any conic; e = 1 is the parabola, with Barker's M.

    On an ellipse it gains 2 pi with each turn, as M does.

    >>> print(true_anomaly(1, "0.5", digits=10))
    2.030806215
    """
    return evaluate(true_from_mean, (M, e), digits, engine)


@closed_form("M from nu, through E, D or H", where=_ON_THE_BRANCH, nu=ANGLE, e=NON_NEGATIVE)
def mean_anomaly(nu: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The mean anomaly at a true anomaly, on any conic: the inverse of ``true_anomaly``.

    >>> print(mean_anomaly("90deg", 1, digits=6))
    1.33333
    """
    return evaluate(mean_from_true, (nu, e), digits, engine)


@closed_form("M = E - e sin E", E=ANGLE, e=UP_TO_ONE)
def mean_from_eccentric(E: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The mean anomaly of an ellipse at an eccentric anomaly.

    >>> print(mean_from_eccentric("1e-10", 1, digits=6))
    1.66667e-31
    """
    return evaluate(_mean_from_eccentric, (E, e), digits, engine)


@closed_form("M = e sinh H - H", H=REAL, e=FROM_ONE)
def mean_from_hyperbolic(H: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The mean anomaly of a hyperbola at a hyperbolic anomaly.

    >>> print(mean_from_hyperbolic(1, 2, digits=6))
    1.35040
    """
    return evaluate(_mean_from_hyperbolic, (H, e), digits, engine)


@closed_form("M = D + D^3 / 3", D=REAL)
def mean_from_parabolic(D: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The mean anomaly of a parabola at D = tan(nu / 2).

    >>> print(mean_from_parabolic(3, digits=6))
    12.0000
    """
    return evaluate(_mean_from_parabolic, (D,), digits, engine)


@closed_form("tan(nu / 2) = sqrt((1 + e) / (1 - e)) tan(E / 2)", E=ANGLE, e=BELOW_ONE)
def true_from_eccentric(E: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The true anomaly of an ellipse, in the same half turn as E.

    >>> print(true_from_eccentric("pi/2", "0.5", digits=6))
    2.09440
    """
    return evaluate(_true_from_eccentric, (E, e), digits, engine)


@closed_form("tan(E / 2) = sqrt((1 - e) / (1 + e)) tan(nu / 2)", nu=ANGLE, e=BELOW_ONE)
def eccentric_from_true(nu: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The eccentric anomaly of an ellipse, in the same half turn as nu.

    >>> print(eccentric_from_true("120deg", "0.5", digits=6))
    1.57080
    """
    return evaluate(_eccentric_from_true, (nu, e), digits, engine)


@closed_form("tan(nu / 2) = sqrt((e + 1) / (e - 1)) tanh(H / 2)", H=REAL, e=ABOVE_ONE)
def true_from_hyperbolic(H: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The true anomaly of a hyperbola at a hyperbolic anomaly.

    >>> print(true_from_hyperbolic(100, 2, digits=6))
    2.09440
    """
    return evaluate(_true_from_hyperbolic, (H, e), digits, engine)


@closed_form(
    "sinh H = sqrt(e^2 - 1) sin nu / (1 + e cos nu)",
    where="|nu| < acos(-1 / e)",
    nu=ANGLE,
    e=ABOVE_ONE,
)
def hyperbolic_from_true(nu: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The hyperbolic anomaly at a true anomaly between the asymptotes.

    >>> print(hyperbolic_from_true("pi/2", 2, digits=6))
    1.31696
    """
    return evaluate(_hyperbolic_from_true, (nu, e), digits, engine)


@closed_form("nu = 2 atan D", D=REAL)
def true_from_parabolic(D: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The true anomaly of a parabola at a parabolic anomaly.

    >>> print(true_from_parabolic(1, digits=6))
    1.57080
    """
    return evaluate(lambda m, D: 2 * m.atan(D), (D,), digits, engine)


@closed_form("D = tan(nu / 2)", where="|nu| < pi", nu=ANGLE)
def parabolic_from_true(nu: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The parabolic anomaly at a true anomaly.

    >>> print(parabolic_from_true("90deg", digits=6))
    1.00000
    """
    return evaluate(_parabolic_from_true, (nu,), digits, engine)


@closed_form(
    "t = (M(nu2) - M(nu1)) / n, with n = sqrt(mu |1 - e^2|^3 / p^3), or 2 sqrt(mu / p^3) at e = 1",
    where=_ON_THE_BRANCH,
    nu1=ANGLE,
    nu2=ANGLE,
    p=POSITIVE,
    e=NON_NEGATIVE,
    mu=POSITIVE,
)
def time_of_flight(
    nu1: Real, nu2: Real, p: Real, e: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The time from true anomaly nu1 to nu2, negative if nu2 comes first.

    >>> print(time_of_flight(0, "2pi", 1, 0, 1, digits=6))
    6.28319
    """

    def formula(m: Arithmetic, nu1: Any, nu2: Any, p: Any, e: Any, mu: Any) -> Number:
        first, last = mean_from_true(m, nu1, e, "nu1"), mean_from_true(m, nu2, e, "nu2")
        return 0 if nu1 == nu2 else (last - first) / mean_motion(m, p, e, mu)

    return evaluate(formula, (nu1, nu2, p, e, mu), digits, engine)


@closed_form("x exp(sqrt(1 + x^2)) = 1 + sqrt(1 + x^2)")
def laplace_limit(*, digits: int = 30, engine: Engine = None) -> Value:
    """The largest e at which the power series in e for E converges at every M.

    >>> print(laplace_limit(digits=12))
    0.662743419349
    """

    def formula(m: Arithmetic) -> Number:
        def equation(x: Number) -> tuple[Number, Number]:
            root = m.sqrt(1 + x * x)
            return m.log(x / (1 + root)) + root, root / x

        return newton_root(m, equation, m.dyadic(0.66))

    return evaluate(formula, (), digits, engine)


def true_from_mean(m: Arithmetic, M: Number, e: Number) -> Number:
    if e < 1:
        return _true_from_eccentric(m, solve_elliptic(m, M, e), e)
    if e > 1:
        return _true_from_hyperbolic(m, solve_hyperbolic(m, M, e), e)
    return 2 * m.atan(solve_cubic(m, M))


def mean_motion(m: Arithmetic, p: Number, e: Number, mu: Number) -> Number:
    """dM/dt on any conic; e is exact."""
    return m.sqrt(mu * (abs(1 - e * e) ** 3 or 4) / p**3)


def _mean_from_eccentric(m: Arithmetic, E: Number, e: Number) -> Number:
    return m.radians(E) - e * m.sin(E)


def _mean_from_hyperbolic(m: Arithmetic, H: Number, e: Number) -> Number:
    return e * m.sinh(H) - H


def _mean_from_parabolic(_: Arithmetic, D: Number) -> Number:
    return D + D * D * D / 3


def mean_from_true(m: Arithmetic, nu: Number, e: Number, name: str = "nu") -> Number:
    if e < 1:
        return _mean_from_eccentric(m, _eccentric_from_true(m, nu, e), e)
    if e > 1:
        return _mean_from_hyperbolic(m, _hyperbolic_from_true(m, nu, e, name), e)
    return _mean_from_parabolic(m, _parabolic_from_true(m, nu, name))


def _true_from_eccentric(m: Arithmetic, E: Number, e: Number) -> Number:
    # The half-angle formula, solved for nu - E, which is continuous through every turn.
    sin, cos = m.sin_cos(E)
    return m.radians(E) + 2 * m.atan(e and e * sin / (1 + m.sqrt(1 - e * e) - e * cos))


def _eccentric_from_true(m: Arithmetic, nu: Number, e: Number) -> Number:
    return _true_from_eccentric(m, nu, -e)


def _true_from_hyperbolic(m: Arithmetic, H: Number, e: Number) -> Number:
    return 2 * m.atan(m.sqrt((e + 1) / (e - 1)) * m.tanh(m.radians(H) / 2))


def _hyperbolic_from_true(m: Arithmetic, nu: Number, e: Number, name: str = "nu") -> Number:
    return m.asinh(m.sqrt(e * e - 1) * _slope_on_branch(m, nu, e, name))


def _parabolic_from_true(m: Arithmetic, nu: Number, name: str = "nu") -> Number:
    return _slope_on_branch(m, nu, 1, name)


def _slope_on_branch(m: Arithmetic, nu: Number, e: Number, name: str) -> Number:
    """sin nu / (1 + e cos nu), for a true anomaly that the open orbit reaches."""
    sin, cos = m.sin_cos(nu)
    if not m.within_half_turn(nu) or m.sign(1 + e * cos) <= 0:
        raise refuse(name, nu, f"between the asymptotes, |{name}| < acos(-1/e), for e = {show(e)}")
    return sin / (1 + e * cos)
