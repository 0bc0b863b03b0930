"""The trials of integrators, which are handed the force."""

from functools import cached_property
from typing import Any

import numpy as np

from orbit_oracle._for_suite import float_potential
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.kinds.common.central_flight import CentralState, CentralTrial
from orbit_properties.kinds.common.stepping.trial import Adaptive, FixedSteps, Stepping
from orbit_properties.motion.states import Allowance, State
from orbit_properties.regimes.central import time_scale


class IntegratorTrial(CentralTrial, Stepping):
    """A case is a start and a time ``t``; it names its potential, unless the subject does."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if "potential" in self.inputs:
            self.parameters = ("potential", *self.parameters)
        if not self.dt > 0:
            raise NotApplicable

    @property
    def dt(self) -> Number:
        return self.precision.widen(self.inputs["t"])

    @property
    def span(self) -> Number:
        return self.dt

    @cached_property
    def _speeds_squared(self) -> tuple[Any, Any]:
        """Radii from periapsis outwards, and the square of the speed at each."""
        start, apsides = self.start, self.apsides
        r = np.geomspace(float(apsides.inner or 0), float(apsides.outer or 2 * start.r.norm), 12)
        fall = float_potential(self.field, float(start.r.norm)) - float_potential(self.field, r)
        return r, float(start.v @ start.v) + 2 * fall

    @cached_property
    def quickest(self) -> float:
        return float(np.min(time_scale(self.field, *self._speeds_squared)))

    @property
    def sensitivity(self) -> Allowance:
        return self.flight.allowed

    @property
    def period(self) -> Number:
        return self.apsides.period

    def sizes(self, state: State) -> Allowance:
        return Allowance(state.r.norm, state.speed_scale)

    def exact_after(self, time: Number) -> CentralState:
        return self.flight_of(time).end

    def energy_error(self, state: State) -> Number:
        return (state.energy - self.start.energy) / self.start.energy_sensitivity

    def angular_momentum(self, state: State) -> tuple[Any, Number]:
        return state.h, state.r.norm * state.speed_scale


class AdaptiveTrial(IntegratorTrial, Adaptive):
    """``fn(acceleration, r, v, t)`` is a propagator that errs by ``rtol`` in every step."""

    parameters = ("r", "v", "t")

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # An error made where the body is fastest changes the energy most.
        fastest = float(np.max(self._speeds_squared[1]))
        self.eps *= max(1, fastest / self.start.energy_sensitivity)


class StepTrial(IntegratorTrial, FixedSteps):
    """``fn(acceleration, r, v, dt, steps)``."""

    parameters = ("r", "v", "dt", "steps")
    errors = FixedSteps.errors

    def march(self, dt: float, steps: int, start: State | None = None) -> CentralState:
        return self._ask(*self._named_force, *self.rounded(start or self.start), dt, steps)
