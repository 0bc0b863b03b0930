"""Excel workbooks, through openpyxl. A sheet is spelled out as text, and read as any table is."""

import datetime
import re
import warnings
from collections.abc import Sequence
from typing import IO, Any

from orbit_properties.trajectories.model import Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.parsing import archives
from orbit_properties.trajectories.parsing.text import Text
from orbit_properties.trajectories.tables import table

_MOST_ROWS = 1 << 20  # As in Excel.


def recognises(members: Sequence[str]) -> bool:
    return "xl/workbook.xml" in members


def read(stream: IO[bytes], options: Options) -> Source:
    try:
        import openpyxl
    except ImportError:
        raise TrajectoryError(
            "reading .xlsx needs openpyxl: pip install 'orbit-oracle[xlsx]'"
        ) from None
    size = stream.seek(0, 2)
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            return _first_table(book.worksheets, size, options)
    except TrajectoryError:
        raise
    except Exception as error:  # Damage surfaces from zipfile, zlib, the XML parser and openpyxl.
        raise TrajectoryError(f"a damaged workbook: {quoted(str(error))}") from None


def _first_table(sheets: Sequence[Any], size: int, options: Options) -> Source:
    """The first sheet that holds a trajectory. If none does, what is wrong with the fullest."""
    sheets = sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible")
    problems, spelled = [(-1, "the workbook has no sheets")], 0
    for sheet in sheets:
        text = _as_text(sheet, size, spelled)
        spelled += len(text)
        try:
            source = table.read(Text.of(text), options, Source("Excel workbook", place="row"))
        except TrajectoryError as error:
            problem = re.sub(r"\bline(?=s? \d)", "row", str(error))
            problems.append((len(text), f"sheet {quoted(sheet.title)}, {problem}"))
            continue
        if len(sheets) > 1:
            source.note(f"Of {len(sheets):,} sheets, only {quoted(sheet.title)} was audited.")
        # A trajectory with a damaged cell must not be passed over in silence.
        if (fullest := max(problems))[0] > len(text) / 2:
            source.note(f"Could not read {fullest[1]}.")
        return source
    raise TrajectoryError(max(problems)[1])


def _as_text(sheet: Any, size: int, spelled: int) -> str:
    sheet.reset_dimensions()  # Writers often declare them wrongly.
    lines: list[tuple[str, int]] = []  # Each with its count of cells.
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _MOST_ROWS:
            raise TrajectoryError(f"a sheet has more than the limit of {_MOST_ROWS:,} rows")
        cells = [_spelled(value) for value in row]
        if any(cells[1:]):
            lines.append((";".join(map(_quoted_if_need_be, cells)), len(cells)))
        else:  # A title, or a whole line of CSV that was pasted into one cell.
            lines.append(("".join(cells), 0))
        spelled += len(lines[-1][0])
        archives.check_expansion(spelled, size)
    width = max((count for _, count in lines), default=0)
    archives.check_expansion(spelled + width * len(lines), size)
    return "".join(line + ";" * (count and width - count) + "\n" for line, count in lines)


def _quoted_if_need_be(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if ";" in cell or '"' in cell else cell


def _spelled(value: object) -> str:
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="milliseconds")  # A workbook keeps no more.
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.3f}"
    return "" if value is None else " ".join(str(value).splitlines())
