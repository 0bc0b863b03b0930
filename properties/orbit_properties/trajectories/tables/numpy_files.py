"""NumPy's ``.npy`` and ``.npz`` files. Nothing is ever unpickled."""

import math
import warnings
import zipfile
from typing import IO

import numpy as np

from orbit_properties.trajectories.model import Options, Source, TrajectoryError, quoted
from orbit_properties.trajectories.parsing import archives
from orbit_properties.trajectories.tables import arrays

_NPY, _ZIP, _PICKLES = b"\x93NUMPY", b"PK", (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_PICKLED = "pickled data is refused, as loading it could run code; save an array of floats"


def recognises(start: bytes) -> bool:
    return start.startswith((_NPY, *_PICKLES))


def read(stream: IO[bytes], options: Options) -> Source:
    size = stream.seek(0, 2)
    stream.seek(0)
    start = stream.read(2)
    stream.seek(0)
    if start in _PICKLES:
        raise TrajectoryError(_PICKLED)
    try:
        loaded = _load_archive(stream) if start == _ZIP else _load(stream, size)
    except TrajectoryError:
        raise
    except Exception as error:  # Damage surfaces from zipfile, zlib, tokenize, ast and NumPy.
        raise TrajectoryError(f"a damaged NumPy file: {quoted(str(error))}") from None
    if isinstance(loaded, dict):
        return arrays.from_named(loaded, options, Source("NumPy .npz", place="row"))
    return arrays.from_table(loaded, options, Source("NumPy .npy", place="row"))


def _load_archive(stream: IO[bytes]) -> dict[str, arrays.Array]:
    loaded = {}
    names = [name for name in archives.members(stream) if name.endswith(".npy")]
    with zipfile.ZipFile(stream) as archive:
        for name in names:
            with archive.open(name) as content:
                loaded[name.removesuffix(".npy")] = _load(content, archive.getinfo(name).file_size)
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
