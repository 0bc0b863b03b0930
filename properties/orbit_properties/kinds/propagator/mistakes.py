"""Mistakes that put a body on some other exact flight than the one asked for."""

import contextlib
from collections.abc import Iterator

import orbit_oracle as oo
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import factor_in_words
from orbit_properties.motion.states import KeplerState
from orbit_properties.motion.vectors import Vector

_CLOSER = 1e-2  # A mistake explains an error if it leaves no more than this share of it.
_CLOCKS = (0.5, 2, 60, 1 / 60, 3600, 1 / 3600, 86400, 1 / 86400)


def mistakes(start: KeplerState, dt: Number, right: KeplerState, got: KeplerState) -> Iterator[str]:
    def apart(a: KeplerState, b: KeplerState) -> Number:
        return (a.r - b.r).norm / right.r.norm + (a.v - b.v).norm / right.speed_scale

    def fits(state: KeplerState | None) -> bool:
        return state is not None and apart(got, state) < _CLOSER * min(apart(got, right), 1)

    def flown(time: Number, mu: Number = start.mu) -> KeplerState | None:
        with contextlib.suppress(oo.OracleError):
            end = oo.propagate(start.r, start.v, time, mu, digits=20)
            return start.moved(*(Vector(map(dt.context.convert, part)) for part in end))
        return None

    if fits(start):
        yield "the start comes back unchanged"
    if fits(flown(-dt)):
        yield "it is flown the other way in time, as if dt had the opposite sign"
    if fits(start.moved(start.r + start.v * dt, start.v)):
        yield "it flies straight, as if mu were 0"
    if fits(start.moved(*(_mirrored(x, start.lenz) for x in (right.r, -right.v)))):
        yield "it is in the other half of its orbit, as if the anomaly were negated"
    # With the mu that it really used, the change in v x h is mu times that in the direction of r.
    turn = got.r * (1 / got.r.norm) - start.r * (1 / start.r.norm)
    mu = (got.v - start.v).cross(start.h) @ turn / (turn @ turn or 1)
    if mu and mu != start.mu and fits(flown(dt, mu)):
        yield f"it moves as if mu were {factor_in_words(float(mu / start.mu))} times the one given"
        yield f"it moves as if mu were always {float(mu):.7g}"
    if dt and abs(got.energy - start.energy) < 1e-9 * (start.energy_sensitivity + got.v @ got.v):
        time, at = dt, right
        for _ in range(4):  # Newton's method for the time at which the orbit comes to the answer.
            time += (got.r - at.r) @ at.v / (at.v @ at.v or 1)
            at = flown(time) or right
        times = [time] if fits(at) else []
        times += [dt * factor for factor in _CLOCKS if fits(flown(dt * factor))]
        for time in times:
            yield f"it is on the right orbit, at {factor_in_words(float(time / dt))} times dt"
        if start.energy < 0:
            half = dt.context.pi * start.mu / (-2 * start.energy) ** 1.5
            if fits(flown(dt + half)):
                yield "it is on the right orbit, but off by half a period"


def _mirrored(x: Vector, axis: Vector) -> Vector:
    return Vector(axis * (2 * (x @ axis) / (axis @ axis or 1)) - x)
