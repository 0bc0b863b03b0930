"""How errors grow along the motion of the whole system, in float64."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbit_properties.kinds.nbody.bodies import Rough
from orbit_properties.kinds.nbody.series import steps_from
from orbit_properties.motion.states import Allowance
from orbit_properties.motion.vectors import Floats

_BITS = 27


class Leg(NamedTuple):
    """A stretch of the motion, short enough for one Runge-Kutta step."""

    elapsed: float  # At its end.
    length: float
    first: Rough
    middle: Rough
    last: Rough


def legs_from(start: Rough, span: float) -> Iterator[Leg]:
    """They go on without end, and one of them ends at ``span``."""
    here, now = start, 0.0
    for step in steps_from(start, -1 if span < 0 else 1, _BITS):
        end = step.begins + step.length
        for stop in (span, end) if abs(now) < abs(span) < abs(end) else (end,):
            states = (step.after(time - step.begins) for time in ((now + stop) / 2, stop))
            middle, last = (replace(start, r=r, v=v) for r, v in states)
            yield Leg(stop, stop - now, here, middle, last)
            here, now = last, stop


def growth(start: Rough, legs: list[Leg]) -> tuple[Floats, Allowance]:
    """The state transition matrix over the legs, and the error at their end, per unit of eps.

    A code that takes steps may err at any point on the way, so the worst point counts. Errors in
    different numbers add as independent ones do, and the body that they move most counts.
    """
    half = start.r.size
    onwards = np.eye(2 * half)
    worst = np.array((legs[-1].last if legs else start).sizes)
    for leg in reversed(legs):
        onwards = onwards @ _transition(leg)
        squares = ((onwards * np.repeat(leg.first.sizes, half)) ** 2).sum(axis=1)
        worst = np.maximum(worst, np.sqrt(squares.reshape(2, -1, 3).mean(axis=2).max(axis=1)))
    return onwards, Allowance(*worst.tolist())


def _transition(leg: Leg) -> Floats:
    """The classical Runge-Kutta step, for the variational equations."""
    first, middle, last = (leg.length * _slope(x) for x in (leg.first, leg.middle, leg.last))
    second = middle + middle @ first / 2
    third = middle + middle @ second / 2
    return np.asarray(np.eye(len(first)) + (first + 2 * (second + third) + last + last @ third) / 6)


def _slope(bodies: Rough) -> Floats:
    """The derivative of (v, a) by (r, v)."""
    count, half = len(bodies.masses), bodies.r.size
    unit = bodies.apart / bodies.distances[..., None]
    tides = np.eye(3) - 3 * unit[..., None] * unit[..., None, :]
    tides *= (bodies.masses / bodies.distances**3)[..., None, None]
    tides[range(count), range(count)] = -tides.sum(axis=1)
    slope = np.eye(2 * half, k=half)
    slope[half:, :half] = tides.transpose(0, 2, 1, 3).reshape(half, half)
    return slope
