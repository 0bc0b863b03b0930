"""NumPy's ``.npy`` and ``.npz`` files. Nothing is ever unpickled."""

import math
import warnings
import zipfile
from typing import IO

import numpy as np

from orbit_properties.trajectories.model import Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.tables import arrays

# Real trajectories hardly compress, so an archive that swells more than this is not one.
EXPANSION_LIMIT = 100
_NPY, _ZIP, _PICKLES = b"\x93NUMPY", b"PK", (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_PICKLED = "pickled data is refused, as loading it could run code; save an array of floats"


def recognises(start: bytes) -> bool:
    return start.startswith((_NPY, _ZIP + b"\3\4", _ZIP + b"\5\6", *_PICKLES))


def read(stream: IO[bytes], size: int, options: Options) -> Source:
    start = stream.read(2)
    stream.seek(0)
    if start in _PICKLES:
        raise TrajectoryError(_PICKLED)
    try:
        loaded = _load_archive(stream, size) if start == _ZIP else _load(stream, size)
    except TrajectoryError:
        raise
    except Exception as error:  # Damage surfaces from zipfile, zlib, tokenize, ast and NumPy.
        raise TrajectoryError(f"a damaged NumPy file: {quoted(str(error))}") from None
    if isinstance(loaded, dict):
        return arrays.from_named(loaded, options, Source("NumPy .npz", place="row"))
    return arrays.from_table(loaded, options, Source("NumPy .npy", place="row"))


def _load_archive(stream: IO[bytes], size: int) -> dict[str, arrays.Array]:
    with zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            raise TrajectoryError("a zip archive with no arrays; save a spreadsheet as CSV")
        if sum(member.file_size for member in members) > EXPANSION_LIMIT * size + (1 << 20):
            raise TrajectoryError(
                f"the archive unpacks to more than the limit of {EXPANSION_LIMIT} times its size"
            )
        loaded = {}
        for member in members:
            with archive.open(member) as content:
                loaded[member.filename.removesuffix(".npy")] = _load(content, member.file_size)
        return loaded


def _load(stream: IO[bytes], size: int) -> arrays.Array:
    npy = np.lib.format
    with warnings.catch_warnings(action="ignore"):
        first = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            stream
        )
        if dtype.hasobject:
            raise TrajectoryError(_PICKLED)
        if math.prod(max(n, 1) for n in shape) * max(dtype.itemsize, 1) > size - stream.tell() + 64:
            raise TrajectoryError(f"the file is too short for an array of shape {shape}")
        stream.seek(0)
        return np.asarray(npy.read_array(stream, allow_pickle=False))
