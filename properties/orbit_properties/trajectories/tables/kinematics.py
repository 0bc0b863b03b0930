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
        if np.median(miss) < _MISFIT / 3:
            return True
    return False


def states(sample: Floats, time: int | None = None) -> Roles | None:
    """The columns of the likeliest state. With no clock among them, "t" is left out."""
    clocks = [time] if time is not None else _clocks(sample)
    for view, factor, clock in itertools.product(_views(sample), _USUAL_FACTORS, clocks[:3]):
        if clock < len(view) and (found := _state(view, np.diff(view[clock]) * factor, clock)):
            return {"t": clock} | found
    if time is None:
        for view in _views(sample):
            for step in _likely_steps(view):
                if found := _state(view, np.array([step]), None):
                    return found
    return None


def _clocks(sample: Floats) -> list[int]:
    """The columns that only go one way, the evenest first."""
    clocks = [index for index, column in enumerate(sample[:_WIDEST]) if is_clock(column)]
    steps = {index: np.abs(np.diff(sample[index])) for index in clocks}
    return sorted(
        clocks,
        key=lambda i: (counts_rows(sample[i]), np.std(steps[i]) > 1e-3 * np.mean(steps[i])),
    )


def _likely_steps(view: Floats) -> list[float]:
    """The steps at which the first columns would change at the rate of a later one."""
    change, mean = np.diff(view[:3]), (view[:, 1:] + view[:, :-1]) / 2
    ratios = change[:, None] / mean
    steps = np.median(ratios, axis=2)
    spread = np.median(np.abs(ratios / steps[..., None] - 1), axis=2)
    likely = np.flatnonzero((steps > 0) & (spread < _MISFIT / 3))
    return [float(steps.flat[index]) for index in likely[::-1][:6]]


def _state(view: Floats, steps: Floats, clock: int | None) -> Roles | None:
    misfits = _misfits(view, steps)
    pairs = [(p, v) for p, v in np.argwhere(misfits < _MISFIT).tolist() if clock not in (p, v)]
    pairs = sorted(sorted(pairs, key=lambda pair: misfits[pair])[:_MOST_PAIRS])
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
    change = np.linalg.norm(np.diff(h), axis=0) / np.linalg.norm(h[:, 1:], axis=0)
    return bool(np.median(change) < 0.05)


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
