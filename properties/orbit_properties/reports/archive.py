"""Scores that only a baseline would want. They wait on disk, so that memory stays flat."""

import contextlib
import math
import os
import pickle
import tempfile
import weakref
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from orbit_properties.core.cases import Case, Inputs
from orbit_properties.core.sample import Sample
from orbit_properties.core.sheet import NOT_JUDGED, OUTCOMES, Sheet, by_row

_MOST_BYTES = 1 << 28  # More than this could not be written as a baseline in any case.


class Scores(NamedTuple):
    """Some cases of one regime: their inputs as columns or by row, and their verdicts by law."""

    regime: str
    inputs: Inputs | list[Inputs]
    laws: tuple[str, ...]
    outcome: Any
    score: Any
    digits_left: Any

    @classmethod
    def of(cls, sheet: Sheet, regime: str, rows: Any) -> "Scores":
        inputs: Inputs | list[Inputs]
        if sheet.columns:
            inputs = {name: column[..., rows] for name, column in sheet.columns.items()}
        else:
            inputs = [sheet.cases.case(row).inputs for row in rows.tolist()]
        verdicts = (x[:, rows] for x in (sheet.outcome, sheet.score, sheet.digits_left))
        return cls(regime, inputs, sheet.laws, *verdicts)

    def samples(self) -> Iterator[Sample]:
        inputs = self.inputs
        if isinstance(inputs, dict):
            rows = zip(*map(by_row, inputs.values()), strict=True)
            inputs = [dict(zip(inputs, row, strict=True)) for row in rows]
        verdicts = (x.T.tolist() for x in (self.outcome, self.score, self.digits_left))
        for own, *by_law in zip(inputs, *verdicts, strict=True):
            case = Case(self.regime, own)
            for law, code, score, left in zip(self.laws, *by_law, strict=True):
                if code != NOT_JUDGED and math.isnan(score):
                    yield Sample(law, case, OUTCOMES[code])
                elif code != NOT_JUDGED:
                    lost = math.log10(max(score, 1))
                    yield Sample(law, case, OUTCOMES[code], score, lost, digits_left=left)


class Archive:
    def __init__(self, content: bytes = b"") -> None:
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(1 << 22)  # noqa: SIM115
        self._file.write(content)
        weakref.finalize(self, self._file.close)

    def add(self, scores: Scores) -> None:
        if self._file.seek(0, os.SEEK_END) < _MOST_BYTES:
            pickle.dump(scores, self._file)

    def samples(self) -> Iterator[Sample]:
        self._file.seek(0)
        with contextlib.suppress(EOFError):
            while True:
                yield from pickle.load(self._file).samples()

    def __reduce__(self) -> tuple[Any, ...]:
        self._file.seek(0)
        return Archive, (self._file.read(),)
