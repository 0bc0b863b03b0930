"""JPL Horizons vector tables: plain, with or without labels, or CSV; whole, trimmed, or in JSON."""

import itertools
import json
import re
from collections.abc import Iterator

from orbit_properties.trajectories.model import STATE, Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.parsing import frames, units
from orbit_properties.trajectories.parsing.cells import is_comment
from orbit_properties.trajectories.parsing.clocks import Clock
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.parsing.text import Text

Lines = Iterator[tuple[int, str]]
Settings = dict[str, tuple[int, str]]  # Each setting's line and value.

JSON_LIMIT = 50_000_000  # Characters. Such a reply is read whole.
_JSON = re.compile(r'\s*+((```|//).*+\s*+)*+(\[\s*+)?\{\s*+(//.*+\s*+)*+["\']')
# A row that begins with a date, a right ascension and a declination.
_SIGHTING = r"\d{4}-[a-z]{3}-\d\d [\d:.]{5,12} [ *a-z]{1,6}\d\d \d\d [\d.]{4,9} [+-]\d\d \d\d "
_START = re.compile(
    r"^[ \t]*(\$\$[SE]OE|(target|center) body name *:|date_+\(\w+\)_|[\d.]+ *= *(A\.D|B\.C)\."
    rf"|{_SIGHTING})",
    re.IGNORECASE | re.MULTILINE,
)
_EPOCH = re.compile(r"\s*([\d.]+)\s*=\s*(?:A\.D\.|B\.C\.)", re.IGNORECASE)
_RECORD = re.compile(r"\s*[\d.]+\s*[=,]\s*(?:A\.D\.|B\.C\.)", re.IGNORECASE)
_LABELLED = re.compile(r"(?<!\w)(\w+)\s*=\s*(\S+)")
_OBSERVER = re.compile(rf"\s*(date_+(\(\w+\)_|jd)|{_SIGHTING})", re.IGNORECASE)
_ASK = "ask for vectors (EPHEM_TYPE=VECTORS), in table 1, 2 or 3"
# It shares the body's pole, and takes the name of the body-fixed frame, but does not spin.
_BODY_EQUATOR = re.compile(r"(?i)equator (and|&) node of date")


def recognises(head: str) -> bool:
    return bool(_START.search(head) or _JSON.match(head) or _RECORD.match(head))


def read(text: Text, options: Options) -> Source:
    source = Source("Horizons vector table", time_unit="day")
    if _JSON.match(text.head):
        text = Text.of(_result(text))
        source.note("Lines are counted in the text of the JSON's result.")
    settings: Settings = {}
    labels: list[str] = []
    lines = text.lines()
    for number, line in lines:
        words = line.lower().replace(",", " ").split()
        if _OBSERVER.match(line):
            raise TrajectoryError(f"line {number}: this is a Horizons observer table; {_ASK}")
        if words[:1] == ["$$soe"] or _RECORD.match(line):
            if words[0] == "$$soe":
                body = _until_end(lines, number)
            else:
                body = _until_rule(itertools.chain([(number, line)], lines))
            _read_table(body, number, settings, labels, options, source)
            settings, labels = {}, []
        elif words and re.fullmatch("jd(tdb|ut|tt|ct)", words[0]):
            labels = [cell.strip() for cell in line.lower().split(",")] if "," in line else words
        elif ":" in line:
            name, _, value = line.partition(":")
            settings[" ".join(name.lower().split())] = number, value.partition("{")[0].strip()
        elif labels and len(labels) < 100:
            labels += [word for word in words if word.isalpha()]
    if not source.tracks:
        raise TrajectoryError(f"this Horizons reply holds no table; {_ASK}")
    return source


def _result(text: Text) -> str:
    chunks, size = [], 0
    for chunk in text.chunks:
        chunks.append(chunk)
        if (size := size + len(chunk)) > JSON_LIMIT:
            raise TrajectoryError(f"JSON longer than the limit of {JSON_LIMIT:,} characters")
    whole = "".join(chunks)
    # Only these two strings are wanted, so what surrounds them need not be strict JSON.
    for name in ("error", "result"):
        if field := re.search(rf'(?i)"\s?{name}\s?"\s*:\s*(?=")', whole):
            try:
                value: str = json.JSONDecoder(strict=False).raw_decode(whole, field.end())[0]
            except json.JSONDecodeError as error:
                raise TrajectoryError(f"line {error.lineno}: broken JSON: {error.msg}") from None
            if name == "error":
                raise TrajectoryError(f"Horizons answered with an error: {quoted(value)}")
            return value
    raise TrajectoryError("this is JSON, and no reply from Horizons; save it as CSV")


