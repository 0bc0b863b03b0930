"""Where a case goes on the map of digits lost. The axes stretch round the special values."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import mpmath

from orbit_properties.laws.flight import Point
from orbit_properties.laws.vectors import Vector
from orbit_properties.strategies.cases import Inputs

_WIDE = mpmath.MPContext()
_WIDE.dps = 50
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


def place(inputs: Inputs) -> Place | None:
    """By eccentricity where the inputs give one, and otherwise by their first two sizes."""
    if set(inputs) in ({"M", "e"}, {"M"}):
        e = _WIDE.mpf(inputs.get("e", 1))
        return _by_eccentricity(e, _decade(inputs["M"]), "|M|", _DECADES)
    if set(inputs) - {"dt"} == {"r", "v", "mu"} and inputs["mu"] and any(inputs["r"]):
        r, v = (Vector(map(_WIDE.mpf, (*inputs[name], 0)[:3])) for name in "rv")
        start = Point(r, v, _WIDE.mpf(inputs["mu"]))
        e = start.lenz.norm / abs(start.mu)
        if "dt" in inputs:
            time = _decade(inputs["dt"] * start.speed_scale / r.norm)
            return _by_eccentricity(e, time, "|dt|, in the time to move one distance r", _DECADES)
        anomaly = _WIDE.atan2(start.h.norm * (r @ v), start.lenz @ r)
        return _by_eccentricity(e, math.degrees(anomaly), "true anomaly, degrees", None)
    sizes = [
        (f"log10 |{name}|", _decade(math.hypot(*x) if isinstance(x, tuple) else x, 330))
        for name, x in inputs.items()
        if isinstance(x, float | tuple)
    ]
    if not sizes:
        return None
    (x_label, x), (y_label, y) = [*sizes, ("", 0.0)][:2]
    return Place(x, y, "", x_label, y_label)


def _by_eccentricity(e: Any, y: float, y_label: str, y_ticks: Mapping[int, str] | None) -> Place:
    if e < 1:
        return Place(_decade(e / (1 - e)), y, "e < 1", "eccentricity", y_label, _BELOW_1, y_ticks)
    return Place(_decade(e - 1), y, "e ≥ 1", "eccentricity", y_label, _ABOVE_1, y_ticks)


def _decade(x: Any, end: int = _END) -> float:
    return max(-end, min(end, float(_WIDE.log10(abs(x))))) if x else -_END
