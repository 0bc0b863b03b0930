"""Putting one case to a subject's laws."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case, spell
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome, SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.core.trial import Trial


class Replaying(Caller):
    """Gives a case the answers that it already holds, and asks the subject for any others."""

    def __init__(self, case: Case, live: Caller | None) -> None:
        self._calls, self._live = case.calls or {}, live

    def send(self, arguments: tuple[Any, ...]) -> Any:
        if not self._calls or (answer := self._calls.get(repr(arguments))) is None:
            if self._live is None:
                raise NotApplicable
            return self._live.call(arguments)
        if isinstance(answer, NoAnswer):
            raise NoAnswer(answer.outcome, answer.detail, answer.cause)
        return answer


def judge(
    subject: Checkable, caller: Caller | None, case: Case, laws: Sequence[Law]
) -> list[Sample]:
    """A verdict from each law that applies. After a hang or a crash nothing more is asked."""
    samples = []
    try:
        trial = subject.trial(
            case.inputs, caller if caller and not case.calls else Replaying(case, caller)
        )
    except NotApplicable:
        return []
    for law in laws:
        trial.notes = []
        try:
            samples.append(_verdict(trial, law, case))
        except NotApplicable:
            if not trial.notes:
                continue
            samples.append(Sample(law.name, case, Outcome.UNINFORMATIVE))
        except oo.OracleError as error:
            if case.laws and isinstance(error, oo.DomainError):
                raise SetupError(f"the baseline holds a case that has no answer: {error}") from None
            raise type(error)(
                f"the oracle, not the code under test, failed on {spell(case.inputs)}: {error}"
            ) from error
        if trial.notes:
            samples[-1] = replace(samples[-1], notes=tuple(trial.notes))
        if samples[-1].outcome.fatal:
            break
    return samples


def _verdict(trial: Trial, law: Law, case: Case) -> Sample:
    trial.plots = {}
    all_digits = trial.precision.claimed_digits
    try:
        scored = [(trial.score(measure), measure) for measure in law.measure(trial)]
    except NoAnswer as error:
        if not error.outcome.failed:
            return Sample(law.name, case, error.outcome)
        # The right answer to the case says nothing of a law's further calls.
        expected = trial.show(trial.right_answer()) if error is trial.own_failure else ""
        said = ("answer", error.detail, expected, error.cause)
        return Sample(law.name, case, error.outcome, math.inf, all_digits, *said)
    informative = [(score, measure) for score, measure in scored if score is not None]
    if not informative:
        return Sample(law.name, case, Outcome.UNINFORMATIVE, plots=trial.plots or None)
    score, worst = max(informative, key=lambda pair: pair[0])
    lost = min(math.log10(max(score, 1)), all_digits)
    left = trial.digits_left(worst, compares_answers=law.extra_calls)
    more: Any = {"plots": trial.plots or None, "digits_left": left}
    if score <= trial.tolerance:
        return Sample(law.name, case, Outcome.RIGHT, score, lost, **more)
    shown = worst.quantity, trial.show(worst.got), trial.show(worst.expected)
    return Sample(law.name, case, Outcome.INACCURATE, score, lost, *shown, **more)


def confirmed(subject: Checkable, caller: Caller | None, sample: Sample) -> Sample | None:
    """A block's failure as the proved scalar oracle sees the same answers, or None if it passes."""
    if not sample.outcome.failed or sample.quantity:
        return sample
    again = judge(subject, caller, sample.case, subject.laws([sample.law]))
    return replace(again[0], known=sample.known) if again and again[0].outcome.failed else None
