"""What the terminal and the page both say about a check."""

from orbit_properties.core.outcomes import Outcome
from orbit_properties.reports.findings import Failure, Findings
from orbit_properties.reports.ledger import Cell

_MARKS = {  # The worst first: a cell shows the first that it holds.
    Outcome.HUNG: ("HNG", "hung"),
    Outcome.CRASHED: ("DIE", "crashed"),
    Outcome.RAISED: ("EXC", "raised"),
    Outcome.NOT_FINITE: ("NaN", "not finite"),
    Outcome.INACCURATE: ("*", "over the tolerance"),
    Outcome.RIGHT: ("", ""),
    Outcome.REFUSED: ("ref", "all refused"),
    Outcome.UNINFORMATIVE: ("?", "all uninformative"),
}
_KNOWN, _EMPTY = ("kn", "known failure"), ("-", "not applicable or not run")


def settings(report: Findings) -> str:
    subject = report.subject
    eps = subject.precision.math.nstr(subject.precision.eps, 2)
    cases = f"{report.examples} cases in each regime, seed {report.seed}"
    if report.baseline:
        cases = f"the cases of {report.baseline}"
    return f"{cases}, tolerance {subject.tolerance:g}, eps {eps}"


def cell_text(cell: Cell) -> str:
    if (mark := _mark(cell)) is _MARKS[Outcome.INACCURATE]:
        return f"*{cell.digits_lost:.0f}"
    return mark[0] or f"{cell.digits_lost:.1f}"


def legend(report: Findings) -> str:
    seen = {_mark(report.cell(law, regime)) for law in report.laws for regime in report.regimes}
    marks = [" ".join(m) for m in (*_MARKS.values(), _KNOWN, _EMPTY) if m in seen and m[0]]
    return "; ".join(["Most digits lost beyond conditioning", *marks])


def fault_heading(number: int, failure: Failure) -> str:
    heading = f"Fault {number}, in {', '.join(failure.regimes)}"
    if len(failure.laws) > 1 and not failure.note:
        heading += f"; it breaks {len(failure.laws)} laws"
    return heading


def remarks(report: Findings) -> list[str]:
    """Known failures, a measured order, and what changed since the baseline."""
    lines = [f"Known failure: {reason}" for reason in report.known]
    lines += [f"Note: {note}" for note in report.notes]
    if (order := report.subject.measured_order(report)) is not None:
        lines.append(f"Measured order of convergence: {order:.2f}")
    for worse, word in ((True, "Worse"), (False, "Improved")):
        for regime in report.regimes:
            if changes := [c for c in report.changes if (c.regime, c.worse) == (regime, worse)]:
                others = f", and {len(changes) - 1} more" if changes[1:] else ""
                lines.append(f"{word} in {regime}: {changes[0].law} {changes[0].span}{others}")
    if report.seconds:
        lines.append(f"To repeat this campaign: examples={report.examples}, seed={report.seed}")
    if report.changes and report.passed:
        lines.append("Save the baseline again to keep the improvement.")
    return lines


def tally(report: Findings) -> str:
    return ", ".join(f"{report.counts[o]} {o}" for o in Outcome if report.counts[o])


def _mark(cell: Cell) -> tuple[str, str]:
    if cell.known and not cell.failed:
        return _KNOWN
    return next((mark for outcome, mark in _MARKS.items() if cell.counts[outcome]), _EMPTY)
