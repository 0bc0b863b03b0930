"""boinor, which continues poliastro: the compiled core that its Orbit class calls.

Each routine has a threshold of its own, which is declared as ``rtol`` and held to strictly.
"""

import math
from functools import partial
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import CompiledOnArrival, Unsupported, adapter, regimes_but
from orbit_properties.adapters._lambert import lambert_solver

_FLAT_OR_ROUND = 1e-8  # rv2coe takes a smaller i or e for 0. All but vallado go through it.
_NEWTON_STEP = 1.48e-8
_VALLADO_STEP = 1e-7
_LAMBERT_ITERATIONS, _LAMBERT_STEP = 35, 1e-8  # The defaults of boinor.iod.
_VALLADO_ITERATIONS = 350  # The default of ValladoPropagator.
_ORDINARY = np.array([1.0, 0, 0]), np.array([0, 1, 0.5]), 1.0, 1.0


def _through_elements(method: str, r: Any, v: Any, dt: float, mu: float) -> Any:
    from boinor.core import propagation

    return getattr(propagation, method)(mu, r, v, dt)


def _vallado(r: Any, v: Any, dt: float, mu: float) -> Any:
    from boinor.core.propagation import vallado

    if not 0.1 <= math.hypot(*r) <= 1e13:
        raise Unsupported("its stopping rule is absolute, and made for distances in km")
    f, g, f_dot, g_dot = vallado(mu, r, v, dt, _VALLADO_ITERATIONS)
    return f * r + g * v, f_dot * r + g_dot * v


def _solve(M: float, e: float) -> Any:
    from boinor.core.angles import M_to_E, M_to_F

    return M_to_E(M, e) if e < 1 else M_to_F(M, e)


def _to_elements(r: Any, v: Any, mu: float) -> Any:
    from boinor.core.elements import rv2coe

    return rv2coe(mu, r, v)


def _to_state(el: Any, mu: float) -> Any:
    from boinor.core.elements import coe2rv

    return coe2rv(mu, *el)


def _lambert(method: str, *problem: Any) -> Any:
    from boinor.core import iod

    return getattr(iod, method)(*problem, _LAMBERT_ITERATIONS, _LAMBERT_STEP)


def _propagator(method: str, regimes: list[str]) -> "op.Propagator":
    fn = CompiledOnArrival(partial(_through_elements, method), _ORDINARY)
    return op.Propagator(fn, regimes=regimes, rtol=_FLAT_OR_ROUND, tolerance="strict")


@adapter("boinor.farnocchia", "propagator", "boinor's default propagator", boinor="boinor")
def farnocchia() -> "op.Propagator":
    """It claims every conic. It works on elements, which a radial orbit does not have."""
    return _propagator("farnocchia", regimes_but("radial"))


@adapter("boinor.danby", "propagator", "boinor's Danby propagator", boinor="boinor")
def danby() -> "op.Propagator":
    """It claims ellipses and hyperbolas, and not e = 1 or what rounds to it."""
    at_one = "near_parabolic", "parabolic", "near_radial", "radial", "grazing"
    return _propagator("danby", regimes_but(*at_one))


@adapter("boinor.markley", "propagator", "boinor's Markley propagator", boinor="boinor")
def markley() -> "op.Propagator":
    """It claims ellipses only."""
    return _propagator("markley", ["elliptic", "circular", "many_revolutions"])


@adapter("boinor.vallado", "propagator", "boinor's universal-variable propagator", boinor="boinor")
def vallado() -> "op.Propagator":
    """It claims every conic. Its stopping rule is in km, so it gets distances of 0.1 to 1e13."""
    return op.Propagator(
        CompiledOnArrival(_vallado, _ORDINARY),
        regimes=regimes_but("radial"),
        rtol=_VALLADO_STEP,
        tolerance="strict",
        refuses=Unsupported,
    )


@adapter("boinor.kepler", "kepler", "boinor's M_to_E and M_to_F", boinor="boinor")
def kepler() -> "op.KeplerSolver":
    """Newton's method, on both conics."""
    fn = CompiledOnArrival(_solve, (1.0, 0.5), (1.0, 2.0))
    return op.KeplerSolver(fn, conic="both", rtol=_NEWTON_STEP, tolerance="strict")


@adapter("boinor.elements", "elements", "boinor's rv2coe and coe2rv", boinor="boinor")
def elements() -> "op.ElementConverter":
    """It takes every conic, by its semi-latus rectum."""
    to_elements = CompiledOnArrival(_to_elements, _ORDINARY[:3])
    to_state = CompiledOnArrival(_to_state, ((1.0, 0.5, 1.0, 1.0, 1.0, 1.0), 1.0))
    return op.ElementConverter(to_elements, to_state, rtol=_FLAT_OR_ROUND, tolerance="strict")


@adapter("boinor.izzo", "lambert", "boinor's default Lambert solver", boinor="boinor")
def izzo() -> "op.LambertSolver":
    """Its iteration is of fourth order, so its last step leaves only rounding."""
    return lambert_solver(partial(_lambert, "izzo"), has_revolutions=True)


@adapter("boinor.vallado_lambert", "lambert", "boinor's bisecting Lambert solver", boinor="boinor")
def vallado_lambert() -> "op.LambertSolver":
    """It refuses whole revolutions."""
    return lambert_solver(partial(_lambert, "vallado"), rtol=_LAMBERT_STEP, tolerance="strict")
