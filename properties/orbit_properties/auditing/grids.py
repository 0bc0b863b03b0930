"""Which printed times are exact: 0, 60, 120 was asked for, and is not 0 +- 0.5, 60 +- 0.5, ..."""

import numpy as np

from orbit_properties.trajectories.model import EPS, Flags, Floats


def on_round_grid(elapsed: Floats, last_place: Floats, storage: Floats, repeats: Flags) -> Flags:
    """``repeats`` marks the rows that only print the one before them again.

    The last row may be off the grid, as when a run stops at an event.
    """
    nowhere = np.zeros(len(elapsed), dtype=bool)
    rows = np.flatnonzero(~repeats)
    rows = rows[:-1] if len(rows) > 3 else rows
    # Shortest forms print 9.75 beside 10, so the grid is in the finer places.
    place = float(np.quantile(last_place, 0.25, method="lower"))
    if not np.abs(elapsed[rows]).max() < 1e18 * place:
        return nowhere
    steps = np.abs(np.round(np.diff(elapsed[rows]) / place)).astype(np.int64)
    units = int(np.gcd.reduce(steps))
    if not 0 < units < 1e15:
        return nowhere
    step = units * place
    slack = 1e-3 * place + 2 * storage + 4 * EPS * np.abs(elapsed)
    on_grid = np.asarray(np.abs(elapsed - np.round(elapsed / step) * step) <= slack)

    # Rounded times can also fall on a grid, by a chance of about 1 in (unused digits * steps).
    figures = int(str(units).rstrip("0"))
    unused = units / figures
    usual = figures < 10 or (figures < 1000 and 30**9 % figures == 0)  # 15, 125, 864, not 583.
    is_round = usual or (unused * len(steps) >= 100 and (unused > 1 or figures < 1000))
    # Any whole numbers are on a grid of 1, so uneven steps need a wider one, and one too wide
    # for chance.
    wide = step > 1.5 * last_place[rows].max() and (unused > 1 or units ** len(steps[:20]) >= 1e4)
    even = np.all(steps == units)
    return on_grid if on_grid[rows].all() and is_round and (even or wide) else nowhere
