"""Making a counterexample simple, within a fixed number of tries."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from orbit_properties.running.callers import Caller
from orbit_properties.running.judging import Sample, judge
from orbit_properties.running.subject import Subject
from orbit_properties.strategies.cases import Case, Inputs, map_numbers
from orbit_properties.strategies.dice import Dice

_FATAL_TRIES = 3  # In a whole check: each costs a new worker, and a hang costs a timeout too.


class Shrinker:
    """Replays a case's recipe with simpler rolls, and then rounds its numbers."""

    def __init__(self, subject: Subject, caller: Caller | None) -> None:
        self._subject, self._caller = subject, caller
        self._fatal_tries = _FATAL_TRIES

    def in_regime(self, sample: Sample, regime: str) -> Sample | None:
        """The same failure from the same rolls in another regime, if it happens there."""
        if sample.case.rolls is None:
            return None
        return self._retry(sample, self._replay(regime, sample.case.rolls), 0)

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
        if self._caller is None or self._caller.always_hangs or not self._fatal_tries:
            return None
        for found in judge(self._subject, self._caller, case, self._subject.laws([sample.law])):
            self._fatal_tries -= found.outcome.fatal
            alike = (found.outcome, found.cause) == (sample.outcome, sample.cause)
            if alike and (found.score or 0) >= floor:
                return found
        return None


def _roundings(name: str, inputs: Inputs) -> Iterator[dict[str, Any]]:
    for digits in (1, 2, 3, 5, 8, 12):
        yield map_numbers({name: inputs[name]}, lambda x, n=digits: float(f"{x:.{n}g}"))  # type: ignore[misc]
