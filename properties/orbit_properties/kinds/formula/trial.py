"""A formula's trial: each quantity that it returns, against the catalog entry's."""

from collections.abc import Iterator
from enum import Enum
from typing import Any

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Measure, Trial
from orbit_properties.kinds.formula.conditioning import Reference
from orbit_properties.kinds.formula.entries import CLASSES


class Absent(Enum):
    """What stands for a quantity that does not exist, such as the apoapsis of a hyperbola."""

    NONE, NAN, INFINITY, MINUS_INFINITY = "None", "nan", "inf", "-inf"


class FormulaTrial(Trial):
    """``reference`` is the truth. The subject's answer is a flat tuple of its leaves."""

    def __init__(self, terms: Terms, inputs: Inputs, caller: Caller) -> None:
        super().__init__(terms, inputs, caller)
        entry = oo.catalog.get(self.claims["entry"])
        self._arguments = [inputs[name] for name in entry.arguments]
        self.reference = Reference(entry, inputs, self.precision, self.tolerance)

    def errors(self) -> list[Measure]:
        try:
            return list(self._compare(self.call(*self._arguments)))
        except NoAnswer as error:
            has_no_number = error.outcome in (Outcome.RAISED, Outcome.NOT_FINITE)
            if has_no_number and self.reference.is_at_edge:
                raise NoAnswer(Outcome.UNINFORMATIVE) from None
            self.own_failure = error
            raise

    def right_answer(self) -> Any:
        return _unwrapped(self.reference.answer.leaves)

    def digits_left(self, measure: Measure, compares_answers: bool = False) -> float:
        """A pass vouches only for the digits of the answer, even where it is judged through 0."""
        if measure.scale == self.math.inf and (self.score(measure) or 0) <= self.tolerance:
            right = measure.expected
            size = self.reference.norm(right if isinstance(right, tuple) else [right])
            measure = measure._replace(scale=size)
        return max(super().digits_left(measure, compares_answers), 0.0)

    def show(self, value: Any) -> str:
        if isinstance(value, Absent):
            return str(value.value)
        return "None" if value is None else super().show(value)

    def _compare(self, leaves: tuple[Any, ...]) -> Iterator[Measure]:
        reference, answer = self.reference, self.reference.answer
        counts = len(leaves), len(answer.leaves)
        if answer.is_list:
            if counts[0] != counts[1] and not reference.count_is_certain:
                raise NoAnswer(Outcome.UNINFORMATIVE)
            if counts[0] != counts[1] or not leaves:
                yield Measure("answer", leaves, answer.leaves, counts[0] != counts[1])
                return
        elif counts[0] != counts[1]:
            detail = f"returned {counts[0]} values, not {counts[1]}: {self.show(leaves):.200}"
            raise NoAnswer(Outcome.RAISED, detail, "shape")
        parts = {name: tuple(leaves[k] for k in at) for name, at in answer.places.items()}
        unlike = [name for name, got in parts.items() if not _is_like(got, answer[name])]
        for name in unlike:
            got = _unwrapped(parts[name])
            if self._is_excused(name, got):
                continue
            if answer.is_numeric(name) and any(isinstance(x, Absent) for x in parts[name]):
                raise NoAnswer(Outcome.NOT_FINITE, self.show(_unwrapped(leaves)))
            yield Measure(name, got, _unwrapped(answer[name]), 1)
        if any(isinstance(answer[name][0], int) for name in unlike):
            return  # The numbers belong to another count, as the miss after other revolutions does.
        numeric = [name for name in parts if answer.is_numeric(name)]
        if not numeric and not unlike:
            yield Measure("answer", leaves, answer.leaves, 0)
        for name in (name for name in numeric if name not in unlike):
            shown = name, _unwrapped(parts[name]), _unwrapped(answer[name])
            error = reference.norm(reference.differences(name, parts[name]))
            yield Measure(*shown, error, *reference.allowance(name))

    def _is_excused(self, name: str, got: Any) -> bool:
        """Whether inputs within the tolerance could give this, and not the exact class."""
        reference = self.reference
        expected = reference.answer[name][0]
        if isinstance(expected, str):
            return reference.could_be(name, _as_word(got, expected))
        if isinstance(expected, oo.Value) and len(reference.answer.places) == 1:
            return False  # Such an entry always has a number to give.
        return not reference.is_informative(name)


def _is_like(got: tuple[Any, ...], expected: tuple[Any, ...]) -> bool:
    if isinstance(expected[0], oo.Value):
        return not any(isinstance(x, Absent | str) for x in got)
    if isinstance(expected[0], str):
        return _as_word(got[0], expected[0]) == expected[0]
    return isinstance(got[0], Absent) if expected[0] is None else got == expected


def _as_word(got: Any, expected: str) -> str:
    """A class, which may have been given by its place in the list."""
    words = next((words for words in CLASSES if expected in words), ())
    return str(dict(enumerate(words)).get(got, got))


def _unwrapped(leaves: tuple[Any, ...]) -> Any:
    return leaves[0] if len(leaves) == 1 else leaves
