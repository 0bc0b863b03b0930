"""From the columns that were chosen to a track: in common units, and relative to its centre."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from orbit_properties.trajectories.model import (
    STATE,
    Column,
    Floats,
    Integers,
    Options,
    Source,
    Times,
    Track,
    TrajectoryError,
    quoted,
)
from orbit_properties.trajectories.parsing import numbers, units
from orbit_properties.trajectories.parsing.clocks import Clock
from orbit_properties.trajectories.tables.columns import Selection, one_body_note
from orbit_properties.trajectories.tables.kinematics import Roles


def clock(selection: Selection, options: Options) -> Clock:
    form = selection.time_heading.time_format
    return Clock(options.time_scale or form.scale, None if options.step else form.origin)


def printed(selection: Selection, parsed: Mapping[int, numbers.Numbers]) -> dict[int, Column]:
    """Columns of text, each with the rounding that the format of its vector shows."""
    read: dict[int, Column] = {}
    for vector in selection.vectors:
        components = numbers.vector([parsed[column] for column in vector.values()])
        read |= zip(vector.values(), components, strict=True)
    return read


def add(
    source: Source,
    selection: Selection,
    options: Options,
    rows: Track,
    columns: Mapping[int, Column],
) -> None:
    """Give the source its track: ``rows``, with the state that the columns hold."""
    form = selection.time_heading.time_format
    form.record(source)
    source.time_unit = "s" if rows.times.calendar else form.unit
    if options.step:
        source.tick = options.step
        rows = replace(rows, times=_counts(rows.times, rows.lines, source.place))
    columns = _in_common_units(columns, selection, source)

    def record(source: Source, body: Roles, centre: Roles) -> None:
        state = [
            _coordinate(columns, body.get(role), centre.get(role), len(rows.lines))
            for role in STATE[: 6 if "vx" in body else 3]
        ]
        source.tracks = [replace(rows, state=state, centre=None if centre else rows.centre)]
        source.columns = {"t": _named(selection, selection.time, source)} | {
            role: _named(selection, column, source)
            + (f" minus {_named(selection, centre[role], source)}" if role in centre else "")
            for role, column in body.items()
        }

    first, second = selection.body, selection.companion
    if not second:
        record(source, first, selection.subtracted)
        return
    names = [selection.headings[roles["x"]].body or "unnamed" for roles in (first, second)]
    swings = [_swing(rows.times.high, columns, roles) for roles in (first, second)]
    lively = int(np.linalg.norm(swings[1]) > np.linalg.norm(swings[0]))
    reach = [_reach(columns, roles) for roles in (first, second)]
    # A satellite is far nearer to the origin than to the Sun, however still the Sun may seem.
    if not _pull_each_other(*swings) or reach[lively] < reach[1 - lively] / 10:
        source.note(one_body_note(*names))
        record(source, first, {})
        return
    # A body that hardly swings would pass too easily alone, so only the other may stand in.
    source.one_body = replace(source, notes=source.notes.copy())
    source.one_body.note(one_body_note(names[lively], names[1 - lively]))
    record(source.one_body, (first, second)[lively], {})
    source.note(
        f"The rows hold two bodies, so the orbit of {quoted(names[1])} about {quoted(names[0])} "
        f"was audited. Its mu is G(m1 + m2). --columns body={names[lively]} audits one alone."
    )
    record(source, second, first)


def _coordinate(
    columns: Mapping[int, Column], own: int | None, centre: int | None, rows: int
) -> Column:
    if own is None:
        return Column.zeros(rows)
    return columns[own] if centre is None else columns[own].minus(columns[centre])


def _named(selection: Selection, column: int | None, source: Source) -> str:
    if column is None:
        return "the count of rows"
    text = selection.headings[column].text
    if text and source.format in ("arrays", "NumPy .npy", "NumPy .npz"):
        return text
    return f"{text} (column {column + 1})" if text else f"column {column + 1}"


def _counts(times: Times, lines: Integers, place: str) -> Times:
    """Steps are counted, and so are exact."""
    odd = np.abs(times.high - np.round(times.high)) > 0
    if times.calendar or odd.any():
        raise TrajectoryError(
            f"{place} {lines[odd.argmax()]}: the time is not a whole count of steps, so it takes "
            "no --step; --time-unit gives its unit"
        )
    exact = np.zeros(len(lines))
    return Times(times.high, times.low, exact, exact)


def _swing(time: Floats, columns: Mapping[int, Column], roles: Roles) -> Floats:
    """What a force has done to a body: its path, less the uniform motion that fits it best."""
    stride = max(len(time) // 500, 1)
    path = np.array([columns[roles[axis]].values[::stride] for axis in "xyz" if axis in roles]).T
    path = np.where(np.abs(path) < 1e100, path - path[0], np.nan)
    time = np.where(np.abs(time[::stride]) < 1e100, time[::stride], np.nan)
    known = np.isfinite(time + path.sum(axis=1))
    path, time = path[known], time[known]
    swing = np.zeros((len(known), path.shape[1]))
    if len(time) and np.ptp(time):
        time = (time - time.mean()) / np.linalg.norm(time - time.mean())
        swing[known] = path - path.mean(axis=0) - np.outer(time, time @ path)
    return swing.ravel()


def _reach(columns: Mapping[int, Column], roles: Roles) -> float:
    coordinates = (columns[roles[axis]].values for axis in "xyz" if axis in roles)
    return max(float(np.fmax.reduce(np.abs(values))) for values in coordinates)


def _pull_each_other(first: Floats, second: Floats) -> bool:
    """Whether the swings are opposed, or one is next to none, as when momentum is conserved."""
    small, large = sorted(float(np.linalg.norm(swing)) for swing in (first, second))
    return bool(small < 1e-2 * large or first @ second < -0.9 * small * large)


def _in_common_units(
    columns: Mapping[int, Column], selection: Selection, source: Source
) -> dict[int, Column]:
    """Every coordinate in the units of x, which are recorded in the source."""
    headings = {
        column: selection.heading(role, column)
        for vector in selection.vectors
        for role, column in vector.items()
    }
    lengths = [heading.length for heading in headings.values() if heading.length]
    times = [heading.time for heading in headings.values() if heading.time]
    source.length_unit = length = lengths[0] if lengths else source.length_unit
    source.velocity_time_unit = time = times[0] if times else source.velocity_time_unit
    converted = {}
    for column, heading in headings.items():
        factor = Fraction(1)
        if heading.length and length:
            factor = units.METRES[heading.length] / units.METRES[length]
            if heading.time and time:
                factor *= units.SECONDS[time] / units.SECONDS[heading.time]
        converted[column] = columns[column].scaled(factor)
    if len(set(lengths)) > 1:
        source.note(f"The columns mix units of length, so all were converted to {length}.")
    return converted
