"""What a check found."""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import orbit_oracle
from orbit_properties.files import write_whole
from orbit_properties.running import baseline
from orbit_properties.running.judging import Sample
from orbit_properties.running.outcomes import Outcome, SetupError
from orbit_properties.running.subject import Subject
from orbit_properties.strategies.cases import Inputs, spell

_JSON_VERSION = 1


@dataclass(frozen=True)
class Failure:
    """One distinct fault: its shrunk counterexample, and all the laws and regimes it broke.

    ``note`` marks the two other ways to fail: a regression, and a known failure that has gone.
    """

    law: str
    regime: str
    inputs: Inputs
    score: float
    reproducer: str
    outcome: Outcome
    digits_lost: float
    quantity: str
    got: str
    expected: str
    laws: tuple[str, ...]
    regimes: tuple[str, ...]
    note: str = ""

    @classmethod
    def of(cls, subject: Subject, example: Sample, samples: Sequence[Sample]) -> "Failure":
        broken = {sample.law for sample in samples}
        return cls(
            law=example.law,
            regime=example.regime,
            inputs=example.inputs,
            score=example.score or 0.0,
            reproducer=_reproducer(subject, example),
            outcome=example.outcome,
            digits_lost=example.digits_lost or 0.0,
            quantity=example.quantity,
            got=example.got,
            expected=example.expected,
            laws=tuple(law.name for law in subject.laws() if law.name in broken),
            regimes=tuple(dict.fromkeys(sample.regime for sample in samples)),
        )

    def rows(self) -> list[tuple[str, str]]:
        """The counterexample, what came back, and what is right."""
        rows = [("input", spell(self.inputs))]
        if self.got:
            rows.append((self.quantity or "answer", self.got))
        if self.expected:
            rows.append(("should be", self.expected))
        if self.outcome.failed and math.isfinite(self.score):
            rows.append(("digits lost", f"{self.digits_lost:.1f} (score {self.score:.2g})"))
        return rows

    def explain(self) -> str:
        rows = self.rows()
        width = max(len(label) for label, _ in rows)
        lines = [f"  {label:<{width}}  {text}" for label, text in rows]
        return "\n".join([f"{self.law}: {self.note or self.outcome}", *lines])

    def __str__(self) -> str:
        return f"{self.explain()}\n\n{self.reproducer}"


@dataclass(frozen=True)
class Change:
    """A law and a regime that differ from the baseline, with the case that changed most."""

    law: str
    regime: str
    worse: bool
    before: float | Outcome
    after: float | Outcome

    @property
    def span(self) -> str:
        ends = (f"score {x:.2g}" if isinstance(x, float) else x for x in (self.before, self.after))
        return "from {} to {}".format(*ends)


@dataclass
class Cell:
    """One law in one regime: how many cases ended each way, and the worst finite score.

    ``known`` counts the failures that were expected, by reason; ``failed`` counts the others.
    """

    counts: Counter[Outcome] = field(default_factory=Counter)
    worst: float | None = None
    digits_lost: float = 0.0
    known: Counter[str] = field(default_factory=Counter)

    @property
    def failed(self) -> int:
        return self.judged - self.counts[Outcome.RIGHT] - self.known.total()

    @property
    def judged(self) -> int:
        return sum(n for o, n in self.counts.items() if o.failed or o is Outcome.RIGHT)


