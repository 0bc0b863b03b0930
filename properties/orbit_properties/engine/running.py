"""A check from start to end: plan it, run it, and make sense of what failed."""

import contextlib
import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import SetupError
from orbit_properties.engine import comparison, known_failures
from orbit_properties.engine.bench import Bench
from orbit_properties.engine.campaign import Campaign
from orbit_properties.engine.company.faults import Inquiry
from orbit_properties.engine.company.phase import Company
from orbit_properties.engine.diagnosis import history
from orbit_properties.engine.diagnosis.faults import distinct_faults
from orbit_properties.engine.distributing import Distributed
from orbit_properties.engine.jobs import Jobs, count_of_jobs
from orbit_properties.engine.misuse import refuse_misuse
from orbit_properties.engine.planning import DEFAULT_SEED, Plan, plan
from orbit_properties.reports.findings import Change, Fate, with_distinct_tests
from orbit_properties.reports.report import Report

_PATIENCE_SECONDS = 1.5  # Before a check that looked short starts more jobs.
_RAN_AGAIN = "cases failed beside other jobs and passed alone, so the check ran again with jobs=1"


class _Crowded(Exception):
    """Failures do not repeat, and jobs that nobody asked for may have disturbed each other."""


def check(
    subject: Checkable,
    *,
    examples: int | None = None,
    seed: int = DEFAULT_SEED,
    laws: Iterable[str | Law] | None = None,
    executor: Executor | None = None,
    corpus: bool = True,
    baseline: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    seconds: float | None = None,
) -> Report:
    """Run the subject's laws on ``examples`` cases in each of its regimes.

    By default a quick subject gets more cases than a slow one; with ``seconds``, cases are drawn
    until that time is up. The report's ``examples`` and ``seed`` repeat it, whatever the number
    of ``jobs`` (by default one for each core) or the ``executor``. After Ctrl-C the report holds
    the results so far, has ``interrupted`` set, and does not pass.

    With a ``baseline``, its cases are replayed in place of drawn ones, and the check fails if
    accuracy got worse.

    >>> import orbit_properties as op
    >>> report = op.check(op.KeplerSolver(lambda M, e: M, isolate=False), examples=5)
    >>> report.passed, report.failures[0].law
    (False, 'agrees_with_oracle')
    """
    planned = plan(subject, examples, seed, laws, corpus, baseline, seconds)
    if executor and jobs is not None:
        raise SetupError("an executor has its own workers, so jobs cannot go with it")
    with contextlib.closing(planned.subject.connect()) as caller:
        crew = executor or count_of_jobs(subject, jobs)
        try:
            return run(planned, caller, crew, may_retry=jobs is None and not executor)
        except _Crowded:
            caller.close()
            report = run(planned, caller)
            report.ledger.pages[planned.regimes[0]].notes[_RAN_AGAIN] = None
            return report


def run(
    plan: Plan,
    caller: Caller,
    jobs: int | Executor = 1,
    progress: bool = True,
    may_retry: bool = False,
) -> Report:
    """Carry out any plan."""
    subject = plan.subject
    # Where hangs may be expected, giving up would pass what was never tried.
    gives_up = not (subject.known_failures or plan.baseline)
    campaign = Campaign(plan, gives_up, progress)
    known: list[known_failures.Witness] = []
    with campaign.bar:
        try:
            refuse_misuse(subject, caller)
            known = known_failures.witnesses(subject, caller, plan.regimes)
            archived = 0 if plan.seconds else plan.examples or 0
            bench = Bench(subject, plan.laws, plan.seed, known, archived, gives_up)
            with contextlib.closing(_crew(plan, bench, caller, jobs)) as crew:
                campaign.run(crew)
            had_jobs = crew.were_used or not isinstance(jobs, int)
            campaign.bar.set_description("diagnosing")
            return _conclude(plan, campaign, known, caller, had_jobs, may_retry)
        except KeyboardInterrupt:
            campaign.enter_the_rest()
            return _conclude(plan, campaign, known, None)


def _crew(plan: Plan, bench: Bench, caller: Caller, jobs: int | Executor) -> Jobs | Distributed:
    if not isinstance(jobs, int):
        return Distributed(bench, jobs, is_timed=bool(plan.seconds))
    usual, blocks = plan.subject.usual_examples, plan.subject.blocks
    count = len(plan.stored) / len(plan.regimes) if plan.baseline else plan.examples
    # A job takes about as long to start as a quarter of a default check takes to run.
    long = max(usual / 4, blocks.most_cases / 24 / len(plan.regimes) if blocks else 0)
    return Jobs(bench, caller, jobs, 0 if count is None or count >= long else _PATIENCE_SECONDS)


def _conclude(
    plan: Plan,
    campaign: Campaign,
    known: list[known_failures.Witness],
    caller: Caller | None,
    had_jobs: bool = False,
    may_retry: bool = False,
) -> Report:
    """After an interrupt there is no caller, and nothing more is asked."""
    subject, ledger = plan.subject, campaign.ledger
    changes: list[Change] = []
    fates: list[Fate] = []
    excuse = partial(known_failures.excused, known=known)
    if plan.baseline:
        found = comparison.compare(subject, caller, ledger.samples(), plan.baseline)
        ledger.excuse(found.samples)
        fates, changes = history.fates(subject, found.samples, plan.baseline), found.changes
        where = next((fate.where for fate in fates if fate.status == "new"), "")
        failures = [replace(failure, where=where) for failure in found.failures]
    else:
        failures = distinct_faults(plan, caller, ledger, excuse) if plan.laws else []
    examples = plan.baseline.company.examples if plan.baseline else campaign.examples
    if caller:
        company = Company(plan, caller, ledger, examples, excuse)
        company.run()
        inquiry = Inquiry(company, failures)
        if inquiry.is_unexplained and had_jobs and may_retry:
            raise _Crowded
        failures = inquiry.faults(had_jobs)
    return Report(
        subject=subject,
        laws=plan.laws + plan.company,
        regimes=plan.regimes,
        examples=campaign.examples,
        seed=plan.seed,
        ledger=ledger,
        failures=with_distinct_tests(failures + known_failures.stale(subject, known)),
        interrupted=caller is None,
        baseline=plan.baseline.name if plan.baseline else None,
        changes=tuple(changes),
        fates=tuple(fates),
        seconds=plan.seconds,
        _company_examples=examples,
        _witnessed=tuple(s for x in known for s in x.in_each_regime(plan.laws + plan.company)),
    )
