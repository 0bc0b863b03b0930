"""Which cases a check judges, in units that can run anywhere."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real

from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable, count_of_examples
from orbit_properties.core.company import COMPANY
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.sheet import STORED
from orbit_properties.core.trial import is_finite
from orbit_properties.regimes.corpus import hard_cases
from orbit_properties.reports.baseline import Baseline, load

DEFAULT_SEED = 0
_FIRST_BLOCK = 16  # In each regime. It is short, for the sake of a slow subject.
_MOST_SCALAR_CASES = 32
_MOST_STORED_CASES = 500


@dataclass(frozen=True)
class Unit:
    """Work that gives the same verdicts wherever it runs: some cases of each of its regimes."""

    regimes: tuple[str, ...]
    drawn: range = range(0)
    listed: tuple[Case, ...] = ()
    place: int = STORED  # Of the listed cases.

    def __len__(self) -> int:
        return len(self.listed) + len(self.drawn) * len(self.regimes)

    def without(self, regimes: Collection[str]) -> "Unit":
        listed = tuple(case for case in self.listed if case.regime not in regimes)
        kept = tuple(regime for regime in self.regimes if regime not in regimes)
        return replace(self, regimes=kept, listed=listed)


@dataclass(frozen=True)
class Plan:
    """``examples`` is None where the count is left to the subject's speed, or to ``seconds``."""

    subject: Checkable
    laws: tuple[str, ...]
    regimes: tuple[str, ...]
    examples: int | None
    seed: int
    stored: tuple[Case, ...]
    seconds: float | None = None
    baseline: Baseline | None = None
    company: tuple[str, ...] = ()  # Laws of several rows. ``laws`` are those of one case.

    def units(self, places: range) -> list[Unit]:
        """Of one round. Blocks mix the regimes; the first also takes the hard cases."""
        unit = Unit(self.regimes, places, () if places.start else self.stored)
        if self.subject.blocks:
            return [unit]
        return [unit.without(set(self.regimes) - {regime}) for regime in self.regimes]

    def rounds(self, start: int, stop: int) -> Iterator[range]:
        """Places in each regime. Only the last round depends on ``stop``."""
        usual, blocks = self.subject.usual_examples, self.subject.blocks
        while start < stop:
            if blocks:
                most = blocks.size // len(self.subject.regimes)
                size = min(max(start, 3 * _FIRST_BLOCK), most) if start else _FIRST_BLOCK
            else:
                size = min(start // 8 + 1, _MOST_SCALAR_CASES)
            end = min(start + size, stop, usual if start < usual else stop)
            yield range(start, end)
            start = end

    def replayed(self) -> Iterator[Unit]:
        size = _MOST_STORED_CASES if self.subject.blocks else _MOST_SCALAR_CASES
        for regime in self.regimes:
            cases = tuple(case for case in self.stored if case.regime == regime)
            for first in range(0, len(cases), size):
                yield Unit((regime,), listed=cases[first : first + size])

    def affordable(self, seconds_a_case: float) -> int:
        """The default count. It moves in steps of two, so that noise seldom changes it."""
        subject = self.subject
        assert subject.blocks
        total = float(subject.blocks.most_cases)
        while total > 1 and total * seconds_a_case > subject.blocks.seconds:
            total /= 2
        return max(subject.examples, int(float(f"{total / len(subject.regimes):.2g}")))

    def only(self, regimes: Sequence[str]) -> "Plan":
        stored = tuple(case for case in self.stored if case.regime in regimes)
        return replace(self, regimes=tuple(regimes), stored=stored)


def plan(
    subject: Checkable,
    examples: int | None = None,
    seed: int = DEFAULT_SEED,
    laws: Iterable[str | Law] | None = None,
    corpus: bool = True,
    baseline: str | os.PathLike[str] | None = None,
    seconds: float | None = None,
) -> Plan:
    """Check the arguments of a check, and load what it replays."""
    if not isinstance(subject, Checkable):
        raise SetupError(
            f"expected a subject, such as op.Propagator(fn) or op.KeplerSolver(fn), not {subject!r}"
        )
    if not isinstance(seed, Integral):
        raise SetupError(f"seed must be a whole number, not {seed!r}")
    if seconds is not None and not (isinstance(seconds, Real) and 0 < float(seconds) < 1e9):
        raise SetupError(f"seconds must be a positive number, not {seconds!r}")
    if examples is not None:
        examples = count_of_examples(examples)
    elif not seconds and ("examples" in subject.options or not subject.blocks):
        examples = subject.examples
    chosen = [*subject.laws(), *subject.company_laws()] if laws is None else subject.laws(laws)
    names = tuple(law.name for law in chosen if law.name not in COMPANY)
    company = tuple(law.name for law in chosen if law.name in COMPANY)
    if baseline is not None:
        if seconds:
            raise SetupError("a baseline replays its own cases, so seconds cannot go with it")
        return _replay(load(baseline, subject), names, company)
    stored = [Case(c.regime, subject.cast(c.inputs)) for c in hard_cases(subject.kind) if corpus]
    stored = [case for case in stored if is_finite(tuple(case.inputs.values()))]
    stored = [case for case in stored if subject.suits(case.inputs)]
    whole = Plan(subject, names, (), examples, int(seed), tuple(stored), seconds, None, company)
    return whole.only(subject.regimes)


def _replay(baseline: Baseline, laws: tuple[str, ...], company: tuple[str, ...]) -> Plan:
    subject, present = baseline.subject, {case.regime for case in baseline.cases}
    chosen = subject.regimes if subject.options.get("regimes") else subject.all_regimes()
    if not (regimes := [regime for regime in chosen if regime in present]):
        raise SetupError(f"the baseline {baseline.name} has no case in the regimes chosen")
    company = tuple(name for name in company if name in baseline.company.failing)
    whole = Plan(
        subject, laws, (), 0, baseline.company.seed, baseline.cases, None, baseline, company
    )
    return whole.only(regimes)
