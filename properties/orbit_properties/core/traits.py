"""The quantities in which a report says where a fault lives."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from orbit_properties.core.cases import Inputs


class Trait(NamedTuple):
    """A number or a truth for each case. A number is NaN where it has no meaning.

    A truth reads as its ``name``, or as its ``opposite``. An error may grow without bound as a
    ``singular`` number nears 0 or infinity.
    """

    name: str
    values: Any
    opposite: str = ""
    unit: str = ""
    singular: bool = False


def column(cases: Sequence[Inputs], name: str) -> Any:
    """One input of every case, with the case last."""
    return np.array([case[name] for case in cases], dtype=float).T


def plain_traits(cases: Sequence[Inputs]) -> Iterator[Trait]:
    """What can be said of any inputs: words, signs, zeros and sizes."""
    for name in cases[0]:
        given: list[Any] = [case.get(name) for case in cases]
        if len({isinstance(x, tuple) + 2 * isinstance(x, str) for x in given}) > 1 or None in given:
            continue
        if isinstance(given[0], bool):
            yield Trait(name, np.array(given), f"not {name}")
        elif isinstance(given[0], str):
            families = np.array([word.partition(":")[0] for word in given])
            for family in np.unique(families):
                yield Trait(f"{name} is {family}", families == family, f"{name} is not {family}")
        elif not isinstance(given[0], tuple):
            values = column(cases, name)
            yield Trait(f"{name} < 0", values < 0, f"{name} >= 0")
            yield Trait(f"{name} = 0", values == 0, f"{name} is not 0")
            yield Trait(name, values, singular=True)
            if (values < 0).any():
                yield Trait(f"|{name}|", np.abs(values), singular=True)
        elif len(set(map(len, given))) > 1:
            yield Trait(f"the length of {name}", np.array([*map(len, given)], dtype=float))
        elif (values := column(cases, name)).ndim == 2:
            yield Trait(f"|{name}|", np.array([math.hypot(*row) for row in values.T.tolist()]))
            for axis, part in zip("xyz", values if len(values) == 3 else (), strict=False):
                yield Trait(f"{name}_{axis} < 0", part < 0, f"{name}_{axis} >= 0")
                yield Trait(f"{name}_{axis} = 0", part == 0, f"{name}_{axis} is not 0")
