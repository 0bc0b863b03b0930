"""Calling a subject for the rows of a block, as a trial would for one case."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from orbit_properties.core.caller import Caller
from orbit_properties.core.doubles import Doubles, Given, floats
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.paths import Rows, paths
from orbit_properties.core.sheet import by_row

_NOT_FINITE = NoAnswer(Outcome.NOT_FINITE)


class NoAnswers(Exception):
    """No row of this path was answered. It holds a ``NoAnswer`` for each row."""


@dataclass
class Line:
    """The live subject, and what has happened to it during one sheet."""

    caller: Caller
    gives_up: bool  # Whether to stop at a subject that only ever hangs.
    stopped: set[str] = field(default_factory=set)  # Regimes in which it hung or crashed.
    seconds: float = 0.0
    has_answered: bool = False
    interrupted: bool = False

    def for_regime(self, regime: str) -> Caller | None:
        is_hopeless = self.gives_up and self.caller.always_hangs and not self.has_answered
        return None if self.interrupted or is_hopeless or regime in self.stopped else self.caller


class _Call:
    """One call that the laws make, in every row that has come to it."""

    def __init__(self, count: int) -> None:
        self.asked: Rows = np.zeros(count, dtype=bool)
        self.answered: Rows = np.zeros(count, dtype=bool)
        self.arguments: dict[int, tuple[Any, ...]] = {}
        self.answers: dict[int, Any] = {}
        self.values: Any = None

    def enter(self, rows: list[int], answers: list[Any]) -> None:
        self.asked[rows] = True
        self.answers.update(zip(rows, answers, strict=True))
        if NoAnswer in set(map(type, answers)):
            rows = [row for row in rows if not isinstance(self.answers[row], NoAnswer)]
            answers = [self.answers[row] for row in rows]
        if rows:
            values = _as_floats(answers)
            if self.values is None:
                self.values = np.ones((len(self.asked), *values.shape[1:]))
            self.values[rows] = values
            self.answered[rows] = np.isfinite(values).reshape(len(rows), -1).all(axis=1)


class BlockCaller(Caller):
    """Takes and gives ``Doubles``. Rows without an answer take a path of their own."""

    def __init__(self, line: Line, regimes: Any) -> None:
        self._line, self._regimes = line, regimes
        self._calls: dict[bytes, _Call] = {}

    def send(self, arguments: tuple[Any, ...]) -> Any:
        block, count = paths(), len(self._regimes)
        columns = [_spread(argument, count) for argument in arguments]
        table = np.vstack(columns)
        block.give_up(~np.isfinite(table).all(axis=0))
        call = self._calls.setdefault(table.tobytes(), _Call(count))
        self._ask(call, columns, block.active & ~call.asked)
        block.leave(~call.asked)
        if not block.follow(call.answered):
            errors = {row: call.answers[row] for row in np.flatnonzero(block.active).tolist()}
            raise NoAnswers(
                {k: x if type(x) is NoAnswer else _NOT_FINITE for k, x in errors.items()}
            )
        values = np.moveaxis(call.values, 0, -1).copy()
        block.give_up(is_extreme(values))
        return as_given(values)

    def answers_for(self, row: int) -> dict[str, Any]:
        calls = [call for call in self._calls.values() if call.asked[row]]
        return {repr(call.arguments[row]): call.answers[row] for call in calls}

    def _ask(self, call: _Call, columns: list[Any], wanted: Rows) -> None:
        line = self._line
        while wanted.any():
            for regime in np.unique(self._regimes[wanted]) if self._is_troubled() else ():
                if not line.for_regime(regime):
                    wanted = wanted & (self._regimes != regime)
            rows, answers = np.flatnonzero(wanted).tolist(), []
            arguments = list(zip(*(by_row(x[..., wanted]) for x in columns), strict=True))
            try:
                for some, seconds in line.caller.call_each(arguments):
                    answers += some
                    line.seconds += seconds
            except KeyboardInterrupt:
                line.interrupted = True  # What has been answered is still judged.
            call.arguments.update(zip(rows, arguments, strict=True))
            call.enter(rows[: len(answers)], answers)
            ends_badly = answers and type(answers[-1]) is NoAnswer and answers[-1].outcome.fatal
            if ends_badly:
                line.stopped.add(str(self._regimes[rows[len(answers) - 1]]))
            line.has_answered |= len(answers) > bool(ends_badly)
            wanted = wanted & ~call.asked

    def _is_troubled(self) -> bool:
        return bool(self._line.stopped) or self._line.interrupted


def is_extreme(values: Any) -> Rows:
    """Rows with a number whose powers could underflow or overflow."""
    size = np.abs(values).reshape(-1, values.shape[-1])
    return np.asarray(((size > 1e60) | ((size < 1e-60) & (size > 0))).any(axis=0))


def as_given(values: Any) -> Any:
    """An array, with the row last, as the nest of tuples that one case would be."""
    return tuple(map(as_given, values)) if values.ndim > 1 else Given(Doubles.of(values).ball)


def _spread(argument: Any, count: int) -> Any:
    if isinstance(argument, tuple):
        return np.array([_spread(part, count) for part in argument])
    return np.broadcast_to(floats(argument), count)


def _as_floats(answers: list[Any]) -> Any:
    try:
        return np.array(answers, dtype=float)
    except OverflowError:  # A whole number or a fraction: finite, and left to the scalar path.
        return np.clip(np.array(answers, dtype=object), -1e300, 1e300).astype(float)
