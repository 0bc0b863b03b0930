"""heyoka's Taylor integrator as an ODE solver. It needs each equation in its own symbols."""

from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter


@cache
def _integrator(name: str, tolerance: float) -> Any:
    """Compiled once, with the problem's numbers as parameters."""
    import heyoka

    from orbit_properties.kinds.ode.problems import PROBLEMS

    problem = PROBLEMS[name](*(heyoka.par[k] for k in range(len(fields(PROBLEMS[name])))))
    y = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    system = list(zip(y, problem.slope(heyoka.time, y, heyoka), strict=True))
    return heyoka.taylor_adaptive(system, np.ones(6), tol=tolerance, compact_mode=True)


def _solve(f: Any, t0: float, y0: Any, times: Any, rtol: float, atol: float) -> Any:
    import heyoka

    # Its one tolerance is absolute while the state is under 1, and relative beyond.
    tolerance = rtol if np.abs(y0).max() > 0.1 else 10 ** np.floor(np.log10(atol))
    integrator = _integrator(f.problem, tolerance)
    integrator.time, integrator.state[:], integrator.pars[:] = t0, y0, [*f.parameters.values()]
    outcome, *_, rows = integrator.propagate_grid(times if times[0] == t0 else np.r_[t0, times])
    if outcome != heyoka.taylor_outcome.time_limit:
        raise RuntimeError(str(outcome))
    return rows[-len(times) :]


@adapter("heyoka.ode", "ode", "heyoka's Taylor integrator, by propagate_grid", heyoka="heyoka")
def ode() -> "op.ODESolver":
    """Each problem and tolerance is compiled at its first use, which is slow."""
    return op.ODESolver(_solve, adaptive=True, timeout=120)
