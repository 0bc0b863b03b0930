"""What a geometric integrator keeps exactly, however long its step. Each law tests one claim."""

from collections.abc import Iterator, Sequence
from typing import Any

from orbit_properties.core.law import law
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import claims
from orbit_properties.kinds.common.stepping.trial import FixedSteps, Phase, after_steps

_STEPS = 4  # Each is half the quickest time scale: long, so that a mere approximation shows.
_LOOP_POINTS = 16
# Two unrelated directions in phase space, along no axis, span each loop.
_LOOPS = (
    ((0.6, -0.3, 0.5, 0.2, 0.4, -0.3), (-0.2, 0.3, 0.1, 0.7, -0.4, 0.5)),
    ((0.1, 0.7, -0.4, -0.5, 0.2, 0.3), (0.5, -0.1, 0.3, -0.2, 0.6, -0.5)),
)


@law(when=claims("symplectic"))
def steps_are_symplectic(trial: FixedSteps) -> Iterator[Measure]:
    """Poincaré's invariant, the integral of v . dr round a loop of starts, does not change."""
    dt, start = trial.step(trial.quickest / 2), trial.start
    radius = min(trial.eps ** (trial.math.one / 10), 0.06)  # Small enough for 16 points.
    length, speed = trial.sizes(start)
    mass = max(trial.momenta(trial.state(start.r, [1] * len(start.v))))
    box = length * mass * speed * radius
    for directions in _LOOPS:
        loop = [_on_loop(trial, directions, radius, k) for k in range(_LOOP_POINTS)]
        before, _ = _circulation(trial, loop)
        after, unresolved = _circulation(trial, [trial.march(dt, _STEPS, point) for point in loop])
        allowed = box * _STEPS + unresolved / trial.eps
        quantity = f"loop integral of v . dr after {_STEPS} steps of {dt:.3g}"
        yield Measure(quantity, after, before, abs(after - before), allowed, 10 * box * radius)


def _on_loop(
    trial: FixedSteps, directions: Sequence[Sequence[float]], radius: Number, k: int
) -> Any:
    start, (cosine, sine) = trial.start, trial.math.cos_sin(2 * trial.math.pi * k / _LOOP_POINTS)
    offset = [radius * (cosine * a + sine * b) for a, b in zip(*directions, strict=True)]
    # Each further body takes the same offsets, in another order.
    r, v = (
        [x + offset[(first + i + 2 * (i // 3)) % 6] * size for i, x in enumerate(part)]
        for part, size, first in zip((start.r, start.v), trial.sizes(start), (0, 3), strict=True)
    )
    return trial.state(*([trial.precision.round(x) for x in part] for part in (r, v)))


def _circulation(trial: FixedSteps, loop: Sequence[Phase]) -> tuple[Number, Number]:
    """The integral over the Fourier series through the points, and the size of its last term."""
    m, count = trial.math, len(loop)
    positions, momenta = [point.r for point in loop], [trial.momenta(point) for point in loop]
    roots = m.unitroots(count)
    total = last = m.zero
    for k in range(1, count // 2):
        wave = [roots[-k * j % count] / count for j in range(count)]
        r = [m.fdot(axis, wave) for axis in zip(*positions, strict=True)]
        v = [m.fdot(axis, wave) for axis in zip(*momenta, strict=True)]
        total += 4 * m.pi * k * m.fdot(v, r, conjugate=True).imag
        last = 4 * m.pi * k * m.norm(r) * m.norm(v)
    return total, last


@law(when=claims("reversible"))
def steps_are_reversible(trial: FixedSteps) -> Iterator[Measure]:
    """With the velocity reversed, the same steps lead back to the start."""
    dt = trial.step(trial.quickest / 2)
    back = trial.turned_back(trial.march(dt, _STEPS, trial.turned_back(trial.march(dt, _STEPS))))
    return after_steps(trial.compare(back, trial.start, trial.rounding(2 * _STEPS)), dt, 2 * _STEPS)


@law(when=claims("conserves_angular_momentum"))
def steps_conserve_angular_momentum(trial: FixedSteps) -> Iterator[Measure]:
    """The vector r x v changes by rounding alone."""
    dt, (before, scale) = trial.step(trial.quickest / 2), trial.angular_momentum(trial.start)
    got, _ = trial.angular_momentum(trial.march(dt, _STEPS))
    error = trial.distance(got, before)
    measure = Measure("angular momentum", tuple(got), tuple(before), error, scale * _STEPS, scale)
    return after_steps([measure], dt, _STEPS)
