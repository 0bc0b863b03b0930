"""Whether a code takes its masses from the call, and not from an earlier one."""

from collections.abc import Iterator
from dataclasses import replace

from orbit_properties.core.law import law
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import within
from orbit_properties.kinds.nbody.series import Series
from orbit_properties.kinds.nbody.trial import BodiesTrial


@law(extra_calls=True)
def each_call_uses_its_own_masses(trial: BodiesTrial) -> Iterator[Measure]:
    """A second call with half the masses changes the velocities by about as much as it should."""
    start, time = trial.start, trial.nearest_time(trial.quickest / 2)
    lighter = replace(start, masses=tuple(mass / 2 for mass in start.masses))
    first, second = trial.advance(start, time), trial.advance(lighter, time)
    exact = Series(lighter, -1 if time < 0 else 1, trial.precision).after(time)
    expected = trial.distance(exact.v, trial.exact_after(time).v)
    if expected > 4 * trial.tolerance * trial.eps * start.rough.sizes.v:
        got = trial.distance(second.v, first.v)
        quantity = "change in v, when the masses are halved in a second call"
        yield within(trial, quantity, got, expected, 2 * abs(got / expected - 1))
