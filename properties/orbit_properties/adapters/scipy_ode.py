"""SciPy's solvers of y' = f(t, y)."""

from functools import partial
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import Adapter, adapter


def _solve_ivp(method: str, f: Any, t0: float, y0: Any, times: Any, rtol: Any, atol: Any) -> Any:
    from scipy.integrate import solve_ivp

    solution = solve_ivp(f, (t0, times[-1]), y0, method, times, rtol=rtol, atol=atol)
    if not solution.success:
        raise RuntimeError(solution.message)
    return np.transpose(solution.y)


def _odeint(f: Any, t0: float, y0: Any, times: Any, rtol: float, atol: float) -> Any:
    from scipy.integrate import odeint

    return odeint(f, y0, [t0, *times], rtol=rtol, atol=atol, tfirst=True)[1:]


def _method(method: str) -> Adapter:
    summary = f"SciPy's solve_ivp, with the method {method}"
    declare = adapter(f"scipy.ivp_{method.lower()}", "ode", summary, scipy="scipy")
    return declare(lambda: op.ODESolver(partial(_solve_ivp, method), adaptive=True))


rk23, rk45, dop853 = map(_method, ("RK23", "RK45", "DOP853"))
radau, bdf, lsoda = map(_method, ("Radau", "BDF", "LSODA"))


@adapter("scipy.odeint", "ode", "SciPy's odeint", scipy="scipy")
def odeint() -> "op.ODESolver":
    return op.ODESolver(_odeint, adaptive=True)
