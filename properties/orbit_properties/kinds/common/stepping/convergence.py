"""The order of a fixed-step method, measured where it shows: above rounding, with small steps."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import within
from orbit_properties.kinds.common.stepping.trial import FixedSteps

_SHORTFALL = 0.5  # Orders are whole numbers.
_SETTLED = 0.15  # The spread of the last three slopes, in the asymptotic range.


class _Rung(NamedTuple):
    dt: float
    error: float
    is_clear: bool  # Of rounding, even in a method that magnifies it, as extrapolation does.


@law()
def converges_at_its_order(trial: FixedSteps) -> Iterator[Measure]:
    """The error at the time t falls at least as fast as dt^order, all the way to rounding."""
    rungs, claimed = _ladder(trial), trial.order
    while len(rungs) > 2 and not rungs[-1].is_clear and _slopes(rungs)[-1] < claimed - _SETTLED:
        rungs.pop()
    if len(rungs) < 3:
        return
    finest, order, is_settled = rungs[-1], _slopes(rungs)[-1], _is_settled(rungs)
    foretold = [finest.error * (rung.dt / finest.dt) ** claimed for rung in rungs]
    steps, errors, _ = zip(*rungs, strict=True)
    trial.plot(
        "Convergence",
        ("step", "relative error"),
        {f"slope {order:.2f}": (steps, errors), f"order {claimed}": (steps, foretold)},
        **({"order": order} if is_settled else {}),
    )
    trial.saw_convergence(steps, errors)
    # Two terms of the error can cancel, and the slope then sags as the error climbs out of the
    # dip. So a low slope convicts only if the error is also above what every coarser step foretold.
    excess = min(line / error for line, error in zip(foretold[:-2], errors, strict=False))
    if order >= claimed - _SHORTFALL or excess > (1.5 if is_settled else 4):
        quantity = f"order, at steps of {finest.dt:.3g}"
        yield within(trial, quantity, round(order, 2), claimed, (claimed - order) / _SHORTFALL)


def _ladder(trial: FixedSteps) -> list[_Rung]:
    """Ever smaller steps, until the error might be rounding's, or they grow too many."""
    steps = max(4, math.ceil(2 * abs(trial.span) / trial.quickest))
    if 8 * steps > trial.most_steps:
        raise NotApplicable
    sizes, allowed = trial.sizes(trial.exact_after(trial.span)), trial.sensitivity
    rounding = trial.eps * max(allowed.r / sizes.r, allowed.v / sizes.v)
    # A high order, or a short format, reaches rounding within a few halvings.
    factor = 2 ** min(max(trial.precision.claimed_digits / trial.order / 5, 1 / 3), 1)
    growth = 1.5 if trial.differences_positions else 0.5  # Of rounding, as a power of the steps.
    rungs: list[_Rung] = []
    while steps <= trial.most_steps * (1 if _is_settled(rungs) else 4):
        dt = trial.step(trial.span / steps)
        error = trial.relative_error(trial.march(dt, steps), trial.exactly(dt, steps), sizes)
        if (above := error / (rounding * steps**growth)) < 2:
            break
        rungs.append(_Rung(dt, float(min(error, 1e100)), above**2 > trial.tolerance))
        steps = math.ceil(steps * factor)
    return rungs


def _slopes(rungs: list[_Rung]) -> list[float]:
    return [math.log(a.error / b.error) / math.log(a.dt / b.dt) for a, b in pairwise(rungs)]


def _is_settled(rungs: list[_Rung]) -> bool:
    slopes = _slopes(rungs[-4:])
    return len(slopes) == 3 and max(slopes) - min(slopes) < _SETTLED
