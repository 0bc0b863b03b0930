"""Where a file can be read in more than one way, the reading that its rows bear out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from orbit_oracle import OracleError
from orbit_properties.auditing.report import AuditReport
from orbit_properties.motion import central
from orbit_properties.trajectories.model import Options, OtherColumns, Source, TrajectoryError

Read = Callable[[Options], Source]
Judge = Callable[[Source], AuditReport]


def best_report(read: Read, options: Options, judge: Judge) -> AuditReport:
    source = read(options)
    try:
        report = _with_the_best_clock(source, judge)
    except TrajectoryError as error:
        other = source.other_columns()
        rival = _rival(other, read, options, judge)
        if other and other.trusted and rival and rival.passed:
            return _noted(rival, other)
        if other and other.evident:
            raise TrajectoryError(f"{error}; the numbers suggest {other.flags}") from None
        raise TrajectoryError(
            f"{error}; {source.refusal}" if source.refusal else str(error)
        ) from None
    if report.passed:
        return report
    if source.one_body and _share_missed(report) > 1e-3:
        return _pair_or_one_body(report, source.one_body, judge)
    if not any(segment.failed_rows for segment in report.segments) and report.not_finite_rows:
        return report
    if other := source.other_columns():
        return _settle(report, other, _rival(other, read, options, judge), source)
    return _unless_refused(report, source)


def _pair_or_one_body(pair: AuditReport, one_body: Source, judge: Judge) -> AuditReport:
    try:
        alone = _with_the_best_clock(one_body, judge)
    except TrajectoryError:
        return pair
    if alone.passed and alone.mu_source == "fitted":  # One of a faulty pair could pass so.
        raise TrajectoryError(
            "the relative orbit of the two bodies fails, but one of them alone passes with a "
            "fitted mu; give --mu, or choose with --columns body=NAME or body=NAME,centre=NAME"
        )
    return alone if alone.passed or _share_missed(alone) < _share_missed(pair) / 10 else pair


def _unless_refused(report: AuditReport, source: Source) -> AuditReport:
    if source.refusal and _failed_rows(report):
        raise TrajectoryError(source.refusal)
    return report


def _settle(
    report: AuditReport, other: OtherColumns, rival: AuditReport | None, source: Source
) -> AuditReport:
    """What to make of rows that fail as first read, when their numbers suggest other columns."""
    passes = rival is not None and rival.passed
    if rival and passes and other.trusted:
        return _noted(rival, other)
    if not (passes or other.evident):
        return _unless_refused(report, source)
    outcome = ", and then the rows pass" if passes else ""
    problem = f"the columns were read as {','.join(report.columns)}, and the rows fail"
    if other.evident:
        problem = (
            f"as the columns were read, the positions do not change as the velocities say; "
            f"they do with {other.flags}{outcome}"
        )
    else:
        problem += f"; they pass with {other.flags}"
    if other.unnamed:
        raise TrajectoryError(problem)
    return replace(report, failures=(f"Probably misread: {problem}.", *report.failures[1:]))


def _rival(
    other: OtherColumns | None, read: Read, options: Options, judge: Judge
) -> AuditReport | None:
    if other is None or other.needs_step:
        return None
    try:
        return _with_the_best_clock(read(replace(options, columns=other.columns)), judge)
    except TrajectoryError:
        return None


def _noted(report: AuditReport, other: OtherColumns) -> AuditReport:
    note = (
        f"The columns are not in the usual order. They were read as with {other.flags}, which fits."
    )
    return replace(report, notes=(note, *report.notes))


def _with_the_best_clock(source: Source, judge: Judge) -> AuditReport:
    others = source.other_readings()
    try:
        report = judge(source)
        while others and _failed_rows(report):
            rival = judge(others.pop(0))
            report = rival if _failed_rows(rival) < _failed_rows(report) / 2 else report
    except central.TooExtreme as error:
        raise TrajectoryError(str(error)) from None
    except OracleError as error:
        raise TrajectoryError(f"the exact motion cannot be computed: {error}") from error
    return report


def _failed_rows(report: AuditReport) -> int:
    return sum(segment.failed_rows for segment in report.segments)


def _share_missed(report: AuditReport) -> float:
    """The largest position error, as a share of the first radius."""
    first = report.segments[0]._series.witness.first if report.segments else np.full(3, np.nan)
    return float(report.max_position_error / np.linalg.norm(first[:3]))
