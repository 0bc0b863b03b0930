"""Running a subject's laws over its regimes, in this process or on an executor."""

import contextlib
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor

from tqdm import tqdm

from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.law import Law
from orbit_properties.core.sample import Sample
from orbit_properties.engine import comparison, known_failures
from orbit_properties.engine.distributing import run_on
from orbit_properties.engine.faults import distinct_faults
from orbit_properties.engine.planning import DEFAULT_SEED, Unit, prepare
from orbit_properties.reports.baseline import Baseline
from orbit_properties.reports.report import Report


def check(
    subject: Checkable,
    *,
    examples: int | None = None,
    seed: int = DEFAULT_SEED,
    laws: Iterable[str | Law] | None = None,
    executor: Executor | None = None,
    corpus: bool = True,
    baseline: str | os.PathLike[str] | None = None,
) -> Report:
    """Run the subject's laws on ``examples`` cases in each of its regimes.

    The same arguments give the same report, with or without an ``executor``. After Ctrl-C the
    report holds the results so far, has ``interrupted`` set, and does not pass.

    With a ``baseline``, its cases are replayed in place of drawn ones, and the check fails if
    accuracy got worse.

    >>> import orbit_properties as op
    >>> report = op.check(op.KeplerSolver(lambda M, e: M, isolate=False), examples=5)
    >>> report.passed, report.failures[0].law
    (False, 'agrees_with_oracle')
    """
    units, stored = prepare(subject, examples, seed, laws, corpus, baseline)
    with contextlib.closing(subject.connect()) as caller:
        return run_units(subject, caller, units, executor, baseline=stored)


def run_units(
    subject: Checkable,
    caller: Caller,
    units: Sequence[Unit],
    executor: Executor | None = None,
    progress: bool = True,
    baseline: Baseline | None = None,
) -> Report:
    """Run any units, and shrink what failed."""
    subject = baseline.subject if baseline else subject
    laws = tuple(dict.fromkeys(name for unit in units for name in unit.laws))
    regimes = tuple(dict.fromkeys(unit.regime for unit in units))
    results: list[list[Sample]] = [[] for _ in units]
    known: list[known_failures.Witness] = []
    hidden = None if progress else True  # None: shown on a terminal only.
    bar = tqdm(total=sum(map(len, units)), unit=" cases", leave=False, delay=1, disable=hidden)

    def keep(index: int, samples: list[Sample]) -> None:
        results[index] += (known_failures.excused(sample, known) for sample in samples)
        bar.set_description(units[index].regime, refresh=False)
        bar.update(len(units[index]) if executor else 1)

    def conclude(live: Caller | None) -> Report:
        """After an interrupt there is no caller, and nothing more is asked."""
        samples = [sample for result in results for sample in result]
        if baseline:
            found = comparison.compare(subject, live, samples, baseline)
            samples, failures, changes = found.samples, found.failures, tuple(found.changes)
        else:
            failures, changes = distinct_faults(subject, live, samples), ()
        return Report(
            subject=subject,
            laws=laws,
            regimes=regimes,
            examples=max((unit.drawn.stop for unit in units), default=0),
            seed=units[0].seed if units else DEFAULT_SEED,
            samples=tuple(samples),
            failures=failures + known_failures.stale(subject, known),
            interrupted=live is None,
            baseline=baseline.name if baseline else None,
            changes=changes,
            _witnessed=tuple(s for witness in known for s in witness.in_each_regime(laws)),
        )

    with bar:
        try:
            known = known_failures.witnesses(subject, caller, regimes)
            if executor:
                run_on(executor, subject, units, keep)
            else:
                for index, unit in enumerate(units):
                    for samples in unit.run(subject, caller):
                        keep(index, samples)
            bar.set_description("shrinking", refresh=False)
            return conclude(caller)
        except KeyboardInterrupt:
            return conclude(None)
