"""The check as pytest items, one for each law and regime."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import pytest

from orbit_properties import plugin
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import SetupError
from orbit_properties.engine.one_case import kept_caller
from orbit_properties.engine.planning import DEFAULT_SEED, Plan, plan
from orbit_properties.engine.running import run
from orbit_properties.kinds.base import Subject
from orbit_properties.reports.report import Report


def parametrize(
    subject: Subject,
    *,
    examples: int | None = None,
    seed: int = DEFAULT_SEED,
    laws: Iterable[str | Law] | None = None,
    corpus: bool = True,
    baseline: str | os.PathLike[str] | None = None,
) -> pytest.MarkDecorator:
    """Make a test, which takes ``check`` and calls it, into one item per law and regime.

    The items judge the very cases that ``op.check`` would. One that had nothing to judge is
    skipped, unless that is so of them all; one with only known failures is an expected failure.
    """
    planned = plan(subject, examples, seed, laws, corpus, baseline)
    names, regimes = planned.laws + planned.company, list(planned.regimes)
    options = {"examples": examples, "seed": seed, "corpus": corpus, "baseline": baseline}
    runs = _Run(subject, regimes, {**options, "laws": names})
    items = [
        pytest.param(partial(runs.check, law, regime), id=f"{law}-{regime}")
        for regime in regimes
        for law in names
    ]
    return pytest.mark.parametrize("check", items)


@dataclass
class _Run:
    """A regime is run once in each process, for all its laws, when an item first needs it."""

    subject: Subject
    regimes: list[str]
    options: dict[str, Any]
    reports: dict[str, Report] = field(default_factory=dict)
    mistake: str = ""

    def check(self, law: str, regime: str) -> None:
        __tracebackhide__ = True
        report = self._report(regime)
        cell = report.cell(law, regime)
        if faults := [str(failure) for failure in report.blocking if law in failure.laws]:
            heading = f"{law} failed on {cell.failed} of {cell.judged} {regime} cases"
            pytest.fail("\n\n".join([heading, *faults] if cell.failed else faults), pytrace=False)
        for change in report.changes:
            if change.law == law:
                warnings.warn(f"{law} improved in {regime}, {change.span}", stacklevel=2)
        if cell.known:
            pytest.xfail("; ".join(cell.known))
        if cell.failed:
            warnings.warn(f"{law} is imprecise on {cell.failed} {regime} cases", stacklevel=2)
        if cell.judged:
            return
        if not any(self._report(other).judged for other in self.regimes):
            pytest.fail(self._report(regime).verdict, pytrace=False)
        if cell.counts:
            pytest.skip(f"every case was {' or '.join(cell.counts)}")
        stopped = not report.samples or report.ledger.pages[regime].is_stopped
        pytest.skip("not run, after a hang or a crash" if stopped else "the law does not apply")

    @cached_property
    def _plan(self) -> Plan:
        return plan(self.subject, **{**self.options, **plugin.overrides})

    def _report(self, regime: str) -> Report:
        __tracebackhide__ = True
        if self.mistake:
            raise SetupError(self.mistake)
        if regime not in self.reports:
            try:
                with kept_caller(self.subject) as caller:
                    report = run(self._plan.only([regime]), caller, progress=False)
            except SetupError as error:
                self.mistake = str(error)  # It would be as slow to find again for every item.
                raise SetupError(self.mistake) from None
            if report.interrupted:
                raise KeyboardInterrupt
            self.reports[regime] = report
        return self.reports[regime]
