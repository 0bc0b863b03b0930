"""Judging a source that has been read: segment by segment, then as a whole."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from orbit_oracle.potentials import Potential
from orbit_properties.auditing import bodies, fitting, hints, mu_choice, segments
from orbit_properties.auditing.comparison import Bar, Comparison, Judgement
from orbit_properties.auditing.report import AuditReport, SegmentReport
from orbit_properties.auditing.segments import Segment
from orbit_properties.auditing.summary import summarise
from orbit_properties.motion import central
from orbit_properties.motion.vectors import norm
from orbit_properties.trajectories.model import Floats, Source, TrajectoryError, counted
from orbit_properties.trajectories.parsing import units
from orbit_properties.trajectories.progress import Advance, progress_bar


def _could_be_day_numbers(times: Floats) -> bool:
    """Julian dates, or modified ones as astronomers, GMAT and spreadsheets count them."""
    least, most = np.fmin.reduce(times), np.fmax.reduce(times)
    return bool(2.3e6 < least <= most < 2.6e6 or 1e4 < least <= most < 1e5)


@dataclass
class Verdict:
    """Gathers what is found in one source."""

    source: Source
    bar: Bar
    mu: Fraction | list[bodies.Published] | None
    potential: Potential | None
    _reports: list[SegmentReport] = field(default_factory=list)
    _failures: list[str] = field(default_factory=list)
    _hints: list[str] = field(default_factory=list)
    _judged: int = 0
    _mu_source: str | None = None
    _better_mu: float | None = None
    _limit: tuple[float, str] | None = None  # The largest allowance above the bar, and its cause.

    def reach(self, name: str, progress: bool) -> AuditReport:
        source = self.source
        rows = sum(len(track.lines) for track in source.tracks)
        pieces, not_finite = segments.cut(source)
        dated = all(_could_be_day_numbers(track.times.high) for track in source.tracks)
        source.tracks = []  # Their arrays have been copied, and are large.
        if not_finite:
            self._failures.append(
                f"Not finite: a NaN, an infinity or an overflow in "
                f"{counted(len(not_finite), 'row')}, the first at {source.place} {not_finite[0]}."
            )
        moving = self._those_that_move(pieces, rows, bool(not_finite))
        if moving and dated and source.time_unit is None:
            self._try_days(max(moving, key=len))
        moving = self._in_time_of_velocities(moving)
        by_centre: dict[str, list[Segment]] = {}
        for segment in moving:
            by_centre.setdefault((segment.centre or "").lower().strip(" ."), []).append(segment)
        with progress_bar("comparing", 2 * sum(map(len, moving)), "step", progress) as advance:
            for group in by_centre.values():
                self._judge_group(group, advance)
        self._reports.sort(key=lambda report: report.first_line)
        self._conclude(bool(moving))
        return AuditReport(
            source=name,
            format=source.format,
            rows=rows,
            place=source.place,
            columns=source.columns,
            length_unit=source.length_unit,
            time_unit=source.velocity_time_unit,
            potential=str(self.potential) if self.potential else None,
            mu_source=self._mu_source,
            better_mu=self._better_mu,
            rtol=self.bar.rtol,
            atol=self.bar.atol,
            not_finite_rows=len(not_finite),
            digits_limit_verdict=self._limit is not None,
            segments=tuple(self._reports),
            failures=tuple(self._failures),
            notes=(*self._hints, *source.notes),
        )

    def _those_that_move(self, pieces: list[Segment], rows: int, failed: bool) -> list[Segment]:
        moving = [segment for segment in pieces if segment.elapsed.any()]
        if not moving and not failed:
            raise TrajectoryError(
                f"nothing to compare: found {counted(rows, 'row')}, and an audit needs two at "
                "different times in one segment"
            )
        if idle := [segment for segment in pieces if not segment.elapsed.any()]:
            self.source.note(
                f"Did not judge {counted(len(idle), 'segment')} spanning no time, the first at "
                f"{self.source.place} {idle[0].lines[0]}."
            )
        for segment in moving:
            if not self.potential and not segment.state[:3, 0].any():
                raise TrajectoryError(
                    f"{self.source.place} {segment.lines[0]}: the position is the centre itself; "
                    "states must be relative to the attracting body"
                )
        return moving

    def _motion_in_potential(self) -> fitting.MotionOf | None:
        potential = self.potential
        return (lambda segment: central.InPotential(segment, potential)) if potential else None

    def _try_days(self, segment: Segment) -> None:
        """Take times with no unit for days, if that makes the rows agree with their velocities."""
        per = [self.source.velocity_time_unit] if self.source.velocity_time_unit else ["s", "yr"]
        factors = [Fraction(1), *(units.SECONDS["day"] / units.SECONDS[unit] for unit in per)]
        if fitting.time_factor(segment, factors, self._motion_in_potential()) not in (None, 1):
            self.source.time_unit = "day"
            self.source.note("The times were taken for day numbers; --time-unit says otherwise.")

    def _in_time_of_velocities(self, pieces: list[Segment]) -> list[Segment]:
        """The segments with their times in the unit that the velocities are per."""
        source = self.source
        if source.time_unit is None or not pieces:
            return pieces
        column = units.SECONDS[source.time_unit]
        if source.velocity_time_unit is None:
            usual = dict.fromkeys((source.time_unit, "s", "day", "yr"))
            choices = {column / units.SECONDS[unit]: unit for unit in usual}
            found = fitting.time_factor(max(pieces, key=len), choices, self._motion_in_potential())
            source.velocity_time_unit = choices[found or Fraction(1)]
            if {source.time_unit, source.velocity_time_unit} != {"s"}:
                reason = "as the positions bear out" if found else "like the times"
                source.note(
                    f"The velocities state no unit. They were taken as per "
                    f"{source.velocity_time_unit}, {reason}."
                )
        factor = column / units.SECONDS[source.velocity_time_unit]
        return [segment.with_time_scaled(factor) for segment in pieces]

    def _judge_group(self, group: Sequence[Segment], advance: Advance) -> None:
        source, mu, motion_of = self.source, None, self._motion_in_potential()
        if motion_of is None:
            mu = mu_choice.choose(self.mu, group, source, self.bar)
            motion_of, self._mu_source = mu.motion, mu.source
        failed, jump = False, None
        for segment in group:
            comparison = Comparison(segment, motion_of(segment), self.bar, advance)
            judgement = comparison.judge(mu.uncertainty if mu else 0.0, advance)
            self._reports.append(summarise(comparison, judgement, mu))
            self._judged += int(np.sum(~judgement.uninformative & (segment.elapsed != 0)))
            if judgement.failed.any() and not failed:
                failed = True
                jump = hints.stray_rows(segment, source.place)
                jump = jump or hints.sudden_jump(segment, judgement, source.place)
                if comparison.motion.collision is not None:
                    self._hints.append(
                        f"The exact orbit from {source.place} {segment.lines[0]} hits the centre "
                        f"at t = {comparison.motion.collision:.9g}, and has no state after that."
                    )
            self._watch_digits(comparison, judgement)
            del comparison, judgement
        if failed:
            self._explain(group, mu, jump)

    def _watch_digits(self, comparison: Comparison, judgement: Judgement) -> None:
        # Where a row is plainly wrong, finer digits would not have changed the verdict.
        if judgement.failed.any() or not np.any(judgement.allowance > judgement.bar):
            return
        row = int(judgement.allowance[0].argmax())
        largest = float(judgement.allowance[0, row])
        by_time = comparison.segment.time_rounding[row] * norm(comparison.states[3:, row])
        # The terms of second order can make an allowance several times its cause.
        cause = "times" if by_time > largest / 6 else "positions and velocities"
        self._limit = max(self._limit or (0.0, cause), (largest, cause))

    def _explain(self, group: Sequence[Segment], mu: mu_choice.Mu | None, jump: str | None) -> None:
        hint = jump or hints.mismatched_time(group, self._motion_in_potential())
        if hint is None and mu and mu.source != "fitted":
            better, hint = hints.other_mu(mu.value, group, self.source, self.bar)
            self._better_mu = self._better_mu if better is None else float(better)
        self._hints += [hint] if hint else []
        motion_of = mu.motion if mu else self._motion_in_potential()
        if motion_of and not jump and self._better_mu is None:
            self._hints += filter(None, [hints.rounded_step(group, motion_of, self.bar)])

    def _conclude(self, compared: bool) -> None:
        source = self.source
        firsts = [report.first_failed_row for report in self._reports if report.first_failed_row]
        if firsts:
            count = sum(report.failed_rows for report in self._reports)
            motion = "motion in this potential" if self.potential else "two-body motion"
            motion += " with this mu" * (self._better_mu is not None)
            self._failures.insert(
                0,
                f"Not {motion}: the error is more than the bar and the printed digits allow in "
                f"{counted(count, 'row')}, the first at {source.place} {firsts[0].line}.",
            )
            self._limit = None
        if self._limit:
            size = f"{self._limit[0]:.2g} {source.length_unit or ''}".strip()
            self._hints.append(
                f"The printed digits of the {self._limit[1]} limit the verdict: their rounding "
                f"could hide a position error of up to {size}. More digits would sharpen it."
            )
        if blurred := sum(report.uninformative_rows for report in self._reports):
            self._hints.append(
                f"Rounding blurs {counted(blurred, 'row')} so much that most values would pass."
            )
        if compared and not self._judged:
            self._failures.append("Nothing could be judged: the file prints too few digits.")
