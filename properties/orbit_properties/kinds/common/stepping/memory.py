"""What a code must not carry from one call to the next, such as a force or a history of steps."""

import contextlib
from collections.abc import Iterator
from typing import Any

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.stepping.trial import Stepping


@law(extra_calls=True)
def earlier_steps_are_forgotten(trial: Stepping) -> Iterator[Measure]:
    """A call that differs from the last in one input, or starts where it ended, starts afresh.

    The same call from (-r, -v), which nothing remembered fits, must give the opposite answer.
    """
    start, time = trial.start, trial.nearest_time(trial.quickest / 2)
    allowed = trial.sizes(start).times(4 * trial.leeway)
    # Small enough to pass for the same key in a cache, and large enough to show if it does.
    more = 1 + min(max(4000, 40 * trial.leeway) * trial.tolerance * trial.eps, 0.25)
    end = trial.advance(start, time)

    def after_the_first(what: str, other: Stepping, state: Any, span: Number) -> Iterator[Measure]:
        trial.advance(start, time)
        got = other.advance(state, span)
        afresh = _scaled(trial, other.advance(_scaled(trial, state, -1, -1), span), -1, -1)
        for measure in trial.compare(got, afresh, allowed):
            yield measure._replace(quantity=f"{measure.quantity}, in a second call {what}")

    def calls(what: str, state: Any) -> Iterator[Measure]:
        yield from after_the_first(f"{what} another v", trial, _scaled(trial, state, 1, more), time)
        yield from after_the_first(f"{what} another time", trial, state, time * 3 / 4)
        with contextlib.suppress(NotApplicable, NoAnswer):  # A code need not take that force.
            yield from after_the_first(f"{what} another force", trial.in_another_force, state, time)

    yield from after_the_first("with another r", trial, _scaled(trial, start, more, 1), time)
    yield from calls("with", start)
    yield from calls("from the end of the first, with", trial.moved(end, end.r, end.v))
    for later, span in trial.later_starts(time):
        yield from after_the_first("with another t0", trial, later, span)
    for measure in trial.compare(trial.advance(start, time), end, allowed):
        yield measure._replace(quantity=f"{measure.quantity}, when the first call is repeated")


def _scaled(trial: Stepping, state: Any, r: Number, v: Number) -> Any:
    return trial.moved(state, [x * r for x in state.r], [x * v for x in state.v])
