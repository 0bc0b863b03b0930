"""galpy's orbit integration, in its own spherical potentials and in its natural units."""

import contextlib
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter

_RTOL = 1e-12


@cache
def _import_offline() -> tuple[Any, Any]:
    """On import, galpy goes online to look for a newer release, unless ./.galpyrc says not to.

    Loading its C library imports it again in a child process, so that happens in the folder too.
    """
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path(".galpyrc").write_text("[version-check]\ndo-check = False\n", "utf-8")
        from galpy import orbit, potential
    return orbit.Orbit, potential


def _orbit(name: str, parameters: dict[str, float], r: Any, v: Any, dt: float) -> Any:
    Orbit, potential = _import_offline()
    R, phi = np.hypot(*r[:2]), np.arctan2(r[1], r[0])
    cosine, sine = np.cos(phi), np.sin(phi)
    orbit = Orbit([R, v[0] * cosine + v[1] * sine, v[1] * cosine - v[0] * sine, r[2], v[2], phi])
    field = getattr(potential, name)(**parameters)
    orbit.integrate(np.array([0, dt]), field, method="dop853_c", rtol=_RTOL, atol=_RTOL / 100)
    R, vR, vT, z, vz, phi = orbit.getOrbit()[-1]
    cosine, sine = np.cos(phi), np.sin(phi)
    return (R * cosine, R * sine, z), (vR * cosine - vT * sine, vR * sine + vT * cosine, vz)


def _in_potential(ours: str, name: str, **parameters: float) -> "op.Propagator":
    """Its manual sets no start apart, so one on the z axis, where R = 0, is tried too."""
    return op.Propagator(partial(_orbit, name, parameters), potential=ours, rtol=_RTOL)


@adapter("galpy.kepler", "propagator", "galpy's dop853_c in its KeplerPotential", galpy="galpy")
def kepler() -> "op.Propagator":
    return _in_potential("kepler:mu=1", "KeplerPotential", amp=1.0)


@adapter("galpy.isochrone", "propagator", "the same, in its IsochronePotential", galpy="galpy")
def isochrone() -> "op.Propagator":
    return _in_potential("isochrone:mu=1,b=1", "IsochronePotential", amp=1.0, b=1.0)


@adapter("galpy.plummer", "propagator", "the same, in its PlummerPotential", galpy="galpy")
def plummer() -> "op.Propagator":
    return _in_potential("plummer:mu=1,b=1", "PlummerPotential", amp=1.0, b=1.0)
