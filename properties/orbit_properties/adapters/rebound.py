"""REBOUND: two of its integrators, its Kepler solver and its orbital elements."""

import math
import warnings
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import Unsupported, adapter, regimes_but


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
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        simulation.steps(1)
    for warning in said:
        if "larger than one orbital period" in str(warning.message):
            raise Unsupported(warning.message)
    return _state(simulation)


def _solve(M: float, e: float) -> Any:
    import rebound

    return rebound.M_to_E(e, M)


def _to_elements(r: Any, v: Any, mu: float) -> Any:
    import rebound

    body = rebound.Particle(x=r[0], y=r[1], z=r[2], vx=v[0], vy=v[1], vz=v[2])
    orbit = body.orbit(primary=rebound.Particle(m=1.0), G=mu)
    return orbit.a, orbit.e, orbit.inc, orbit.Omega, orbit.omega, orbit.f


def _to_state(el: Any, mu: float) -> Any:
    import rebound

    simulation = rebound.Simulation()
    simulation.G = mu
    simulation.add(m=1.0)
    simulation.add(a=el.a, e=el.e, inc=el.i, Omega=el.raan, omega=el.argp, f=el.nu)
    return _state(simulation)


@adapter("rebound.ias15", "propagator", "REBOUND's adaptive IAS15 integrator", rebound="rebound")
def ias15() -> "op.Propagator":
    """It goes step by step: a billion turns are out of reach, and a grazing pass costs digits."""
    return op.Propagator(_ias15, regimes=regimes_but("many_revolutions", "grazing"))


@adapter("rebound.whfast", "propagator", "one step of REBOUND's WHFast", rebound="rebound")
def whfast() -> "op.Propagator":
    """One step is its Kepler drift. Its warning of a step over one period counts as a refusal."""
    return op.Propagator(_whfast, regimes=regimes_but("many_revolutions"), refuses=Unsupported)


@adapter("rebound.kepler", "kepler", "REBOUND's M_to_E, on both conics", rebound="rebound")
def kepler() -> "op.KeplerSolver":
    """It has a branch for each side of e = 1, and takes any M."""
    return op.KeplerSolver(_solve, conic="both")


@adapter("rebound.elements", "elements", "REBOUND's orbit() and add(a=...)", rebound="rebound")
def elements() -> "op.ElementConverter":
    """It takes ellipses and hyperbolas, by their semi-major axis."""
    return op.ElementConverter(_to_elements, _to_state, size="a")
