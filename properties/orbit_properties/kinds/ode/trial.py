"""The trials of ODE solvers, which are handed the slope."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs, map_numbers
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number, exact
from orbit_properties.core.terms import Terms
from orbit_properties.kinds.common.central_flight import Apsides, CentralState
from orbit_properties.kinds.common.stepping.trial import FixedSteps, Stepping
from orbit_properties.kinds.ode.problems import read_problem
from orbit_properties.kinds.ode.scouting import Scout
from orbit_properties.motion.states import Allowance
from orbit_properties.motion.vectors import Vector


class Point(NamedTuple):
    t: Number
    r: Vector
    v: Vector


class ODETrial(Stepping):
    """A case names its problem, and starts from ``y0`` at ``t0``."""

    ends: ClassVar[str]  # The input that says where.

    def __init__(self, terms: Terms, inputs: Inputs, caller: Caller) -> None:
        super().__init__(terms, inputs, caller)
        if self.ends not in inputs:  # A stored hard case of the other variant.
            raise NotApplicable
        self._terms = terms
        self.problem = read_problem(self.inputs["problem"])
        self.t0 = self.precision.widen(self.inputs["t0"])
        self._exact: dict[Number, Point] = {}
        y0 = [float(x) for x in inputs["y0"]]
        self.scout = Scout(self.problem, float(self.t0), y0, float(self.span))

    def point(self, t: Any, y: Sequence[Any]) -> Point:
        widen = self.precision.widen
        return Point(widen(t), Vector(map(widen, y[:3])), Vector(map(widen, y[3:])))

    @cached_property
    def start(self) -> Point:
        return self.point(self.t0, self.inputs["y0"])

    def state(self, r: Any, v: Any) -> Point:
        return self.point(self.t0, (*r, *v))

    def moved(self, state: Point, r: Any, v: Any) -> Point:
        return self.point(state.t, (*r, *v))

    def later_starts(self, time: Number) -> list[tuple[Point, Number]]:
        later = self.start._replace(
            t=self.precision.widen(self.precision.round(self.t0 + time / 4))
        )
        return [(later, time), (later, self.t0 + time - later.t)]

    @cached_property
    def in_another_force(self) -> Self:
        other = copy.copy(self)  # It keeps its scales, so that nothing else in a call changes.
        weaker = replace(self.problem, mu=self.problem.mu * 0.75)
        other.inputs = {**self.inputs, "problem": str(weaker)}
        return other

    def given(self, start: Point) -> tuple[Any, ...]:
        """The first arguments of a call from there."""
        t0, *y0 = map(self.precision.round, (start.t, *start.r, *start.v))
        return self.inputs["problem"], t0, tuple(y0)

    @property
    def quickest(self) -> float:
        return self.scout.quickest

    def sizes(self, state: Point) -> Allowance:
        y = [float(x) for x in (*state.r, *state.v)]
        return Allowance(*map(self.math.mpf, self.problem.scales(float(state.t), y)[:2]))

    def exact_after(self, time: Number) -> Point:
        if time not in self._exact:
            y0, t0 = self.inputs["y0"], Fraction(self.inputs["t0"])
            t = t0 + Fraction(exact(time))
            try:
                r, v = self.problem.exact(y0[:3], y0[3:], t0, t, self.digits)
            except (oo.Collision, oo.DomainError):
                raise NotApplicable from None
            self._exact[time] = self.point(t, (*r, *v))
        return self._exact[time]

    @property
    def clock_rounding(self) -> float:
        """What the rounding of a time near t0 costs, against that of the state."""
        return abs(float(self.t0)) / self.quickest

    @property
    def sensitivity(self) -> Allowance:
        gain = self.scout.gain(float(self.span), on_the_way=0)
        sizes = self.sizes(self.exact_after(self.span))
        factors = (1 + x + self.clock_rounding for x in gain)
        return Allowance(*(size * x for size, x in zip(sizes, factors, strict=True)))

    def related(self, **changes: Any) -> Self:
        """The trial of a case that differs in some inputs."""
        inputs = {**self.inputs, **map_numbers(changes, self.precision.round)}
        other = type(self)(self._terms, inputs, self._caller)
        other._answers = self._answers
        return other

    def plot_work(self, calls: Sequence[int], errors: Sequence[Any], marks: Sequence[str]) -> None:
        """The work-precision diagram, unless the solver has its own form of f."""
        if all(calls):
            title = "Work and precision"
            self.plot(title, ("calls of f", "relative error"), {"": (calls, errors)})
            self.plots[title] |= {"overlaid": True, "marks": list(marks)}


class StepTrial(ODETrial, FixedSteps):
    """``fn(f, t0, y0, dt, steps)``. The laws of geometry apply where the force has a potential."""

    parameters = ("problem", "t0", "y0", "dt", "steps")
    ends = "t"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._calls: dict[float, int] = {}
        if not self.span:
            raise NotApplicable

    @cached_property
    def span(self) -> Number:
        return self.precision.widen(self.inputs["t"]) - self.t0

    def march(self, dt: float, steps: int, start: Point | None = None) -> Point:
        start = start or self.start
        (y,), self._calls[dt] = self.call(*self.given(start), dt, steps)
        return self.point(start.t + self.precision.widen(dt) * steps, y)

    def rounding(self, steps: int) -> Allowance:
        return Allowance(*(x * (steps + self.clock_rounding) for x in self.sizes(self.start)))

    def saw_convergence(self, steps: Sequence[float], errors: Sequence[float]) -> None:
        self.plot_work([self._calls[dt] for dt in steps], errors, ())

    def _central(self, state: Any) -> CentralState:
        if (potential := self.problem.potential) is None:
            raise NotApplicable
        return CentralState(state.r, state.v, potential, self.precision)

    @cached_property
    def _first(self) -> CentralState:
        return self._central(self.start)

    @cached_property
    def period(self) -> Number:
        return Apsides(self, self._first).period

    def energy_error(self, state: Point) -> Number:
        return (self._central(state).energy - self._first.energy) / self._first.energy_sensitivity

    def angular_momentum(self, state: Point) -> tuple[Any, Number]:
        central = self._central(state)
        return central.h, central.r.norm * central.speed_scale

    def momenta(self, state: Any) -> Any:
        return self._central(state).v

    def turned_back(self, state: Any) -> Point:
        return self.state(state.r, -self._central(state).v)
