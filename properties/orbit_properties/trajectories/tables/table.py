"""CSV, TSV and whitespace tables, GMAT reports among them."""

import itertools
import operator
import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from orbit_properties.trajectories.model import (
    Options,
    Source,
    Track,
    TrajectoryError,
    counted,
    quoted,
)
from orbit_properties.trajectories.parsing import dates, frames, numbers, units
from orbit_properties.trajectories.parsing.cells import (
    count_values,
    is_comment,
    is_filler,
    uncommented,
    words_and_dates,
)
from orbit_properties.trajectories.parsing.clocks import Clock
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.parsing.text import Text
from orbit_properties.trajectories.tables import columns, layout

PREAMBLE_LIMIT = 2000
_DIGITS = frozenset("0123456789")
_NO_VALUE = re.compile(r"-|\*{3,}")
_REMARK = re.compile(r"(?<=\d)\s{1,40}[#!] .*")  # After the last number of a row.
_BETWEEN = r"[\s\"]*[:=,;\t][\s\",;]*"
_FRAME = re.compile(rf"(?:frame|coordinate[ _]?system){_BETWEEN}([^,;\"\t]+)", re.IGNORECASE)
_FRAME_IN_TITLE = re.compile(r"(?i)\b(ECE?F|ITRF\d*|(earth|body).fixed|fixed position)\b")
_MU = re.compile(
    rf"(?<![\w.])(?:mu|gm|\N{{GREEK SMALL LETTER MU}})\s*(?:[(\[](?P<before>[^()\[\]]*)[)\]])?"
    rf"{_BETWEEN}(?P<value>[+-]?\d+(?:[.,]\d*)?(?:[ed][+-]?\d{{1,3}})?)(?![\w.])"
    r"[ (\[]*(?P<after>[a-z]+[\^*]*3[ /][a-z]+[\^*-]*2)?",
    re.IGNORECASE,
)
_GMAT_TIME = re.compile(r"\w+\.(Elapsed(Secs|Days)|\w+(ModJulian|Gregorian))", re.IGNORECASE)
_GMAT_CENTRE = re.compile(r"\w+\.(?:(\w+?)(?:MJ2000E[qc]|ICRF|Inertial)\.)?X", re.IGNORECASE)


def read(text: Text, options: Options) -> Source:
    if re.match(r'\s*(\[\s*)?\{\s*"', text.head):
        raise TrajectoryError("this is JSON; save it as CSV, or ask Horizons for format=text")
    source = Source("table")
    lines = (
        (number, _REMARK.sub("", line) if "#" in line or "!" in line else line)
        for number, line in text.lines()
    )
    head = list(itertools.islice(lines, PREAMBLE_LIMIT))
    form = layout.find(head)
    try:
        selection = columns.select(form.header, form.width, options.columns, source)
    except TrajectoryError as error:
        line = form.header_line or head[form.start][0]
        raise TrajectoryError(f"line {line}: {error}") from None
    indices = [*selection.indices.values(), *([] if selection.mu is None else [selection.mu])]
    sample = [form.split(line) for _, line in head[form.start : form.start + 20]]
    mark = numbers.decimal_mark([row[i] for row in sample for i in indices if i < len(row)])
    _read_preamble(form.preamble, mark, source)
    extras = ["mu"] * (selection.mu is not None)
    rows = Rows(source, [*selection.state, *extras], len(extras), mark)
    _collect(itertools.chain(head[form.start :], lines), form, indices, rows, source)

    time, centre = selection.headings["t"], None
    if _GMAT_TIME.fullmatch(time.text):
        source.format, source.length_unit, source.velocity_time_unit = "GMAT report", "km", "s"
        if axes := _GMAT_CENTRE.fullmatch(selection.headings["x"].text):
            centre = axes[1] or "Earth"
    track = rows.track(Clock(options.time_scale or time.scale, time.origin), centre)
    if extras:
        _take_mu(rows.extras[0], track, source)
    source.tracks.append(columns.in_common_units(track, selection, source))
    return source


