"""Laying the failure of a law that makes several calls on the one call that was wrong."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer
from orbit_properties.core.sample import Sample
from orbit_properties.engine.diagnosis.evidence import Observation, observe
from orbit_properties.engine.judging import Replaying, judge


class _Recording(Caller):
    def __init__(self, caller: Caller) -> None:
        self._caller = caller
        self.calls: list[tuple[tuple[Any, ...], Any]] = []

    def send(self, arguments: tuple[Any, ...]) -> Any:
        try:
            answer = self._caller.send(arguments)
        except NoAnswer as error:
            self.calls.append((arguments, NoAnswer(error.outcome, error.detail, error.cause)))
            raise
        self.calls.append((arguments, answer))
        return answer


def culprit(
    subject: Checkable, caller: Caller | None, sample: Sample, direct: Sequence[str]
) -> Observation | None:
    """A call that the law made, as a case of its own that fails a law of one call."""
    if sample.outcome.fatal and not sample.case.calls:
        return None  # It would hang again.
    recording = _Recording(Replaying(sample.case, caller))
    names = tuple(sample.inputs)
    if subject.trial(sample.inputs, recording).parameters[: len(names)] != names:
        return None
    judge(subject, recording, replace(sample.case, calls=None), subject.laws([sample.law]))
    for arguments, answer in reversed(recording.calls):
        inputs = dict(zip(names, arguments, strict=False))
        case = Case(sample.regime, inputs, calls={repr(arguments): answer})
        with contextlib.suppress(oo.OracleError):
            for found in observe(judge(subject, None, case, subject.laws(direct)), direct, False):
                if found.lead:
                    return found
    return None
