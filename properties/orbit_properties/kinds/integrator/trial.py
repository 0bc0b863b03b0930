"""The trials of integrators, which are handed the force."""

import copy
from functools import cached_property
from typing import Any

from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.kinds.common.central_flight import CentralState, CentralTrial
from orbit_properties.kinds.common.stepping.trial import FixedSteps, Stepping
from orbit_properties.motion.states import State


class IntegratorTrial(CentralTrial):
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
    def may_go_round_a_circle(self) -> bool:
        return "potential" in self.inputs or super().may_go_round_a_circle

    @cached_property
    def in_another_force(self) -> Stepping:
        if "potential" not in self.inputs:
            raise NotApplicable  # The code may count on the one that it names.
        other, name = copy.copy(self), self.inputs["potential"]
        other.inputs = {**self.inputs, "potential": f"{name}+{name}"}
        return other


class AdaptiveTrial(IntegratorTrial):
    """``fn(acceleration, r, v, t)`` is a propagator that errs by ``rtol`` in every step."""

    parameters = ("r", "v", "t")

    def _allow_for_steps(self) -> None:
        self.eps *= self.periapsis_gain * self.slack(1)


class StepTrial(IntegratorTrial, FixedSteps):
    """``fn(acceleration, r, v, dt, steps)``."""

    parameters = ("r", "v", "dt", "steps")
    errors = FixedSteps.errors
    advance = FixedSteps.advance

    def _allow_for_steps(self) -> None:
        """Each law counts the steps that it asks for."""

    def march(self, dt: float, steps: int, start: State | None = None) -> CentralState:
        return self._ask(*self._named_force, *self.rounded(start or self.start), dt, steps)
