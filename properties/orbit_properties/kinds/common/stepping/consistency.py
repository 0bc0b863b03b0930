"""Whether a code solves the right equation, seen where its own error cannot hide a wrong one."""

import math
from collections.abc import Iterator

import numpy as np

from orbit_properties.core.law import law
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import within
from orbit_properties.kinds.common.stepping.trial import Adaptive, FixedSteps

FEWEST_STEPS = 16  # Enough for a multistep method to be past its start.
_HALVINGS = 4
_LEAST_BAR = 10  # In rtol. At 1e-3, SciPy's BDF errs by 4, and a clock that is 2% off by 22.
_WIDEST_BAR = 0.1  # The whole flight changes the state by about as much.
_MARGIN = 4  # The last correction exceeds what is left, for an error of any one order.


def first_step(trial: FixedSteps) -> float:
    return trial.step(trial.quickest / 4 / FEWEST_STEPS)


@law()
def converges_to_the_true_motion(trial: FixedSteps) -> Iterator[Measure]:
    """Extrapolated to a step of zero, the answer is exact: the force and the clock are right."""
    dt, sizes = first_step(trial), trial.sizes(trial.start)
    exact = trial.exactly(dt, FEWEST_STEPS)
    table: list[np.ndarray] = []
    for halvings in range(_HALVINGS + 1):
        steps = FEWEST_STEPS << halvings
        got = trial.march(dt / 2**halvings, steps)
        # Richardson's table takes out every power of the step, so a false order does not matter.
        coarser, table = table, [np.array([got.r, got.v])]
        for power, entry in enumerate(coarser, 1):
            table.append(table[-1] + (table[-1] - entry) / (2**power - 1))
        if halvings:
            parts = zip(table[-1], table[-2], sizes, strict=True)
            doubt = _MARGIN * sum(trial.distance(a, b) / size for a, b, size in parts)
            rounding = _rounding(trial, dt / 2**halvings, steps)
            if doubt < (bar := trial.tolerance * trial.eps * rounding):
                break
    names = "position", "velocity"
    for name, limit, right, size in zip(names, table[-1], (exact.r, exact.v), sizes, strict=True):
        quantity = f"{name} after a time {dt * FEWEST_STEPS:.3g}, extrapolated to a step of 0"
        error, shown = trial.distance(limit, right), (quantity, tuple(limit), tuple(right))
        if (used := error / size / (doubt + bar)) > 1:
            yield Measure(*shown, error - doubt * size, rounding * size, size)
        elif doubt + bar < _WIDEST_BAR:
            yield within(trial, *shown, used)


def _rounding(trial: FixedSteps, dt: float, steps: int) -> float:
    """Roundings add up at random. Even if they do not, a loss of eps in each step passes."""
    each_step = 2.0
    if trial.differences_positions:
        length, speed = trial.sizes(trial.start)
        each_step *= 1 + float(length / (speed * abs(dt)))
    return max(math.sqrt(steps) / 4, each_step * steps / trial.tolerance)


@law(when=lambda terms: terms.precision.rtol is not None)
def short_flights_follow_rtol(trial: Adaptive) -> Iterator[Measure]:
    """Before errors have time to add up, the state is right to rtol, and so is the clock."""
    start, time = trial.start, trial.nearest_time(trial.quickest)
    unit = trial.precision.eps / trial.eps  # A trial's eps may allow for a long flight.
    unit *= max(1, _LEAST_BAR / trial.precision.default_tolerance)
    early, end = trial.exact_after(time / 4), trial.exact_after(time)
    for measure in trial.compare(trial.fly(start, time / 4), early, trial.sizes(early).times(unit)):
        yield measure._replace(quantity=f"{measure.quantity} after a time {float(time / 4):.3g}")
    # A method errs in every direction, and a wrong clock only along the path.
    sizes, instant = trial.sizes(end), time / 1024
    flow, error = (
        np.concatenate([np.subtract(x.r, end.r) / sizes.r, np.subtract(x.v, end.v) / sizes.v])
        for x in (trial.exact_after(time + instant), trial.fly(start, time))
    )
    if way := trial.math.norm(flow.tolist()):
        ahead = error @ flow / way
        yield Measure("time flown", time + instant * ahead / way, time, abs(ahead), unit, 1)
