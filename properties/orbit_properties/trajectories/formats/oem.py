"""CCSDS Orbit Ephemeris Messages as text (CCSDS 502.0-B, versions 1 to 3)."""

import re

from orbit_properties.trajectories.model import Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.parsing import frames
from orbit_properties.trajectories.parsing.cells import is_comment
from orbit_properties.trajectories.parsing.clocks import Clock
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.parsing.text import Text

Metadata = dict[str, tuple[int, str]]  # Each keyword's line and value.

_VERSION = re.compile(r"^[ \t]*CCSDS_(\w+)_VERS[ \t]*=", re.IGNORECASE | re.MULTILINE)
# What each marker leads to, and the parts of the file in which it may stand.
_MARKERS = {
    "META_START": ("metadata", ("header", "states", "end of a segment")),
    "META_STOP": ("states", ("metadata",)),
    "COVARIANCE_START": ("covariance", ("states", "end of a segment")),
    "COVARIANCE_STOP": ("end of a segment", ("covariance",)),
}


def recognises(head: str) -> bool:
    return _VERSION.search(head) is not None


def new_source(name: str) -> Source:
    return Source(name, length_unit="km", time_unit="s", velocity_time_unit="s")


def end_segment(metadata: Metadata, rows: Rows, options: Options, source: Source) -> None:
    if "REF_FRAME" in metadata:
        line, frame = metadata["REF_FRAME"]
        frames.require_inertial(frame, f"line {line}", source)
    if not rows:
        return
    line, system = metadata.get("TIME_SYSTEM", (0, ""))
    scale = options.time_scale or system.upper().rstrip(".") or None
    if scale in ("GMST", "SCLK", "UT1"):
        source.note(f"{scale} does not tick in SI seconds, but was taken to.")
    source.tracks.append(rows.track(Clock(scale), metadata.get("CENTER_NAME", (0, None))[1]))


def read(text: Text, options: Options) -> Source:
    version = _VERSION.search(text.head)
    if version and version[1].upper() != "OEM":
        raise TrajectoryError(f"this is a CCSDS {version[1][:9]}; only an OEM holds a trajectory")
    source = new_source("CCSDS OEM")
    part, opened, rows = "header", 0, Rows(source)
    metadata: Metadata = {}
    for number, line in text.lines():
        cells = line.split()
        if part == "states" and cells and cells[0][0].isdigit():
            if len(cells) in (8, 11) and ":" in cells[1]:  # A space in place of the T.
                cells[:2] = [" ".join(cells[:2])]
            if len(cells) not in (7, 10):
                raise TrajectoryError(
                    f"line {number}: a state is an epoch and 6 or 9 numbers, not {len(cells) - 1}"
                )
            rows.add(number, cells[:7])
        elif not cells or cells[0].upper().startswith("COMMENT") or is_comment(line):
            continue
        elif (marker := cells[0].upper()) in _MARKERS:
            if part not in _MARKERS[marker][1]:
                raise TrajectoryError(f"line {number}: {marker} is out of place in the {part}")
            part, opened = _MARKERS[marker][0], number
            if marker == "META_START":
                end_segment(metadata, rows, options, source)
                metadata, rows = {}, Rows(source)
        elif part == "metadata" and "=" in line:
            keyword, _, value = line.partition("=")
            metadata[keyword.strip().upper()] = number, value.strip()
        elif _VERSION.match(line) and part != "covariance":  # Messages joined end to end.
            part = "header"
        elif part not in ("header", "covariance") or (len(cells) >= 7 and ":" in cells[0][5:]):
            raise TrajectoryError(f"line {number}: {quoted(line)} is out of place in the {part}")
    if part in ("metadata", "covariance"):
        raise TrajectoryError(f"line {opened}: the {part} that starts here never stops")
    end_segment(metadata, rows, options, source)
    return source
