"""Where something is fitted: an orbit to positions or to coarse rows, or a grid to the times."""

import numpy as np
import pytest

from orbit_properties import audit
from support.trajectories import (
    MU,
    NAMES,
    ROWS,
    audited,
    columns,
    date,
    ellipse,
    planar,
    said,
    table,
)

UNEVEN = np.cumsum(np.random.default_rng(2).uniform(100, 500, 24))


@pytest.mark.parametrize(
    ("t", "e", "decimals", "mu"),
    [
        (np.arange(24) / 4, 0.3, 16, 1),
        (np.arange(400) / 1000, 0, 4, None),
        (np.arange(12) * 1.5, 0.8, 9, None),
        (np.arange(12) * -40.0, 0.3, 6, 1),
    ],
    ids=["plain", "a short, rounded arc", "eccentric", "turns apart, backwards"],
)
def test_sound_positions_pass(t, e, decimals, mu):
    report = audited(columns(t, planar(t, a=1, e=e, mu=1)[0], form=f"%.{decimals}f"), mu=mu)
    assert (report.passed, report.positions_only) == (True, True)
    assert report.max_position_error < max(2 * 10.0**-decimals, 1e-14)
    assert report.mu == pytest.approx(1, rel=0.01)
    assert "weaker test" in said(report)


@pytest.mark.parametrize("fault", ["radius", "clock", "precession"])
def test_a_drift_of_positions_fails(fault):
    t = np.arange(40) / 4
    drift = 1 + 1e-5 * t / t[-1]
    late, turning = drift if fault == "clock" else 1, 1e-5 * (fault == "precession")
    r = planar(t * late, a=1, e=0.3, mu=1, turning=turning)[0]
    r *= drift[:, None] if fault == "radius" else 1
    assert not audited(columns(t, r, form="%.6f"), mu=1).passed


def test_positions_say_nothing_of_velocities():
    report = audited(table(ROWS[:, :4], NAMES[:4], time=date), mu="earth")
    assert (report.passed, report.mu) == (True, float(MU))
    assert (report.to_dict()["max_velocity_error"], report.segments[0].drift) == (None, {})
    assert "velocity" not in str(report)


def test_positions_in_a_potential():
    t = np.arange(6) / 2
    r = np.column_stack([np.cos(t), np.sin(t) / 2])
    assert audit(t, r, potential="harmonic:k=1").passed
    assert not audit(t, r, potential="harmonic:k=1.0001").passed


def test_coarse_digits_do_not_hide_a_drift_of_the_invariants():
    r, v, rows = np.array([1.0, 0]), np.array([0, 1.1]), []
    for step in range(2001):  # Euler's method
        rows += [[step / 100, *r, *v]] * (step % 100 == 0)
        r, v = r + v / 100, v - r / np.hypot(*r) ** 3 / 100
    assert "drifts by more than" in audited(columns(rows, form="%.2f"), mu=1).failures[0]


def test_coarse_digits_do_not_hide_a_clock_that_drifts():
    t = np.arange(30.0)

    def coarse(true_times):
        return audited(columns(t, *planar(true_times, a=1, e=0.3, mu=1), form="%.2f"), mu=1)

    assert coarse(t).passed
    assert "no one orbit fits" in coarse(t * (1 + t / 3000)).failures[0]


@pytest.mark.parametrize(
    "spell",
    [repr, lambda jd: repr(jd).ljust(24, "0"), lambda jd: repr(jd - 2400000.5)],
    ids=["shortest", "padded", "modified"],
)
def test_a_julian_date_is_only_a_float(spell):
    def dated(rows):
        return audited(table(rows, time=lambda t: spell(2457754.473011389 + float(t) / 86400)))

    rows = ellipse(UNEVEN)
    assert dated(rows).passed
    rows[9, 1:] = ellipse([UNEVEN[9] + 2e-4])[0, 1:]  # Five times the spacing of such floats.
    assert not dated(rows).passed


@pytest.mark.parametrize(
    ("t", "step"),
    [(np.r_[0:12, 15:24] * 600.0, "600 s"), (np.arange(24) * 583.123456, "583.123456 s")],
    ids=["round, with a gap", "not round"],
)
def test_an_even_grid_replaces_rounded_times(t, step):
    report = audited(
        table(ellipse(t), ["mjd", *NAMES[1:]], time=lambda t: f"{6e4 + t / 86400:.8f}")
    )
    assert report.max_position_error < 1e-8
    assert f"even grid, with a step of {step}" in said(report)


def test_rows_that_lie_at_their_printed_times_keep_them():
    t = np.round(np.arange(24) / 144, 8) * 86400
    report = audited(table(ellipse(t), ["days", *NAMES[1:]], time=lambda t: f"{t / 86400:.8f}"))
    assert report.max_position_error < 1e-8
    assert "grid" not in said(report)
