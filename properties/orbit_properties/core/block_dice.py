"""Dice that roll for many cases at once, for a recipe that branches on words alone."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from orbit_properties.core.cases import Inputs
from orbit_properties.core.dice import Dice

_POWERS_OF_TEN = np.array([float(f"1e{n}") for n in range(-300, 301)])


class _Parting(Exception):
    """The rows chose different words. It holds a mask for each."""


class _BlockDice(Dice):
    def pick(self, name: str, choices: Sequence[Any]) -> Any:
        chosen = np.asarray(self.roll(name) * len(choices)).astype(int)
        if any(isinstance(choice, np.ndarray) for choice in choices):
            return np.choose(chosen, choices)
        if not isinstance(choices[0], str):
            return np.array(choices)[chosen]
        words = np.array([choices.index(word) for word in choices])[chosen]
        if words.min() < words.max():
            raise _Parting(*(words == word for word in np.flatnonzero(np.bincount(words))))
        return choices[words.min()]

    def _ten_to(self, whole: Any) -> Any:
        return _POWERS_OF_TEN[whole.astype(int) + 300]


def draw_columns(
    recipe: Callable[[Dice], Inputs], rolls: Callable[[str], Any], usual: Any, decimals: int
) -> Inputs:
    """An array for each input, bit for bit what the recipe gives row by row."""
    columns: Inputs = {}
    waiting = [np.flatnonzero(usual), np.flatnonzero(~usual)]
    while waiting:
        if not len(rows := waiting.pop()):
            continue
        dice = _BlockDice(lambda name: rolls(name)[rows], decimals, usual[rows[0]])
        try:
            for name, values in recipe(dice).items():
                columns.setdefault(name, np.empty(len(usual)))[rows] = values
        except _Parting as parting:
            waiting += [rows[mask] for mask in parting.args]
    return columns
