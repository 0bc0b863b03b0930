"""What holds in every central potential, beside the integrals of motion."""

from collections.abc import Iterator
from typing import Any

from orbit_oracle import potentials
from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.central_flight import CentralTrial
from orbit_properties.motion.vectors import Vector

_EXPONENTS = {  # Of r in the force.
    potentials.Kepler: -2,
    potentials.Harmonic: 1,
    potentials.InvertedHarmonic: 1,
    potentials.Logarithmic: -1,
    potentials.InverseCube: -3,
}


@law(extra_calls=True)
def orbit_is_symmetric_about_its_apses(trial: CentralTrial) -> Iterator[Measure]:
    """As long after an apse as the start was before it, the body is at its mirror image."""
    apsides, (radial, _) = trial.apsides, trial.start.axes
    time, angle = (-x for x in apsides.since_periapsis)
    if time <= 0 and apsides.outer:
        time, angle = time + apsides.period / 2, angle + apsides.angle
    if not time > 0:
        raise NotApplicable  # No apse lies ahead.
    mirrored = trial.start.v - radial * (2 * (trial.start.v @ radial))
    return arrives_turned(trial, 2 * time, 2 * angle, mirrored)


@law(extra_calls=True)
def apses_advance_by_the_apsidal_angle(trial: CentralTrial) -> Iterator[Measure]:
    """A radial period turns the state by twice the apsidal angle: no precession is spurious."""
    return arrives_turned(trial, trial.apsides.period, 2 * trial.apsides.angle, trial.start.v)


def arrives_turned(
    trial: CentralTrial, time: Number, angle: Number, v: Vector
) -> Iterator[Measure]:
    start = trial.start
    expected = start.moved(start.turned(start.r, angle), start.turned(v, angle))
    allowed = trial.flight_of(time).allowed.times(2)  # The time is rounded, too.
    return trial.compare(trial.fly(start, time), expected, allowed)


def force_exponent(potential: Any) -> Any:
    is_general = isinstance(potential, potentials.PowerLaw)
    return potential.n if is_general else _EXPONENTS.get(type(potential))


@law(extra_calls=True, when=lambda terms: force_exponent(terms.claims["potential"]) is not None)
def similar_orbits_take_similar_times(trial: CentralTrial) -> Iterator[Measure]:
    """Mechanical similarity: if the force goes as r^n, k² the size takes k^(1 - n) as long."""
    start, k = trial.start, trial.math.mpf(1.5)
    length, time = k**2, k ** (1 - trial.precision.widen(force_exponent(trial.field)))
    answer = trial.answer
    got = trial.fly(start.moved(start.r * length, start.v * (length / time)), trial.dt * time)
    restored = start.moved(got.r * (1 / length), got.v * (time / length))
    # Two answers, and the rounding of the scaled inputs.
    return trial.compare(restored, answer, trial.flight.allowed.times(3))
