"""The effective potential and the circular orbits of any central force."""

from typing import Any

from orbit_oracle.catalog import closed_form
from orbit_oracle.central.motion import POTENTIAL, settled_sign, tie_bits
from orbit_oracle.central.profile import ANYWHERE
from orbit_oracle.central.provable import proved_if_possible, written
from orbit_oracle.central.terms import Power, is_sampled, merged, require_smooth, total
from orbit_oracle.central.written_profile import profile_of
from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import NON_NEGATIVE, POSITIVE
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.inputs import Real, refuse
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.potentials import Potential

_ATTRACTS = "the force at r attracts"


def derivatives_at(m: Arithmetic, potential: Any, r: Number, order: int) -> list[Number]:
    """V and its derivatives by s = r^2."""
    require_smooth(m, potential._terms, r * r)
    return total(m, potential._terms, r * r, order)


def circular_frequencies(m: Arithmetic, potential: Any, r: Number) -> tuple[Number, Number]:
    """The squares of the angular speed of the circular orbit at r, and of its beta."""
    _, slope, bend = derivatives_at(m, potential, r, 2)
    if m.sign(slope) <= 0:
        raise refuse("r", r, "a radius at which the force attracts")
    return 2 * slope, 4 + 2 * r * r * bend / slope


def _evaluate(formula: Any, arguments: tuple[Any, ...], digits: int, engine: Engine) -> Any:
    """``evaluate``, for arguments that start with a potential."""
    cap = 2 * tie_bits(arguments, digits) if is_sampled(arguments[0]._terms) else None
    return evaluate(formula, arguments, digits, engine, cap)


@closed_form("V(r)", potential=POTENTIAL, r=POSITIVE)
@proved_if_possible()
def potential_energy(
    potential: Potential | str, r: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The potential at a radius.

    >>> print(potential_energy("yukawa:k=1,rho=5", 5, digits=6))
    -0.0735759
    """
    value: Value = _evaluate(
        lambda m, V, r: derivatives_at(m, V, r, 0)[0], (potential, r), digits, engine
    )
    return value


@closed_form("f = -V'(r)", potential=POTENTIAL, r=POSITIVE)
@proved_if_possible()
def radial_force(
    potential: Potential | str, r: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The radial force, which is negative where it attracts.

    >>> print(radial_force("kepler:mu=1", 2, digits=3))
    -0.250
    """
    force: Value = _evaluate(
        lambda m, V, r: -2 * r * derivatives_at(m, V, r, 1)[1], (potential, r), digits, engine
    )
    return force


@closed_form("h^2 / 2 r^2", h=NON_NEGATIVE, r=POSITIVE)
def centrifugal_potential(h: Real, r: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The centrifugal term of the effective potential.

    >>> print(centrifugal_potential(3, 2, digits=4))
    1.125
    """
    return evaluate(lambda _, h, r: (h / r) ** 2 / 2, (h, r), digits, engine)


@closed_form("h^2 / r^3", h=NON_NEGATIVE, r=POSITIVE)
def centrifugal_force(h: Real, r: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The outward force of the centrifugal term.

    >>> print(centrifugal_force(1, 2, digits=3))
    0.125
    """
    return evaluate(lambda _, h, r: h**2 / r**3, (h, r), digits, engine)


@closed_form("V(r) + h^2 / 2 r^2", potential=POTENTIAL, h=NON_NEGATIVE, r=POSITIVE)
@proved_if_possible()
def effective_potential(
    potential: Potential | str, h: Real, r: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The potential in which the radius moves.

    >>> print(effective_potential("kepler:mu=1", 1, 2, digits=3))
    -0.375
    """

    def formula(m: Arithmetic, V: Potential, h: Number, r: Number) -> Number:
        return derivatives_at(m, V, r, 0)[0] + (h / r) ** 2 / 2

    value: Value = _evaluate(formula, (potential, h, r), digits, engine)
    return value


@closed_form("h^2 = -r^3 f", where=_ATTRACTS, potential=POTENTIAL, r=POSITIVE)
@proved_if_possible()
def circular_angular_momentum(
    potential: Potential | str, r: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """The h of the circular orbit of radius r; its speed is h / r.

    >>> print(circular_angular_momentum("kepler:mu=1", 4, digits=3))
    2.00
    """

    def formula(m: Arithmetic, V: Potential, r: Number) -> Number:
        return r * r * m.sqrt(circular_frequencies(m, V, r)[0])

    h: Value = _evaluate(formula, (potential, r), digits, engine)
    return h


@closed_form("each r with -r^3 f = h^2", potential=POTENTIAL, h=POSITIVE)
@proved_if_possible()
def circular_radii(
    potential: Potential | str, h: Real, *, digits: int = 30, engine: Engine = None
) -> tuple[Value, ...]:
    """The radius of every circular orbit with this h, smallest first; there may be none.

    >>> circular_radii("yukawa:k=1,rho=1", "0.9", digits=6)
    (Value('1.27212'), Value('2.01465'))
    """
    V: Any = potential
    momentum: Number = h
    terms = merged([*V._terms, Power(momentum**2 / 2, Rational(-1))])
    if not terms:
        raise DomainError("this force balances the centrifugal force at every radius")

    def survey(m: Arithmetic) -> list[Any]:
        require_smooth(m, terms, ANYWHERE)
        profile = profile_of(m, terms, order=1)
        return [*reversed([*profile.zeros(ANYWHERE, -1)]), *profile.zeros(ANYWHERE, 1, closed=True)]

    def formula(m: Arithmetic, *_: Any) -> tuple[Number, ...]:
        return tuple(m.sqrt(profile_of(m, terms, order=1).solve(zero)) for zero in zeros)

    zeros = decide(survey, (), engine, cap=2 * tie_bits((V, h), digits))
    radii: tuple[Value, ...] = _evaluate(formula, (V, h), digits, engine)
    return radii


@closed_form("beta^2 = 3 + r f' / f", where=_ATTRACTS, potential=POTENTIAL, r=POSITIVE)
@proved_if_possible()
def beta_squared(
    potential: Potential | str, r: Real, *, digits: int = 30, engine: Engine = None
) -> Value:
    """Near the circular orbit of radius r, 1 / r varies as cos(beta theta).

    >>> print(beta_squared("yukawa:k=1,rho=5", 5, digits=3))
    0.500
    """
    value: Value = _evaluate(
        lambda m, V, r: circular_frequencies(m, V, r)[1], (potential, r), digits, engine
    )
    return value


@closed_form("beta^2 > 0", where=_ATTRACTS, potential=POTENTIAL, r=POSITIVE)
def circular_orbit_is_stable(
    potential: Potential | str, r: Real, *, digits: int = 30, engine: Engine = None
) -> bool:
    """Whether the circular orbit of radius r is stable; at beta^2 = 0 it is not.

    >>> circular_orbit_is_stable("power_law:k=1,n=-3", 1)
    False
    """
    given: Any = potential
    V = written(given, engine) or given
    patience = tie_bits((V, r), digits)

    def question(m: Arithmetic) -> bool:
        beta2 = circular_frequencies(m, V, r)[1]
        # Samples of a function never show an exact 0, so there a 0 is an estimate like the rest.
        return (settled_sign(m, beta2, patience) if is_sampled(V._terms) else m.sign(beta2)) > 0

    return decide(question, (), engine, cap=2 * patience, by_parts=True)
