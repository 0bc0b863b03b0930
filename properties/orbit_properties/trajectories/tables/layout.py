"""How a text table is laid out: its separator, its header, and where its rows begin."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from orbit_properties.trajectories.model import TrajectoryError, quoted
from orbit_properties.trajectories.parsing import units
from orbit_properties.trajectories.parsing.cells import (
    SEPARATORS,
    Splitter,
    best_splitter,
    count_values,
    is_comment,
    is_filler,
    uncommented,
    wide_gaps,
    words_and_dates,
    words_with_units,
)
from orbit_properties.trajectories.tables import names

Line = tuple[int, str]

# A remark such as "initial state: 1 0 0 0 1 0".
_SETTING = re.compile(r"\s*[^\W\d][\w ()/]{0,60}(=|:(?!\d))")
_FEWEST_COLUMNS = 5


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
    return max(found, key=_roles, default=None)


def _filled(cells: Sequence[str]) -> int:
    return max((index for index, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _roles(cells: Sequence[str]) -> int:
    return len({names.heading(cell).role for cell in cells[:200]} - {None, "mu"})


def _names_columns(line: str) -> bool:
    ways = (*SEPARATORS.values(), words_with_units)
    return any(_roles(way(uncommented(line))) >= 4 for way in ways)


def _is_units_row(cells: Sequence[str]) -> bool:
    bare = [cell.strip("()[]{} ") for cell in cells]
    known = sum(bool(units.length(cell) or units.speed(cell) or units.time(cell)) for cell in bare)
    return known >= (1 if sum(map(bool, bare)) == 1 else 2) and not count_values(cells)


def find(lines: Sequence[Line]) -> Layout:
    """The layout of the table that begins somewhere in these lines."""
    for start, (_, line) in enumerate(lines):
        if is_comment(line) or is_filler(line):
            continue
        split, count = best_splitter(line)
        if count >= _FEWEST_COLUMNS and not _SETTING.match(line):
            return _layout(lines, start, split)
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
        f"line {number}: {quoted(line)} is not a row of a time, a position and a velocity "
        f"(5 or 7 numbers), and none follows in the first {len(lines):,} lines"
    )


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
    if header is None:
        for number, line in between[-3:]:
            if not is_comment(line) and _names_columns(line):
                count = len(words_with_units(line) if split is str.split else split(line))
                raise TrajectoryError(_mismatch(lines[start][0], width, number, count))
    if unit_row:
        texts = header or ["t", *_positional(width)]
        header = [
            f"{text} ({unit.strip('()[]{} ')})" if unit and text else text
            for text, unit in itertools.zip_longest(texts, unit_row[: len(texts)])
        ]
    return Layout(split, len(header) if header else width, header, header_line, start, above)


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
        elif found and _roles(found) >= 3:
            return number, found, unit_row, between
        elif not is_comment(line):
            if found and not between and not count_values(found) and not _is_prose(found):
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
    known = {5: ["x", "y", "vx", "vy"], 7: ["x", "y", "z", "vx", "vy", "vz"]}
    return known.get(width, [""] * (width - 1))


def _is_prose(words: Sequence[str]) -> bool:
    """A title with as many words as the table has columns is still a title."""
    common = {"the", "of", "a", "an", "for", "from", "in", "with", "by", "and", "about"}
    return not all(words) or len(common.intersection(word.lower() for word in words)) > 1
