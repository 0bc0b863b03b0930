"""Whether someone's orbit code is right.

Names load on first use, because pytest imports this package at every start.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orbit_properties import adapters, laws, strategies
    from orbit_properties.auditing import audit
    from orbit_properties.running.engine import check
    from orbit_properties.running.kinds.elements import ElementConverter
    from orbit_properties.running.kinds.formula import Formula
    from orbit_properties.running.kinds.integrator import Integrator
    from orbit_properties.running.kinds.kepler import KeplerSolver
    from orbit_properties.running.kinds.propagator import Propagator
    from orbit_properties.running.known import KnownFailure
    from orbit_properties.running.outcomes import Outcome
    from orbit_properties.running.program import Program
    from orbit_properties.running.pytest_items import parametrize

__all__ = [
    "ElementConverter",
    "Formula",
    "Integrator",
    "KeplerSolver",
    "KnownFailure",
    "Outcome",
    "Program",
    "Propagator",
    "adapters",
    "audit",
    "check",
    "laws",
    "parametrize",
    "strategies",
]

_HOMES = {
    "ElementConverter": "running.kinds.elements",
    "Formula": "running.kinds.formula",
    "Integrator": "running.kinds.integrator",
    "KeplerSolver": "running.kinds.kepler",
    "KnownFailure": "running.known",
    "Outcome": "running.outcomes",
    "Program": "running.program",
    "Propagator": "running.kinds.propagator",
    "audit": "auditing",
    "check": "running.engine",
    "parametrize": "running.pytest_items",
}

if not TYPE_CHECKING:  # Or a type checker would accept any misspelt name.

    def __getattr__(name):
        if name in _HOMES:
            return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        if name in __all__:
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
