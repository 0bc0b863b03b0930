"""One argument of a catalog entry, drawn from its domain. Its bits are the same everywhere."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import orbit_oracle as oo
from orbit_oracle._for_suite import ANGLE, NON_NEGATIVE, POSITIVE, REAL, Domain
from orbit_properties.core.dice import Dice
from orbit_properties.kinds.formula.texts import FAMILIES

_ELEMENTS = dict(zip(oo.Elements._fields, (POSITIVE, NON_NEGATIVE, *[ANGLE] * 4), strict=True))
_EXPONENTS = (2, -2, -1, 1, 0, 0.5, -1.5, -2.5, 3, -3, -4)


@dataclass(frozen=True)
class Drawer:
    """``style`` is "ordinary", "wide" (``reach`` decades either way) or "special".

    ``families`` are the potentials and shapes to choose from; none means all.
    """

    dice: Dice
    style: str = "ordinary"
    reach: float = 0.7
    families: tuple[str, ...] = ()

    def argument(self, name: str, domain: Domain) -> Any:
        match domain.shape:
            case "number":
                return self._number(name, domain)
            case "count":
                return (domain.low or 0) + self.dice.pick(name, (0, 1, 2, 5))
            case "flag":
                return self.dice.pick(name, (1, 0))
            case "angle":
                return self._angle(name)
            case "vector":
                return self._vector(name)
            case "elements":
                return tuple(self.argument(f"{name} {key}", of) for key, of in _ELEMENTS.items())
            case shape if shape in FAMILIES:
                return self._text(name, shape)
        raise NotImplementedError(f"no recipe draws {name}, whose domain is a {domain.shape}")

    def _is_special(self, name: str) -> bool:
        return self.style == "special" and self.dice.style(name, special=3, plain=2) == "special"

    def _size(self, name: str) -> float:
        wide = self.style == "wide" and self.dice.style(f"{name} size", near=1, far=3) == "far"
        reach = self.reach if wide else 0.7
        return self.dice.decades(name, -reach, reach, 0)

    def _number(self, name: str, domain: Domain) -> float:
        dice, low, high = self.dice, domain.low, domain.high
        if low is not None and high is not None and not _admits(domain, low + 0.5):
            return dice.pick(name, [n for n in range(low, high + 1) if _admits(domain, n)])
        if self._is_special(name):
            anchors = [x for x in (1, low, high, 0, 0, 1, -1, 2, 0.5, 4) if x is not None]
            # A scale that cannot be 0 is not special near it.
            anchor = dice.pick(f"{name} anchor", [x for x in anchors if _admits(domain, x) or x])
            offset = dice.near_zero(name) if dice.pick(f"{name} exact", (0, 1, 1)) else 0.0
            choices = anchor + offset if anchor else offset, anchor - offset
            if admitted := [x for x in choices if _admits(domain, x)]:
                return admitted[0]
        size = self._size(name)
        if low is not None and high is not None:
            part = min(size, 1 / size) if self.style == "wide" else dice.uniform(name, 0, 1, 0.5)
            return low + (high - low) * dice.pick(f"{name} end", (part, 1 - part))
        if low is not None:
            return low + size
        return dice.sign(name) * size if high is None else high - size

    def _angle(self, name: str) -> float:
        dice = self.dice
        if self._is_special(name):
            quarters = dice.pick(f"{name} quarters", (0, 0, 0, 1, 2, 2, -1, -2, 4))
            return (
                quarters * math.pi / 2 + dice.near_zero(name) if quarters else dice.near_zero(name)
            )
        if self.style == "wide":
            size = self._size(name)
            return dice.sign(name) * (math.sqrt(size) if size > 1 else size)
        return dice.uniform(name, -math.tau, math.tau, 1.0)

    def _vector(self, name: str) -> tuple[float, ...]:
        axes = [f"{name} {axis}" for axis in "xyz"]
        if self._is_special(name):
            return tuple(self._number(axis, REAL) for axis in axes)
        size = self._size(name)
        return tuple(size * self.dice.uniform(axis, -1, 1, k / 2) for k, axis in enumerate(axes))

    def _text(self, name: str, shape: str) -> str:
        templates = FAMILIES[shape]
        fixed = [text for text in self.families if ":" in text and shape == "potential"]
        chosen = [templates[family] for family in self.families if family in templates] + fixed
        template = self.dice.pick(f"{name} family", chosen or list(templates.values()))
        return re.sub(r"{(\w+)}", lambda key: self._parameter(name, key[1]), template)

    def _parameter(self, name: str, key: str) -> str:
        """Eight bits at most, so that it is the same number in every format, and short as text."""
        if key == "n":
            return str(self.dice.pick(f"{name} n", _EXPONENTS))
        size = self._size(f"{name} {key}")
        significand, exponent = math.frexp(min(size, 1 / size) / 2 if key == "e" else size)
        return f"{Decimal(math.ldexp(round(256 * significand), exponent - 8)):f}"


def _admits(domain: Domain, value: float) -> bool:
    try:
        domain.parse("x", value)
    except oo.DomainError:
        return False
    return True
