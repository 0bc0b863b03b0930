"""How a physicist would describe a transfer."""

from collections.abc import Iterator, Sequence

import numpy as np

from orbit_properties.core.cases import Inputs
from orbit_properties.core.traits import Trait, column
from orbit_properties.motion.vectors import cross, dot, norm


def traits(cases: Sequence[Inputs]) -> Iterator[Trait]:
    r1, r2, tof, mu = (column(cases, name) for name in ("r1", "r2", "tof", "mu"))
    normal, is_prograde = cross(r1, r2), column(cases, "prograde") > 0
    is_long_way = (normal[2] >= 0) != is_prograde
    angle = np.arctan2(norm(normal), dot(r1, r2))
    yield Trait("prograde", is_prograde, "retrograde")
    yield Trait("the long way", is_long_way, "the short way")
    turns = column(cases, "revolutions")
    yield Trait("with whole revolutions", turns > 0, "with no whole revolution")
    yield Trait("exactly polar", normal[2] == 0, "not exactly polar")
    yield Trait("exactly in the x-y plane", (r1[2] == 0) & (r2[2] == 0), "out of the x-y plane")
    swept = np.degrees(np.where(is_long_way, 2 * np.pi - angle, angle))
    yield Trait("the transfer angle", swept, unit=" degrees")
    yield Trait("the angle between r1 and r2", angle, unit=" rad", singular=True)
    opposed = np.arctan2(norm(normal), -dot(r1, r2))
    yield Trait("the angle between r1 and -r2", opposed, unit=" rad", singular=True)
    in_line = np.minimum(angle, opposed)
    yield Trait("the angle of r2 off the line of r1", in_line, unit=" rad", singular=True)
    yield Trait("|r2/r1|", norm(r2) / norm(r1))
    near, far = np.minimum(norm(r1), norm(r2)), np.maximum(norm(r1), norm(r2))
    yield Trait("the ratio of the radii", far / near, singular=True)
    yield Trait("tof sqrt(mu/r^3)", tof * np.sqrt(mu / far**3), singular=True)
    s = (near + far + (chord := norm(r2 - r1))) / 2
    parabolic = np.sqrt(2 / mu) / 3 * (s**1.5 + (2 * is_long_way - 1) * np.abs(s - chord) ** 1.5)
    yield Trait("hyperbolic", tof < parabolic, "elliptic")
    yield Trait("|tof/(the parabola's) - 1|", np.abs(tof / parabolic - 1), singular=True)
