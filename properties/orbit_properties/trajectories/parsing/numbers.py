"""Columns of printed numbers: their values, their exact digits and how finely they are printed."""

import array
import bisect
import decimal
import functools
import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from orbit_properties.trajectories.model import Column, Floats, Times, TrajectoryError, quoted
from orbit_properties.trajectories.parsing.error_free import two_product

CELL_LIMIT = 100
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
_LETTERS = b"\0+-.0123456789e"
_CODES = bytes(max(_LETTERS.find(byte), 0) for byte in range(256))
_NOT_FINITE = re.compile(r"[+-]?([qs]?nan[qs]?(\(\w*\))?|inf(inity)?|1[.,]#(q?nan|ind|inf)\d*)")


_ACCOUNTING = re.compile(r"\((\d[^()]*)\)|(\d.*\d)-")  # (1.5) and 1.5- are negative.
_GROUPED_INTEGER = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def _grammar(mark: str, groups: str) -> re.Pattern[str]:
    # Fortran drops the letter from an exponent of three digits: 0.1234-100.
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}]?\d)(?P<whole>\d*|[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+)"
        rf"(?:[{mark}](?P<decimals>\d*))?"
        rf"(?:[edq](?P<exponent>[+-]?\d+)|(?<=[{mark}\d])(?P<bare>[+-]\d{{3}}))?",
        re.ASCII,
    )


def _alphabet(mark: str) -> bytes:
    table = np.full(256, ord("?"), np.uint8)
    table[list(f"\0+-0123456789eEdD{mark}".encode())] = list(b"\0+-0123456789eeee.")
    return table.tobytes()


_GRAMMARS = {".": _grammar(".", ", '"), ",": _grammar(",", ". '")}
_ALPHABETS = {mark: _alphabet(mark) for mark in ".,"}


def plain(cell: str, mark: str = ".") -> str | None:
    """The number as Python would spell it, digit for digit, or None if it is not one.

    >>> plain("1.50D+03"), plain("1.234,50", mark=","), plain("n/a")
    ('1.50e+03', '1234.50', None)
    """
    cell = cell.strip().lower()
    if len(cell) > CELL_LIMIT:
        return None
    if _NOT_FINITE.fullmatch(cell):
        return "nan"
    if negative := _ACCOUNTING.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
    match = _GRAMMARS[mark].fullmatch(cell)
    if not match or (match["bare"] and match["decimals"] is None):
        return None
    if match["decimals"] is None and re.search("[.,]", match["whole"]):
        return None  # 1,234 among decimal points could be either.
    exponent = match["exponent"] or match["bare"]
    return (
        match["sign"]
        + re.sub(r"\D", "", match["whole"])
        + ("" if match["decimals"] is None else "." + match["decimals"])
        + (f"e{exponent}" if exponent else "")
    )


def is_number(cell: str) -> bool:
    return plain(cell) is not None or plain(cell, ",") is not None


def rounding_of(spelled: str) -> Fraction:
    """Half the last place of a lone number; 0 for one as round as 1.000, which is meant exactly."""
    _, digits, exponent = decimal.Decimal(spelled).as_tuple()
    rounded = len("".join(map(str, digits)).rstrip("0")) >= 4
    return Fraction(10) ** int(exponent) / 2 if rounded else Fraction(0)


def decimal_mark(cells: Sequence[str]) -> str:
    """The mark under which more of the cells are numbers."""
    return max(".,", key=lambda mark: sum(plain(cell, mark) is not None for cell in cells))


def _ungrouped(cells: Sequence[str], mark: str) -> Sequence[str]:
    """Alone, 1,234 is ambiguous. In a column that groups all its thousands, it is not."""
    group = "," if mark == "." else "."
    cells = [cell.strip() for cell in cells]
    if sum(group in cell for cell in cells) < 2 or any(re.match(r"[+-]?\d{4}", c) for c in cells):
        return cells
    return [c.replace(group, "") if _GROUPED_INTEGER[group].fullmatch(c) else c for c in cells]


def thousands_in_doubt(times: Sequence[str], mark: str) -> int | None:
    """The row at which times such as 600, 1.200 go back, unless the mark parts thousands."""
    cells = [cell.strip() for cell in times[:1000]]
    if not all(re.fullmatch(r"\d{1,3}", c) or _GROUPED_INTEGER[mark].fullmatch(c) for c in cells):
        return None
    row = next((row for row, cell in enumerate(cells) if mark in cell), 0)
    rising = np.all(np.diff([float(cell.replace(mark, "")) for cell in cells]) >= 0)
    return row if row and rising and int(cells[row].split(mark)[0]) < int(cells[row - 1]) else None


