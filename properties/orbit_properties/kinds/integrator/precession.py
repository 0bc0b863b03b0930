"""The advance of the apses that a method's own error causes."""

from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.central_flight import Apsides
from orbit_properties.kinds.common.stepping.drift import falls_at_its_order, steps_a_period
from orbit_properties.kinds.integrator.trial import StepTrial


@law(extra_calls=True)
def spurious_precession_falls_with_the_step(trial: StepTrial) -> Iterator[Measure]:
    """The false advance of the apses in a radial period shrinks as the order says."""
    period = steps_a_period(trial) * 4 ** (trial.order == 1)
    advances = {}
    for steps in (period, 2 * period, 8 * period):
        dt = trial.step(trial.apsides.period / steps)
        advances[dt] = _false_advance(trial, dt, steps)
    series = {"measured": (list(advances), list(advances.values()))}
    trial.plot("Spurious precession", ("step", "radians in a radial period"), series)
    yield falls_at_its_order(trial, "false advance of the apses", advances, 8 * period)


def _false_advance(trial: StepTrial, dt: float, steps: int) -> Number:
    """How far the periapsis of the orbit through the answer is from the true one."""
    apsides, m = trial.apsides, trial.math
    _, from_periapsis = apsides.since_periapsis
    got = trial.march(dt, steps)
    radial, across = (trial.start.turned(axis, 2 * apsides.angle) for axis in trial.start.axes)
    ahead = m.atan2(got.r @ across, got.r @ radial)
    if abs(ahead) > 1 or abs(trial.energy_error(got)) > 0.1:
        raise NoAnswer(Outcome.UNINFORMATIVE)  # It is on some other orbit.
    own = Apsides(trial, got)
    further = own.since_periapsis[1] - from_periapsis
    if abs(further) > apsides.angle:  # Apoapsis lies between the two.
        further -= m.sign(further) * 2 * own.angle
    return ahead - further
