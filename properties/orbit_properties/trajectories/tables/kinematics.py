"""Which columns are the time, the positions and their velocities, told from the numbers alone.

A sample has a row for each column of the table, and NaN where a cell is no number.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from orbit_properties.trajectories.model import STATE, Floats

Roles = dict[str, int]

_WIDEST, _ROWS, _MOST_PAIRS = 40, 60, 12
# What a time column may need multiplying by to be in the velocities' unit.
_USUAL_FACTORS = (1, 86400, 60, 3600, 1 / 86400, 1 / 365.25, 1e-3)
# The trapezium rule is this far out when rows are a quarter of an orbit apart.
_MISFIT = 0.3


def is_clock(column: Floats) -> bool:
    steps = np.diff(column)
    steps = steps[steps != 0]
    return len(steps) > len(column) / 4 and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.95


def counts_rows(column: Floats) -> bool:
    return bool(len(column) > 1 and column[0] in (0, 1) and np.all(np.diff(column) == 1))


def _views(sample: Floats) -> Iterator[Floats]:
    """The first rows; and rows far apart, in case rounding hides the motion between neighbours."""
    yield sample[:_WIDEST, :_ROWS]
    if sample.shape[1] > 2 * _ROWS:
        yield sample[:_WIDEST, :: sample.shape[1] // _ROWS]


def _misfits(view: Floats, steps: Floats) -> Floats:
    """At [p, v]: how far column p is from changing at the rate v, as a share of its changes."""
    change, mean = np.diff(view), (view[:, 1:] + view[:, :-1]) / 2
    miss = np.median(np.abs(change[:, None] - mean * steps), axis=2)
    return np.asarray(miss / np.median(np.abs(change), axis=1)[:, None])


def agree(sample: Floats, roles: Mapping[str, int]) -> bool:
    """Whether the positions change as the velocities say, in some unit of time."""
    axes = [axis for axis in "xyz" if axis in roles]
    chosen = sample[[roles[role] for role in (*axes, *("v" + axis for axis in axes))]]
    clock = sample[roles["t"]] if "t" in roles else np.arange(sample.shape[1])
    for view in _views(np.vstack([clock, chosen])):
        r, v = np.split(view[1:], 2)
        change, said = np.diff(r), (v[:, 1:] + v[:, :-1]) / 2 * np.diff(view[0])
        factor = np.median(np.sum(change * said, axis=0) / np.sum(said * said, axis=0))
        miss = np.linalg.norm(change - factor * said, axis=0) / np.linalg.norm(change, axis=0)
        if factor > 0 and np.median(miss) < _MISFIT / 3:
            return True
    return False


def states(sample: Floats, time: int | None = None) -> Roles | None:
    """The columns of the likeliest state. With no clock among them, "t" is left out."""
    clocks = [time] if time is not None else _clocks(sample)
    for view, factor, clock in itertools.product(_views(sample), _USUAL_FACTORS, clocks[:3]):
        if clock < len(view) and (found := _state(view, np.diff(view[clock]) * factor, clock)):
            return {"t": clock} | found
    if time is None and not any(_is_even(sample[i]) and not counts_rows(sample[i]) for i in clocks):
        for view in _views(sample):
            for step in _likely_steps(view):
                if found := _state(view, np.array([step]), None):
                    return found
    return None


def _clocks(sample: Floats) -> list[int]:
    """The columns that only go one way, the evenest first."""
    clocks = [index for index, column in enumerate(sample[:_WIDEST]) if is_clock(column)]
    return sorted(clocks, key=lambda i: (not _is_even(sample[i]), counts_rows(sample[i])))


def _is_even(column: Floats) -> bool:
    steps = np.abs(np.diff(column))
    return bool(np.std(steps) < 1e-3 * np.mean(steps))


def _likely_steps(view: Floats) -> list[float]:
    """The steps at which the first columns would change at the rate of a later one."""
    change, mean = np.diff(view[:3]), (view[:, 1:] + view[:, :-1]) / 2
    ratios = change[:, None] / mean
    steps = np.median(ratios, axis=2)
    spread = np.median(np.abs(ratios / steps[..., None] - 1), axis=2)
    likely = np.flatnonzero((steps > 0) & (spread < _MISFIT / 3))
    return [float(steps.flat[index]) for index in likely[::-1][:6]]


def _state(view: Floats, steps: Floats, clock: int | None) -> Roles | None:
    # Of equal rates the last is taken: on the unit circle, y changes as fast as x and as vy.
    misfits = np.nan_to_num(_misfits(view, steps), nan=np.inf)
    rates = len(view) - 1 - misfits[:, ::-1].argmin(axis=1)
    pairs = [(p, v) for p, v in enumerate(rates.tolist()) if misfits[p, v] < _MISFIT]
    pairs = [pair for pair in pairs if clock not in pair][:_MOST_PAIRS]
    if len({p for p, _ in pairs} - {v for _, v in pairs}) > 3:
        return None  # Several bodies.
    for size in (3, 2):
        for chosen in itertools.combinations(pairs, size):
            positions, velocities = zip(*chosen, strict=True)
            if len({*positions, *velocities}) == 2 * size and _is_orbit(view, chosen):
                names = (*STATE[:size], *STATE[3 : 3 + size])
                return dict(zip(names, (*positions, *velocities), strict=True))
    return None


def _is_orbit(view: Floats, pairs: Sequence[tuple[int, int]]) -> bool:
    """Whether r x v roughly keeps its value, as under any central force."""
    h = np.array(
        [
            view[p] * view[w] - view[q] * view[v]
            for (p, v), (q, w) in itertools.combinations(pairs, 2)
        ]
    )
    usual = np.median(h, axis=1, keepdims=True)
    return bool(np.median(np.linalg.norm(h - usual, axis=0)) < 0.15 * np.linalg.norm(usual))


def coordinates(sample: Floats) -> list[int]:
    """The columns that could be coordinates: no clock, invariant, or distance from the centre."""
    found: list[int] = []
    clocks = _clocks(sample)[:1]
    for index, column in enumerate(sample[:_WIDEST]):
        moves = np.ptp(column) > 1e-2 * np.abs(column).max() or not column.any()
        distance = np.linalg.norm(sample[found], axis=0)
        is_distance = len(found) > 1 and np.allclose(column, distance, rtol=1e-2, atol=0)
        if moves and not (index in clocks or counts_rows(column) or is_distance):
            found.append(index)
    return found


def time_column(sample: Floats) -> int | None:
    return next(iter(_clocks(sample)), None)
