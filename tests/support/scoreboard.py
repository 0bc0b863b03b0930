"""`make scoreboard`: check every bundled adapter, confirm each fault, and write the page.

Given names of adapters, it prints their part of the page and writes nothing.
"""

import contextlib
import sys
import textwrap
from importlib.metadata import version
from pathlib import Path

import orbit_properties as op
from orbit_properties.adapters import _all
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case, spell
from orbit_properties.core.files import write_whole
from orbit_properties.core.outcomes import NoAnswer
from orbit_properties.core.trial import is_finite
from orbit_properties.engine.judging import judge
from support import second_route, second_route_lambert, second_route_ode

PAGE = Path(__file__).parents[2] / "docs/explanation/scoreboard.md"
PATIENCE = 4  # A hang is confirmed with this many times the timeout.

HEAD = """\
# Scoreboard

This is what `orbit-oracle check NAME` finds in each bundled adapter. The settings are the defaults,
but a quick library gets no more cases than a slow one, so that the counts do not depend on the
machine. `make scoreboard` writes this page.

The cases crowd round special values, so a count of failures is not a rate in everyday use. One
fault can show in many regimes, since each has orbits in every plane and at every anomaly.

A library is tried only in the regimes that its documentation or source claims, and a documented
refusal is no fault. A case fails if its error is 10,000 times what conditioning explains in its
number format. The column "bar" gives a library's own threshold, where it has one, and any other
factor. A failure is wrong if it gave no answer or lost over half of its digits.

Each fault, and the worst case of each failing regime, is run again and confirmed by a second route.
For two-body motion, that is the classical anomalies in plain mpmath at 200 digits, with
sensitivities from finite differences. For other forces it is direct integration, and for Lambert's
problem it is bisection in universal variables. A hang must last {patience} timeouts, and ends its
regime.

| adapter | library | bar | always right in | wrong in (cases failed/judged) | imprecise in |
|---|---|---|---|---|---|
"""


class Unconfirmed(Exception):
    """The second route does not bear a fault out, so the page must not report it."""


class Recorder(Caller):
    """Keeps each call, with its answer, or with None if it failed to give a finite one."""

    def __init__(self, subject):
        self._caller, self.calls = subject.connect(), []

    def send(self, arguments):
        try:
            answer = self._caller.send(arguments)
        except NoAnswer as error:
            if error.outcome.failed:
                self.calls.append((arguments, None))
            raise
        self.calls.append((arguments, answer if is_finite(answer) else None))
        return answer

    def close(self):
        self._caller.close()


def confirm(subject, found):
    """Some call behind each failure must be wrong by the second route too.

    That route adds its sensitivities component by component, so it may score a few times lower.
    """
    is_lambert = subject.kind == "lambert"
    if found and not (is_lambert or subject.kind == "ode" or second_route.covers(subject)):
        raise Unconfirmed(f"{subject.name} failed, and there is no second route for its kind")
    patient = subject.with_options(timeout=PATIENCE * subject.timeout)
    with contextlib.closing(Recorder(patient)) as recorder:
        for failure in found:
            recorder.calls.clear()
            case = Case(failure.regime, failure.inputs)
            judge(patient, recorder, case, patient.laws([failure.law]))
            if is_lambert:
                scores = second_route_lambert.scores(subject, recorder.calls, failure.outcome)
            elif subject.kind == "ode":
                scores = second_route_ode.scores(subject, recorder.calls)
            else:
                scores = [second_route.score(subject, *call) for call in recorder.calls]
            if max(scores, default=0) <= subject.tolerance / 10:
                raise Unconfirmed(
                    f"{subject.name}, {failure.law} at {spell(failure.inputs)}: it scores "
                    f"{failure.score:.3g}, and its calls score {scores} by the second route"
                )


def worst_of_each_regime(report):
    """Hangs and crashes are slow to repeat, and are confirmed once, as distinct faults."""
    failed = [s for s in report.samples if s.outcome.failed and not s.outcome.fatal]
    failed.sort(key=lambda sample: (sample.law == "agrees_with_oracle", sample.score))
    return list({sample.regime: sample for sample in failed}.values())


def row(name, report):
    subject = report.subject
    pages = {x: page for x, page in report.ledger.pages.items() if x not in report.unjudged}
    right = [regime for regime, page in pages.items() if not page.severities]
    wrong, imprecise = (
        [
            f"{x} {page.severities[word]}/{page.cases}"
            for x, page in pages.items()
            if page.severities[word]
        ]
        for word in ("wrong", "imprecise")
    )
    libraries = [f"{package} {version(package)}" for package in _all()[name].needs.values()]
    rtol, tolerance = subject.precision.rtol, subject.tolerance
    bar = [f"rtol {rtol:g}"] if rtol else []
    bar += [f"factor {tolerance:g}"] if tolerance != 1e4 else []
    cells = [f"`{name}`"], libraries, bar, right or ["-"], wrong or ["-"], imprecise or ["-"]
    return f"| {' | '.join(map(', '.join, cells))} |"


def counterexample(name, report):
    """Of the fault to fix first."""
    first = report.failures[0]
    rows = [f"{name}: {first.law}, {first.severity}"]
    for line in first.explain().splitlines()[1:]:
        if not line.lstrip().startswith("digits lost"):
            rows += textwrap.wrap(line, 100, subsequent_indent=" " * 6)
    return "\n".join(rows)


def page(reports):
    rows = [row(name, report) for name, report in reports.items()]
    examples = [counterexample(name, report) for name, report in reports.items() if report.failures]
    return (
        HEAD.format(patience=PATIENCE)
        + "\n".join(rows)
        + "\n\n## The worst fault of each\n\n"
        + "The command prints every distinct fault, each with a test to paste.\n\n```text\n"
        + "\n\n".join(examples)
        + "\n```\n"
    )


def main(names):
    subjects = {name: op.adapters.load(name) for name in names or _all()}
    reports, doubts = {}, []
    for name, subject in subjects.items():
        reports[name] = report = op.check(subject, examples=subject.examples)
        if report.interrupted:
            sys.exit(130)
        print(f"{name}: {report.verdict}", file=sys.stderr, flush=True)
        try:
            confirm(subject, [*report.failures, *worst_of_each_regime(report)])
        except Unconfirmed as doubt:
            doubts.append(str(doubt))
    if names:
        print(page(reports))
    if doubts:
        sys.exit("\n".join(["Not confirmed, so the page is unchanged:", *doubts]))
    if not names:
        write_whole(PAGE, page(reports))


if __name__ == "__main__":
    main(sys.argv[1:])
