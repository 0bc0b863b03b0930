"""Rows that are answered alone, and then together."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from orbit_properties.calling.requests import Batch
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.company import neighbours_do_not_matter
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.sample import Sample
from orbit_properties.engine.company.rows import Calls, Examiner, Lapse, is_answered, is_worse, key


class Batches:
    def __init__(self, subject: Checkable, caller: Caller) -> None:
        self._examiner, self._caller = Examiner(subject, neighbours_do_not_matter), caller
        self._alone: dict[int, tuple[Case, Sample | None, Calls]] = {}  # By id, for speed.
        self._by_key: dict[str, Sample | None] = {}
        self._last_bits = min(8, subject.tolerance / 8) * float(subject.precision.eps)
        self.is_stopped = False  # By a hang or a crash.

    def alone(self, row: Case) -> Sample | None:
        if id(row) not in self._alone:
            if (name := key(row)) not in self._by_key:
                self._by_key[name] = sample = self._examiner.ask(self._caller, row)
                self.is_stopped |= bool(sample and sample.outcome.fatal)
            self._alone[id(row)] = row, self._by_key[name], self._examiner.first_calls[name]
        return self._alone[id(row)][1]

    def verdicts(
        self, rows: Sequence[Case], is_wanted: Callable[[Case], bool] = lambda row: True
    ) -> Iterator[tuple[int, Sample]]:
        """Of the rows that pass alone. If the batch as a whole has no answer: ``NoAnswer``."""
        for place, (row, calls) in enumerate(zip(rows, self._answers(rows), strict=True)):
            _, alone, before = self._alone[id(row)]
            if not (alone and is_answered(alone) and is_wanted(row)):
                continue
            if calls == before or all(map(self._is_near, calls, before)):
                yield place, alone
            elif sample := self._examiner.verdict(row, calls):
                yield (
                    place,
                    alone if sample.outcome.failed and not is_worse(sample, alone) else sample,
                )

    def lapse(self, rows: list[Case], target: Case | None = None) -> Lapse | None:
        """The first row that fails, and only in this batch. With a ``target``, it must be that."""
        try:
            found = self.verdicts(rows, lambda row: target is None or row is target)
            return next((Lapse(rows, *pair) for pair in found if pair[1].outcome.failed), None)
        except NoAnswer:
            return None

    def _answers(self, rows: Sequence[Case]) -> list[Calls]:
        # A row may take two calls, as a converter's does: each function gets a batch of its own.
        by_function: dict[int, list[tuple[int, tuple[Any, ...], Any]]] = {}
        for place, row in enumerate(rows):
            self.alone(row)
            for arguments, before in self._alone[id(row)][2]:
                by_function.setdefault(len(arguments), []).append((place, arguments, before))
        answers: list[Calls] = [[] for _ in rows]
        for asked in by_function.values():
            try:
                replies = self._caller.call(Batch(arguments for _, arguments, _ in asked))
            except NoAnswer as error:
                self.is_stopped |= error.outcome.fatal
                raise
            for (place, arguments, before), answer in zip(asked, replies, strict=True):
                if type(answer) is type(before) is tuple and len(answer) != len(before):
                    detail = f"a row has {len(answer)} values, not {len(before)}"
                    raise NoAnswer(Outcome.RAISED, detail, "shape")
                answers[place].append((arguments, answer))
        return answers

    def _is_near(self, answer: Any, before: Any) -> bool:
        if type(answer) is type(before) is tuple:
            return all(map(self._is_near, answer, before))
        if type(answer) is type(before) is float:
            return abs(answer - before) <= self._last_bits * abs(before)
        return bool(answer == before)
