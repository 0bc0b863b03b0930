"""SciPy's general-purpose integrator, given Newton's law."""

import math
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter, regimes_but

_RTOL = 1e-12


def _dop853(r: Any, v: Any, dt: float, mu: float) -> Any:
    from scipy.integrate import solve_ivp

    def derivative(t: float, state: Any) -> list[float]:
        x, y, z, *velocity = state.tolist()
        pull = -mu / math.hypot(x, y, z) ** 3
        return [*velocity, pull * x, pull * y, pull * z]

    # The default atol is a fixed number, which suits only one choice of units.
    distance = math.hypot(*r)
    speed = math.hypot(*v) + math.sqrt(abs(mu) / distance)
    atol = [1e-3 * _RTOL * size for size in [distance] * 3 + [speed] * 3]
    solution = solve_ivp(derivative, (0, dt), [*r, *v], method="DOP853", rtol=_RTOL, atol=atol)
    if not solution.success:
        raise RuntimeError(solution.message)
    return solution.y[:, -1]


@adapter("scipy.dop853", "propagator", "SciPy's DOP853 at rtol = 1e-12", scipy="scipy")
def dop853() -> "op.Propagator":
    """It goes step by step, as IAS15 does, and in Python: so it gets fewer cases."""
    claimed = regimes_but("many_revolutions", "grazing")
    return op.Propagator(_dop853, rtol=_RTOL, regimes=claimed, examples=40)
