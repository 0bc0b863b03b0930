"""An order that holds for some equations only, as when the times of the stages are wrong."""

from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.stepping.convergence import converges_at_its_order
from orbit_properties.kinds.ode.trial import StepTrial


@law()
def order_holds_on_every_problem(trial: StepTrial) -> Iterator[Measure]:
    """The order that shows on a simpler problem shows when f depends on time, or on velocity."""
    if trial.problem.simpler is None:
        raise NotApplicable
    simpler, lack = trial.problem.simpler
    here = _order(trial)
    trial.plots = {}  # They are the other law's.
    if here and not _holds(trial, here):
        # A method may be exact on the simpler problem, and then shows no order there.
        there = _order(other := trial.related(problem=str(simpler)))
        is_in_doubt = not there and other.plots  # It has a slope, too unsteady to convict.
        if is_in_doubt or (there and not _holds(trial, there)):
            raise NotApplicable
        trial.note(f"The order {trial.order} holds only where {lack}.")
        here = here._replace(expected=f"{trial.order}, which holds only where {lack}")
    yield from filter(None, [here])


def _order(trial: StepTrial) -> Measure | None:
    return next(iter(converges_at_its_order.measure(trial)), None)


def _holds(trial: StepTrial, order: Measure) -> bool:
    return (trial.score(order) or 0) <= trial.tolerance
