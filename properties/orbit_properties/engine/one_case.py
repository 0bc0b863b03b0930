"""One law on one case, for reproducers and for people's own ``@given`` tests."""

import atexit
import contextlib
import os
import sys
import threading
from collections.abc import Iterator

from orbit_properties.calling.pickling import pack
from orbit_properties.core.caller import Caller, ForeignCode
from orbit_properties.core.cases import Case, Inputs
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.company import COMPANY
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.engine.company.given import judge_columns
from orbit_properties.engine.judging import judge
from orbit_properties.reports.findings import Failure

_MOST_IDLE_WORKERS = 3
_idle: dict[Checkable, tuple[object, Caller]] = {}
_lock = threading.Lock()


@contextlib.contextmanager
def kept_caller(subject: Checkable) -> Iterator[Caller]:
    """A connection that stays open for the next test, since a worker is slow to start.

    It is replaced if the code, or anything that a new process would inherit, has changed since.
    """
    if not (subject.isolate or isinstance(subject.fn, ForeignCode)):
        yield subject.connect()
        return
    now = _circumstances(subject)
    with _lock:
        then, caller = _idle.pop(subject) if subject in _idle else (now, subject.connect())
    if then != now:
        caller.close()
        caller = subject.connect()
    try:
        yield caller
    finally:
        with _lock:
            if _idle.setdefault(subject, (now, caller))[1] is not caller:
                caller.close()
            if len(_idle) > _MOST_IDLE_WORKERS:
                _idle.pop(next(iter(_idle)))[1].close()


def _circumstances(subject: Checkable) -> object:
    code = subject.fn.version() if isinstance(subject.fn, ForeignCode) else pack(subject)
    return code, os.getcwd(), list(sys.path), {**os.environ, "PYTEST_CURRENT_TEST": ""}


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.popitem()[1][1].close()


def assert_law(law: Law, subject: Checkable, inputs: Inputs) -> Sample | None:
    __tracebackhide__ = True
    if law not in (*subject.laws(), *subject.company_laws()):
        raise SetupError(f"{law.name} is not a law of {subject!r}")
    with kept_caller(subject) as caller:
        if law.name in COMPANY:
            samples = judge_columns(subject, caller, law, inputs)
        else:
            samples = judge(subject, caller, Case("given", subject.accept(inputs)), [law])
    if samples and samples[0].outcome.failed:
        raise AssertionError(Failure.of(subject, samples[0], samples).explain())
    return samples[0] if samples else None
