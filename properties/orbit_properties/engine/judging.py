"""Putting one case to a subject's laws."""

import math
from collections.abc import Sequence
from dataclasses import replace

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case, spell
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome, SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.core.trial import Trial


def judge(subject: Checkable, caller: Caller, case: Case, laws: Sequence[Law]) -> list[Sample]:
    """A verdict from each law that applies. After a hang or a crash nothing more is asked."""
    samples = []
    try:
        trial = subject.trial(case.inputs, caller)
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
    if score <= trial.tolerance:
        return Sample(law.name, case, Outcome.RIGHT, score, lost, plots=trial.plots or None)
    shown = worst.quantity, trial.show(worst.got), trial.show(worst.expected)
    return Sample(law.name, case, Outcome.INACCURATE, score, lost, *shown, "", trial.plots or None)
