"""Running units of a check on a ``concurrent.futures`` executor."""

import contextlib
import itertools
import pickle
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, as_completed, wait
from typing import TYPE_CHECKING

from orbit_properties.running.judging import Sample
from orbit_properties.running.shipping import pack
from orbit_properties.running.subject import Subject

if TYPE_CHECKING:
    from orbit_properties.running.engine import Unit

_called_off: set[str] = set()  # Seen by threads; a unit in another process runs to its end.


def run_on(
    executor: Executor,
    subject: Subject,
    units: Sequence["Unit"],
    keep: Callable[[int, list[Sample]], None],
) -> None:
    """Hand each unit's index and samples to ``keep``, as they come.

    After an interrupt, units that have begun are awaited, so that their workers are gone.
    """
    packed, run = pack(subject), uuid.uuid4().hex
    pending: dict[Future[list[Sample]], int] = {}
    try:
        for index, unit in enumerate(units):
            pending[executor.submit(_run_packed, packed, unit, run)] = index
        for future in as_completed(list(pending)):
            keep(pending.pop(future), future.result())
    finally:
        _called_off.add(run)
        for future in wait([future for future in pending if not future.cancel()]).done:
            if not future.exception():
                keep(pending[future], future.result())
        _called_off.discard(run)


def _run_packed(packed: bytes, unit: "Unit", run: str) -> list[Sample]:
    subject = pickle.loads(packed)
    samples: list[Sample] = []
    with contextlib.closing(subject.connect()) as caller:
        for more in itertools.takewhile(
            lambda _: run not in _called_off, unit.run(subject, caller)
        ):
            samples += more
    return samples
