"""Potentials and orbit shapes. A case holds them as text, with their parameters written in."""

import inspect
import re
from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import orbit_oracle as oo
from orbit_oracle._for_suite import POTENTIALS, Expression, exact_number, ratio

# By the shape of an argument's domain, a template for each family.
FAMILIES = {
    "potential": {
        name: f"{name}:"
        + ",".join(f"{key}={{{key}}}" for key in inspect.signature(kind).parameters)
        for name, kind in POTENTIALS.items()
        if kind is not oo.potentials.Custom
    },
    "function": {
        "conic": "{p} / (1 + {e} * cos(theta))",
        "spiral": "{r0} * exp({e} * theta)",
        "limacon": "{r0} * (1 + {e} * sin(theta))",
    },
}

# A power law's exponent is left alone: V jumps by a constant at n = -1.
_PARAMETER = re.compile(r"\bn=[^,+]*|\b(0x[\da-f.]+p-?\d+|\d+\.?\d*(?:e[+-]?\d+)?)", re.ASCII)


class Shape(str):
    """The text of r(theta), which can also be called; it returns an mpmath number."""

    __slots__ = ()

    def __call__(self, theta: Any) -> Any:
        return Expression("shape", self, "theta")(theta)


def with_each_parameter_scaled(text: str, factor: Fraction) -> Iterator[str]:
    """The text again for each parameter, with that one changed."""
    context = Context(prec=factor.denominator.bit_length() // 3 + 20)
    for found in _PARAMETER.finditer(text):
        if found[1]:
            value = factor * Fraction(*ratio(exact_number(text, found[1])))
            scaled = context.divide(Decimal(value.numerator), Decimal(value.denominator))
            yield f"{text[: found.start()]}{scaled:f}{text[found.end() :]}"
