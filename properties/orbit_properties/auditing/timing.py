"""Whether the positions change as the velocities say, and the unit of time in which they do."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from orbit_oracle import OracleError
from orbit_properties.auditing import fitting
from orbit_properties.auditing.orbit_fit import MotionOf
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.exact import Motion, TwoBody
from orbit_properties.motion.vectors import cross, dot, norm
from orbit_properties.trajectories.model import Floats, Source
from orbit_properties.trajectories.parsing import units

_AGREES = 0.2  # The share of the first arc by which a sound reading may miss it.


def could_be_day_numbers(times: Floats) -> bool:
    """Julian dates, or modified ones as astronomers, GMAT and spreadsheets count them."""
    least, most = np.fmin.reduce(times), np.fmax.reduce(times)
    return bool(2.3e6 < least <= most < 2.6e6 or 1e4 < least <= most < 1e5)


@dataclass(frozen=True)
class Units:
    """Settles the units of time that a source leaves open, by the rows of one segment."""

    source: Source
    segment: Segment
    motion_of: MotionOf | None
    mu: Fraction | None  # All there is to go by, where there are no velocities.

    def _factor(self, factors: list[Fraction]) -> Fraction | None:
        if not self.segment.positions_only:
            return time_factor(self.segment, factors, self.motion_of)
        if not self.mu or len(factors) < 2:
            return None
        ratio = (fitting.rough_mu(fitting.samples([self.segment])) or 0) / self.mu
        return next((factor for factor in factors if 0.5 < ratio / factor**2 < 2), None)

    def try_days(self) -> None:
        """Take times with no unit for days, if that makes the rows agree with their velocities."""
        per = [self.source.velocity_time_unit] if self.source.velocity_time_unit else ["s", "yr"]
        factors = [Fraction(1), *(units.SECONDS["day"] / units.SECONDS[unit] for unit in per)]
        if self._factor(factors) not in (None, 1):
            self.source.time_unit = "day"
            self.source.note("The times were taken for day numbers; --time-unit says otherwise.")

    def to_that_of_velocities(self) -> Fraction:
        """The factor that puts the times in the unit that the velocities are per."""
        source = self.source
        if source.time_unit is None:
            return Fraction(1)
        column = units.SECONDS[source.time_unit]
        if source.velocity_time_unit is None:
            usual = dict.fromkeys((source.time_unit, "s", "day", "yr"))
            choices = {column / units.SECONDS[unit]: unit for unit in usual}
            found = self._factor(list(choices))
            source.velocity_time_unit = unit = choices[found or Fraction(1)]
            if self.segment.positions_only:
                if unit != source.time_unit:
                    source.note(
                        f"The unit of time in mu was taken as {unit}, as the rows bear out."
                    )
            elif {source.time_unit, unit} != {"s"}:
                reason = "as the positions bear out" if found else "like the times"
                source.note(
                    f"The velocities state no unit. They were taken as per {unit}, {reason}."
                )
        return column / units.SECONDS[source.velocity_time_unit]


def _first_arc(segment: Segment) -> Segment:
    """Rows out to about a radian: far enough for rounding not to matter, and errors not yet."""
    rows = np.unique(np.minimum([0, *(2**k for k in range(40))], len(segment) - 1))
    r = segment.state[:3, rows]
    far = np.flatnonzero(norm(r - r[:, :1]) > norm(r[:, :1]) / 2)
    return segment.take(rows[: max(far[0] + 1, 3)] if far.size else rows)


def leaves_its_orbit(rows: Segment) -> bool:
    """Whether r x v changes so grossly that no change of the times could explain the rows."""
    r, v = rows.state[:3], rows.state[3:]
    h = cross(r, v)
    return bool(norm(h - h[:, :1]).max() > (norm(r) * norm(v))[1:].max(initial=0))


def _motion(arc: Segment, motion_of: MotionOf | None) -> Motion | None:
    """One that is told from the states alone, whatever their times."""
    if leaves_its_orbit(arc):
        return None
    if motion_of:
        return motion_of(arc)
    mu = fitting.mu_from_invariants([arc])
    return None if mu is None else TwoBody(arc, mu)


def _miss(rows: Segment, motion: Motion, factor: Fraction) -> float:
    """The largest position error, as a share of the way that the rows go."""
    path = norm(rows.state[:3] - rows.state[:3, :1]).max()
    try:
        return float(norm(motion.compare(rows.with_time_scaled(factor))[1][:3]).max() / path)
    except OracleError:  # The orbit does not last so long.
        return np.inf


def time_factor(
    segment: Segment, factors: Iterable[Fraction], motion_of: MotionOf | None
) -> Fraction | None:
    """The factor on the times that makes the first arc agree with the velocities, if one does."""
    arc = _first_arc(segment)
    if (motion := _motion(arc, motion_of)) is None:
        return None
    best, least = None, _AGREES
    for factor in factors:
        if (miss := _miss(arc, motion, factor)) < least:
            best, least = factor, miss
        if least < 0.01:
            break
    return best


def lateness(rows: Segment, motion: Motion) -> Floats:
    """How much later than its time each row is on the orbit, to first order."""
    states, errors = motion.compare(rows)
    return dot(errors[:3], states[3:]) / dot(states[3:], states[3:])


def _refined(rows: Segment, motion: Motion, factor: float) -> float:
    for _ in range(5):
        if not 1e-30 < abs(factor) < 1e30:
            raise OracleError
        late = lateness(rows.with_time_scaled(Fraction(factor)), motion)
        change = float(late @ rows.elapsed / (rows.elapsed @ rows.elapsed))
        factor += change
        if abs(change) < 1e-6 * abs(factor):
            break
    if not 1e-30 < abs(factor) < 1e30:
        raise OracleError
    return factor


def speed_ratio(segment: Segment, motion_of: MotionOf | None) -> float | None:
    """How many times faster the positions move than the velocities say, if that is the fault."""
    arc, one = _first_arc(segment), Fraction(1)
    if (motion := _motion(arc, motion_of)) is None:
        return None
    r, v = arc.state[:3], arc.state[3:]
    far = norm(r - r[:, :1]) > norm(r[:, :1]) / 8
    row = int(far.argmax()) if far.any() else -1
    chord, speed = r[:, row] - r[:, 0], (norm(v[:, 0]) + norm(v[:, row])) / 2
    ratio = float(
        np.copysign(norm(chord), dot(chord, v[:, 0] + v[:, row])) / speed / arc.elapsed[row]
    )
    try:
        ratio = _refined(arc, motion, ratio)
        if abs(ratio - 1) < 0.01 or not _miss(arc, motion, Fraction(ratio)) < _AGREES:
            return None
        rows = segment.sample(min(motion.block, 100))
        whole = _refined(rows, motion, ratio)
        if _miss(rows, motion, Fraction(whole)) < _miss(rows, motion, one) / 100:
            return whole
    except OracleError:
        return None
    # Rows that are whole turns apart only seem slow, and a coarse integrator is a little off.
    turns = np.abs(arc.elapsed[1]) * norm(v[:, 0]) > np.pi * norm(r[:, 0])
    plain = not 0.7 < ratio < 1.4 and not _miss(arc, motion, one) < _AGREES
    return float(f"{ratio:.2g}") if plain and (not turns or counts_rows(segment)) else None


def counts_rows(segment: Segment) -> bool:
    return len(segment) > 2 and bool(np.all(np.diff(segment.elapsed) == 1))


def plainly_disagree(segment: Segment) -> bool:
    """Whether close rows move in another direction than their velocities point."""
    r, v = segment.state[:3, :200], segment.state[3:, :200]
    chord, mean = np.diff(r), v[:, 1:] + v[:, :-1]
    close = norm(chord) < norm(r[:, 1:]) / 2
    close &= norm(chord) > 20 * norm(segment.rounding[:3, 1:200])
    close &= np.abs(np.diff(segment.elapsed[:200])) * norm(mean) < 2 * norm(r[:, 1:])
    sine = norm(cross(chord, mean)) / (norm(chord) * norm(mean))
    return bool(close.sum() > 2 and np.median(sine[close]) > 0.3)
