"""Telling the faults of company from ordinary ones, and giving each a reproducer that fails."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.outcomes import Outcome
from orbit_properties.engine.company import hints
from orbit_properties.engine.company.batches import Batches
from orbit_properties.engine.company.phase import Company
from orbit_properties.engine.company.rows import Lapse, has_failed, is_answered, is_worse, key
from orbit_properties.engine.company.shrinking import shrunk
from orbit_properties.engine.drawing import draw
from orbit_properties.engine.judging import judge
from orbit_properties.reports.findings import Failure

_TRIES_IN_A_BATCH, _TRIES_IN_PROCESSES = 400, 24
_SUSPECTS = 6
_UNREPEATABLE = "during the check, and not alone: it could not be made to repeat"
_MOST_REPEATS, _MOST_DRAWN = 1 << 18, 30_000


class Inquiry:
    """``failures`` are the ordinary faults. One new process clears a code that keeps no state."""

    def __init__(self, company: Company, failures: list[Failure]) -> None:
        self._company, self._failures = company, failures
        self._subject, self._sequences = company.plan.subject, company.sequences
        self._lapse: Lapse | None = None
        self._passed_again: list[Failure] = []
        self._look_again()

    @property
    def is_unexplained(self) -> bool:
        """Whether something passed at a second try, and no drawn sequence shows why."""
        return bool(self._passed_again) and not self._lapse

    def faults(self, had_jobs: bool) -> list[Failure]:
        in_batches = self._batch_fault()
        if not (self._lapse or self._passed_again):
            return sorted([*self._failures, *in_batches], key=lambda x: x.severity != "wrong")
        kept = [
            x
            for x in self._failures
            if x.note or (x not in self._passed_again and self._repeats(x))
        ]
        merged = [x for x in self._failures if x not in kept]
        found = self._lapse or next(filter(None, map(self._search, self._targets())), None)
        if not found:
            faults = [_unrepeatable(self._passed_again[0], merged, had_jobs)]
        elif self._company.excuse(found.sample).known:
            faults = []
        else:
            faults = [self._state_fault(found, merged)]
        kept += [x for x in in_batches if x.where != _UNREPEATABLE or not found]
        return sorted([*faults, *kept], key=lambda x: x.severity != "wrong")

    def _look_again(self) -> None:
        sequences, suspects = self._sequences, self._suspects()
        # After one hang, another would only cost as much again.
        failures = [
            x for x in self._failures if x.outcome.failed and x.score > self._subject.tolerance
        ]
        failures.sort(key=lambda failure: failure.outcome.fatal)
        failures = failures[: sum(not failure.outcome.fatal for failure in failures) + 1]
        if not (suspects or failures):
            return
        cleared = []
        with sequences.afresh() as caller:
            for found in suspects:
                if is_worse(found.sample, sequences.examiner.ask(caller, found.rows[found.place])):
                    cleared.append(found)
            if not caller.always_hangs and not sequences.caller.always_hangs:
                self._passed_again = [x for x in failures if not self._fails(x, caller)]
        for found in cleared[:3]:
            target, rows = found.rows[found.place], found.rows[: found.place + 1]
            self._lapse = self._lapse or sequences.lapse_of(rows, target)
        if cleared and not self._passed_again:
            self._passed_again = [Failure.of(self._subject, cleared[0].sample, [cleared[0].sample])]
        if not (sequences.can_restart or self._lapse):
            self._lapse = next(filter(None, map(sequences.in_both_orders, suspects[:3])), None)

    def _suspects(self) -> list[Lapse]:
        """Failures that follow a pass tell most, and any that is wrong more than the imprecise."""
        failed = list(self._company.in_sequences)
        places = {(id(x.rows), x.place) for x in failed}
        failed.sort(
            key=lambda x: (
                x.sample.severity != "wrong",
                not x.place or (id(x.rows), x.place - 1) in places,
            )
        )
        distinct = {key(x.rows[x.place]): x for x in reversed(failed)}
        return [x for x in failed if distinct[key(x.rows[x.place])] is x][:_SUSPECTS]

    def _fails(self, failure: Failure, caller: Caller) -> bool:
        case, laws = Case(failure.regime, failure.inputs), self._subject.laws([failure.law])
        tries = range(1 + (failure.outcome is Outcome.HUNG))  # A first call has time to spare.
        return any(has_failed(x) for _ in tries for x in judge(self._subject, caller, case, laws))

    def _repeats(self, failure: Failure) -> bool:
        """Whether it is a fault of its own. A law of several calls is a sequence like any other."""
        if self._subject.laws([failure.law])[0].extra_calls or (
            self._lapse and not self._sequences.can_restart
        ):
            return False
        with self._sequences.afresh() as caller:
            return self._fails(failure, caller)

    def _targets(self) -> Iterator[Case]:
        """Cases that have failed, and pass alone."""
        first_law = self._subject.laws()[0].name
        samples = (x for x in self._company.ledger.samples() if x.law == first_law)
        drawn = [x.case for x in samples if x.outcome.failed and not x.known]
        examples = [Case(x.regime, x.inputs) for x in self._passed_again]
        for case in {key(case): case for case in [*drawn[:2], examples[0]]}.values():
            if is_answered(self._sequences.alone(case)):
                yield case

    def _search(self, target: Case) -> Lapse | None:
        """A history after which it fails: its own repeats, the check's cases, or each of them."""
        company, plan, sequences = self._company, self._company.plan, self._sequences
        cases = sum(page.cases for page in company.ledger.pages.values())
        is_quick = self._subject.blocks and sequences.is_one_call(target)
        repeats = min(4 * cases + 64, _MOST_REPEATS if is_quick else 4096)
        if found := sequences.lapse_of([target] * repeats, target):
            return found
        count = min(company.examples, (_MOST_DRAWN if is_quick else 400) // len(plan.regimes))
        drawn = [draw(self._subject, regime, plan.seed, range(count)) for regime in plan.regimes]
        rows = [some.case(row) for some in drawn for row in range(count)]
        rows = [row for row in rows if key(row) != key(target)]
        by_turns = list(chain.from_iterable((row, target) for row in rows))
        return sequences.lapse_of([*rows, target], target) or sequences.lapse_of(by_turns, target)

    def _state_fault(self, found: Lapse, merged: Sequence[Failure]) -> Failure:
        company, sequences = self._company, self._sequences
        target, is_random = found.rows[found.place], False
        if sequences.can_restart or is_answered(sequences.alone(target)):
            again = sequences.lapse_of(found.rows, target) if len(found.rows) > 2 else found
            if is_random := not again or again.place != found.place:
                found = found._replace(rows=found.rows * (20 + 2000 // len(found.rows)))
            elif len(set(map(id, found.rows))) > 1:
                tries = 3 if found.sample.outcome.fatal else _TRIES_IN_PROCESSES
                found = shrunk(self._subject, found, sequences.lapse_of, tries)
        samples = [x.sample for x in company.in_sequences] or [found.sample]
        for sample in samples:
            company.enter(sample)
        failure = Failure.of(self._subject, found.in_columns(), samples)
        return replace(
            _joined(failure, merged),
            where="after other calls, and not alone: the inputs are the calls, in order",
            hint=hints.AT_RANDOM if is_random else hints.of_sequence(found),
        )

    def _batch_fault(self) -> list[Failure]:
        if not (lapses := self._company.in_batches):
            return []
        regimes = list(self._subject.all_regimes())
        first = min(
            lapses,
            key=lambda x: (
                x.sample.severity != "wrong",
                max(regimes.index(row.regime) for row in x.rows),
                len(x.rows),
            ),
        )
        small = shrunk(self._subject, first, self._company.batches.lapse, _TRIES_IN_A_BATCH)
        samples = [x.sample for x in lapses]
        for found in (small, first):
            failure = Failure.of(self._subject, found.in_columns(), samples)
            with self._sequences.afresh() as caller:
                if Batches(self._subject, caller).lapse(found.rows, found.rows[found.place]):
                    where = "in a batch, and not alone: the inputs are its columns"
                    return [replace(failure, where=where, hint=hints.of_batch(found))]
        return [_unrepeatable(failure, [], had_jobs=False)]


def _joined(failure: Failure, others: Sequence[Failure]) -> Failure:
    faults = [failure, *others]
    return replace(
        failure,
        laws=tuple(dict.fromkeys(law for fault in faults for law in fault.laws)),
        regimes=tuple(dict.fromkeys(regime for fault in faults for regime in fault.regimes)),
        severity="wrong" if any(x.severity == "wrong" for x in faults) else "imprecise",
    )


def _unrepeatable(failure: Failure, others: Sequence[Failure], had_jobs: bool) -> Failure:
    return replace(
        _joined(failure, others),
        where=_UNREPEATABLE,
        hint=hints.SIDE_BY_SIDE if had_jobs else hints.AT_RANDOM,
        reproducer="# There is no test to paste: no sequence of calls made it fail again.\n",
    )
