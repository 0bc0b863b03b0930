"""The cases of a regime, as one endless sequence for each seed.

The first thousand are varied: they favour special values, as the recipe's weights say. From
then on three cases in four take the commonest style of each choice, and their numbers follow a
Halton sequence, which covers the bulk of the regime more evenly than chance would.
"""

import hashlib
from functools import cache
from typing import Any

import numpy as np

from orbit_properties.core.block_dice import draw_columns
from orbit_properties.core.cases import Case, Inputs
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.dice import Dice
from orbit_properties.core.sheet import Cases

_ALL_VARIED = 1000
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71)


def draw(subject: Checkable, regime: str, seed: int, places: range) -> Cases:
    """A case depends on its regime, its seed and its place, and on nothing else."""
    family, place = subject.all_regimes()[regime], np.array(places, dtype=np.int64)
    is_usual = (place >= _ALL_VARIED) & (place % 4 > 0)
    even = _numbers_rolled(subject, regime) if is_usual.any() else {}

    @cache
    def rolls(name: str) -> Any:
        key = int.from_bytes(hashlib.blake2b(f"{seed} {regime} {name}".encode()).digest()[:8])
        column = _scattered(key, place)
        if name in even:
            spread = _radical_inverse(even[name], place - place // 4)
            column = np.where(is_usual, (spread + key / 2**64) % 1, column)
        return column

    @cache
    def case(row: int) -> Case:
        if family.in_arrays or is_usual[row]:
            dice = Dice(lambda name: rolls(name).item(row), usual=is_usual[row])
        else:
            dice = Dice.seeded(f"{seed} {regime} {places[row]}")
        return Case(regime, subject.draw(regime, dice), dice.rolls)

    def columns() -> Inputs:
        if not family.in_arrays:
            return Cases.listed([*map(case, range(len(places)))]).columns()
        precision = subject.precision
        drawn = draw_columns(family.recipe, rolls, is_usual, min(precision.decimals, 16))
        return {name: x.astype(precision.dtype).astype(float) for name, x in drawn.items()}

    return Cases(np.full(len(place), regime), place, case, columns)


def _numbers_rolled(subject: Checkable, regime: str) -> dict[str, int]:
    """A base for each roll that a usual case makes."""
    subject.draw(regime, dice := Dice(lambda name: 0.5, usual=True))
    names = [name for name in dice.rolls if not name.endswith(" style")]
    return dict(zip(names, _PRIMES, strict=False))


def _scattered(key: int, place: Any) -> Any:
    """Steele, Lea and Flood's SplitMix64, which can jump straight to any place."""
    z = np.uint64(key) + (place.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        z = (z ^ (z >> np.uint64(shift))) * np.uint64(factor)
    return (z >> np.uint64(11)) * 2.0**-53


def _radical_inverse(base: int, count: Any) -> Any:
    """The digits of each count, mirrored in the point."""
    total, weight = np.zeros(len(count)), 1.0
    while count.any():
        count, digit = np.divmod(count, base)
        weight /= base
        total += digit * weight
    return total
