"""Deciding whether accuracy got worse or better since a baseline.

Any change to a code reshuffles its rounding errors, so one case's score says little. Within a
law and a regime the scores are ranked, and the new ranking is compared with the old one.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.sample import Sample
from orbit_properties.engine.judging import confirmed, judge
from orbit_properties.reports.baseline import Baseline, Result, key_of, result_of
from orbit_properties.reports.findings import Change, Failure

_NO_ANSWER = 1e300  # Worse than any score, and no worse than itself.


@dataclass(frozen=True)
class _Pair:
    sample: Sample
    before: Result

    @property
    def old(self) -> float:
        return _size(self.before)

    @property
    def new(self) -> float:
        return _size(result_of(self.sample))

    @property
    def growth(self) -> float:
        return self.new / noise_limit(self.old)


@dataclass(frozen=True)
class Comparison:
    """``samples`` are the run's, with the failures that the baseline already had marked known."""

    samples: list[Sample]
    changes: list[Change]
    failures: list[Failure]


def compare(
    subject: Checkable, caller: Caller | None, samples: Sequence[Sample], baseline: Baseline
) -> Comparison:
    cells: dict[tuple[str, str], list[_Pair]] = defaultdict(list)
    for sample in samples:
        before = baseline.results.get(key_of(sample.law, sample.case), Outcome.UNINFORMATIVE)
        if Outcome.UNINFORMATIVE not in (before, sample.outcome):
            cells[sample.law, sample.regime].append(_Pair(sample, before))
    changes, worse = [], {}
    laws = {law.name: law for law in subject.laws()}
    for cell, pairs in cells.items():
        # Between two answers, errors may cancel by luck: one answer's are the least to expect.
        direct = cells.get((next(iter(laws)), cell[1]), []) if laws[cell[0]].extra_calls else []
        usual = [(p.old, p.new) for p in direct if max(p.old, p.new) <= subject.tolerance]
        old_floor, new_floor = map(max, zip((0, 0), *usual, strict=True))
        # Apart, or the scores of an old fault would overshadow the rest.
        passing = [(p.old, p.new) for p in pairs if max(p.old, p.new) <= subject.tolerance]
        failing = [(p.old, p.new) for p in pairs if max(p.old, p.new) > subject.tolerance]
        broken = [pair for pair in pairs if _newly_fails(pair, subject.tolerance)]
        if broken or _has_grown(passing, old_floor) or _has_grown(failing, old_floor):
            worse[cell] = pair = max(broken or pairs, key=lambda pair: pair.growth)
        elif any(_has_grown([x[::-1] for x in part], new_floor) for part in (passing, failing)):
            pair = max(pairs, key=lambda pair: pair.old / noise_limit(pair.new))
        else:
            continue
        changes.append(Change(*cell, cell in worse, pair.before, result_of(pair.sample)))
    marked = [
        replace(sample, known="as in the baseline")
        if sample.outcome.failed and not sample.known and (sample.law, sample.regime) not in worse
        else sample
        for sample in samples
    ]
    return Comparison(marked, changes, [_failure(subject, caller, worse.values())] if worse else [])


def noise_limit(score: float) -> float:
    return 4 * score + 1


def _has_grown(scores: list[tuple[float, float]], floor: float) -> bool:
    """Whether the worst outgrew the former worst, or three times as many cases reach some level."""
    old, new = (sorted((pair[k] for pair in scores), reverse=True) for k in (0, 1))
    return any(score > noise_limit(max(old[rank // 3], floor)) for rank, score in enumerate(new))


def _size(result: Result) -> float:
    if isinstance(result, float):
        return min(result, _NO_ANSWER / 10)
    return _NO_ANSWER * (10 if result.fatal else 1)  # A new hang keeps later cases from running.


def _newly_fails(pair: _Pair, tolerance: float) -> bool:
    """Ranks alone would miss one case breaking while another is mended."""
    if pair.before is Outcome.REFUSED:
        return pair.sample.outcome.failed
    return pair.old <= tolerance < pair.new and pair.growth > 1


def _failure(subject: Checkable, caller: Caller | None, worse: Iterable[_Pair]) -> Failure:
    """The clearest case, under a bar at which its paste-ready test fails until it is mended."""
    pairs = list(worse)
    order = [law.name for law in subject.laws()]
    pair = max(pairs, key=lambda pair: (-order.index(pair.sample.law), pair.growth))
    example = confirmed(subject, caller, pair.sample) or pair.sample
    if caller and example.outcome is Outcome.RIGHT:
        subject = subject.with_options(tolerance=math.floor(10 * noise_limit(pair.old)) / 10)
        example, *_ = *judge(subject, caller, example.case, subject.laws([example.law])), example
    change = Change(example.law, example.regime, True, pair.before, result_of(pair.sample))
    failure = Failure.of(subject, example, [pair.sample for pair in pairs])
    return replace(failure, note=f"worse than the baseline, {change.span}")
