"""STK ephemeris files (``.e``)."""

import re
from dataclasses import replace

import numpy as np

from orbit_properties.trajectories import frames, names, numbers, units
from orbit_properties.trajectories.cells import (
    count_values,
    is_comment,
)
from orbit_properties.trajectories.model import Options, Source, Track, TrajectoryError, quoted
from orbit_properties.trajectories.rows import Clock, Rows
from orbit_properties.trajectories.text import Text

Keywords = dict[str, tuple[int, str]]  # Each keyword's line and value.

_START = re.compile(r"^[ \t]*(stk\.v\.\d|begin[ \t]+ephemeris)", re.IGNORECASE | re.MULTILINE)
_STATES = re.compile(r"ephemeris(eci)?timeposvel(?P<acceleration>acc)?")
_SECTION = re.compile(r"ephemeris\w*(pos|vel|acc)|covariancetime\w+|stateerrortransition\w*")


def recognises(head: str) -> bool:
    return _START.search(head) is not None


def read(text: Text, options: Options) -> Source:
    source = Source("STK ephemeris", velocity_time_unit="s")
    rows = Rows(source)
    keywords: Keywords = {}
    boundaries: list[float] = []
    section, width = "keywords", 7
    for number, line in text.lines():
        cells = line.split()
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
        elif section == "states":
            if len(cells) == width + 3 and cells[1].isalpha():  # 1 Jan 2024 00:00:00.000
                cells[:4] = [" ".join(cells[:4])]
            if len(cells) != width:
                raise TrajectoryError(
                    f"line {number}: {quoted(line)} has {len(cells)} values, not {width}"
                )
            rows.add(number, cells[:7])
        elif section == "segmentboundarytimes":
            boundaries += [float(value) for value in map(numbers.plain, cells) if value]
        elif section == "keywords":
            if count_values(cells) >= 7:
                raise TrajectoryError(f"line {number}: a row outside EphemerisTimePosVel")
            keywords[word] = number, " ".join(cells[1:])
    track = _apply(keywords, rows, options, source)
    source.tracks.append(replace(track, breaks=_breaks(track, boundaries)))
    return source


def _width(keyword: str, line: int, source: Source) -> int:
    if "ecf" in keyword.lower():
        frames.require_inertial("ECF", f"line {line}", source)
    if not (match := _STATES.fullmatch(keyword.lower())):
        raise TrajectoryError(
            f"line {line}: {quoted(keyword)} holds no Cartesian positions and velocities; "
            "export EphemerisTimePosVel"
        )
    return 10 if match["acceleration"] else 7


def _apply(keywords: Keywords, rows: Rows, options: Options, source: Source) -> Track:
    if "coordinatesystem" in keywords:
        line, frame = keywords["coordinatesystem"]
        frames.require_inertial(frame, f"line {line}", source)
    else:
        source.note("The file names no CoordinateSystem. Its frame was taken as inertial.")
    line, unit = keywords.get("distanceunit", (0, "m"))
    source.length_unit = units.length(unit)
    if source.length_unit is None:
        raise TrajectoryError(f"line {line}: unknown DistanceUnit {quoted(unit)}")
    line, form = keywords.get("timeformat", (0, "EpSec"))
    time = names.described(names.Heading(form), "t")
    scale = time.scale or ("UTC" if time.origin is not None else None)
    centre = keywords.get("centralbody", (0, "Earth"))[1]
    track = rows.track(Clock(options.time_scale or scale, time.origin), centre)
    source.time_unit = "s" if track.times.calendar else time.time
    if source.time_unit is None:
        raise TrajectoryError(f"line {line}: unknown TimeFormat {quoted(form)}")
    line, declared = keywords.get("numberofephemerispoints", (0, ""))
    if declared and declared.lstrip("0") != str(len(track.lines)):
        source.note(
            f"Line {line} declares {quoted(declared)} points, but the file holds "
            f"{len(track.lines):,}. All were read."
        )
    return track


def _breaks(track: Track, boundaries: list[float]) -> list[int]:
    """The first row past each boundary: the second of two rows that stand on it."""
    times = track.times.high
    sign = -1 if times[-1] < times[0] else 1
    ordered, edges = sign * times, sign * np.array(boundaries)
    on, past = np.searchsorted(ordered, edges), np.searchsorted(ordered, edges, side="right")
    rows = np.where(past - on > 1, past - 1, past)
    return [int(row) for row in rows[(on > 0) & (rows < len(times))]]
