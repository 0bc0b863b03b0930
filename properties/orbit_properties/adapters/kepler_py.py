"""kepler.py, a compiled solver for the ellipse."""

import math
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter


def _solve(M: float, e: float) -> Any:
    import kepler

    return kepler.solve(M, e)


def _true_anomaly(M: float, e: float) -> Any:
    import kepler

    _, cosine, sine = kepler.kepler(M, e)
    return math.atan2(sine, cosine)


@adapter("keplerpy.solve", "kepler", "kepler.py's eccentric anomaly", kepler="kepler.py")
def solve() -> "op.KeplerSolver":
    """It claims 0 <= e < 1, and takes any M."""
    return op.KeplerSolver(_solve)


@adapter("keplerpy.kepler", "kepler", "kepler.py's true anomaly", kepler="kepler.py")
def true_anomaly() -> "op.KeplerSolver":
    """It claims 0 <= e < 1. Its ``tol`` is left at the default, as its manual advises."""
    return op.KeplerSolver(_true_anomaly, returns="true_anomaly")
