"""Whether someone's orbit code is right.

Names load on first use, because pytest imports this package at every start.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orbit_properties import adapters, laws, strategies
    from orbit_properties.auditing import audit
    from orbit_properties.calling.program import Program
    from orbit_properties.core.known import KnownFailure
    from orbit_properties.core.outcomes import Outcome
    from orbit_properties.engine.running import check
    from orbit_properties.kinds.elements.subject import ElementConverter
    from orbit_properties.kinds.formula.subject import Formula
    from orbit_properties.kinds.integrator.subject import Integrator
    from orbit_properties.kinds.kepler.subject import KeplerSolver
    from orbit_properties.kinds.lambert.subject import LambertSolver
    from orbit_properties.kinds.nbody.subject import NBody
    from orbit_properties.kinds.ode.subject import ODESolver
    from orbit_properties.kinds.propagator.subject import Propagator
    from orbit_properties.testing.items import parametrize
    from orbit_properties.testing.suite import hypothesis_suite

__all__ = [
    "ElementConverter",
    "Formula",
    "Integrator",
    "KeplerSolver",
    "KnownFailure",
    "LambertSolver",
    "NBody",
    "ODESolver",
    "Outcome",
    "Program",
    "Propagator",
    "adapters",
    "audit",
    "check",
    "hypothesis_suite",
    "laws",
    "parametrize",
    "strategies",
]

_HOMES = {
    "ElementConverter": "kinds.elements.subject",
    "Formula": "kinds.formula.subject",
    "Integrator": "kinds.integrator.subject",
    "KeplerSolver": "kinds.kepler.subject",
    "KnownFailure": "core.known",
    "LambertSolver": "kinds.lambert.subject",
    "ODESolver": "kinds.ode.subject",
    "NBody": "kinds.nbody.subject",
    "Outcome": "core.outcomes",
    "Program": "calling.program",
    "Propagator": "kinds.propagator.subject",
    "audit": "auditing",
    "check": "engine.running",
    "hypothesis_suite": "testing.suite",
    "parametrize": "testing.items",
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
