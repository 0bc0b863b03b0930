"""The named choices from which a regime's recipe builds a case.

One recipe serves three masters: a seeded generator in ``check``, Hypothesis in the public
strategies, and the shrinker, which replays it with rolls set to 0, always the simplest choice.

Dice give the same bits on every platform, since cases are published as test vectors. Maths
libraries differ in the last bit of ``**`` and ``sin``, so only + - * / are used here.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeVar

T = TypeVar("T")


class Dice:
    """A roll in [0, 1) for each name, taken from ``source`` once and remembered in ``rolls``."""

    def __init__(
        self, source: Callable[[str], float], decimals: int = 16, usual: bool = False
    ) -> None:
        self._source = source
        self._usual = usual  # Whether every style is its commonest.
        self.decimals = decimals  # Of the subject's format: it sets how small "small" can be.
        self.rolls: dict[str, float] = {}

    @classmethod
    def seeded(cls, key: str) -> "Dice":
        generator = random.Random(key)
        return cls(lambda name: generator.random())

    @classmethod
    def replaying(cls, rolls: Mapping[str, float]) -> "Dice":
        return cls(lambda name: rolls.get(name, 0.0))

    def shifted(self, attempt: int) -> "Dice":
        """These rolls. Each attempt after the first shifts them all, by amounts of its own."""

        def roll(name: str) -> float:
            shift = random.Random(f"{attempt} {name}").random() if attempt else 0.0
            return (self.roll(name) + shift) % 1

        return Dice(roll, self.decimals)

    def roll(self, name: str) -> float:
        if name not in self.rolls:
            self.rolls[name] = self._source(name)
        return self.rolls[name]

    def pick(self, name: str, choices: Sequence[T]) -> T:
        """One of the choices; the first is the simplest."""
        return choices[int(self.roll(name) * len(choices))]

    def style(self, name: str, **weights: int) -> str:
        """One of the keywords, as often as its weight says."""
        choices = _repeated(tuple(weights.items()))
        if self._usual:
            place = choices.index(max(weights, key=weights.__getitem__))
            self.rolls.setdefault(f"{name} style", place and (place + 0.5) / len(choices))
        return self.pick(f"{name} style", choices)

    def sign(self, name: str) -> float:
        return self.pick(f"{name} sign", (1.0, -1.0))

    def uniform(self, name: str, low: float, high: float, simplest: float | None = None) -> float:
        value = (low if simplest is None else simplest) + self.roll(name) * (high - low)
        return value - (high - low) * (value > high)

    def decades(self, name: str, low: float, high: float, simplest: float | None = None) -> float:
        """From about 10**low to 10**high: within a decade, a cubic stands in for the power."""
        whole, part = divmod(self.uniform(f"{name} exponent", low, high, simplest), 1)
        return self._ten_to(whole) * (1 + part * (2.5 + 6.5 * part * part))

    def _ten_to(self, whole: float) -> float:
        return float(f"1e{int(whole)}")

    def small(self, name: str, largest: float = -1) -> float:
        """A positive distance from a special value: mostly one the format can resolve."""
        deep = self.style(f"{name} depth", resolved=9, beyond=1) == "beyond"
        depth = 2.5 * self.decimals if deep else self.decimals + 1
        return 1 / self.decades(name, -largest, depth)

    def near_zero(self, name: str) -> float:
        """0, -0.0, or a small number of either sign."""
        exactly = self.style(f"{name} offset", exactly=1, near=3) == "exactly"
        return self.sign(name) * (0.0 if exactly else self.small(name))

    def turn(self, name: str, quarters: Sequence[int] = (0, 1, 2, 3)) -> tuple[float, float]:
        """The cosine and sine of an angle that is exactly, or nearly, some quarter turns."""
        cosine, sine = _from_half_tangent(self.near_zero(name) / 2)
        for _ in range(self.pick(f"{name} quarter", quarters)):
            cosine, sine = -sine, cosine
        return cosine, sine

    def direction(self, name: str, quarters: Sequence[int] = (0, 1, 2, 3)) -> tuple[float, float]:
        """The cosine and sine of any angle, with the quarter turns favoured."""
        if self.style(name, special=2, anywhere=3) == "special":
            return self.turn(name, quarters)
        cosine, sine = _from_half_tangent(self.uniform(name, -1, 1, 0.5))
        return self.sign(f"{name} half") * cosine, sine


@cache
def _repeated(weights: tuple[tuple[str, int], ...]) -> tuple[str, ...]:
    return tuple(key for key, n in weights for _ in range(n))


def _from_half_tangent(t: float) -> tuple[float, float]:
    return (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)
