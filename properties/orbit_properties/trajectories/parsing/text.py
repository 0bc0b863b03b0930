"""Bytes to lines: the one place that knows about encodings and line ends."""

import codecs
import io
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import IO

from orbit_properties.trajectories.model import TrajectoryError

LINE_LIMIT = 100_000
_CHUNK = 1 << 19
_COLOUR = re.compile(r"\x1b\[[\d;]{0,20}m")  # Left in output captured from a terminal.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Numbers are ASCII in every legacy code page, so guessing one can only garble a label.
_PLAIN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_PLAIN |= {0x2212: "-", 0x2013: "-", 0xFEFF: "", 0x200B: "", 0x207B: "^-"}
_PLAIN |= {0xB9: "^1", 0xB2: "^2", 0xB3: "^3", 0xDCB9: "^1", 0xDCB2: "^2", 0xDCB3: "^3"}
_PLAIN |= dict.fromkeys((8304, *range(8308, 8314)), "^?")  # Never a plain digit.


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 3:
            return name
    return "utf-8"


class Text:
    """A stream, read once, as text whose lines end in a line feed."""

    def __init__(self, stream: IO[bytes], advance: Callable[[int], object]) -> None:
        chunks = self._decode(stream, advance)
        self.head = next(chunks, "")
        self.chunks = itertools.chain([self.head], chunks)

    @classmethod
    def of(cls, text: str) -> "Text":
        return cls(io.BytesIO(text.encode("utf-8", "replace")), lambda size: None)

    @staticmethod
    def _decode(stream: IO[bytes], advance: Callable[[int], object]) -> Iterator[str]:
        data = stream.read(_CHUNK)
        encoding = _encoding(data[:400])
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(encoding)(errors), translate=True
        )
        line = 1
        while data:
            advance(len(data))
            following = stream.read(_CHUNK)
            chunk = decoder.decode(data, final=not following)
            if not following:
                chunk = chunk.removesuffix("\x1a")  # The end-of-file mark of DOS.
            if "\x1b" in chunk:
                chunk = _COLOUR.sub("", chunk)
            if not chunk.isascii():
                chunk = unicodedata.normalize("NFKC", chunk.translate(_PLAIN))
            if "\0" in chunk:
                line += chunk.count("\n", 0, chunk.index("\0"))
                raise TrajectoryError(
                    f"line {line}: binary data; only text, NumPy, .xlsx and Parquet files are read"
                )
            line += chunk.count("\n")
            yield chunk
            data = following

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, counted from 1."""
        return enumerate(itertools.chain.from_iterable(self._blocks()), 1)

    def _blocks(self) -> Iterator[list[str]]:
        done, rest = 0, ""
        for chunk in self.chunks:
            lines = (rest + chunk).split("\n")
            if max(map(len, lines)) > LINE_LIMIT:
                long = next(i for i, line in enumerate(lines, 1) if len(line) > LINE_LIMIT)
                raise TrajectoryError(
                    f"line {done + long}: longer than the limit of {LINE_LIMIT:,} characters"
                )
            rest = lines.pop()
            done += len(lines)
            yield lines
        yield [rest]
