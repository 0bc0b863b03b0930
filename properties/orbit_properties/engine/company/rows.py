"""Cases as the rows of a batch or of a sequence, and the verdicts on their answers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case, Inputs
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.company import Column
from orbit_properties.core.dice import Dice
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome, SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.engine.judging import judge

Calls: TypeAlias = list[tuple[tuple[Any, ...], Any]]  # Arguments, with an answer or a NoAnswer.

_CLEARLY = 4  # Rounding alone may carry a score over the tolerance, but does not multiply it so.


class Lapse(NamedTuple):
    """One of these rows, at ``place``, is right alone and fails in their company."""

    rows: list[Case]
    place: int
    sample: Sample

    def in_columns(self) -> Sample:
        """The verdict, with the inputs that the law takes."""
        which = f"{self.sample.quantity} of row {self.place + 1} of {len(self.rows)}"
        return replace(
            self.sample, case=Case(self.sample.regime, columns_of(self.rows)), quantity=which
        )


class _Relay(Caller):
    """Notes the calls that a law makes. With no live caller, it answers from its notes."""

    def __init__(self, calls: Calls, live: Caller | None) -> None:
        self._calls, self._live = calls, live

    def send(self, arguments: tuple[Any, ...]) -> Any:
        if self._live:
            self._calls.append((arguments, answer_of(self._live, arguments)))
        for asked, answer in reversed(self._calls):
            if asked == arguments and isinstance(answer, NoAnswer):
                raise NoAnswer(*answer.args)
            if asked == arguments:
                return answer
        raise NotApplicable


class Examiner:
    """Puts rows to one law. The oracle is not asked twice about the same answer."""

    def __init__(self, subject: Checkable, law: Law) -> None:
        self.subject, self.law = subject, law
        self.first_calls: dict[str, Calls] = {}
        self._verdicts: dict[str, Sample | None] = {}

    def ask(self, caller: Caller, row: Case) -> Sample | None:
        if (calls := self.first_calls.get(key(row))) is not None:
            return self.verdict(row, [(asked, answer_of(caller, asked)) for asked, _ in calls])
        self.first_calls[key(row)] = calls = []
        sample = self._judge(row, _Relay(calls, caller))
        return self._verdicts.setdefault(_answered(row, calls), sample)

    def verdict(self, row: Case, calls: Calls) -> Sample | None:
        if (answered := _answered(row, calls)) not in self._verdicts:
            self._verdicts[answered] = self._judge(row, _Relay(calls, None))
        return self._verdicts[answered]

    def _judge(self, row: Case, caller: Caller) -> Sample | None:
        try:
            return next(
                iter(judge(self.subject, caller, replace(row, calls=None), [self.law])), None
            )
        except oo.OracleError:  # A changed input may have left the formula's domain.
            return None


def answer_of(caller: Caller, arguments: tuple[Any, ...]) -> Any:
    try:
        return caller.call(arguments)
    except NoAnswer as error:
        return NoAnswer(error.outcome, error.detail, error.cause)


def key(row: Case) -> str:
    return repr(row.inputs)


def _answered(row: Case, calls: Calls) -> str:
    return repr((row.regime, row.inputs, [answer for _, answer in calls]))


def is_answered(sample: Sample | None) -> bool:
    """Whether the code gave an answer, and nothing is wrong with it."""
    return sample is not None and sample.outcome in (Outcome.RIGHT, Outcome.UNINFORMATIVE)


def has_failed(sample: Sample | None) -> bool:
    return sample is not None and sample.outcome.failed


def is_worse(sample: Sample | None, alone: Sample | None) -> bool:
    """Whether company turned a pass into a failure, by more than its last bits."""
    if not (sample and alone and sample.outcome.failed and is_answered(alone)):
        return False
    return (sample.score or 0) > _CLEARLY * (alone.score or 0)


def columns_of(rows: Sequence[Case]) -> Inputs:
    return {name: Column(row.inputs[name] for row in rows) for name in rows[0].inputs}


def are_columns(subject: Checkable, inputs: Mapping[str, Any]) -> bool:
    """Whether these are the inputs of several rows."""
    model = subject.draw(subject.regimes[0], Dice.replaying({}))
    return any(_depth(inputs.get(name)) > _depth(like) for name, like in model.items())


def rows_of(subject: Checkable, columns: Mapping[str, Any], regime: str) -> list[Case]:
    """An input that is given as for one case is the same in every row."""
    own = {name: x for name, x in columns.items() if are_columns(subject, {name: x})}
    if len(lengths := set(map(len, own.values()))) > 1 or 0 in lengths:
        raise SetupError(f"the columns must have one length, and not be empty: {sorted(lengths)}")
    return [
        Case(regime, subject.accept({**columns, **{name: x[k] for name, x in own.items()}}))
        for k in range(max(lengths, default=1))
    ]


def _depth(value: Any) -> int:
    if not (isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim)):
        return 0
    return 1 + (_depth(value[0]) if len(value) else 0)
