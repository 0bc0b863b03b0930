"""Calling a program in any language: one line of numbers in, one line of numbers out.

Before it replies, an integrator may ask for the force or the slope, a line each way.
"""

import codecs
import contextlib
import copy
import locale
import os
import re
import shlex
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import IO, Any

import numpy as np

from orbit_properties.calling.in_process import InProcess
from orbit_properties.calling.worker import Child, Process
from orbit_properties.core.caller import Caller, ForeignCode
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError
from orbit_properties.core.precision import Exact, Precision, exact

_LONGEST_LINE = 1 << 20
_MOST_NUMBERS = 1000
_ON_WINDOWS = os.name == "nt"
_CONSTANTS = {"true": True, "false": False, "none": None}
_DECIMAL = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d{1,5})?", re.ASCII)
_HEXADECIMAL = re.compile(r"([+-]?)0x([\da-f]+)(?:\.([\da-f]*))?p([+-]?\d{1,5})", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf)(inity|\(\w*\))?")


class Program(ForeignCode):
    """A command to use in place of a subject's function. It runs with no shell.

    >>> Program("./solver --method 'danby 4'")
    op.Program(['./solver', '--method', 'danby 4'])
    """

    def __init__(self, command: str | os.PathLike[str] | Sequence[str | os.PathLike[str]]) -> None:
        if isinstance(command, str | os.PathLike):
            text = os.fspath(command)
            try:
                command = [text] if os.path.isfile(text) else _split(text)
            except ValueError as error:
                raise SetupError(f"cannot read the command {text!r}: {error}") from None
        self._words = [os.fspath(word) for word in command]
        if not self._words:
            raise SetupError("the command is empty")
        self.__name__ = (subprocess.list2cmdline if _ON_WINDOWS else shlex.join)(self._words)

    def connect(self, subject: Checkable) -> Caller:
        return _Conversation(subject, self._words)

    def version(self) -> object:
        files = [shutil.which(self._words[0]), *filter(os.path.isfile, self._words)]
        return [os.stat(file).st_mtime_ns for file in files if file]

    def __repr__(self) -> str:
        return f"op.Program({self._words!r})"


def _split(command: str) -> list[str]:
    """As the system's own programs would. On Windows, a backslash escapes nothing but a quote."""
    if not _ON_WINDOWS:
        return shlex.split(command)
    words: list[str] = []
    is_quoted, is_between = False, True
    for slashes, letter in re.findall(r"(\\*)(.|\Z)", command, re.DOTALL):
        ends_word = not letter or (letter in " \t" and not is_quoted)
        if is_between and (slashes or not ends_word):
            words.append("")
        if letter == '"':
            pairs, is_escaped = divmod(len(slashes), 2)
            words[-1] += "\\" * pairs + '"' * is_escaped
            is_quoted ^= not is_escaped
        elif slashes or not ends_word:
            words[-1] += slashes + letter * (not ends_word)
        is_between = ends_word
    if is_quoted:
        raise ValueError("No closing quotation")
    return words


class _Conversation(Child):
    """The subject's own ``invoke`` runs here, with an exchange of lines for its function."""

    def __init__(self, subject: Checkable, words: list[str]) -> None:
        super().__init__(subject)
        self._words, self._seconds, self._has_answered = words, subject.timeout, False
        local = copy.copy(subject)
        local.fn = self._exchange
        self._local = InProcess(local, stop_on=(KeyboardInterrupt,))

    def _start(self) -> None:
        try:
            self._process = Process(self._words, read_line)
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", None) or error
            raise SetupError(f"cannot run {self._words[0]}: {why}") from None

    def _ask(self, message: Any, seconds: float) -> Any:
        self._seconds = seconds
        return self._local.send(message)

    def _exchange(self, *arguments: Any) -> list[Any]:
        assert self._process
        subject, precision = self._subject, self._subject.precision
        request: list[Any] = [
            (len(x), x) if place in subject.counted and np.ndim(x) else x
            for place, x in enumerate(arguments)
        ]
        function = request.pop(0) if subject.question else None
        deadline = time.monotonic() + self._seconds
        try:
            if self._process.has_unread_reply:
                raise _misspoke("printed more than one line for one call")
            line = self._say(request)
            while function and (answer := self._answer(line, function)) is not None:
                if time.monotonic() > deadline:
                    raise NoAnswer(Outcome.HUNG, f"was still asking after {self._seconds:g} s")
                line = self._say(answer)
            self._has_answered = True
            most = _LONGEST_LINE if subject.counted else _MOST_NUMBERS
            return parse_reply(line, precision, subject.answers_in_words, most)
        except BaseException as error:
            if not isinstance(error, NoAnswer) or error.cause != "declared":
                self.close()  # Its next line might answer the wrong call.
            if isinstance(error, NoAnswer) and error.outcome is Outcome.HUNG:
                error.detail += "" if self._has_answered else " (does it flush its output?)"
            raise

    def _say(self, numbers: Any) -> bytes:
        assert self._process
        request = " ".join(_words(numbers, self._subject.precision)) + "\n"
        line: bytes = self._process.ask(request.encode(), self._seconds)
        return line

    def _answer(self, line: bytes, function: Callable[..., Any]) -> Any:
        """What the function gives, if the line is a question."""
        assert self._subject.question
        (word, sizes), precision = self._subject.question, self._subject.precision
        line = line.lstrip()
        if line[: len(word)].lower() != word.encode():
            return None
        numbers = _asked_numbers(line[len(word) :], precision)
        if len(numbers) != sum(sizes):
            raise _misspoke(f"asked for the {word} with {len(numbers)} numbers, not {sum(sizes)}")
        arguments = []
        for size in sizes:
            arguments.append(numbers[:size] if size > 1 else numbers[0])
            numbers = numbers[size:]
        with np.errstate(all="ignore"):  # The program may have gone where there is no force.
            return function(*arguments)