def _complaint(cell: str, mark: str) -> str:
    cell = cell.strip()
    if not cell:
        return "is empty"
    if len(cell) > CELL_LIMIT:
        return f"is longer than the limit of {CELL_LIMIT} characters"
    if set(cell) == {"*"}:
        return "is all asterisks: the value overflowed its Fortran field"
    if is_number(cell):
        return f"is {quoted(cell)}, which is ambiguous where the decimal mark is {mark!r}"
    return f"is {quoted(cell)}, which is not a number"


class _Digits:
    """The text of a column, which outlives its float64 arrays to give any finite cell exactly.

    It is the largest thing that an audit keeps, so a byte holds two letters.
    """

    def __init__(self) -> None:
        self._packed = bytearray()
        self._starts = [0]  # The first row of each block.
        self._blocks: list[tuple[int, int]] = []  # Its offset, and the bytes in each of its cells.

    def extend(self, text: NDArray[np.bytes_]) -> None:
        width = (text.itemsize + 1) // 2
        codes = np.frombuffer(text.astype(f"S{2 * width}").tobytes().translate(_CODES), np.uint8)
        self._starts.append(self._starts[-1] + len(text))
        self._blocks.append((len(self._packed), width))
        self._packed += (codes[::2] * 16 + codes[1::2]).tobytes()

    def text(self, row: int) -> str:
        block = bisect.bisect_right(self._starts, row) - 1
        offset, width = self._blocks[block]
        offset += (row - self._starts[block]) * width
        codes = self._packed[offset : offset + width].hex()
        text = bytes(_LETTERS[int(code, 16)] for code in codes).rstrip(b"\0").decode()
        return text if float(text) else "0"  # The exponent of a zero may be of any size.

    def __call__(self, row: int) -> Fraction:
        return Fraction(self.text(row))


