"""How a text table is laid out: its separator, its header, and where its rows begin."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from orbit_properties.trajectories.model import TrajectoryError, quoted
from orbit_properties.trajectories.parsing import numbers, units
from orbit_properties.trajectories.parsing.cells import (
    SEPARATORS,
    Splitter,
    best_splitter,
    count_values,
    is_comment,
    is_filler,
    uncommented,
    unit_of,
    wide_gaps,
    without_units,
    words_and_dates,
    words_with_units,
)
from orbit_properties.trajectories.tables import headers
from orbit_properties.trajectories.tables.requests import ORDERS

Line = tuple[int, str]

# A remark such as "initial state: 1 0 0 0 1 0".
_SETTING = re.compile(r"\s*[^\W\d][\w ()/]{0,60}(=|:(?!\d))")
_WHOLE_STATE = 5  # Columns.


@dataclass(frozen=True)
class Layout:
    split: Splitter
    width: int
    header: list[str] | None
    header_line: int | None
    start: int  # Index of the first row among the lines given.
    preamble: list[Line]


def _trimmed(cells: list[str], width: int) -> list[str] | None:
    """The cells as a row of this width, if they differ from one only by empty cells at the end."""
    cells = [cell.strip() for cell in cells]
    return cells[:width] if len(cells) >= width and not any(cells[width:]) else None


def _as_header(line: str, split: Splitter, width: int) -> list[str] | None:
    """The line as the headings of this many columns. It need not be separated as the rows are."""
    text = re.sub(r"(?i)^\s*(columns?|fields|variables)\s*[:=]", "", uncommented(line))
    # Between spaces, a date and its time of day are read as one column.
    joined = re.sub(r"(?i)\b(date)\s+(time)\b", r"\1_\2", text)
    separated = [way(text) for way in SEPARATORS.values()]
    ways = [*separated, words_with_units(text), wide_gaps(text), words_with_units(joined)]
    found = [cells for way in ways if (cells := _trimmed(way, width))]
    # Where the first row ends in empty cells, the header names more columns than it fills.
    if split in SEPARATORS.values() and len(own := split(text)) > width:
        found.append(_trimmed(own, _filled(own)) or [])
    return max(found, key=_roles) if len(found) > 1 else next(iter(found), None)


def _filled(cells: Sequence[str]) -> int:
    return max((index for index, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _roles(cells: Sequence[str]) -> int:
    found = headers.interpret(cells[:200])
    return len({heading.role for heading in found} - {None, "mu", "index"})


def _names_columns(line: str) -> bool:
    ways = (*SEPARATORS.values(), words_with_units)
    return any(_roles(way(uncommented(line))) >= 3 for way in ways)


def _is_units_row(cells: Sequence[str]) -> bool:
    bare = [cell.strip("()[]{} ") for cell in cells]
    known = sum(bool(units.length(cell) or units.speed(cell) or units.time(cell)) for cell in bare)
    return known >= (1 if sum(map(bool, bare)) == 1 else 2) and not count_values(cells)


def find(lines: Sequence[Line]) -> Layout:
    """The layout of the table that begins somewhere in these lines."""
    if (start := _first_row(lines)) is not None:
        return _layout(lines, start, best_splitter(lines[start][1])[0])
    named = next((number for number, line in lines[:50] if _names_columns(line)), None)
    content = [(n, line) for n, line in lines if n > (named or 0) and not is_filler(line)]
    content = [(n, line) for n, line in content if not is_comment(line)] or content
    if not content:
        raise TrajectoryError(
            f"line {named}: a header with no rows below it" if named else "the file is empty"
        )
    number, line = next(
        (each for each in content[:50] if best_splitter(each[1])[1] > 1), content[0]
    )
    raise TrajectoryError(
        f"line {number}: {quoted(line)} is not a row of numbers such as t,x,y,z,vx,vy,vz or "
        f"t,x,y, and none follows in the first {len(lines):,} lines"
    )


def _first_row(lines: Sequence[Line]) -> int | None:
    """A line of five values is a row. One of fewer is a row only in a run of lines like it."""
    runs: list[tuple[int, int, int]] = []  # The start, the count of values, and the length.
    labels = None
    for index, (_, line) in enumerate(lines):
        if is_comment(line) or is_filler(line):
            continue
        split, count = best_splitter(line)
        if _SETTING.match(line) or 2 * count < min(_filled(split(line)), _WHOLE_STATE):
            count = 0
        if labels is None and count and _are_labels(split(line), lines[index + 1 : index + 9]):
            labels = index
        elif count >= _WHOLE_STATE:
            return index
        elif runs and runs[-1][1] == count:
            runs[-1] = runs[-1][0], count, runs[-1][2] + 1
            if count >= 3 and runs[-1][2] > 30:
                break
        else:
            runs.append((index, count, 1))
    narrow = [run for run in runs if run[1] >= 2]
    if not narrow:
        return None
    # The first run as wide as the longest, so that a damaged row does not hide those above it.
    width = max(narrow, key=lambda run: run[2])[1]
    return next(start for start, count, _ in narrow if count == width)


def _are_labels(cells: Sequence[str], below: Sequence[Line]) -> bool:
    """Whether 0, 1, 2, ... numbers the columns. Of three or four, it could also be a first row."""
    cells = cells[: _filled(cells)]
    if not headers.only_numbers_columns(cells):
        return False
    rows = [best_splitter(line)[0](line) for _, line in below if not is_filler(line)]
    if len(cells) >= _WHOLE_STATE or not rows or not cells[0].strip():
        return True
    following = numbers.plain(rows[0][0])
    return following is None or not float(following) > float(cells[0]) or "." in following


def _layout(lines: Sequence[Line], start: int, split: Splitter) -> Layout:
    above = [(number, line) for number, line in lines[:start] if not is_filler(line)]
    cells = split(lines[start][1])
    width = _filled(cells)
    # Tabs may only be aligning the columns. Then a run of them is no run of empty cells.
    aligned = split is SEPARATORS["\t"] and not all(cell.strip() for cell in cells[:width])
    if aligned and not any(_heads_each(split(line), width) for _, line in above[-3:]):
        return _layout(lines, start, words_and_dates)
    header_line, header, unit_row, between = _search_upwards(above, split, width)
    _refuse_broken_rows(between if header else above, bool(header), split, width)
    if header and len(header) > len(cells):
        raise TrajectoryError(_mismatch(lines[start][0], len(cells), header_line, len(header)))
    if header is None and (indexed := _below_an_index(lines, start, between, split, width)):
        header_line, header = indexed
    elif header is None:
        for number, line in between[-3:]:
            if not is_comment(line) and _names_columns(line):
                count = len(words_with_units(line) if split is str.split else split(line))
                raise TrajectoryError(_mismatch(lines[start][0], width, number, count))
    if any(stated := [unit_of(cell) for cell in cells[:width]]):
        split, unit_row = without_units(split, stated), stated
    if unit_row:
        texts = header or ["t", *_positional(width)]
        header = [
            _with_unit(text, (unit or "").strip("()[]{} "))
            for text, unit in itertools.zip_longest(texts, unit_row[: len(texts)])
        ]
    return Layout(split, len(header) if header else width, header, header_line, start, above)


def _below_an_index(
    lines: Sequence[Line], start: int, between: list[Line], split: Splitter, width: int
) -> tuple[int, list[str]] | None:
    """R and pandas may write an index first, and no heading for it."""
    number, line = between[-1] if between else (0, "")
    found = _as_header(line, split, width - 1)
    if not found or _roles(found) < min(3, width - 1):
        return None
    firsts = [split(text)[0].strip() for _, text in lines[start : start + 2] if text.strip()]
    timed = any(heading.role == "t" for heading in headers.interpret(found))
    return (number, ["", *found]) if not timed or firsts in (["0", "1"], ["1", "2"]) else None


def _with_unit(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit and text and f"({unit})" not in text else text


def _heads_each(cells: Sequence[str], width: int) -> bool:
    return len(cells) >= width and all(cell.strip() for cell in cells[1:width])


def _mismatch(row_line: int, cells: int, header_line: int | None, headings: int) -> str:
    return f"line {row_line}: {cells} columns, but the header on line {header_line} has {headings}"


def _search_upwards(
    above: list[Line], split: Splitter, width: int
) -> tuple[int | None, list[str] | None, list[str] | None, list[Line]]:
    """The header's line, the header, a row of units, and the other lines below the header."""
    unit_row, unknown = None, None
    between: list[Line] = []
    for number, line in reversed(above[-20:]):
        found = _as_header(line, split, width)
        if found and _is_units_row(found):
            unit_row = unit_row or found
        elif found and _roles(found) >= min(3, width) and not headers.only_numbers_columns(found):
            return number, found, unit_row, between
        elif found and headers.only_numbers_columns(found):
            unknown = number, found
        elif not is_comment(line):
            if found and not (between or unknown or count_values(found) or _is_prose(found)):
                unknown = number, found
            between.insert(0, (number, line))
    if unknown:
        return *unknown, unit_row, []
    return None, None, unit_row, between


def _refuse_broken_rows(lines: list[Line], below_header: bool, split: Splitter, width: int) -> None:
    """A damaged first row must not pass for a title."""
    for number, line in lines:
        if is_comment(line) or (_SETTING.match(line) and not below_header):
            continue
        cells = split(line)
        like_a_row = len(cells) == width and count_values(cells[:1])
        if below_header or like_a_row or count_values(cells) >= max(3, len(cells) / 2):
            odd = next((cell for cell in cells if not count_values([cell])), None)
            cause = f"has {len(cells)} columns, not {width}"
            if len(cells) == width and odd is not None:
                cause = f"holds {quoted(odd)}, which is not a number"
            raise TrajectoryError(f"line {number}: {quoted(line)} {cause}")


def _positional(width: int) -> list[str]:
    return list(ORDERS.get(width, [""] * width)[1:])


def _is_prose(words: Sequence[str]) -> bool:
    """A title with as many words as the table has columns is still a title."""
    common = {"the", "of", "a", "an", "for", "from", "in", "with", "by", "and", "about"}
    return not all(words) or len(common.intersection(word.lower() for word in words)) > 1
