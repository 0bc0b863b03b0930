"""What a geometric integrator keeps exactly, however long its step. Each law tests one claim."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import claims
from orbit_properties.kinds.common.stepping.trial import FixedSteps, Phase, after_steps

_Directions = tuple[tuple[float, ...], ...]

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
    if not trial.has_room_for_a_loop:
        raise NotApplicable
    dt, start = trial.step(trial.quickest / 2), trial.start
    radius = min(trial.eps ** (trial.math.one / 10), 0.06)  # Small enough for 16 points.
    length, speed = trial.sizes(start)
    mass = max(trial.momenta(trial.state(start.r, [1] * len(start.v))))
    box = length * mass * speed * radius
    for directions in _LOOPS:
        loop = list(_loop(trial, directions, radius))
        before, _ = _circulation(trial, loop)
        after, unresolved = _circulation(trial, [trial.march(dt, _STEPS, point) for point in loop])
        allowed = box * _STEPS + unresolved / trial.eps
        quantity = f"loop integral of v . dr after {_STEPS} steps of {dt:.3g}"
        yield Measure(quantity, after, before, abs(after - before), allowed, 10 * box * radius)


def _loop(trial: FixedSteps, directions: _Directions, radius: Number) -> Iterator[Any]:
    parts = [*zip((trial.start.r, trial.start.v), trial.sizes(trial.start), (0, 3), strict=True)]
    for offset in _offsets(trial.math, directions, radius):
        # Each further body takes the same offsets, in another order.
        r, v = (
            [x + offset[(first + i + 2 * (i // 3)) % 6] * size for i, x in enumerate(part)]
            for part, size, first in parts
        )
        yield trial.state(*([trial.precision.round(x) for x in part] for part in (r, v)))


@lru_cache(maxsize=8)
def _offsets(m: Any, directions: _Directions, radius: Number) -> list[list[Number]]:
    turns = (m.cos_sin(2 * m.pi * k / _LOOP_POINTS) for k in range(_LOOP_POINTS))
    pairs = list(zip(*directions, strict=True))
    return [[radius * (cosine * a + sine * b) for a, b in pairs] for cosine, sine in turns]


@cache
def _waves(m: Any, number: type) -> Any:
    """A row for each term of the Fourier series."""
    roots, points = m.unitroots(_LOOP_POINTS), range(_LOOP_POINTS)
    rows = [[roots[-k * j % _LOOP_POINTS] for j in points] for k in range(1, _LOOP_POINTS // 2)]
    return np.array(rows, number) / _LOOP_POINTS


def _circulation(trial: FixedSteps, loop: Sequence[Phase]) -> tuple[Number, Number]:
    """The integral over the Fourier series through the points, and the size of its last term."""
    m, points = trial.math, np.array([[point.r, trial.momenta(point)] for point in loop])
    # The loop is small, so its differences are rounded far more finely than the subject's answers.
    number = complex if trial.precision.bits <= 53 else object
    differences = (points - points[0]).astype(float if number is complex else object)
    r, p = (_waves(m, number) @ differences[:, part] for part in (0, 1))
    terms = (p * r.conj()).sum(axis=1)
    total = 4 * m.pi * sum(k * m.convert(term.imag) for k, term in enumerate(terms, 1))
    return total, 4 * m.pi * len(terms) * m.norm(r[-1].tolist()) * m.norm(p[-1].tolist())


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
