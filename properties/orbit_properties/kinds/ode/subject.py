"""Solvers of y' = f(t, y), with fixed steps or adaptive."""

import argparse
import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Unpack

import numpy as np

from orbit_properties.core.caller import ForeignCode, Question
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError
from orbit_properties.core.place import Place, decade
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.base import Options, Subject, Variant
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.common.stepping import (
    consistency,
    convergence,
    drift,
    memory,
    method,
    structure,
)
from orbit_properties.kinds.ode import regimes, tolerances
from orbit_properties.kinds.ode.adaptive import GridTrial
from orbit_properties.kinds.ode.first_instant import solution_starts_along_its_slope
from orbit_properties.kinds.ode.grids import warnings_as_refusals
from orbit_properties.kinds.ode.order import order_holds_on_every_problem
from orbit_properties.kinds.ode.problems import read_problem
from orbit_properties.kinds.ode.slope import Slope
from orbit_properties.kinds.ode.traits import end_of, traits
from orbit_properties.kinds.ode.trial import StepTrial
from orbit_properties.reports.findings import Findings

_STEP_LAWS = (
    order_holds_on_every_problem,
    agrees_with_oracle,
    convergence.converges_at_its_order,
    consistency.converges_to_the_true_motion,
    memory.earlier_steps_are_forgotten,
    structure.steps_are_symplectic,
    structure.steps_are_reversible,
    structure.steps_conserve_angular_momentum,
    drift.energy_error_stays_bounded,
    drift.energy_drift_falls_with_the_step,
)
_GRID_LAWS = (
    agrees_with_oracle,
    solution_starts_along_its_slope,
    tolerances.error_follows_rtol,
    tolerances.dense_output_is_as_good_as_the_steps,
    memory.earlier_steps_are_forgotten,
)


