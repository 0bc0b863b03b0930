"""Running a subject's laws over its regimes, in this process or on an executor."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral

from tqdm import tqdm

from orbit_properties.laws.law import Law
from orbit_properties.laws.trial import is_finite
from orbit_properties.reports.report import Report
from orbit_properties.running import expecting, ratchet
from orbit_properties.running.baseline import Baseline, load
from orbit_properties.running.callers import Caller
from orbit_properties.running.distributing import run_on
from orbit_properties.running.faults import distinct_faults
from orbit_properties.running.judging import Sample, judge
from orbit_properties.running.outcomes import SetupError
from orbit_properties.running.subject import Subject, count_of_examples
from orbit_properties.strategies.cases import Case
from orbit_properties.strategies.corpus import hard_cases
from orbit_properties.strategies.dice import Dice

DEFAULT_SEED = 0
_CASES_PER_UNIT = 500
_EXTRA_CALLS_EVERY = 8


@dataclass(frozen=True)
class Unit:
    """Work that gives the same samples wherever it runs: each case has a seed of its own."""

    regime: str
    laws: tuple[str, ...]
    stored: tuple[Case, ...] = ()
    drawn: range = range(0)
    seed: int = DEFAULT_SEED

    def __len__(self) -> int:
        return len(self.stored) + len(self.drawn)

    def run(self, subject: Subject, caller: Caller) -> Iterator[list[Sample]]:
        """The samples of each case, up to the first hang or crash."""
        for case, laws in self.cases(subject):
            # Where hangs may be expected, giving up would pass what was never tried.
            if caller.always_hangs and not (subject.known_failures or case.laws):
                return
            yield (samples := judge(subject, caller, case, laws))
            if samples and samples[-1].outcome.fatal:
                return

    def cases(self, subject: Subject) -> Iterator[tuple[Case, list[Law]]]:
        laws = subject.laws(self.laws)
        quick = [law for law in laws if not law.extra_calls] or laws
        for case in self.stored:
            yield case, [law for law in laws if case.laws is None or law.name in case.laws]
        for index in self.drawn:
            dice = Dice.seeded(f"{self.seed} {self.regime} {index}")
            case = Case(self.regime, subject.draw(self.regime, dice), dice.rolls)
            yield case, quick if index % _EXTRA_CALLS_EVERY else laws


def check(
    subject: Subject,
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


def prepare(
    subject: Subject,
    examples: int | None,
    seed: int,
    laws: Iterable[str | Law] | None,
    corpus: bool,
    baseline: str | os.PathLike[str] | None,
) -> tuple[list[Unit], Baseline | None]:
    """The units of a check, drawn or replayed."""
    units = plan(subject, examples, seed, laws, corpus)
    if baseline is None:
        return units, None
    stored, names = load(baseline, subject), units[0].laws
    units = []
    for regime in subject.regimes if subject.options.get("regimes") else subject.all_regimes():
        cases = tuple(case for case in stored.cases if case.regime == regime)
        for first in range(0, len(cases), _CASES_PER_UNIT):
            units.append(Unit(regime, names, cases[first : first + _CASES_PER_UNIT]))
    if not units:
        raise SetupError(f"the baseline {stored.name} has no case in the regimes chosen")
    return units, stored


def plan(
    subject: Subject,
    examples: int | None = None,
    seed: int = DEFAULT_SEED,
    laws: Iterable[str | Law] | None = None,
    corpus: bool = True,
) -> list[Unit]:
    """The units of a check, regime by regime; in each, the hard cases come first."""
    if not isinstance(subject, Subject):
        raise SetupError(
            f"expected a subject, such as op.Propagator(fn) or op.KeplerSolver(fn), not {subject!r}"
        )
    if not isinstance(seed, Integral):
        raise SetupError(f"seed must be a whole number, not {seed!r}")
    count = count_of_examples(subject.examples if examples is None else examples)
    names = tuple(law.name for law in subject.laws(laws))
    stored = [Case(c.regime, subject.cast(c.inputs)) for c in hard_cases(subject.kind) if corpus]
    stored = [case for case in stored if is_finite(tuple(case.inputs.values()))]
    return [
        Unit(
            regime,
            names,
            tuple(case for case in stored if case.regime == regime and first == 0),
            range(first, min(first + _CASES_PER_UNIT, count)),
            int(seed),
        )
        for regime in subject.regimes
        for first in range(0, count, _CASES_PER_UNIT)
    ]


def run_units(
    subject: Subject,
    caller: Caller,
    units: Sequence[Unit],
    executor: Executor | None = None,
    progress: bool = True,
    baseline: Baseline | None = None,
) -> Report:
    """Run any units, and shrink what failed."""
    laws = tuple(dict.fromkeys(name for unit in units for name in unit.laws))
    regimes = tuple(dict.fromkeys(unit.regime for unit in units))
    results: list[list[Sample]] = [[] for _ in units]
    known: list[expecting.Witness] = []
    hidden = None if progress else True  # None: shown on a terminal only.
    bar = tqdm(total=sum(map(len, units)), unit=" cases", leave=False, delay=1, disable=hidden)

    def keep(index: int, samples: list[Sample]) -> None:
        results[index] += (expecting.excused(sample, known) for sample in samples)
        bar.set_description(units[index].regime, refresh=False)
        bar.update(len(units[index]) if executor else 1)

    def conclude(live: Caller | None) -> Report:
        """After an interrupt there is no caller, and nothing more is asked."""
        samples = [sample for result in results for sample in result]
        if baseline:
            found = ratchet.compare(subject, live, samples, baseline)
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
            failures=failures + expecting.stale(subject, known),
            interrupted=live is None,
            baseline=baseline.name if baseline else None,
            changes=changes,
            _witnessed=tuple(s for witness in known for s in witness.in_each_regime(laws)),
        )

    with bar:
        try:
            known = expecting.witnesses(subject, caller, regimes)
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
