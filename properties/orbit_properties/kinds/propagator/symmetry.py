"""Space has no preferred direction or hand."""

from collections.abc import Callable, Iterator

from orbit_properties.core.law import law
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.flight import FlightTrial
from orbit_properties.motion.vectors import Vector

_ROTATION_TIMES_15 = ((-10, 2, 11), (10, -5, 10), (5, 14, 2))  # Of the quaternion (1, 2, 3, 4).


@law(extra_calls=True)
def rotation_does_not_matter(trial: FlightTrial) -> Iterator[Measure]:
    """A rotated start gives the rotated answer."""
    return _commutes(trial, lambda x: Vector(x @ row / 15 for row in _ROTATION_TIMES_15))


@law(extra_calls=True)
def reflection_does_not_matter(trial: FlightTrial) -> Iterator[Measure]:
    """A mirrored start gives the mirrored answer: prograde becomes retrograde."""
    return _commutes(trial, lambda x: Vector((x[0], -x[1], x[2])))


def _commutes(trial: FlightTrial, move: Callable[[Vector], Vector]) -> Iterator[Measure]:
    start, answer = trial.start, trial.answer
    got = trial.fly(start.moved(move(start.r), move(start.v)), trial.dt)
    expected = start.moved(move(answer.r), move(answer.v))
    # Two answers, and the rounding of the moved inputs.
    return trial.compare(got, expected, trial.flight.allowed.times(3))
