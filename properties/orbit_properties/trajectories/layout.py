"""How a text table is laid out: its separator, its header, and where its rows begin."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from orbit_properties.trajectories import dates, names, numbers, units
from orbit_properties.trajectories.model import TrajectoryError, quoted

Splitter = Callable[[str], list[str]]
Line = tuple[int, str]

_COMMENT = re.compile(r"\s*(?:#(?!(?i:n/a|value!|div/0!|ref!|num!|name\?))|%|!|//|```|\"#)+")
_FILLER = re.compile(r"[\s,;|\"=*_+:-]*")
_WORD_OR_DATE = re.compile(rf"\"[^\"]*\"|(?:{dates.PATTERN})(?!\S)|\S+", re.IGNORECASE | re.ASCII)
_WORD_WITH_UNIT = re.compile(r"\"[^\"]*\"|[^\s(\[]+(?:\s*[(\[][^()\[\]]{0,40}[)\]])*|\S+")
_SETTING = re.compile(
    r"\s*[^\W\d][\w ()/]{0,60}(=|:(?!\d))"
)  # Such as "initial state: 1 0 0 0 1 0".
_FEWEST_COLUMNS = 5


@dataclass(frozen=True)
class Layout:
    split: Splitter
    width: int
    header: list[str] | None
    header_line: int | None
    start: int  # Index of the first row among the lines given.
    preamble: list[Line]


def _separated_by(separator: str) -> Splitter:
    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    return split


def _words_and_dates(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD_OR_DATE.findall(line)]


def _words_with_units(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD_WITH_UNIT.findall(line)]


def _wide_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


_SEPARATORS = {separator: _separated_by(separator) for separator in ";,|\t"}


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_filler(line: str) -> bool:
    """A blank line, bare separators, or a rule of dashes."""
    return _FILLER.fullmatch(line) is not None


def uncommented(line: str) -> str:
    match = _COMMENT.match(line)
    return line[match.end() :] if match else line


def count_values(cells: Sequence[str]) -> int:
    return sum(numbers.is_number(cell) or dates.is_date(cell) for cell in cells[:200])


def _splitter(line: str) -> tuple[Splitter, int]:
    """The way of splitting the line that finds the most values, and their count."""
    if not any(map(str.isdigit, line)) and "nan" not in line.lower():
        return str.split, 0
    ways = [split for separator, split in _SEPARATORS.items() if separator in line]
    best: tuple[Splitter, int] = (str.split, 0)
    best_score = 0.0
    for split in (*ways, _words_and_dates):
        cells = [cell for cell in split(line)[:200] if cell.strip()]
        count = count_values(cells)
        # The share matters too: commas cut 1,5;2,5;3,5 into more pieces, but worse ones.
        if count and (score := count**2 / len(cells)) > best_score:
            best, best_score = (split, count), score
    if best[0] is _words_and_dates and _words_and_dates(line) == line.split():
        return str.split, best[1]
    return best


def _trimmed(cells: list[str], width: int) -> list[str] | None:
    """The cells as a row of this width, if they differ from one only by empty cells at the end."""
    cells = [cell.strip() for cell in cells]
    return cells[:width] if len(cells) >= width and not any(cells[width:]) else None


def _as_header(line: str, split: Splitter, width: int) -> list[str] | None:
    text = re.sub(r"^\s*(columns?|fields|variables)\s*[:=]", "", uncommented(line), flags=re.I)
    ways = [_words_with_units, _wide_gaps, *_SEPARATORS.values()]
    for way in [split, *ways] if split in _SEPARATORS.values() else [*ways[2:], *ways[:2], split]:
        if cells := _trimmed(way(text), width):
            return cells
    # Between spaces, a date and its time of day are read as one column.
    joined = re.sub(r"(?i)\b(date)\s+(time)\b", r"\1_\2", text)
    return _trimmed(_words_with_units(joined), width)


def _roles(cells: Sequence[str]) -> int:
    return len({names.heading(cell).role for cell in cells[:200]} - {None, "mu"})


def _names_columns(line: str) -> bool:
    ways = (*_SEPARATORS.values(), _words_with_units)
    return any(_roles(way(uncommented(line))) >= 4 for way in ways)


def _is_units_row(cells: Sequence[str]) -> bool:
    bare = [cell.strip("()[]{} ") for cell in cells]
    known = sum(bool(units.length(cell) or units.speed(cell) or units.time(cell)) for cell in bare)
    return known >= 2 and not count_values(cells)


def find(lines: Sequence[Line]) -> Layout:
    """The layout of the table that begins somewhere in these lines."""
    for start, (_, line) in enumerate(lines):
        if is_comment(line) or is_filler(line):
            continue
        split, count = _splitter(line)
        if count >= _FEWEST_COLUMNS and not _SETTING.match(line):
            return _above(lines, start, split)
    named = next((number for number, line in lines[:50] if _names_columns(line)), None)
    content = [(n, line) for n, line in lines if n > (named or 0) and not is_filler(line)]
    content = [(n, line) for n, line in content if not is_comment(line)] or content
    if not content:
        raise TrajectoryError(
            f"line {named}: a header with no rows below it" if named else "the file is empty"
        )
    number, line = next((each for each in content[:50] if _splitter(each[1])[1] > 1), content[0])
    raise TrajectoryError(
        f"line {number}: {quoted(line)} is not a row of a time, a position and a velocity "
        f"(5 or 7 numbers), and none follows in the first {len(lines):,} lines"
    )


def _above(lines: Sequence[Line], start: int, split: Splitter) -> Layout:
    cells = split(lines[start][1])
    width = max(index for index, cell in enumerate(cells, 1) if cell.strip())
    above = [(number, line) for number, line in lines[:start] if not is_filler(line)]
    header: list[str] | None = None
    header_line: int | None = None
    unit_row: list[str] | None = None
    between: list[Line] = []
    for number, line in reversed(above[-20:]):
        own = [cell.strip() for cell in split(uncommented(line))]
        # A named column may be empty in the first row.
        found = _as_header(line, split, width) or (own if len(own) == len(cells) else None)
        if found and _roles(found) >= 3 and not _is_units_row(found):
            header, header_line = found, number
            break
        if found and not unit_row and _is_units_row(found):
            unit_row = found
        elif not is_comment(line):
            if _names_columns(line) and len(own) >= _FEWEST_COLUMNS - 1:
                raise TrajectoryError(
                    f"line {lines[start][0]}: {len(cells)} columns, "
                    f"but the header on line {number} has {len(own)}"
                )
            between.append((number, line))
    if header is None and between:
        number, line = between[0]
        found = _as_header(line, split, width)
        if found and not count_values(found) and not _is_prose(found):
            header, header_line, between = found, number, []
    for number, line in between:
        count = count_values(split(line))
        if header or (count >= max(3, len(split(line)) / 2) and not _SETTING.match(line)):
            raise TrajectoryError(
                f"line {number}: {quoted(line)} is not a row of {width} values like the next"
            )
    if unit_row:
        texts = header or ["t", *_positional(width)]
        unit_row += [""] * len(texts)
        header = [
            f"{text} ({unit.strip('()[]{} ')})" if unit else text
            for text, unit in zip(texts, unit_row, strict=False)
        ]
    return Layout(split, len(header) if header else width, header, header_line, start, above)


def _positional(width: int) -> list[str]:
    known = {5: ["x", "y", "vx", "vy"], 7: ["x", "y", "z", "vx", "vy", "vz"]}
    return known.get(width, [""] * (width - 1))


def _is_prose(words: Sequence[str]) -> bool:
    """A title with as many words as the table has columns is still a title."""
    common = {"the", "of", "a", "an", "for", "from", "in", "with", "by", "and", "about"}
    return not all(words) or len(common.intersection(word.lower() for word in words)) > 1
