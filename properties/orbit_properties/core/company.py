"""The laws of company: what is right alone stays right beside other rows, and after other calls.

Each takes a column for every input, and holds every row to the oracle.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from orbit_properties.core.law import law
from orbit_properties.core.trial import Measure, Trial

_SHORTEST_RUN = 5


@law()
def neighbours_do_not_matter(trial: Trial) -> Iterable[Measure]:
    """A row that is right alone is right in any batch."""
    return trial.errors()


@law()
def earlier_calls_do_not_matter(trial: Trial) -> Iterable[Measure]:
    """A call that is right alone is right after any others, and its answer stays as it was."""
    return trial.errors()


COMPANY = {law.name: law for law in (neighbours_do_not_matter, earlier_calls_do_not_matter)}


class Column(tuple[Any, ...]):
    """One input of every row. Its ``repr`` is Python that spells a long run only once."""

    def __repr__(self) -> str:
        terms: list[str] = []
        plain: list[Any] = []
        for _, equal in groupby(self, repr):
            if len(run := tuple(equal)) < _SHORTEST_RUN:
                plain += run
                continue
            terms += [repr(tuple(plain))] * bool(plain) + [f"{run[:1]!r} * {len(run)}"]
            plain = []
        return " + ".join(terms + [repr(tuple(plain))] * bool(plain or not terms))
