"""Judging a source that has been read: segment by segment, then as a whole."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from orbit_oracle.potentials import Potential
from orbit_properties.auditing import (
    bodies,
    consistency,
    even_steps,
    fitting,
    hints,
    mu_choice,
    positions,
    segments,
    timing,
)
from orbit_properties.auditing.comparison import Bar, Comparison, Judgement
from orbit_properties.auditing.mu_choice import Mu
from orbit_properties.auditing.orbit_fit import MotionOf
from orbit_properties.auditing.report import AuditReport, SegmentReport
from orbit_properties.auditing.segments import Segment
from orbit_properties.auditing.summary import summarise
from orbit_properties.motion import central
from orbit_properties.motion.vectors import norm
from orbit_properties.trajectories.model import Source, TrajectoryError, counted
from orbit_properties.trajectories.parsing import units
from orbit_properties.trajectories.progress import Advance, progress_bar


def _by_centre(pieces: list[Segment]) -> list[list[Segment]]:
    groups: dict[str, list[Segment]] = {}
    for segment in pieces:
        groups.setdefault((segment.centre or "").lower().strip(" ."), []).append(segment)
    return list(groups.values())


def _spread(mu: Mu | None) -> float:
    return mu.uncertainty if mu else 0.0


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
    _contradiction: str | None = None
    _misreading: str | None = None

    def reach(self, name: str, progress: bool) -> AuditReport:
        source = self.source
        rows = sum(len(track.lines) for track in source.tracks)
        pieces, not_finite = segments.cut(source)
        dated = all(timing.could_be_day_numbers(track.times.high) for track in source.tracks)
        countable = not any(
            track.times.calendar or np.any(track.times.high % 1 > 0) for track in source.tracks
        )
        positions_only = any(len(track.state) == 3 for track in source.tracks)
        source.tracks = []  # Their arrays have been copied, and are large.
        if not_finite:
            self._failures.append(
                f"Not finite: a NaN, an infinity or an overflow in "
                f"{counted(len(not_finite), 'row')}, the first at {source.place} {not_finite[0]}."
            )
        pieces = self._those_that_move(pieces, rows, bool(not_finite))
        groups = _by_centre(self._in_time_of_velocities(pieces, dated))
        del pieces  # A segment whose times are replaced is then let go.
        steps = 2 * sum(len(segment) for group in groups for segment in group)
        with progress_bar("comparing", steps, "step", progress) as advance:
            for group in groups:
                self._judge_group(group, countable and bool(source.columns), advance)
        self._reports.sort(key=lambda report: report.first_line)
        self._conclude(bool(groups), positions_only)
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
            positions_only=positions_only,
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
        if any(segment.positions_only for segment in moving):
            moving = self._long_enough_to_fit(moving, failed)
        for segment in moving:
            if not self.potential and not segment.state[:3, 0].any():
                raise TrajectoryError(
                    f"{self.source.place} {segment.lines[0]}: the position is the centre itself; "
                    "states must be relative to the attracting body"
                )
        return moving

    def _long_enough_to_fit(self, pieces: list[Segment], failed: bool) -> list[Segment]:
        least = positions.FEWEST_ROWS
        enough = [len(np.unique(segment.elapsed)) >= least for segment in pieces]
        if not any(enough) and not failed:
            raise TrajectoryError(
                f"there are no velocities, and fitting an orbit needs {least} positions at "
                "different times in one segment"
            )
        if not all(enough):
            self.source.note(
                f"Did not judge {counted(enough.count(False), 'segment')} of under {least} "
                f"positions, the first at {self.source.place} "
                f"{pieces[enough.index(False)].lines[0]}."
            )
        return list(itertools.compress(pieces, enough))

    def _motion_in_potential(self) -> MotionOf | None:
        potential = self.potential
        return (lambda segment: central.InPotential(segment, potential)) if potential else None

    def _in_time_of_velocities(self, pieces: list[Segment], dated: bool) -> list[Segment]:
        if not pieces:
            return pieces
        source = self.source
        pieces = [segment.with_time_scaled(source.tick) for segment in pieces]
        mu = self.mu if isinstance(self.mu, Fraction) else None if self.mu else source.mu
        settle = timing.Units(source, max(pieces, key=len), self._motion_in_potential(), mu)
        if dated and source.time_unit is None and source.tick == 1:
            settle.try_days()
        factor = settle.to_that_of_velocities()
        return [segment.with_time_scaled(factor) for segment in pieces]

    def _force(self, group: Sequence[Segment], source: Source) -> tuple[MotionOf, Mu | None]:
        if motion_of := self._motion_in_potential():
            return motion_of, None
        mu = mu_choice.choose(self.mu, group, source, self.bar)
        return mu.motion, mu

    def _put_on_even_grids(self, group: list[Segment]) -> None:
        grids = {index: grid for index, grid in enumerate(map(even_steps.find, group)) if grid}
        if not grids:
            return
        source, steps = self.source, []
        motion_of, mu = self._force(group, replace(source, notes=[]))
        per = source.velocity_time_unit
        others = [units.SECONDS[per] / units.SECONDS[unit] for unit in ("s", "day") if per]
        for index, grid in grids.items():
            found = even_steps.borne_out(
                group[index], grid, [Fraction(1), *others], motion_of, self.bar, _spread(mu)
            )
            if found:
                group[index] = found[0]
                steps.append(f"{float(found[1]):.12g} {per or ''}".strip())
        if steps:
            source.note(
                f"The printed times are rounded from an even grid, with a step of "
                f"{' or '.join(list(dict.fromkeys(steps))[:3])}. The rows bear it out, "
                "so it was used."
            )

    def _judge_group(self, group: list[Segment], countable: bool, advance: Advance) -> None:
        source = self.source
        self._put_on_even_grids(group)
        motion_of, mu = self._force(group, source)
        self._mu_source = mu.source if mu else None
        failed, jump = None, None
        for segment in group:
            comparison = fitting.compare(segment, motion_of, self.bar, advance)
            judgement = consistency.judge(comparison, motion_of, _spread(mu), advance)
            self._reports.append(summarise(comparison, judgement, mu))
            self._judged += int(np.sum(~judgement.uninformative & (segment.elapsed != 0)))
            if judgement.failed.any() and failed is None:
                failed, jump = segment, hints.stray_rows(segment, source.place)
                if judgement.contradiction:
                    line = segment.lines[judgement.failed.argmax()]
                    self._contradiction = f"by {source.place} {line}, {judgement.contradiction}"
                else:
                    jump = jump or hints.sudden_jump(comparison, judgement, source.place)
                if comparison.motion.collision is not None:
                    self._hints.append(
                        f"The exact orbit from {source.place} {segment.lines[0]} hits the centre "
                        f"at t = {comparison.motion.collision:.9g}, and has no state after that."
                    )
            self._watch_digits(comparison, judgement)
            del comparison, judgement
        if failed is not None:
            if not jump:
                self._check_the_reading(failed, countable)
            self._explain(group, mu, jump)

    def _check_the_reading(self, segment: Segment, countable: bool) -> None:
        """Rows that contradict their own velocities say nothing of the force."""
        source = self.source
        uncounted = timing.counts_rows(segment) and countable and not source.time_unit
        if segment.positions_only:
            if uncounted:
                self._hints.append(
                    "If the time column counts steps, give their length with --step."
                )
        elif ratio := timing.speed_ratio(segment, self._motion_in_potential()):
            self._misreading = hints.wrong_speed(ratio, source.tick, countable)
            if uncounted and ratio > 0:
                source.refusal = self._misreading
        elif timing.plainly_disagree(segment):
            self._misreading = "the positions do not change as the velocities say"
            self._misreading += "; check the choice of columns, and see --columns" * bool(
                source.columns
            )

    def _watch_digits(self, comparison: Comparison, judgement: Judgement) -> None:
        # Where a row is plainly wrong, finer digits would not have changed the verdict.
        if judgement.failed.any() or not np.any(judgement.allowance > judgement.bar):
            return
        row = int(judgement.allowance[0].argmax())
        largest = float(judgement.allowance[0, row])
        by_time = comparison.segment.time_rounding[row] * norm(comparison.states[3:, row])
        # The terms of second order can make an allowance several times its cause.
        state = "positions" if comparison.segment.positions_only else "positions and velocities"
        cause = "times" if by_time > largest / 6 else state
        self._limit = max(self._limit or (0.0, cause), (largest, cause))

    def _explain(self, group: Sequence[Segment], mu: Mu | None, jump: str | None) -> None:
        hint = jump
        if hint is None and not group[0].positions_only:
            hint = hints.mismatched_time(group, self._motion_in_potential())
        if hint is None and not self._misreading and mu and mu.source != "fitted":
            better, hint = hints.other_mu(mu.value, group, self.source, self.bar)
            self._better_mu = self._better_mu if better is None else float(better)
        self._hints += [hint] if hint else []
        motion_of = mu.motion if mu else self._motion_in_potential()
        if motion_of and not jump and self._better_mu is None:
            self._hints += filter(None, [hints.rounded_step(group, motion_of, self.bar)])

    def _why_rows_fail(self, positions_only: bool) -> str:
        if self._misreading:
            return f"Probably misread: {self._misreading}."
        motion = "motion in this potential" if self.potential else "two-body motion"
        motion += " with this mu" * (self._better_mu is not None)
        if self._contradiction:
            return f"Not {motion}: {self._contradiction}."
        failing = [report for report in self._reports if report.first_failed_row]
        count, place = sum(report.failed_rows for report in failing), self.source.place
        # A fit shares an error out among all the rows, so that the first to fail says little.
        first = None if positions_only else failing[0].first_failed_row
        which, row = ("first", first) if first else ("worst", failing[0].worst_row)
        return (
            f"Not {motion}: the error is more than the bar and the printed digits allow in "
            f"{counted(count, 'row')}, the {which} at {place} {row.line}."
        )

    def _conclude(self, compared: bool, positions_only: bool) -> None:
        source = self.source
        if positions_only:
            source.note(
                "There are no velocities, so an orbit was fitted to the positions, and what is "
                "left was judged. A fit is a weaker test: it absorbs any error that another "
                "orbit explains."
            )
        if any(report.failed_rows for report in self._reports):
            self._failures.insert(0, self._why_rows_fail(positions_only))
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
