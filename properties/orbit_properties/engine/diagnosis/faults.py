"""From a check's failed cases to its ranked faults."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.sample import Sample
from orbit_properties.engine.diagnosis import blame, grouping, hints, regions
from orbit_properties.engine.diagnosis.conventions import other_convention
from orbit_properties.engine.diagnosis.evidence import Evidence, Observation, observe, traits_of
from orbit_properties.engine.diagnosis.grouping import Cause
from orbit_properties.engine.diagnosis.probing import Prober
from orbit_properties.engine.diagnosis.rules import Region, within
from orbit_properties.engine.diagnosis.shrinking import Shrinker, ending
from orbit_properties.engine.judging import confirmed
from orbit_properties.engine.planning import Plan
from orbit_properties.reports.findings import Failure
from orbit_properties.reports.ledger import Ledger

_FEW = 25  # With fewer failing cases than this, a region is looked at more closely.
_BLAMED = 2  # Cases of each law and ending whose calls are judged one by one.


@dataclass
class _Fault:
    """``samples`` are its failed verdicts. It lives in ``region``, and its rivals in ``others``."""

    samples: list[Sample]
    where: str
    hint: str = ""
    region: Region = ((),)
    others: list[Region] = field(default_factory=list)


def distinct_faults(
    plan: Plan, caller: Caller | None, ledger: Ledger, excuse: Callable[[Sample], Sample]
) -> list[Failure]:
    """One shrunk failure for each cause, the worst first. Without a caller, nothing is asked."""
    if not any(cell.failed for page in ledger.pages.values() for cell in page.cells.values()):
        return []
    subject = plan.subject
    faults = _Diagnosis(plan, caller, ledger, excuse).faults()
    examples = [(example, x) for x in faults if (example := _example(subject, caller, x))]
    examples.sort(key=lambda pair: _rank(subject, *pair))
    shrinker = Shrinker(subject, caller)
    return [
        replace(
            Failure.of(
                subject, shrinker.shrink(example, _test(subject, fault, example)), fault.samples
            ),
            where=fault.where,
            hint=fault.hint,
        )
        for example, fault in examples
    ]


class _Diagnosis:
    def __init__(
        self, plan: Plan, caller: Caller | None, ledger: Ledger, excuse: Callable[[Sample], Sample]
    ) -> None:
        self._plan, self._subject, self._caller = plan, plan.subject, caller
        self._fair, self._later = ledger.fair_and_later()
        laws = plan.subject.laws(plan.laws)
        self._direct = [law.name for law in laws if not law.extra_calls] or list(plan.laws)
        cases = sum(page.cases for page in ledger.pages.values())
        stopped = {regime for regime, page in ledger.pages.items() if page.is_stopped}
        size = min(cases // 4, 300)
        self._prober = (
            Prober(
                plan.subject, caller, self._direct, plan.regimes, excuse, size, plan.seed, stopped
            )
            if caller
            else None
        )
        if stopped and self._prober:  # A hang in one regime is likely to lurk in the others too.
            self._prober.stopped.update(plan.regimes)

    def faults(self) -> list[_Fault]:
        evidence = self._evidence(self._direct)
        failed = [s for s in self._fair + self._later if s.outcome.failed and not s.known]
        if words := self._convention(evidence):
            return [_Fault(failed, f"everywhere: {len(evidence)} cases were judged", words)]
        # What laws of several calls found goes with its case's own failure, or with its culprit's.
        row_of = {id(x.lead.case): row for row, x in enumerate(evidence.rows) if x.lead}
        unexplained: dict[tuple[str, ...], list[Sample]] = {}
        attached: dict[int, list[Sample]] = {}
        for sample in failed:
            row = row_of.get(id(sample.case))
            if row is not None and _explains(evidence.rows[row], sample):
                attached.setdefault(row, []).append(sample)
            else:
                unexplained.setdefault((sample.law, *ending(sample)), []).append(sample)
        for key, samples in list(unexplained.items()):
            if found := next(filter(None, self._culprits(samples)), None):
                attached[len(evidence)] = unexplained.pop(key)
                evidence = evidence.plus([found])
        faults = self._faults(evidence, attached, self._prober) if evidence.failed.any() else []
        return faults + self._indirect(faults, [s for group in unexplained.values() for s in group])

    def _evidence(self, laws: Sequence[str]) -> Evidence:
        rows = observe(self._fair, laws, True) + observe(self._later, laws, False)
        return Evidence(self._subject, rows)

    def _convention(self, evidence: Evidence) -> str:
        ordinary = [x for x in evidence.rows if x.regime == self._plan.regimes[0] and x.is_fair]
        failing = [x.lead.case for x in ordinary if x.lead and x.lead.severity == "wrong"]
        if not self._prober or self._prober.stopped or len(failing) <= len(ordinary) / 2:
            return ""
        return other_convention(self._subject, self._prober.caller, failing)

    def _culprits(self, samples: list[Sample]) -> Iterator[Observation | None]:
        for sample in sorted(samples, key=lambda sample: -(sample.score or 0))[:_BLAMED]:
            yield blame.culprit(self._subject, self._caller, sample, self._direct)

    def _faults(
        self, evidence: Evidence, attached: dict[int, list[Sample]], prober: Prober | None
    ) -> list[_Fault]:
        found, everything = grouping.causes(evidence), evidence
        if prober:
            few = [cause for cause in found if cause.members.sum() < _FEW]
            if rows := prober.neighbours([x for cause in few for x in _seeds(evidence, cause)]):
                found = grouping.causes(evidence := evidence.plus(rows))
            for is_last in (False, True):
                fresh = prober.fresh([(cause.region, _seeds(evidence, cause)) for cause in found])
                everything = evidence.plus(fresh)
                if is_last or not fresh or not self._is_refuted(evidence, found, everything):
                    break
                found = grouping.causes(evidence := everything)
        found, words = self._with_hints(evidence, found)
        faults = []
        for cause, tally in zip(found, regions.tallies(evidence, found, everything), strict=True):
            rows_of = np.flatnonzero(cause.members).tolist()
            samples = [s for row in rows_of for s in attached.get(row) or _failed(evidence, row)]
            where = regions.where(evidence, cause, tally)
            faults.append(_Fault(samples, where, words[cause], cause.region, _rivals(cause, found)))
        return faults

    def _with_hints(
        self, evidence: Evidence, found: list[Cause]
    ) -> tuple[list[Cause], dict[Cause, str]]:
        """Causes that look alike are one, unless each has a sharp region of its own."""
        words: dict[Cause, str] = {}
        for cause in found:
            shared = np.any([within(x, evidence.traits) for x in _rivals(cause, found)], axis=0)
            alone = cause.members & ~shared
            hint = hints.hint(
                evidence, cause, alone if alone.any() else cause.members, self._caller
            )
            for other in words:
                is_apart = cause.is_sharp and other.is_sharp and not cause.meets(evidence, other)
                if hint and hint == words[other] and not is_apart:
                    del words[other]
                    cause = grouping.described(
                        evidence, other.ending, other.members | cause.members
                    )
                    break
            words[cause] = hint
        return list(words), words

    @staticmethod
    def _is_refuted(evidence: Evidence, found: list[Cause], everything: Evidence) -> bool:
        """Whether cases fail outside an edge that had seemed sharp."""
        counted = zip(found, regions.tallies(evidence, found, everything), strict=True)
        return any(cause.is_clean and tally.elsewhere for cause, tally in counted)

    def _indirect(self, faults: list[_Fault], samples: list[Sample]) -> list[_Fault]:
        """Failures that no one call explains join a fault that is as bad in their regime.

        Failing that, they join one that is in most regimes, and breaks their law there.
        """
        most = len(self._plan.regimes) / 2
        wide = [fault for fault in faults if len({x.regime for x in fault.samples}) > most]
        left = _not_joined(_not_joined(samples, faults, "regime"), wide, "law")
        if not left:
            return []
        laws, mine = (
            [law for law in self._plan.laws if law in {s.law for s in left}],
            set(map(id, left)),
        )
        rows = [x for x in self._evidence(laws).rows if not x.lead or id(x.lead) in mine]
        seen = {id(sample) for row in rows for sample in row.samples}
        rows += observe((sample for sample in left if id(sample) not in seen), laws, False)
        return self._faults(Evidence(self._subject, rows), {}, None)


def _not_joined(samples: list[Sample], faults: list[_Fault], shared: str) -> list[Sample]:
    """Add each sample to the first fault with one as bad that has the same ``shared`` field."""
    left = []
    for sample in samples:
        own = getattr(sample, shared)
        for fault in faults:
            if any(getattr(x, shared) == own and _is_as_bad(x, sample) for x in fault.samples):
                fault.samples.append(sample)
                break
        else:
            left.append(sample)
    return left


def _rivals(cause: Cause, found: list[Cause]) -> list[Region]:
    return [
        x.region for x in found if x is not cause and all(x.region) and x.ending == cause.ending
    ]


def _failed(evidence: Evidence, row: int) -> list[Sample]:
    return [s for s in evidence.rows[row].samples if s.outcome.failed and not s.known]


def _explains(row: Observation, sample: Sample) -> bool:
    return any(sample is own for own in row.samples) or bool(
        row.lead and _is_as_bad(row.lead, sample)
    )


def _is_as_bad(first: Sample, second: Sample) -> bool:
    is_alike = (first.outcome, first.cause) == (second.outcome, second.cause)
    return is_alike and (first.severity == "wrong" or second.severity == "imprecise")


def _seeds(evidence: Evidence, cause: Cause) -> list[Case]:
    cases = (evidence.rows[row].samples[0].case for row in np.flatnonzero(cause.members))
    return [case for case in cases if case.rolls][:3]


def _example(subject: Checkable, caller: Caller | None, fault: _Fault) -> Sample | None:
    """The worst case of the most ordinary regime, as the proved oracle confirms it."""
    laws, regimes = [law.name for law in subject.laws()], list(subject.all_regimes())
    worst = max(_badness(sample) for sample in fault.samples)
    belongs = _is_its_own(subject, fault)

    def merit(pair: tuple[Sample, bool]) -> tuple[float, ...]:
        sample, is_inside = pair
        return (
            sample.severity == "wrong",
            is_inside,
            -laws.index(sample.law),
            _badness(sample) >= worst - 2,
            -regimes.index(sample.regime),
            sample.case.rolls is not None,  # A drawn case can be shrunk.
            _badness(sample),
        )

    ranked = sorted(zip(fault.samples, belongs, strict=True), key=merit, reverse=True)
    return next(filter(None, (confirmed(subject, caller, sample) for sample, _ in ranked)), None)


def _badness(sample: Sample) -> float:
    return sample.digits_lost or 0.0


def _rank(subject: Checkable, example: Sample, fault: _Fault) -> tuple[float, ...]:
    """Wrong before imprecise; then ordinary orbits first, larger errors, and more cases."""
    regimes = list(subject.all_regimes())
    own = compress(fault.samples, _is_its_own(subject, fault))
    alike = [sample for sample in own if sample.severity == example.severity] or [example]
    first = min(regimes.index(sample.regime) for sample in alike)
    return example.severity != "wrong", first, -round(_badness(example) / 2), -len(alike)


def _is_its_own(subject: Checkable, fault: _Fault) -> list[bool]:
    """Which of its samples lie in its region and in no rival's."""
    traits = traits_of(subject, *zip(*((s.inputs, s.regime) for s in fault.samples), strict=True))
    is_shared = np.any([within(region, traits) for region in fault.others], axis=0)
    return list((within(fault.region, traits) & ~is_shared).tolist())


def _test(subject: Checkable, fault: _Fault, example: Sample) -> Callable[[Case], bool]:
    """Whether a case lies in the fault's region, and in no other that the example keeps out of."""

    def sides(case: Case) -> list[bool]:
        traits = traits_of(subject, [case.inputs], [case.regime])
        own, *others = (bool(within(region, traits)[0]) for region in (fault.region, *fault.others))
        return [own, *(not side for side in others)]

    needed = sides(example.case)
    return lambda case: all(now or not was for now, was in zip(sides(case), needed, strict=True))
