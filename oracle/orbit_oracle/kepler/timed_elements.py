"""States from elements as catalogues give them."""

from typing import Any

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import DomainError
from orbit_oracle.kepler.anomalies import mean_motion, true_from_mean
from orbit_oracle.kepler.elements import Elements, state_on_conic
from orbit_oracle.kepler.propagation import State
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import ANGLE, NON_NEGATIVE, NONZERO, POSITIVE, REAL
from orbit_oracle.numerics.exact import Number, PiAngle, Rational, is_exact, is_exact_zero
from orbit_oracle.numerics.inputs import Real, refuse, show
from orbit_oracle.numerics.precision import Engine, evaluate


@closed_form(
    "p = q (1 + e) = a (1 - e^2), M = n since_periapsis, nu from Kepler's equation",
    where="a or p may replace q, and nu or M may replace since_periapsis",
    mu=POSITIVE,
    q=POSITIVE,
    e=NON_NEGATIVE,
    i=ANGLE,
    raan=ANGLE,
    argp=ANGLE,
    since_periapsis=REAL,
)
def state_from(
    mu: Real,
    q: "Real | None" = None,
    e: "Real | None" = None,
    i: Real = 0,
    raan: Real = 0,
    argp: Real = 0,
    since_periapsis: "Real | None" = None,
    *,
    a: "Real | None" = None,
    p: "Real | None" = None,
    nu: "Real | None" = None,
    M: "Real | None" = None,
    digits: int = 30,
    engine: Engine = None,
) -> State:
    """The 3-D state from e, the three angles, one of a, p and q, and one of nu, M and a time.

    q is the distance at periapsis, and a is negative for a hyperbola. At e = 1, M is Barker's, as
    in ``true_anomaly``. With q and since_periapsis, as in a comet's catalogue row, the state is
    smooth through e = 1.

    >>> state_from(1, q=1, e=1, since_periapsis=2, digits=6).r
    (Value('-0.0808595'), Value('2.07929'), Value('0'))
    """
    if e is None:
        raise DomainError("e must be given")
    size = _semi_latus_rectum(_one_of(a=a, p=p, q=q), e, a, p, q)
    place = _one_of(nu=nu, M=M, since_periapsis=since_periapsis)
    when = since_periapsis
    if when is None:
        when = ANGLE.parse(place, M if nu is None else nu)

    def formula(m: Arithmetic, el: Elements, when: Number, mu: Number) -> State:
        if place == "since_periapsis":
            when = when and when * mean_motion(m, el.p, el.e, mu)
        el = el._replace(nu=when) if place == "nu" else at_mean_anomaly(m, el, when)
        return state_on_conic(m, el, mu)

    return evaluate(formula, (Elements(size, e, i, raan, argp, 0), when, mu), digits, engine)


def _one_of(**choices: Any) -> str:
    given = [name for name, value in choices.items() if value is not None]
    if len(given) != 1:
        found = f"{' and '.join(given)} were" if given else "none was"
        raise DomainError(f"exactly one of {', '.join(choices)} must be given, but {found}")
    return given[0]


def _semi_latus_rectum(given: str, e: Number, a: Any, p: Any, q: Number) -> Number:
    if given != "a":
        return q * (1 + e) if given == "q" else POSITIVE.parse("p", p)
    if e == 1:
        raise DomainError("a parabola has no finite a: give q or p for e = 1")
    size = NONZERO.parse("a", a) * (1 - e * e)
    if size < 0:
        raise refuse("a", a, f"{'> 0' if e < 1 else '< 0'} for e = {show(e)}")
    return size


def at_mean_anomaly(m: Arithmetic, el: Elements, M: Number) -> Elements:
    """The same conic, with the true anomaly that goes with M: exact where it can be."""
    if is_exact_zero(M) or (
        type(M) is PiAngle and el.e < 1 and (not el.e or is_exact_zero(m.sin(M)))
    ):
        return el._replace(nu=M)
    if el.e == 1 and is_exact(M) and 3 * abs(M) == 4:  # Barker's root is tan(nu / 2) = 1 or -1.
        return el._replace(nu=PiAngle(Rational(m.sign(M), 2), Rational(0)))
    # An exact multiple of pi cannot be added to an inexact angle.
    return el._replace(argp=m.radians(el.argp), nu=true_from_mean(m, M, el.e))
