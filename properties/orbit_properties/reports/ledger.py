"""What a check remembers: counts of every verdict, and a bounded number of cases in full."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.sample import Sample, is_wrong
from orbit_properties.core.sheet import CODES, FAILS, NOT_JUDGED, OUTCOMES, Sheet
from orbit_properties.reports.archive import Archive, Scores

_EARLIEST, _WORST = 40, 4  # Cases kept of each sort, beyond those that are all kept.


@dataclass
class Cell:
    """One law in one regime: how many cases ended each way, and the worst finite score.

    ``known`` counts the failures that were expected, by reason; ``failed`` counts the others,
    and ``wrong`` those of them that are more than imprecise. ``histogram`` is by whole digits lost.
    """

    counts: Counter[Outcome] = field(default_factory=Counter)
    worst: float | None = None
    digits_lost: float = 0.0
    known: Counter[str] = field(default_factory=Counter)
    wrong: int = 0
    histogram: Counter[int] = field(default_factory=Counter)

    @property
    def failed(self) -> int:
        return self.judged - self.counts[Outcome.RIGHT] - self.known.total()

    @property
    def judged(self) -> int:
        return sum(n for o, n in self.counts.items() if o.failed or o is Outcome.RIGHT)

    def add(self, other: "Cell") -> None:
        self.counts += other.counts
        self.known += other.known
        self.histogram += other.histogram
        self.wrong += other.wrong
        self.digits_lost = max(self.digits_lost, other.digits_lost)
        self.worst = max((x for x in (self.worst, other.worst) if x is not None), default=None)


class Sort(NamedTuple):
    """How a case ended: by its first wrong verdict, or its first failure, or else as right."""

    outcome: Outcome
    cause: str = ""
    is_wrong: bool = False
    known: str = ""


@dataclass
class Page:
    """One regime.

    Its stored and first cases are all kept: in ``first``, or in ``passes`` if they passed in a
    block. Of the rest a few are kept in ``later``, and ``scores`` are on their way to the archive.
    """

    cases: int = 0
    severities: Counter[str] = field(default_factory=Counter)  # Of the cases that failed.
    cells: dict[str, Cell] = field(default_factory=dict)
    first: list[Sample] = field(default_factory=list)
    passes: list[Scores] = field(default_factory=list)
    later: dict[Sort, list[list[Sample]]] = field(default_factory=dict)
    scores: list[Scores] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)

    @property
    def is_stopped(self) -> bool:
        return any(o.fatal for cell in self.cells.values() for o in cell.counts)

    def add(self, other: "Page") -> None:
        self.cases += other.cases
        self.severities += other.severities
        for law, cell in other.cells.items():
            self.cells.setdefault(law, Cell()).add(cell)
        self.first += other.first
        self.passes += other.passes
        self.notes |= other.notes
        for sort, cases in other.later.items():
            both = self.later.get(sort, []) + cases
            earliest = _EARLIEST * sort.outcome.failed
            worst = sorted(both[earliest:], key=_worst_score, reverse=True)[:_WORST]
            self.later[sort] = both[:earliest] + worst


class Ledger:
    """Pages by regime. The scores that only a baseline would want wait in ``archive``."""

    def __init__(self, regimes: Collection[str]) -> None:
        self.pages = {regime: Page() for regime in regimes}
        self.archive = Archive()

    def add(self, regime: str, page: Page) -> None:
        self.pages[regime].add(page)
        for scores in page.scores:
            self.archive.add(scores)

    def fair_and_later(self) -> tuple[list[Sample], list[Sample]]:
        """The samples that were kept come what may, and those kept for being notable."""
        fair: list[Sample] = []
        later: list[Sample] = []
        for page in self.pages.values():
            fair += page.first
            fair += (sample for scores in page.passes for sample in scores.samples())
            later += (sample for cases in page.later.values() for case in cases for sample in case)
        return fair, later

    def samples(self) -> tuple[Sample, ...]:
        fair, later = self.fair_and_later()
        return (*fair, *later)

    def excuse(self, samples: Sequence[Sample]) -> None:
        """Replace the samples of a replay, all of which are kept, by ones marked as known."""
        for regime, page in self.pages.items():
            marked = [sample for sample in samples if sample.regime == regime]
            for before, after in zip(page.first, marked, strict=True):
                if after.known and not before.known:
                    page.cells[after.law].known[after.known] += 1
                    page.cells[after.law].wrong -= after.severity == "wrong"
            page.first = marked

    def every_sample(self) -> Iterator[Sample]:
        """With the archive's, which repeat some of those that are kept in full."""
        yield from self.samples()
        yield from self.archive.samples()


