"""Integrators of r'' = acceleration(r), with fixed steps or adaptive."""

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar, Unpack

from orbit_oracle.potentials import Potential
from orbit_properties.core.caller import ForeignCode, Question
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import SetupError
from orbit_properties.kinds.base import Options, Variant
from orbit_properties.kinds.common import bertrand
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.common.central_forces import apses_advance_by_the_apsidal_angle
from orbit_properties.kinds.common.potentials import FieldSubject, read_potential
from orbit_properties.kinds.common.stepping import (
    backwards,
    consistency,
    convergence,
    drift,
    memory,
    method,
    structure,
)
from orbit_properties.kinds.integrator.forces import acceleration_in, rationed
from orbit_properties.kinds.integrator.precession import spurious_precession_falls_with_the_step
from orbit_properties.kinds.integrator.trial import AdaptiveTrial, StepTrial
from orbit_properties.regimes import central
from orbit_properties.regimes.central import SHAPES, Field, Timing
from orbit_properties.reports.findings import Findings

_POTENTIALS = {
    "kepler": "kepler:mu=1",
    "harmonic": "harmonic:k=1",
    "isochrone": "isochrone:mu=1,b=1",
    "yukawa": "yukawa:k=1,rho=5",
}
_STEP_LAWS = (
    agrees_with_oracle,
    memory.earlier_steps_are_forgotten,
    consistency.converges_to_the_true_motion,
    convergence.converges_at_its_order,
    structure.steps_are_symplectic,
    structure.steps_are_reversible,
    structure.steps_conserve_angular_momentum,
    drift.energy_error_stays_bounded,
    drift.energy_drift_falls_with_the_step,
    spurious_precession_falls_with_the_step,
    backwards.negative_steps_run_backwards,
)
_ADAPTIVE_LAWS = (
    agrees_with_oracle,
    memory.earlier_steps_are_forgotten,
    consistency.short_flights_follow_rtol,
    apses_advance_by_the_apsidal_angle,
    bertrand.apsidal_angle_tends_to_pi_over_beta,
    bertrand.bound_orbits_close,
    drift.energy_drift_follows_rtol,
    backwards.negative_times_run_backwards,
)


class Integrator(FieldSubject):
    """``fn(acceleration, r, v, dt, steps) -> (r, v)``, with the claims made for it.

    With ``rtol`` and no ``order`` it is adaptive: ``fn(acceleration, r, v, t) -> (r, v)``.
    ``potential`` takes the place of the four usual ones, with orbits near ``radius``.

    >>> Integrator(print, order=2, symplectic=True).regimes
    ['kepler', 'harmonic', 'isochrone', 'yukawa']
    """

    kind = "integrator"
    question = Question("force", (3,))
    variants: ClassVar = {
        "fixed steps": Variant(StepTrial, _STEP_LAWS, examples=8),
        "adaptive": Variant(AdaptiveTrial, _ADAPTIVE_LAWS, examples=8),
    }

    def __init__(
        self,
        fn: Callable[..., Any] | ForeignCode,
        order: int | None = None,
        *,
        symplectic: bool = False,
        reversible: bool = False,
        conserves_angular_momentum: bool = False,
        bounded_energy: bool | None = None,
        potential: Potential | str | None = None,
        radius: float | None = None,
        **options: Unpack[Options],
    ) -> None:
        self.settings = method.settings_of(
            order,
            symplectic=symplectic,
            reversible=reversible,
            conserves_angular_momentum=conserves_angular_momentum,
            bounded_energy=bounded_energy,
        )
        self._claimed = method.claimed(self.settings)
        self._take_potential(potential, radius)
        super().__init__(fn, **options)

    @property
    def adaptive(self) -> bool:
        return self.options.get("rtol") is not None and self.settings["order"] is None

    @property
    def variant(self) -> Variant:
        return self.variants["adaptive" if self.adaptive else "fixed steps"]

    def claims(self) -> Mapping[str, Any]:
        return {**super().claims(), **self._claimed}

    def all_regimes(self) -> Mapping[str, Regime]:
        timing = self._within_rtol(central.forwards) if self.adaptive else central.a_few_steps
        if self.potential:
            return self._own_regimes(timing)
        return {
            name: Regime(partial(_case, text, timing, self.adaptive))
            for name, text in _POTENTIALS.items()
        }

    def expected_call(self) -> str:
        time = "t" if self.adaptive else "dt, steps"
        return f"fn(acceleration, r, v, {time}) -> (r, v), each of 3 numbers, with acceleration(r)"

    def invoke(self, *arguments: Any) -> Any:
        potential = self.potential or read_potential(arguments[0])
        r, v, time, *steps = arguments[0 if self.potential else 1 :]
        acceleration = acceleration_in(potential, self.precision)
        if time < 0:
            acceleration = rationed(acceleration)
        answer = self.fn(acceleration, *map(self.native, (r, v, time)), *steps)
        numbers = self.numbers(answer, 6, "(r, v) with 3 real numbers in each")
        return numbers[:3], numbers[3:]

    def warm_up(self) -> tuple[Any, ...]:
        *start, t = super().warm_up()
        return (*start, t) if self.adaptive else (*start, t / 16, 16)

    def measured_order(self, report: Findings) -> float | None:
        """The median over the report's cases; None if none reached the asymptotic range."""
        return method.measured_order(report)

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        method.add_arguments(parser)
        super().add_arguments(parser)

    def _configure(self, changes: dict[str, Any]) -> None:
        super()._configure(changes)
        claimed = [name for name, flag in self._claimed.items() if flag and name != "reversible"]
        if self.adaptive and claimed:
            raise SetupError(
                f"{claimed[0]} is a claim about fixed steps, and rtol with no order means an "
                "adaptive method: give the order, or leave out one of them"
            )
        if "timeout" not in self.options:
            self.timeout = 20.0  # One call may be thousands of steps, in Python.


def _case(potential: str, timing: Timing, adaptive: bool, dice: Dice) -> Inputs:
    """Fixed steps suit rounder orbits, and step control is tried by the others."""
    weights = {"bound": 3, "eccentric": 3} if adaptive else {"bound": 6}
    shape = dice.style("shape", **weights, near_circular=1, unbound=1)
    if shape == "unbound" and potential == _POTENTIALS["harmonic"]:
        shape = "bound"
    field = Field(read_potential(potential), 1.0)
    return {"potential": potential, **central.case(field, SHAPES[shape], timing, dice)}
