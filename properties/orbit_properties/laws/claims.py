"""For laws that test a claim with a bound of its own, such as an order, and not rounding."""

from collections.abc import Callable
from typing import Any

from orbit_properties.laws.trial import Measure, Trial
from orbit_properties.running.precision import Wide


def claims(name: str) -> Callable[[Any], bool]:
    """For a law's ``when``."""
    return lambda subject: bool(subject.claims[name])


def within(trial: Trial, quantity: str, got: Any, expected: Any, used: Wide) -> Measure:
    """``used`` is the share of the margin that was needed: 0 scores 1, and 1 the tolerance."""
    share = used if used > 1 else max(trial.subject.tolerance, 1) ** (max(used, 0) - 1)
    return Measure(quantity, got, expected, share, limit=1)
