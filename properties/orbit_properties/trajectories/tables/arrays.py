"""Trajectories held in arrays: one table, records, or named arrays."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbit_properties.trajectories.model import (
    STATE,
    Column,
    Floats,
    Options,
    Source,
    Times,
    Track,
    TrajectoryError,
    quoted,
)
from orbit_properties.trajectories.parsing.clocks import uniform
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.tables import columns, names, tracks
from orbit_properties.trajectories.tables.requests import ORDERS

Array = NDArray[Any]

_WIDEST = 1000
_VECTORS = {
    **dict.fromkeys(("r", "x", "q", "pos", "position", "positions", "xyz"), STATE[:3]),
    **dict.fromkeys(("v", "vel", "velocity", "velocities", "vxyz"), STATE[3:]),
    **dict.fromkeys(("y", "rv", "state", "states"), STATE),
}


def as_array(value: object, name: str) -> Array:
    try:
        array = np.asarray(value)
    except ValueError:
        raise TrajectoryError(f"the rows of {name} differ in length") from None
    if np.ma.is_masked(value):
        raise TrajectoryError(f"{name} has masked values; fill them or leave their rows out")
    return array


def read(given: Any, options: Options) -> Source:
    """A table, a mapping or a data frame of columns, or the tuple (t, r, v) or (t, r)."""
    source = Source("arrays", place="row")
    if isinstance(given, tuple) and len(given) in (2, 3) and as_array(given[1], "r").ndim == 2:
        given = dict(zip("trv", given, strict=False))
    if not hasattr(given, "keys"):
        return from_table(as_array(given, "the table"), options, source)
    named = {str(key): as_array(given[key], str(key)) for key in given.keys()}  # noqa: SIM118
    index = getattr(given, "index", None)
    if getattr(index, "nlevels", None) == 1:  # A data frame's may be the time.
        label = getattr(index, "name", None)
        timed = any(names.heading(name).role == "t" for name in named)
        if not timed and options.columns is None:  # Numbers in --columns do not count it.
            named = {"" if label is None else str(label): as_array(index, "the index")} | named
        elif label is not None:
            named.setdefault(str(label), as_array(index, "the index"))
    return from_named(named, options, source)


def from_table(array: Array, options: Options, source: Source) -> Source:
    """One row a state, as in a text table, or records with named fields."""
    if array.dtype.names:
        return from_named({name: array[name] for name in array.dtype.names}, options, source)
    sideways = array.ndim == 2 and len(array) in ORDERS and array.shape[1] not in ORDERS
    sideways = sideways and (len(array) in (5, 7) or array.shape[1] > 20)
    if sideways and (options.columns is None or array.shape[1] > _WIDEST):
        array = array.T
        source.note("Each column of the array was taken as one state.")
    if array.ndim != 2 or array.shape[1] > _WIDEST:
        raise TrajectoryError(
            f"the array has shape {array.shape}; expected (rows, 7) for t,x,y,z,vx,vy,vz "
            "or (rows, 5) for t,x,y,vx,vy, or the same without the velocities"
        )
    return _from_columns(list(array.T), None, options, source)


def from_named(arrays: Mapping[str, Array], options: Options, source: Source) -> Source:
    """Columns by name, where ``r``, ``v`` and ``state`` may each hold a whole vector."""
    tables = {name: array for name, array in arrays.items() if array.size != 1}
    for name, array in arrays.items():
        if array.size == 1 and names.heading(name).role == "mu":
            source.mu = _stated_mu(array.ravel(), name)
    if not tables:
        raise TrajectoryError("an audit needs at least two rows")
    if len(tables) == 1 and (only := next(iter(tables.values()))).ndim + bool(only.dtype.names) > 1:
        return from_table(only, options, source)
    lengths = [len(array) for array in tables.values() if array.ndim == 1]
    rows = max(lengths or [max(array.shape) for array in tables.values()])
    header: list[str] = []
    data: list[Array] = []
    for name, array in tables.items():
        if array.ndim == 2 and array.shape[1] == 1:
            array = array[:, 0]
        if array.ndim == 1:
            header.append(name)
            data.append(array)
        elif roles := _VECTORS.get(name.lower()):
            if array.ndim == 2 and len(array) != rows and array.shape[1] == rows:
                array = array.T  # As scipy.integrate.solve_ivp returns it.
            planar = [role for role in roles if "z" not in role]
            if array.ndim != 2 or array.shape[1] not in (len(roles), len(planar)):
                raise TrajectoryError(
                    f"{quoted(name)} has shape {array.shape}; "
                    f"expected ({rows}, {len(roles)}) or ({rows}, {len(planar)})"
                )
            header += roles if array.shape[1] == len(roles) else planar
            data += list(array.T)
    if not header:
        raise TrajectoryError(f"found no t, r and v among {quoted(', '.join(tables))}")
    return _from_columns(data, header, options, source)


def _stated_mu(array: Array, name: str) -> Fraction:
    if array.dtype.kind not in "fiu" or not np.isfinite(array).all() or (array != array[0]).any():
        raise TrajectoryError(f"{quoted(name)} is not one finite number")
    return _column(array).exact(0)


def _from_columns(
    data: Sequence[Array], header: list[str] | None, options: Options, source: Source
) -> Source:
    selection = columns.select(header, len(data), lambda: _sample(data), options, source)
    wanted = [each for vector in selection.vectors for each in vector.items()]
    count: Array = np.arange(len(data[wanted[0][1]]))
    time = count if selection.time is None else data[selection.time]
    if selection.time is not None and re.match(r"timedelta64\[([WDhms]|[mun]s)\]", time.dtype.name):
        time = time / np.timedelta64(1, "s")
        selection.headings[selection.time] = replace(selection.time_heading, name="t (s)")
    chosen = [("t", time), *((role, data[column]) for role, column in wanted)]
    for role, array in chosen:
        if len(array) != len(time):
            raise TrajectoryError(f"there are {len(time)} times but {len(array)} values of {role}")
        if array.dtype.kind not in ("fiuUOM" if role == "t" else "fiuUO"):
            raise TrajectoryError(f"{role} holds {quoted(str(array.dtype))}, not real numbers")
    if not len(time):
        raise TrajectoryError("the arrays hold no rows")
    if selection.mu is not None and len(data[selection.mu]):
        source.mu = _stated_mu(data[selection.mu], "mu")
    # Strings, decimals, mpf and dates keep their digits by being read as text.
    form, clock = selection.time_heading.time_format, tracks.clock(selection, options)
    textual = wanted if any(data[i].dtype.kind not in "fiu" for _, i in wanted) else []
    read = {column: _column(data[column]) for _, column in wanted if not textual}
    if time.dtype.kind in "fiu" and not textual and not form.respell:
        track = Track(np.arange(1, len(time) + 1), uniform(_times(time), clock), ())
    else:
        rows = Rows(source, [role for role, _ in textual])
        rows.time_format = form
        for number, row in enumerate(zip(time, *(data[i] for _, i in textual), strict=True), 1):
            rows.add(number, [str(value).replace("\0", "?") for value in row])
        track = Track(*rows.finish(clock), ())
        parsed = {column: each for (_, column), each in zip(textual, rows.columns, strict=True)}
        read = read or tracks.printed(selection, parsed)
    tracks.add(source, selection, options, track, read)
    return source


def _sample(data: Sequence[Array]) -> Floats:
    sample = np.full((len(data), max(min(600, *map(len, data)), 1)), np.nan)
    for column, array in zip(sample, data, strict=True):
        first = array[: len(column)]
        with contextlib.suppress(ValueError, TypeError, OverflowError):
            if array.dtype.kind in "mM":
                first = (first - first[:1]) / np.timedelta64(1, "s")
            column[:] = first.astype(np.float64) if first.dtype.kind in "fiuUO" else np.nan
    return sample


def _spacing(array: Array) -> Array:
    if array.dtype.kind != "f":
        return np.zeros(len(array))
    return np.asarray(np.nan_to_num(np.spacing(np.abs(array)).astype(np.float64)))


def _column(array: Array) -> Column:
    def exact(row: int) -> Fraction:
        value = array[row] if array.dtype.kind == "f" else int(array[row])
        return Fraction(*value.as_integer_ratio())

    return Column(array.astype(np.float64), lambda: _spacing(array) / 2, exact)


def _times(array: Array) -> Times:
    high = array.astype(np.float64)
    if array.dtype.kind == "f":
        low = np.nan_to_num((array - high).astype(np.float64))
    else:  # Nanoseconds since 1970 outgrow a float64.
        low = np.array([value - int(float(value)) for value in array.tolist()], dtype=np.float64)
    return Times(high, low, np.zeros(len(array)), _spacing(array) / 2)
