"""What may be claimed for a method of stepping, and what a check found of it."""

import argparse
import contextlib
import statistics
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from orbit_properties.core.outcomes import SetupError
from orbit_properties.reports.findings import Findings

CLAIMS = {
    "symplectic": "each step is a canonical map; implies --bounded-energy",
    "reversible": "reversing the velocity, or the step, undoes the steps",
    "conserves_angular_momentum": "r x v is kept to rounding",
    "bounded_energy": "the energy error does not grow with time",
}


def settings_of(order: int | None, **flags: bool | None) -> dict[str, Any]:
    """For ``Subject.settings``, where None stands for a default."""
    if order is not None and not (isinstance(order, Integral) and 1 <= order <= 100):
        raise SetupError(f"order must be a whole number from 1 to 100, not {order!r}")
    given = {name: x if name == "bounded_energy" else x or None for name, x in flags.items()}
    for name, flag in given.items():
        if flag not in (None, True, False):
            raise SetupError(f"{name} must be True or False, not {flag!r}")
    return {"order": order and int(order), **given}


def claimed(settings: Mapping[str, Any]) -> dict[str, bool]:
    """For ``Subject.claims``: every claim, true or false."""
    flags = {name: bool(settings.get(name)) for name in CLAIMS}
    flags["bounded_energy"] |= flags["symplectic"] and settings.get("bounded_energy") is None
    return flags


def add_arguments(parser: argparse._ActionsContainer, names: Iterable[str] = CLAIMS) -> None:
    with contextlib.suppress(argparse.ArgumentError):  # Another kind has added it.
        parser.add_argument("--order", type=int, help="of a method with fixed steps")
    for name in names:
        with contextlib.suppress(argparse.ArgumentError):
            flag = f"--{name.replace('_', '-')}"
            parser.add_argument(flag, action="store_true", default=None, help=CLAIMS[name])


def measured_order(report: Findings) -> float | None:
    """The median over the report's cases; None if none reached the asymptotic range."""
    plots = [(sample.plots or {}).get("Convergence", {}) for sample in report.samples]
    orders = [order for plot in plots for order in plot.get("measured", {}).values()]
    return statistics.median(orders) if orders else None
