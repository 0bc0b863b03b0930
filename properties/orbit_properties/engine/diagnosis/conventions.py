"""Whether a code that fails everywhere is right, but speaks another convention."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import Outcome
from orbit_properties.engine.judging import judge

_CASES = 6


class _Convention(NamedTuple):
    words: str
    arguments: Callable[[Any], Any] = lambda arguments: arguments
    answer: Callable[[Any], Any] = lambda answer: answer


class _Translating(Caller):
    def __init__(self, caller: Caller, convention: _Convention) -> None:
        self._caller, self._convention = caller, convention

    def send(self, arguments: tuple[Any, ...]) -> Any:
        answer = self._caller.call(self._convention.arguments(arguments))
        return None if answer is None else self._convention.answer(answer)


def other_convention(subject: Checkable, caller: Caller, failing: Sequence[Case]) -> str:
    """Words for a translation that makes these ordinary cases pass, if there is one."""
    cases = [replace(case, calls=None) for case in failing[:: len(failing) // _CASES + 1]]
    law = subject.laws()[:1]
    for convention in _conventions(subject, caller, cases[0]) if len(cases) > 2 else ():
        for case in cases:
            try:
                found = judge(subject, _Translating(caller, convention), case, law)
            except oo.OracleError:
                break
            if found and found[0].outcome.fatal:
                return ""  # Not worth another timeout.
            if not found or found[0].outcome is not Outcome.RIGHT:
                break
        else:
            return convention.words
    return ""


def _conventions(subject: Checkable, caller: Caller, case: Case) -> Iterator[_Convention]:
    trial = subject.trial(case.inputs, caller)
    if trial.parameters[: len(case.inputs)] != tuple(case.inputs):
        return
    names, values = list(case.inputs), list(case.inputs.values())
    for i, j in combinations(range(len(names)), 2):
        if type(values[i]) is type(values[j]):
            words = f"it takes {names[j]} where {names[i]} should be: swap those arguments"
            yield _Convention(words, partial(_swapped, i, j))
    if isinstance(right := trial.right_answer(), tuple) and len(right) == 2:
        yield _Convention("it returns its two results in the other order", answer=lambda x: x[::-1])
    for name in trial.angles:
        in_degrees = partial(_in_degrees, names.index(name))
        yield _Convention("it works in degrees, not radians", in_degrees, math.radians)
        yield _Convention(f"it takes {name} in degrees, not radians", in_degrees)
        yield _Convention("it answers in degrees, not radians", answer=math.radians)


def _swapped(i: int, j: int, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(arguments[{i: j, j: i}.get(k, k)] for k in range(len(arguments)))


def _in_degrees(place: int, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(math.degrees(x) if k == place else x for k, x in enumerate(arguments))
