"""The trial of a solver that picks its own steps, and is told ``rtol``, ``atol`` and the times."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.stepping.trial import Adaptive
from orbit_properties.kinds.ode.grids import oddity
from orbit_properties.kinds.ode.scouting import Scout
from orbit_properties.kinds.ode.trial import ODETrial, Point
from orbit_properties.motion.states import Allowance

_LOOSEST = 4  # The first rtol is 10 to the minus this, and each is a hundredth of the last.
_CLOCK_MARGIN = 30  # No rtol is asked for that the rounding of the time alone would nearly use up.
_CALLS_IN_EVERY_CASE, _CALLS_FOR_A_ROW = 250, 30


class Run(NamedTuple):
    rtol: float
    rows: list[Point]
    calls: int


class GridTrial(ODETrial, Adaptive):
    """``fn(f, t0, y0, times, rtol, atol)``. ``eps`` is the tightest ``rtol`` that is asked for."""

    parameters = ("problem", "t0", "y0", "times", "rtol", "atol")
    ends = "times"

    @cached_property
    def elapsed(self) -> list[Number]:
        """From t0 to each time. They lead away from it, in one direction."""
        elapsed = [self.precision.widen(t) - self.t0 for t in self.inputs["times"]]
        if [0, *elapsed] != sorted([0, *elapsed], reverse=elapsed[-1] < 0):
            raise NotApplicable
        return elapsed

    @property
    def span(self) -> Number:
        return self.elapsed[-1]

    def over(self, *spans: float) -> Self:
        """The trial of this start, at times so many of its quickest time scales on."""
        return self.related(times=tuple(float(self.t0) + self._pace * span for span in spans))

    @cached_property
    def _pace(self) -> float:
        t0, y0 = float(self.t0), [float(x) for x in self.inputs["y0"]]
        ahead = math.copysign(2 * self.problem.scales(t0, y0)[2], self.span)
        return math.copysign(Scout(self.problem, t0, y0, ahead).quickest, ahead)

    def _tolerances(self, rtol: float) -> tuple[float, float]:
        return rtol, float(f"{rtol * float(min(self.sizes(self.start))) / 100:.0e}")

    @cached_property
    def _cheap_rtol(self) -> float:
        """For a law that makes many calls and compares them: well above what eps lets pass."""
        return max(self.over(0.5).ladder(_CALLS_IN_EVERY_CASE)[-1].rtol, 1e-8)

    @property
    def leeway(self) -> float:
        """A solver that remembers only the size of its step stays within a few rtol."""
        return max(1.0, float(2 * self._cheap_rtol / (self.eps * self.tolerance)))

    def fly(self, start: Point, dt: Number) -> Point:
        end = self.precision.round(start.t + dt)
        (y,), _ = self.call(*self.given(start), (end,), *self._tolerances(self._cheap_rtol))
        return self.point(end, y)

    def solve(self, rtol: float) -> Run:
        times = self.inputs["times"]
        try:
            rows, calls = self.call(*self.given(self.start), times, *self._tolerances(rtol))
        except NoAnswer as error:
            # Rows that are silently missing are a fault, unless there was nothing to solve.
            is_loud = error.cause != "shape" or not self.span
            odd = oddity(self.inputs["t0"], times)
            if error.outcome is Outcome.RAISED and is_loud and odd:
                what = "no row" if error.cause == "shape" else error.cause.partition(" ")[0]
                self.note(f"It gives {what or 'an error'} when {odd}.")
                raise NotApplicable from None
            raise
        return Run(rtol, [self.point(*row) for row in zip(times, rows, strict=True)], calls)

    @property
    def _tick(self) -> float:
        """The spacing of the numbers near t0, in time scales."""
        return self.clock_rounding * 2.0 ** (1 - self.precision.bits)

    def ladder(self, most_calls: int) -> list[Run]:
        """Runs at ever tighter tolerances, until the next would take too many calls of f.

        That also bounds the steps, over which a method of low order adds up its errors of rtol.
        """
        tightest = float(self.eps)
        looser = (float(f"1e-{k}") for k in range(_LOOSEST, 300, 2))
        runs: list[Run] = []
        for rtol in [*(x for x in looser if x > 3 * tightest), tightest]:
            # One step may do for several tolerances, and then a low order shows itself at once.
            growth = max(runs[-1].calls / max(runs[-2].calls, 1), 2) if runs[1:] else 4
            if runs and (runs[-1].calls * growth > most_calls or rtol < _CLOCK_MARGIN * self._tick):
                break
            runs.append(self.solve(rtol))
        return runs

    def allowance(self, elapsed: Number, rtol: float) -> Allowance:
        """An error of rtol in the start and in each time scale since, per unit of eps."""
        # At rtol=1e-3, whose tolerance is 5.6, SciPy's RK45 errs by 4 rtol in each time scale.
        gains = self.scout.gain(float(elapsed), on_the_way=min(self.slack(1), 3))
        sizes = self.sizes(self.exact_after(elapsed))
        pairs = zip(sizes, gains, strict=True)
        return Allowance(*(size * gain * (rtol + self._tick) / self.eps for size, gain in pairs))

    def row_errors(self, runs: Sequence[Run]) -> Iterator[Measure]:
        for run in runs:
            for index, (row, elapsed) in enumerate(zip(run.rows, self.elapsed, strict=True)):
                allowed = self.allowance(elapsed, run.rtol)
                where = f"in row {index}, at t={float(row.t):.6g} and rtol={run.rtol:g}"
                for measure in self.compare(row, self.exact_after(elapsed), allowed):
                    yield measure._replace(quantity=f"{measure.quantity} {where}")

    def error_of(self, run: Run, index: int = -1) -> Number:
        """Relative, in one row."""
        right = self.exact_after(self.elapsed[index])
        return self.relative_error(run.rows[index], right, self.sizes(right))

    def errors(self) -> Iterator[Measure]:
        return self.row_errors(
            self.ladder(_CALLS_IN_EVERY_CASE + _CALLS_FOR_A_ROW * len(self.elapsed))
        )

    def right_answer(self) -> Any:
        return [(*row.r, *row.v) for row in map(self.exact_after, self.elapsed)]
