"""From the judgement of every row to the figures that a report keeps."""

import numpy as np

from orbit_oracle import OracleError
from orbit_properties.auditing import measures
from orbit_properties.auditing.comparison import Comparison, Judgement
from orbit_properties.auditing.mu_choice import Mu
from orbit_properties.auditing.report import Errors, Row, SegmentReport, Series, Witness
from orbit_properties.motion.vectors import norm
from orbit_properties.trajectories.model import Floats, Integers

_PLOTTED, _MOST_GAPS = 1500, 100


def _largest(values: Floats) -> float:
    return float(np.fmax.reduce(np.abs(values)))


def _plotted_rows(size: Floats) -> Integers:
    """The first row, then the worst of each stretch, so that no spike is lost."""
    stretch = -(-len(size) // _PLOTTED)
    padded = np.concatenate([size, np.full(-len(size) % stretch, -1.0)]).reshape(-1, stretch)
    return np.union1d(0, padded.argmax(axis=1) + stretch * np.arange(len(padded)))


def _exact_state(comparison: Comparison, row: int) -> Floats:
    """Correctly rounded, from every digit that the file prints."""
    try:
        state = comparison.motion.state(comparison.segment.exact_elapsed(row), 17)
    except OracleError:
        return np.full(6, np.nan)
    return np.array([float(x) for x in state])


def summarise(comparison: Comparison, judgement: Judgement, mu: Mu | None) -> SegmentReport:
    segment, motion = comparison.segment, comparison.motion
    fitted = segment.positions_only
    known = np.array([[1.0], [np.nan if fitted else 1.0]])  # A factor for position and velocity.

    def sizes(errors: Floats) -> Floats:
        return measures.in_blocks(lambda rows: norm(errors[:, rows]), len(segment))

    totals = [_largest(sizes(errors)) for errors in np.split(comparison.errors, 2)] * known[:, 0]
    ranked = sizes(comparison.errors[:3])
    ranked[np.isnan(ranked)] = 0

    def row(index: int) -> Row:
        parts = comparison.components(slice(index, index + 1))[..., 0] * known
        total = norm(comparison.errors[:, index].reshape(2, 3).T) * known[:, 0]
        position, velocity = (Errors(float(total[kind]), *parts[kind].tolist()) for kind in (0, 1))
        return Row(
            int(segment.lines[index]),
            float(segment.elapsed[index]),
            position,
            velocity,
            *(judgement.bar[:, index] * known[:, 0]).tolist(),
            *(judgement.allowance[:, index] * known[:, 0]).tolist(),
        )

    shown = _plotted_rows(ranked)
    drifts = {} if fitted else measures.invariants(segment.state, motion, shown)
    largest = judgement.largest * known
    position, velocity = (Errors(float(totals[kind]), *largest[kind].tolist()) for kind in (0, 1))
    worst = int(ranked.argmax())
    first, found = segment.state[:, [0, worst]].T
    if fitted:
        first, found[3:] = motion.first_float, np.nan
    gaps = np.flatnonzero(segment.before_gap)[:_MOST_GAPS]
    gap_times = segment.elapsed[np.minimum([gaps, gaps + 1], len(segment) - 1)]
    return SegmentReport(
        first_line=int(segment.lines[0]),
        last_line=int(segment.lines[-1]),
        rows=len(segment),
        span=_largest(segment.elapsed),
        centre=segment.centre,
        mu=float(mu.value) if mu else None,
        failed_rows=int(judgement.failed.sum()),
        uninformative_rows=int(judgement.uninformative.sum()),
        position_error=position,
        velocity_error=velocity,
        worst_row=row(worst),
        first_failed_row=row(int(judgement.failed.argmax())) if judgement.failed.any() else None,
        drift={name: drift for name, (drift, _) in drifts.items()},
        growth_exponent=None if fitted else measures.growth_exponent(segment.elapsed, ranked),
        precession=None
        if fitted
        else measures.precession(segment.elapsed, segment.state, comparison.states, motion),
        _series=Series(
            segment.elapsed[shown],
            comparison.components(shown),
            judgement.bar[:, shown],
            judgement.allowance[:, shown],
            {name: change for name, (_, change) in drifts.items()},
            list(zip(*gap_times.tolist(), strict=True)),
            Witness(first, found, _exact_state(comparison, worst)),
        ),
    )
