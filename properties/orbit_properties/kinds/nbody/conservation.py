"""What any system of bodies keeps."""

from collections.abc import Iterable, Iterator

from orbit_properties.core.law import law
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.nbody.trial import BodiesTrial, Run


@law()
def total_momentum_is_conserved(trial: BodiesTrial) -> Iterable[Measure]:
    """Each pull has its equal and opposite."""
    start = trial.start

    def measures(run: Run) -> Iterator[Measure]:
        got, scale = run.fly(start).momentum, start.mass * start.rough.sizes.v
        error = (got - start.momentum).norm
        yield Measure("momentum", got, start.momentum, error, start.mass * run.slips.v, scale)

    return trial.holds(measures)


@law()
def centre_of_mass_moves_uniformly(trial: BodiesTrial) -> Iterable[Measure]:
    """It goes in a straight line, at the speed that it began with."""
    start = trial.start

    def measures(run: Run) -> Iterator[Measure]:
        end, expected = run.fly(start), start.centre + start.drift * run.time
        allowed = run.slips.r + start.rough.sizes.v * abs(run.time)
        error = (end.centre - expected).norm
        yield Measure("centre of mass", end.centre, expected, error, allowed, start.rough.sizes.r)

    return trial.holds(measures)


@law()
def total_angular_momentum_is_conserved(trial: BodiesTrial) -> Iterable[Measure]:
    """Each pull is along the line between its two bodies."""
    start, rough = trial.start, trial.start.rough

    def measures(run: Run) -> Iterator[Measure]:
        got, (before, scale) = run.fly(start).angular_momentum, trial.angular_momentum(start)
        allowed = start.mass * (rough.sizes.v * run.slips.r + rough.sizes.r * run.slips.v)
        yield Measure("angular momentum", got, before, (got - before).norm, allowed, scale)

    return trial.holds(measures)


@law()
def total_energy_is_conserved(trial: BodiesTrial) -> Iterable[Measure]:
    """With the potential of every pair, softened only as was declared."""
    start, (forces, momenta) = trial.start, trial.flight.steepest_energy

    def measures(run: Run) -> Iterator[Measure]:
        got, allowed = run.fly(start).energy, forces * run.slips.r + momenta * run.slips.v
        scale = start.mass * start.rough.sizes.v**2
        yield Measure("energy", got, start.energy, abs(got - start.energy), allowed, scale)

    return trial.holds(measures)
