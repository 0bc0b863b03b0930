"""A check's findings, with the ways to show and to store them."""

import math
import os
from typing import Any

import orbit_oracle
from orbit_properties.core.company import COMPANY
from orbit_properties.core.files import write_whole
from orbit_properties.core.outcomes import SetupError
from orbit_properties.reports import baseline, terminal
from orbit_properties.reports.findings import Findings

_JSON_VERSION = 1


class Report(Findings):
    """What ``check`` returns. ``str(report)`` is what the command prints."""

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
            "cases": self.cases,
            "seed": self.seed,
            "fail_on": self.subject.fail_on,
            "tolerance": self.subject.tolerance,
            "eps": float(self.subject.precision.eps),
            "counts": dict(self.counts),
            "cells": [
                {"law": law, "regime": regime, "counts": dict(cell.counts), "worst": cell.worst}
                | {"digits_lost": [cell.histogram[n] for n in range(int(cell.digits_lost) + 1)]}
                for (law, regime), cell in self._cells.items()
            ],
            "failures": [
                vars(failure) | {"score": failure.score if math.isfinite(failure.score) else None}
                for failure in self.failures
            ],
            "measured_order": self.subject.measured_order(self),
            "known": dict(self.known),
            "notes": self.notes,
            "baseline": self.baseline,
            "fates": [vars(fate) for fate in self.fates],
            "unjudged": self.unjudged,
            "changes": [vars(change) for change in self.changes],
        }

    def to_text(self, verbose: bool = False) -> str:
        """What the command prints. ``verbose`` adds every fault in full, and the table of laws."""
        return terminal.render(self, verbose=verbose)

    def save_baseline(self, path: str | os.PathLike[str]) -> None:
        """Store every case and score, for ``op.check(subject, baseline=path)``."""
        if self.interrupted or not self.judged:
            raise SetupError(f"no baseline was saved ({self.verdict})")
        failing = {
            law: [x for x in self.regimes if self.cell(law, x).failed or self.cell(law, x).known]
            for law in self.laws
            if law in COMPANY
        }
        company = baseline.Draws(self.seed, self._company_examples, failing)
        write_whole(path, baseline.dumps(self.subject, self.ledger.every_sample(), company))

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page. It needs the ``html`` extra."""
        from orbit_properties.reports.check_html import render

        write_whole(path, render(self))

    def __bool__(self) -> bool:
        """So that ``assert op.check(subject)`` can fail."""
        return self.passed

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<Report on {self.subject.name}: {self.verdict}>"
