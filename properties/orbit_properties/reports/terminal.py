"""A check's report as plain text: the verdict, the ranked faults, and the worst in full."""

import textwrap

from orbit_properties.reports import wording
from orbit_properties.reports.findings import Failure, Findings

_WIDTH = 100
_MOST_LINES, _MOST_LISTED, _MOST_REMARKS, _MOST_IN_FULL = 60, 12, 12, 3


def render(report: Findings, colour: bool = False, verbose: bool = False) -> str:
    """Short enough to read in a minute, unless it is ``verbose``."""
    verdict = _painted(report.verdict, "32" if report.passed else "31", colour)
    subject = report.subject
    top = [_with(verdict, wording.severities(report) if report.blocking else "")]
    top.append(f"{subject.name} ({subject.kind}): {wording.settings(report)}")
    listed = [_line(*numbered) for numbered in enumerate(report.failures, 1)]
    worth = wording.worth(report) if report.passed and not report.failures else []
    remarks = wording.remarks(report)
    faults = [_fault(*numbered) for numbered in enumerate(report.failures, 1)]
    end = _with(verdict, wording.tally(report))
    if verbose:
        parts = ["\n".join(lines) for lines in (top, listed, worth + remarks)]
        return "\n\n".join(filter(None, [*parts, *faults, _table(report, colour), end]))
    parts = [
        *map("\n".join, (top, _cut(listed, _MOST_LISTED), worth + _cut(remarks, _MOST_REMARKS)))
    ]
    for count in range(_MOST_IN_FULL, -1, -1):
        more = "the other faults and " if faults[count:] else ""
        last = f"--verbose adds {more}the table of laws.\n{end}" if faults else end
        text = "\n\n".join(filter(None, [*parts, *faults[:count], last]))
        if text.count("\n") < _MOST_LINES:
            break
    return text


def _with(verdict: str, detail: str) -> str:
    return f"{verdict} ({detail})" if detail else verdict


def _cut(lines: list[str], most: int) -> list[str]:
    return (
        lines if len(lines) <= most else [*lines[: most - 1], f"and {len(lines) - most + 1} more"]
    )


def _line(number: int, failure: Failure) -> str:
    region = failure.where.rpartition(": ")[0]
    what = wording.symptom(failure)
    if failure.hint and region == "everywhere":
        what = failure.hint
    return f"{number:>2}. {failure.severity:<9}  {what}{f'; {region}' if region else ''}"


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
