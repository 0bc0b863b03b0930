"""The problem has no scale of its own, so a code must have none hidden in it."""

from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.propagator.trial import TwoBodyTrial
from orbit_properties.motion.states import KeplerState


@law(extra_calls=True)
def period_scales_as_a_to_three_halves(trial: TwoBodyTrial) -> Iterator[Measure]:
    """Kepler's third law, for any arc: k² times the size takes k³ times as long."""
    k = trial.math.mpf(1.5)
    return _rescaled(trial, length=k**2, time=k**3)


@law(extra_calls=True)
def units_do_not_matter(trial: TwoBodyTrial) -> Iterator[Measure]:
    """Metres for kilometres and seconds for minutes, or the reverse, give the same motion."""
    power = 1 if trial.start.r.norm < 1e3 else -1  # Toward the middle of the format's range.
    return _rescaled(trial, trial.math.mpf(1000) ** power, trial.math.mpf(60) ** power)


def _rescaled(trial: TwoBodyTrial, length: Number, time: Number) -> Iterator[Measure]:
    start, answer, speed = trial.start, trial.answer, length / time
    scaled = KeplerState(start.r * length, start.v * speed, start.mu * length * speed**2)
    got = trial.fly(scaled, trial.dt * time)
    restored = start.moved(got.r * (1 / length), got.v * (1 / speed))
    # Two answers, and the rounding of the scaled inputs.
    return trial.compare(restored, answer, trial.flight.allowed.times(3))
