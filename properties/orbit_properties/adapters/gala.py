"""gala's compiled DOP853, in its own potentials and frames, without units."""

from functools import lru_cache
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter


@lru_cache(maxsize=8)
def _hamiltonian(mu: float, b: float = 0.0, omega: float = 0.0) -> Any:
    from gala import potential

    field = potential.PlummerPotential(m=mu, b=b) if b else potential.KeplerPotential(m=mu)
    frame = potential.ConstantRotatingFrame(Omega=[0, 0, omega]) if omega else None
    return potential.Hamiltonian(field, frame)


def _solve(f: Any, t0: float, y0: Any, times: Any, rtol: float, atol: float) -> Any:
    def frame_velocity(y: Any) -> Any:
        """In a rotating frame, gala's state holds the momentum, which is v + W x r."""
        carried = np.cross([0, 0, f.parameters.get("omega", 0)], y[..., :3])
        return np.concatenate([0 * carried, carried], axis=-1)

    from_t0 = times[0] == t0 and len(times) > 1  # Its first time is that of the start.
    orbit = _hamiltonian(**f.parameters).integrate_orbit(
        y0 + frame_velocity(y0),
        t=times if from_t0 else np.r_[t0, times],
        Integrator="dopri853",
        Integrator_kwargs={"rtol": rtol, "atol": atol},
    )
    rows = orbit.w().T[-len(times) :]
    return rows - frame_velocity(rows)


@adapter("gala.dop853", "ode", "gala's DOP853, through integrate_orbit", gala="gala")
def dop853() -> "op.ODESolver":
    """Its compiled code takes no Python function, so it gets the problems that it has itself."""
    regimes = ["kepler", "rotating", "plummer"]
    return op.ODESolver(_solve, adaptive=True, regimes=regimes, examples=80)