def pages_of(
    sheet: Sheet, in_full: int, archived: int, excuse: Callable[[Sample], Sample] | None
) -> dict[str, Page]:
    """Cases placed before ``in_full`` are all kept, and the scores of those before ``archived``."""
    failed, lost = FAILS[sheet.outcome], sheet.digits_lost()
    is_judged, places = (sheet.outcome != NOT_JUDGED).any(axis=0), sheet.cases.places
    known = np.full(failed.shape, "", dtype=object)
    for row in np.flatnonzero(failed.any(axis=0)).tolist() if excuse else ():
        for sample in map(excuse or replace, sheet.samples(row)):
            known[sheet.laws.index(sample.law), row] = sample.known
    is_known = known != "" if excuse else np.zeros_like(failed)
    wrong = failed & ~is_known & is_wrong(lost, sheet.digits_left)
    highest = np.nan_to_num(sheet.score, nan=-1.0).max(axis=0, initial=-1.0)

    def samples(row: int) -> list[Sample]:
        return [*map(excuse, sheet.samples(row))] if excuse else [*sheet.samples(row)]

    pages = {}
    for regime in np.unique(sheet.cases.regimes).tolist():
        rows = np.flatnonzero((sheet.cases.regimes == regime) & is_judged)
        page = pages[regime] = Page(len(rows))
        gross, any_failed = (int(x[:, rows].any(axis=0).sum()) for x in (wrong, failed & ~is_known))
        page.severities += Counter(wrong=gross, imprecise=any_failed - gross)
        for k, law in enumerate(sheet.laws):
            if cell := _cell(sheet.outcome[k, rows], sheet.score[k, rows], lost[k, rows]):
                cell.known.update(known[k, rows[is_known[k, rows]]])
                cell.wrong = int(wrong[k, rows].sum())
                page.cells[law] = cell
        first = rows[places[rows] < in_full]
        is_plain = (places[first] >= 0) & ~failed[:, first].any(axis=0) & bool(sheet.columns)
        page.first = [sample for row in first[~is_plain].tolist() for sample in samples(row)]
        page.passes = [Scores.of(sheet, regime, first[is_plain])] if is_plain.any() else []
        later = rows[places[rows] >= in_full]
        sorts: dict[Sort, list[int]] = defaultdict(list)
        sorts[Sort(Outcome.RIGHT)] = later[~failed[:, later].any(axis=0)].tolist()
        first_failure = (2 * failed.astype(int) - is_known + wrong).argmax(axis=0)
        for row in later[failed[:, later].any(axis=0)].tolist():
            at = int(first_failure[row]), row
            cause = getattr(sheet.details.get(at), "cause", "")
            sorts[Sort(OUTCOMES[sheet.outcome[at]], cause, wrong[at], known[at])].append(row)
        for sort, alike in sorts.items():
            earliest = _EARLIEST // 4 * sort.outcome.failed
            rest = np.array(alike[earliest:], dtype=int)
            worst = rest[np.argsort(-highest[rest], kind="stable")[:_WORST]].tolist()
            page.later[sort] = [samples(row) for row in alike[:earliest] + worst]
        if len(stored := later[places[later] < archived]):
            page.scores.append(Scores.of(sheet, regime, stored))
    for (_, row), detail in sheet.details.items():
        for note in getattr(detail, "notes", ()):
            pages[sheet.cases.regimes[row]].notes[note] = None
    return pages


def _cell(outcome: Any, score: Any, lost: Any) -> Cell | None:
    counts = np.bincount(outcome[outcome != NOT_JUDGED], minlength=len(OUTCOMES)).tolist()
    if not any(counts):
        return None
    finite, lost = score[np.isfinite(score)], lost[~np.isnan(lost)]
    histogram = np.bincount(lost.astype(int)).tolist()
    return Cell(
        +Counter({outcome: counts[code] for outcome, code in CODES.items()}),
        float(finite.max()) if len(finite) else None,
        float(lost.max(initial=0.0)),
        histogram=+Counter(dict(enumerate(histogram))),
    )


def _worst_score(samples: list[Sample]) -> float:
    return max(-math.inf if sample.score is None else sample.score for sample in samples)
