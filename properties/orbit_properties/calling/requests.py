"""What can be asked where the subject runs, besides one call.

All go through the kind's own ``invoke``, with a stand-in for its function, so no kind need know.
"""

import contextlib
import copy
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from orbit_properties.core.caller import Request
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.precision import flatten

_UNMISTAKABLE = 13  # No row's answer has an axis this long.
_BY_ROW = "a list of rows"


class Batch(Request):
    """The arguments of many calls, to be made as one. The reply has an answer for each."""

    def answer(self, subject: Checkable, memory: dict[str, Any]) -> list[Any]:
        stand_in, count = copy.copy(subject), len(self)
        rows = [_as_given(stand_in, arguments) for arguments in self]
        # With 2, 3 or 6 rows, a shape does not say which axis is theirs. A longer batch does.
        key = f"layouts with {len(self[0])} arguments"
        if count < _UNMISTAKABLE and key not in memory:
            memory[key] = None
            with contextlib.suppress(Exception):
                longer = subject.fn(*_stacked((rows * _UNMISTAKABLE)[:_UNMISTAKABLE]))
                memory[key] = [*_layouts(longer, _UNMISTAKABLE)]
        whole, usual = subject.fn(*_stacked(rows)), memory.get(key)
        for layout in _layouts(whole, count):
            if usual is None or layout in usual:
                parts = _split(whole, layout)
                return [_as_read(stand_in, *pair) for pair in zip(self, parts, strict=True)]
        raise NoAnswer(Outcome.RAISED, "its answer has no row for each", "shape")

    @property
    def patience(self) -> float:
        return min(2 + len(self) / 256, 8)


class Held(Request):
    """One call, whose answer is kept as the very object that the code returned."""

    def answer(self, subject: Checkable, memory: dict[str, Any]) -> Any:
        def keeping(*given: Any) -> Any:
            returned = subject.fn(*given)
            memory.setdefault("held", []).append((self, returned, _contents(returned)))
            return returned

        stand_in = copy.copy(subject)
        stand_in.fn = keeping
        return stand_in.invoke(*self)


class Reread(Request):
    """The arguments and the new reading of each held answer that has changed. All are let go."""

    def answer(self, subject: Checkable, memory: dict[str, Any]) -> list[tuple[Any, Any]]:
        changed = []
        for arguments, returned, before in memory.pop("held", ()):
            if _contents(returned) != before:
                with contextlib.suppress(NoAnswer):
                    now = _as_read(copy.copy(subject), arguments, returned)
                    changed.append((tuple(arguments), now))
        return changed


class _Given(Exception):
    """Carries out the arguments that the function was about to get."""


def _as_given(stand_in: Checkable, arguments: tuple[Any, ...]) -> Any:
    def intercept(*given: Any) -> None:
        raise _Given(*given)

    stand_in.fn = intercept
    try:
        return stand_in.invoke(*arguments)
    except _Given as given:
        return given.args


def _as_read(stand_in: Checkable, arguments: tuple[Any, ...], returned: Any) -> Any:
    stand_in.fn = lambda *given: returned
    return stand_in.invoke(*arguments)


def _stacked(rows: Sequence[Any]) -> Any:
    """Arrays are joined along their leading axis. Anything else is the same in every row."""
    if isinstance(rows[0], np.ndarray):
        return np.concatenate(rows)
    if isinstance(rows[0], tuple):
        make: Callable[..., Any] = getattr(rows[0], "_make", tuple)
        return make(map(_stacked, zip(*rows, strict=True)))
    return rows[0]


def _layouts(whole: Any, count: int) -> Iterator[Any]:
    """Where the rows could be: along an axis, in each part of a sequence, or its very items."""
    if isinstance(whole, tuple | list):
        yield from product(*(_layouts(part, count) for part in whole))
        if len(whole) == count:
            yield _BY_ROW
    elif hasattr(whole, "__array__"):
        yield from (axis for axis, size in enumerate(np.shape(whole)) if size == count)


def _split(whole: Any, layout: Any) -> list[Any]:
    if isinstance(layout, tuple):
        return [*zip(*map(_split, whole, layout), strict=True)]
    return [
        [row] for row in (whole if layout == _BY_ROW else np.moveaxis(np.asarray(whole), layout, 0))
    ]


def _contents(returned: Any) -> str:
    try:
        return repr([float(number) for number in flatten(returned)])
    except (TypeError, OverflowError):
        return ""
