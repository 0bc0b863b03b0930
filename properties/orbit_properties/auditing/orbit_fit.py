"""The one orbit that comes closest to all the rows, with none of them taken as the premise."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from orbit_oracle import OracleError
from orbit_properties.auditing.comparison import (
    NO_DOUBT,
    UNINFORMATIVE,
    Bar,
    Comparison,
    Doubt,
    Terms,
)
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.central import TooExtreme
from orbit_properties.motion.exact import Motion, TwoBody
from orbit_properties.motion.vectors import norm
from orbit_properties.trajectories.model import EPS, Floats, Integers

MotionOf = Callable[[Segment], Motion]

_MOST_STEPS, _MOST_REWEIGHTINGS = 12, 60
_WITHIN_REACH = 0.05  # Of the radius: an error that a linear correction can remove.


class Linear:
    """How the errors change with the orbit. Each is in units of its rounding plus the bar."""

    def __init__(self, terms: Terms, kinds: int, unknowns: int) -> None:
        limit = (terms.allowance + terms.bar[:, None])[:kinds]
        weight = np.where((limit > 0) & (terms.blur <= UNINFORMATIVE), 1 / limit, 0)
        self.weight = np.nan_to_num(weight, posinf=0)
        self.errors = np.nan_to_num(terms.error[:kinds] * self.weight).ravel()
        self._rounding = np.nan_to_num(terms.allowance[:kinds] * self.weight).ravel()
        slopes = np.nan_to_num(terms.slopes[:, :kinds] * self.weight).reshape(7, -1).T
        self._by_mu = slopes[:, 6]
        scale = np.abs(slopes[:, :unknowns]).max(axis=0)
        scale[scale == 0] = 1
        basis, sizes, turns = np.linalg.svd(slopes[:, :unknowns] / scale, full_matrices=False)
        told = sizes > 1e-13 * sizes[0]
        # Each change in the orbit moves the errors by one of these orthonormal patterns.
        self._patterns = basis[:, told]
        self._changes = np.zeros((int(told.sum()), 7))
        self._changes[:, :unknowns] = turns[told] / sizes[told, None] / scale

    def least_squares(self) -> tuple[Floats, float]:
        """The change in the orbit, and the most that it does to an error."""
        amounts = self.errors @ self._patterns
        return amounts @ self._changes, float(np.abs(self._patterns @ amounts).max())

    def minimax(self, enough: float) -> tuple[Floats | None, float]:
        """A change that leaves no error above 1, if one is found; and what no change can get below.

        This is Lawson's iteration. The largest error of any orbit is at least its weighted mean
        square, so each weighted fit gives a lower bound, and it stops once that is ``enough``.
        """
        share, bound = np.full(len(self.errors), 1 / len(self.errors)), 0.0
        for _ in range(_MOST_REWEIGHTINGS):
            root = np.sqrt(share)
            amounts = np.linalg.lstsq(self._patterns * root[:, None], self.errors * root)[0]
            left = np.abs(self.errors - self._patterns @ amounts)
            if left.max() <= 1:
                return amounts @ self._changes, bound
            bound = max(bound, float(np.sqrt(share @ left**2)))
            if not bound < enough:
                break
            share = share * left / (share @ left)
        return None, bound

    def doubt(self) -> Doubt:
        """The fit is linear in the errors, so their allowances bound what rounding adds to it."""
        amounts = self._rounding @ np.abs(self._patterns)
        by_mu = np.eye(7)[6] - self._by_mu @ self._patterns @ self._changes
        return Doubt(amounts[:, None] * self._changes, by_mu)


@dataclass(frozen=True)
class Stage:
    """The fit to the first ``rows`` of a sample."""

    orbit: Floats  # The first state, and mu.
    rows: int
    linear: Linear
    settled: bool
    miss: float  # The largest position error, as a share of the largest radius.


def sample(segment: Segment, size: int) -> Segment:
    """Rows spread over the whole and over every scale of time, the nearest to the first first."""
    count = len(segment)
    rows: Integers = np.arange(count)
    if count > size:
        spreads = np.linspace(0, 1, size * 3 // 4) ** 1.2 * (count - 1)
        rows = np.union1d(spreads.round(), np.geomspace(1, count - 1, size // 4).round()).astype(
            int
        )
    return segment.take(rows[np.argsort(np.abs(segment.elapsed[rows]), kind="stable")])


@dataclass(frozen=True)
class Fitter:
    rows: Segment  # From `sample`.
    motion_of: MotionOf | None  # None for two-body motion whose mu is fitted too.
    bar: Bar

    def compare(self, orbit: Floats, count: int) -> Comparison | None:
        """None where the orbit is absurd, or falls into the centre."""
        if not np.all(np.abs(orbit) < 1e100):
            return None
        rows = self.rows.take(slice(count))
        start = rows.starting_at(orbit[:6])
        try:
            motion = self.motion_of(start) if self.motion_of else TwoBody(start, Fraction(orbit[6]))
            return Comparison(rows, motion, self.bar, doubt=NO_DOUBT)
        except (OracleError, TooExtreme):
            return None

    def misses(self, orbit: Floats, count: int) -> Floats:
        """Each row's position error, as a share of the largest radius so far."""
        return self._misses(self.compare(orbit, count), count)

    def _misses(self, comparison: Comparison | None, count: int) -> Floats:
        if comparison is None:
            return np.full(count, np.inf)
        size = np.maximum.accumulate(norm(self.rows.state[:3, :count]))
        return np.nan_to_num(norm(comparison.errors[:3]) / size, nan=np.inf)

    def stages(self, orbit: Floats, least: int) -> Iterator[Stage]:
        """Fits to ever longer arcs. Each starts near its answer, and so misses no turn."""
        total, count, lost = len(self.rows), 0, False
        while count < total:
            whole = self.compare(orbit, total)
            far = np.flatnonzero(self._misses(whole, total)[count:] > _WITHIN_REACH)
            reach = count + int(far[0]) if far.size else total
            count = min(max(reach, least, count + 1 + count // 4), total)
            comparison = whole if count == total else self.compare(orbit, count)
            stage = self._refine(orbit, comparison, 0 if lost else _MOST_STEPS)
            if stage is None:
                return
            yield stage
            orbit = stage.orbit
            # Where no orbit follows the rows, more stages would only cost time.
            lost = stage.miss > 5 * _WITHIN_REACH
            least = total if lost else 2 * count if stage.miss > _WITHIN_REACH else least

    def _refine(self, orbit: Floats, comparison: Comparison | None, steps: int) -> Stage | None:
        """Gauss-Newton steps, shortened until they help."""
        kinds = 1 if self.rows.positions_only else 2
        if comparison is None or not np.isfinite(comparison.errors).all():
            return None
        count = len(comparison.segment)
        for steps_left in range(steps, -1, -1):
            linear = Linear(comparison.terms(), kinds, 6 if self.motion_of else 7)
            change, effect = linear.least_squares()
            cost = float(linear.errors @ linear.errors)
            miss = float(self._misses(comparison, count).max())
            # A position alone is fitted to its last digits, since its error is what is reported.
            worth = 1e-3 * np.abs(linear.errors).max() if kinds == 1 else 0.05
            settled = effect <= worth or miss < 30 * EPS
            hopeless = miss > _WITHIN_REACH and steps_left < _MOST_STEPS / 2
            done = settled or hopeless or not steps_left
            better = None if done else self._step(orbit, change, linear, cost)
            if better is None:
                break
            orbit, comparison = better
        return Stage(orbit, count, linear, settled or effect < 0.05, miss)

    def _step(
        self, orbit: Floats, change: Floats, linear: Linear, cost: float
    ) -> tuple[Floats, Comparison] | None:
        kinds, count = len(linear.weight), linear.weight.shape[-1]
        for share in (1, 1 / 3, 1 / 10)[: 1 if cost < count else 3]:
            trial = self.compare(orbit + share * change, count)
            if trial and np.sum((trial.resolved_errors()[:kinds] * linear.weight) ** 2) < cost:
                return orbit + share * change, trial
        return None
