"""lamberthub's seven Lambert solvers, each with its default stopping rule.

Only Izzo's and Gooding's take whole revolutions. Their iterations are of third order or more, so
the last step leaves only rounding. The others are held to the thresholds at which they stop.
"""

from functools import partial
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import Adapter, adapter
from orbit_properties.adapters._lambert import lambert_solver

_ATOL, _RTOL = 1e-5, 1e-7


def _solve(method: str, *problem: Any) -> Any:
    import lamberthub

    return getattr(lamberthub, method)(*problem)


def _adapter(method: str, summary: str, **options: Any) -> Adapter:
    declare = adapter(f"lamberthub.{method}", "lambert", summary, lamberthub="lamberthub")
    return declare(lambda: lambert_solver(partial(_solve, method), **options))


def _stopping_at(method: str, summary: str, rtol: float) -> Adapter:
    return _adapter(method, summary, rtol=rtol, tolerance="strict")


izzo = _adapter("izzo2015", "Izzo's Lambert solver", has_revolutions=True)
gooding = _adapter("gooding1990", "Gooding's Lambert solver", has_revolutions=True)
arora = _stopping_at("arora2013", "Arora and Russell's Lambert solver", _ATOL)
avanzini = _stopping_at("avanzini2008", "Avanzini's Lambert solver", _ATOL)
battin = _stopping_at("battin1984", "Battin and Vaughan's Lambert solver", _ATOL)
vallado = _stopping_at("vallado2013", "Vallado's Lambert solver, by bisection", _RTOL)


@adapter("lamberthub.gauss1809", "lambert", "Gauss's Lambert solver", lamberthub="lamberthub")
def gauss() -> "op.LambertSolver":
    """Its manual calls it singular at 180 degrees."""
    subject = lambert_solver(partial(_solve, "gauss1809"), rtol=_ATOL, tolerance="strict")
    return subject.with_options(regimes=[name for name in subject.regimes if name != "near_180"])
