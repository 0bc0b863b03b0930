"""The file formats, told apart by content.

A text format is a module here with ``recognises(head)``, given the start of the file, and
``read(text, options)``. It is found without being listed. What none recognises is a table.
"""

import contextlib
import importlib
import pkgutil
import shutil
import tempfile
from typing import IO

from orbit_properties.trajectories.model import Options, Source, TrajectoryError
from orbit_properties.trajectories.parsing.text import Text
from orbit_properties.trajectories.progress import progress_bar
from orbit_properties.trajectories.tables import numpy_files, table

_COMPRESSED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def read(stream: IO[bytes], options: Options, progress: bool = False) -> Source:
    """Read a trajectory in any of the formats."""
    with contextlib.ExitStack() as stack:
        if not stream.seekable() or stream.tell():
            copy = stack.enter_context(tempfile.SpooledTemporaryFile(1 << 24))
            shutil.copyfileobj(stream, copy)
            stream = copy
        size = stream.seek(0, 2)
        stream.seek(0)
        start = stream.read(8)
        stream.seek(0)
        if numpy_files.recognises(start):
            return numpy_files.read(stream, size, options)
        if start.startswith(_COMPRESSED):
            raise TrajectoryError("the file is compressed; unpack it, or pipe it in and audit -")
        text = Text(stream, stack.enter_context(progress_bar("reading", size, "B", progress)))
        for found in pkgutil.iter_modules(__path__):
            module = importlib.import_module(f"{__name__}.{found.name}")
            if module.recognises(text.head[:65536]):
                source: Source = module.read(text, options)
                if options.columns is not None:
                    raise TrajectoryError(f"--columns is for tables, and this is {source.format}")
                return source
        return table.read(text, options)
