"""A law of company on columns that someone has given: a reproducer's, or a known failure's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.company import neighbours_do_not_matter
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.engine.company.batches import Batches
from orbit_properties.engine.company.rows import Lapse, columns_of, is_answered, key, rows_of
from orbit_properties.engine.company.sequences import Sequences


def judge_columns(
    subject: Checkable, caller: Caller, law: Law, columns: Mapping[str, Any], regime: str = "given"
) -> list[Sample]:
    """The verdict on the worst row, if any is judged, in a process that has seen no other call."""
    rows, sequences = rows_of(subject, columns, regime), Sequences(subject, caller)
    if law is neighbours_do_not_matter:
        for name in subject.same_in_a_batch or ():
            if len({row.inputs.get(name) for row in rows}) > 1:
                raise SetupError(f"a batch has one {name}, so it must be the same in every row")
        with sequences.afresh() as fresh:
            try:
                verdicts = [Lapse(rows, *pair) for pair in Batches(subject, fresh).verdicts(rows)]
            except NoAnswer as error:
                case = Case(regime, columns_of(rows))
                return [Sample(law.name, case, Outcome.REFUSED, notes=(unanswered(rows, error),))]
    elif found := sequences.lapse(rows):
        verdicts = [found]
    else:
        calls = sequences.examiner.first_calls
        samples = (
            (k, sequences.examiner.verdict(x, calls.get(key(x), []))) for k, x in enumerate(rows)
        )
        verdicts = [Lapse(rows, k, x) for k, x in samples if x and is_answered(x)]
    if not verdicts:
        return []
    worst = max(verdicts, key=lambda x: (x.sample.outcome.failed, x.sample.score or 0))
    sample = worst.in_columns()
    return [sample if sample.outcome.failed else replace(sample, quantity="")]


def unanswered(rows: list[Case], error: NoAnswer) -> str:
    """The note on a batch that has no answer."""
    what = "returned the wrong shape" if error.cause == "shape" else error.outcome
    return f"on a batch of {len(rows)} rows it {what}, so that was not judged: {error.detail}"