def _read_table(
    lines: Lines,
    start: int,
    settings: Settings,
    labels: list[str],
    options: Options,
    source: Source,
) -> None:
    if labels and not set(STATE[:3]).issubset(labels):
        raise TrajectoryError(f"line {start}: this Horizons table lacks X, Y, Z; {_ASK}")
    _apply(settings, source)
    rows = Rows(source)
    for number, cells in _records(lines, labels):
        if not rows:
            rows = Rows(source, STATE[: len(cells) - 1])
        if len(cells) != 1 + len(rows.columns):
            raise TrajectoryError(f"line {number}: this record holds other vectors than the first")
        rows.add(number, cells)
    scale = options.time_scale or ("UTC" if labels[:1] == ["jdut"] else "TDB")
    centre = settings.get("center body name", (0, ""))[1].partition("(")[0].strip()
    source.tracks.append(rows.track(Clock(scale, -2400000.5), centre or None))


def _apply(settings: Settings, source: Source) -> None:
    for name in ("coordinate systm", "reference plane", "reference frame"):
        line, frame = settings.get(name, (0, ""))
        if _BODY_EQUATOR.search(frame):
            source.note(
                f"The frame {quoted(frame)} is taken as inertial. It does not spin with the "
                "body, but the slow turning of the body's pole counts as error."
            )
            break
        frames.require_inertial(frame, f"line {line}", source)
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


def _until_rule(lines: Lines) -> Lines:
    """The records of a table that has lost its marks."""
    for number, line in lines:
        if line.strip().upper().startswith(("$$EOE", "*" * 30)):
            return
        if line.strip():
            yield number, line


def _records(lines: Lines, labels: list[str]) -> Iterator[tuple[int, list[str]]]:
    """The line, the Julian date and the state of each record."""
    vectors = STATE if "vx" in labels or not labels else STATE[:3]
    if labels and not set(vectors).issubset(labels):
        raise TrajectoryError("this Horizons table's labels lack VY or VZ")
    indices = [0, *map(labels.index, vectors)] if labels else [0, *range(2, 8)]
    start, epoch = 0, ""
    body: list[str] = []
    for number, line in lines:
        if is_comment(line):
            continue
        if "," in line and not start:
            cells = line.rstrip(", \t").split(",")
            if not labels and len(cells) == 5:
                indices = indices[:4]
            elif not labels and (len(cells) not in (8, 11) or len(indices) == 4):
                raise TrajectoryError(f"line {number}: no line of labels says what the columns are")
            if len(cells) <= max(indices):
                raise TrajectoryError(f"line {number}: {quoted(line)} has too few columns")
            yield number, [cells[index] for index in indices]
        elif match := _EPOCH.match(line):
            if start:
                yield start, [epoch, *_plain_state(body, start, labels)]
            start, epoch, body = number, match[1], []
        elif not start or len(body) > 20 or line.upper().count("A.D."):
            advice = f"; {_ASK}" * (not start)
            raise TrajectoryError(
                f"line {number}: {quoted(line)} is no part of a vector record{advice}"
            )
        else:
            body.append(line)
    if start:
        yield start, [epoch, *_plain_state(body, start, labels)]


def _plain_state(body: list[str], line: int, labels: list[str]) -> list[str]:
    pairs = [(name.lower(), value) for name, value in _LABELLED.findall(" ".join(body))]
    if not pairs:
        cells = [part.split() for part in body[: 2 if "vx" in labels or not labels else 1]]
        values = [value for part in cells for value in part]
        pairs = list(zip(STATE, values, strict=False)) if {*map(len, cells)} == {3} else []
    names = tuple(name for name, _ in pairs if name in STATE)
    if names != STATE and (names != STATE[:3] or "vx" in labels):
        if "ec" in dict(pairs):
            raise TrajectoryError(f"line {line}: this Horizons table holds elements; {_ASK}")
        raise TrajectoryError(
            f"line {line}: this record does not hold X, Y, Z, VX, VY, VZ once each"
        )
    return [value for name, value in pairs if name in STATE]
