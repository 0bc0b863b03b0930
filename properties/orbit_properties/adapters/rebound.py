"""REBOUND: two of its integrators, and its Kepler solver."""

import math
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter, regimes_but


def _simulation(r: Any, v: Any, mu: float, integrator: str) -> Any:
    """A test particle round a mass at rest."""
    import rebound

    simulation = rebound.Simulation()
    simulation.G, simulation.integrator = mu, integrator
    simulation.add(m=1.0)
    simulation.add(m=0.0, x=r[0], y=r[1], z=r[2], vx=v[0], vy=v[1], vz=v[2])
    return simulation


def _state(simulation: Any) -> Any:
    body = simulation.particles[1]
    return body.xyz, body.vxyz


def _ias15(r: Any, v: Any, dt: float, mu: float) -> Any:
    simulation = _simulation(r, v, mu, "ias15")
    # The default first step is a fixed number, which suits only natural units.
    distance = math.hypot(*r)
    simulation.dt = 0.01 * distance / (math.hypot(*v) + math.sqrt(abs(mu) / distance))
    simulation.integrate(dt)
    return _state(simulation)


def _whfast(r: Any, v: Any, dt: float, mu: float) -> Any:
    simulation = _simulation(r, v, mu, "whfast")
    simulation.dt = dt
    simulation.steps(1)
    return _state(simulation)


def _solve(M: float, e: float) -> Any:
    import rebound

    return rebound.M_to_E(e, M)


@adapter("rebound.ias15", "propagator", "REBOUND's adaptive IAS15 integrator", rebound="rebound")
def ias15() -> "op.Propagator":
    """It goes step by step: a billion turns are out of reach, and a grazing pass costs digits."""
    return op.Propagator(_ias15, regimes=regimes_but("many_revolutions", "grazing"))


@adapter("rebound.whfast", "propagator", "one step of REBOUND's WHFast", rebound="rebound")
def whfast() -> "op.Propagator":
    """One step is its Kepler drift. REBOUND warns against a step longer than the period."""
    return op.Propagator(_whfast, regimes=regimes_but("many_revolutions"))


@adapter("rebound.kepler", "kepler", "REBOUND's M_to_E, on both conics", rebound="rebound")
def kepler() -> "op.KeplerSolver":
    return op.KeplerSolver(_solve, conic="both")
