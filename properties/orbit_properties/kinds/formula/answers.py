"""An entry's exact answer, taken apart into named quantities."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import orbit_oracle as oo
from orbit_oracle._for_suite import ExponentLimit, domains_of
from orbit_properties.core.cases import Inputs


@dataclass(frozen=True)
class Answer:
    """``leaves`` are its Values, words, booleans, counts and Nones, in reading order.

    ``places`` says which leaves make up each quantity: one, or all those of a vector or of a block
    of a matrix, which share a unit. A list, as of circular radii, may be of any length.
    """

    leaves: tuple[Any, ...]
    places: dict[str, tuple[int, ...]]
    is_list: bool = False

    def __getitem__(self, quantity: str) -> tuple[Any, ...]:
        return tuple(self.leaves[place] for place in self.places[quantity])

    def is_numeric(self, quantity: str) -> bool:
        return isinstance(self[quantity][0], oo.Value)

    def fits(self, decimals: int) -> bool:
        """Whether each number is well inside the range of a format with this many digits."""
        least, most = (1e-290, 1e290) if decimals > 10 else (1e-30, 1e30)
        return all(
            least < max(abs(float(x)) for x in self[name]) < most
            for name in self.places
            if self.is_numeric(name) and any(self[name])
        )


def solve(entry: oo.catalog.Entry, inputs: Inputs, digits: int) -> Answer | None:
    """None where there is no answer, or none within the oracle's range of exponents."""
    try:
        result = entry.function(*(inputs[name] for name in entry.arguments), digits=digits)
    except (oo.DomainError, oo.Collision, ExponentLimit):
        return None
    has_vectors = any(
        domain.shape in ("vector", "elements") for domain in domains_of(entry).values()
    )
    if type(result) is tuple and not has_vectors:
        places: dict[str, tuple[int, ...]] = {f"value{k}": (k,) for k in range(len(result))}
        return Answer(result, places, is_list=True)
    leaves: list[Any] = []
    places = dict(_take_apart(result, "", leaves))
    return Answer(tuple(leaves), places)


def _take_apart(result: Any, name: str, leaves: list[Any]) -> Iterator[tuple[str, tuple[int, ...]]]:
    first = len(leaves)
    if hasattr(result, "_asdict"):
        for field, part in result._asdict().items():
            yield from _take_apart(part, f"{name}_{field}" if name else field, leaves)
    elif name and isinstance(result, tuple) and isinstance(result[0], tuple):
        leaves += itertools.chain(*result)  # A row for each body, all in one unit.
        yield name, tuple(range(first, len(leaves)))
    elif isinstance(result, tuple) and isinstance(result[0], tuple):
        leaves += itertools.chain(*result)
        side = len(result)
        halves = {"r": range(side // 2), "v": range(side // 2, side)}
        for (top, rows), (bottom, columns) in itertools.product(halves.items(), repeat=2):
            yield f"d{top}_d{bottom}0", tuple(first + side * i + j for i in rows for j in columns)
    else:
        leaves += result if isinstance(result, tuple) else [result]
        yield name or "value", tuple(range(first, len(leaves)))
