"""The reduction of two bodies to one, and back. The relative position is r = r2 - r1."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.kepler.propagation import State, refuse_collision, state_after
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import NON_NEGATIVE, POSITIVE, REAL, VECTOR
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, Vector, refuse
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import Components, combine


class Reduction(NamedTuple):
    """The state of the centre of mass, and that of the second body relative to the first."""

    centre: State
    relative: State


class Bodies(NamedTuple):
    """The state of each body."""

    first: State
    second: State


_MASSES: dict[str, Any] = {"m1": NON_NEGATIVE, "m2": NON_NEGATIVE}
_BODIES: dict[str, Any] = _MASSES | {"r1": VECTOR, "v1": VECTOR, "r2": VECTOR, "v2": VECTOR}
_SOME_MASS = "m1 + m2 > 0"


@closed_form("m = m1 m2 / (m1 + m2)", where=_SOME_MASS, **_MASSES)
def reduced_mass(m1: Real, m2: Real, *, digits: int = 30, engine: Engine = None) -> Value:
    """The mass of the one body whose motion stands for both.

    >>> print(reduced_mass(1, 3, digits=3))
    0.750
    """
    return evaluate(lambda _, m1, m2: m1 * _share(m1, m2), (m1, m2), digits, engine)


@closed_form("R = (m1 r1 + m2 r2) / (m1 + m2), r = r2 - r1", where=_SOME_MASS, **_BODIES)
def reduce_bodies(
    m1: Real,
    m2: Real,
    r1: Vector,
    v1: Vector,
    r2: Vector,
    v2: Vector,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Reduction:
    """The centre of mass of two bodies, and their relative state.

    >>> reduce_bodies(3, 1, (0, 0), (0, 0), (4, 0), (0, 1), digits=2).centre.r
    (Value('1.0'), Value('0'))
    """
    return evaluate(lambda _, *bodies: _reduce(*bodies), (m1, m2, r1, v1, r2, v2), digits, engine)


@closed_form(
    "r1 = R - m2 r / (m1 + m2), r2 = R + m1 r / (m1 + m2)",
    where=_SOME_MASS,
    **_MASSES,
    R=VECTOR,
    V=VECTOR,
    r=VECTOR,
    v=VECTOR,
)
def restore_bodies(
    m1: Real,
    m2: Real,
    R: Vector,
    V: Vector,
    r: Vector,
    v: Vector,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Bodies:
    """Both bodies, from the centre of mass (R, V) and the relative state (r, v).

    >>> restore_bodies(3, 1, (0, 0), (0, 0), (4, 0), (0, 1), digits=2).first.r
    (Value('-1.0'), Value('0'))
    """
    return evaluate(lambda _, *reduced: _restore(*reduced), (m1, m2, R, V, r, v), digits, engine)


@closed_form(
    "R moves uniformly, and r as one body with mu = G (m1 + m2)",
    where=f"{_SOME_MASS}; the bodies must not meet",
    **_BODIES,
    dt=REAL,
    G=POSITIVE,
)
def propagate_bodies(
    m1: Real,
    m2: Real,
    r1: Vector,
    v1: Vector,
    r2: Vector,
    v2: Vector,
    dt: Real,
    G: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Bodies:
    """Both bodies a time dt later, or ``Collision`` if they meet.

    >>> propagate_bodies(1, 1, (-1, 0), (0, "-0.5"), (1, 0), (0, "0.5"), 2, 1, digits=4).second.r
    (Value('0.5403'), Value('0.8415'))
    """
    arguments: tuple[Any, ...] = (m1, m2, r1, v1, r2, v2, dt, G)
    centre, relative = _reduce(*arguments[:6])
    if not any(relative.r):
        raise refuse("r2", r2, "different from r1")
    mu = arguments[-1] * sum(arguments[:2])
    refuse_collision(*relative, dt, mu, digits, engine)

    def formula(m: Arithmetic, *_: Any) -> Bodies:
        return _restore(m1, m2, *state_after(m, *centre, dt, 0), *state_after(m, *relative, dt, mu))

    return evaluate(formula, arguments, digits, engine)


def _share(m1: Number, m2: Number) -> Number:
    """The second body's share of the mass."""
    if not m1 + m2:
        raise refuse("m1 + m2", 0, "> 0")
    return m2 / (m1 + m2)


def _reduce(
    m1: Number, m2: Number, r1: Components, v1: Components, r2: Components, v2: Components
) -> Reduction:
    share = _share(m1, m2)
    centre = State(combine(1 - share, r1, share, r2), combine(1 - share, v1, share, v2))
    return Reduction(centre, State(combine(-1, r1, 1, r2), combine(-1, v1, 1, v2)))


def _restore(
    m1: Number, m2: Number, R: Components, V: Components, r: Components, v: Components
) -> Bodies:
    share = _share(m1, m2)
    first, second = (State(combine(1, R, k, r), combine(1, V, k, v)) for k in (-share, 1 - share))
    return Bodies(first, second)
