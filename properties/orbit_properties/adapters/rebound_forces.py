"""REBOUND's integrators as ODE solvers: all that is not Kepler's pull is an added force."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import Adapter, adapter


def _simulation(integrator: str, f: Any, t0: float, y0: Any) -> Any:
    """A test particle round a mass at rest."""
    import rebound

    mu = f.parameters["mu"]

    def add_force(pointer: Any) -> None:
        now = pointer.contents
        body = now.particles[1]
        y = np.array(body.xyz + body.vxyz)
        ax, ay, az = f(now.t, y)[3:] + y[:3] * (mu / y[:3].dot(y[:3]) ** 1.5)
        body.ax, body.ay, body.az = body.ax + ax, body.ay + ay, body.az + az

    simulation = rebound.Simulation()
    simulation.integrator, simulation.t = integrator, t0
    simulation.add(m=mu)
    simulation.add(m=0.0, **dict(zip(("x", "y", "z", "vx", "vy", "vz"), y0, strict=True)))
    simulation.additional_forces = add_force
    simulation.force_is_velocity_dependent = f.problem in ("rotating", "damped")
    return simulation


def _state(simulation: Any) -> Any:
    return simulation.particles[1].xyz + simulation.particles[1].vxyz


def _march(integrator: str, f: Any, t0: float, y0: Any, dt: float, steps: int) -> Any:
    simulation = _simulation(integrator, f, t0, y0)
    simulation.dt = dt
    simulation.steps(steps)
    return _state(simulation)


def _solve(integrator: str, f: Any, t0: float, y0: Any, times: Any, rtol: Any, atol: Any) -> Any:
    simulation, rows = _simulation(integrator, f, t0, y0), []
    if integrator == "bs":
        simulation.integrator.eps_rel, simulation.integrator.eps_abs = rtol, atol
    for t in times:
        simulation.integrate(t)
        rows.append(_state(simulation))
    return rows


def _declare(integrator: str, title: str, build: Callable[[], "op.ODESolver"]) -> Adapter:
    summary = f"REBOUND's {title}, with an added force"
    return adapter(f"rebound.forced_{integrator}", "ode", summary, rebound="rebound")(build)


def _with_steps(integrator: str, title: str, order: int = 2) -> Adapter:
    """These split the motion into drifts and kicks, and a kick must not depend on the velocity."""
    regimes = ["kepler", "mass_loss", "plummer"]
    fn = partial(_march, integrator)
    return _declare(integrator, title, lambda: op.ODESolver(fn, order, regimes=regimes))


def _adaptive(integrator: str, title: str) -> Adapter:
    fn = partial(_solve, integrator)
    return _declare(integrator, title, lambda: op.ODESolver(fn, adaptive=True))


leapfrog = _with_steps("leapfrog", "leapfrog")
whfast = _with_steps("whfast", "WHFast")
saba = _with_steps("saba", "SABA(10,6,4)", order=4)
eos = _with_steps("eos", "EOS")
janus = _with_steps("janus", "JANUS", order=6)
mercurius = _with_steps("mercurius", "MERCURIUS")
trace = _with_steps("trace", "TRACE")
ias15 = _adaptive("ias15", "IAS15")
bs = _adaptive("bs", "Bulirsch-Stoer integrator")
