"""The true motion of the bodies of one case."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number, Precision
from orbit_properties.kinds.nbody.bodies import Bodies, lengths
from orbit_properties.kinds.nbody.figures import proved_flights
from orbit_properties.kinds.nbody.sensitivity import growth, legs_from
from orbit_properties.kinds.nbody.series import Series
from orbit_properties.motion.states import KeplerState

_TIME_SCALES_AHEAD = 3  # Laws take a few long steps, however short the case.
_ROUNDINGS = 16  # How far a start may be from a figure, and be corrected to first order.


class Flight:
    """Raises ``NotApplicable`` if two bodies meet on the way, or all but meet."""

    def __init__(self, start: Bodies, span: Number, precision: Precision) -> None:
        self.start, self.span, self._precision = start, span, precision
        if not start.rough.distances.min() > 0:
            raise NotApplicable
        self.quickest, legs = start.rough.time_scale, []
        for leg in legs_from(start.rough, float(span)):
            self.quickest = min(self.quickest, leg.middle.time_scale, leg.last.time_scale)
            if abs(leg.elapsed) <= abs(float(span)):
                legs.append(leg)
            elif abs(leg.elapsed) > _TIME_SCALES_AHEAD * self.quickest:
                break
        self._transition, self.allowed = growth(start.rough, legs)
        self._way = [start.rough, *(x for leg in legs for x in (leg.middle, leg.last))]
        self._series: dict[tuple[bool, int], Series] = {}

    @cached_property
    def steepest_energy(self) -> tuple[float, float]:
        """The most that the energy changes, on the way, for a unit error in r and in v."""
        slopes = [(x.masses @ x.pulls, x.masses @ lengths(x.v)) for x in self._way]
        by_position, by_velocity = np.max(slopes, axis=0).tolist()
        return by_position, by_velocity

    @cached_property
    def proved_end(self) -> Bodies | None:
        """From a closed form, with what the rounding of the start changes put back."""
        start, precision = self.start, self._precision
        near = _ROUNDINGS * math.ldexp(1, 1 - precision.bits)
        for first, last in proved_flights(start, self.span, precision):
            pairs = zip(start.r + start.v, first.r + first.v, strict=True)
            offset = np.array([float(ours - proved) for ours, proved in pairs])
            if np.all(abs(offset) <= near * np.repeat(start.rough.sizes, len(start.r))):
                changes = (self._transition @ offset).tolist()
                end = tuple(x + change for x, change in zip(last.r + last.v, changes, strict=True))
                return replace(start, r=end[: len(start.r)], v=end[len(start.r) :])
        return None

    def after(self, time: Number) -> Bodies:
        """From the start or from a proved end, whichever is nearer."""
        end = self.proved_end if abs(time - self.span) < abs(time) else None
        origin, elapsed = (end, time - self.span) if end else (self.start, time)
        if not elapsed:
            return origin
        key = end is None, -1 if elapsed < 0 else 1
        if key not in self._series:
            self._series[key] = Series(origin, key[1], self._precision)
        return self._series[key].after(elapsed)


def relative_orbit(pair: Bodies) -> KeplerState:
    (r1, r2), (v1, v2) = pair.positions, pair.velocities
    return KeplerState(r2 - r1, v2 - v1, pair.mass)
