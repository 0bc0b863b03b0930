"""An audit in words. The HTML page shows the same tables."""

import math
import textwrap
from dataclasses import astuple

from orbit_properties.auditing.report import AuditReport, Row, SegmentReport
from orbit_properties.trajectories.model import counted

Table = list[tuple[str, ...]]

ERROR_HEADER = ("largest error", "total", "radial", "along-track", "cross-track")
_MOST_SEGMENTS = 8
_MU_SOURCES = {"given": "as given", "body": "published", "file": "the file's own"}


def units(report: AuditReport) -> tuple[str, str]:
    """Of position and of velocity; empty where unknown."""
    length, time = report.length_unit, report.time_unit
    return length or "", f"{length}/{time}" if length and time else ""


def labelled(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def _amount(value: float, unit: str | None, digits: int = 3) -> str:
    return f"{value:.{digits}g} {unit or ''}".strip()


def headline(report: AuditReport) -> str:
    if not report.passed:
        return " ".join(report.failures)
    motion = "the exact motion in this potential" if report.potential else "exact two-body motion"
    limit = "as far as its printed digits tell" if report.digits_limit_verdict else "within the bar"
    error = _amount(report.max_position_error, report.length_unit)
    subject = "The positions fit" if report.positions_only else "The trajectory matches"
    return f"{subject} {motion}, {limit}. The largest position error is {error}."


def overview(report: AuditReport) -> Table:
    count = len(report.segments)
    size = f"{counted(report.rows, 'row')}, {counted(count, 'segment')}"
    table: Table = [("read", f"{report.format}, {size}")]
    if report.columns:
        taken = [f"{role}: {text}" for role, text in report.columns.items()]
        half = len(taken) if report.positions_only else (len(taken) + 1) // 2
        groups = ["; ".join(group) for group in (taken[:1], taken[1:half], taken[half:]) if group]
        lines = groups if max(map(len, groups)) <= 82 else taken
        table += [("" if index else "columns", text) for index, text in enumerate(lines)]
    length, time = (unit or "not stated" for unit in (report.length_unit, report.time_unit))
    table.append(("units", f"length {length}, time {time}"))
    if report.potential:
        table.append(("potential", report.potential))
    elif report.mu_source:
        values = list(dict.fromkeys(f"{segment.mu:.15g}" for segment in report.segments))
        origin = _MU_SOURCES.get(report.mu_source, report.mu_source)
        table.append(("mu", f"{', '.join(values[:_MOST_SEGMENTS])} ({origin})"))
    table.append(("bar", f"rtol {report.rtol:g}, atol {_amount(report.atol, report.length_unit)}"))
    return table


def shown_segments(report: AuditReport) -> list[tuple[str, SegmentReport]]:
    """The segments with their titles. Of many, only the worst."""
    numbered = sorted(
        enumerate(report.segments, 1),
        key=lambda each: (not each[1].failed_rows, -each[1].position_error.total),
    )
    return [
        (
            f"Segment {number}: {report.place}s {segment.first_line} to {segment.last_line}, "
            f"spanning {_amount(segment.span, report.time_unit, 6)}",
            segment,
        )
        for number, segment in sorted(numbered[:_MOST_SEGMENTS], key=lambda each: each[0])
    ]


def notes(report: AuditReport) -> list[str]:
    if len(report.segments) <= _MOST_SEGMENTS:
        return list(report.notes)
    return [*report.notes, f"Only the worst {_MOST_SEGMENTS} segments are shown; --json has all."]


def error_table(report: AuditReport, segment: SegmentReport) -> Table:
    errors = {"position": segment.position_error, "velocity": segment.velocity_error}
    return [
        (labelled(name, unit), *(f"{part:.3g}" for part in astuple(error)))
        for (name, error), unit in zip(errors.items(), units(report), strict=True)
    ][: 1 if report.positions_only else 2]


def _row(report: AuditReport, row: Row, velocity_too: bool) -> str:
    where = f"{report.place} {row.line}, at t = {_amount(row.elapsed, report.time_unit, 6)}"
    if math.isnan(row.position_error.total):
        return f"{where}: there is no exact state"
    figures = [
        ("position", row.position_error.total, row.position_bar, row.position_allowance),
        ("velocity", row.velocity_error.total, row.velocity_bar, row.velocity_allowance),
    ]
    parts = [
        f"{name} off by {_amount(error, unit)} (bar {bar:.2g}, printed digits {allowance:.2g})"
        for (name, error, bar, allowance), unit in zip(figures, units(report), strict=True)
    ]
    return f"{where}: {'; '.join(parts[: 1 + velocity_too])}"


def _growth(exponent: float | None) -> str:
    if exponent is None:
        return "too few rows, or too little error, to tell"
    kinds = ((0.25, "bounded"), (0.75, "like a random walk"), (1.3, "about linear"))
    kinds_after = ((1.7, "faster than linear"), (2.3, "about quadratic"))
    kind = next(
        (k for limit, k in kinds + kinds_after if exponent < limit), "faster than quadratic"
    )
    return f"position error goes as t^{max(exponent, 0):.1f}: {kind}"


def details(report: AuditReport, segment: SegmentReport) -> Table:
    table: Table = [("worst row", _row(report, segment.worst_row, velocity_too=False))]
    if report.positions_only:
        return table
    if segment.first_failed_row:
        table.append(("first to fail", _row(report, segment.first_failed_row, velocity_too=True)))
    drifts = [
        f"{name.replace('_', ' ')} "
        + (f"{drift.change:.2g} from zero" if drift.relative is None else f"{drift.relative:.2g}")
        for name, drift in segment.drift.items()
    ]
    growth = _growth(segment.growth_exponent)
    if report.mu_source == "fitted" and segment.growth_exponent is not None:
        growth += ", once the fit of mu has taken out any steady drift"
    table += [("relative drift", ", ".join(drifts)), ("growth", growth)]
    if turn := segment.precession:
        exact = f"{turn.exact:.9g}"
        measured = f"{turn.measured:.9g}" if turn.exact else f"{turn.measured:.4g}"
        table.append(
            ("precession", f"{measured} rad per orbit, estimated; exact motion has {exact}")
        )
    else:
        table.append(("precession", "not measured: it needs over one orbit and a clear periapsis"))
    return table


def _wrapped(text: str, first: str, indent: int) -> str:
    # A file's own words must not reach the terminal as control codes.
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return textwrap.fill(
        text,
        100,
        initial_indent=first.ljust(indent),
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def render(report: AuditReport) -> str:
    def listed(table: Table) -> list[str]:
        return [_wrapped(text, f"  {name}", 18) for name, text in table]

    lines = [_wrapped(f"Audit of {report.source}", "", 0), *listed(overview(report))]
    for title, segment in shown_segments(report):
        lines += ["", title]
        for name, *cells in (ERROR_HEADER, *error_table(report, segment)):
            lines.append(f"  {name:18}" + "".join(f"{cell:>13}" for cell in cells))
        lines += listed(details(report, segment))
    lines += ["", _wrapped(headline(report), "PASSED" if report.passed else "FAILED", 8)]
    return "\n".join(lines + [_wrapped(note, "note", 8) for note in notes(report)])
