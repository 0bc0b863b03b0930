"""What Windows and POSIX do differently with a child process."""

import contextlib
import ctypes
import mmap
import os
import secrets
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

_WINDOWS_ENDINGS = {
    0xC0000005: "access violation",
    0xC000001D: "illegal instruction",
    0xC0000094: "integer division by zero",
    0xC00000FD: "stack overflow",
    0xC0000135: "a DLL was not found",
    0xC0000374: "heap corruption",
    0xC0000409: "abort",
}


def describe_exit(code: int) -> str:
    if code < 0:
        return f"signal {-code}, {signal.strsignal(-code)}"
    if code >= 0x80000000:
        return f"status {code:#x}, {_WINDOWS_ENDINGS.get(code, 'an exception')}"
    return f"exit code {code}"


def _popen(command: Sequence[str], log: IO[bytes], **options: Any) -> "subprocess.Popen[bytes]":
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, **options)


if sys.platform == "win32":
    from ctypes import wintypes

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = wintypes.HANDLE
    _SUSPENDED = 0x4
    _EXTENDED_LIMITS = 9
    # A job ends when its last handle closes, and a crash in it opens no dialog.
    _KILL_ON_CLOSE, _DIE_ON_EXCEPTION = 0x2000, 0x400

    class _Limits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are set."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", wintypes.DWORD),
            ("working_set", ctypes.c_size_t * 2),
            ("processes", wintypes.DWORD),
            ("affinity", ctypes.c_size_t),
            ("classes", wintypes.DWORD * 2),
            ("counters", ctypes.c_uint64 * 6),
            ("memory", ctypes.c_size_t * 4),
        )

    def start_family(
        command: Sequence[str], log: IO[bytes]
    ) -> "tuple[subprocess.Popen[bytes], Callable[[], None]]":
        """A child that Ctrl-C does not reach, and a function that ends it and its children."""
        # It is held until it is in the job, so that no child of its own starts outside.
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW | _SUSPENDED
        child = _popen(command, log, creationflags=flags)
        jobs = [wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))]
        limits = _Limits(flags=_KILL_ON_CLOSE | _DIE_ON_EXCEPTION)
        size, handle = ctypes.sizeof(limits), wintypes.HANDLE(child._handle)  # type: ignore[attr-defined]
        _kernel.SetInformationJobObject(jobs[0], _EXTENDED_LIMITS, ctypes.byref(limits), size)
        _kernel.AssignProcessToJobObject(jobs[0], handle)  # If refused, only the child is ended.
        ctypes.WinDLL("ntdll").NtResumeProcess(handle)

        def end() -> None:
            while jobs:
                _kernel.TerminateJobObject(job := jobs.pop(), 1)
                _kernel.CloseHandle(job)

        return child, end

    @contextlib.contextmanager
    def shared_bytes(size: int) -> Iterator[tuple[mmap.mmap, str]]:
        """Memory, and the name by which another process can map it while this is open."""
        name = f"orbit-oracle-{secrets.token_hex(16)}"  # A mapped file could not be deleted.
        yield mmap.mmap(-1, size, name), name

else:

    def start_family(
        command: Sequence[str], log: IO[bytes]
    ) -> "tuple[subprocess.Popen[bytes], Callable[[], None]]":
        """A child that Ctrl-C does not reach, and a function that ends it and its children."""
        child = _popen(command, log, start_new_session=True)

        def end() -> None:
            with contextlib.suppress(OSError):
                os.killpg(child.pid, signal.SIGKILL)

        return child, end

    @contextlib.contextmanager
    def shared_bytes(size: int) -> Iterator[tuple[mmap.mmap, str]]:
        """Memory, and the name by which another process can map it while this is open."""
        with tempfile.NamedTemporaryFile(prefix="orbit-oracle-") as file:
            file.truncate(size)
            yield mmap.mmap(file.fileno(), size), file.name
