"""What a geometric integrator keeps exactly, however long its step. Each law tests one claim."""

from collections.abc import Iterator, Sequence
from typing import Any

from orbit_properties.core.law import law
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import claims
from orbit_properties.kinds.integrator.trial import StepTrial, after_steps
from orbit_properties.motion.states import State
from orbit_properties.motion.vectors import Vector

_STEPS = 4  # Each is half the quickest time scale: long, so that a mere approximation shows.
_LOOP_POINTS = 16
# Two unrelated directions in phase space, along no axis, span each loop.
_LOOPS = (
    ((0.6, -0.3, 0.5, 0.2, 0.4, -0.3), (-0.2, 0.3, 0.1, 0.7, -0.4, 0.5)),
    ((0.1, 0.7, -0.4, -0.5, 0.2, 0.3), (0.5, -0.1, 0.3, -0.2, 0.6, -0.5)),
)


@law(when=claims("symplectic"))
def steps_are_symplectic(trial: StepTrial) -> Iterator[Measure]:
    """Poincaré's invariant, the integral of v . dr round a loop of starts, does not change."""
    dt, start = trial.step(trial.quickest / 2), trial.start
    radius = min(trial.eps ** (trial.math.one / 10), 0.06)  # Small enough for 16 points.
    box = start.r.norm * start.speed_scale * radius
    for directions in _LOOPS:
        loop = [_on_loop(trial, directions, radius, k) for k in range(_LOOP_POINTS)]
        before, _ = _circulation(trial.math, loop)
        after, unresolved = _circulation(
            trial.math, [trial.march(dt, _STEPS, point) for point in loop]
        )
        allowed = box * _STEPS + unresolved / trial.eps
        quantity = f"loop integral of v . dr after {_STEPS} steps of {dt:.3g}"
        yield Measure(quantity, after, before, abs(after - before), allowed, 10 * box * radius)


def _on_loop(
    trial: StepTrial, directions: Sequence[Sequence[float]], radius: Number, k: int
) -> State:
    start, (cosine, sine) = trial.start, trial.math.cos_sin(2 * trial.math.pi * k / _LOOP_POINTS)
    offset = [radius * (cosine * a + sine * b) for a, b in zip(*directions, strict=True)]
    r = start.r + Vector(offset[:3]) * start.r.norm
    v = start.v + Vector(offset[3:]) * start.speed_scale
    return trial.state(map(trial.precision.round, r), map(trial.precision.round, v))


def _circulation(m: Any, loop: Sequence[State]) -> tuple[Number, Number]:
    """The integral over the Fourier series through the points, and the size of its last term."""
    count = len(loop)
    roots = m.unitroots(count)
    total = last = m.zero
    for k in range(1, count // 2):
        wave = [roots[-k * j % count] / count for j in range(count)]
        r = [m.fdot([point.r[axis] for point in loop], wave) for axis in range(3)]
        v = [m.fdot([point.v[axis] for point in loop], wave) for axis in range(3)]
        total += 4 * m.pi * k * m.fdot(v, r, conjugate=True).imag
        last = 4 * m.pi * k * m.norm(r) * m.norm(v)
    return total, last


@law(when=claims("reversible"))
def steps_are_reversible(trial: StepTrial) -> Iterator[Measure]:
    """With the velocity reversed, the same steps lead back to the start."""
    dt = trial.step(trial.quickest / 2)
    back = trial.march(dt, _STEPS, trial.march(dt, _STEPS).reversed()).reversed()
    return after_steps(trial.compare(back, trial.start, trial.rounding(2 * _STEPS)), dt, 2 * _STEPS)


@law(when=claims("conserves_angular_momentum"))
def steps_conserve_angular_momentum(trial: StepTrial) -> Iterator[Measure]:
    """The vector r x v changes by rounding alone."""
    dt, start = trial.step(trial.quickest / 2), trial.start
    got, scale = trial.march(dt, _STEPS).h, start.r.norm * start.speed_scale
    measure = Measure("angular momentum", got, start.h, (got - start.h).norm, scale * _STEPS, scale)
    return after_steps([measure], dt, _STEPS)