def read_line(output: IO[bytes]) -> bytes:
    """The next line that is neither blank nor a comment."""
    while line := output.readline(_LONGEST_LINE + 1):
        if len(line) > _LONGEST_LINE:
            return line
        if (line := line.removeprefix(codecs.BOM_UTF8)).strip()[:1] not in (b"", b"#"):
            return line
    raise EOFError


def parse_reply(
    line: bytes, precision: Precision, names: bool = False, most: int = _MOST_NUMBERS
) -> list[Any]:
    """The numbers of a reply, in the subject's format, or ``NoAnswer``.

    With ``names``, it may also hold words, as a classification does.
    """
    if len(line) > _LONGEST_LINE:
        raise _misspoke("printed a line longer than 1 MiB")
    text = _decoded(line).strip()
    words = text.lower().replace(",", " ").split()
    if words[:1] in (["refused"], ["error"]):
        outcome = Outcome.REFUSED if words[0] == "refused" else Outcome.RAISED
        raise NoAnswer(outcome, f"said {text[:200]!r}", "declared")
    if len(words) > most:
        raise _misspoke(f"printed more than {most} numbers")
    try:
        return [
            _CONSTANTS.get(word, word) if names and _is_name(word) else _number(word, precision)
            for word in words
        ]
    except ValueError:
        raise _misspoke(f"printed {text[:200]!r}, which is not a line of numbers") from None


def _asked_numbers(line: bytes, precision: Precision) -> Any:
    """As an array in the subject's format."""
    if precision.bits == 53:
        with contextlib.suppress(ValueError):  # A short cut, since a check asks 100,000 times.
            return np.array([*map(float, line.split())])
    numbers: Any = tuple(parse_reply(line, precision))
    return precision.native(numbers)


def _decoded(line: bytes) -> str:
    if b"\0" in line and line.removeprefix(codecs.BOM_UTF16_LE)[1:2] == b"\0":
        raise _misspoke("printed UTF-16, but must print ASCII or UTF-8")
    try:
        return line.decode("utf-8-sig")
    except UnicodeDecodeError:  # A message in the code page of a Windows program.
        return line.decode(locale.getencoding(), "replace")


def _is_name(word: str) -> bool:
    return word.isidentifier() and not _NOT_FINITE.fullmatch(word)


def _number(word: str, precision: Precision) -> Exact:
    m = precision.math
    if special := _NOT_FINITE.fullmatch(word):
        return float(word[: special.end(1)])
    if len(word) > 20_000:
        raise ValueError(word)
    if hexadecimal := _HEXADECIMAL.fullmatch(word):
        sign, whole, part, power = hexadecimal.groups("")
        return precision.round(m.ldexp(int(sign + whole + part, 16), int(power) - 4 * len(part)))
    if not _DECIMAL.fullmatch(word):
        raise ValueError(word)
    word = word.replace("d", "e")
    return float(word) if precision.bits == 53 else precision.round(Fraction(Decimal(word)))


def _words(value: Any, precision: Precision) -> Iterator[str]:
    """Decimals that read back as the very same numbers, in the subject's format or a wider one."""
    if isinstance(value, np.ndarray) and value.dtype == np.float64 and precision.bits <= 53:
        yield from map(repr, value.ravel().tolist())
    elif isinstance(value, tuple | list | np.ndarray):
        for part in value:
            yield from _words(part, precision)
    elif isinstance(value, str | Integral) or not hasattr(value, "__float__"):
        yield "".join(str(value).split())
    elif precision.bits <= 53 or not value:
        yield repr(float(value))
    else:
        yield precision.math.nstr(precision.widen(exact(value)), precision.decimals + 20)


def _misspoke(what: str) -> NoAnswer:
    return NoAnswer(Outcome.RAISED, what, "protocol")
