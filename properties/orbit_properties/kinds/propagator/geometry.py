"""Kepler's first and second laws."""

from collections.abc import Iterator
from typing import Any

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.flight import FlightTrial
from orbit_properties.kinds.propagator.trial import TwoBodyTrial
from orbit_properties.motion.states import KeplerState
from orbit_properties.motion.vectors import Vector


@law()
def stays_in_plane(trial: FlightTrial) -> Iterator[Measure]:
    """The position stays perpendicular to the first angular momentum."""
    start, distance = trial.start, trial.flight.end.r.norm
    if not start.h.norm:
        raise NotApplicable
    height = trial.answer.r @ start.h / start.h.norm
    # The first term lets the plane tilt; the second lets it shift as far as the start may.
    allowed = distance * (1 + start.h_sensitivity / start.h.norm) + start.r.norm
    yield Measure("height above the plane", height, 0, abs(height), allowed, distance)


@law()
def stays_on_conic(trial: TwoBodyTrial) -> Iterator[Measure]:
    """mu |r| + A . r = h², with the first Runge-Lenz vector A: this is r = p / (1 + e cos nu)."""
    start, r, distance = trial.start, trial.answer.r, trial.flight.end.r.norm
    got, expected = start.mu * r.norm + start.lenz @ r, start.h @ start.h
    scale = distance * (abs(start.mu) + start.lenz.norm)
    allowed = scale + distance * start.lenz_sensitivity + 2 * start.h.norm * start.h_sensitivity
    yield Measure("mu |r| + A . r", got, expected, abs(got - expected), allowed, scale)


@law()
def sweeps_equal_areas(trial: TwoBodyTrial) -> Iterator[Measure]:
    """The sector of the conic between the two positions has the area h dt / 2."""
    start, end, h = trial.start, trial.flight.end, trial.start.h.norm
    if not h:
        raise NotApplicable
    m, binding = trial.math, -2 * start.energy
    got, expected = _sector_area(m, start, trial.answer.r), h * trial.dt / 2
    if binding > 0:
        ellipse = m.pi * h * start.mu / m.sqrt(binding) ** 3
        got += ellipse * m.nint((expected - got) / ellipse)
    allowed = end.r.norm * trial.flight.allowed.r / 2
    scale = end.r.norm * h / end.speed_scale / 2  # Swept while the position changes wholly.
    yield Measure("area swept", got, expected, abs(got - expected), allowed, scale)


def _sector_area(m: Any, start: KeplerState, toward: Vector) -> Number:
    """The area of start's conic, from start round to a direction, less any whole ellipses."""
    r, h, binding = start.r.norm, start.h.norm, -2 * start.energy
    radial, x, y = start.r @ start.v, start.r @ toward, start.r.cross(toward) @ start.h / h
    # Half the angle between them, in whichever form does not cancel. Only the ratio counts.
    radius = m.sqrt(x * x + y * y) or 1
    cosine, sine = (y / radius, 1 - x / radius) if x < 0 else (1 + x / radius, y / radius)
    # With Stumpff's functions G of the universal anomaly s, w = G2/G1 = tan(ks/2)/k; k² = binding.
    w = r * sine / (h * cosine - radial * sine or m.eps * h)
    z = binding * w * w
    if z <= -1:
        return m.inf  # The direction is beyond the asymptotes.
    g1 = 2 * w / (1 + z)
    if abs(z) < m.eps**0.25:
        g3 = 4 * w**3 * (35 - 42 * z + 45 * z * z) / 105
    else:
        root = m.sqrt(abs(z))
        g3 = (2 * w * (m.atan(root) if z > 0 else m.atanh(root)) / root - g1) / binding
    return h * (r * g1 + radial * w * g1 + start.mu * g3) / 2
