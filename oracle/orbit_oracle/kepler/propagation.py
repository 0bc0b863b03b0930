"""The state at another time, and its derivative by the first state, on every kind of orbit."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import Collision
from orbit_oracle.kepler.universal import Orbit
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import POSITION, REAL, VECTOR
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.inputs import Real, Vector
from orbit_oracle.numerics.precision import Engine, decide, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import Components, combine, cross, dot


class State(NamedTuple):
    """Position and velocity."""

    r: tuple[Value, ...]
    v: tuple[Value, ...]


_NO_COLLISION = "a radial orbit must not reach the centre"


@closed_form(
    "r = f r0 + g v0, v = f' r0 + g' v0, with Lagrange's f and g from Kepler's equation",
    where=_NO_COLLISION,
    r0=POSITION,
    v0=VECTOR,
    dt=REAL,
    mu=REAL,
)
def propagate(
    r0: Vector, v0: Vector, dt: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> State:
    """The state a time dt later, or earlier, under the acceleration -mu r / |r|^3.

    Any conic is allowed. mu < 0 repels, and mu = 0 is free motion. A radial orbit that reaches
    an attracting centre within dt raises ``Collision``.

    >>> propagate((1, 0), (0, "1.2"), 1, 1, digits=12).r
    (Value('0.575697178144'), Value('1.03769629891'))
    """
    refuse_collision(r0, v0, dt, mu, digits, engine)
    return evaluate(state_after, (r0, v0, dt, mu), digits, engine)


@closed_form(
    "Phi = d(r, v) / d(r0, v0)", where=_NO_COLLISION, r0=POSITION, v0=VECTOR, dt=REAL, mu=REAL
)
def state_transition(
    r0: Vector, v0: Vector, dt: Real, mu: Real, *, digits: int = 30, engine: Engine = None
) -> tuple[tuple[Value, ...], ...]:
    """The derivative of ``propagate`` by its starting state, as rows: 6 x 6, or 4 x 4 in 2-D.

    Element ``[i][j]`` is the derivative of component i of (r, v) by component j of (r0, v0).

    >>> state_transition((1, 0, 0), (0, 1, 0), 1, 1, digits=12)[2][5]
    Value('0.841470984808')
    """
    refuse_collision(r0, v0, dt, mu, digits, engine)
    return evaluate(_transition, (r0, v0, dt, mu), digits, engine)


def state_after(m: Arithmetic, r0: Components, v0: Components, dt: Number, mu: Number) -> State:
    if not dt or not mu:
        return State(combine(1, r0, dt, v0), v0)
    orbit = Orbit(m, r0, v0, mu)
    _, f, g, f_dot, g_dot = _lagrange(orbit, orbit.arc(dt, 2).G)
    return State(combine(f, r0, g, v0), combine(f_dot, r0, g_dot, v0))


def _lagrange(orbit: Orbit, G: tuple[Number, ...]) -> tuple[Number, ...]:
    """The distance at the end of an arc, and Lagrange's f, g, f' and g'."""
    mu, start = orbit.mu, orbit.radius
    radius = start * G[0] + orbit.sigma * G[1] + mu * G[2]
    f, g = 1 - mu * G[2] / start, start * G[1] + orbit.sigma * G[2]
    return radius, f, g, -mu * G[1] / (radius * start), 1 - mu * G[2] / radius


def _transition(
    m: Arithmetic, r0: Components, v0: Components, dt: Number, mu: Number
) -> tuple[Components, ...]:
    """Battin, An Introduction to the Mathematics and Methods of Astrodynamics, section 9.7."""
    if not dt or not mu:
        return _matrix(len(r0), [[(1, []), (dt, [])], [(0, []), (1, [])]])
    orbit = Orbit(m, r0, v0, mu)
    s, G = orbit.arc(dt, 5)
    end, f, g, f_dot, g_dot = _lagrange(orbit, G)
    start, r, v = orbit.radius, combine(f, r0, g, v0), combine(f_dot, r0, g_dot, v0)
    dr, dv = combine(f - 1, r0, g, v0), combine(f_dot, r0, g_dot - 1, v0)
    C = mu * (mu * (3 * G[5] - s * G[4]) - dt * G[2])
    drop = mu * G[2]
    turn = combine(f_dot * dot(r, v) / (mu * end) - 1 / end**2, r, -f_dot * end / mu, v)
    r_by_r0 = [(end / mu, dv, dv), (drop / start**3, r, r0), (C / start**3, v, r0)]
    r_by_v0 = [(drop / mu, dr, v0), (-drop / mu, dv, r0), (C / mu, v, v0)]
    v_by_r0 = [
        (-1 / start**2, dv, r0),
        (1, turn, dv),
        (-f_dot / end**2, r, r),
        (-mu * C / (end * start) ** 3, r, r0),
    ]
    v_by_v0 = [(start / mu, dv, dv), (drop / end**3, r, r0), (-C / end**3, r, v0)]
    return _matrix(len(r0), [[(f, r_by_r0), (g, r_by_v0)], [(f_dot, v_by_r0), (g_dot, v_by_v0)]])


def _matrix(size: int, blocks: list[list[tuple[Number, list[Any]]]]) -> tuple[Components, ...]:
    """Rows of blocks, each a multiple of the identity plus a sum of outer products ``c a b``."""
    return tuple(
        tuple(
            sum([c * a[i] * b[j] for c, a, b in products], diagonal if i == j else 0)
            for diagonal, products in row
            for j in range(size)
        )
        for row in blocks
        for i in range(size)
    )


def refuse_collision(r0: Any, v0: Any, dt: Any, mu: Any, digits: int, engine: Engine) -> None:
    """Raise Collision if the exact state (r0, v0) falls into the centre within dt."""
    if mu <= 0 or not dt or any(cross(r0, v0)):
        return
    direction = 1 if dt > 0 else -1

    def collides(m: Arithmetic, *_: Any) -> bool:
        time = collision_time(m, r0, v0, mu, direction)
        return time is not None and m.sign(dt - time) != -direction

    if decide(collides, (r0, v0, dt, mu), engine):
        raise Collision(evaluate(collision_time, (r0, v0, mu, direction), digits, engine))


def collision_time(
    m: Arithmetic, r0: Components, v0: Components, mu: Number, direction: int
) -> Number:
    """When a radial orbit meets the centre, going forwards (1) or backwards (-1); None if never."""
    orbit = Orbit(m, r0, v0, mu)
    since = orbit.time_since_periapsis()
    if m.sign(since) != direction:
        return -since
    return direction * 2 * m.pi / orbit.mean_motion - since if orbit.bound > 0 else None
