"""Running units of a check on a ``concurrent.futures`` executor."""

import contextlib
import os
import pickle
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, as_completed, wait
from pathlib import Path

from orbit_properties.calling.pickling import pack
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.sample import Sample
from orbit_properties.engine.planning import Unit


def run_on(
    executor: Executor,
    subject: Checkable,
    units: Sequence[Unit],
    keep: Callable[[int, list[Sample]], None],
) -> None:
    """Hand each unit's index and samples to ``keep``, as they come.

    After an interrupt, units on this machine stop at their next case, and any others at their end.
    """
    packed = pack(subject)
    pending: dict[Future[list[Sample]], int] = {}
    with tempfile.TemporaryDirectory(prefix="orbit-oracle-") as folder:
        stop = Path(folder, "stop")
        try:
            for index, unit in enumerate(units):
                pending[executor.submit(_run_packed, packed, unit, str(stop))] = index
            for future in as_completed(list(pending)):
                keep(pending.pop(future), future.result())
        finally:
            stop.touch()
            for future in wait([future for future in pending if not future.cancel()]).done:
                if not future.exception():
                    keep(pending[future], future.result())


def _run_packed(packed: bytes, unit: Unit, stop_file: str) -> list[Sample]:
    stop = Path(stop_file)
    is_local = os.path.exists(stop.parent)
    subject = pickle.loads(packed)
    samples: list[Sample] = []
    with contextlib.closing(subject.connect()) as caller:
        for more in unit.run(subject, caller):
            samples += more
            # Dask calls a running unit cancelled, so the check may have tidied up and gone.
            if is_local and (os.path.exists(stop) or not os.path.exists(stop.parent)):
                break
    return samples
