"""Compressed files, workbooks and Parquet."""

import bz2
import datetime
import gzip
import io
import lzma
import sys

import numpy as np
import pytest

from orbit_properties.trajectories import TrajectoryError
from support.trajectories import (
    DAMAGED,
    EPOCH,
    NAMES,
    assert_finds_the_damage,
    audited,
    npy,
    said,
    table,
    zipped,
)

TEXT = table().encode()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed_files(pack):
    assert_finds_the_damage(audited(pack(TEXT)))
    assert_finds_the_damage(audited(pack(npy())))
    with pytest.raises(TrajectoryError, match="damaged"):
        audited(pack(TEXT)[:-30])


def test_an_archive_holds_one_file_beside_what_a_desktop_adds():
    assert_finds_the_damage(audited(zipped(TEXT, "__MACOSX/._orbit", "run/.DS_Store")))
    with pytest.raises(TrajectoryError, match="holds 2 files, not one: 'run/orbit, notes'"):
        audited(zipped(TEXT, "notes"))
    with pytest.raises(TrajectoryError, match="holds another archive"):
        audited(gzip.compress(zipped(TEXT)))


def workbook(rows):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Notes on the run"])
    sheet = book.create_sheet("States")
    for row in (["A title"], [], [*NAMES, "remark"], *rows):
        sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_workbook():
    rows = [[EPOCH + datetime.timedelta(seconds=t), *state] for t, *state in DAMAGED.tolist()]
    report = audited(workbook(rows))
    assert_finds_the_damage(report)
    assert (report.place, report.segments[0].worst_row.line) == ("row", 12)
    assert "only 'States' was audited" in said(report)
    rows[3][2] = None
    with pytest.raises(TrajectoryError, match="sheet 'States', row 7: y is empty"):
        audited(workbook(rows))


def parquet(**columns):
    pyarrow, stream = pytest.importorskip("pyarrow"), io.BytesIO()
    pytest.importorskip("pyarrow.parquet").write_table(pyarrow.table(columns), stream)
    return stream.getvalue()


def test_parquet():
    named = dict(zip(NAMES, DAMAGED.T, strict=True))
    assert_finds_the_damage(audited(parquet(name=["probe"] * 12, **named)))
    vectors = {"r": DAMAGED[:, 1:4].tolist(), "v": DAMAGED[:, 4:].tolist()}
    times = np.datetime64("2024-01-01") + DAMAGED[:, 0].astype("timedelta64[s]")
    assert_finds_the_damage(audited(parquet(epoch=times, **vectors)))
    with pytest.raises(TrajectoryError, match="limit of 100 times"):
        audited(parquet(t=np.zeros(1_000_000)))
    with pytest.raises(TrajectoryError, match="damaged Parquet"):
        audited(parquet(**named)[:-30])


@pytest.mark.parametrize(
    ("content", "module", "extra"),
    [
        (zipped(b"", "xl/workbook.xml"), "openpyxl", "xlsx"),
        (b"PAR1\x15", "pyarrow.parquet", "parquet"),
    ],
    ids=["xlsx", "parquet"],
)
def test_a_missing_extra_is_named(content, module, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(TrajectoryError, match=rf"orbit-oracle\[{extra}\]"):
        audited(content)
