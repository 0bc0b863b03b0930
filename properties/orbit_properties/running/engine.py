"""Running a subject's laws over its regimes, in this process or on an executor."""

import contextlib
import pickle
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from tqdm import tqdm

from orbit_properties.laws.law import Law
from orbit_properties.laws.trial import is_finite
from orbit_properties.reports.report import Report
from orbit_properties.running.callers import Caller
from orbit_properties.running.faults import distinct_faults
from orbit_properties.running.judging import Sample, judge
from orbit_properties.running.outcomes import SetupError
from orbit_properties.running.shipping import pack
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
            if caller.always_hangs:
                return
            yield (samples := judge(subject, caller, case, laws))
            if samples and samples[-1].outcome.fatal:
                return

    def cases(self, subject: Subject) -> Iterator[tuple[Case, list[Law]]]:
        laws = subject.laws(self.laws)
        quick = [law for law in laws if not law.extra_calls] or laws
        yield from ((case, laws) for case in self.stored)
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
) -> Report:
    """Run the subject's laws on ``examples`` cases in each of its regimes.

    The same arguments give the same report, with or without an ``executor``. After Ctrl-C the
    report holds the results so far, has ``interrupted`` set, and does not pass.

    >>> import orbit_properties as op
    >>> report = op.check(op.KeplerSolver(lambda M, e: M, isolate=False), examples=5)
    >>> report.passed, report.failures[0].law
    (False, 'agrees_with_oracle')
    """
    units = plan(subject, examples, seed, laws, corpus)
    with contextlib.closing(subject.connect()) as caller:
        return run_units(subject, caller, units, executor)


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
) -> Report:
    """Run any units, and shrink what failed. Stored cases replay as ``Unit(stored=...)``."""
    results: list[list[Sample]] = [[] for _ in units]
    interrupted = False
    hidden = None if progress else True  # None: shown on a terminal only.
    with tqdm(
        total=sum(map(len, units)), unit=" cases", leave=False, delay=1, disable=hidden
    ) as bar:
        try:
            if executor:
                _run_on(executor, subject, units, results, bar)
            else:
                for unit, result in zip(units, results, strict=True):
                    bar.set_description(unit.regime, refresh=False)
                    for samples in unit.run(subject, caller):
                        result += samples
                        bar.update()
        except KeyboardInterrupt:
            interrupted = True
        samples = [sample for result in results for sample in result]
        bar.set_description("shrinking", refresh=False)
        try:
            failures = distinct_faults(subject, None if interrupted else caller, samples)
        except KeyboardInterrupt:
            interrupted, failures = True, distinct_faults(subject, None, samples)
    return Report(
        subject=subject,
        laws=tuple(dict.fromkeys(name for unit in units for name in unit.laws)),
        regimes=tuple(dict.fromkeys(unit.regime for unit in units)),
        examples=max((unit.drawn.stop for unit in units), default=0),
        seed=units[0].seed if units else DEFAULT_SEED,
        samples=tuple(samples),
        failures=failures,
        interrupted=interrupted,
    )


def _run_on(
    executor: Executor,
    subject: Subject,
    units: Sequence[Unit],
    results: list[list[Sample]],
    bar: "tqdm[Any]",
) -> None:
    packed, futures = pack(subject), {}
    try:
        for index, unit in enumerate(units):
            futures[executor.submit(_run_packed, packed, unit)] = index
        for future in as_completed(futures):
            results[futures[future]] += future.result()
            bar.update(len(units[futures[future]]))
    finally:
        for future in futures:
            future.cancel()


def _run_packed(packed: bytes, unit: Unit) -> list[Sample]:
    subject = pickle.loads(packed)
    with contextlib.closing(subject.connect()) as caller:
        return [sample for samples in unit.run(subject, caller) for sample in samples]
