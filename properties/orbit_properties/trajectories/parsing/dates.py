"""Columns of calendar dates."""

import re
from collections.abc import Sequence

import erfa
import numpy as np
from numpy.typing import NDArray

from orbit_properties.trajectories.model import Floats, Integers, Times, TrajectoryError, quoted
from orbit_properties.trajectories.parsing.numbers import CELL_LIMIT

SCALES = ("UTC", "TAI", "TT", "TDB", "TCB", "TCG", "GPS", "A1", "UT1", "ET", "TDT")
DAY = 86400
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_NAME = "(?P<name>" + "|".join([*_MONTHS, "sept", *(month[:3] for month in _MONTHS)]) + r")\.?"
_YEAR, _MONTH, _DATE = r"(?P<year>\d{4})", r"(?P<month>\d\d?)", r"(?P<day>\d\d?)"
_SHORT_YEAR = r"(?P<short_year>\d\d)"
_TIME_OF_DAY = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d?))?"
_CLOCK = rf"(?:[T_]|,? +){_TIME_OF_DAY}"
_BARE_CLOCK = r"T(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)"
# A zone set off by a space must not be mistaken for the number in the next column.
_AFTER_CLOCK = (
    r"(?:(?:(?<=\d{6})|(?<=:\d\d:\d\d)|(?<=:\d\d:\d))[.,](?P<fraction>\d*))?"
    r"(?: ?(?P<noon>[AP]M))?"
    rf"(?: ?(?P<scale>Z|UTCG|GMT|{'|'.join(SCALES)}))?"
    r"(?:(?: (?=...:|.....$))?(?P<east>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?(?![\d.]))?"
)
_DAYS = (
    rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DATE}",
    rf"{_YEAR}[-/](?P<ordinal>\d{{3}})",
    rf"(?:A\.D\. )?{_YEAR}[- ]{_NAME}[- ]{_DATE}",
    rf"{_DATE}[- ]{_NAME}[- ]{_YEAR}",
    rf"{_NAME} {_DATE},? {_YEAR}",
    rf"{_DATE}\.{_MONTH}\.{_YEAR}",
    rf"(?P<either>\d\d?)[-/](?P<other>\d\d?)[-/]{_YEAR}",
)
# These are dates only with a time of day after them.
_DAYS_BEFORE_A_CLOCK = (
    rf"{_DATE}[- ]{_NAME}[- ]{_SHORT_YEAR}",
    rf"{_DATE}\.{_MONTH}\.{_SHORT_YEAR}",
    rf"(?P<either>\d\d?)/(?P<other>\d\d?)/{_SHORT_YEAR}",
    rf"(?P<ordinal>\d{{1,3}})/(?:{_YEAR}|{_SHORT_YEAR})",
)
_OF_DAY = r"(?P<of_day>\d{1,6})(?:\.(?P<fraction>\d*))?"
_FORMS = [
    re.compile(form, re.IGNORECASE | re.ASCII)
    for form in (
        *(f"{day}(?:{_CLOCK}{_AFTER_CLOCK})?" for day in _DAYS),
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d){_BARE_CLOCK}{_AFTER_CLOCK}",
        *(f"{day}{_CLOCK}{_AFTER_CLOCK}" for day in _DAYS_BEFORE_A_CLOCK),
        rf"{_YEAR}:{_MONTH}:{_DATE}:{_TIME_OF_DAY}{_AFTER_CLOCK}",
        rf"(?P<ordinal>\d{{1,4}})(?:/| days?,? ){_TIME_OF_DAY}{_AFTER_CLOCK}",  # A duration.
        rf"(?P<ordinal>\d{{1,3}})/{_OF_DAY} {_YEAR}",  # STK's GMT.
        rf"(?P<week>[0-3]\d{{3}}):{_OF_DAY}",  # GPS.
    )
]
# Finds a date, spaces and all, in a line whose columns are set apart by spaces.
PATTERN = "|".join(re.sub(r"\(\?P<\w+>", "(?:", form.pattern) for form in _FORMS)
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_FIELDS = ("year", "month", "day", "ordinal", "either", "hour", "minute", "second", "zone")


def _match(cell: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(cell) for form in _FORMS)), None)


def is_date(cell: str) -> bool:
    return len(cell) <= CELL_LIMIT and _match(cell.strip()) is not None


def _fields(match: re.Match[str], digits: NDArray[np.uint8]) -> tuple[Integers, Floats]:
    """The fields, in the order of _FIELDS, of dates that are all laid out like the match."""
    found = match.groupdict()

    def number(*names: str) -> Floats:
        start, end = next((match.span(name) for name in names if found.get(name)), (0, 0))
        return np.asarray(digits[:, start:end] @ 10.0 ** np.arange(end - start - 1, -1, -1))

    month, day, hour = number("month", "either"), number("day", "other", "ordinal"), number("hour")
    if found.get("name"):
        month += 1 + [name[:3] for name in _MONTHS].index(found["name"][:3].lower())
    if found.get("noon"):
        hour = np.where(hour > 12, 99, hour % 12 + 12 * (found["noon"].upper() == "PM"))
    west = found.get("east") == "-"
    zone = (number("zone_hour") * 60 + number("zone_minute")) * (-1 if west else 1)
    year = (number("short_year") + 40) % 100 + 1960 if found.get("short_year") else number("year")
    minute, second = number("minute"), number("second")
    if found.get("of_day"):
        days, of_day = np.divmod(number("of_day"), DAY)
        day += 7 * number("week") + days
        hour, minute, second = of_day // 3600, of_day // 60 % 60, of_day % 60
    kinds = [bool(found.get("ordinal") or found.get("week")), bool(found.get("either"))]
    fields = [year, month, day, *np.outer(kinds, np.ones(len(digits))), hour, minute, second, zone]
    fraction = number("fraction") / 10.0 ** len(found["fraction"] or "")
    return np.array(fields, dtype=np.int64), fraction


