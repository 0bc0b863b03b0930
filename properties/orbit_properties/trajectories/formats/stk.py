"""STK ephemeris files (``.e``)."""

import re
from dataclasses import replace

import numpy as np

from orbit_properties.motion.vectors import cross, dot, norm
from orbit_properties.trajectories.model import (
    STATE,
    Floats,
    Options,
    Source,
    Times,
    Track,
    TrajectoryError,
    quoted,
)
from orbit_properties.trajectories.parsing import dates, frames, time_formats, units
from orbit_properties.trajectories.parsing.cells import count_values, is_comment
from orbit_properties.trajectories.parsing.clocks import Clock
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.parsing.text import Text
from orbit_properties.trajectories.tables import names

Keywords = dict[str, tuple[int, str]]  # Each keyword's line and value.

_START = re.compile(r"^[ \t]*(stk\.v\.\d|begin[ \t]+ephemeris)", re.IGNORECASE | re.MULTILINE)
_STATES = re.compile(r"ephemeris(eci)?time(?P<vectors>pos|posvel|posvelacc)")
_SECTION = re.compile(r"ephemeris\w*(pos|vel|acc)|covariancetime\w+|stateerrortransition\w*")


def recognises(head: str) -> bool:
    return _START.search(head) is not None


def read(text: Text, options: Options) -> Source:
    source = Source("STK ephemeris", velocity_time_unit="s")
    rows = Rows(source)
    keywords: Keywords = {}
    boundaries: list[tuple[int, list[str]]] = []
    section, width = "keywords", 6
    for number, line in text.lines():
        cells = line.partition("#")[0].split()
        if not cells:
            continue
        word = cells[0].lower()
        if not word[0].isalpha() and is_comment(line):
            continue
        if word in ("begin", "end"):
            section = "".join(cells[1:]).lower() if word == "begin" else "keywords"
            section = "keywords" if section == "ephemeris" else section
        elif word[0] in "ecs" and _SECTION.fullmatch(word):
            section = "covariance"
            if word.startswith("ephemeris"):
                section, width = "states", _width(cells[0], number, source)
                if not rows:
                    rows = Rows(source, STATE[:width])
                    rows.time_format = _time_format(keywords)
                elif len(rows.columns) != min(width, 6):
                    raise TrajectoryError(f"line {number}: the rows above hold other vectors")
            if word.startswith("ephemeriseci"):
                keywords["eci"] = number, ""
        elif section == "states":
            if len(cells) > width + 1 and (":" in line or "/" in line):  # 1 Jan 2024 00:00:00.000
                date = " ".join(cells[:-width])
                cells[:-width] = [date] if dates.is_date(date) else cells[:-width]
            if len(cells) != width + 1:
                raise TrajectoryError(
                    f"line {number}: {quoted(line)} has {len(cells)} values, not {width + 1}"
                )
            rows.add(number, cells[:7])
        elif section == "segmentboundarytimes":
            whole = " ".join(cells)
            boundaries.append((number, [whole] if dates.is_date(whole) else cells))
        elif section == "keywords":
            if count_values(cells) >= 7:
                raise TrajectoryError(f"line {number}: a row outside EphemerisTimePosVel")
            keywords[word] = number, " ".join(cells[1:])
    track = _apply(keywords, rows, options, source)
    if boundaries:
        edges = Rows(source, ())
        edges.time_format = rows.time_format
        for number, times in boundaries:
            for time in times:
                edges.add(number, [time])
        track = replace(track, breaks=_breaks(track, edges.finish(Clock())[1]))
    source.tracks.append(track)
    return source


def _width(keyword: str, line: int, source: Source) -> int:
    if "ecf" in keyword.lower():
        frames.require_inertial("ECF", f"line {line}", source)
    if not (match := _STATES.fullmatch(keyword.lower())):
        raise TrajectoryError(
            f"line {line}: {quoted(keyword)} holds no Cartesian positions; "
            "export EphemerisTimePosVel"
        )
    return len(match["vectors"])  # Three letters name each vector of three numbers.


def _time_format(keywords: Keywords) -> time_formats.TimeFormat:
    name = keywords.get("timeformat", (0, "EpSec"))[1]
    return names.described(names.Heading(name), "t").time_format


def _apply(keywords: Keywords, rows: Rows, options: Options, source: Source) -> Track:
    if "coordinatesystem" in keywords:
        line, frame = keywords["coordinatesystem"]
        frames.require_inertial(frame, f"line {line}", source)
    elif "eci" not in keywords:
        default = "names no CoordinateSystem, and STK then reads it as Fixed, a rotating frame"
        source.note(f"The file {default}. Its rows were judged as inertial.")
        source.refusal = f"the file {default}; if it is inertial, add CoordinateSystem ICRF"
    line, unit = keywords.get("distanceunit", (0, "m"))
    source.length_unit = units.length(unit)
    if source.length_unit is None:
        raise TrajectoryError(f"line {line}: unknown DistanceUnit {quoted(unit)}")
    line, form = keywords.get("timeformat", (0, "EpSec"))
    time = rows.time_format
    if time != _time_format(keywords):
        raise TrajectoryError(f"line {line}: TimeFormat must come before the rows")
    time.record(source)
    scale = time.scale or ("UTC" if time.origin is not None else None)
    centre = keywords.get("centralbody", (0, "Earth"))[1]
    track = rows.track(Clock(options.time_scale or scale, time.origin), centre)
    source.time_unit = "s" if track.times.calendar else time.unit
    if source.time_unit is None:
        raise TrajectoryError(f"line {line}: unknown TimeFormat {quoted(form)}")
    line, declared = keywords.get("numberofephemerispoints", (0, ""))
    if declared and declared.lstrip("0") != str(len(track.lines)):
        source.note(
            f"Line {line} declares {quoted(declared)} points, but the file holds "
            f"{len(track.lines):,}. All were read."
        )
    return track


def _breaks(track: Track, boundaries: Times) -> list[int]:
    """The first row of each later segment: the second of two rows that stand on its boundary."""
    times, edges = (
        each.high + (each.low - (0 if each.leaps is None else each.leaps))
        for each in (track.times, boundaries)
    )
    sign = -1 if times[-1] < times[0] else 1
    times, edges = sign * times, sign * edges
    on, past = np.searchsorted(times, edges), np.searchsorted(times, edges, side="right")
    rows = np.where(past - on > 1, past - 1, past)
    # A lone row on a boundary ends a segment in some files, and begins one in others.
    # Its position belongs to both.
    if len(track.state) == 6:
        lone = np.flatnonzero((past - on == 1) & (on > 0) & (past < len(times)))
        near = on[lone] + np.array([[-1], [0], [1]])
        before, here, after = np.stack([column.values[near] for column in track.state], axis=1)
        rows[lone] -= _misfit(here, after) < _misfit(here, before)
    return [int(row) for row in rows[(on > 0) & (rows < len(times))]]


def _misfit(a: Floats, b: Floats) -> Floats:
    """A speed that is 0 for two states on one conic, whatever its mu.

    They share their angular momentum, and the chord of the hodograph is at right angles to the
    change in the direction of r.
    """
    turn = a[:3] / norm(a[:3]) - b[:3] / norm(b[:3])
    twist = cross(a[:3], a[3:]) - cross(b[:3], b[3:])
    return norm(twist) / norm(a[:3]) + np.abs(dot(a[3:] - b[3:], turn))
