"""For laws that test a claim with a bound of its own, such as an order, and not rounding."""

from collections.abc import Callable
from typing import Any

from orbit_properties.core.precision import Number
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Measure, Trial


def claims(*names: str) -> Callable[[Terms], bool]:
    """For a law's ``when``."""
    return lambda terms: all(terms.claims[name] for name in names)


def within(trial: Trial, quantity: str, got: Any, expected: Any, used: Number) -> Measure:
    """``used`` is the share of the margin that was needed: 0 scores 1, and 1 the tolerance."""
    share = used if used > 1 else max(trial.tolerance, 1) ** (max(used, 0) - 1)
    return Measure(quantity, got, expected, share, limit=1)