class ODESolver(Subject):
    """``fn(f, t0, y0, dt, steps) -> y``, where ``f(t, y)`` is dy/dt, with the claims made for it.

    With ``adaptive`` it is ``fn(f, t0, y0, times, rtol, atol)``, which returns a row for each
    time. The option ``rtol`` is then the tightest that it can meet.

    >>> ODESolver(print, order=4).regimes
    ['kepler', 'mass_loss', 'rotating', 'damped', 'plummer']
    """

    kind = "ode"
    counted, question = (2, 3), Question("slope", (1, 6))
    variants: ClassVar = {
        "fixed steps": Variant(StepTrial, _STEP_LAWS, examples=4),
        "adaptive": Variant(GridTrial, _GRID_LAWS, examples=40),
    }

    def __init__(
        self,
        fn: Callable[..., Any] | ForeignCode,
        order: int | None = None,
        *,
        adaptive: bool = False,
        symplectic: bool = False,
        reversible: bool = False,
        conserves_angular_momentum: bool = False,
        bounded_energy: bool | None = None,
        **options: Unpack[Options],
    ) -> None:
        self.settings = method.settings_of(
            order,
            symplectic=symplectic,
            reversible=reversible,
            conserves_angular_momentum=conserves_angular_momentum,
            bounded_energy=bounded_energy,
        )
        if adaptive not in (True, False):
            raise SetupError(f"adaptive must be True or False, not {adaptive!r:.80}")
        if adaptive and (claimed := [name for name, x in self.settings.items() if x]):
            raise SetupError(f"{claimed[0]} is a claim about fixed steps: leave it or adaptive out")
        self.adaptive = bool(adaptive)
        self.settings["adaptive"] = self.adaptive or None
        super().__init__(fn, **options)

    @property
    def variant(self) -> Variant:
        return self.variants["adaptive" if self.adaptive else "fixed steps"]

    @property
    def _states_rtol(self) -> bool:
        return self.options.get("rtol") is not None

    def claims(self) -> Mapping[str, Any]:
        return {**self.settings, **method.claimed(self.settings), "states_rtol": self._states_rtol}

    def all_regimes(self) -> Mapping[str, Regime]:
        if not self.adaptive:
            return regimes.with_steps()
        # A solver that states its rtol may have an atol of its own, meant for sizes near 1.
        return regimes.with_grids((1.0, 1.0, 1e4, 1.0 if self._states_rtol else 1e-5))

    def accept(self, inputs: Mapping[str, Any]) -> Inputs:
        times = inputs.get("times")
        if not self.adaptive or times is None:
            case = super().accept(inputs)
        elif isinstance(times, tuple | list | np.ndarray) and np.iterable(times) and len(times):
            case = super().accept({**inputs, "times": (0.0,)})  # A drawn case has any number.
            case["times"] = self._like((0.0,) * len(times), "times", times)
            way = [case["t0"], *case["times"]]
            if way != sorted(way, reverse=way[-1] < way[0]):
                raise SetupError(f"times must lead away from t0 in order, not be {times!r:.200}")
        else:
            raise SetupError(f"times must be a list of one time or more, not {times!r:.200}")
        read_problem(case["problem"])
        return case

    def expected_call(self) -> str:
        if self.adaptive:
            return "fn(f, t0, y0, times, rtol, atol) -> a row of 6 for each time, with f(t, y)"
        return "fn(f, t0, y0, dt, steps) -> y, of 6 numbers, with f(t, y)"

    def invoke(self, *arguments: Any) -> Any:
        """Its rows, which are one with fixed steps, and the calls of f that they took."""
        problem, t0, y0, time, *rest = arguments
        f = Slope(read_problem(problem), self.precision)
        with warnings_as_refusals(t0, time) if self.adaptive else contextlib.nullcontext():
            answer = self.fn(f, *map(self.precision.native, (t0, y0, time)), *rest)
        count = len(time) if self.adaptive else 1
        wanted = f"a row of 6 numbers for each of {count} times" if self.adaptive else "6 numbers"
        if count not in (1, 6) and getattr(answer, "shape", None) == (6, count):
            detail = f"returned the shape {answer.shape}, not {wanted}: transpose it"
            raise NoAnswer(Outcome.RAISED, detail, "shape")
        numbers = self.numbers(answer, 6 * count, wanted)
        return tuple(numbers[6 * row : 6 * row + 6] for row in range(count)), f.calls

    def warm_up(self) -> tuple[Any, ...]:
        problem, t0, y0, time = super().warm_up()
        if not self.adaptive:
            return problem, t0, y0, time / 16, 16
        # With two times, a transposed answer shows.
        return problem, t0, y0, (self.precision.round((t0 + time[-1]) / 2), time[-1]), 1e-4, 1e-6

    def place(self, inputs: Inputs) -> Place:
        span = end_of(inputs) - inputs["t0"]
        labels = "log10 |t0|", "log10 |time flown|"
        title = "backwards" if span < 0 else "forwards"
        return Place(max(decade(inputs["t0"]), -4), max(decade(span), -6), title, *labels)

    def traits(self, cases: Sequence[Inputs]) -> Iterable[Trait]:
        return traits(cases)

    def measured_order(self, report: Findings) -> float | None:
        """The median over the report's cases; None if none reached the asymptotic range."""
        return method.measured_order(report)

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        method.add_arguments(parser)
        with contextlib.suppress(argparse.ArgumentError):  # Another kind has added it.
            meaning = "it picks its steps, and is given times, rtol and atol"
            parser.add_argument("--adaptive", action="store_true", default=None, help=meaning)

    def _configure(self, changes: dict[str, Any]) -> None:
        super()._configure(changes)
        if self.vectorized:
            raise SetupError("an ODE solver is given one start at a time: leave out vectorized")
        if self.adaptive and not self._states_rtol:
            given = self.options
            super()._configure({"rtol": 1e-12 if self.precision.bits >= 53 else 1e-5})
            self.options = given
        if "timeout" not in self.options:
            self.timeout = 20.0  # One call may be thousands of steps, in Python.
