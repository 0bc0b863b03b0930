"""PyAstronomy's solver for the ellipse."""

from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter


def _solve(M: float, e: float) -> Any:
    from PyAstronomy.pyasl import MarkleyKESolver

    return MarkleyKESolver().getE(M, e)


@adapter("pyastronomy.markley", "kepler", "PyAstronomy's Markley solver", PyAstronomy="PyAstronomy")
def markley() -> "op.KeplerSolver":
    """It solves the elliptic equation, for any M."""
    return op.KeplerSolver(_solve)
