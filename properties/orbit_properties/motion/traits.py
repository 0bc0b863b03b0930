"""How a physicist would describe a start or a flight, with the plainest words first."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from orbit_properties.core.cases import Inputs
from orbit_properties.core.traits import Trait, column
from orbit_properties.motion.vectors import Floats, cross, dot, norm


def plane_traits(h: Floats) -> Iterator[Trait]:
    """Of the plane with this normal."""
    across = np.hypot(h[0], h[1])
    has_plane = np.where(norm(h) > 0, 1.0, np.nan)
    yield Trait("retrograde", h[2] < 0, "not retrograde")
    yield Trait("prograde", h[2] > 0, "not prograde")
    yield Trait("exactly polar", (h[2] == 0) & (across > 0), "not exactly polar")
    yield Trait("i", np.degrees(np.arctan2(across, h[2])) * has_plane, unit=" degrees")
    tilt = np.arctan2(across, np.abs(h[2])) * has_plane
    yield Trait("the tilt from the x-y plane", tilt, unit=" rad", singular=True)
    yield Trait("the tilt from polar", np.arctan2(np.abs(h[2]), across) * has_plane, unit=" rad")


def state_traits(cases: Sequence[Inputs]) -> Iterator[Trait]:
    """Of ``r`` and ``v``, in any central field."""
    r, v = column(cases, "r"), column(cases, "v")
    h, outward = cross(r, v), dot(r, v)
    yield Trait("exactly in the x-y plane", (r[2] == 0) & (v[2] == 0), "out of the x-y plane")
    yield from plane_traits(h)
    yield Trait("moving inward", outward < 0, "not moving inward")
    yield Trait("moving outward", outward > 0, "not moving outward")
    yield Trait("exactly at an apse", outward == 0, "not exactly at an apse")
    yield Trait("exactly radial", norm(h) == 0, "not exactly radial")
    off_radial = np.arctan2(norm(h), np.abs(outward))
    yield Trait("the angle of v off the radius", off_radial, unit=" rad", singular=True)
    off_apse = np.arctan2(np.abs(outward), norm(h))
    yield Trait("|flight-path angle|", off_apse, unit=" rad", singular=True)
    state = np.vstack([r, v])
    yield Trait("with a -0.0", (np.signbit(state) & (state == 0)).any(axis=0), "with no -0.0")


def conic_traits(cases: Sequence[Inputs]) -> Iterator[Trait]:
    """Of ``r``, ``v`` and ``mu``, and of ``dt`` if there is one."""
    r, v, mu = (column(cases, name) for name in ("r", "v", "mu"))
    # In units where the distance and |mu| are 1.
    distance = norm(r)
    speed = np.sqrt(np.abs(mu) / distance)
    h_vector = cross(r, v) / (distance * speed)
    outward, h = dot(r, v) / (distance * speed), norm(h_vector)
    binding = 2 * np.sign(mu) - outward**2 - h**2
    e_cos, e_sin = h * h - np.sign(mu), h * outward
    e = np.hypot(e_cos, e_sin)
    yield Trait("bound", binding > 0, "unbound")
    yield Trait("e", e, singular=True)
    # Only near 1, or one bound would take in both circles and hyperbolas.
    yield Trait("|1 - e|", np.minimum(np.abs(binding) * h * h / (1 + e), 0.5), singular=True)
    yield from state_traits(cases)
    yield Trait("|r/a|", np.abs(binding), singular=True)
    yield Trait("r/q", (1 + e) / (h * h), singular=True)
    anomaly = np.where(e > 1e-12, np.degrees(np.arctan2(e_sin, e_cos)), np.nan)
    yield Trait("the true anomaly", anomaly, unit=" degrees")
    yield Trait("|true anomaly|", np.abs(anomaly), unit=" degrees")
    yield Trait("mu = 1", mu == 1, "mu is not 1")
    if "dt" in cases[0]:
        yield from _flight_traits(column(cases, "dt") * speed / distance, outward, h, binding, e)
        return
    node = np.where(np.hypot(*h_vector[:2]) > 0, np.arctan2(h_vector[0], -h_vector[1]), np.nan)
    yield Trait("raan", np.degrees(node) % 360, unit=" degrees")
    latitude = np.arctan2(r[2] * h, h_vector[0] * r[1] - h_vector[1] * r[0]) + 0 * node
    yield Trait("argp", (np.degrees(latitude) - anomaly) % 360, unit=" degrees")
    yield Trait("argp + nu", np.degrees(latitude) % 360, unit=" degrees")


def _flight_traits(dt: Any, outward: Any, h: Any, binding: Any, e: Any) -> Iterator[Trait]:
    root = np.sqrt(np.abs(binding))
    periods = np.where(binding > 0, np.abs(dt) * root**3 / (2 * np.pi), 0.0)
    yield Trait("|dt|", periods, unit=" periods", singular=True)
    yield Trait("|dt v/r|", np.abs(dt) * np.hypot(outward, h), singular=True)
    ahead = outward * np.sign(dt)
    yield Trait("flying toward the centre", ahead < 0, "not flying toward the centre")
    # Times from periapsis by Kepler's equation, or by Barker's where that would cancel.
    x = np.where(binding > 0, np.arctan2(ahead * root, 1 - binding), np.arcsinh(ahead * root / e))
    since = np.where(
        np.abs(binding) > 1e-6,
        (x - ahead * root) / (binding * root),
        ahead * (h * h + ahead**2 / 3) / 2,
    )
    wait = np.where(since < 0, -since, np.where(binding > 0, 2 * np.pi / root**3 - since, np.inf))
    yield Trait("passing periapsis", wait <= np.abs(dt) * 1.001, "not passing periapsis")
