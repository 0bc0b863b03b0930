"""CSV, TSV and whitespace tables, GMAT reports among them."""

import itertools
import operator
import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from orbit_properties.trajectories import columns, dates, frames, layout, numbers, units
from orbit_properties.trajectories.cells import (
    count_values,
    is_comment,
    is_filler,
    uncommented,
    words_and_dates,
)
from orbit_properties.trajectories.model import Options, Source, Track, TrajectoryError, quoted
from orbit_properties.trajectories.rows import Clock, Rows
from orbit_properties.trajectories.text import Text

PREAMBLE_LIMIT = 2000
_DIGITS = frozenset("0123456789")
_REMARK = re.compile(r"(?<=\d)\s{1,40}[#!] .*")  # After the last number of a row.
_BETWEEN = r"[\s\"]*[:=,;\t][\s\",;]*"
_FRAME = re.compile(rf"(?:frame|coordinate[ _]?system){_BETWEEN}([^,;\"\t]+)", re.IGNORECASE)
_MU = re.compile(
    rf"(?<![\w.])(?:mu|gm|\N{{GREEK SMALL LETTER MU}})\s*(?:[(\[](?P<before>[^()\[\]]*)[)\]])?"
    rf"{_BETWEEN}(?P<value>[+-]?\d+(?:[.,]\d*)?(?:[ed][+-]?\d{{1,3}})?)(?![\w.])"
    r"[ (\[]*(?P<after>[a-z]+[\^*]*3[ /][a-z]+[\^*-]*2)?",
    re.IGNORECASE,
)
_GMAT_TIME = re.compile(r"\w+\.(Elapsed(Secs|Days)|\w+(ModJulian|Gregorian))", re.IGNORECASE)
_GMAT_CENTRE = re.compile(r"\w+\.(?:(\w+?)(?:MJ2000E[qc]|ICRF|Inertial)\.)?X", re.IGNORECASE)


def read(text: Text, options: Options) -> Source:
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
    commented: list[int] = []
    day: int | None = None
    for number, line in lines:
        cells = split(line)
        if len(cells) != width or line.lstrip(' +-."')[:1] not in _DIGITS:
            if is_filler(line) or "".join(line.lower().split()) in repeats:
                continue
            if is_comment(line):
                if count_values(split(uncommented(line))) >= len(indices) - 1:
                    commented.append(number)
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
    if commented:
        source.note(
            f"Left out {len(commented):,} commented-out row(s), the first on line {commented[0]}."
        )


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
        if stated := _MU.search(line[:500]):
            text = stated["value"] if mark == "," else stated["value"].split(",")[0]
            if (value := numbers.plain(text, mark) or numbers.plain(text)) is not None:
                source.mu = Fraction(value)
                unit = stated["before"] or stated["after"] or ""
                source.mu_units = source.mu_units or units.gravitational(unit)


def _take_mu(column: numbers.Numbers, track: Track, source: Source) -> None:
    values = column.values()
    if (odd := ~np.isfinite(values) | (values != values[0])).any():
        source.note(
            f"The mu column was not used: it is not one constant (line {track.lines[odd][0]})."
        )
    else:
        source.mu = column.exact(0)
