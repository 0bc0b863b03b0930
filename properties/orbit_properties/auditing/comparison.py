"""Each row's error, and whether it is more than the bar and the printed digits allow."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.exact import Motion
from orbit_properties.motion.vectors import along, axes, dot, norm, plane_normal, unit
from orbit_properties.trajectories.model import EPS, Flags, Floats, Integers
from orbit_properties.trajectories.progress import Advance, silent

# A row that rounding alone could move by this share of the orbit says nothing.
UNINFORMATIVE = 0.25
_EXACT_ROWS = 1000


@dataclass(frozen=True)
class Bar:
    rtol: float
    atol: float


@dataclass(frozen=True)
class Doubt:
    """What is not known of the motion's first state and mu, as changes (7,) in them."""

    by_rounding: Floats  # (k, 7): the true ones differ by at most the sum of these.
    by_mu: Floats  # What goes with a unit change in mu.


_MU_ALONE = np.eye(7)[6]
NO_DOUBT = Doubt(np.zeros((0, 7)), _MU_ALONE)


@dataclass(frozen=True)
class Terms:
    """One block of rows. The first index of each array is 0 for position and 1 for velocity.

    Components lie along axes in which a shift in time is one component alone: along the velocity
    for position, and along the radius for velocity. So coarse times excuse no other error.
    """

    error: Floats  # (2, 3, n)
    allowance: Floats  # (2, 3, n): the most that rounding can add to each component.
    slopes: Floats  # (7, 2, 3, n): by each member of the first state, and by mu.
    bar: Floats  # (2, n)
    blur: Floats  # (n,): the allowance as a share of the orbit.

    @property
    def by_mu(self) -> Floats:
        return np.asarray(self.slopes[6])


def _resolved(frames: tuple[Floats, Floats], change: Floats) -> Floats:
    parts = along(frames[0], change[..., :3, :]), along(frames[1], change[..., 3:, :])
    return np.stack(parts, axis=-3)


