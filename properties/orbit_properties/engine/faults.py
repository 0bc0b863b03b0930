"""Sorting failed samples into distinct faults, so that each is reported once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.sample import Sample
from orbit_properties.engine.judging import confirmed
from orbit_properties.engine.shrinking import Shrinker, ending
from orbit_properties.reports.findings import Failure


@dataclass
class _Group:
    """Failed samples, with the one that stands for them all."""

    example: Sample
    samples: list[Sample]

    def is_like(self, sample: Sample) -> bool:
        return ending(self.example)[:2] == ending(sample)[:2]


def distinct_faults(
    subject: Checkable, caller: Caller | None, samples: Iterable[Sample]
) -> list[Failure]:
    """One shrunk failure for each fault. Without a caller, nothing is shrunk.

    Within a regime, failures that end the same way are one fault. Across regimes they are one
    if they are the same exception from the same line, a hang, or the same crash; or if the
    choices that matter to one (its units, the sign of dt, ...) fail in the other's regime too,
    and no right answer lies between the two.
    """
    shrinker = Shrinker(subject, caller)
    faults: list[_Group] = []
    for group in _by_regime(
        [sample for sample in samples if sample.outcome.failed and not sample.known], subject
    ):
        if not (example := _first_confirmed(subject, caller, group)):
            continue
        group.example = example
        alike = [fault for fault in faults if fault.is_like(group.example)]
        if alike and group.example.outcome not in (Outcome.INACCURATE, Outcome.NOT_FINITE):
            alike[0].samples += group.samples
            continue
        group.example = shrinker.simplest_rolls(group.example)
        for fault in alike:
            if shrinker.are_one_fault(group.example, fault.example):
                if group.example.severity == "wrong" != fault.example.severity:
                    fault.example = group.example
                fault.samples += group.samples
                break
        else:
            faults.append(group)
    laws = [law.name for law in subject.laws()]
    faults.sort(key=lambda fault: laws.index(fault.example.law))  # Wrong answers first.
    return [
        Failure.of(subject, shrinker.fewest_digits(fault.example), fault.samples)
        for fault in faults
    ]


def _first_confirmed(subject: Checkable, caller: Caller | None, group: _Group) -> Sample | None:
    found = (confirmed(subject, caller, sample) for sample in [group.example, *group.samples])
    return next(filter(None, found), None)


def _by_regime(failed: Sequence[Sample], subject: Checkable) -> list[_Group]:
    rank = {law.name: index for index, law in enumerate(subject.laws())}
    groups: dict[tuple[str, ...], list[Sample]] = {}
    for sample in failed:
        groups.setdefault((sample.regime, sample.outcome, sample.cause), []).append(sample)

    def merit(sample: Sample) -> tuple[bool, int, bool, float]:
        """The most direct law; a drawn case, which can be shrunk and compared; a plain miss."""
        # Past a point, worse only means a freak that no simpler input repeats.
        is_wrong = sample.severity == "wrong"
        return (
            is_wrong,
            -rank[sample.law],
            sample.case.rolls is not None,
            min(sample.score or 0, 1e10),
        )

    return [_Group(max(group, key=merit), group) for group in groups.values()]
