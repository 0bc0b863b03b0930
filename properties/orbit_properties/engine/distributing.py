"""Running units of a check on a ``concurrent.futures`` executor."""

import contextlib
import os
import pickle
import tempfile
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from orbit_properties.calling.pickling import pack
from orbit_properties.engine.bench import Bench, Result
from orbit_properties.engine.jobs import Keep
from orbit_properties.engine.planning import Unit

_Task: TypeAlias = list[tuple[int, Unit]]
_Done: TypeAlias = list[tuple[int, Result]]
_UNITS_A_TASK = 8  # Each task starts a worker, which costs about as much as a unit.


class Distributed:
    """After an interrupt, tasks on this machine stop at their next unit, others at their end."""

    were_used = False

    def __init__(self, bench: Bench, executor: Executor, is_timed: bool) -> None:
        self._packed, self._executor = pack(bench), executor
        # An executor does not say how wide it is. What waits in it would overrun a time limit.
        self.count = getattr(executor, "_max_workers", os.cpu_count() or 1)
        self._most_pending = self.count if is_timed else 1000

    def run(self, units: Iterator[tuple[int, Unit]], keep: Keep) -> None:
        pending: set[Future[_Done]] = set()
        with tempfile.TemporaryDirectory(prefix="orbit-oracle-") as folder:
            stop, tasks = Path(folder, "stop"), self._tasks(units)
            try:
                while True:
                    for task in islice(tasks, self._most_pending - len(pending)):
                        pending.add(self._executor.submit(_run, self._packed, task, str(stop)))
                    if not pending:
                        return
                    # On Windows, only a wait with a limit hears Ctrl-C.
                    for future in wait(pending, 0.25, FIRST_COMPLETED).done:
                        pending.remove(future)
                        for index, result in future.result():
                            keep(index, result)
            finally:
                stop.touch()
                for future in wait([future for future in pending if not future.cancel()]).done:
                    for index, result in () if future.exception() else future.result():
                        keep(index, result)

    def close(self) -> None:
        """The executor is its owner's to shut down."""

    def _tasks(self, units: Iterator[tuple[int, Unit]]) -> Iterator[_Task]:
        if self._most_pending == self.count:
            yield from ([unit] for unit in units)
        size = 1
        while some := list(islice(units, size * self.count)):
            size = min(2 * size, _UNITS_A_TASK)
            yield from filter(None, (some[k :: self.count] for k in range(self.count)))


def _run(packed: bytes, task: _Task, stop_file: str) -> _Done:
    stop = Path(stop_file)
    is_local = os.path.exists(stop.parent)
    bench: Bench = pickle.loads(packed)
    done: _Done = []
    stopped: set[str] = set()
    with contextlib.closing(bench.subject.connect()) as caller:
        for index, unit in task:
            done.append((index, result := bench.run(unit.without(stopped), caller)))
            if unit.drawn:
                stopped |= {regime for regime, page in result.pages.items() if page.is_stopped}
            # Dask calls a running unit cancelled, so the check may have tidied up and gone.
            if is_local and (os.path.exists(stop) or not os.path.exists(stop.parent)):
                break
    return done
