"""Calls that follow one another, and the same calls in a process that has seen no other."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from orbit_properties.calling.requests import Held, Reread
from orbit_properties.core.caller import Caller, ForeignCode
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.company import earlier_calls_do_not_matter
from orbit_properties.core.outcomes import NoAnswer
from orbit_properties.core.sample import Sample
from orbit_properties.engine.company.drawing import nudged
from orbit_properties.engine.company.rows import (
    Examiner,
    Lapse,
    answer_of,
    has_failed,
    is_answered,
    is_worse,
    key,
)

_MOST_HELD = 400
_MOST_TRIED_ALONE = 4  # In one sequence, since each takes a process.


class _Holding(Caller):
    def __init__(self, live: Caller) -> None:
        self._live = live

    def send(self, arguments: tuple[Any, ...]) -> Any:
        return self._live.call(Held(arguments))


class Sequences:
    def __init__(self, subject: Checkable, caller: Caller) -> None:
        self.subject, self.caller = subject, caller
        self.examiner = Examiner(subject, earlier_calls_do_not_matter)
        self._is_program = isinstance(subject.fn, ForeignCode)
        self.can_restart = subject.isolate or self._is_program
        self.reuses_its_answer = False  # No fault: each answer was right when it was given.
        self._alone: dict[str, Sample | None] = {}

    @contextlib.contextmanager
    def afresh(self) -> Iterator[Caller]:
        """A new process. Without isolation, only the last call can be put out of mind."""
        if not self.can_restart:
            self.caller.first_answer(self.subject.warm_up())
            yield self.caller
            return
        with contextlib.closing(self.subject.connect()) as fresh:
            fresh.skip_warm_up(self.caller.warm_up_seconds)
            yield fresh

    def alone(self, row: Case) -> Sample | None:
        if key(row) not in self._alone:
            with self.afresh() as caller:
                self._alone[key(row)] = self.examiner.ask(caller, row)
        return self._alone[key(row)]

    def verdicts(self, rows: list[Case], caller: Caller) -> Iterator[Lapse]:
        """Every row's, up to a hang or a crash."""
        holds = len(rows) <= _MOST_HELD and not self._is_program
        passed: dict[str, int] = {}
        for place, row in enumerate(rows):
            if sample := self.examiner.ask(_Holding(caller) if holds else caller, row):
                yield Lapse(rows, place, sample)
                if sample.outcome.fatal:
                    return
                if is_answered(sample):
                    passed.setdefault(key(row), place)
        changed = answer_of(caller, Reread()) if holds else []
        for name, place in passed.items() if changed and isinstance(changed, list) else ():
            calls = self.examiner.first_calls[name]
            now = [(x, next((new for y, new in changed if x == y), old)) for x, old in calls]
            if now != calls and has_failed(self.examiner.verdict(rows[place], now)):
                self.reuses_its_answer = True
                return

    def lapse(self, rows: list[Case]) -> Lapse | None:
        """The first row that fails afresh in this sequence, and not alone."""
        tried: set[str] = set()
        with self.afresh() as caller:
            failed = [x for x in self.verdicts(rows, caller) if x.sample.outcome.failed]
        for found in sorted(failed, key=lambda x: x.sample.severity != "wrong"):
            tried.add(key(row := rows[found.place]))
            if len(tried) > _MOST_TRIED_ALONE:
                break
            if found.place and is_worse(found.sample, self.alone(row)):
                return found
            if not self.can_restart and self.in_both_orders(found):
                return found
        return None

    def lapse_of(self, rows: list[Case], target: Case) -> Lapse | None:
        """The same for one row, and quickly: the others are not judged. It ends the sequence."""
        alone, start = self.alone(target), 0
        with self.afresh() as caller:
            for place in (k for k, row in enumerate(rows) if row is target):
                if not self._send(rows[start:place], target, caller):
                    return None
                if (sample := self.examiner.ask(caller, target)) and has_failed(sample):
                    is_clear = place and is_worse(sample, alone)
                    return Lapse(rows[: place + 1], place, sample) if is_clear else None
                start = place + 1
        return None

    def in_both_orders(self, found: Lapse) -> Lapse | None:
        """For a cache that cannot be emptied: of two new calls, the later fails in either order."""

        def fails_second(rows: list[Case], share: float) -> Lapse | None:
            rows = nudged(self.subject, rows, share)
            first, second = (self.examiner.ask(self.caller, row) for row in rows)
            is_clear = first and (first.digits_lost or 0) < 2 and is_worse(second, first)
            return Lapse(rows, 1, second) if second and is_clear else None

        pair = found.rows[found.place - 1 : found.place + 1] if found.place else []
        # Twice, since a nudge may carry one call of a pair over the edge of a rounded key.
        for share in (0.007, 0.003) if pair else ():
            if fails_second(pair[::-1], 2 * share) and (shown := fails_second(pair, share)):
                return shown
        return None

    def is_one_call(self, row: Case) -> bool:
        """Whether a row of this kind is one call, with its inputs as the arguments."""
        calls = self.examiner.first_calls.get(key(row), [])
        return [arguments for arguments, _ in calls] == [tuple(row.inputs.values())]

    def _send(self, rows: Sequence[Case], model: Case, caller: Caller) -> bool:
        """Whether the process lived through them."""
        if len(rows) > 1 and self.is_one_call(model):
            answers = caller.call_each([tuple(row.inputs.values()) for row in rows])
            *_, (last, _) = answers
            return not (isinstance(last[-1], NoAnswer) and last[-1].outcome.fatal)
        samples = (self.examiner.ask(caller, row) for row in rows)
        return not any(sample and sample.outcome.fatal for sample in samples)
