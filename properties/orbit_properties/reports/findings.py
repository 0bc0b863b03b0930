"""What a check found."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from orbit_properties.core.cases import Inputs, spell
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.sample import Sample
from orbit_properties.reports.ledger import Cell, Ledger


@dataclass(frozen=True)
class Failure:
    """One distinct fault: its shrunk counterexample, and all the laws and regimes it broke.

    It is "wrong" or "imprecise". ``where`` is its region, and ``hint`` what it looks like.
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
    severity: str = "wrong"
    where: str = ""
    hint: str = ""
    is_broken_claim: bool = False  # Such as an order, where no digits are counted.

    @classmethod
    def of(cls, subject: Checkable, example: Sample, samples: Sequence[Sample]) -> "Failure":
        broken = {sample.law for sample in samples}
        laws = *subject.laws(), *subject.company_laws()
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
            laws=tuple(law.name for law in laws if law.name in broken),
            regimes=tuple(dict.fromkeys(sample.regime for sample in samples)),
            severity=example.severity,
            is_broken_claim=math.isfinite(example.score or math.inf) and not example.digits_left,
        )

    def rows(self) -> list[tuple[str, str]]:
        """The counterexample, what came back, and what is right."""
        rows = [row for row in (("where", self.where), ("hint", self.hint)) if row[1]]
        rows.append(("input", spell(self.inputs)))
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


@dataclass(frozen=True)
class Fate:
    """A fault that is "gone" since the baseline, "remains", or is "new"."""

    status: str
    severity: str
    outcome: Outcome
    where: str


@dataclass(frozen=True, repr=False)
class Findings:
    """``ledger`` counts every verdict. ``samples`` are those that it keeps in full."""

    subject: Checkable
    laws: tuple[str, ...]
    regimes: tuple[str, ...]
    examples: int
    seed: int
    ledger: Ledger
    failures: list[Failure]
    interrupted: bool = False
    baseline: str | None = None
    changes: tuple[Change, ...] = ()
    fates: tuple[Fate, ...] = ()
    seconds: float | None = None
    _company_examples: int = 0  # That sized its batches and sequences; in a replay, the baseline's.
    _witnessed: tuple[Sample, ...] = ()  # The stored inputs of known failures.

    @property
    def passed(self) -> bool:
        """Something was judged, no fault is as bad as ``fail_on``, and the run came to its end."""
        return bool(self.judged) and not self.blocking and not self.interrupted

    @property
    def blocking(self) -> list[Failure]:
        """The faults that fail the check."""
        is_lenient = self.subject.fail_on == "wrong"
        # A baseline or a known failure that has gone is a gate of its own.
        return [f for f in self.failures if f.note or f.severity == "wrong" or not is_lenient]

    @cached_property
    def samples(self) -> tuple[Sample, ...]:
        return self.ledger.samples()

    @property
    def cases(self) -> int:
        return sum(page.cases for page in self.ledger.pages.values())

    @cached_property
    def counts(self) -> Counter[Outcome]:
        pages = self.ledger.pages.values()
        return sum((cell.counts for page in pages for cell in page.cells.values()), Counter())

    @cached_property
    def known(self) -> Counter[str]:
        """How many failures were expected, by reason."""
        return sum((cell.known for cell in self._cells.values()), Counter())

    @cached_property
    def notes(self) -> list[str]:
        """What was seen outside the subject's claims. It fails nothing."""
        return list(
            dict.fromkeys(note for page in self.ledger.pages.values() for note in page.notes)
        )

    @property
    def judged(self) -> int:
        return Cell(self.counts).judged

    @property
    def unjudged(self) -> list[str]:
        """Claimed regimes in which no law came to a verdict."""
        return [x for x in self.regimes if not any(self.cell(law, x).judged for law in self.laws)]

    @property
    def verdict(self) -> str:
        faults = f"{len(self.failures)} distinct fault{'' if len(self.failures) == 1 else 's'}"
        if self.interrupted:
            return f"INTERRUPTED: {faults} so far"
        if any(change.worse for change in self.changes):
            return "FAILED: accuracy is worse than the baseline"
        if self.blocking:
            return f"FAILED: {faults}"
        if self.passed:
            better = ", and accuracy improved since the baseline" if self.changes else ""
            excused = ["known failures"] * bool(self.known)
            excused += [faults.replace("distinct", "imprecise")] * bool(self.failures)
            despite = f", with {' and '.join(excused)}" if excused else ""
            blind = f", but nothing was judged in {', '.join(self.unjudged)}" * bool(self.unjudged)
            return f"PASSED{despite}{better}{blind}"
        why = f"every case was {' or '.join(self.counts)}" if self.counts else "no law applied"
        return f"FAILED: nothing was judged, since {why}"

    def cell(self, law: str, regime: str) -> Cell:
        return self._cells.get((law, regime), Cell())

    @cached_property
    def _cells(self) -> dict[tuple[str, str], Cell]:
        cells: dict[tuple[str, str], Cell] = defaultdict(Cell)
        for regime, page in self.ledger.pages.items():
            for law, cell in page.cells.items():
                cells[law, regime].add(cell)
        for sample in self._witnessed:
            score = sample.score if math.isfinite(sample.score or 0) else None
            seen = Counter([sample.outcome]), score, sample.digits_lost or 0.0
            cells[sample.law, sample.regime].add(Cell(*seen, Counter([sample.known])))
        return cells


def with_distinct_tests(failures: Sequence[Failure]) -> list[Failure]:
    """Of two pasted tests with one name, pytest would run only the last."""
    seen: set[str] = set()
    renamed = []
    for number, failure in enumerate(failures, 1):
        test = failure.reproducer
        for line in re.findall(r"^def test_\w+", test, re.MULTILINE):
            if line in seen:
                test = test.replace(f"\n{line}(", f"\n{line}_{number}(")
            seen.add(line)
        renamed.append(replace(failure, reproducer=test))
    return renamed


def _reproducer(subject: Checkable, sample: Sample) -> str:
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
