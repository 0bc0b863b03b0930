"""Running units in this process and, beside it, in jobs that each have a worker of their own."""

import contextlib
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any, TypeAlias

from orbit_properties.calling.pickling import pack
from orbit_properties.calling.worker import Process, start_python
from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, SetupError
from orbit_properties.engine.bench import Bench, Result
from orbit_properties.engine.planning import Unit

Keep: TypeAlias = Callable[[int, Result], None]

_MOST_BY_DEFAULT = 8
_FOR_EVER = 1e9  # A job times the subject itself.
_GRACE_SECONDS = 2.0


def count_of_jobs(subject: Checkable, jobs: Any) -> int:
    if jobs is not None:
        if not isinstance(jobs, Integral) or int(jobs) < 1:
            raise SetupError(f"jobs must be a whole number, at least 1, not {jobs!r}")
        return int(jobs)
    if not subject.may_run_twice or "PYTEST_XDIST_WORKER" in os.environ:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)


class Jobs:
    """This thread takes units from the start. Other jobs join in when they are ready.

    They are started after ``patience`` seconds, so a short check neither pays nor waits for them.
    """

    def __init__(self, bench: Bench, caller: Caller, count: int, patience: float) -> None:
        self.count, self.were_used = count, False
        self._bench, self._caller = bench, caller
        self._turn = threading.Condition()  # Guards all that follows, and the units and ``keep``.
        self._units: Iterator[tuple[int, Unit]] = iter(())
        self._keep: Keep = lambda index, result: None
        self._returned: list[tuple[int, Unit]] = []
        self._busy, self._is_closed = 0, False
        self._is_under_way = False  # A subject that only hangs is found out by one job alone.
        self._processes: list[Process] = []
        packed = pack(bench) if count > 1 else b""
        for _ in range(count - 1):
            threading.Thread(target=self._serve, args=(packed, patience), daemon=True).start()

    def run(self, units: Iterator[tuple[int, Unit]], keep: Keep) -> None:
        with self._turn:
            self._units, self._keep = units, keep
            self._turn.notify_all()
        while True:
            with self._turn:
                while not (task := self._next()) and self._busy:
                    self._turn.wait(0.25)  # On Windows, only a wait with a limit hears Ctrl-C.
            if not task:
                return
            result = self._bench.run(task[1], self._caller)
            with self._turn:
                keep(task[0], result)
                self._is_under_way = True
                self._turn.notify_all()
            if result.interrupted:
                raise KeyboardInterrupt

    def close(self) -> None:
        with self._turn:
            self._is_closed = True
            self._turn.notify_all()
        while self._processes:
            self._processes.pop().close(_GRACE_SECONDS)

    def _next(self) -> tuple[int, Unit] | None:
        return self._returned.pop() if self._returned else next(self._units, None)

    def _serve(self, packed: bytes, patience: float) -> None:
        with self._turn:
            if self._turn.wait_for(lambda: self._is_closed, patience):
                return
            self._processes.append(process := start_python("job_main.py"))
        # A job that fails hands its unit back. If the unit is to blame, this process will say why.
        with contextlib.suppress(NoAnswer, OSError, ValueError):
            process.ask(pickle.dumps((sys.path, packed)), _FOR_EVER)
            with self._turn:
                self._turn.wait_for(lambda: self._is_under_way or self._is_closed)
            process.ask(pickle.dumps(None), _FOR_EVER)
            while task := self._take():
                result = None
                try:
                    result = process.ask(pickle.dumps(pickle.dumps(task[1])), _FOR_EVER)
                finally:
                    self._finish(task, result)

    def _take(self) -> tuple[int, Unit] | None:
        with self._turn:
            while not self._is_closed:
                if task := next(self._units, None):
                    self._busy, self.were_used = self._busy + 1, True
                    return task
                self._turn.wait()
            return None

    def _finish(self, task: tuple[int, Unit], result: Result | None) -> None:
        with self._turn:
            self._busy -= 1
            if result is None:
                self._returned.append(task)
            elif not self._is_closed:
                self._keep(task[0], result)
            self._turn.notify_all()
