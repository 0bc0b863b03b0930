"""The forces f = -k r^n: Bertrand's series, and the orbits that elliptic integrals solve."""

from math import comb
from typing import Any

from orbit_oracle.catalog import closed_form
from orbit_oracle.central.terms import HALF
from orbit_oracle.errors import DomainError
from orbit_oracle.kepler.equation import solve_cubic
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import BELOW_ONE, POSITIVE, REAL, Domain
from orbit_oracle.numerics.elliptic import (
    carlson_rf,
    carlson_rj,
    complete_third_kind,
    first_kind_between,
)
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.inputs import Real, refuse, show
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value

_STEEP = (-7, -5, -4, -3)


class _Choice(Domain):
    """``read`` alone decides what is allowed. ``low`` and ``high`` say what is drawn."""

    def parse(self, name: str, value: Any) -> Any:
        return self.read(name, value)


def _one_of(*choices: int, also: tuple[int, ...] = ()) -> Domain:
    """``also`` is accepted but not drawn: stored vectors and baselines fix what is drawn."""

    def text(*numbers: int) -> str:
        return f"one of {', '.join(map(str, numbers))}"

    def read(name: str, value: Real) -> Number:
        if (n := REAL.parse(name, value)) not in choices + also:
            raise refuse(name, value, text(*choices, *also))
        return n

    return _Choice("number", text(*choices), read, low=min(choices), high=max(choices))


