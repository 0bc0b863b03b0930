"""Whether rows that would each pass can all be right together.

Each row is allowed the worst that the first row's rounding could do to it. But the first row was
rounded in one way only, and with few digits that difference can hide a gross drift.
"""

from dataclasses import replace

import numpy as np

from orbit_properties.auditing import orbit_fit
from orbit_properties.auditing.comparison import Comparison, Judgement
from orbit_properties.auditing.orbit_fit import Fitter, MotionOf
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.exact import Motion, TwoBody
from orbit_properties.motion.vectors import cross, dot, norm
from orbit_properties.trajectories.model import Floats
from orbit_properties.trajectories.progress import Advance, silent

# The allowances are estimates and the fit is linear, so a contradiction must exceed them by this.
MARGIN = 1.2
_INVARIANTS = ("energy", *["angular momentum"] * 3)


def judge(
    comparison: Comparison, motion_of: MotionOf, mu_uncertainty: float, advance: Advance = silent
) -> Judgement:
    """Each row alone; and then, where rounding is what lets them pass, all together."""
    judgement = comparison.judge(mu_uncertainty, advance)
    if judgement.failed.any() or not np.any(judgement.allowance > judgement.bar):
        return judgement
    found = None
    if not comparison.segment.positions_only:
        found = _drifting_invariant(comparison, judgement.bar, mu_uncertainty)
    found = found or _no_orbit_fits(comparison, motion_of, mu_uncertainty)
    if found is None:
        return judgement
    failed = np.arange(len(comparison.segment)) == found[0]
    blurred = judgement.uninformative & ~failed
    return replace(judgement, failed=failed, uninformative=blurred, contradiction=found[1])


def _drifting_invariant(
    comparison: Comparison, bar: Floats, mu_uncertainty: float
) -> tuple[int, str] | None:
    """The first row whose range for an invariant has nothing in common with an earlier row's."""
    floor, ceiling = np.full((4, 1), -np.inf), np.full((4, 1), np.inf)
    for start in range(0, len(comparison.segment), 8192):
        block = slice(start, start + 8192)
        rows = comparison.segment.take(block)
        values, slack = _invariants(rows, comparison.motion, bar[:, block], mu_uncertainty)
        floor = np.fmax(floor[:, -1:], np.fmax.accumulate(values - slack, axis=1))
        ceiling = np.fmin(ceiling[:, -1:], np.fmin.accumulate(values + slack, axis=1))
        if (apart := floor > ceiling).any():
            row = int(apart.any(axis=0).argmax())
            name = _INVARIANTS[int(apart[:, row].argmax())]
            return (
                start + row,
                f"the {name} drifts by more than the bar and the printed digits allow",
            )
    return None


def _invariants(
    rows: Segment, motion: Motion, bar: Floats, mu_uncertainty: float
) -> tuple[Floats, Floats]:
    """The energy and r x v of each row, and how far its rounding and the bar could move them."""
    r, v = rows.state[:3], rows.state[3:]
    radius, speed = norm(r), norm(v)
    dr, dv = norm(rows.rounding[:3]) + bar[0], norm(rows.rounding[3:]) + bar[1]
    kinetic, potential = dot(v, v) / 2, motion.potential(radius)
    pull = np.fmax(*(np.abs(motion.pull(radius + side * dr)) for side in (-1, 1)))
    energy = (speed + dv) * dv + pull * dr + mu_uncertainty / radius
    energy += 1e-14 * (kinetic + np.abs(potential))
    h = (speed + dv) * dr + radius * dv + 1e-14 * radius * speed
    slack = np.where(dr < radius / 4, MARGIN * np.array([energy, h, h, h]), np.inf)
    return np.vstack([kinetic + potential, cross(r, v)]), slack


def _no_orbit_fits(
    comparison: Comparison, motion_of: MotionOf, mu_uncertainty: float
) -> tuple[int, str] | None:
    """The end of an arc whose rows no one orbit brings all within their own rounding."""
    motion, segment = comparison.motion, comparison.segment
    rows = orbit_fit.sample(segment, min(motion.block, 200))
    orbit = np.append(motion.first_float, motion.mu if isinstance(motion, TwoBody) else 0)
    fitter = Fitter(rows, None if mu_uncertainty else motion_of, comparison.bar)
    for stage in fitter.stages(orbit, least=4):
        if stage.settled and stage.linear.minimax(MARGIN)[1] >= MARGIN:
            last = int(np.searchsorted(segment.track_rows, rows.track_rows[stage.rows - 1]))
            return last, "no one orbit fits all the rows within the bar and their printed digits"
    return None
