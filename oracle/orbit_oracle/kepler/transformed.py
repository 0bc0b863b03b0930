"""Motion that a change of variables turns into Kepler's.

These forces depend on time or on velocity, so they are references for general ODE solvers. Each
formula is ``propagate``'s between two changes of variables, so it is enclosed as that is.
"""

from collections.abc import Callable
from typing import Any

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import Collision
from orbit_oracle.kepler.propagation import State, collision_time, refuse_collision, state_after
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import POSITION, REAL, VECTOR
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, Vector, refuse
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.vectors import Components, combine, cross

_NO_COLLISION = "the orbit must not reach the centre"
_MOST_E_FOLDS = 1000  # Each one can cost three bits, which the arguments' length does not show.


@closed_form(
    "r'' = -mu r / (s |r|^3), s = 1 + k t: r / s follows Kepler's motion in the time t / s",
    where=f"1 + k t0 > 0; 1 + k t > 0; {_NO_COLLISION}",
    r0=POSITION,
    v0=VECTOR,
    t0=REAL,
    t=REAL,
    mu=REAL,
    k=REAL,
)
def propagate_mass_loss(
    r0: Vector,
    v0: Vector,
    t0: Real,
    t: Real,
    mu: Real,
    k: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> State:
    """The state at time t, from that at t0, about a centre whose mu is mu / (1 + k t).

    This is Meshchersky's problem. t may come before t0, and k < 0 is a gain of mass.

    >>> propagate_mass_loss((1, 0, 0), ("0.1", "1.1", "0.2"), 0, 10, 1, "0.05", digits=12).r[0]
    Value('-1.81521562256')
    """
    return _with_mass_loss((r0, v0, t0, t, mu, k), digits, engine)


def _with_mass_loss(arguments: tuple[Any, ...], digits: int, engine: Engine) -> State:
    r0, v0, t0, t, mu, k = arguments
    for name, time in (("t0", t0), ("t", t)):
        if 1 + k * time <= 0:
            raise refuse(f"1 + k {name}", 1 + k * time, "> 0")
    # With the clock started at t0, the law has the same form.
    mu, k = mu / (1 + k * t0), k / (1 + k * t0)
    s = 1 + k * (t - t0)
    kepler = r0, combine(1, v0, -k, r0), (t - t0) / s, mu

    def formula(m: Arithmetic, *_: Any) -> State:
        p, p_dot = state_after(m, *kepler)
        return State(combine(s, p, 0, p), combine(k, p, 1 / s, p_dot))

    if not any(cross(r0, v0)):
        _refuse_fall(lambda _: kepler, lambda _, T: T / (1 - k * T), arguments, digits, engine)
    return evaluate(formula, arguments, digits, engine)


@closed_form(
    "r'' = -g r' - mu exp(-2 g t) r / |r|^3: Kepler's motion in the time (1 - exp(-g t)) / g",
    where=f"|g t0| and |g t| <= {_MOST_E_FOLDS}; {_NO_COLLISION}",
    r0=POSITION,
    v0=VECTOR,
    t0=REAL,
    t=REAL,
    mu=REAL,
    g=REAL,
)
def propagate_damped(
    r0: Vector,
    v0: Vector,
    t0: Real,
    t: Real,
    mu: Real,
    g: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> State:
    """The state at time t, from that at t0, with a drag -g v and a mu that is mu exp(-2 g t).

    t may come before t0, and g may have either sign.

    >>> propagate_damped((1, 0, 0), ("0.1", "1.1", "0.2"), 0, 10, 1, "0.05", digits=12).r[0]
    Value('-0.525041529077')
    """
    return _damped((r0, v0, t0, t, mu, g), digits, engine)


def _damped(arguments: tuple[Any, ...], digits: int, engine: Engine) -> State:
    r0, v0, t0, t, mu, g = arguments
    for name, time in (("t0", t0), ("t", t)):
        if abs(g * time) > _MOST_E_FOLDS:
            raise refuse(f"|g {name}|", abs(g * time), f"<= {_MOST_E_FOLDS}")

    def kepler(m: Arithmetic) -> tuple[Any, ...]:
        time = (1 - m.exp(g * (t0 - t))) / g if g else t - t0
        return r0, v0, time, mu and mu * m.exp(-2 * g * t0)

    def elapsed(m: Arithmetic, time: Number) -> Number:
        return -m.log(1 - g * time) / g if g else time

    def formula(m: Arithmetic, *_: Any) -> State:
        r, v = state_after(m, *kepler(m))
        return State(r, combine(m.exp(g * (t0 - t)), v, 0, v))

    if not any(cross(r0, v0)):
        _refuse_fall(kepler, elapsed, arguments, digits, engine)
    return evaluate(formula, arguments, digits, engine)


def _refuse_fall(
    kepler: Callable[[Arithmetic], tuple[Any, ...]],
    elapsed: Callable[[Arithmetic, Number], Number],
    arguments: tuple[Any, ...],
    digits: int,
    engine: Engine,
) -> None:
    """Raise Collision if the radial motion ``kepler`` falls in. ``elapsed`` converts its time."""

    def fall_time(m: Arithmetic) -> Number:
        r0, v0, dt, mu = kepler(m)
        direction = m.sign(dt)
        time = collision_time(m, r0, v0, mu, direction) if direction and m.sign(mu) > 0 else None
        return None if time is None or m.sign(dt - time) == -direction else time

    if decide(lambda m, *_: fall_time(m) is not None, arguments, engine):
        time: Any = evaluate(lambda m, *_: elapsed(m, fall_time(m)), arguments, digits, engine)
        collision = Collision(time)
        collision.args = (f"the orbit reaches the centre at t - t0 = {time}",)
        raise collision


@closed_form(
    "r'' = -mu r / |r|^3 - 2 W x r' - W x (W x r), W = (0, 0, omega): Kepler's motion, turned back",
    where=_NO_COLLISION,
    r0=POSITION,
    v0=VECTOR,
    dt=REAL,
    mu=REAL,
    omega=REAL,
)
def propagate_rotating(
    r0: Vector,
    v0: Vector,
    dt: Real,
    mu: Real,
    omega: Real,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> State:
    """The state a time dt later, or earlier, in a frame that turns about z at the rate omega.

    Both states are measured in that frame.

    >>> propagate_rotating((1, 0, 0), ("0.1", "1.1", "0.2"), 10, 1, "0.3", digits=12).r[0]
    Value('4.86921917611')
    """
    arguments: tuple[Any, ...] = (r0, v0, dt, mu, omega)
    refuse_collision(r0, _inertial(arguments[0], arguments[1], omega), dt, mu, digits, engine)
    return evaluate(_rotating, arguments, digits, engine)


def _rotating(
    m: Arithmetic, r0: Components, v0: Components, dt: Number, mu: Number, omega: Number
) -> State:
    r, v = state_after(m, r0, _inertial(r0, v0, omega), dt, mu)
    sin, cos = m.sin_cos(-omega * dt)

    def turned(a: Components) -> Components:
        return cos * a[0] - sin * a[1], sin * a[0] + cos * a[1], *a[2:]

    return State(turned(r), turned(_inertial(r, v, -omega)))


def _inertial(r: Components, v: Components, omega: Number) -> Components:
    """v + W x r."""
    return v[0] - omega * r[1], v[1] + omega * r[0], *v[2:]
