"""Cutting tracks into stretches of free motion, each timed from its own first row."""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from orbit_properties.auditing.grids import on_round_grid
from orbit_properties.motion.vectors import norm
from orbit_properties.trajectories.model import EPS, Column, Flags, Floats, Integers, Source, Track
from orbit_properties.trajectories.parsing.error_free import two_product, two_sum

LARGEST = 1e100  # Beyond this, squares and cubes overflow; no orbit in any units comes near it.
_JULIAN_SPACING = 2.0**-31  # Of float64 numbers near 2,460,000.


@dataclass(frozen=True)
class Segment:
    """Finite rows that should all follow from the first. Arrays have one column a row."""

    lines: Integers
    elapsed: Floats
    elapsed_low: Floats  # What float64 drops from ``elapsed``.
    time_rounding: Floats
    time_place: float  # The last printed digit of the times, even if they are taken as exact.
    state: Floats
    rounding: Floats
    centre: str | None
    before_gap: Flags  # The next row of the file is not finite.
    track_rows: Integers
    exact: Sequence[Callable[[int], Fraction]]  # Each takes a member of ``track_rows``.
    positions_only: bool  # The velocities are then zeros that stand for nothing.

    def __len__(self) -> int:
        return len(self.lines)

    def exact_state(self, row: int) -> list[Fraction]:
        return [coordinate(int(self.track_rows[row])) for coordinate in self.exact]

    def exact_elapsed(self, row: int) -> Fraction:
        return Fraction(self.elapsed[row]) + Fraction(self.elapsed_low[row])

    def starting_at(self, state: Floats) -> "Segment":
        """For making the motion from another first state than the one printed."""
        return replace(self, exact=[functools.partial(_constant, Fraction(x)) for x in state])

    def take(self, rows: slice | Integers) -> "Segment":
        arrays = {
            name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **{name: array[..., rows] for name, array in arrays.items()})  # type: ignore[arg-type]

    def sample(self, size: int) -> "Segment":
        """The first rows, then a spread of the rest in steps that need not fit the period."""
        if len(self) <= size:
            return self
        spread = np.linspace(0, 1, size) ** 1.5 * (len(self) - 1)
        return self.take(np.union1d(np.arange(4), np.round(spread).astype(np.int64)))

    def with_time_scaled(self, factor: Fraction) -> "Segment":
        if factor == 1:
            return self
        high = float(factor)
        product, error = two_product(self.elapsed, high)
        error += self.elapsed_low * high + self.elapsed * float(factor - Fraction(high))
        elapsed, low = two_sum(product, error)
        rounding, place = self.time_rounding * high, self.time_place * high
        return replace(
            self, elapsed=elapsed, elapsed_low=low, time_rounding=rounding, time_place=place
        )


def _constant(value: Fraction, row: int) -> Fraction:
    return value


def cut(source: Source) -> tuple[list[Segment], list[int]]:
    """The segments, and the lines of the rows that are not finite."""
    segments: list[Segment] = []
    not_finite: list[int] = []
    jumps: list[int] = []
    for track in source.tracks:
        if track.times.note:
            source.note(track.times.note)
        state = _stacked((column.values for column in track.state), len(track.lines))
        finite = np.all([np.abs(values) < LARGEST for values in (*state, track.times.high)], axis=0)
        not_finite += track.lines[~finite].tolist()
        if not finite.any():
            continue
        rows = np.flatnonzero(finite)
        keep = slice(None) if finite.all() else rows
        rounding = _stacked((column.rounding()[keep] for column in track.state), len(rows))
        state = state[:, keep]
        found = np.flatnonzero(_begins_anew(track, rows, state, rounding))
        jumps += track.lines[rows[found]].tolist()
        before_gap = np.diff(rows, append=len(finite)) > 1
        edges = sorted({0, *found, *np.searchsorted(rows, track.breaks), len(rows)})
        for part in itertools.starmap(slice, itertools.pairwise(edges)):
            parts = rows[part], state[:, part], rounding[:, part], before_gap[part]
            segments.append(_segment(track, *parts))
    if jumps:
        more = f" (and {len(jumps) - 1:,} more)" if len(jumps) > 1 else ""
        source.note(
            f"{source.place.capitalize()} {jumps[0]}{more} repeats a time with another state, "
            "as after a manoeuvre or a restart, so it begins a new segment."
        )
    _note_disorder(segments, source)
    return segments, not_finite


