"""CSV, TSV and whitespace tables, GMAT reports among them."""

import contextlib
import itertools
import operator
import re
from collections.abc import Iterable, Sequence

import numpy as np

from orbit_properties.trajectories.model import (
    Floats,
    Options,
    Source,
    Track,
    TrajectoryError,
    counted,
    quoted,
)
from orbit_properties.trajectories.parsing import dates, numbers
from orbit_properties.trajectories.parsing.cells import (
    count_values,
    is_comment,
    is_filler,
    uncommented,
    words_and_dates,
)
from orbit_properties.trajectories.parsing.rows import Rows
from orbit_properties.trajectories.parsing.text import Text
from orbit_properties.trajectories.tables import columns, headers, layout, preamble, tracks

PREAMBLE_LIMIT = 2000
_DIGITS = frozenset("0123456789")
_NO_VALUE = re.compile(r"-|\*{3,}")
_SUMMARY = re.compile(r"(?i)[\s\"]*((grand )?totals?|sum|mean|average)[\s\":]*[,;\t|\d-]")
_REMARK = re.compile(r"(?<=\d)\s{1,40}[#!] .*")  # After the last number of a row.
_GMAT_CENTRE = re.compile(r"\w+\.(?:(\w+?)(?:MJ2000E[qc]|ICRF|Inertial)\.)?X", re.IGNORECASE)


def read(text: Text, options: Options, source: Source | None = None) -> Source:
    source = source or Source("table")
    lines = (
        (number, _REMARK.sub("", line) if "#" in line or "!" in line else line)
        for number, line in text.lines()
    )
    head = list(itertools.islice(lines, PREAMBLE_LIMIT))
    form = layout.find(head)
    body = head[form.start :]
    try:
        selection = columns.select(
            form.header, form.width, lambda: _sample(body, form), options, source
        )
    except TrajectoryError as error:
        raise TrajectoryError(f"line {form.header_line or body[0][0]}: {error}") from None
    wanted = [each for vector in selection.vectors for each in vector.items()]
    wanted += [] if selection.mu is None else [("mu", selection.mu)]
    indices = [column for _, column in wanted]
    first = [form.split(line) for _, line in body[:20]]
    printed = [selection.time or 0, *indices]
    mark = numbers.decimal_mark([row[i] for row in first for i in printed if i < len(row)])
    preamble.read(form.preamble, mark, source)
    rows = Rows(source, [role for role, _ in wanted], mark)
    rows.time_format = selection.time_heading.time_format
    _collect(itertools.chain(body, lines), form, selection.time, indices, rows, source)

    centre = None
    if headers.GMAT_TIME.fullmatch(selection.time_heading.text):
        source.format, source.length_unit, source.velocity_time_unit = "GMAT report", "km", "s"
        if axes := _GMAT_CENTRE.fullmatch(selection.headings[selection.body["x"]].text):
            centre = axes[1] or "Earth"
    track = Track(*rows.finish(tracks.clock(selection, options)), (), centre)
    if selection.mu is not None:
        _take_mu(rows.columns[-1], track, source)
    parsed = dict(zip(indices, rows.columns, strict=True))
    tracks.add(source, selection, options, track, tracks.printed(selection, parsed))
    return source


def _sample(lines: Sequence[layout.Line], form: layout.Layout) -> Floats:
    """The first rows as numbers, with dates in seconds. It is only a guide, so it never fails."""
    rows = [form.split(line)[: form.width] for _, line in lines[:600] if not is_comment(line)]
    rows = [row for row in rows if len(row) == form.width and count_values(row[:8])]
    mark = numbers.decimal_mark([cell for row in rows[:20] for cell in row[:20]])
    sample = np.full((form.width, max(len(rows), 1)), np.nan)
    for column, cells in zip(sample[:200], zip(*rows, strict=True), strict=False):
        if not dates.is_date(cells[0]):
            column[:] = [float(numbers.plain(cell, mark) or "nan") for cell in cells]
            continue
        calendar, places = dates.Dates(""), np.arange(len(cells))
        with contextlib.suppress(TrajectoryError):
            calendar.extend(cells, range(len(cells)))
            times = calendar.times(places, utc=True)
            column[:] = times.high + times.low
    return sample


def _collect(
    lines: Iterable[layout.Line],
    form: layout.Layout,
    time: int | None,
    indices: list[int],
    rows: Rows,
    source: Source,
) -> None:
    split, width, pick = form.split, form.width, operator.itemgetter(time or 0, *indices)
    repeats = {"".join(line.lower().split()) for _, line in form.preamble}
    labels = dict(form.preamble).get(form.header_line or 0)  # They may be numbers.
    left_out: dict[str, list[int]] = {}

    def leave_out(number: int, line: str) -> None:
        if kind := _kind_of_row(line, form):
            left_out.setdefault(kind, []).append(number)

    for number, line in form.preamble:
        if number > (form.header_line or 0):
            leave_out(number, line)
    day: int | None = None
    started = False
    for number, line in lines:
        cells = split(line)
        if len(cells) != width or line.lstrip(' +-."')[:1] not in _DIGITS or line == labels:
            if "".join(line.lower().split()) in repeats:
                continue
            if is_comment(line) or (is_filler(line) and not _stand_for_values(cells)):
                leave_out(number, line)
                continue
            if rows and _SUMMARY.match(line):
                left_out.setdefault("summary row", []).append(number)
                continue
            if split is str.split:
                cells = words_and_dates(line)
            if len(cells) < width or "".join(cells[width:]).strip():
                raise TrajectoryError(
                    f"line {number}: {quoted(line)} has {len(cells)} columns, not {width}"
                )
        if not started:
            started, day = True, _column_of_days(cells, time or 0)
        if time is None:
            rows.add(number, (str(len(rows)), *pick(cells)[1:]))
        elif day is None:
            rows.add(number, pick(cells))
        else:
            rows.add(number, (f"{cells[day].strip()} {cells[day + 1].strip()}", *pick(cells)[1:]))
    for kind, found in left_out.items():
        source.note(f"Left out {counted(len(found), kind)}, the first on line {found[0]}.")


def _stand_for_values(cells: list[str]) -> bool:
    """Dashes for missing values, or Fortran's asterisks: a row, although it looks like a rule."""
    return sum(_NO_VALUE.fullmatch(cell.strip()) is not None for cell in cells) >= min(
        5, max(len(cells), 3)
    )


def _kind_of_row(line: str, form: layout.Layout) -> str | None:
    """What to call a line that is not read, if it might be thought a row."""
    cells = form.split(uncommented(line))
    if is_comment(line):
        return "commented-out row" if count_values(cells) >= min(5, form.width) else None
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


def _take_mu(column: numbers.Numbers, track: Track, source: Source) -> None:
    values = column.values()
    if (odd := ~np.isfinite(values) | (values != values[0])).any():
        source.note(
            f"The mu column was not used: it is not one constant (line {track.lines[odd][0]})."
        )
    else:
        source.mu, source.mu_rounding = column.exact(0), numbers.rounding_of(column.exact.text(0))
