"""Splitting a line of a table into cells."""

import csv
import re
from collections.abc import Callable, Sequence

from orbit_properties.trajectories.parsing import dates, numbers, units

Splitter = Callable[[str], list[str]]

_COMMENT = re.compile(r"\s*(?:#(?!(?i:n/a|value!|div/0!|ref!|num!|name\?))|%|!|//|```|\"#)+")
_FILLER = re.compile(r"[\s,;|\"=*_+:-]*")
_WORD_OR_DATE = re.compile(rf"\"[^\"]*\"|(?:{dates.PATTERN})(?!\S)|\S+", re.IGNORECASE | re.ASCII)
_WORD_WITH_UNIT = re.compile(r"\"[^\"]*\"|[^\s(\[]+(?:\s*[(\[][^()\[\]]{0,40}[)\]])*|\S+")
_WITH_UNIT = re.compile(r"(.*?\d\.?) ?([a-zA-Z][a-zA-Z /]*(?:\^?-1)?)")
_TOUCHING = re.compile(r"(?<=\d)(?=[+-]\d{0,30}\.\d)")  # Full Fortran fields: 1.5E+00-2.5E+00.


def _separated_by(separator: str) -> Splitter:
    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    return split


def words_and_dates(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD_OR_DATE.findall(_TOUCHING.sub(" ", line))]


def words_with_units(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD_WITH_UNIT.findall(line)]


def wide_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


SEPARATORS = {separator: _separated_by(separator) for separator in ";,|\t"}


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_filler(line: str) -> bool:
    """A blank line, bare separators, or a rule of dashes."""
    return _FILLER.fullmatch(line) is not None


def uncommented(line: str) -> str:
    match = _COMMENT.match(line)
    return line[match.end() :] if match else line


def count_values(cells: Sequence[str]) -> int:
    return sum(
        numbers.is_number(cell) or dates.is_date(cell) or bool(unit_of(cell))
        for cell in cells[:200]
    )


def unit_of(cell: str) -> str:
    """The unit in a cell such as ``7.5 km / s``; empty if it is not a number with a unit."""
    match = _WITH_UNIT.fullmatch(cell.strip()[: numbers.CELL_LIMIT])
    if not match or not numbers.is_number(match[1]):
        return ""
    return (
        match[2] if units.length(match[2]) or units.speed(match[2]) or units.time(match[2]) else ""
    )


def without_units(split: Splitter, stated: Sequence[str]) -> Splitter:
    """Takes each column's own unit off its cells. Any other is left, to be refused."""

    def bare(line: str) -> list[str]:
        cells = split(line)
        cells[: len(stated)] = map(str.removesuffix, map(str.strip, cells), stated)
        return cells

    return bare


def best_splitter(line: str) -> tuple[Splitter, int]:
    """The way of splitting the line that finds the most values, and their count."""
    if not any(map(str.isdigit, line)) and "nan" not in line.lower():
        return str.split, 0
    ways = [split for separator, split in SEPARATORS.items() if separator in line]
    best: tuple[Splitter, int] = (str.split, 0)
    best_score = 0.0
    for split in (*ways, words_and_dates):
        cells = [cell for cell in split(line)[:200] if cell.strip()]
        count = count_values(cells)
        # The share matters too: commas cut 1,5;2,5;3,5 into more pieces, but worse ones.
        if count and (score := count**2 / len(cells)) > best_score:
            best, best_score = (split, count), score
    if best[0] is words_and_dates and words_and_dates(line) == line.split():
        return str.split, best[1]
    return best
