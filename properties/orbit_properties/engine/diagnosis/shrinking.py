"""Making a counterexample simple, without making it milder or turning it into another fault."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case, Inputs, map_numbers
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.dice import Dice
from orbit_properties.core.sample import Sample
from orbit_properties.engine.judging import judge

_FATAL_TRIES = 3  # In a whole check: each costs a new worker, and a hang costs a timeout too.
_SLACK = 1.0  # Digits that a simpler case may lose fewer of.


def ending(sample: Sample) -> tuple[str, ...]:
    return sample.outcome, sample.cause, sample.severity


class Shrinker:
    """Replays a case's recipe with simpler rolls, and then rounds its numbers."""

    def __init__(self, subject: Checkable, caller: Caller | None) -> None:
        self._subject, self._caller = subject, caller
        self._fatal_tries = _FATAL_TRIES

    def shrink(self, sample: Sample, belongs: Callable[[Case], bool]) -> Sample:
        first, tried = sample, {repr(sample.inputs)}

        def retry(case: Case) -> Sample | None:
            if case.inputs == sample.inputs and case.rolls is not None:
                return replace(sample, case=case)
            if repr(case.inputs) in tried or not belongs(case):
                return None
            tried.add(repr(case.inputs))
            found = self._judge(sample.law, case)
            is_alike = found and ending(found) == ending(first)
            is_as_bad = found and (found.digits_lost or 0) >= (first.digits_lost or 0) - _SLACK
            return found if is_alike and is_as_bad else None

        # Many rolls at once where that works, since each try is a call of the oracle.
        waiting = [sorted(sample.case.rolls or ())]
        while waiting:
            rolls = sample.case.rolls or {}
            if not (names := [name for name in waiting.pop() if rolls.get(name)]):
                continue
            kept = {name: roll for name, roll in rolls.items() if name not in names}
            if simpler := retry(self._replay(sample.regime, kept)):
                sample = simpler
            elif len(names) > 1:
                waiting += [names[: len(names) // 2], names[len(names) // 2 :]]
        for name in sample.inputs:
            for value in _roundings(name, sample.inputs):
                inputs = self._subject.cast({**sample.inputs, **value})
                if inputs == sample.inputs:
                    break
                if simpler := retry(Case(sample.regime, inputs)):
                    sample = simpler
                    break
        return sample

    def _replay(self, regime: str, rolls: Mapping[str, float]) -> Case:
        dice = Dice.replaying(rolls)
        return Case(regime, self._subject.draw(regime, dice), dice.rolls)

    def _judge(self, law: str, case: Case) -> Sample | None:
        if self._caller is None or self._caller.always_hangs or not self._fatal_tries:
            return None
        for found in judge(self._subject, self._caller, case, self._subject.laws([law])):
            self._fatal_tries -= found.outcome.fatal
            return found
        return None


def _roundings(name: str, inputs: Inputs) -> Iterator[dict[str, Any]]:
    for digits in (1, 2, 3, 5, 8, 12):
        yield map_numbers({name: inputs[name]}, lambda x, n=digits: float(f"{x:.{n}g}"))  # type: ignore[misc]
