"""N-body codes, with fixed steps or adaptive."""

import argparse
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, ClassVar, Unpack

import numpy as np

from orbit_properties.core.caller import ForeignCode
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError
from orbit_properties.core.place import Place, decade
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.base import Options, Subject, Variant
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.common.stepping import (
    backwards,
    consistency,
    convergence,
    drift,
    memory,
    method,
    structure,
)
from orbit_properties.kinds.nbody import conservation, symmetry
from orbit_properties.kinds.nbody.bodies import Rough
from orbit_properties.kinds.nbody.masses import each_call_uses_its_own_masses
from orbit_properties.kinds.nbody.regimes import REGIMES
from orbit_properties.kinds.nbody.traits import traits
from orbit_properties.kinds.nbody.trial import AdaptiveTrial, StepTrial
from orbit_properties.reports.findings import Findings

_LAWS_OF_CALLS = (each_call_uses_its_own_masses, memory.earlier_steps_are_forgotten)
_LAWS_OF_ANY_SYSTEM = (
    conservation.total_momentum_is_conserved,
    conservation.centre_of_mass_moves_uniformly,
    conservation.total_angular_momentum_is_conserved,
    conservation.total_energy_is_conserved,
    symmetry.massless_bodies_disturb_nothing,
    symmetry.order_of_bodies_does_not_matter,
    symmetry.shifting_the_bodies_does_not_matter,
    symmetry.boosting_the_bodies_does_not_matter,
    symmetry.rotating_the_bodies_does_not_matter,
)
_STEP_LAWS = (
    agrees_with_oracle,
    *_LAWS_OF_CALLS,
    consistency.converges_to_the_true_motion,
    convergence.converges_at_its_order,
    *_LAWS_OF_ANY_SYSTEM,
    structure.steps_are_symplectic,
    structure.steps_are_reversible,
    structure.steps_conserve_angular_momentum,
    drift.energy_error_stays_bounded,
    drift.energy_drift_falls_with_the_step,
    backwards.negative_steps_run_backwards,
)
_ADAPTIVE_LAWS = (
    agrees_with_oracle,
    *_LAWS_OF_CALLS,
    consistency.short_flights_follow_rtol,
    *_LAWS_OF_ANY_SYSTEM,
    drift.energy_drift_follows_rtol,
    backwards.negative_times_run_backwards,
)


class NBody(Subject):
    """``fn(masses, r, v, dt, steps) -> (r, v)``, with shapes (n,) and (n, 3), and G = 1.

    With ``rtol`` and no ``order`` it is adaptive: ``fn(masses, r, v, t) -> (r, v)``.
    ``softening`` is Plummer's length, whose square the code adds to that of each distance.

    >>> NBody(print, order=2).regimes[:5]
    ['binary', 'two_bodies', 'lagrange', 'euler', 'ring']
    """

    kind = "nbody"
    counted = (0,)
    variants: ClassVar = {
        "fixed steps": Variant(StepTrial, _STEP_LAWS, examples=4),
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
        softening: float = 0,
        **options: Unpack[Options],
    ) -> None:
        is_number = isinstance(softening, Real) and not isinstance(softening, bool)
        if not (is_number and 0 <= softening < math.inf):
            raise SetupError(f"softening must be a length, 0 or more, not {softening!r}")
        self.settings = method.settings_of(
            order,
            symplectic=symplectic,
            reversible=reversible,
            conserves_angular_momentum=conserves_angular_momentum,
            bounded_energy=bounded_energy,
        )
        self.settings["softening"] = float(softening) or None
        super().__init__(fn, **options)

    @property
    def adaptive(self) -> bool:
        return self.options.get("rtol") is not None and self.settings["order"] is None

    @property
    def variant(self) -> Variant:
        return self.variants["adaptive" if self.adaptive else "fixed steps"]

    def claims(self) -> Mapping[str, Any]:
        return {**self.settings, **method.claimed(self.settings)}

    def all_regimes(self) -> Mapping[str, Regime]:
        return REGIMES[self.adaptive]

    def accept(self, inputs: Mapping[str, Any]) -> Inputs:
        """Any number of bodies will do."""
        if set(inputs) != {"masses", "r", "v", "t"}:
            return super().accept(inputs)
        masses = inputs["masses"]
        count = len(masses) if isinstance(masses, tuple | list) or np.ndim(masses) else 0
        if count < 2:
            raise SetupError(f"masses must be those of two bodies or more, not {masses!r:.200}")
        rows = ((0.0,) * 3,) * count
        model = {"masses": (0.0,) * count, "r": rows, "v": rows, "t": 0.0}
        case = {name: self._like(like, name, inputs[name]) for name, like in model.items()}
        if min(case["masses"]) < 0 or not any(case["masses"]):
            raise SetupError(f"masses must be 0 or more, and not all 0: {masses!r:.200}")
        return case

    def expected_call(self) -> str:
        time = "t" if self.adaptive else "dt, steps"
        return f"fn(masses, r, v, {time}) -> (r, v), each of shape (n, 3)"

    def invoke(self, *arguments: Any) -> Any:
        masses, r, v, time, *steps = arguments
        answer = self.fn(*map(self.precision.native, (masses, r, v, time)), *steps)
        size, wanted = 3 * len(masses), f"(r, v), each of shape ({len(masses)}, 3)"
        numbers = self.numbers(answer, 2 * size, wanted)
        # Read in the wrong order, the right numbers would pass for a wrong answer.
        parts = answer if isinstance(answer, tuple | list) and len(answer) == 2 else [answer]
        for shape in (np.shape(part) for part in parts if hasattr(part, "shape")):
            if len(shape) > 1 and shape[-1] != 3:
                raise NoAnswer(Outcome.RAISED, f"returned the shape {shape}, not {wanted}", "shape")
        return numbers[:size], numbers[size:]

    def warm_up(self) -> tuple[Any, ...]:
        *start, t = super().warm_up()
        return (*start, t) if self.adaptive else (*start, t / 16, 16)

    def place(self, inputs: Inputs) -> Place:
        rough = Rough.of(inputs["masses"], inputs["r"], inputs["v"])
        flight = decade(inputs["t"] / rough.time_scale)
        return Place(len(rough.masses), flight, "", "bodies", "log10 (t / shortest time scale)")

    def traits(self, cases: Sequence[Inputs]) -> Iterable[Trait]:
        return traits(cases)

    def measured_order(self, report: Findings) -> float | None:
        """The median over the report's cases; None if none reached the asymptotic range."""
        return method.measured_order(report)

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        method.add_arguments(parser)
        parser.add_argument(
            "--softening",
            type=float,
            metavar="LENGTH",
            help="Plummer's, if the code softens gravity",
        )

    def _configure(self, changes: dict[str, Any]) -> None:
        super()._configure(changes)
        if self.vectorized:
            raise SetupError("vectorized does not apply to NBody: each call is one system")
        if self.adaptive and (claimed := [name for name in method.CLAIMS if self.claims()[name]]):
            raise SetupError(
                f"{claimed[0]} is a claim about fixed steps, and rtol with no order means an "
                "adaptive method: give the order, or leave out one of them"
            )
        if "timeout" not in self.options:
            self.timeout = 20.0  # One call may be thousands of steps, in Python.
