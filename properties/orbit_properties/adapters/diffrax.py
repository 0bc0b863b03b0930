"""diffrax's explicit Runge-Kutta solvers, in float64. They call f back from compiled code."""

from functools import cache, partial
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter

_slopes: dict[int, Any] = {}  # By id, since a new function as an argument would compile anew.


@cache
def _compiled(method: str) -> Any:
    import diffrax
    import jax

    def call_back(key: Any, t: Any, y: Any) -> Any:
        # Bytes, since a callback may run on a thread that would narrow 64-bit numbers.
        key, t, y = (np.asarray(x).ravel() for x in (key, t, y))
        return _slopes[key.view(np.int64)[0]](t.view(float)[0], y.view(float)).view(np.uint8)

    def slope(t: Any, y: Any, key: Any) -> Any:
        raw = (jax.lax.bitcast_convert_type(x, np.uint8) for x in (key, t, y))
        answer = jax.pure_callback(call_back, jax.ShapeDtypeStruct((48,), np.uint8), *raw)
        return jax.lax.bitcast_convert_type(answer.reshape(6, 8), np.float64)

    def solve(key: Any, t0: Any, y0: Any, times: Any, rtol: Any, atol: Any) -> Any:
        options = {
            "saveat": diffrax.SaveAt(ts=times),
            "stepsize_controller": diffrax.PIDController(rtol, atol),
        }
        term, solver = diffrax.ODETerm(slope), getattr(diffrax, method)()
        return diffrax.diffeqsolve(term, solver, t0, times[-1], None, y0, key, **options).ys

    return jax.jit(solve)


def _solve(method: str, f: Any, t0: float, y0: Any, times: Any, rtol: float, atol: float) -> Any:
    import jax

    _slopes[id(f)] = f
    try:
        with jax.enable_x64():
            return np.array(_compiled(method)(id(f), t0, y0, times, rtol, atol))
    finally:
        del _slopes[id(f)]


def _subject(method: str) -> "op.ODESolver":
    """Each new number of times is compiled, and each call back is slow: so it gets fewer cases."""
    return op.ODESolver(partial(_solve, method), adaptive=True, timeout=120, examples=8)


@adapter("diffrax.tsit5", "ode", "diffrax's Tsit5, with its PID controller", diffrax="diffrax")
def tsit5() -> "op.ODESolver":
    return _subject("Tsit5")


@adapter("diffrax.dopri8", "ode", "the same, with its Dopri8", diffrax="diffrax")
def dopri8() -> "op.ODESolver":
    return _subject("Dopri8")
