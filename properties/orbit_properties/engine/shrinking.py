"""Making a counterexample simple, within a fixed number of tries."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from typing import Any

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case, Inputs, map_numbers
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.dice import Dice
from orbit_properties.core.sample import Sample
from orbit_properties.engine.judging import judge

_FATAL_TRIES = 3  # In a whole check: each costs a new worker, and a hang costs a timeout too.


def ending(sample: Sample) -> tuple[str, ...]:
    return sample.outcome, sample.cause, sample.severity


class Shrinker:
    """Replays a case's recipe with simpler rolls, and then rounds its numbers."""

    def __init__(self, subject: Checkable, caller: Caller | None) -> None:
        self._subject, self._caller = subject, caller
        self._fatal_tries = _FATAL_TRIES

    def are_one_fault(self, sample: Sample, other: Sample) -> bool:
        """Whether the rolls of one fail in the other's regime, with no sound case between."""
        if sample.case.rolls is None:
            return False
        twin = self._judge(sample, self._replay(other.regime, sample.case.rolls))
        if twin is None or ending(twin)[:2] != ending(sample)[:2]:
            return False
        sound = math.sqrt(self._subject.tolerance)
        for inputs in _between(sample.inputs, twin.inputs):
            with contextlib.suppress(oo.OracleError):  # The way may leave the oracle's domain.
                found = self._judge(sample, Case(sample.regime, self._subject.cast(inputs)))
                if found and found.score is not None and found.score < sound:
                    return False
        return True

    def simplest_rolls(self, sample: Sample) -> Sample:
        floor = self._floor(sample)
        if sample.case.rolls is None:
            return sample
        if simplest := self._retry(sample, self._replay(sample.regime, {}), floor):
            return simplest
        for _ in range(2):  # One simplification can make way for another.
            for name in list(sample.case.rolls or ()):
                rolls = dict(sample.case.rolls or ())
                if rolls.pop(name, 0):
                    sample = (
                        self._retry(sample, self._replay(sample.regime, rolls), floor) or sample
                    )
        return sample

    def fewest_digits(self, sample: Sample) -> Sample:
        floor = self._floor(sample)
        for name in sample.inputs:
            for value in _roundings(name, sample.inputs):
                inputs = self._subject.cast({**sample.inputs, **value})
                if inputs == sample.inputs:
                    break
                if simpler := self._retry(sample, Case(sample.regime, inputs), floor):
                    sample = simpler
                    break
        return sample

    def _floor(self, sample: Sample) -> float:
        """A counterexample must stay convincing, and not shrink to the edge of the tolerance."""
        tolerance = self._subject.tolerance
        return min(math.sqrt(tolerance * (sample.score or 0)), 1e4 * tolerance)

    def _replay(self, regime: str, rolls: Mapping[str, float]) -> Case:
        dice = Dice.replaying(rolls)
        return Case(regime, self._subject.draw(regime, dice), dice.rolls)

    def _retry(self, sample: Sample, case: Case, floor: float) -> Sample | None:
        """The new case's sample, if it fails in the same way."""
        found = self._judge(sample, case)
        alike = found and ending(found) == ending(sample)
        return found if found and alike and (found.score or 0) >= floor else None

    def _judge(self, sample: Sample, case: Case) -> Sample | None:
        if self._caller is None or self._caller.always_hangs or not self._fatal_tries:
            return None
        for found in judge(self._subject, self._caller, case, self._subject.laws([sample.law])):
            self._fatal_tries -= found.outcome.fatal
            return found
        return None


def _between(first: Inputs, second: Inputs) -> Iterator[Inputs]:
    """Points on the way from one case to another, evenly in the exponent where that can be."""

    def mixed(a: Any, b: Any, share: float) -> Any:
        if isinstance(a, tuple):
            return tuple(mixed(x, y, share) for x, y in zip(a, b, strict=False))
        if not isinstance(a, float) or a == b:
            return a
        return a * (b / a) ** share if a * b > 0 else a + (b - a) * share

    for share in (0.5, 0.25, 0.75, 0.1, 0.9):
        yield {name: mixed(first[name], second[name], share) for name in first}


def _roundings(name: str, inputs: Inputs) -> Iterator[dict[str, Any]]:
    for digits in (1, 2, 3, 5, 8, 12):
        yield map_numbers({name: inputs[name]}, lambda x, n=digits: float(f"{x:.{n}g}"))  # type: ignore[misc]
