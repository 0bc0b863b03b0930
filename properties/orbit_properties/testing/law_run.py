"""One law on the cases that Hypothesis brings, from the first to the verdict."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.dice import Dice
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.sample import Sample
from orbit_properties.engine import known_failures
from orbit_properties.engine.diagnosis.shrinking import Shrinker
from orbit_properties.engine.judging import judge
from orbit_properties.engine.misuse import refuse_misuse
from orbit_properties.reports.findings import Failure

_PROBES = 8  # In each regime, to learn whether any law can judge anything.


@dataclass
class _Hangs:
    """The hangs and crashes of one connection, so that each law need not wait for its own."""

    calls: dict[str, NoAnswer] = field(default_factory=dict)
    cases: list[Case] = field(default_factory=list)
    excused_regimes: set[str] = field(default_factory=set)


_hangs: WeakKeyDictionary[Caller, _Hangs] = WeakKeyDictionary()


class _Wary(Caller):
    """Never repeats a call that hung or crashed."""

    def __init__(self, live: Caller, calls: dict[str, NoAnswer]) -> None:
        self._live, self._calls = live, calls

    def send(self, arguments: tuple[Any, ...]) -> Any:
        if self._calls and (error := self._calls.get(repr(arguments))):
            raise NoAnswer(*error.args)
        try:
            return self._live.call(arguments)
        except NoAnswer as error:
            if error.outcome.fatal:
                self._calls[repr(arguments)] = NoAnswer(error.outcome, error.detail, error.cause)
            raise


class LawRun:
    """It keeps its first failure, so Hypothesis's replay of that is quick and never flaky."""

    def __init__(self, subject: Checkable, law: Law, caller: Caller, shrinks: bool) -> None:
        refuse_misuse(subject, caller)
        self._subject, self._law, self._shrinks = subject, law, shrinks
        self._hangs = _hangs.setdefault(caller, _Hangs())
        self._caller = _Wary(caller, self._hangs.calls)
        self._known = known_failures.witnesses(subject, self._caller, subject.regimes)
        self._failed: tuple[Case, Failure] | None = None
        self.counts: Counter[Outcome] = Counter()
        self.imprecise: list[Sample] = []  # Those that ``fail_on`` lets pass.

    def begin(self) -> None:
        """Fail for a known failure that has gone, or a hang that another law has met."""
        __tracebackhide__ = True
        for failure in known_failures.stale(self._subject, self._known):
            if self._law.name in failure.laws:
                raise AssertionError(failure.explain())
        for case in list(self._hangs.cases):
            self.try_case(case)

    def try_case(self, case: Case) -> Sample | None:
        """The verdict, unless it fails the test: then ``AssertionError``."""
        __tracebackhide__ = True
        sample = None if self._failed else self._judge(case)
        if sample and self._subject.fails(sample):
            self._failed = case, Failure.of(self._subject, self._shrunk(sample), [sample])
        if self._failed and self._failed[0] == case:
            raise AssertionError(str(self._failed[1]))
        return sample

    def _judge(self, case: Case) -> Sample | None:
        if case.regime in self._hangs.excused_regimes:
            return None
        for found in judge(self._subject, self._caller, case, [self._law]):
            sample = known_failures.excused(found, self._known)
            self.counts[sample.outcome] += 1
            if sample.known and sample.outcome.fatal:
                self._hangs.excused_regimes.add(case.regime)
            if sample.outcome.failed and not (sample.known or self._subject.fails(sample)):
                self.imprecise.append(sample)
            return sample
        return None

    def _shrunk(self, sample: Sample) -> Sample:
        if sample.outcome.fatal and self._hangs.cases:
            return sample
        if self._shrinks:
            small = Shrinker(self._subject, self._caller).shrink(sample, lambda case: True)
            if not known_failures.excused(small, self._known).known:
                sample = small
        if sample.outcome.fatal:
            self._hangs.cases.append(sample.case)
        return sample

    @property
    def known_reasons(self) -> list[str]:
        """The stored inputs alone decide these, so they do not depend on what was drawn."""
        failed = (x for witness in self._known for x in witness.in_each_regime([self._law.name]))
        return list(dict.fromkeys(sample.known for sample in failed))

    @property
    def has_judged(self) -> bool:
        return any(map(_is_verdict, self.counts))

    def can_any_judge(self, laws: Sequence[Law]) -> bool:
        """Asked anew, since the other laws' tests may run in other processes."""
        subject = self._subject
        cases = (
            Case(regime, subject.draw(regime, Dice.seeded(f"{regime} {number}")))
            for number in range(_PROBES)
            for regime in subject.regimes
        )
        samples = (x for case in cases for x in judge(subject, self._caller, case, laws))
        return any(_is_verdict(sample.outcome) for sample in samples)


def _is_verdict(outcome: Outcome) -> bool:
    return outcome.failed or outcome is Outcome.RIGHT
