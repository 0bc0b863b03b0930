"""A wrong slope or a wrong clock, seen before the solver's own errors can hide it."""

import math
from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.ode.adaptive import GridTrial

# Between them, these starts have a 0 in each member of y.
_STARTS = ((0.6, 0.8, 0.0, 0.0, 0.0, 1.0), (0.0, 0.0, 1.0, 0.8, -0.6, 0.0))
# Powers of two of the time scale. The last two suit a solver that interpolates in one long step.
_INSTANTS = (-12, -20, -28, -36, -44, -6, -2)
_MOST_CALLS = 2000


@law(extra_calls=True)
def solution_starts_along_its_slope(trial: GridTrial) -> Iterator[Measure]:
    """The members of y that start from 0 are soon right to rtol of their own small size.

    A wrong slope errs by the same share however short the run, so the best of several counts.
    """
    length = 2.0 ** round(math.log2(trial.sizes(trial.start).r))
    speed = math.sqrt(trial.problem.mu / length)
    for start in _STARTS:
        y0 = [x * size for x, size in zip(start, 3 * [length] + 3 * [speed], strict=True)]
        best: tuple[float, Measure] | None = None
        for power in _INSTANTS:
            time = math.copysign(math.ldexp(length / speed, power), trial.span)
            try:
                probe = trial.related(t0=0.0, y0=tuple(y0), times=(time,))
                found = max(_scored(probe), key=lambda pair: pair[0])
            except NotApplicable:
                continue
            except NoAnswer as error:
                if best is None or error.outcome is not Outcome.RAISED:
                    raise
                continue
            best = min(best or found, found, key=lambda pair: pair[0])
            if best[0] ** 2 <= trial.tolerance:
                break
        yield from best[1:] if best else ()


def _scored(probe: GridTrial) -> Iterator[tuple[float, Measure]]:
    if abs(probe.span) < probe.quickest / 1000:
        run = probe.solve(float(probe.eps))
    elif (run := probe.ladder(_MOST_CALLS)[-1]).rtol > probe.eps:
        raise NotApplicable
    start, got, right = probe.start, run.rows[0], probe.exact_after(probe.span)
    parts = zip(("position", "velocity"), start[1:], got[1:], right[1:], strict=True)
    for (name, first, *ends), size in zip(parts, probe.sizes(start), strict=True):
        ours, exact = (
            tuple(x / probe.span for x, was in zip(end, first, strict=True) if not was)
            for end in ends
        )
        allowed = probe.math.norm(exact) + size / probe.quickest / 16  # Terms may cancel.
        quantity = f"slope of the {name}, over a time {float(probe.span):.3g}"
        measure = Measure(quantity, ours, exact, probe.distance(ours, exact), allowed, allowed)
        yield probe.score(measure) or 0.0, measure
