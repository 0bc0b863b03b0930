"""The forces f = -k r^n: Bertrand's series, and the orbits that elliptic integrals solve."""

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import BELOW_ONE, POSITIVE, REAL, Domain
from orbit_oracle.numerics.elliptic import carlson_rf, complete_third_kind
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, refuse, show
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value


def _one_of(*choices: int) -> Domain:
    text = f"one of {', '.join(map(str, choices))}"

    def read(name: str, value: Real) -> Number:
        if (n := REAL.parse(name, value)) not in choices:
            raise refuse(name, value, text)
        return n

    return Domain("number", text, read, low=min(choices), high=max(choices))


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
    n=_one_of(-7, -5, -4, -3),
    h=POSITIVE,
    r0=POSITIVE,
    r=POSITIVE,
)
def power_law_angle(
    k: Real, n: Real, h: Real, r0: Real, r: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The angle from an apse at r0 to the radius r, proved, for the steep forces f = -k r^n.

    The circle through the centre, r = r0 cos(theta), is such an orbit:

    >>> print(power_law_angle(2, -5, 1, 1, "1/2", digits=6))
    1.04720
    """

    def formula(m: Arithmetic, k: Number, n: Number, h: Number, r0: Number, r: Number) -> Number:
        if r == r0:
            return 0
        # With x = u for n = -4 and u^2 otherwise, (dx/dtheta)^2 = (x - x0) L(x) Q(x).
        x0, x = (1 / r0, 1 / r) if n == -4 else (1 / r0**2, 1 / r**2)
        c = -2 * k / (h * h * (n + 1))
        side, t = (1 if x > x0 else -1), 1 / abs(x - x0)
        at_apse, slope, bend = {
            -3: (c - 1, 0, 0),
            -4: (3 * c * x0**2 - 2 * x0, 3 * c * x0 - 1, c),
            -5: (2 * c * x0 - 1, c, 0),
            -7: (3 * c * x0**2 - 1, 3 * c * x0, c),
        }[int(n)]
        factor, shift = (1, 0) if n == -4 else (4 * x0, side / x0)
        off_orbit = DomainError(f"r = {show(r)} is not on the orbit with an apse at {show(r0)}")
        if side * at_apse <= 0:
            raise off_orbit
        # t = 1 / |x - x0| leaves a cubic under the root, integrated from t to infinity.
        total = 2 * t + side * slope / at_apse
        product = t * t + (side * slope * t + bend) / at_apse
        if product <= 0 or (total < 0 and total**2 >= 4 * product):
            raise off_orbit
        return 2 * carlson_rf(m, t + shift, total, product) / m.sqrt(side * at_apse * factor)

    return evaluate(formula, (k, n, h, r0, r), digits, engine)
