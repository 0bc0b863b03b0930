"""Dice that give the same bits on every platform, for cases that are published as test vectors.

Maths libraries differ in the last bit of ``**``, ``sin`` and ``hypot``, and Python versions in that
of ``sum``. Recipes for these dice use the oracle, and + - * / ``sqrt``, which IEEE 754 fixes.
"""

import math
import random
from collections.abc import Sequence

from orbit_properties.strategies.dice import Dice


class PortableDice(Dice):
    @classmethod
    def over(cls, dice: Dice, attempt: int = 0) -> "PortableDice":
        """The rolls of ``dice``. Each later attempt shifts them all, by amounts of its own."""

        def roll(name: str) -> float:
            shift = random.Random(f"{attempt} {name}").random() if attempt else 0.0
            return (dice.roll(name) + shift) % 1

        return cls(roll, dice.decimals)

    def decades(self, name: str, low: float, high: float, simplest: float | None = None) -> float:
        """From about 10**low to 10**high: within a decade, a cubic stands in for the power."""
        whole, part = divmod(self.uniform(f"{name} exponent", low, high, simplest), 1)
        return float(f"1e{int(whole)}") * (1 + part * (2.5 + 6.5 * part * part))

    def turn(self, name: str, quarters: Sequence[int] = (0, 1, 2, 3)) -> tuple[float, float]:
        cosine, sine = _from_half_tangent(self.near_zero(name) / 2)
        for _ in range(self.pick(f"{name} quarter", quarters)):
            cosine, sine = -sine, cosine
        return cosine, sine

    def direction(self, name: str, quarters: Sequence[int] = (0, 1, 2, 3)) -> tuple[float, float]:
        if self.style(name, special=2, anywhere=3) == "special":
            return self.turn(name, quarters)
        cosine, sine = _from_half_tangent(self.uniform(name, -1, 1, 0.5))
        return self.sign(f"{name} half") * cosine, sine


def length(vector: Sequence[float]) -> float:
    return math.sqrt(math.fsum(x * x for x in vector))


def _from_half_tangent(t: float) -> tuple[float, float]:
    return (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)
