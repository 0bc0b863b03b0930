"""Which faults are gone since a baseline, which remain, and which are new."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.sample import Sample
from orbit_properties.engine.comparison import noise_limit
from orbit_properties.engine.diagnosis import grouping, regions
from orbit_properties.engine.diagnosis.evidence import Evidence, observe
from orbit_properties.engine.diagnosis.rules import within
from orbit_properties.reports.baseline import Baseline, key_of
from orbit_properties.reports.findings import Fate


def fates(subject: Checkable, samples: Sequence[Sample], baseline: Baseline) -> list[Fate]:
    """``samples`` are the replay's, with the failures that are no regression marked known."""
    by_status: dict[str, list[Sample]] = {"new": [], "remains": [], "gone": []}
    passes: list[Sample] = []
    failing_now = {id(s.case) for s in samples if s.outcome.failed}
    for sample in samples:
        before = _as_before(subject, sample, baseline)
        if sample.outcome.failed and (before or not sample.known):
            by_status["remains" if before else "new"].append(replace(sample, known=""))
        elif sample.outcome is Outcome.RIGHT and id(sample.case) not in failing_now:
            is_mended = before and (before.score or 0) > noise_limit(sample.score or 0)
            (by_status["gone"] if before and is_mended else passes).append(before or sample)
    passes = [sample for sample in passes if not sample.outcome.failed]
    return [
        fate
        for status, failed in by_status.items()
        for fate in _fates(subject, status, failed, passes, by_status["remains"])
    ]


def _as_before(subject: Checkable, sample: Sample, baseline: Baseline) -> Sample | None:
    """The failure that the baseline holds for this law and case, if it holds one."""
    result = baseline.results.get(key_of(sample.law, sample.case), Outcome.UNINFORMATIVE)
    digits = subject.precision.claimed_digits
    if isinstance(result, Outcome):
        return Sample(sample.law, sample.case, result, math.inf, digits) if result.failed else None
    if result <= subject.tolerance:
        return None
    lost, left = min(math.log10(result), digits), sample.digits_left
    return Sample(sample.law, sample.case, Outcome.INACCURATE, result, lost, digits_left=left)


def _fates(
    subject: Checkable, status: str, failed: list[Sample], passes: list[Sample], left: list[Sample]
) -> Iterator[Fate]:
    laws = [law.name for law in subject.laws() if not law.extra_calls]
    if not any(sample.law in laws for sample in failed):
        laws = list(dict.fromkeys(sample.law for sample in failed))
    if not failed:
        return
    evidence = Evidence(subject, observe([*failed, *passes], laws, is_fair=True))
    still = Evidence(subject, observe(left, laws, is_fair=True))
    found = grouping.causes(evidence)
    for cause, tally in zip(found, regions.tallies(evidence, found, evidence), strict=True):
        # The edge of a fault that remains may have moved a little. That is no fault gone.
        is_edge = len(still) and within(cause.region, still.traits).sum() > tally.failed / 2
        if status == "gone" and is_edge and (all(cause.region) or cause.share < 0.5):
            continue
        leads = [evidence.rows[row].lead for row in np.flatnonzero(cause.members)]
        severity = max(lead.severity for lead in leads if lead)  # "wrong" sorts last.
        yield Fate(status, severity, cause.ending[0], regions.where(evidence, cause, tally))
