"""REBOUNDx's extra forces, under REBOUND's IAS15."""

import math
from functools import partial
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter

_NEEDS = {"rebound": "rebound", "reboundx": "reboundx"}
_STRENGTH, _EXPONENT = 0.125, -1


def _integrate(r: Any, v: Any, dt: float, mu: float, force: str, c: float | None = None) -> Any:
    """A test particle round a mass at rest."""
    import rebound
    import reboundx

    simulation = rebound.Simulation()
    simulation.G = mu
    simulation.add(m=1.0)
    simulation.add(m=0.0, x=r[0], y=r[1], z=r[2], vx=v[0], vy=v[1], vz=v[2])
    extras = reboundx.Extras(simulation)
    effect = extras.load_force(force)
    extras.add_force(effect)
    if c is None:
        centre = simulation.particles[0].params
        centre["Acentral"], centre["gammacentral"] = -_STRENGTH, float(_EXPONENT)
    else:
        effect.params["c"] = c
    # The default first step is a fixed number, which suits only natural units.
    simulation.dt = 0.01 * math.hypot(*r) / math.hypot(*v)
    simulation.integrate(dt)
    body = simulation.particles[1]
    return body.xyz, body.vxyz


def _relativistic(force: str) -> "op.Propagator":
    """Each model claims the precession of first order, and none a position beyond Newton's."""
    return op.Propagator(
        lambda r, v, dt, mu, c: _integrate(r, v, dt, mu, force, c), relativistic=True
    )


@adapter("reboundx.gr", "propagator", "REBOUNDx's 1PN force of a dominant mass", **_NEEDS)
def gr() -> "op.Propagator":
    return _relativistic("gr")


@adapter("reboundx.gr_full", "propagator", "REBOUNDx's 1PN forces of all bodies", **_NEEDS)
def gr_full() -> "op.Propagator":
    return _relativistic("gr_full")


@adapter("reboundx.gr_potential", "propagator", "REBOUNDx's precessing potential", **_NEEDS)
def gr_potential() -> "op.Propagator":
    return _relativistic("gr_potential")


@adapter("reboundx.central_force", "propagator", "REBOUNDx's added power-law force", **_NEEDS)
def central_force() -> "op.Propagator":
    potential = f"kepler:mu=1+power_law:k={_STRENGTH},n={_EXPONENT}"
    return op.Propagator(partial(_integrate, mu=1.0, force="central_force"), potential=potential)
