"""JPL Horizons vector tables: plain, with or without labels, or CSV."""

import re
from collections.abc import Iterator

from orbit_properties.trajectories.model import STATE, Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.parsing import frames, units
from orbit_properties.trajectories.parsing.clocks import Clock
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.parsing.text import Text

Lines = Iterator[tuple[int, str]]
Settings = dict[str, tuple[int, str]]  # Each setting's line and value.

_START = re.compile(r"^[ \t]*\$\$SOE", re.IGNORECASE | re.MULTILINE)
_EPOCH = re.compile(r"\s*([\d.]+)\s*=\s*(?:A\.D\.|B\.C\.)", re.IGNORECASE)
_LABELLED = re.compile(r"(?<!\w)(\w+)\s*=\s*(\S+)")
_NO_VECTORS = "this Horizons table lacks X, Y, Z, VX, VY, VZ; ask for vector table 2 or 3"


def recognises(head: str) -> bool:
    return _START.search(head) is not None


def read(text: Text, options: Options) -> Source:
    source = Source("Horizons vector table", time_unit="day")
    settings: Settings = {}
    labels: list[str] = []
    lines = text.lines()
    for number, line in lines:
        words = line.lower().replace(",", " ").split()
        if words[:1] == ["$$soe"]:
            _read_table(lines, number, settings, labels, options, source)
            settings, labels = {}, []
        elif words and re.fullmatch("jd(tdb|ut|tt|ct)", words[0]):
            labels = [cell.strip() for cell in line.lower().split(",")] if "," in line else words
        elif ":" in line:
            name, _, value = line.partition(":")
            settings[" ".join(name.lower().split())] = number, value.partition("{")[0].strip()
        elif labels and len(labels) < 100:
            labels += [word for word in words if word.isalpha()]
    return source


def _read_table(
    lines: Lines,
    start: int,
    settings: Settings,
    labels: list[str],
    options: Options,
    source: Source,
) -> None:
    if labels and not set(STATE).issubset(labels):
        raise TrajectoryError(f"line {start}: {_NO_VECTORS}")
    _apply(settings, source)
    rows = Rows(source)
    for number, cells in _records(_until_end(lines, start), labels):
        rows.add(number, cells)
    scale = options.time_scale or ("UTC" if labels[:1] == ["jdut"] else "TDB")
    centre = settings.get("center body name", (0, ""))[1].partition("(")[0].strip()
    source.tracks.append(rows.track(Clock(scale, -2400000.5), centre or None))


def _apply(settings: Settings, source: Source) -> None:
    for name in ("reference frame", "coordinate systm", "reference plane"):
        if name in settings:
            frames.require_inertial(settings[name][1], f"line {settings[name][0]}", source)
    if "output units" in settings:
        line, written = settings["output units"]
        found = units.speed(written.partition(",")[0])
        if found is None:
            raise TrajectoryError(f"line {line}: unknown output units {quoted(written)}")
        if source.tracks and found != (source.length_unit, source.velocity_time_unit):
            raise TrajectoryError(f"line {line}: the units differ from those of the table above")
        source.length_unit, source.velocity_time_unit = found
    if "barycenter" in settings.get("center body name", (0, ""))[1].lower():
        source.note("The origin is a barycentre, and no attracting body sits there.")
    site = settings.get("center-site name", (0, "body center"))[1]
    if not re.match("body ?cent|geocent", site.lower()):
        source.note(f"The origin is the site {quoted(site)}, not the centre of a body.")
    kind = settings.get("output type", (0, "geometric"))[1]
    if "geometric" not in kind.lower():
        source.note(f"The states are {quoted(kind)}; only geometric ones follow an orbit.")


def _until_end(lines: Lines, start: int) -> Lines:
    for number, line in lines:
        if line.strip().upper().startswith("$$EOE"):
            return
        if line.strip():
            yield number, line
    raise TrajectoryError(f"line {start}: $$SOE has no $$EOE, so the file is cut short")


def _records(lines: Lines, labels: list[str]) -> Iterator[tuple[int, list[str]]]:
    """The line, the Julian date and the state of each record."""
    indices = [0, *map(labels.index, STATE)] if labels else [0, *range(2, 8)]
    start, epoch = 0, ""
    body: list[str] = []
    for number, line in lines:
        if "," in line and not start:
            cells = line.split(",")
            if not labels and len(cells) not in (9, 12):
                raise TrajectoryError(f"line {number}: no line of labels says what the columns are")
            if len(cells) <= max(indices):
                raise TrajectoryError(f"line {number}: {quoted(line)} has too few columns")
            yield number, [cells[index] for index in indices]
        elif match := _EPOCH.match(line):
            if start:
                yield start, [epoch, *_plain_state(body, start)]
            start, epoch, body = number, match[1], []
        elif not start or len(body) > 20 or line.upper().count("A.D."):
            raise TrajectoryError(f"line {number}: {quoted(line)} is no part of a vector record")
        else:
            body.append(line)
    if start:
        yield start, [epoch, *_plain_state(body, start)]


def _plain_state(body: list[str], line: int) -> list[str]:
    pairs = [(name.lower(), value) for name, value in _LABELLED.findall(" ".join(body))]
    if not pairs:
        cells = [part.split() for part in body[:2]]
        if [len(part) for part in cells] == [3, 3]:
            return cells[0] + cells[1]
    state = [(name, value) for name, value in pairs if name in STATE]
    if tuple(name for name, _ in state) != STATE:
        raise TrajectoryError(
            f"line {line}: this record does not hold X, Y, Z, VX, VY, VZ once each"
        )
    return [value for _, value in state]
