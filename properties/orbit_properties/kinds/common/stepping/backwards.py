"""Negative steps and times. Only a code that claims to be reversible must get them right."""

from collections.abc import Iterable, Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.stepping.consistency import FEWEST_STEPS, first_step
from orbit_properties.kinds.common.stepping.trial import Adaptive, FixedSteps, Stepping, after_steps

_MARGIN = 16  # Both ways err alike, so a sound method comes back within twice its error.
_CAUSES = {"shape": "returned the wrong shape", "endless": "did not stop"}


@law(extra_calls=True)
def negative_steps_run_backwards(trial: FixedSteps) -> Iterator[Measure]:
    """Steps of the other sign lead back to the start, as nearly as the first ones led away."""
    dt, steps, sizes = first_step(trial), FEWEST_STEPS, trial.sizes(trial.start)
    exact, got = trial.exactly(dt, steps), trial.march(dt, steps)
    excused = _MARGIN * trial.relative_error(got, exact, sizes)
    if excused > trial.relative_error(exact, trial.start, sizes) / 2:
        raise NoAnswer(Outcome.UNINFORMATIVE)

    def way_back() -> Iterator[Measure]:
        back = trial.march(-dt, steps, exact)
        measures = trial.compare(back, trial.start, trial.rounding(1).times(steps / 4))
        for measure in after_steps(measures, -dt, steps):
            yield measure._replace(error=max(measure.error - excused * measure.scale, 0))

    return _held_if_claimed(trial, way_back(), "steps")


@law(extra_calls=True)
def negative_times_run_backwards(trial: Adaptive) -> Iterator[Measure]:
    """A time of the other sign leads back to the start."""
    time = trial.nearest_time(trial.quickest / 2)
    end, allowed = trial.exact_after(time), trial.sizes(trial.start).times(2)
    if not _all_pass(trial, trial.compare(trial.fly(trial.start, time), end, allowed)):
        raise NoAnswer(Outcome.UNINFORMATIVE)  # It is wrong either way, which other laws report.

    def way_back() -> Iterator[Measure]:
        for measure in trial.compare(trial.fly(end, -time), trial.start, allowed):
            yield measure._replace(quantity=f"{measure.quantity} after a time {float(-time):.3g}")

    return _held_if_claimed(trial, way_back(), "times")


def _all_pass(trial: Stepping, measures: Iterable[Measure]) -> bool:
    return all((trial.score(measure) or 0) <= trial.tolerance for measure in measures)


def _held_if_claimed(trial: Stepping, measures: Iterator[Measure], what: str) -> Iterator[Measure]:
    """No answer is a note. A wrong one is a note too, unless the code claims to be reversible."""
    is_claimed, what = trial.claims.get("reversible"), f"negative {what}"
    try:
        found = list(measures)
        if is_claimed or _all_pass(trial, found):
            return iter(found)
    except NoAnswer as error:
        if not error.outcome.failed:
            raise
        if error.outcome not in (Outcome.INACCURATE, Outcome.NOT_FINITE):
            how = _CAUSES.get(error.cause, error.outcome.value)
            trial.note(f"It takes no {what}: given one, it {how}.")
            raise NotApplicable from None
        if is_claimed:
            raise
    trial.note(f"It answers wrongly for {what}. That is a fault if it claims to be reversible.")
    raise NotApplicable
