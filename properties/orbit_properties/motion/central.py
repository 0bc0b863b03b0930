"""The exact motion in any central potential."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

import orbit_oracle as oo
from orbit_oracle._for_suite import float_force, float_potential
from orbit_oracle.potentials import Potential
from orbit_properties.motion.exact import Motion, Rows
from orbit_properties.motion.vectors import Floats, cross, dot, norm

# A neighbouring orbit this far away gives a derivative to 4 digits from float64 states.
_NUDGE = 1e-11
_MOST_CROSSINGS, _LEAST_TURNING = 1e15, 1e-40
_MOST_STEPS, _SUBSTEPS = 160, 4


@np.errstate(all="ignore")
def integrate_together(potential: Potential, r: Any, v: Any, time: float) -> Any:
    """Nearby orbits in one plane, as complex numbers; NaN where that would take too many steps.

    They share their steps, so their differences keep the digits that a sensitivity needs. The
    method is leapfrog, extrapolated to order 8. Nothing bounds its error: check one of the ends.
    """

    def acceleration(r: Any) -> Any:
        return r * (float_force(potential, distance := np.abs(r)) / distance)

    for _ in range(_MOST_STEPS):
        if not time:
            return np.array([r, v])
        pull, distance = acceleration(r), abs(r[0])
        longest = distance / np.sqrt(abs(v[0]) ** 2 + distance * abs(pull[0])) / 2
        if not longest > 0:
            break
        dt = float(np.clip(time, -longest, longest))
        table = []
        for n in range(1, _SUBSTEPS + 1):
            x, u, a = r, v - pull * (dt / n / 2), pull
            for _ in range(n):
                u = u + a * (dt / n)
                x = x + u * (dt / n)
                a = acceleration(x)
            table.append(np.array([x, u + a * (dt / n / 2)]))
            for k in range(n - 1, 0, -1):
                table[k - 1] = table[k] + (table[k] - table[k - 1]) * (k * k / (n * n - k * k))
        (r, v), time = table[0], time - dt
    return np.full((2, len(r)), np.nan)


class TooExtreme(ValueError):
    """The oracle would take too long over this orbit."""


class InPotential(Motion):
    block = 32
    least_scale = 0.01

    def __init__(self, segment: Rows, potential: Potential) -> None:
        super().__init__(segment)
        self._potential = potential
        self._orbit = oo.CentralOrbit(potential, self.first[:3], self.first[3:])
        self._refuse_extremes(segment)

    def _refuse_extremes(self, segment: Rows) -> None:
        """The oracle would take minutes over what can only be a damaged first row."""
        radius, speed = self._scale[[0, 3]]
        r, v = self.first_float[:3, None] / radius, self.first_float[3:, None] / speed
        if np.abs(segment.elapsed).max() > _MOST_CROSSINGS * (radius / speed):
            problem = f"the rows span over {_MOST_CROSSINGS:g} times the orbit's time scale"
        elif 0 < np.abs(cross(r, v)).max() < _LEAST_TURNING:
            problem = f"the orbit is within {_LEAST_TURNING:g} of radial, and not exactly so"
        else:
            return
        raise TooExtreme(f"from the first state, {problem}; in a potential, that is too much")

    def pull(self, radius: Floats) -> Floats:
        return -self._where_defined(radius)[1, :]

    def potential(self, radius: Floats) -> Floats:
        return self._where_defined(radius)[0, :]

    def _where_defined(self, radius: Floats) -> Floats:
        values, known = np.full((2, len(radius)), np.nan), radius > 0
        if known.any():
            V = self._potential
            values[:, known] = float_potential(V, radius[known]), float_force(V, radius[known])
        return values

    def state(self, elapsed: Fraction, digits: int) -> Sequence[oo.Value]:
        r, v = self._orbit.state(elapsed, digits=digits)
        return (*r, *v)

    def _symmetries(self, states: Floats) -> Floats:
        """How states change when the orbit is turned about each axis, or started later."""
        turns = [
            np.concatenate([cross(axis, states[:3]), cross(axis, states[3:])]) for axis in np.eye(3)
        ]
        radius, speed = self._scale[[0, 3]]
        return np.array([*turns, self.flow(states) * radius / speed])

    @cached_property
    def _scale(self) -> Floats:
        radius, speed = norm(self.first_float[:3, None]), norm(self.first_float[3:, None])
        speed = np.fmax(speed, np.sqrt(np.abs(self.pull(radius)) * radius))
        return np.repeat([radius[0], speed[0] or radius[0]], 3)

    @cached_property
    def _basis(self) -> tuple[Floats, Floats, list[oo.CentralOrbit]]:
        """Six unit changes of the first state, with the mixes of symmetries that give the first
        of them, and a neighbouring orbit for each of the rest: usually two."""
        mixes, sizes, basis = np.linalg.svd(
            self._symmetries(self.first_float[:, None])[..., 0] / self._scale
        )
        free = int(np.sum(sizes > 1e-3))
        neighbours = []
        for change in basis[free:] * self._scale * _NUDGE:
            first = [x + Fraction(step) for x, step in zip(self.first, change, strict=True)]
            neighbours.append(oo.CentralOrbit(self._potential, first[:3], first[3:]))
        return basis, mixes.T[:free] / sizes[:free, None], neighbours

    def variations(self, rows: Rows, states: Floats) -> Floats:
        basis, mixes, neighbours = self._basis
        changes = np.zeros((6, 6, len(rows)))
        changes[: len(mixes)] = np.tensordot(mixes, self._symmetries(states), axes=1)
        for change, orbit in zip(changes[len(mixes) :], neighbours, strict=True):
            for row in np.flatnonzero(np.isfinite(states[0])).tolist():
                try:
                    r, v = orbit.state(rows.exact_elapsed(row), digits=17)
                except oo.Collision:
                    continue
                change[:, row] = (np.array([float(x) for x in (*r, *v)]) - states[:, row]) / _NUDGE
        by_member = np.tensordot((basis / self._scale).T, changes, axes=1)
        return np.concatenate([by_member, np.zeros((1, 6, len(rows)))])

    def advance_per_orbit(self, radius: float) -> float | None:
        r, v = self.first_float[:3, None], self.first_float[3:, None]
        energy, h = dot(v, v) / 2 + self.potential(norm(r)), norm(cross(r, v))
        try:
            inner, outer = oo.turning_points(self._potential, energy[0], h[0], radius)
            if inner is None or outer is None:
                return None
            return 2 * (float(oo.apsidal_angle(self._potential, inner, outer, digits=17)) - np.pi)
        except oo.OracleError:  # The apsides are too close for float64 integrals to tell apart.
            return None