class Comparison:
    """A segment beside the exact motion: from its first row, or with a ``doubt``, a fitted one."""

    def __init__(
        self,
        segment: Segment,
        motion: Motion,
        bar: Bar,
        advance: Advance = silent,
        doubt: Doubt | None = None,
    ) -> None:
        self.segment, self.motion, self.bar = segment, motion, bar
        self._doubt = doubt or Doubt(np.eye(6, 7) * segment.rounding[:, :1], _MU_ALONE)
        self._normal = plane_normal(motion.first_float)
        self.states, self.errors = np.empty((2, 6, len(segment)))
        self._noise = EPS
        self._fill(motion.compare, motion.block, advance)
        self._size = np.empty((2, len(segment)))
        for block in self._blocks(1 << 14):
            self._size[:, block] = self._local(self.states[:, block])
        np.fmax.accumulate(self._size, axis=1, out=self._size)
        self._span = np.abs(segment.elapsed).max()
        if segment.positions_only:
            self.errors[3:] = 0
        if doubt:
            return
        if self._float64_is_too_coarse():
            self._fill(
                motion.compare_exactly, 64, advance if len(segment) > _EXACT_ROWS else silent
            )
            self._noise = 1e-31
        self.errors[:, 0] = 0  # The first row is the premise.
        self._drop_idle_time_rounding()

    def _local(self, states: Floats) -> Floats:
        radius, speed = norm(states[:3]), norm(states[3:])
        # A body at rest, at the top of a fall, still has a natural speed.
        return np.array(
            [radius, np.fmax(speed, np.sqrt(np.abs(self.motion.pull(radius)) * radius))]
        )

    def _blocks(self, size: int) -> Iterator[slice]:
        return (slice(start, start + size) for start in range(0, len(self.segment), size))

    def _fill(
        self, compare: Callable[[Segment], tuple[Floats, Floats]], size: int, advance: Advance
    ) -> None:
        for block in self._blocks(size):
            rows = self.segment.take(block)
            self.states[:, block], self.errors[:, block] = compare(rows)
            advance(len(rows))

    def _float64_is_too_coarse(self) -> bool:
        """Whether digits beyond float64 could change the verdict, or cheaply sharpen a figure."""
        blocks = self._blocks(1 << 14)
        if not all(np.all(norm(self.errors[:3, b]) < 1e3 * EPS * self._size[0, b]) for b in blocks):
            return False
        some = slice(None, None, 1 + len(self.segment) // 10_000)
        printed = np.median(norm(self.segment.rounding[:3, some]) / self._size[0, some])
        if self.bar.rtol + self.bar.atol / self._size[0, -1] < 10 * EPS:
            return bool(printed < EPS)
        return bool(printed < EPS / 100) and len(self.segment) <= _EXACT_ROWS

    def _drop_idle_time_rounding(self) -> None:
        """Rounded times scatter the rows along the orbit. With no such scatter, they are exact."""
        rounding = self.segment.time_rounding
        for block in self._blocks(1 << 14):
            idle = np.abs(self.lateness(block)) < rounding[block] / 1000
            if not np.all(idle | (rounding[block] == 0)):
                return
        if len(rounding) > 2:
            self.segment = replace(self.segment, time_rounding=np.broadcast_to(0.0, len(rounding)))

    def lateness(self, rows: slice = slice(None)) -> Floats:
        """How much later than its time each row is on the orbit, to first order."""
        velocity = self.states[3:, rows]
        along_path = dot(self.errors[:3, rows], velocity)
        return np.where(along_path == 0, 0, along_path / dot(velocity, velocity))

    def _outward(self, states: Floats) -> Floats:
        return unit(states[:3], np.cross(self._normal, np.roll(self._normal, 1) + 2)[:, None])

    def _frames(self, states: Floats) -> tuple[Floats, Floats]:
        outward = self._outward(states)
        return axes(unit(states[3:], outward), self._normal), axes(outward, self._normal)

    def resolved_errors(self) -> Floats:
        """`Terms.error`, without the cost of the rest."""
        return _resolved(self._frames(self.states), self.errors)

    def components(self, rows: slice | Integers) -> Floats:
        """The errors (2, 3, n) of position and velocity: radial, along-track and cross-track."""
        frame = axes(self._outward(self.states[:, rows]), self._normal)
        return along(frame, self.errors[:, rows].reshape(2, 3, -1))

    def terms(self, block: slice = slice(None), mu_uncertainty: float = 0.0) -> Terms:
        rows, states = self.segment.take(block), self.states[:, block]
        local, size = self._local(states), self._size[:, block]
        frames = self._frames(states)
        resolved = functools.partial(_resolved, frames)
        variations = resolved(self.motion.variations(rows, states))
        variations[~np.isfinite(variations)] = 0
        unknown = np.vstack([self._doubt.by_rounding, self._doubt.by_mu * mu_uncertainty])
        allowance = np.abs(np.tensordot(unknown, variations, axes=1)).sum(axis=0)
        allowance += np.abs(resolved(self.motion.flow(states))) * rows.time_rounding
        own = rows.rounding + self._noise * np.abs(states)
        allowance += np.array(
            [along(np.abs(frames[0]), own[:3]), along(np.abs(frames[1]), own[3:])]
        )
        # All that is first order. The rest is of the order of its square: a step of d along a
        # circle leaves the tangent by d^2 / 2r. Near the centre of a smooth well, r is no scale.
        allowance[1] *= not rows.positions_only
        spread = np.sqrt(np.sum(allowance**2, axis=1))
        blur = np.nan_to_num(np.fmax(*(spread / np.fmax(local, size * self.motion.least_scale))))
        allowance += 2 * np.fmin(blur, 1) * np.fmax(spread, blur * local)[:, None]
        allowance[1] *= not rows.positions_only

        # The velocity error that would use up atol in one radian, or in the whole of a short span.
        rate = 2 * np.fmax(local[1] / local[0], 1 / self._span)
        slack = np.nan_to_num(self.bar.atol * np.array([np.ones(len(rows)), rate]), posinf=1e300)
        bar = self.bar.rtol * size + slack
        return Terms(resolved(self.errors[:, block]), allowance, variations, bar, blur)

    def judge(self, mu_uncertainty: float = 0.0, advance: Advance = silent) -> "Judgement":
        count = len(self.segment)
        largest = np.zeros((2, 3))
        allowance, bar = np.empty((2, 2, count))
        over = np.empty((2, count), dtype=bool)
        blurred = np.empty(count, dtype=bool)
        for block in self._blocks(self.motion.block):
            terms = self.terms(block, mu_uncertainty)
            excess = np.maximum(np.abs(terms.error) - terms.allowance, 0)
            over[:, block] = ~(np.sqrt(np.sum(excess**2, axis=1)) <= terms.bar)
            size = np.sqrt(np.sum(terms.error**2, axis=1))
            under = np.all(size <= terms.bar, axis=0)
            blurred[block] = (terms.blur > UNINFORMATIVE) & ~under
            largest = np.fmax(largest, np.fmax.reduce(np.abs(self.components(block)), axis=2))
            allowance[:, block] = np.sqrt(np.sum(terms.allowance**2, axis=1))
            # A blurred row is past the reach of the expansion, and fails only if it is wildly off.
            over[:, block] &= ~(blurred[block] & (size[0] < 10 * allowance[0, block]))
            bar[:, block] = terms.bar
            advance(len(under))
        if not self.segment.positions_only:
            over[:, 0] = blurred[0] = False
        failed = over[0] | over[1]
        return Judgement(largest, allowance, bar, failed, blurred & ~failed)


@dataclass(frozen=True)
class Judgement:
    """Of every row. Where there are two, the first index is 0 for position and 1 for velocity."""

    largest: Floats  # (2, 3): of the radial, along-track and cross-track errors.
    allowance: Floats
    bar: Floats
    failed: Flags
    uninformative: Flags
    contradiction: str | None = None  # Why rows that would each pass cannot all be right.
