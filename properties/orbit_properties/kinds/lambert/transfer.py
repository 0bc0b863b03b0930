"""The exact solution of one Lambert problem, and how far rounding the inputs moves it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.precision import Number, Precision
from orbit_properties.motion.vectors import Vector


class Velocities(NamedTuple):
    v1: Vector
    v2: Vector


@dataclass(frozen=True)
class Transfer:
    """A problem, in the oracle's convention. Allowances are per unit of eps."""

    precision: Precision
    r1: Vector
    r2: Vector
    tof: Number
    mu: Number
    revolutions: int
    prograde: bool
    long_period: bool

    @cached_property
    def normal(self) -> Vector:
        return self.r1.cross(self.r2)

    @cached_property
    def pole(self) -> Vector:
        """The unit vector along the angular momentum."""
        is_short_way = (self.normal[2] >= 0) == self.prograde
        return Vector(x / self.normal.norm for x in (self.normal if is_short_way else -self.normal))

    @cached_property
    def turn(self) -> Number:
        """The cosine of the transfer angle, plus j times its sine."""
        both = self.precision.math.mpc(self.r1 @ self.r2, self.normal @ self.pole)
        return both / (self.r1.norm * self.r2.norm)

    @cached_property
    def exact(self) -> Velocities | None:
        problem = self.r1, self.r2, self.tof, self.mu, self.revolutions
        try:
            found = oo.lambert(*problem, self.prograde, self.long_period, digits=self._digits)
        except oo.NoSolution:
            return None
        return Velocities(*(Vector(map(self.precision.widen, v)) for v in found))

    @cached_property
    def least_time(self) -> Number:
        problem = self.r1, self.r2, self.mu, self.revolutions, self.prograde
        return self.precision.widen(oo.lambert_least_time(*problem, digits=self._digits))

    def energy(self, v1: Vector) -> Number:
        return v1 @ v1 / 2 - self.mu / self.r1.norm

    @cached_property
    def allowed(self) -> tuple[Number, Number]:
        """For v1 and v2: how far each moves with r1, r2, tof and mu, plus its own size.

        The oracle is asked again in the plane, with |r2|, the angle and tof each moved by one
        rounding. Scaling gives the rest. Velocities here are radial + j transverse.
        """
        assert self.exact
        m, step = self.precision.math, self._step
        moved = [self._in_plane(*change) for change in self._changes]
        moved.append(self._in_plane(1, self.turn, 1 + step))
        allowed = []
        for end, (r, v) in enumerate(zip((self.r1, self.r2), self.exact, strict=True)):
            own = m.mpc(r @ v, r.cross(v) @ self.pole) / r.norm
            by_r2, by_angle, by_tof = ((other[end] - own) / step for other in moved)
            by_angle *= self._toward_180
            by_mu = (by_tof + own) / 2
            by_r1 = own - by_r2 - 3 * by_mu
            # Moving either end off the plane rolls it about the other end.
            roll = own.imag / self.turn.imag
            # Moving this end along the plane turns its own axes too.
            swings = [by_angle, by_angle]
            swings[end] += own * m.mpc(0, 1 if end else -1)
            by_ends = m.norm([by_r1, swings[0], roll]) + m.norm([by_r2, swings[1], roll])
            allowed.append(by_ends + abs(by_tof) + abs(by_mu) + v.norm)
        return allowed[0], allowed[1]

    @cached_property
    def allowed_in_least_time(self) -> Number:
        least, m = self.least_time, self.precision.math
        by_r2, by_angle = (
            self.precision.widen(
                oo.lambert_least_time(*ends, self.mu, self.revolutions, digits=self._digits)
            )
            - least
            for ends in (self._ends(*change) for change in self._changes)
        )
        # Scaling both ends gives 3/2 of it, mu 1/2, and the rounding of tof 1.
        return 2 * m.hypot(by_r2, by_angle) / self._step + 3 * least

    @cached_property
    def allowed_on_arrival(self) -> Number:
        """How far the position after tof moves with r1, v1, tof and mu, plus its own size."""
        assert self.exact
        v1, v2 = self.exact
        try:
            rows = oo.state_transition(self.r1, v1, self.tof, self.mu, digits=3)
        except oo.Collision:  # It passes closer to the centre than the oracle's digits resolve.
            return self.precision.math.inf
        blocks = np.array(rows[:3], dtype=float).reshape(3, 2, 3).swapaxes(0, 1)
        if not np.isfinite(blocks).all():
            return self.precision.math.inf
        by_r1, by_v1 = np.linalg.svd(blocks, compute_uv=False)[:, 0].tolist()
        # By scaling, mu adds at most half of what v1 and tof do.
        return by_r1 * self.r1.norm + 1.5 * (by_v1 * v1.norm + v2.norm * self.tof) + self.r2.norm

    @property
    def _digits(self) -> int:
        return self.precision.decimals + 8

    @cached_property
    def _step(self) -> Number:
        return self.precision.math.ldexp(1, 1 - self.precision.bits)

    @property
    def _toward_180(self) -> int:
        """The answer jumps at 0 and 360 degrees, so the angle is moved away from there."""
        return 1 if self.turn.imag > 0 else -1

    @property
    def _changes(self) -> list[tuple[Number, Number]]:
        swing = self.precision.math.mpc(1, self._toward_180 * self._step)
        return [(1 + self._step, self.turn), (1, self.turn * swing)]

    def _ends(self, stretch: Number, turn: Number) -> tuple[Any, Any]:
        end = turn * (self.r2.norm * stretch)
        return (self.r1.norm, 0), (end.real, end.imag)

    def _in_plane(self, stretch: Number, turn: Number, delay: Number = 1) -> list[Number]:
        problem = *self._ends(stretch, turn), self.tof * delay, self.mu, self.revolutions
        try:
            found = oo.lambert(*problem, True, self.long_period, digits=self._digits)
        except oo.NoSolution:
            raise NoAnswer(Outcome.UNINFORMATIVE) from None
        v1, v2 = (self.precision.math.mpc(*map(self.precision.widen, v)) for v in found)
        return [v1, v2 * turn.conjugate()]
