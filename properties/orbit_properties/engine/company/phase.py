"""The phase of a check in which calls are made in company. It runs in one process, in order."""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.company import earlier_calls_do_not_matter, neighbours_do_not_matter
from orbit_properties.core.outcomes import NoAnswer
from orbit_properties.core.sample import Sample
from orbit_properties.engine.company import drawing
from orbit_properties.engine.company.batches import Batches
from orbit_properties.engine.company.given import unanswered
from orbit_properties.engine.company.hints import OVERWRITES
from orbit_properties.engine.company.rows import Lapse, is_answered
from orbit_properties.engine.company.sequences import Sequences
from orbit_properties.engine.planning import Plan
from orbit_properties.reports.ledger import Cell, Ledger

_MOST_ROWS, _MOST_IN_A_REGIME = 200, 20  # That the oracle answers, for one pool or for sequences.
_ENOUGH_LAPSES = 4  # In a regime. Each costs a call of the oracle, and more would tell nothing.


class Company:
    """What fails here is only suspect, until it has been seen to pass alone."""

    def __init__(
        self,
        plan: Plan,
        caller: Caller,
        ledger: Ledger,
        examples: int,
        excuse: Callable[[Sample], Sample],
    ) -> None:
        self.plan, self.ledger, self.examples, self._excuse = plan, ledger, examples, excuse
        self.batches, self.sequences = (
            Batches(plan.subject, caller),
            Sequences(plan.subject, caller),
        )
        self.in_batches: list[Lapse] = []
        self.in_sequences: list[Lapse] = []

    def run(self) -> None:
        plan = self.plan
        regimes = [x for x in plan.regimes if not self.ledger.pages[x].is_stopped]
        if not regimes or (len(regimes) < len(plan.regimes) and not plan.subject.known_failures):
            return  # The hang is likely to lurk in the other regimes too.
        if neighbours_do_not_matter.name in plan.company:
            self._run_batches(regimes)
        for regime in regimes if earlier_calls_do_not_matter.name in plan.company else ():
            self._run_sequence(regime)
            if any(found.sample.outcome.fatal for found in self.in_sequences):
                break

    def excuse(self, sample: Sample) -> Sample:
        stored = self.plan.baseline.company.failing if self.plan.baseline else {}
        if sample.outcome.failed and stored.get(sample.law):
            return replace(sample, known="as in the baseline")
        return self._excuse(sample)

    def enter(self, sample: Sample, count: int = 1) -> None:
        """Count it in the table. It is no case of its own, so a baseline does not store it."""
        cell = Cell(Counter({sample.outcome: count}))
        if sample.score is not None:
            cell.worst = sample.score if math.isfinite(sample.score) else None
            cell.digits_lost = sample.digits_lost or 0.0
            cell.histogram[int(cell.digits_lost)] = count
        if sample.known:
            cell.known[sample.known] = count
        elif sample.outcome.failed:
            cell.wrong = count * (sample.severity == "wrong")
        self.ledger.pages[sample.regime].cells.setdefault(sample.law, Cell()).add(cell)

    def _share(self, divisor: int) -> int:
        """Rows for one regime. With no other law to run, these take the whole check's time."""
        most = min(_MOST_ROWS // len(self.plan.subject.regimes), _MOST_IN_A_REGIME)
        return min(self.examples // divisor, most) if self.plan.laws else min(self.examples, 1000)

    def _run_batches(self, regimes: list[str]) -> None:
        subject, chance = self.plan.subject, random.Random(f"{self.plan.seed} batches")
        count = max(self._share(40), min(self.examples // 16, 5), 2)
        # A check of some regimes, as under pytest, still has neighbours from the others.
        others = [] if subject.known_failures else subject.regimes
        counts = dict.fromkeys(others, 1) | dict.fromkeys(regimes, count)
        sizes = drawing.lengths(self.examples * len(subject.regimes), self.examples)
        notes: dict[str, str] = {}
        # Two pools, since a pool has only one value of mu.
        for lengths in (sizes, sizes[:9])[: 1 + (count > 2)]:
            pool = drawing.pool(subject, counts, chance)
            pool = [
                x
                for x in pool
                if not self.batches.is_stopped and is_answered(self.batches.alone(x))
            ]
            for rows in drawing.batches(pool, lengths, chance) if pool else ():
                try:
                    if not self.batches.is_stopped:
                        self._run_batch(rows, regimes)
                except NoAnswer as error:
                    notes.setdefault(error.outcome, unanswered(rows, error))
        self.ledger.pages[regimes[0]].notes.update(dict.fromkeys(notes.values()))

    def _run_batch(self, rows: list[Case], regimes: list[str]) -> None:
        lapses = Counter(x.sample.regime for x in self.in_batches if x.sample.severity == "wrong")
        passes: dict[int, list[Sample]] = {}

        def is_wanted(row: Case) -> bool:
            return row.regime in regimes and lapses[row.regime] < _ENOUGH_LAPSES

        for place, sample in self.batches.verdicts(rows, is_wanted):
            sample = self.excuse(sample)
            if sample.outcome.failed and not sample.known:
                self.in_batches.append(Lapse(rows, place, sample))
                lapses[sample.regime] += sample.severity == "wrong"
            passes.setdefault(id(sample), []).append(sample)
        for same in passes.values():
            self.enter(same[0], len(same))

    def _run_sequence(self, regime: str) -> None:
        subject, count = self.plan.subject, max(self._share(16), 2 * (self.examples >= 8))
        if regime == subject.regimes[0]:
            count = max(2 * count, min(self.examples, 10))
        rows = drawing.sequence(subject, regime, count, random.Random(f"{self.plan.seed} {regime}"))
        for found in self.sequences.verdicts(rows, self.sequences.caller) if rows else ():
            sample = self.excuse(found.sample)
            if sample.outcome.failed and not sample.known:
                self.in_sequences.append(found)
            elif not sample.known:
                self.enter(sample)
        if self.sequences.reuses_its_answer:
            self.ledger.pages[regime].notes[OVERWRITES] = None
