"""Holding a run to the subject's known failures."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case, spell
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.company import neighbours_do_not_matter
from orbit_properties.core.known import KnownFailure
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.engine.company.given import judge_columns
from orbit_properties.engine.company.rows import are_columns
from orbit_properties.engine.judging import judge
from orbit_properties.reports.findings import Failure


@dataclass(frozen=True)
class Witness:
    """A known failure's stored input, judged now. It alone decides whether the fault is there."""

    known: KnownFailure
    regimes: tuple[str, ...]
    samples: tuple[Sample, ...]

    @property
    def failed(self) -> list[Sample]:
        return [sample for sample in self.samples if sample.outcome.failed]

    def covers(self, sample: Sample) -> bool:
        known = self.known
        return (
            sample.regime in self.regimes
            and (known.laws is None or sample.law in known.laws)
            and any(_is_alike(sample, failed) for failed in self.failed)
            and (known.where is None or bool(known.where(**sample.inputs)))
        )

    def in_each_regime(self, laws: Collection[str]) -> list[Sample]:
        """So that the fault shows in the report whether or not a drawn case meets it."""
        return [
            replace(sample, case=Case(regime, sample.inputs), known=self.known.reason)
            for regime in self.regimes
            for sample in self.failed
            if sample.law in laws
        ]


def _is_alike(sample: Sample, witnessed: Sample) -> bool:
    """State spoils ordinary cases too, but a fault of batches excuses nothing outside them."""
    is_in_reach = witnessed.law != neighbours_do_not_matter.name or sample.law == witnessed.law
    return is_in_reach and sample.outcome is witnessed.outcome


def witnesses(subject: Checkable, caller: Caller, regimes: Collection[str]) -> list[Witness]:
    """One for each known failure that touches the regimes."""
    found = []
    for known in subject.known_failures:
        if touched := tuple(regime for regime in known.regimes if regime in regimes):
            if not (samples := _judge(subject, caller, known, touched[0])):
                raise SetupError(
                    f"no law applies to {spell(dict(known.inputs))}, "
                    f"the inputs of the known failure {known.reason!r}"
                )
            found.append(Witness(known, touched, tuple(samples)))
    return found


def _judge(subject: Checkable, caller: Caller, known: KnownFailure, regime: str) -> list[Sample]:
    laws = subject.laws(known.laws)
    if not are_columns(subject, known.inputs):
        return judge(subject, caller, Case(regime, subject.accept(known.inputs)), laws)
    laws = [law for law in subject.company_laws() if known.laws is None or law in laws]
    return [x for law in laws for x in judge_columns(subject, caller, law, known.inputs, regime)]


def excused(sample: Sample, known: list[Witness]) -> Sample:
    """The sample, with the reason of the first known failure that covers it."""
    for witness in known if sample.outcome.failed else ():
        if witness.covers(sample):
            return replace(sample, known=witness.known.reason)
    return sample


def stale(subject: Checkable, known: list[Witness]) -> list[Failure]:
    """A failure for each known failure that has gone: left in place, it could hide a new one."""
    return [
        replace(
            Failure.of(subject, witness.samples[0], witness.samples),
            regimes=witness.regimes,
            note=f"the known failure {witness.known.reason!r} no longer fails: remove it",
        )
        for witness in known
        if not witness.failed
    ]
