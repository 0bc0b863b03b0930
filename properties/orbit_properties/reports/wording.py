"""What the terminal and the page both say about a check."""

import math
import re
from collections import Counter
from decimal import Decimal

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
_PLACE = re.compile(r"\((at \S+:\d+)\)")
_KNOWN, _EMPTY = ("kn", "known failure"), ("-", "not applicable or not run")


def settings(report: Findings) -> str:
    subject = report.subject
    eps = subject.precision.math.nstr(subject.precision.eps, 2)
    cases = f"{report.examples} cases in each regime, seed {report.seed}"
    if report.seconds:
        cases = f"{report.seconds:g} s, repeated by examples={report.examples}, seed={report.seed}"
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


def severities(report: Findings) -> str:
    """As in "2 wrong, 1 imprecise"."""
    counts = Counter(failure.severity for failure in report.failures if not failure.note)
    return ", ".join(f"{counts[word]} {word}" for word in ("wrong", "imprecise") if counts[word])


def symptom(failure: Failure) -> str:
    """What goes wrong, in a few words."""
    if failure.note:
        return failure.note
    if failure.outcome is Outcome.RAISED:
        name, place = re.match(r"([\w.]+)(:|$| \(at )", failure.got), _PLACE.search(failure.got)
        return f"raises {name[1]}{f' {place[1]}' if place else ''}" if name else "gives no answer"
    if failure.outcome is not Outcome.INACCURATE:
        return {Outcome.HUNG: "hangs", Outcome.CRASHED: "crashes"}.get(
            failure.outcome, "NaN or inf"
        )
    if failure.is_broken_claim:
        return f"breaks {failure.law}"
    is_short = len(failure.quantity.split()) in (1, 2)
    return f"{failure.quantity if is_short else failure.law} loses {failure.digits_lost:.0f} digits"


def fault_heading(number: int, failure: Failure) -> str:
    shown = (
        ", ".join(failure.regimes)
        if len(failure.regimes) < 5
        else f"{len(failure.regimes)} regimes"
    )
    heading = f"Fault {number}{'' if failure.note else f' ({failure.severity})'}, in {shown}"
    if len(failure.laws) > 1 and not failure.note:
        heading += f"; it breaks {len(failure.laws)} laws"
    return heading


def worth(report: Findings) -> list[str]:
    """What a pass is worth: how much was judged, how keenly, and what was not tried."""
    subject = report.subject
    cells = [
        (report.cell(law, x).digits_lost, law, x) for law in report.laws for x in report.regimes
    ]
    lost, law, regime = max(cells, key=lambda cell: cell[0])
    worst = f"The worst lost {lost:.1f} digits beyond conditioning ({law}, {regime})."
    lines = [f"Judged {report.cases:,} cases. {worst if lost >= 0.05 else 'None lost a digit.'}"]
    for name in report.laws:
        right = (s for s in report.samples if s.law == name and s.outcome is Outcome.RIGHT)
        if left := sorted(s.digits_left for s in right if s.digits_left > 0):
            bar = math.log10(subject.tolerance)
            least, usual = (_power_of_ten(bar - x) for x in (left[-1], left[len(left) // 2]))
            lines.append(
                f"{name} would have failed a relative error of {least}, "
                f"or of {usual} in a typical case."
            )
            break
    untried = [x for x in subject.all_regimes() if x not in report.regimes]
    untried += [law.name for law in subject.laws() if not _was_judged(report, law.name)]
    return [*lines, f"Not tried: {', '.join([*untried, *subject.unclaimed()]) or 'nothing'}."]


def _was_judged(report: Findings, law: str) -> bool:
    return any(report.cell(law, regime).judged for regime in report.regimes)


def _power_of_ten(exponent: float) -> str:
    """To one digit, however small."""
    return f"{Decimal(10) ** Decimal(exponent):.0e}"


def remarks(report: Findings) -> list[str]:
    """What changed since the baseline, known failures, notes, and a measured order."""
    words = {"new": "New fault", "remains": "Fault that remains", "gone": "Fault that is gone"}
    lines = [f"{words[x.status]} ({x.severity}, {x.outcome}): {x.where}" for x in report.fates]
    lines += [f"Known failure: {reason}" for reason in report.known]
    lines += [f"Note: {note}" for note in report.notes]
    if (order := report.subject.measured_order(report)) is not None:
        lines.append(f"Measured order of convergence: {order:.2f}")
    for worse, word in ((True, "Worse"), (False, "Improved")):
        for regime in report.regimes:
            if changes := [c for c in report.changes if (c.regime, c.worse) == (regime, worse)]:
                others = f", and {len(changes) - 1} more" if changes[1:] else ""
                lines.append(f"{word} in {regime}: {changes[0].law} {changes[0].span}{others}")
    if report.changes and report.passed:
        lines.append("Save the baseline again to keep the improvement.")
    return lines


def tally(report: Findings) -> str:
    return ", ".join(f"{report.counts[o]} {o}" for o in Outcome if report.counts[o])


def _mark(cell: Cell) -> tuple[str, str]:
    if cell.known and not cell.failed:
        return _KNOWN
    return next((mark for outcome, mark in _MARKS.items() if cell.counts[outcome]), _EMPTY)