def _stacked(columns: Iterable[Floats], length: int) -> Floats:
    """Six rows, of which the last three are zeros if there are no velocities."""
    stack = np.zeros((6, length))
    for row, column in zip(stack, columns, strict=False):
        row[:] = column
    return stack


def _begins_anew(track: Track, rows: Integers, state: Floats, rounding: Floats) -> Flags:
    """Rows that follow an impulse, or that take the clock back to the track's first time."""
    high, low = track.times.high[rows], track.times.low[rows]
    begins = np.zeros(len(rows), dtype=bool)
    again = np.flatnonzero((np.diff(high) == 0) & (np.diff(low) == 0)) + 1
    change = state[:, again] - state[:, again - 1]
    blur = rounding[:, again] + rounding[:, again - 1]
    moved = np.maximum(norm(change[:3]) - norm(blur[:3]), 0) / norm(state[:3, again])
    kicked = (norm(change[3:]) - norm(blur[3:])) / norm(state[3:, again])
    # Two close rows whose times print alike differ in position about as much as in velocity.
    begins[again] = (kicked > 1e3 * moved) & (moved < 1e-6) & (kicked > 100 * EPS)
    at_start = (high == high[0]) & (low == low[0])
    # A run that never leaves its start is no run: zeros that pad the end must not go unjudged.
    goes_on = np.logical_or.accumulate(~at_start[::-1])[::-1]
    begins[1:] |= at_start[1:] & ~at_start[:-1] & goes_on[1:]
    return begins


def _segment(
    track: Track, rows: Integers, state: Floats, rounding: Floats, before_gap: Flags
) -> Segment:
    # A slice is no copy.
    taken = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
    high, low = track.times.high[taken], track.times.low[taken]
    elapsed, rest = _since_the_first(high, low)
    last_place, storage = track.times.last_place[taken], track.times.storage[taken]
    if _were_julian_dates(high):
        storage = np.maximum(storage, _JULIAN_SPACING / 2)
    repeats = np.append(False, (np.diff(elapsed) == 0) & (state[:, 1:] == state[:, :-1]).all(0))
    on_grid = on_round_grid(elapsed, last_place, storage + storage[0], repeats)
    if (leaps := track.times.leaps) is not None:  # The grid may be that of the clock on the wall.
        printed = elapsed - (leaps[rows] - leaps[rows[0]])
        on_grid |= on_round_grid(printed, last_place, storage + storage[0], repeats)
    own = last_place / 2 * ~on_grid + storage * (~on_grid | low.any())

    exact = [column.exact for column in (*track.state, *[Column.zeros(0)] * 3)][:6]
    return Segment(
        track.lines[taken],
        elapsed,
        rest,
        own + own[0],
        float(last_place.max()),
        state,
        rounding,
        track.centre,
        before_gap,
        rows,
        exact,
        len(track.state) == 3,
    )


def _since_the_first(high: Floats, low: Floats) -> tuple[Floats, Floats]:
    elapsed, rest = np.empty(len(high)), np.empty(len(high))
    for start in range(0, len(high), 1 << 14):
        block = slice(start, start + (1 << 14))
        coarse, error = two_sum(high[block], -high[:1])
        fine, fine_error = two_sum(low[block], -low[:1])
        total, dropped = two_sum(coarse, fine)
        elapsed[block], rest[block] = two_sum(total, dropped + error + fine_error)
    return elapsed, rest


def _were_julian_dates(days: Floats) -> bool:
    """A modified Julian date that was made by subtraction is as coarse as the whole one was."""
    counts = days[:100] / _JULIAN_SPACING
    return bool(1e3 < days[0] < 1e5 and not np.any(counts % 1) and np.any(counts % 16))


def _note_disorder(segments: list[Segment], source: Source) -> None:
    for segment in segments:
        steps = np.sign(np.diff(segment.elapsed))
        if steps.any() and (against := steps == -steps[np.flatnonzero(steps)[0]]).any():
            source.note(
                f"Time turns back at {source.place} {segment.lines[1:][against][0]}. Every row was "
                "still compared with the first; if another run begins there, audit it apart."
            )
            return
