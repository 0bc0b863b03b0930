"""Many cases and their verdicts, as arrays. A ``Sample`` is made only when one is wanted."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from orbit_properties.core.cases import Case, Inputs
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.sample import Sample

OUTCOMES = tuple(Outcome)
CODES = {outcome: code for code, outcome in enumerate(OUTCOMES)}
NOT_JUDGED = -1
FAILS = np.array([*(outcome.failed for outcome in OUTCOMES), False])  # By code.
STORED, SEARCHED = -1, 2**62 - 1  # The places of cases that are not in a regime's drawn sequence.


@dataclass(frozen=True)
class Cases:
    """Cases by row. ``places`` count from 0 in each regime; ``columns`` has the row last."""

    regimes: Any
    places: Any
    case: Callable[[int], Case]
    columns: Callable[[], Inputs]

    def __len__(self) -> int:
        return len(self.places)

    @classmethod
    def listed(cls, cases: Sequence[Case], places: Iterable[int] | None = None) -> "Cases":
        return cls(
            np.array([case.regime for case in cases]),
            np.full(len(cases), STORED) if places is None else np.array([*places], dtype=np.int64),
            cases.__getitem__,
            lambda: {
                name: np.array([case.inputs[name] for case in cases], dtype=float).T
                for name in cases[0].inputs
            },
        )

    @classmethod
    def joined(cls, parts: Sequence["Cases"]) -> "Cases":
        parts = [part for part in parts if len(part)] or parts
        starts = np.cumsum([0, *map(len, parts)]).tolist()
        owners = np.repeat(range(len(parts)), [*map(len, parts)])

        def columns() -> Inputs:
            each = [part.columns() for part in parts]
            return {name: np.concatenate([x[name] for x in each], axis=-1) for name in each[0]}

        return cls(
            np.concatenate([part.regimes for part in parts]),
            np.concatenate([part.places for part in parts]),
            lambda row: parts[owners[row]].case(row - starts[owners[row]]),
            columns,
        )


@dataclass
class Sheet:
    """Arrays by law and then by row. ``details`` holds what does not fit in them."""

    cases: Cases
    laws: tuple[str, ...]
    all_digits: float
    details: dict[tuple[int, int], Sample | NoAnswer] = field(default_factory=dict)
    calls: Callable[[int], dict[str, Any]] = lambda row: {}
    columns: Inputs | None = None  # The inputs, if they were judged as arrays.
    cost: float = 0.0  # Seconds that the subject took, if it was called for blocks.
    interrupted: bool = False

    def __post_init__(self) -> None:
        shape = len(self.laws), len(self.cases)
        self.outcome = np.full(shape, NOT_JUDGED, dtype=np.int8)
        self.score, self.digits_left = np.full(shape, np.nan), np.zeros(shape)

    def enter(self, row: int, samples: Iterable[Sample]) -> None:
        for sample in samples:
            at = self.laws.index(sample.law), row
            self.details[at], self.outcome[at] = sample, CODES[sample.outcome]
            self.score[at] = math.nan if sample.score is None else sample.score
            self.digits_left[at] = sample.digits_left

    def digits_lost(self) -> Any:
        return np.minimum(np.log10(np.maximum(self.score, 1)), self.all_digits)

    def samples(self, row: int) -> Iterator[Sample]:
        """A failure from a block lacks its words, until the scalar oracle has confirmed it."""
        case, codes = self.cases.case(row), self.outcome[:, row].tolist()
        if any(OUTCOMES[code].failed for code in codes if code >= 0) and (calls := self.calls(row)):
            case = replace(case, calls=calls)
        scores, left = self.score[:, row].tolist(), self.digits_left[:, row].tolist()
        for k, code in enumerate(codes):
            if code == NOT_JUDGED:
                continue
            detail, score = self.details.get((k, row)), scores[k]
            if isinstance(detail, Sample):
                yield replace(detail, case=case) if detail.case is not case else detail
            elif math.isnan(score):
                yield Sample(self.laws[k], case, OUTCOMES[code])
            else:
                lost = min(math.log10(max(score, 1)), self.all_digits)
                cause = detail.cause if detail else ""
                said: Any = {"cause": cause, "digits_left": left[k]}
                yield Sample(self.laws[k], case, OUTCOMES[code], score, lost, **said)


def by_row(column: Any) -> Any:
    """Floats, or a tuple of them for each row."""
    return column.tolist() if column.ndim == 1 else zip(*column.tolist(), strict=True)
