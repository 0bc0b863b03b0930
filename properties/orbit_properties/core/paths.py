"""How code written for one case runs on a block of them.

Where an ``if`` holds for only some rows, the code goes on with those, and is run again for the
others. Arithmetic is done on every row, but only the rows of the current path count.
"""

from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

Rows: TypeAlias = Any  # An array with a boolean for each row.
T = TypeVar("T")

current: ContextVar["Paths | None"] = ContextVar("paths", default=None)


class NoRowsLeft(Exception):
    """Every row of this path has been set aside."""


class Paths:
    """``active`` are the rows of the current path, and ``undecided`` those left to mpmath."""

    def __init__(self, count: int) -> None:
        self.active: Rows = np.ones(count, dtype=bool)
        self.undecided: Rows = np.zeros(count, dtype=bool)
        self._waiting: list[Rows] = []

    def each(self, rows: Rows) -> Iterator[None]:
        """A turn of the loop for each path that its body takes."""
        outer, self._waiting = self._waiting, [rows]
        while self._waiting:
            self.active = self._waiting.pop() & ~self.undecided
            if self.active.any():
                yield
        self._waiting = outer

    def follow(self, condition: Rows) -> bool:
        taken, others = self.active & condition, self.active & ~condition
        if not taken.any():
            return False
        if others.any():
            self._waiting.append(others)
            self.active = taken
        return True

    def give_up(self, rows: Rows) -> None:
        """Leave these rows to the scalar path."""
        if rows.any():
            self.undecided |= self.active & rows
            self.leave(rows)

    def leave(self, rows: Rows) -> None:
        self.active = self.active & ~rows
        if not self.active.any():
            raise NoRowsLeft


def paths() -> Paths:
    found = current.get()
    assert found, "a block's numbers are compared only while it is being judged"
    return found


class shared(Generic[T]):
    """A ``cached_property`` whose function may branch. In a block, each path has its own value."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._name = compute, compute.__name__

    def __get__(self, owner: Any, kind: type | None = None) -> T:
        if owner is None:
            return self  # type: ignore[return-value]
        if (block := current.get()) is None:
            value: T = vars(owner).setdefault(self._name, self._compute(owner))
            return value
        known = vars(owner).setdefault(f"{self._name} by rows", [])
        for rows, value in known:
            if block.follow(rows):
                return value
        value = self._compute(owner)
        known.append((block.active, value))
        return value