class Numbers:
    """A column that is given its cells a block at a time.

    Each array grows in place, since the system never gets thousands of small ones back.
    """

    def __init__(self, label: str, mark: str = ".", place: str = "line") -> None:
        self._label, self._mark, self._place = label, mark, place
        self.exact = _Digits()
        self._values, self._shapes = array.array("d"), array.array("h")

    def extend(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        with np.errstate(all="ignore"):
            try:
                text = self._all_at_once(cells)
                values = text.astype(np.float64)
            except ValueError:
                text = self._one_by_one(cells, lines)
                values = text.astype(np.float64)
            shapes = _shapes(text, values)
            self._keep(text, values, shapes[0])
        self._shapes.frombytes(shapes.T.tobytes())
        self._values.frombytes(values.tobytes())

    def _keep(self, text: NDArray[np.bytes_], values: Floats, places: NDArray[np.int16]) -> None:
        self.exact.extend(text)

    def _all_at_once(self, cells: Sequence[str]) -> NDArray[np.bytes_]:
        width = max(map(len, cells))
        if not 0 < width <= CELL_LIMIT:
            raise ValueError
        text = np.strings.strip(np.array(cells, dtype=f"S{width}"))
        letters = text.tobytes().translate(_ALPHABETS[self._mark])
        return np.frombuffer(letters, np.uint8).view(text.dtype)

    def _one_by_one(self, cells: Sequence[str], lines: Sequence[int]) -> NDArray[np.bytes_]:
        spelled = [plain(cell, self._mark) for cell in cells]
        if None in spelled:
            spelled = [plain(cell, self._mark) for cell in _ungrouped(cells, self._mark)]
        if None in spelled:
            bad = spelled.index(None)
            raise TrajectoryError(
                f"{self._place} {lines[bad]}: {self._label} {_complaint(cells[bad], self._mark)}"
            )
        return np.array(spelled, dtype=np.bytes_)

    def values(self) -> Floats:
        return np.frombuffer(self._values)

    def _all_shapes(self) -> NDArray[np.int16]:
        return np.frombuffer(self._shapes, np.int16).reshape(-1, 3).T

    def style(self) -> tuple[float, float]:
        """The last place and the significant digits that the column's format prints.

        A cell's own digits can mislead: beside ``0.5403023``, ``1`` means 1.0000000, not 1 +- 0.5.
        The upper quartile ignores both such cells and a few that are unusually long.
        """
        places, digits, _ = self._all_shapes()
        told = digits > 0
        if not told.any():
            return np.inf, 0.0
        finest = np.quantile(places[told], 0.25, method="lower")
        return float(finest), float(np.quantile(digits[told], 0.75, method="higher"))

    def last_place(self, style: tuple[float, float]) -> NDArray[np.int16]:
        """The last digit's power of ten, be it decimals or significant digits that are fixed."""
        places, digits, scientific = self._all_shapes()
        # A spreadsheet keeps fewer digits beside an exponent: 98765432101, then 1.01235E+11.
        kept = digits[scientific > 0].max(initial=0)
        finest, usual = np.int16(min(style[0], 999)), np.int16(style[1])
        wanted = np.where(scientific, kept, usual) if 4 <= kept < usual else usual
        by_digits = np.where(digits > 0, places + digits - wanted, finest)
        return np.asarray(np.minimum(places, np.maximum(finest, by_digits)))


class Counts(Numbers):
    """A column of times, which keep the digits that float64 drops."""

    def __init__(self, label: str, mark: str = ".", place: str = "line") -> None:
        super().__init__(label, mark, place)
        self._low = array.array("d")
        self._was_float = True

    def _keep(self, text: NDArray[np.bytes_], values: Floats, places: NDArray[np.int16]) -> None:
        low = _dropped_by_float64(text, values, places)
        self._low.frombytes(low.tobytes())
        # Digits that only spell out a float64 are no better than that float. The shortest such
        # spelling varies in length, and may have been padded with zeros.
        if self._was_float and not np.all(np.abs(low) <= 0.51 * 10.0**places):
            bare = np.where(np.strings.find(text, b"e") < 0, np.strings.rstrip(text, b"0"), text)
            self._was_float = bool(np.all(np.abs(low) <= 0.51 * 10.0 ** _shapes(bare, values)[0]))

    def times(self) -> Times:
        high, low = self.values(), np.frombuffer(self._low)
        with np.errstate(all="ignore"):
            last_place = np.power(10.0, self.last_place(self.style()), dtype=np.float64)
            storage = np.maximum(np.abs(low) - last_place / 2, 0)  # From the float to its spelling.
            storage += np.spacing(np.abs(high)) / 2
        return Times(high, low, last_place, storage * self._was_float)


def vector(components: Sequence[Numbers]) -> list[Column]:
    """The columns of one vector. A constant one, such as z = 0, takes its style from the rest."""
    if not components:
        return []
    styles = [component.style() for component in components]
    shared = min(place for place, _ in styles), max(digits for _, digits in styles)
    columns = []
    for component, style in zip(components, styles, strict=True):
        values = component.values()
        last_place = component.last_place(shared if np.all(values == values[0]) else style)
        columns.append(Column(values, functools.partial(_half_of, last_place), component.exact))
    return columns


def _half_of(last_place: NDArray[np.int16]) -> Floats:
    return np.asarray(np.power(10.0, last_place, dtype=np.float64) / 2)


def _shapes(text: NDArray[np.bytes_], values: Floats) -> NDArray[np.int16]:
    """Each cell's last place, count of significant digits, and whether it has an exponent."""
    letters = text.view(np.uint8).reshape(len(text), -1)
    point, exponent = np.strings.find(text, b"."), np.strings.find(text, b"e")
    end = np.where(exponent < 0, np.strings.str_len(text), exponent)
    first = np.argmax((letters > ord("0")) & (letters <= ord("9")), axis=1)
    told = np.isfinite(values) & (values != 0)
    digits = np.where(told, end - first - (point > first), 0)
    places = np.where(
        told & (exponent >= 0),
        np.floor(np.log10(np.abs(values))) - digits + 1,
        np.where(point < 0, 0, point + 1 - end),
    )
    return np.array([places, digits, exponent >= 0], dtype=np.int16)


def _dropped_by_float64(
    text: NDArray[np.bytes_], values: Floats, places: NDArray[np.int16]
) -> Floats:
    low = np.zeros(len(values))
    rows = np.isfinite(values) & (values != 0)
    # Most cells are an int64 over a power of ten that a float64 holds exactly.
    scale = _POWERS_OF_TEN[np.clip(-places, 0, 22)]
    short = (
        rows & (np.strings.find(text, b"e") < 0) & (places >= -22) & (abs(values) * scale < 1e18)
    )
    if short.any():
        whole = np.strings.replace(text[short], b".", b"").astype(np.int64)
        near = whole.astype(np.float64)
        product, error = two_product(values[short], scale[short])
        low[short] = ((near - product) + (whole - near.astype(np.int64)) - error) / scale[short]
    rows &= ~short
    subtract, exact = decimal.Context(prec=17, traps=[]).subtract, decimal.Decimal.from_float
    low[rows] = [
        float(subtract(decimal.Decimal(cell.decode()), exact(value)))
        for cell, value in zip(text[rows].tolist(), values[rows].tolist(), strict=True)
    ]
    return low
