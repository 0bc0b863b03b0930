"""Skyfield's two-body routines. None of them needs an ephemeris or a time scale."""

from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import Unsupported, adapter, regimes_but

_REFUSALS = ("Motion is not conical", "Velocity vector has zero", "The input delta time")


def _propagate(r: Any, v: Any, dt: float, mu: float) -> Any:
    from skyfield.keplerlib import propagate

    try:
        return propagate(r, v, 0.0, np.array(dt), mu)
    except ValueError as error:
        if str(error).startswith(_REFUSALS):
            raise Unsupported(error) from None
        raise


def _solve(M: float, e: float) -> Any:
    from skyfield.keplerlib import eccentric_anomaly

    return eccentric_anomaly(e, M)


def _to_elements(r: Any, v: Any, mu: float) -> Any:
    from skyfield.elementslib import OsculatingElements
    from skyfield.units import Distance, Velocity

    orbit = OsculatingElements(Distance(km=r), Velocity(km_per_s=v), None, mu)
    return (
        orbit.semi_latus_rectum.km,
        orbit.eccentricity,
        orbit.inclination.radians,
        orbit.longitude_of_ascending_node.radians,
        orbit.argument_of_periapsis.radians,
        orbit.true_anomaly.radians,
    )


def _to_state(el: Any, mu: float) -> Any:
    from skyfield.keplerlib import ele_to_vec

    return ele_to_vec(*el, mu)


@adapter("skyfield.propagate", "propagator", "Skyfield's keplerlib.propagate", skyfield="skyfield")
def propagate() -> "op.Propagator":
    """It follows SPICE's prop2b: it takes every conic, and refuses the same inputs."""
    return op.Propagator(_propagate, regimes=regimes_but("radial"), refuses=Unsupported)


@adapter("skyfield.kepler", "kepler", "Skyfield's keplerlib.eccentric_anomaly", skyfield="skyfield")
def kepler() -> "op.KeplerSolver":
    """It solves the elliptic equation, for any M."""
    return op.KeplerSolver(_solve)


@adapter(
    "skyfield.elements",
    "elements",
    "Skyfield's OsculatingElements and ele_to_vec",
    skyfield="skyfield",
)
def elements() -> "op.ElementConverter":
    """It has branches for every conic, and for circular and equatorial orbits."""
    return op.ElementConverter(_to_elements, _to_state)
