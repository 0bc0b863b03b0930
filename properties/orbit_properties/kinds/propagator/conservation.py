"""The integrals of motion. They stay well conditioned when the place along the orbit is not.

Each allows for the sensitivity at the start, and for the rounding of the exact final state.
"""

from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.flight import FlightTrial
from orbit_properties.kinds.propagator.trial import TwoBodyTrial


@law()
def energy_is_conserved(trial: FlightTrial) -> Iterator[Measure]:
    """v²/2 - mu/r does not change."""
    start, end, got = trial.start, trial.flight.end, trial.answer.energy
    allowed = start.energy_sensitivity + end.energy_sensitivity
    yield Measure("energy", got, start.energy, abs(got - start.energy), allowed, allowed)


@law()
def angular_momentum_is_conserved(trial: FlightTrial) -> Iterator[Measure]:
    """The vector r x v does not change."""
    start, end, got = trial.start, trial.flight.end, trial.answer.h
    allowed = start.h_sensitivity + end.h_sensitivity
    yield Measure("angular momentum", got, start.h, (got - start.h).norm, allowed, allowed)


@law()
def runge_lenz_vector_is_conserved(trial: TwoBodyTrial) -> Iterator[Measure]:
    """The Laplace-Runge-Lenz vector, v x h - mu r/|r|, does not change."""
    start, end, got = trial.start, trial.flight.end, trial.answer.lenz
    allowed = start.lenz_sensitivity + end.lenz_sensitivity
    scale = start.lenz.norm + abs(start.mu)
    yield Measure("Runge-Lenz vector", got, start.lenz, (got - start.lenz).norm, allowed, scale)