@closed_form(
    "Phi = (pi / beta) (1 + (beta^2 - 1) (beta^2 - 4) e^2 / 24), beta^2 = n + 3",
    n=Domain("number", "> -3", low=-3, excluded=(-3,)),
    e=BELOW_ONE,
)
def bertrand_apsidal_angle(n: Real, e: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The apsidal angle of f = -k r^n to second order in e = (r_max - r_min) / (r_max + r_min).

    The digits are those of the series, which omits O(e^4). Only n = -2 and 1 leave no e^2 term.

    >>> print(bertrand_apsidal_angle(-1, "0.1", digits=6))
    2.21959
    """

    def formula(m: Arithmetic, n: Number, e: Number) -> Number:
        return m.pi / m.sqrt(n + 3) * (1 + (n + 2) * (n - 1) * e * e / 24)

    return evaluate(formula, (n, e), digits, engine)


@closed_form(
    "Phi = pi, pi / 2, or a complete elliptic integral of the third kind",
    where="r_min <= r_max",
    n=_one_of(-2, 0, 1, 3, 5),
    r_min=POSITIVE,
    r_max=POSITIVE,
)
def power_law_apsidal_angle(
    n: Real, r_min: Real, r_max: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The apsidal angle of f = -k r^n, proved, for each n whose bound orbits have a closed form.

    >>> print(power_law_apsidal_angle(0, 1, 1, digits=6))
    1.81380
    """

    def formula(m: Arithmetic, n: Number, r_min: Number, r_max: Number) -> Number:
        if r_max < r_min:
            raise refuse("r_max", r_max, f"at least r_min = {show(r_min)}")
        if n in (-2, 1):
            return m.pi / m.sqrt(n + 3)
        # With x = r for n = 0 and r^2 otherwise, Phi integrates 1 / x sqrt((x - a)(b - x) Q),
        # with Q(x) as below. Then x = (a + b y) / (1 + y) takes Q to q(y) / (1 + y)^2.
        a, b = (r_min**2, r_max**2) if n else (r_min, r_max)
        square, linear, constant = {
            0: (0, 1, a * b / (a + b)),
            3: (0, 1, a + b),
            5: (1, a + b, a * a + a * b + b * b),
        }[int(n)]
        at_a, at_b = (square * x * x + linear * x + constant for x in (a, b))
        mixed = 2 * square * a * b + linear * (a + b) + 2 * constant
        integral = complete_third_kind(m, 1 / b, 1 / b, a / b, mixed / at_b, at_a / at_b)
        return (1 if n else 2) * m.sqrt(a * b * constant / at_b) * integral

    return evaluate(formula, (n, r_min, r_max), digits, engine)


@closed_form(
    "theta = int du / sqrt(2 (energy - V) / h^2 - u^2), as Carlson's R_F; u = 1 / r",
    where="r lies on the orbit that has an apse at r0",
    k=REAL,
    n=_one_of(*_STEEP, also=(0, 3, 5)),
    h=POSITIVE,
    r0=POSITIVE,
    r=POSITIVE,
)
def power_law_angle(
    k: Real, n: Real, h: Real, r0: Real, r: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The angle from an apse at r0 to the radius r, proved, for f = -k r^n. Beside the steep
    forces that checks and vectors draw, n may be 0, 3 or 5, which need Carlson's R_J too.

    The circle through the centre, r = r0 cos(theta), is such an orbit:

    >>> print(power_law_angle(2, -5, 1, 1, "1/2", digits=6))
    1.04720
    >>> print(power_law_angle(1, 3, 2, 1, "1.5", digits=6))
    1.15182
    """

    def formula(m: Arithmetic, k: Number, n: Number, h: Number, r0: Number, r: Number) -> Number:
        if r == r0:
            return 0
        c = _strength(k, n, h)
        level = 1 / r0**2 - c * r0 ** int(n + 1)
        angle = (_steep_angle if n < 0 else _angle_in_a_well)(m, int(n), c, level, r0, r)
        if angle is None:
            raise DomainError(f"r = {show(r)} is not on the orbit with an apse at {show(r0)}")
        return angle

    return evaluate(formula, (k, n, h, r0, r), digits, engine)


@closed_form(
    "theta = int du / sqrt(2 (energy - V) / h^2 - u^2), as Carlson's R_F; V = k r^(n+1) / (n + 1)",
    where="r1 and r2 lie on one orbit",
    k=REAL,
    n=_one_of(*_STEEP),
    energy=REAL,
    h=POSITIVE,
    r1=POSITIVE,
    r2=POSITIVE,
)
def power_law_angle_between(
    k: Real,
    n: Real,
    energy: Real,
    h: Real,
    r1: Real,
    r2: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Value:
    """The angle turned between two radii, proved, for f = -k r^n. The orbit need have no apse.

    This one clears the centrifugal barrier, whose height is 1/4, and falls into the centre:

    >>> print(power_law_angle_between(1, -5, 1, 1, 2, "1/2", digits=6))
    1.04061
    """

    def formula(m: Arithmetic, k: Any, n: Any, energy: Any, h: Any, r1: Any, r2: Any) -> Number:
        angle = _steep_angle(m, int(n), _strength(k, n, h), 2 * energy / h**2, r1, r2)
        if angle is None:
            raise DomainError(
                f"r1 = {show(r1)} and r2 = {show(r2)} are not on one orbit: the energy, "
                f"{show(energy)}, must be above the effective potential between them"
            )
        return angle

    return evaluate(formula, (k, n, energy, h, r1, r2), digits, engine)


def _strength(k: Number, n: Number, h: Number) -> Number:
    """c in (du/dtheta)^2 = level - u^2 + c r^(n + 1), where level = 2 energy / h^2."""
    return -2 * k / (h * h * (n + 1))


def _steep_angle(m: Arithmetic, n: int, c: Number, level: Number, *radii: Number) -> Number:
    """None if no orbit joins the radii."""
    # The angle is share * int dz / sqrt(z F), with F = A z^degree - z + B.
    if n == -4:
        A, B, degree, share, ends = level, c, 3, Rational(1), radii
    else:
        A, B, degree, share, ends = c, level, -(n + 1) // 2, HALF, tuple(1 / r**2 for r in radii)
    low, high = sorted(ends)
    heights = {z: A * z**degree - z + B for z in ends}
    if min(heights.values()) < 0:
        return None
    if low == high:
        return 0
    passes_least = degree * A * low ** (degree - 1) <= 1 <= degree * A * high ** (degree - 1)
    if passes_least and not _least_is_positive(A, B, degree):
        return None
    if degree < 3 or not A:
        line, quadratic = (1, 0), (B, A - 1, 0) if degree == 1 else (B, -1, A)
    else:
        apses = [z for z, height in heights.items() if not height]  # A root that is exact.
        root = apses[0] if apses else solve_cubic(m, -B / (3 * A), -1 / (3 * A))
        side = m.sign((low + high) / 2 - root)
        line = -side * root, side
        quadratic = side * (A * root * root - 1), side * A * root, side * A
    return share * first_kind_between(m, (low, high), line, quadratic)


def _least_is_positive(A: Number, B: Number, degree: int) -> bool:
    """Whether A z^degree - z + B is positive where its slope is 0."""
    if degree == 1:
        return bool(B > 0)
    return bool(B > 0 and degree * A * (degree * B / (degree - 1)) ** (degree - 1) > 1)


def _angle_in_a_well(
    m: Arithmetic, n: int, c: Number, level: Number, r0: Number, r: Number
) -> Number:
    """From the apse at r0, for n = 0, 3 or 5. None if the orbit does not reach r."""
    # The angle is share * int dx / x sqrt(P), with P = c x^degree + level x^power - 1.
    x0, x, share, degree, power = (r0**2, r**2, HALF, (n + 3) // 2, 1) if n else (r0, r, 1, 3, 2)
    side, t = (1 if x > x0 else -1), 1 / abs(x - x0)
    # With t = 1 / |x - x0|, t^4 P is a cubic, integrated from t on. These are its coefficients.
    lead, *rest = (
        side**j * (c * comb(degree, j) * x0**degree + level * comb(power, j) * x0**power) / x0**j
        for j in (1, 2, 3, 4)
    )
    if lead <= 0:
        return None
    a, b, last = (coefficient / lead for coefficient in rest)
    # Carlson's arguments are t less each root. Two of the roots are complex unless one is 0.
    M, k = (a * b / 3 - last - 2 * a**3 / 27) / 3, (3 * b - a * a) / 9
    root = solve_cubic(m, M, k) - a / 3 if last else 0
    total, product = 2 * t + a + root, t * t + (a + root) * (t + root) + b
    if (height := ((t + a) * t + b) * t + last) < 0:
        return None
    arguments = (height and height / product) if last else t, total, product
    pole = side / x0
    integral = carlson_rf(m, *arguments) - pole * carlson_rj(m, *arguments, t + pole) / 3
    return 2 * share * integral / (x0 * m.sqrt(lead))
