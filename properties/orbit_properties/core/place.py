"""Where a case goes on the map of digits lost. The axes stretch round the special values."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from orbit_properties.core.cases import Inputs

_END = 18  # Decades on either side of the middle of an axis.
_BELOW_1 = {-_END: "0", -12: "1e-12", -6: "1e-6", 0: "0.5", 6: "1-1e-6", 12: "1-1e-12", _END: "1"}
_ABOVE_1 = {-_END: "1", -12: "1+1e-12", -6: "1+1e-6", 0: "2", 6: "1e6", 12: "1e12"}
_DECADES = {-_END: "0", -12: "1e-12", -6: "1e-6", 0: "1", 6: "1e6", 12: "1e12"}


class Place(NamedTuple):
    """A point, and the panel that it belongs in."""

    x: float
    y: float
    title: str
    x_label: str
    y_label: str
    x_ticks: Mapping[int, str] | None = None
    y_ticks: Mapping[int, str] | None = None


def by_sizes(inputs: Inputs) -> Place | None:
    """By the sizes of the first two inputs."""
    sizes = [
        (f"log10 |{name}|", decade(math.hypot(*x) if isinstance(x, tuple) else x, 330))
        for name, x in inputs.items()
        if all(isinstance(part, float) for part in (x if isinstance(x, tuple) else [x]))
    ]
    if not sizes:
        return None
    (x_label, x), (y_label, y) = [*sizes, ("", 0.0)][:2]
    return Place(x, y, "", x_label, y_label)


def by_eccentricity(
    e: Any, y: float, y_label: str, y_ticks: Mapping[int, str] | None = _DECADES
) -> Place:
    if e < 1:
        return Place(decade(e / (1 - e)), y, "e < 1", "eccentricity", y_label, _BELOW_1, y_ticks)
    return Place(decade(e - 1), y, "e ≥ 1", "eccentricity", y_label, _ABOVE_1, y_ticks)


def decade(x: Any, end: int = _END) -> float:
    return max(-end, min(end, math.log10(size))) if (size := abs(float(x))) else -_END
