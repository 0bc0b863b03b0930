"""Compressed files, unpacked as they are read, up to a limit."""

import bz2
import contextlib
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from orbit_properties.trajectories.model import TrajectoryError, quoted

# Text shrinks by 3 to 20 times, and arrays hardly at all. What swells more is no trajectory.
EXPANSION_LIMIT = 100
_ALWAYS_ALLOWED = 1 << 20
_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)


def check_expansion(unpacked: int, packed: int) -> None:
    if unpacked > EXPANSION_LIMIT * packed + _ALWAYS_ALLOWED:
        raise TrajectoryError(
            f"the file unpacks to more than the limit of {EXPANSION_LIMIT} times its size"
        )


@contextlib.contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except TrajectoryError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile) as error:
        raise TrajectoryError(f"a damaged or locked archive: {quoted(str(error))}") from None
    except MemoryError:  # An xz header may ask for a dictionary of gigabytes.
        raise TrajectoryError("unpacking the file needs more memory than there is") from None


class _Unpacking(io.RawIOBase):
    """Holds to the limit all along, so that a bomb is stopped at its start."""

    def __init__(self, content: IO[bytes], packed: IO[bytes]) -> None:
        self._content, self._packed, self._count = content, packed, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _damage_reported():
            data = self._content.read(len(buffer))
        self._count += len(data)
        check_expansion(self._count, self._packed.tell())
        buffer[: len(data)] = data
        return len(data)


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\3\4", b"PK\5\6"))


def members(stream: IO[bytes]) -> list[str]:
    """The files in a zip archive that is within the limit, less those that a desktop adds."""
    size = stream.seek(0, 2)
    with _damage_reported(), zipfile.ZipFile(stream) as archive:
        found = archive.infolist()
    stream.seek(0)
    # zipfile stops at a member's declared size, but only after a whole step of any other method.
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in found):
        raise TrajectoryError("the zip archive is packed by a method other than deflate; unpack it")
    check_expansion(sum(each.file_size for each in found), size)
    return [
        name
        for name in (each.filename for each in found)
        if not name.startswith("__MACOSX/") and not name.endswith(("/", ".DS_Store", "Thumbs.db"))
    ]


def is_compressed(start: bytes) -> bool:
    return start.startswith(tuple(_OPENERS))


@contextlib.contextmanager
def unpacked(stream: IO[bytes]) -> Iterator["io.BufferedReader[_Unpacking]"]:
    """The content of a compressed file, or the one file in a zip archive. It cannot seek."""
    start = stream.read(8)
    stream.seek(0)
    with contextlib.ExitStack() as stack:
        if is_zip(start):
            if len(names := members(stream)) != 1:
                raise TrajectoryError(
                    f"the zip archive holds {len(names):,} files, not one: "
                    f"{quoted(', '.join(names))}; unpack the trajectory"
                )
            with _damage_reported():
                content = stack.enter_context(zipfile.ZipFile(stream)).open(names[0])
        else:
            content = next(way for mark, way in _OPENERS.items() if start.startswith(mark))(stream)
        yield io.BufferedReader(_Unpacking(stack.enter_context(content), stream))
