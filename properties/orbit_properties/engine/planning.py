"""Which cases a check judges, in units that can run anywhere."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable, count_of_examples
from orbit_properties.core.dice import Dice
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.core.trial import is_finite
from orbit_properties.engine.judging import judge
from orbit_properties.regimes.corpus import hard_cases
from orbit_properties.reports.baseline import Baseline, load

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

    def run(self, subject: Checkable, caller: Caller) -> Iterator[list[Sample]]:
        """The samples of each case, up to the first hang or crash."""
        for case, laws in self.cases(subject):
            # Where hangs may be expected, giving up would pass what was never tried.
            if caller.always_hangs and not (subject.known_failures or case.laws):
                return
            yield (samples := judge(subject, caller, case, laws))
            if samples and samples[-1].outcome.fatal:
                return

    def cases(self, subject: Checkable) -> Iterator[tuple[Case, list[Law]]]:
        laws = subject.laws(self.laws)
        quick = [law for law in laws if not law.extra_calls] or laws
        for case in self.stored:
            yield case, [law for law in laws if case.laws is None or law.name in case.laws]
        for index in self.drawn:
            dice = Dice.seeded(f"{self.seed} {self.regime} {index}")
            case = Case(self.regime, subject.draw(self.regime, dice), dice.rolls)
            yield case, quick if index % _EXTRA_CALLS_EVERY else laws


def prepare(
    subject: Checkable,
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
    subject: Checkable,
    examples: int | None = None,
    seed: int = DEFAULT_SEED,
    laws: Iterable[str | Law] | None = None,
    corpus: bool = True,
) -> list[Unit]:
    """The units of a check, regime by regime; in each, the hard cases come first."""
    if not isinstance(subject, Checkable):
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
