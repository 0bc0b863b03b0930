"""Calling a subject in a process of its own, which it is free to hang or to crash."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from abc import abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

from orbit_properties.calling.pickling import pack
from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError

_IMPORT_SECONDS = 300.0
_LOG_BYTES = 1 << 20
_PIPE_BYTES = 4096
_MOST_UNREAD = 10
_ENDED = object()


class Process:
    """A child process that is sent bytes, and has a limited time for each reply.

    ``read`` takes one reply from its output, and raises an exception at the end of the stream.
    """

    def __init__(self, command: Sequence[str], read: Callable[[IO[bytes]], Any]) -> None:
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._asked = self._heard = 0
        # In its own session, Ctrl-C does not reach it, and its children can be ended with it.
        self._child = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,
        )
        threading.Thread(target=self._listen, args=(read,), daemon=True).start()

    @property
    def has_unread_reply(self) -> bool:
        return self._heard > self._asked

    def ask(self, request: bytes, seconds: float) -> Any:
        """The reply. After ``NoAnswer`` the process is of no more use, and must be closed."""
        self._asked += 1
        if os.fstat(self._log.fileno()).st_size > _LOG_BYTES:
            self._log.truncate(0)
        if len(request) <= _PIPE_BYTES:
            self._write(request)
        else:  # It would block for ever if the child did not read.
            threading.Thread(target=self._write, args=(request,), daemon=True).start()
        try:
            reply = self._replies.get(timeout=seconds)
        except queue.Empty:
            raise NoAnswer(Outcome.HUNG, f"no answer in {seconds:g} s") from None
        if reply is _ENDED:
            raise self._post_mortem()
        return reply

    def close(self) -> None:
        assert self._child.stdin
        with contextlib.suppress(OSError, AttributeError):
            os.killpg(self._child.pid, signal.SIGKILL)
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
        how = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        self._log.seek(max(0, os.fstat(self._log.fileno()).st_size - 4000))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        fatal = [line for line in lines if line.startswith("Fatal")]
        said = f"; it last said {(fatal or lines)[-1][:200]!r}" if lines else ""
        return NoAnswer(Outcome.CRASHED, f"the process ended with {how}{said}", how)


class Child(Caller):
    """A subject in a process of its own, which is replaced whenever it dies."""

    def __init__(self, subject: Checkable) -> None:
        self._subject = subject
        self._process: Process | None = None
        self._warms_up = True

    @abstractmethod
    def _start(self) -> None:
        """Set ``_process``, or raise ``SetupError``."""

    @abstractmethod
    def _ask(self, message: Any, seconds: float) -> Any:
        """One call. It closes the process if that is of no more use."""

    def send(self, arguments: tuple[Any, ...]) -> Any:
        timeout = self._subject.timeout
        while self._process is None:
            self._start()
            if self._warms_up:
                # An unjudged, ordinary call with time to spare, for lazy imports and JIT compilers.
                with contextlib.suppress(NoAnswer):
                    self._ask(self._subject.warm_up(), timeout + min(max(20 * timeout, 10), 60))
                self._warms_up = self._process is not None
        return self._ask(arguments, timeout)

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.close()


class Worker(Child):
    """A fresh Python interpreter that holds the subject."""

    def _start(self) -> None:
        packed = pack(self._subject)
        script = str(Path(__file__).with_name("worker_main.py"))
        self._process = Process([sys.executable, "-P", script], pickle.load)
        try:
            self._ask((sys.path, packed), _IMPORT_SECONDS)
        except NoAnswer as error:
            self.close()
            raise SetupError(
                f"the subject could not be loaded in a worker process: {error.detail} "
                "(isolate=False runs it in this process)"
            ) from None

    def _ask(self, message: object, seconds: float) -> Any:
        assert self._process
        try:
            reply = self._process.ask(pickle.dumps((seconds, message)), seconds)
        except BaseException:
            self.close()  # After an interrupt too: a late reply would answer the wrong call.
            raise
        if isinstance(reply, NoAnswer):
            raise reply
        return reply
