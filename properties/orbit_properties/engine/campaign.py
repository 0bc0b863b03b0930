"""Deciding, as a check goes, which units come next, and entering their results in order."""

import math
import sys
import time
from collections.abc import Iterable, Iterator
from itertools import count

from tqdm import tqdm

from orbit_properties.core.caller import HANGS_BEFORE_GIVING_UP
from orbit_properties.core.outcomes import Outcome
from orbit_properties.engine import climbing
from orbit_properties.engine.bench import Result
from orbit_properties.engine.distributing import Distributed
from orbit_properties.engine.jobs import Jobs
from orbit_properties.engine.planning import Plan, Unit
from orbit_properties.reports.ledger import Ledger

_SHARE_FOR_DRAWING = 0.9  # Of a time limit. The rest is for the search and the diagnosis.


class Campaign:
    """Results are entered in the order of their units, so it does not matter who ran which."""

    def __init__(self, plan: Plan, gives_up: bool, progress: bool) -> None:
        self.ledger, self.examples = Ledger(plan.regimes), plan.examples or 0
        self._plan, self._gives_up, self._began = plan, gives_up, time.monotonic()
        self._numbers, self._entered = count(), 0
        self._early: dict[int, Result] = {}
        self._sizes: dict[int, int] = {}
        self._stopped: set[str] = set()  # Regimes that a hang or a crash has ended.
        self._seconds_a_case = self._cost_a_case = 0.0
        self._cases = 0
        hidden = None if progress else True  # None: shown on a terminal only.
        shape = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
        self.bar = tqdm(total=plan.seconds, bar_format=shape, leave=False, delay=1, disable=hidden)

    def run(self, crew: Jobs | Distributed) -> None:
        plan = self._plan

        def run(units: Iterable[Unit]) -> None:
            crew.run(self._numbered(units), self._keep)

        if not plan.laws:  # Only laws of company were chosen.
            self.examples = plan.examples or plan.subject.examples
            return None
        if plan.baseline:
            self.bar.total = len(plan.stored)
            return run(plan.replayed())
        if plan.seconds:
            run(self._until_time_is_up(crew.count))
        elif plan.examples:
            run(self._drawn(0, plan.examples))
        else:
            run(self._drawn(0, plan.subject.usual_examples))
            run(self._drawn(self.examples, plan.affordable(self._cost_a_case or math.inf)))
        for step in range(climbing.steps(self.examples)):
            run(climbing.units(plan, self.ledger, step))
        assert not self._early, "a unit's result was lost"

    def enter_the_rest(self) -> None:
        """After an interrupt, some results wait for one that will never come."""
        for number in sorted(self._early):
            self._enter(self._early.pop(number))

    def _drawn(self, start: int, stop: int) -> Iterator[Unit]:
        self.examples, self.bar.total = stop, stop * len(self._plan.regimes)
        for places in self._plan.rounds(start, stop):
            if self._is_over():
                return
            yield from self._plan.units(places)

    def _until_time_is_up(self, jobs: int) -> Iterator[Unit]:
        """Whole rounds, and then as much of one as should fit."""
        plan = self._plan
        deadline = self._began + _SHARE_FOR_DRAWING * (plan.seconds or 0)
        for places in plan.rounds(0, plan.examples or sys.maxsize):
            units = len(plan.units(places))
            each = self._seconds_a_case * len(plan.regimes) / min(units, jobs)
            room = (deadline - time.monotonic()) / max(each, 1e-9)
            fitting = places[: max(int(min(room, len(places))), int(not places.start))]
            if fitting and not self._is_over():
                self.examples = fitting.stop
                yield from plan.units(fitting)
            if fitting != places or self._is_over():
                return

    def _numbered(self, units: Iterable[Unit]) -> Iterator[tuple[int, Unit]]:
        for unit in units:
            if len(unit := unit.without(self._stopped)) and not self._is_over():
                self._sizes[number := next(self._numbers)] = len(unit)
                yield number, unit

    def _keep(self, number: int, result: Result) -> None:
        size = self._sizes.pop(number)
        self._early[number], self._cases = result, self._cases + size
        while self._entered in self._early:
            self._enter(self._early.pop(self._entered))
            self._entered += 1
        if not self._sizes or number >= max(self._sizes) - 1:  # The latest say most of the next.
            self._seconds_a_case = result.seconds / size
        if result.cost:  # The least, since first calls and busy moments are slow.
            self._cost_a_case = min(result.cost / size, self._cost_a_case or math.inf)
        done = time.monotonic() - self._began if self._plan.seconds else self._cases
        self.bar.set_postfix_str(f"{self._cases:,} cases", refresh=False)
        self.bar.update(min(done, self.bar.total or 0) - self.bar.n)

    def _enter(self, result: Result) -> None:
        for regime, page in result.pages.items():
            if regime not in self._stopped and not self._is_over():
                self.ledger.add(regime, page)
                if page.is_stopped and not self._plan.baseline:
                    self._stopped.add(regime)

    def _is_over(self) -> bool:
        """Whether every regime has ended, or the subject has done nothing but hang."""
        if len(self._stopped) == len(self._plan.regimes):
            return True
        if not self._gives_up or len(self._stopped) < HANGS_BEFORE_GIVING_UP:
            return False
        cells = (cell for page in self.ledger.pages.values() for cell in page.cells.values())
        return all(set(cell.counts) == {Outcome.HUNG} for cell in cells)