@dataclass(frozen=True, repr=False)
class Report:
    """``samples`` holds every verdict; ``str(report)`` is the table with the faults under it."""

    subject: Subject
    laws: tuple[str, ...]
    regimes: tuple[str, ...]
    examples: int
    seed: int
    samples: tuple[Sample, ...]
    failures: list[Failure]
    interrupted: bool = False
    baseline: str | None = None
    changes: tuple[Change, ...] = ()
    _witnessed: tuple[Sample, ...] = ()  # The stored inputs of known failures.

    @property
    def passed(self) -> bool:
        """Something was judged, nothing failed, and the run came to its end."""
        return bool(self.judged) and not self.failures and not self.interrupted

    @cached_property
    def counts(self) -> Counter[Outcome]:
        return Counter(sample.outcome for sample in self.samples)

    @cached_property
    def known(self) -> Counter[str]:
        """How many failures were expected, by reason."""
        return Counter(sample.known for sample in self._witnessed + self.samples if sample.known)

    @property
    def judged(self) -> int:
        return Cell(self.counts).judged

    @property
    def verdict(self) -> str:
        faults = f"{len(self.failures)} distinct fault{'' if len(self.failures) == 1 else 's'}"
        if self.interrupted:
            return f"INTERRUPTED: {faults} so far"
        if any(change.worse for change in self.changes):
            return "FAILED: accuracy is worse than the baseline"
        if self.failures:
            return f"FAILED: {faults}"
        if self.passed:
            better = ", and accuracy improved since the baseline" if self.changes else ""
            return f"PASSED{', with known failures' if self.known else ''}{better}"
        why = f"every case was {' or '.join(self.counts)}" if self.counts else "no law applied"
        return f"FAILED: nothing was judged, since {why}"

    def cell(self, law: str, regime: str) -> Cell:
        return self._cells.get((law, regime), Cell())

    @cached_property
    def _cells(self) -> dict[tuple[str, str], Cell]:
        cells: dict[tuple[str, str], Cell] = defaultdict(Cell)
        for sample in self._witnessed + self.samples:
            cell = cells[sample.law, sample.regime]
            cell.counts[sample.outcome] += 1
            if sample.known:
                cell.known[sample.known] += 1
            cell.digits_lost = max(cell.digits_lost, sample.digits_lost or 0.0)
            if sample.score is not None and math.isfinite(sample.score):
                cell.worst = max(cell.worst or 0.0, sample.score)
        return cells

    def to_dict(self) -> dict[str, Any]:
        """The document of ``--json``. Its floats are exact; an infinite score is null."""
        return {
            "format": "orbit-oracle check",
            "version": _JSON_VERSION,
            "orbit_oracle": orbit_oracle.__version__,
            "subject": self.subject.name,
            "kind": self.subject.kind,
            "passed": self.passed,
            "interrupted": self.interrupted,
            "examples": self.examples,
            "seed": self.seed,
            "tolerance": self.subject.tolerance,
            "eps": float(self.subject.precision.eps),
            "counts": dict(self.counts),
            "cells": [
                {"law": law, "regime": regime, "counts": dict(cell.counts), "worst": cell.worst}
                for (law, regime), cell in self._cells.items()
            ],
            "failures": [
                vars(failure) | {"score": failure.score if math.isfinite(failure.score) else None}
                for failure in self.failures
            ],
            "measured_order": self.subject.measured_order(self),
            "known": dict(self.known),
            "baseline": self.baseline,
            "changes": [vars(change) for change in self.changes],
        }

    def save_baseline(self, path: str | os.PathLike[str]) -> None:
        """Store every case and score, for ``op.check(subject, baseline=path)``."""
        if self.interrupted or not self.judged:
            raise SetupError(f"no baseline was saved ({self.verdict})")
        write_whole(path, baseline.dumps(self.subject, self.samples))

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page. It needs the ``html`` extra."""
        from orbit_properties.reports.check_html import render

        write_whole(path, render(self))

    def __bool__(self) -> bool:
        """So that ``assert op.check(subject)`` can fail."""
        return self.passed

    def __str__(self) -> str:
        from orbit_properties.reports.terminal import render

        return render(self)

    def __repr__(self) -> str:
        return f"<Report on {self.subject.name}: {self.verdict}>"


def _reproducer(subject: Subject, sample: Sample) -> str:
    imports, expression = subject.source()
    lines = [
        *imports.splitlines(),
        "import orbit_properties as op",
        "",
        f"def test_{sample.regime}_{sample.outcome.name.lower()}():",
        f"    subject = {expression}",
        f"    op.laws.{sample.law}(subject, {spell(sample.inputs)})",
    ]
    return "\n".join(lines) + "\n"
