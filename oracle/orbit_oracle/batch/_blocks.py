"""Run the array passes in cache-sized blocks, and give what they leave to the scalar oracle."""

from collections.abc import Callable, Iterable, Sequence
from math import prod
from typing import NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import NDArray

from orbit_oracle.batch._ball import SMALLEST_NORMAL, Floats, U
from orbit_oracle.batch._inputs import subscript
from orbit_oracle.errors import OracleError, PrecisionError

# Long enough to hide the cost of a NumPy call, short enough for the temporaries to stay in cache.
BLOCK = 8192


class Job(NamedTuple):
    """One call, with its arguments checked."""

    shape: tuple[int, ...]
    columns: Sequence[Floats]  # each broadcasts to `shape`
    layout: tuple[int, int]  # of one element's answer: vectors, and components of each
    passes: Sequence[Callable[..., list[Floats]]]  # columns -> answers, NaN where undecided
    scalar: Callable[..., Iterable[SupportsFloat]]  # one element -> its answer

    def run(self) -> Floats:
        """The answers, of shape ``(vectors, *shape, components)``."""
        answers, undecided = self.run_passes()
        columns = [np.broadcast_to(column, self.shape) for column in self.columns]
        for position in undecided:
            index = np.unravel_index(position, self.shape)
            try:
                answer = self.scalar(*(float(column[index]) for column in columns))
                answers[:, position] = np.reshape([float(x) for x in answer], self.layout)
            except OracleError as error:
                if index:
                    error.args = (f"element {subscript(index)}: {error}",)
                raise
        vectors, components = self.layout
        return answers.reshape(vectors, *self.shape, components)

    def run_passes(self) -> tuple[Floats, NDArray[np.intp]]:
        """The answers with the elements in one row, and the positions that no pass decided."""
        _require_ieee_arithmetic()
        size, (vectors, components) = prod(self.shape), self.layout
        answers = np.empty((vectors, size, components))
        undecided = np.ones(size, dtype=bool)
        readers = [self._reader(column) for column in self.columns]

        def attempt(kernel: Callable[..., list[Floats]], rows: slice | NDArray[np.intp]) -> None:
            failed = np.zeros(1, dtype=bool)
            with np.errstate(all="ignore"):
                for i, answer in enumerate(kernel(*(read(rows) for read in readers))):
                    answers[i // components, rows, i % components] = answer
                    failed = failed | np.isnan(answer)
            undecided[rows] = failed

        for start in range(0, size, BLOCK):
            attempt(self.passes[0], slice(start, start + BLOCK))
        for kernel in self.passes[1:]:
            left = np.flatnonzero(undecided)
            for start in range(0, len(left), BLOCK):
                attempt(kernel, left[start : start + BLOCK])
        return answers, np.flatnonzero(undecided)

    def _reader(self, column: Floats) -> Callable[[slice | NDArray[np.intp]], Floats]:
        """Read rows of a column without ever expanding it to the full shape."""
        if column.size == 1:
            return lambda rows: column.reshape(1)
        spread = np.broadcast_to(column, self.shape)
        if spread.ndim == 1 or spread.flags.c_contiguous:
            return lambda rows: np.ascontiguousarray(spread.reshape(-1)[rows])
        return lambda rows: spread.flat[rows]


def _require_ieee_arithmetic() -> None:
    """A library built with -ffast-math can change the processor's mode for the whole process."""
    with np.errstate(all="ignore"):
        # The second sum is just past a tie, so it also fails where the x87 rounds twice.
        to_nearest = (np.ones(2) + np.array([U / 2, U + 2 * U * U])).tolist() == [1, 1 + 2 * U]
        gradual = np.array([SMALLEST_NORMAL]) / 4 * 4 == SMALLEST_NORMAL
    if not (to_nearest and gradual):
        raise PrecisionError(
            "the processor is set to flush subnormals to zero or not to round to nearest, once "
            "(a library built with -ffast-math can do this), so no float64 result can be proved"
        )
