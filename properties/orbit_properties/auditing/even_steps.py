"""Times that are an even grid, rounded: 0.00694444, 0.01388889, ... days are 600 s apart."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from orbit_properties.auditing import fitting
from orbit_properties.auditing.comparison import Bar
from orbit_properties.auditing.orbit_fit import MotionOf
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.vectors import norm
from orbit_properties.trajectories.model import EPS, Floats


@dataclass(frozen=True)
class Grid:
    """Every step from ``least`` to ``most`` rounds to the printed times."""

    counts: Floats  # Of steps, for all the rows or all but the last.
    least: float
    most: float

    def applied(self, segment: Segment, step: Fraction, exact: bool) -> Segment:
        size = len(self.counts)
        zeros = np.zeros(size)
        grid = replace(segment, elapsed=self.counts, elapsed_low=zeros, time_rounding=zeros)
        grid = grid.with_time_scaled(step)
        doubt = 0 if exact else max(self.most - float(step), float(step) - self.least)
        return replace(
            segment,
            elapsed=np.append(grid.elapsed, segment.elapsed[size:]),
            elapsed_low=np.append(grid.elapsed_low, segment.elapsed_low[size:]),
            time_rounding=np.append(self.counts * doubt, segment.time_rounding[size:]),
        )


def find(segment: Segment) -> Grid | None:
    """The even grid that the times could have been rounded from, if that rounding matters."""
    elapsed, rounding = segment.elapsed, segment.time_rounding
    path = norm(np.diff(segment.state[:3, :1000])).sum() / np.abs(elapsed[:1000]).max()
    if len(segment) < 4 or not rounding.max() * path > 1e-13 * norm(segment.state[:3, 0]):
        return None
    steps = np.diff(elapsed)
    with_gaps = np.append(0, np.cumsum(np.round(steps / np.median(steps))))
    for counts in (np.arange(len(segment), dtype=float), with_gaps):
        # The last row may be off the grid, as when a run stops at an event.
        for size in (len(counts), len(counts) - 1):
            rows = np.flatnonzero(counts[:size] > 0)
            if len(rows) < 3 or not np.all(counts[:size] >= 0):
                continue
            slack = rounding[rows] + 4 * EPS * np.abs(elapsed[rows])
            least = float(np.max((elapsed[rows] - slack) / counts[rows]))
            most = float(np.min((elapsed[rows] + slack) / counts[rows]))
            if least <= most and least * most > 0:
                even = np.allclose(elapsed[:size], counts[:size] * steps[0], rtol=4 * EPS, atol=0)
                return None if even else Grid(counts[:size], least, most)
    return None


def _round_steps(grid: Grid, units: list[Fraction]) -> Iterator[Fraction]:
    """Steps so round, in one of the units, that they would hardly fit by chance."""
    middle, width = Fraction(grid.least + grid.most) / 2, (grid.most - grid.least) / abs(grid.most)
    for digits in range(1, 10):
        if width * 10**digits > 0.5:
            return
        for unit in units:
            decimal = Fraction(f"{float(middle * unit):.{digits}g}") / unit
            share = 1 / (Fraction(f"{float(1 / middle / unit):.{digits}g}") * unit)
            yield from (step for step in (decimal, share) if grid.least <= step <= grid.most)


def borne_out(
    segment: Segment,
    grid: Grid,
    units: list[Fraction],
    motion_of: MotionOf,
    bar: Bar,
    spread: float,
) -> tuple[Segment, Fraction] | None:
    """The segment on the grid, and the step, if the rows lie on it and not at the printed times.

    ``units`` are the factors from the segment's times to those in which a step may be round. The
    grid only ever sharpens the figures: it is not used if it would fail rows that pass without it.
    """

    def sampled(whole: Segment) -> Segment:
        return whole.take(np.unique(np.linspace(0, len(whole) - 1, 60).astype(int)))

    def scatter(late: Floats) -> float:
        return float(np.mean(np.sort(np.abs(np.diff(late)))[: len(late) * 3 // 4]))

    printed = fitting.compare(sampled(segment), motion_of, bar)
    late, rows = printed.lateness(), printed.segment
    counts = grid.counts[np.searchsorted(segment.track_rows, rows.track_rows[:-1])]
    fitted = float((rows.elapsed + late)[:-1] @ counts / (counts @ counts))
    candidates = [(step, True) for step in _round_steps(grid, units)][:1]
    if np.isfinite(fitted):
        candidates.append((Fraction(min(max(fitted, grid.least), grid.most)), False))
    as_printed_fails = printed.judge(spread).failed.any()
    for step, exact in candidates:
        even = grid.applied(segment, step, exact)
        if (
            not scatter(fitting.compare(sampled(even), motion_of, bar).lateness())
            < scatter(late) / 3
        ):
            return None
        if as_printed_fails or fitting.passes([sampled(even)], motion_of, bar, spread):
            return even, step
    return None
