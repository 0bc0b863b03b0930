"""The trials of N-body codes."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.stepping.drift import falls_at_its_order
from orbit_properties.kinds.common.stepping.trial import Adaptive, FixedSteps, Stepping, after_steps
from orbit_properties.kinds.nbody.bodies import Bodies, rows
from orbit_properties.kinds.nbody.flight import Flight, relative_orbit
from orbit_properties.motion.states import Allowance
from orbit_properties.motion.vectors import Vector

_STEP_COUNTS = (4, 8, 64)
_MOST_ECCENTRIC = 0.8  # For long runs: nearer a parabola, each pass costs digits by rights.


class Run(NamedTuple):
    """One way to call the subject, for any start. The allowances are per unit of eps."""

    fly: Callable[[Bodies], Bodies]
    time: Number
    slips: Allowance  # What the steps may lose, added up.
    allowed: Allowance  # The same, as the motion magnifies it.


class BodiesTrial(Stepping):
    """A case is masses, positions, velocities and a time ``t``."""

    _heavier = 1.0  # The masses that the subject is given, over those of a state.

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        widen, inputs = self.precision.widen, self.inputs
        masses, softening = map(widen, inputs["masses"]), widen(self.claims["softening"] or 0)
        self._start = Bodies(tuple(masses), (), (), softening).moved(
            *([Vector(map(widen, row)) for row in inputs[name]] for name in "rv")
        )
        if min(self._start.masses) < 0 or not self._start.mass:
            raise NotApplicable
        self.flight = Flight(self._start, widen(inputs["t"]), self.precision)

    @abstractmethod
    def holds(self, measures: Callable[[Run], Iterable[Measure]]) -> Iterable[Measure]:
        """Judge what is true of the exact motion, and so true of a code to within its error."""

    @property
    def start(self) -> Bodies:
        return self._start

    @property
    def span(self) -> Number:
        return self.flight.span

    @cached_property
    def quickest(self) -> float:
        if not self._is_a_binary:
            return self.flight.quickest
        periapsis, speed = self._periapsis
        return min(self.flight.quickest, float(periapsis / speed))

    def sizes(self, state: Bodies) -> Allowance:
        """An error in a position soon spoils the closest pair's pull, and so a velocity."""
        length, speed = state.rough.sizes
        return Allowance(length, max(speed, length / state.rough.time_scale))

    def state(self, r: Any, v: Any) -> Bodies:
        r, v = (tuple(map(self.precision.widen, part)) for part in (r, v))
        return replace(self.start, r=r, v=v)

    def exact_after(self, time: Number) -> Bodies:
        return self.flight.after(time)

    def right_answer(self) -> Any:
        end = self.exact_after(self.span)
        return end.positions, end.velocities

    def momenta(self, state: Any) -> list[Number]:
        return [state.masses[k // 3] * x for k, x in enumerate(state.v)]

    def angular_momentum(self, state: Bodies) -> tuple[Vector, Number]:
        length, speed = self.start.rough.sizes
        return state.angular_momentum, state.mass * length * speed

    def compare(self, got: Bodies, expected: Bodies, allowed: Allowance) -> Iterator[Measure]:
        """The body that is furthest off, in position and in velocity."""
        parts = zip((got.r, got.v), (expected.r, expected.v), strict=True)
        for name, (ours, right), allowance, size in zip(
            ("r", "v"), parts, allowed, self.sizes(self.start), strict=True
        ):
            pairs = list(zip(rows(ours), rows(right), strict=True))
            squares = [(apart := a - b) @ apart for a, b in pairs]
            k = squares.index(max(squares))
            error, scale = self.math.sqrt(squares[k]), max(size, pairs[k][1].norm)
            yield Measure(f"{name}[{k}]", *pairs[k], error, allowance, scale)

    # Only a binary is sure to repeat itself, as the laws of long runs need.

    @cached_property
    def _is_a_binary(self) -> bool:
        start = self.start
        if len(start) > 2 or relative_orbit(start).e > _MOST_ECCENTRIC:
            return False
        stays_put = start.drift.norm < 1e-3 * start.rough.sizes.v  # Or rounding grows with time.
        return bool(stays_put and start.softening < self._periapsis[0] / 10)

    @cached_property
    def _periapsis(self) -> tuple[Number, Number]:
        """Its distance, and the speed there."""
        orbit = relative_orbit(self.start)
        distance = orbit.h @ orbit.h / orbit.mu / (1 + orbit.e)
        return distance, orbit.h.norm / distance

    @property
    def period(self) -> Number:
        if not self._is_a_binary:
            raise NotApplicable
        orbit = relative_orbit(self.start)
        return 2 * self.math.pi * orbit.mu / (-2 * orbit.energy) ** 1.5

    def energy_error(self, state: Bodies) -> Number:
        """Of the relative orbit, and against the energies at periapsis, where most is lost."""
        before, after = (
            x.v @ x.v / 2 - x.mu / (self.math.hypot(x.r.norm, state.softening) or 1e-300)
            for x in map(relative_orbit, (self.start, state))
        )
        distance, speed = self._periapsis
        return (after - before) / (speed**2 + 2 * state.mass / distance)

    @cached_property
    def in_another_force(self) -> Stepping:
        other = copy.copy(self)
        other._heavier = 1.5
        return other

    def ask(self, start: Bodies, *timing: Any) -> Bodies:
        """The subject's answer, from the nearest start that it can be given."""
        nearest = self.precision.round
        r, v = (tuple(tuple(map(nearest, row)) for row in rows(x)) for x in (start.r, start.v))
        masses = tuple(nearest(mass * self._heavier) for mass in start.masses)
        answer = self.call(masses, r, v, *timing)
        return replace(self.state(*answer), masses=start.masses)

    def slips(self, count: float) -> Allowance:
        """So many errors of eps, at any point of the flight."""
        length, speed = self.start.rough.sizes
        return Allowance(length * count, (speed + length / self.quickest) * count)


class AdaptiveTrial(BodiesTrial, Adaptive):
    """``fn(masses, r, v, t)``."""

    parameters = ("masses", "r", "v", "t")
    # Step control averages over the bodies, so a light one errs by more than it would alone.
    energy_gain = 5.0

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.eps *= self.slack(1)

    @cached_property
    def quickest(self) -> float:
        """For the same reason, a flight must be shorter to count as short."""
        return super().quickest / 2

    @property
    def sensitivity(self) -> Allowance:
        return self.flight.allowed.times(self._pile_up)

    @property
    def _pile_up(self) -> float:
        """The errors of the steps add up, however narrow the tolerance.

        In each time scale, SciPy's RK45 loses up to 20 rtol at 1e-3, and its BDF 130 at 1e-12.
        """
        time_scales = abs(float(self.span)) / self.flight.quickest
        usual = self.precision.default_tolerance * float(self.slack(1))
        return 1 + time_scales * (0.5 + 40 / usual)

    def fly(self, start: Bodies, dt: Number) -> Bodies:
        return self.ask(start, self.precision.round(dt))

    def holds(self, measures: Callable[[Run], Iterable[Measure]]) -> Iterable[Measure]:
        slips = self.slips(self._pile_up)
        return measures(Run(lambda x: self.fly(x, self.span), self.span, slips, self.sensitivity))


class StepTrial(BodiesTrial, FixedSteps):
    """``fn(masses, r, v, dt, steps)``."""

    parameters = ("masses", "r", "v", "dt", "steps")
    most_steps = 256  # A step costs as the square of the bodies, and in Python that is slow.

    @property
    def has_room_for_a_loop(self) -> bool:
        rough = self.start.rough
        return bool(rough.sizes.r < 5 * rough.distances.min())

    @property
    def sensitivity(self) -> Allowance:
        """The order is measured on the errors of all the bodies together."""
        return self.flight.allowed.times(2 * math.sqrt(len(self.start)))

    def march(self, dt: float, steps: int, start: Bodies | None = None) -> Bodies:
        return self.ask(start or self.start, dt, steps)

    def rounding(self, steps: int) -> Allowance:
        return self.slips(steps)

    def run(self, steps: int) -> Run:
        """For one time scale."""
        dt, rounding = self.step(self.quickest / steps), self.rounding(steps)
        time = self.precision.widen(dt) * steps
        return Run(lambda start: self.march(dt, steps, start), time, rounding, rounding)

    def holds(self, measures: Callable[[Run], Iterable[Measure]]) -> Iterable[Measure]:
        """To rounding, as it does for many methods; or else the breach falls as the order says."""
        found: dict[float, list[Measure]] = {}
        for steps in _STEP_COUNTS:
            dt = self.step(self.quickest / steps)
            found[dt] = list(measures(self.run(steps)))
            if all(m.error <= m.allowed * self.eps * self.tolerance**0.25 for m in found[dt]):
                return after_steps(found[dt], dt, steps)
        verdicts = []
        for alike in zip(*found.values(), strict=True):
            last = alike[-1]
            errors = {dt: m.error / last.allowed for dt, m in zip(found, alike, strict=True)}
            verdict = falls_at_its_order(self, "", errors, 1)
            verdicts.append(last._replace(error=verdict.error, limit=verdict.limit))
        return after_steps(verdicts, dt, steps)
