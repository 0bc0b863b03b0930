"""Calling a subject in a process of its own, which it is free to hang or to crash."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from orbit_properties.calling.pickling import pack
from orbit_properties.calling.systems import describe_exit, shared_bytes, start_family
from orbit_properties.core.caller import Caller, Request
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError

_IMPORT_SECONDS = 300.0
_LEAST_SPARE_SECONDS = 10.0
_LOG_BYTES = 1 << 20
_PIPE_BYTES = 4096
_MOST_UNREAD = 10
_POLL_SECONDS = 0.25
_ROWS_AT_ONCE = 4096
_ENDED = object()


class Process:
    """A child process that is sent bytes, and has a limited time for each reply.

    ``read`` takes one reply from its output, and raises an exception at the end of the stream.
    """

    def __init__(self, command: Sequence[str], read: Callable[[IO[bytes]], Any]) -> None:
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._asked = self._heard = 0
        self._child, self._end_family = start_family(command, self._log)
        threading.Thread(target=self._listen, args=(read,), daemon=True).start()

    @property
    def has_unread_reply(self) -> bool:
        return self._heard > self._asked

    def ask(self, request: bytes, seconds: float, progress: Callable[[], int] = int) -> Any:
        """The reply. After ``NoAnswer`` the process is of no more use, and must be closed.

        The time starts again whenever ``progress`` changes.
        """
        self._asked += 1
        if os.fstat(self._log.fileno()).st_size > _LOG_BYTES:
            self._log.truncate(0)
            self._log.seek(0)  # On Windows, the child writes wherever this leaves off.
        if len(request) <= _PIPE_BYTES:
            self._write(request)
        else:  # It would block for ever if the child did not read.
            threading.Thread(target=self._write, args=(request,), daemon=True).start()
        seen, deadline = progress(), time.monotonic() + seconds
        while (wait := deadline - time.monotonic()) > 0 or not self._replies.empty():
            try:
                reply = self._replies.get(timeout=max(0, min(wait, seconds / 8, _POLL_SECONDS)))
            except queue.Empty:
                if seen != (seen := progress()):
                    deadline = time.monotonic() + seconds
                continue
            if reply is _ENDED:
                raise self._post_mortem()
            return reply
        raise NoAnswer(Outcome.HUNG, f"no answer in {seconds:g} s")

    def close(self, grace: float = 0.0) -> None:
        """End it and its children. With ``grace``, it first has those seconds to end by itself."""
        assert self._child.stdin
        if grace:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                self._child.stdin.close()
                self._child.wait(grace)
        self._end_family()
        self._child.kill()
        self._child.wait()
        with contextlib.suppress(OSError):
            self._child.stdin.close()
        self._log.close()

    def _write(self, request: bytes) -> None:
        assert self._child.stdin
        with contextlib.suppress(OSError, ValueError):  # If it has died, the listener says so.
            self._child.stdin.write(request)
            self._child.stdin.flush()

    def _listen(self, read: Callable[[IO[bytes]], Any]) -> None:
        assert self._child.stdout
        with self._child.stdout as output, contextlib.suppress(Exception):
            while self._heard < self._asked + _MOST_UNREAD:
                reply = read(output)
                self._heard += 1
                self._replies.put(reply)
        self._replies.put(_ENDED)

    def _post_mortem(self) -> NoAnswer:
        try:
            code = self._child.wait(timeout=10)
        except subprocess.TimeoutExpired:
            return NoAnswer(Outcome.CRASHED, "the process closed its output")
        how = describe_exit(code)
        self._log.seek(max(0, os.fstat(self._log.fileno()).st_size - 4000))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        fatal = [line for line in lines if line.startswith(("Fatal", "Windows fatal"))]
        said = f"; it last said {(fatal or lines)[-1][:200]!r}" if lines else ""
        return NoAnswer(Outcome.CRASHED, f"the process ended with {how}{said}", how)


class Child(Caller):
    """A subject in a process of its own, which is replaced whenever it dies."""

    def __init__(self, subject: Checkable) -> None:
        self._subject = subject
        self._process: Process | None = None
        self._warms_up = True
        self._first_answer: Any = None
        # Time to spare in a first call, for lazy imports and JIT compilers.
        self._spare = min(max(20 * subject.timeout, _LEAST_SPARE_SECONDS), 60)
        self._is_cold = False
        self._warmed: set[int] = set()  # Calls of different lengths are to different functions.

    @abstractmethod
    def _start(self) -> None:
        """Set ``_process``, or raise ``SetupError``."""

    @abstractmethod
    def _ask(self, message: Any, seconds: float) -> Any:
        """One call. It closes the process if that is of no more use."""

    def send(self, arguments: tuple[Any, ...]) -> Any:
        self.start()
        seconds = self._subject.timeout * (
            arguments.patience if isinstance(arguments, Request) else 1
        )
        if self._is_cold and len(arguments) not in self._warmed:
            self._warmed.add(len(arguments))
            seconds += self._spare
        return self._ask(arguments, seconds)

    def skip_warm_up(self, seconds: float | None) -> None:
        self._warms_up, self._is_cold = False, True
        self._spare = self._spare if seconds is None else min(4 * seconds, self._spare)

    def first_answer(self, arguments: tuple[Any, ...]) -> Any:
        self.start()
        return self._first_answer

    def start(self) -> None:
        while self._process is None:
            self._start()
            self._warmed.clear()
            if self._warms_up:
                seconds, began = self._subject.timeout + self._spare, time.monotonic()
                try:
                    self._first_answer = self._ask(self._subject.warm_up(), seconds)
                except NoAnswer as error:
                    self._first_answer = error
                self._warms_up = self._process is not None
                self.warm_up_seconds = (time.monotonic() - began) * self._warms_up

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.close()


def start_python(script: str) -> Process:
    """A fresh interpreter on a script of this folder, which speaks in pickles."""
    return Process([sys.executable, "-P", str(Path(__file__).with_name(script))], pickle.load)


class Worker(Child):
    """A fresh Python interpreter that holds the subject."""

    def _start(self) -> None:
        packed = pack(self._subject)
        self._rows_at_once = 1  # It grows, so that an early hang or interrupt loses little.
        self._process = start_python("worker_main.py")
        # The worker writes here which row it is on, so a hang or a crash can be laid to that row.
        with shared_bytes(8) as (memory, name):
            self._row = memoryview(memory).cast("q")
            try:
                self._ask((sys.path, packed, name), _IMPORT_SECONDS)
            except NoAnswer as error:
                self.close()
                raise SetupError(
                    f"the subject could not be loaded in a worker process: {error.detail} "
                    "(isolate=False runs it in this process)"
                ) from None

    def call_each(self, rows: Sequence[tuple[Any, ...]]) -> Iterator[tuple[list[Any], float]]:
        done, stop = 0, len(rows)
        fatal: NoAnswer | None = None
        while done < stop:
            self.start()
            self._row[0], spare = 0, self._spare * (self._is_cold and not self._warmed)
            try:
                some = list(rows[done : min(done + self._rows_at_once, stop)])
                answers, seconds = self._ask(some, self._subject.timeout + spare)
            except NoAnswer as error:
                # The answers before that row died with the worker, and are asked for again.
                fatal, stop = error, done + self._row[0]
                continue
            self._hangs_in_a_row = 0
            self._rows_at_once = min(2 * self._rows_at_once, _ROWS_AT_ONCE)
            yield answers, seconds
            if isinstance(answers[-1], NoAnswer) and answers[-1].outcome.fatal:
                return
            done += len(answers)
        if fatal:
            self._hangs_in_a_row += fatal.outcome is Outcome.HUNG
            yield [fatal], 0.0

    def _ask(self, message: object, seconds: float) -> Any:
        assert self._process
        try:
            reply = self._process.ask(
                pickle.dumps((seconds, message)), seconds, lambda: self._row[0]
            )
        except BaseException:
            self.close()  # After an interrupt too: a late reply would answer the wrong call.
            raise
        if isinstance(reply, NoAnswer):
            raise reply
        return reply
