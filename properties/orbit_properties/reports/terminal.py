"""A check's report as plain text: laws by regimes on one screen, and then each fault."""

import textwrap

from orbit_properties.reports.report import Cell, Failure, Report
from orbit_properties.running.outcomes import Outcome

_WIDTH = 100
_WORDS = {  # The worst first: a cell shows the first that it holds.
    Outcome.HUNG: ("HNG", "hung"),
    Outcome.CRASHED: ("DIE", "crashed"),
    Outcome.RAISED: ("EXC", "raised"),
    Outcome.NOT_FINITE: ("NaN", "not finite"),
    Outcome.INACCURATE: ("*", "over the tolerance"),
    Outcome.RIGHT: ("", ""),
    Outcome.REFUSED: ("ref", "all refused"),
    Outcome.UNINFORMATIVE: ("?", "all uninformative"),
}


def render(report: Report, colour: bool = False) -> str:
    subject = report.subject
    eps = subject.precision.math.nstr(subject.precision.eps, 2)
    heading = (
        f"{subject.name} ({subject.kind}): {report.examples} cases in each regime, "
        f"seed {report.seed}, tolerance {subject.tolerance:g}, eps {eps}"
    )
    parts = [heading, _table(report, colour)]
    parts += [_fault(number, failure) for number, failure in enumerate(report.failures, 1)]
    counts = ", ".join(f"{report.counts[o]} {o}" for o in Outcome if report.counts[o])
    verdict = _painted(report.verdict, "32" if report.passed else "31", colour)
    return "\n\n".join([*parts, f"{verdict} ({counts})" if counts else verdict])


def _table(report: Report, colour: bool) -> str:
    margin = max(map(len, report.laws), default=0)
    step = max(4, min(8, (82 - margin) // max(len(report.regimes), 1)))
    lines = _headings(report.regimes, margin, step)
    seen: set[Outcome | None] = set()
    for law in report.laws:
        row = f"{law:<{margin}}"
        for regime in report.regimes:
            cell = report.cell(law, regime)
            seen.add(outcome := next((o for o in _WORDS if cell.counts[o]), None))
            row += _painted(f"{_text(cell, outcome):>{step}}", "1;31", colour and cell.failed > 0)
        lines.append(row)
    legend = [" ".join(_WORDS[o]) for o in _WORDS if o in seen and o is not Outcome.RIGHT]
    legend += ["- not applicable or not run"] * (None in seen)
    lines.append("; ".join(["Most digits lost beyond conditioning", *legend]))
    return "\n".join(lines)


def _headings(regimes: tuple[str, ...], margin: int, step: int) -> list[str]:
    """Whole names over narrow columns, two to a line: one ends at its column, one starts there."""
    columns = [margin + step * (index + 1) - 1 for index in range(len(regimes))]
    height = (len(regimes) + 1) // 2
    lines = []
    for depth in range(height):
        left, right = height - 1 - depth, height + depth
        line = f"{regimes[left]:>{columns[left] + 1}}"
        line += f"{'|':>{step}}" * (min(right, len(regimes)) - left - 1)
        lines.append(line + (" " * (step - 1) + regimes[right] if right < len(regimes) else ""))
    return lines


def _text(cell: Cell, outcome: Outcome | None) -> str:
    if outcome is None:
        return "-"
    if outcome not in (Outcome.RIGHT, Outcome.INACCURATE):
        return _WORDS[outcome][0]
    return f"*{cell.digits_lost:.0f}" if cell.failed else f"{cell.digits_lost:.1f}"


def _fault(number: int, failure: Failure) -> str:
    heading = f"Fault {number}, in {', '.join(failure.regimes)}"
    if len(failure.laws) > 1:
        heading += f"; it breaks {len(failure.laws)} laws"
    test = textwrap.indent(failure.reproducer.rstrip(), "    ")
    return f"{textwrap.fill(heading, _WIDTH)}\n{failure.explain()}\n\n{test}"


def _painted(text: str, code: str, colour: bool) -> str:
    return f"\x1b[{code}m{text}\x1b[0m" if colour else text