def _collect(
    lines: Iterable[layout.Line],
    form: layout.Layout,
    indices: list[int],
    rows: Rows,
    source: Source,
) -> None:
    split, width, pick = form.split, form.width, operator.itemgetter(*indices)
    repeats = {"".join(line.lower().split()) for _, line in form.preamble}
    left_out: dict[str, list[int]] = {}

    def leave_out(number: int, line: str) -> None:
        if kind := _kind_of_row(line, form):
            left_out.setdefault(kind, []).append(number)

    for number, line in form.preamble:
        if number > (form.header_line or 0):
            leave_out(number, line)
    day: int | None = None
    for number, line in lines:
        cells = split(line)
        if len(cells) != width or line.lstrip(' +-."')[:1] not in _DIGITS:
            if "".join(line.lower().split()) in repeats:
                continue
            if is_comment(line) or (is_filler(line) and not _stand_for_values(cells)):
                leave_out(number, line)
                continue
            if split is str.split:
                cells = words_and_dates(line)
            if len(cells) < width or "".join(cells[width:]).strip():
                raise TrajectoryError(
                    f"line {number}: {quoted(line)} has {len(cells)} columns, not {width}"
                )
        if not rows:
            day = _column_of_days(cells, indices[0])
        if day is None:
            rows.add(number, pick(cells))
        else:
            rows.add(number, (f"{cells[day].strip()} {cells[day + 1].strip()}", *pick(cells)[1:]))
    for kind, found in left_out.items():
        source.note(f"Left out {counted(len(found), kind)}, the first on line {found[0]}.")


def _stand_for_values(cells: list[str]) -> bool:
    """Dashes for missing values, or Fortran's asterisks: a row, although it looks like a rule."""
    return sum(_NO_VALUE.fullmatch(cell.strip()) is not None for cell in cells) >= 5


def _kind_of_row(line: str, form: layout.Layout) -> str | None:
    """What to call a line that is not read, if it might be thought a row."""
    cells = form.split(uncommented(line))
    if is_comment(line):
        return "commented-out row" if count_values(cells) >= 5 else None
    if len(cells) == form.width and not "".join(cells).strip():
        return "empty row"
    return "part-numeric title line" if count_values(cells) >= 2 else None


def _column_of_days(cells: list[str], time: int) -> int | None:
    """Where the date stands, if the time of day has a column of its own after it."""
    for day in (time, time - 1):
        pair = [cell.strip() for cell in cells[max(day, 0) : day + 2]]
        if len(pair) == 2 and ":" in pair[1] and dates.is_date(" ".join(pair)):
            return day
    return None


def _read_preamble(preamble: Iterable[layout.Line], mark: str, source: Source) -> None:
    for number, line in preamble:
        if frame := _FRAME.search(line[:500]):
            frames.require_inertial(frame[1], f"line {number}", source)
        elif frame := _FRAME_IN_TITLE.search(line[:500]):
            source.note(
                f"Line {number} says {quoted(frame[0])}. The states were taken as inertial; "
                "in a rotating frame they would fail."
            )
        if stated := _MU.search(line[:500]):
            text = stated["value"] if mark == "," else stated["value"].split(",")[0]
            if (value := numbers.plain(text, mark) or numbers.plain(text)) is not None:
                source.mu, source.mu_rounding = Fraction(value), numbers.rounding_of(value)
                unit = stated["before"] or stated["after"] or ""
                source.mu_units = source.mu_units or units.gravitational(unit)


def _take_mu(column: numbers.Numbers, track: Track, source: Source) -> None:
    values = column.values()
    if (odd := ~np.isfinite(values) | (values != values[0])).any():
        source.note(
            f"The mu column was not used: it is not one constant (line {track.lines[odd][0]})."
        )
    else:
        source.mu, source.mu_rounding = column.exact(0), numbers.rounding_of(column.exact.text(0))
