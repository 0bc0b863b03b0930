"""The file formats, told apart by content.

A text format is a module here with ``recognises(head)``, given the start of the file, and
``read(text, options)``. It is found without being listed. What none recognises is a table.
"""

import contextlib
import importlib
import pkgutil
import shutil
import tempfile
from collections.abc import Iterator
from typing import IO

from orbit_properties.trajectories.model import Options, Source, TrajectoryError
from orbit_properties.trajectories.parsing import archives
from orbit_properties.trajectories.parsing.text import Text
from orbit_properties.trajectories.progress import progress_bar
from orbit_properties.trajectories.tables import numpy_files, parquet, spreadsheets, table

# What is not read, by the offset and the bytes that mark it.
_REFUSED = {
    (0, b"\x28\xb5\x2f\xfd"): "the file is compressed with zstd; unpack it, or pipe it in",
    (0, b"\xd0\xcf\x11\xe0"): "this is an .xls or a locked workbook; save it as .xlsx or CSV",
    (30, b"mimetypeapplication/vnd.oasis"): "this is an .ods workbook; save it as .xlsx or CSV",
    (257, b"ustar\0"): "this is a tar archive; unpack the trajectory",
    (257, b"ustar  \0"): "this is a tar archive; unpack the trajectory",
}


@contextlib.contextmanager
def rewindable(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """The rest of the stream, as one that `read` can take any number of times."""
    if stream.seekable() and not stream.tell():
        yield stream
        return
    with tempfile.SpooledTemporaryFile(1 << 24) as copy:
        shutil.copyfileobj(stream, copy)
        yield copy


def read(stream: IO[bytes], options: Options, progress: bool = False) -> Source:
    """Read a trajectory in any of the formats, compressed or not."""
    size = stream.seek(0, 2)
    with progress_bar("reading", size, "B", progress) as advance:
        source = _read_binary(stream, options)
        if source is not None:
            return source
        start = _start(stream)
        if not archives.is_compressed(start) and not archives.is_zip(start):
            return _read_text(Text(stream, advance), options)
        with archives.unpacked(stream) as content:
            start = content.peek(512)
            _refuse_unreadable(start)
            if not _is_binary(start):
                done = 0

                def advance_by_packed(_: int) -> None:
                    nonlocal done
                    advance(-done + (done := stream.tell()))

                return _read_text(Text(content, advance_by_packed), options)
            with rewindable(content) as copy:
                source = _read_binary(copy, options)
    if source is None:
        raise TrajectoryError("the archive holds another archive; unpack it")
    return source


def _start(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    start = stream.read(512)
    stream.seek(0)
    return start


def _refuse_unreadable(start: bytes) -> None:
    for (offset, mark), refusal in _REFUSED.items():
        if start.startswith(mark, offset):
            raise TrajectoryError(refusal)


def _is_binary(start: bytes) -> bool:
    kinds = archives.is_zip, archives.is_compressed, numpy_files.recognises, parquet.recognises
    return any(kind(start) for kind in kinds)


def _read_binary(stream: IO[bytes], options: Options) -> Source | None:
    """None for text, and for a file that has first to be unpacked."""
    start = _start(stream)
    _refuse_unreadable(start)
    names = archives.members(stream) if archives.is_zip(start) else []
    if spreadsheets.recognises(names):
        return spreadsheets.read(stream, options)
    if numpy_files.recognises(start) or any(name.endswith(".npy") for name in names):
        return numpy_files.read(stream, options)
    return parquet.read(stream, options) if parquet.recognises(start) else None


def _read_text(text: Text, options: Options) -> Source:
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if module.recognises(text.head[:65536]):
            source: Source = module.read(text, options)
            for flag, given in (("--columns", options.columns), ("--step", options.step)):
                if given is not None:
                    raise TrajectoryError(f"{flag} is for tables, and this is {source.format}")
            return source
    return table.read(text, options)
