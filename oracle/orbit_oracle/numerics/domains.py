"""The range of each argument: parsed and checked here, shown and sampled through the catalog."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from orbit_oracle.numerics.exact import Rational
from orbit_oracle.numerics.inputs import exact_angle, exact_number, exact_vector, refuse, show


@dataclass(frozen=True)
class Domain:
    """What one argument may be.

    ``shape`` is "number", "angle", "vector", or the name of a richer type such as "potential".
    ``low`` and ``high`` bound a number, and ``excluded`` holds values, bounds too, that are out.
    """

    shape: str
    text: str
    read: Callable[[str, Any], Any] = exact_number
    low: int | None = None
    high: int | None = None
    excluded: tuple[int, ...] = ()

    def parse(self, name: str, value: Any) -> Any:
        x = self.read(name, value)
        if (
            (self.low is not None and x < self.low)
            or (self.high is not None and x > self.high)
            or x in self.excluded
        ):
            raise refuse(name, value, self.text)
        return x

    def parser(self, name: str) -> Callable[[Any], Any]:
        """``parse`` for one argument, with a short cut for a float well inside the range."""
        if self.read not in (exact_number, exact_angle):
            return partial(self.parse, name)
        low = -math.inf if self.low is None else float(self.low)
        high = math.inf if self.high is None else float(self.high)
        holes = [x for x in self.excluded if low < x < high]

        def parse(value: Any) -> Any:
            if type(value) is float and low < value < high and value not in holes:
                numerator, denominator = value.as_integer_ratio()
                return Rational(numerator, denominator)
            return self.parse(name, value)

        return parse


def _nonzero_vector(name: str, value: Any) -> Any:
    vector = exact_vector(name, value)
    if not any(vector):
        raise refuse(name, vector, "a nonzero vector")
    return vector


def count(low: int, high: int | None = None) -> Domain:
    """The whole numbers from ``low``, to ``high`` if there is one."""
    text = f"a whole number from {low}" + (f" to {high}" if high else "")

    def read(name: str, value: Any) -> int:
        number = exact_number(name, value)
        if number.denominator != 1:
            raise refuse(name, value, text)
        return int(number.numerator)

    return Domain("count", text, read, low, high)


def _flag(name: str, value: Any) -> bool:
    word = show(value).strip("'").lower()
    if word not in ("true", "false", "1", "0"):
        raise refuse(name, value, "True or False")
    return word in ("true", "1")


FLAG = Domain("flag", "True or False", _flag)
REAL = Domain("number", "any real")
NONZERO = Domain("number", "nonzero", excluded=(0,))
POSITIVE = Domain("number", "> 0", low=0, excluded=(0,))
NON_NEGATIVE = Domain("number", ">= 0", low=0)
NEGATIVE = Domain("number", "< 0", high=0, excluded=(0,))
BELOW_ONE = Domain("number", "in [0, 1)", low=0, high=1, excluded=(1,))
UP_TO_ONE = Domain("number", "in [0, 1]", low=0, high=1)
FROM_ONE = Domain("number", ">= 1", low=1)
ABOVE_ONE = Domain("number", "> 1", low=1, excluded=(1,))
ANGLE = Domain("angle", "any angle", exact_angle)
VECTOR = Domain("vector", "a vector", exact_vector)
POSITION = Domain("vector", "a nonzero vector", _nonzero_vector)
