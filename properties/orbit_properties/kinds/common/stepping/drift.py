"""What a method's errors add up to over many orbits.

Each run goes from the start in one call, since a multistep method is not itself after a restart.
"""

import math
from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import claims, within
from orbit_properties.kinds.common.stepping.trial import Adaptive, FixedSteps

_DRIFT_AXES = ("radial periods", "relative energy error")
_LONGEST_RUN = 2048
_MOST_STEPS_A_PERIOD = 256
_MARGIN = 4


@law(extra_calls=True, when=claims("bounded_energy"))
def energy_error_stays_bounded(trial: FixedSteps) -> Iterator[Measure]:
    """Many periods on, the energy is no further off than it was within the first."""
    period = steps_a_period(trial)
    dt = trial.step(trial.period / period)
    early = range(3, period + 3, 3)
    late = [round(_LONGEST_RUN / 2.3**k) for k in (3, 2, 1, 0)]
    errors = {
        steps: trial.energy_error(trial.march(dt, steps)) for steps in sorted({*early, *late})
    }
    series = [steps / period for steps in errors], list(errors.values())
    trial.plot("Energy drift", _DRIFT_AXES, {f"steps of {dt:.3g}": series})
    swing = max(abs(errors[steps]) for steps in early)
    for steps in late:
        quantity = f"relative energy error after {steps} steps of {dt:.3g}"
        yield _at_most(trial, quantity, errors[steps], swing, math.sqrt(steps))


@law(extra_calls=True, when=lambda terms: not terms.claims["bounded_energy"])
def energy_drift_falls_with_the_step(trial: FixedSteps) -> Iterator[Measure]:
    """The energy may drift, but shorter steps slow the drift as the order says."""
    period = steps_a_period(trial) * 4 ** (trial.order == 1)  # Or Euler's method escapes.
    worst, series = {}, {}
    for steps in (period, 2 * period, 8 * period):
        dt = trial.step(trial.period / steps)
        periods = [0.4, 1, 2.3] if trial.order > 1 else [0.1, 0.25, 0.6]
        errors = [trial.energy_error(trial.march(dt, round(steps * x))) for x in periods]
        worst[dt], series[f"steps of {dt:.3g}"] = max(map(abs, errors)), (periods, errors)
    trial.plot("Energy drift", _DRIFT_AXES, series)
    yield falls_at_its_order(trial, "relative energy error", worst, 8 * period)


@law(extra_calls=True)
def energy_drift_follows_rtol(trial: Adaptive) -> Iterator[Measure]:
    """The energy drifts by about rtol in a radial period, and no faster later on."""
    period = trial.period * trial.math.sign(trial.span)
    # Beyond this, a sound method's orbit may have shrunk so far that its drift runs away.
    if not (periods := [x for x in (0.5, 1, 2, 4, 8) if 300 * (x + 1) * trial.precision.eps <= 1]):
        raise NotApplicable
    errors = [trial.energy_error(trial.fly(trial.start, period * count)) for count in periods]
    rtol = [trial.precision.eps * count for count in periods]
    series = {"measured": (periods, errors), "rtol in each period": (periods, rtol)}
    trial.plot("Energy drift", _DRIFT_AXES, series)
    for count, error in zip(periods, errors, strict=True):
        yield Measure(
            f"relative energy error after {count} periods",
            error,
            0,
            abs(error),
            (count + 1) * trial.energy_gain,
            1,
        )


def steps_a_period(trial: FixedSteps) -> int:
    """Four in the quickest time scale."""
    steps = math.ceil(4 * float(trial.period) / trial.quickest)
    if steps > _MOST_STEPS_A_PERIOD:
        raise NotApplicable  # Too eccentric for fixed steps to go round cheaply.
    return steps


def falls_at_its_order(
    trial: FixedSteps, what: str, errors: dict[float, Number], steps: int
) -> Measure:
    """Either coarse step may happen to err little, so the one that foretells more counts."""
    *coarse, dt = errors
    foretold = max(abs(errors[step]) * (dt / step) ** trial.order for step in coarse)
    quantity = f"{what} with steps of {dt:.3g}"
    return _at_most(trial, quantity, errors[dt], foretold, steps)


def _at_most(
    trial: FixedSteps, quantity: str, got: Number, usual: Number, roundings: float
) -> Measure:
    limit = _MARGIN * usual + trial.tolerance * trial.eps * roundings
    used = (abs(got) - usual) / (limit - usual)
    return within(trial, quantity, got, f"within {float(limit):.3g} of 0", used)
