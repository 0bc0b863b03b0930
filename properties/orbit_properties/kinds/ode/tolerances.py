"""What ``rtol`` buys. These laws pick their own times, from the case's start and its direction."""

from collections.abc import Iterator
from itertools import pairwise

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import within
from orbit_properties.kinds.ode.adaptive import GridTrial

_MOST_CALLS = 5000
_SPANS = (1.0, 2.0, 3.0)  # In time scales. Solvers limit the steps between two outputs.
_BETWEEN = (0.21, 0.57, 0.78, 1.23, 1.41, 1.89, 2.16, 2.67)
_DENSE_MARGIN = 100


@law(extra_calls=True)
def error_follows_rtol(trial: GridTrial) -> Iterator[Measure]:
    """The error is within what rtol allows, and while it is above rtol it falls when rtol does."""
    flight = trial.over(*_SPANS)
    runs = flight.ladder(_MOST_CALLS)
    errors = [flight.error_of(run) for run in runs]
    trial.plot_work([run.calls for run in runs], errors, [f"rtol {run.rtol:g}" for run in runs])
    yield from flight.row_errors(runs)
    if runs[1:] and all(run.rows == runs[0].rows for run in runs):
        trial.note("Its answers are the same at every rtol.")
    if trial.claims["states_rtol"]:
        return  # It may have one tolerance of its own, and is held to that.
    gain = max(flight.scout.gain(float(flight.span), on_the_way=1))
    for (loose, before), (tight, after) in pairwise(zip(runs, errors, strict=True)):
        # The looser run may have been lucky, so a solver that tries harder is not held to it.
        is_idle = (
            tight.calls < 1.2 * loose.calls if tight.calls else abs(after - before) < after / 9
        )
        usual = max(before / 2, 3 * gain * tight.rtol)
        if is_idle and loose.rtol > 50 * tight.rtol:
            quantity = f"relative error at rtol={tight.rtol:g}"
            expected = f"well under {float(before):.3g}, as at rtol={loose.rtol:g}"
            yield within(trial, quantity, after, expected, after / usual)


@law(extra_calls=True)
def dense_output_is_as_good_as_the_steps(trial: GridTrial) -> Iterator[Measure]:
    """A row between steps is not much worse than both rtol and a run that ends at its time."""
    rtol = trial.over(*_SPANS).ladder(_MOST_CALLS)[-1].rtol
    grid = trial.over(*_BETWEEN, _SPANS[-1])
    run = grid.solve(rtol)
    worst = max(range(len(_BETWEEN)), key=lambda index: grid.error_of(run, index))
    ending = trial.over(*(x for x in _SPANS if x < _BETWEEN[worst]), _BETWEEN[worst])
    error, of_steps = grid.error_of(run, worst), ending.error_of(ending.solve(rtol))
    if not of_steps < 0.01:
        raise NotApplicable
    limit = _DENSE_MARGIN * (of_steps + rtol)
    quantity = f"relative error between steps, at t={float(run.rows[worst].t):.6g} and {rtol=:g}"
    expected = f"near {float(of_steps):.3g}, as when the run ends there"
    yield within(trial, quantity, error, expected, error / limit)
