"""What a wrong number or vector looks like, beside the right one."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from orbit_properties.core.trial import Measure, factor_in_words

_CLOSER = 1e-3  # A shape explains an error if it leaves no more than this share of it.
_PLANES = ("y-z", "x-z", "x-y")


def shapes(measure: Measure) -> Iterator[str]:
    """Each is worded to follow the quantity's name. The plainest come first."""
    try:
        got, right = (np.array(x, dtype=float, ndmin=1) for x in (measure.got, measure.expected))
    except (TypeError, ValueError):
        return
    if got.shape != right.shape or got.ndim != 1 or not np.isfinite([got, right]).all():
        return
    if np.abs(got - right).max() <= 1e-14 * np.abs(right).max():
        return  # An error in digits that float64 does not hold.
    is_number = len(got) == 1

    def size(difference: Any, is_angle: bool = False) -> float:
        return abs(math.remainder(difference[0], math.tau)) if is_angle else math.hypot(*difference)

    def fits(shape: Any, is_angle: bool = False) -> bool:
        room = _CLOSER * min(size(got - right, is_angle), size(right) + is_angle)
        return size(got - shape, is_angle) < room

    if fits(-right):
        yield "negated"
    if fits(np.degrees(right)) or (is_number and got[0] and fits(got + _degrees_off(got, right))):
        yield "in degrees, not radians"
    if is_number and fits(-right, True):
        yield "in the other half turn: 2 pi minus the right angle, as from acos"
    if is_number and fits(math.pi - right, True):
        yield "in the other quadrant: pi minus the right angle, as from asin"
    if is_number and fits(math.pi + right, True):
        yield "in the opposite quadrant: off by pi, as from atan in place of atan2"
    if is_number and fits(right + math.tau * np.rint((got - right) / math.tau)):
        yield "off by whole turns"
    for k in range(3 if len(got) == 3 else 0):
        if fits(right * (1 - 2 * np.eye(3)[k])):
            yield f"mirrored in the {_PLANES[k]} plane"
    for k in range(3 if len(got) == 3 else 0):
        if fits(right * (2 * np.eye(3)[k] - 1)):
            yield f"turned half round the {'xyz'[k]} axis"
        if fits(right * (1 - np.eye(3)[k])):
            yield f"without its {'xyz'[k]} component"
    for i, j in combinations(range(3 if len(got) == 3 else 0), 2):
        if fits(right[[{i: j, j: i}.get(k, k) for k in range(3)]]):
            yield f"given with {'xyz'[i]} and {'xyz'[j]} exchanged"
    if not got.any():
        yield "0"
    elif right.any() and fits(right * (factor := float(got @ right / (right @ right)))):
        yield f"{factor_in_words(factor)} times the right one"
    if is_number:
        yield f"off by {got[0] - right[0]:.2g}"
    is_short = (got.astype(np.float32) == got).all() and (right.astype(np.float32) != right).any()
    if is_short and size(got - right) < 1e-5 * size(right):
        yield "rounded to float32"


def _degrees_off(got: Any, right: Any) -> float:
    return math.remainder(math.degrees(right[0]) - got[0], 360)