class Dates:
    """A column that is given its cells a block at a time."""

    def __init__(self, label: str, place: str = "line") -> None:
        self._label, self._place = label, place
        self._blocks: list[tuple[NDArray[np.int16], Floats, Floats]] = []
        self.scale: str | None = None  # As the cells themselves name it.

    def extend(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        texts = [cell.strip().encode("ascii", "replace") for cell in cells]
        layouts: dict[bytes, list[int]] = {}
        for row, text in enumerate(texts):
            layouts.setdefault(text.translate(_DIGITS_TO_ZERO), []).append(row)
        fields = np.empty((len(_FIELDS), len(cells)), np.int16)
        fraction, last_place = np.empty((2, len(cells)))
        for layout, rows in layouts.items():
            match = _match(texts[rows[0]].decode()) if len(layout) <= CELL_LIMIT else None
            if match is None:
                raise TrajectoryError(
                    f"{self._place} {lines[rows[0]]}: {self._label} is {quoted(cells[rows[0]])}, "
                    "which is not a date such as 2024-01-31T12:00:00.000"
                )
            letters = np.frombuffer(b"".join([texts[row] for row in rows]), np.uint8)
            fields[:, rows], fraction[rows] = _fields(match, letters.reshape(len(rows), -1) - 48)
            found = match.groupdict()
            to_the_second = found.get("second") or found.get("of_day")
            last_place[rows] = 10.0 ** -len(found["fraction"] or "") if to_the_second else 60
            if named := (found.get("scale") or "").upper():
                self.scale = named if named in SCALES else "UTC"
        self._blocks.append((fields, fraction, last_place))

    def times(self, lines: Integers, utc: bool) -> Times:
        """Seconds since MJD 0, not counting leap seconds. 23:59:60 has ``low`` of 1 or more."""
        fields, fraction, last_place = (
            np.concatenate(part, axis=-1) for part in zip(*self._blocks, strict=True)
        )
        year, month, day, ordinal, either, hour, minute, second, zone = fields.astype(np.int32)
        clock = hour * 3600 + (minute - zone) * 60 + np.minimum(second, 59)
        if either.any() and self._day_comes_first(month, day, either > 0, lines):
            month, day = np.where(either, day, month), np.where(either, month, day)
        _, mjd, status = erfa.ufunc.cal2jd(
            year, np.where(ordinal, 1, month), np.where(ordinal, 1, day)
        )
        days_in_year = 365 + ((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)))
        midnight = (hour == 24) & (minute == 0) & (second == 0) & (fraction == 0)
        bad = (status != 0) | ((hour > 23) & ~midnight) | (minute > 59) | (second > 60)
        # In the year 0000 the days are a duration, as in an OEM's mission elapsed time.
        bad |= (ordinal > 0) & (year > 0) & ((day < 1) | (day > days_in_year))
        if bad.any():
            raise TrajectoryError(
                f"{self._place} {lines[bad.argmax()]}: {self._label} is no date of the calendar"
            )
        high = (mjd + np.where(ordinal, day - 1, 0)) * DAY + clock
        # Writers also print :60 when they round 59.9996 up, and then it means the next minute.
        sixty = np.flatnonzero(second == 60)
        leap = utc & (tai_minus_utc(high[sixty] + 1) - tai_minus_utc(high[sixty]) > 0.01)
        if (unreal := sixty[~leap & (fraction[sixty] > 0)]).size:
            raise TrajectoryError(
                f"{self._place} {lines[unreal[0]]}: {self._label} is in second 60 "
                "of a minute that has no leap second"
            )
        fraction[sixty[leap]] += 1
        high[sixty[~leap]] += 1
        last_place = np.minimum(last_place, np.quantile(last_place, 0.25, method="lower"))
        return Times(high, fraction, last_place, np.zeros(len(high)), calendar=True)

    def _day_comes_first(
        self, first: Integers, second: Integers, rows: NDArray[np.bool_], lines: Integers
    ) -> bool:
        first, second = first[rows], second[rows]
        if first.max() <= 12 and second.max() <= 12 and (np.ptp(first) or np.ptp(second)):
            raise TrajectoryError(
                f"{self._place} {lines[rows][0]}: {self._label} is ambiguous: "
                f"{first[0]}/{second[0]} could be day/month or month/day; write it as YYYY-MM-DD"
            )
        return bool(first.max() > 12)


def tai_minus_utc(seconds: Floats) -> Floats:
    """At UTC times in seconds since MJD 0. Zero before 1960, and constant after ERFA's table."""
    days = np.clip(np.nan_to_num(seconds / DAY), 0, 1e6)
    year, month, day, part, _ = erfa.ufunc.jd2cal(2400000.5, days)
    return np.asarray(erfa.ufunc.dat(year, month, day, part)[0])
