"""The calling convention that lamberthub and boinor both took from poliastro."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import CompiledOnArrival

_EASY = np.array([1.0, 0, 0]), np.array([0.9, 0.3, 0.1]), 0.3, 1.0, 0, True, True


def _call(solve: Callable[..., Any], r1: Any, r2: Any, tof: float, mu: float, *rest: Any) -> Any:
    try:
        return solve(mu, r1, r2, tof, *rest)
    except ValueError as error:
        if str(error).startswith("No feasible solution"):
            return None
        raise


def lambert_solver(
    solve: Callable[..., Any], has_revolutions: bool = False, **options: Any
) -> "op.LambertSolver":
    """For ``solve(mu, r1, r2, tof, M, prograde, low_path)``. The low path is the long period."""
    from orbit_properties.kinds.lambert.regimes import WITHOUT_REVOLUTIONS

    fn = CompiledOnArrival(partial(_call, solve), _EASY)
    return op.LambertSolver(fn, regimes=None if has_revolutions else WITHOUT_REVOLUTIONS, **options)
