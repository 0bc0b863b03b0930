"""A check's report as plain text: laws by regimes on one screen, and then each fault."""

import textwrap

from orbit_properties.reports import wording
from orbit_properties.reports.findings import Failure, Findings

_WIDTH = 100


def render(report: Findings, colour: bool = False) -> str:
    heading = f"{report.subject.name} ({report.subject.kind}): {wording.settings(report)}"
    faults = [_fault(number, failure) for number, failure in enumerate(report.failures, 1)]
    verdict = _painted(report.verdict, "32" if report.passed else "31", colour)
    if tally := wording.tally(report):
        verdict += f" ({tally})"
    remarks = "\n".join(wording.remarks(report))
    return "\n\n".join(filter(None, [heading, _table(report, colour), *faults, remarks, verdict]))


def _table(report: Findings, colour: bool) -> str:
    margin = max(map(len, report.laws), default=0)
    step = max(4, min(8, (82 - margin) // max(len(report.regimes), 1)))
    lines = _headings(report.regimes, margin, step)
    for law in report.laws:
        row = f"{law:<{margin}}"
        for regime in report.regimes:
            cell = report.cell(law, regime)
            row += _painted(
                f"{wording.cell_text(cell):>{step}}", "1;31", colour and cell.failed > 0
            )
        lines.append(row)
    return "\n".join([*lines, textwrap.fill(wording.legend(report), _WIDTH)])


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


def _fault(number: int, failure: Failure) -> str:
    heading = textwrap.fill(wording.fault_heading(number, failure), _WIDTH)
    test = textwrap.indent(failure.reproducer.rstrip(), "    ")
    return f"{heading}\n{failure.explain()}\n\n{test}"


def _painted(text: str, code: str, colour: bool) -> str:
    return f"\x1b[{code}m{text}\x1b[0m" if colour else text
