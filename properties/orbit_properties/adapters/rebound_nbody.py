"""REBOUND's integrators, on several bodies."""

from functools import partial
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import Adapter, adapter

_GEOMETRIC: dict[str, Any] = {
    "symplectic": True,
    "reversible": True,
    "conserves_angular_momentum": True,
}


def _simulation(masses: Any, r: Any, v: Any, integrator: str, **settings: Any) -> Any:
    import rebound

    simulation = rebound.Simulation()
    simulation.integrator = integrator
    for name, value in settings.items():
        setattr(simulation.integrator, name, value)
    for mass, (x, y, z), (vx, vy, vz) in zip(masses, r, v, strict=True):
        simulation.add(rebound.Particle(m=mass, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz))
    return simulation


def _state(simulation: Any) -> Any:
    simulation.synchronize()
    bodies = list(simulation.particles)
    return [body.xyz for body in bodies], [body.vxyz for body in bodies]


def _march(integrator: str, masses: Any, r: Any, v: Any, dt: float, steps: int) -> Any:
    simulation = _simulation(masses, r, v, integrator)
    simulation.dt = dt
    simulation.steps(steps)
    return _state(simulation)


def _fly(integrator: str, masses: Any, r: Any, v: Any, t: float, **settings: Any) -> Any:
    simulation = _simulation(masses, r, v, integrator, **settings)
    simulation.integrate(t)
    return _state(simulation)


def _fixed_steps(name: str, title: str, order: int, **claims: Any) -> Adapter:
    declare = adapter(f"rebound.nbody_{name}", "nbody", f"REBOUND's {title}", rebound="rebound")
    return declare(lambda: op.NBody(partial(_march, name), order, **claims))


leapfrog = _fixed_steps("leapfrog", "leapfrog", 2, **_GEOMETRIC)
whfast = _fixed_steps("whfast", "WHFast", 2, **_GEOMETRIC)
saba = _fixed_steps("saba", "SABA(10,6,4)", 4, **_GEOMETRIC)
eos = _fixed_steps("eos", "embedded operator splitting", 2, **_GEOMETRIC)
janus = _fixed_steps("janus", "JANUS", 6, **_GEOMETRIC)
mercurius = _fixed_steps("mercurius", "MERCURIUS", 2)
trace = _fixed_steps("trace", "TRACE", 2)


@adapter("rebound.nbody_ias15", "nbody", "REBOUND's IAS15", rebound="rebound")
def ias15() -> "op.NBody":
    """It claims the precision of the format. No call here should take a hundredth of a second."""
    return op.NBody(partial(_fly, "ias15"), rtol=1e-15, timeout=2)


@adapter(
    "rebound.nbody_ias15_global",
    "nbody",
    "the same, with its older step control",
    rebound="rebound",
)
def ias15_global() -> "op.NBody":
    return op.NBody(partial(_fly, "ias15", adaptive_mode="global"), rtol=1e-15)


@adapter("rebound.nbody_bs", "nbody", "REBOUND's Bulirsch-Stoer integrator", rebound="rebound")
def bs() -> "op.NBody":
    """Its default tolerances are 1e-8."""
    return op.NBody(partial(_fly, "bs"), rtol=1e-8)
