"""Sound trajectories pass however they are printed, and planted faults are caught and measured."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_properties import audit
from orbit_properties.motion import sensitivity
from orbit_properties.trajectories import TrajectoryError
from support.trajectories import (
    MU,
    NAMES,
    ROWS,
    TIMES,
    audited,
    date,
    ellipse,
    exact_ellipse,
    oem,
    said,
    table,
)

DAY = np.arange(145) * 600.0
UNEVEN = np.cumsum(np.random.default_rng(1).uniform(100, 900, 60))
NORMAL = np.array([0, -0.8, 0.6])


@given(
    form=st.sampled_from(["{:.%df}", "{:.%de}", "{:.%dg}"]),
    digits=st.integers(4, 13),
    decimals=st.integers(0, 9),
    e=st.sampled_from([0, 1e-6, 0.1, 0.7, 0.97]),
    step=st.floats(-4, 0.7),
    sign=st.sampled_from([1, -1]),
    mu=st.sampled_from([MU, None]),
    seed=st.integers(0, 1000),
)
def test_rounding_alone_never_fails(form, digits, decimals, e, step, sign, mu, seed):
    t = sign * np.cumsum(np.random.default_rng(seed).uniform(0.5, 1.5, 40)) * 5000 * 10**step
    text = table(ellipse(t, e=e), form=form % digits, time=lambda t: f"{t:.{decimals}f}")
    report = audited(text, mu=mu, rtol=1e-10)
    assert not any(segment.failed_rows for segment in report.segments), report


@pytest.mark.parametrize("axis", ["radial", "along_track", "cross_track"])
@pytest.mark.parametrize("kind", ["position", "velocity"])
def test_each_component_is_measured_with_its_sign(axis, kind):
    rows = ROWS.copy()
    outward = rows[7, 1:4] / np.linalg.norm(rows[7, 1:4])
    axes = {"radial": outward, "along_track": np.cross(NORMAL, outward), "cross_track": NORMAL}
    rows[7, slice(1, 4) if kind == "position" else slice(4, 7)] -= 0.001 * axes[axis]
    row = audit(rows, mu=MU).segments[0].first_failed_row
    assert row.line == 8
    for name in axes:
        found = getattr(getattr(row, f"{kind}_error"), name)
        assert found == pytest.approx(-0.001 * (name == axis), abs=1e-9)


def test_the_bar():
    rows = ROWS.copy()
    rows[7, 1:4] += 0.001 * NORMAL
    passes = [
        audit(rows, mu=MU, **bar).passed
        for bar in ({}, {"atol": 0.00099}, {"atol": 0.00101}, {"rtol": 1.2e-7}, {"rtol": 1.4e-7})
    ]
    assert passes == [False, False, True, False, True]  # The orbit reaches 7,700 km.


def test_a_coarse_first_row_excuses_drift_along_the_orbit_and_nothing_else():
    rows = ellipse(DAY, e=0.01)
    report = audited(table(rows, form="{:.5f}"))
    assert report.passed
    assert report.digits_limit_verdict
    assert "digits of the positions and velocities limit the verdict" in said(report)
    assert report.max_position_error > 0.1
    rows[-1, 1:4] += 0.05 * NORMAL
    assert not audited(table(rows, form="{:.5f}")).passed


def test_a_short_first_row_is_not_taken_for_a_rounded_one():
    t = np.arange(50) / 4
    rows = np.column_stack([t, np.cos(t), np.sin(t), 0 * t, -np.sin(t), np.cos(t), 0 * t])
    text = table(rows, form="{:.15g}")
    assert text.splitlines()[1] == "0,1,0,0,-0,1,0"
    assert audited(text, mu=1).passed
    assert not audited(text, mu="1.00000001").passed


def test_a_rounded_day_count_is_allowed_for_and_named():
    def eight_decimals(rows):
        return audited(table(rows, ["days", *NAMES[1:]], time=lambda t: f"{t / 86400:.8f}"))

    rows = ellipse(UNEVEN)
    report = eight_decimals(rows)
    assert report.passed
    assert report.max_position_error > 0.002
    assert "digits of the times limit the verdict" in said(report)
    rows[40, 1:4] += 0.0005 * NORMAL  # A fifth of what the times explain, but across the orbit.
    assert not eight_decimals(rows).passed


def test_a_julian_date_that_was_a_float_is_allowed_for():
    rows = ellipse(UNEVEN)
    report = audited(
        table(rows, ["jd", *NAMES[1:]], time=lambda t: f"{2460000.5 + t / 86400:.14f}")
    )
    assert report.passed
    assert report.max_position_error > 1e-4


@pytest.mark.parametrize("t", [DAY, np.arange(200.0), np.array([0.0, 7, 50, 333, 1001])])
@pytest.mark.parametrize("time", [None, lambda t: date(t, "%FT%X")])
def test_whole_seconds_are_not_an_excuse(t, time):
    rows = ellipse(t)
    rows[1:, 1:] = ellipse(t[1:] + 1e-4)[:, 1:]  # A tenth of a millisecond late: 0.8 m.
    assert not audited(table(rows, time=time)).passed


@pytest.mark.parametrize("form", ["{:g}", "{!r}"])
@pytest.mark.parametrize(
    "t",
    [
        np.arange(50) * 0.25,
        np.arange(1001) * 0.01,
        np.arange(300) * 0.5,
        np.r_[0:50, 49:100],
        np.r_[0:50, 55:100] * 15,
        np.r_[0:600:60, 600:3000:90],
        np.array([0, 600, 1500, 3600, 86400]),
    ],
    ids=["quarters", "hundredths", "halves", "a row twice", "a gap", "two steps", "picked"],
)
def test_round_times_in_their_shortest_form_are_not_an_excuse(t, form):
    rows = ellipse(t)
    assert audited(table(rows, time=lambda t: form.format(float(t)))).passed
    rows[1:, 1:] = ellipse(t[1:] + 0.002)[:, 1:]
    assert not audited(table(rows, time=lambda t: form.format(float(t)))).passed


def test_a_rounded_step_that_prints_as_a_grid():
    assert audited(table(ellipse(np.arange(6) * 58.304), time=lambda t: f"{t:.1f}")).passed
    # No file can tell this from a code that loses time, so it fails and says how it might be right.
    report = audited(table(ellipse(np.arange(50) * 60.004), time=lambda t: f"{t:.0f}"))
    assert not report.passed
    assert "steady drift in time, of 6.7e-05 relative" in said(report)


def test_rows_blurred_by_rounding_fail_only_when_wildly_off():
    rows = ellipse(np.arange(400) ** 1.01 * 12.196226 + 0.4, a=1, e=0.9, mu=1)
    [segment] = audited(table(rows, time=lambda t: f"{t:.0f}"), mu=1).segments
    assert (segment.failed_rows, segment.uninformative_rows > 300) == (0, True)
    rows[200, 1] = 1e6
    assert audited(table(rows, time=lambda t: f"{t:.0f}"), mu=1).segments[0].failed_rows == 1


def test_a_spreadsheet_keeps_fewer_digits_beside_an_exponent():
    def general(x):
        return f"{x:.5E}" if abs(x) >= 1e11 else f"{x:.0f}" if abs(x) > 1e9 else f"{x:.10g}"

    rows = ellipse(np.arange(100) * 432000.0, a=1.1e11, e=0.2, mu=1.327e20)
    text = "\n".join(",".join(map(general, row)) for row in rows)
    assert audited(text, mu=1.327e20).passed
    assert not audited(text, mu=1.3271e20).passed


@pytest.mark.parametrize(
    ("stated", "mu", "passed"),
    [
        ("39.4784", 4 * np.pi**2, True),
        ("39.4785", 4 * np.pi**2, False),
        ("1.000", 1.0001, False),
        ("398600.4418", float(MU), False),
    ],
)
def test_the_files_own_mu_is_allowed_its_rounding_and_no_more(stated, mu, passed):
    rows = ellipse(np.arange(50) * 2 / np.sqrt(mu), a=1, mu=mu)
    report = audited(f"# mu = {stated}\n" + table(rows), mu=None)
    assert (report.passed, "rounds to it" in said(report)) == (passed, passed)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (np.vstack([ROWS, np.zeros((3, 7))]), "from row 13 on are all zeros"),
        (np.vstack([ROWS, [0, *ROWS[6, 1:]]]), "at row 13"),
        (np.stack([ROWS, ellipse(TIMES, a=9000)], axis=1).reshape(-1, 7), "several bodies"),
    ],
)
def test_stray_rows_fail_and_are_explained(rows, cause):
    report = audit(rows, mu=MU)
    assert not report.passed
    assert cause in said(report)


def test_whole_seconds_that_were_rounded_are_allowed_for():
    assert audited(table(ellipse(UNEVEN), time=lambda t: f"{t:.0f}")).passed
    last_off_the_grid = ellipse([*TIMES, 6789.4])
    assert audited(table(last_off_the_grid, time=lambda t: f"{t:.0f}")).passed


def test_too_few_digits_do_not_pass():
    report = audited(table(ellipse(DAY[::20]), form="{:.1e}"))
    assert not report.passed
    assert "Nothing could be judged" in said(report)


def test_float32_is_allowed_its_own_rounding():
    assert audit(ellipse(UNEVEN).astype(np.float32), mu=MU).passed
    assert not audit(ellipse(UNEVEN, turning=1e-4).astype(np.float32), mu=MU).passed


def test_digits_beyond_float64_are_kept_in_the_first_row_the_times_and_mu():
    # Over a million orbits, rounding any of the three to float64 moves the body by 1e-6 km.
    rows = exact_ellipse(tuple(f"{k * 500_000_000}.{k}23456789012345" for k in range(12)))
    text = "\n".join(",".join(row) for row in rows * 1)
    assert audited(text).max_position_error < 1e-20
    many = text + "\n" + "\n".join([",".join(rows[-1])] * 1000)  # Too long for the scalar oracle.
    assert 1e-20 < audited(many).max_position_error < 3e-12


def test_a_bar_below_float64_is_met_with_the_scalar_oracle():
    rows = [list(row) for row in exact_ellipse(("0", "0.1", "600.3", "4000.7"), digits=28)]
    assert audit(rows, mu=MU, rtol=1e-25).passed
    rows[2][1] = str(Decimal(rows[2][1]) + Decimal("1e-19"))
    report = audit(rows, mu=MU, rtol=1e-25)
    assert not report.passed
    assert report.max_position_error == pytest.approx(1e-19, rel=1e-3, abs=0)


def test_the_other_earth_mu_fails_and_is_named():
    report = audit(ellipse(DAY), mu="398600.4418")
    assert not report.passed
    assert report.better_mu == float(MU)
    assert "with mu = 398600.4415 (Earth, EGM96" in said(report)


def test_no_other_mu_is_offered_for_a_perturbation():
    report = audit(ellipse(DAY, turning=1e-7), mu=MU)
    assert (report.passed, report.better_mu) == (False, None)


def test_a_fitted_mu_is_right_and_is_declared():
    report = audit(ellipse(DAY, mu=123456.789))
    assert (report.passed, report.mu_source) == (True, "fitted")
    assert report.mu == pytest.approx(123456.789, rel=1e-13)
    assert "was fitted" in said(report)


def test_a_fitted_mu_does_not_hide_a_perturbation():
    assert not audit(ellipse(DAY, turning=1e-7)).passed
    # On a circle, an added radial force is another mu, and only the centre's name can tell.
    circle = ellipse(DAY, e=0, turning=1e-3)
    assert audit(circle).passed
    assert not audited(oem(circle), mu=None).passed


def test_mu_cannot_be_fitted_to_rows_a_period_apart():
    rows = ellipse(np.arange(5) * 2 * np.pi, a=1, mu=1)
    with pytest.raises(TrajectoryError, match="give --mu"):
        audit(rows)
    assert audit(rows, mu=1).passed


@pytest.mark.parametrize(("scale", "unit"), [(1, "km"), (1e3, "m")])
def test_mu_by_body(scale, unit):
    report = audit(ellipse(DAY) * [1, *[scale] * 6], mu="Earth")
    assert (report.passed, report.length_unit) == (True, unit)
    assert report.mu == pytest.approx(float(MU) * scale**3, rel=1e-15)
    assert not audit(ellipse(DAY, mu=398600.45), mu="earth").passed
    late = ROWS * [1, *[scale] * 6] + [2.4e6, *[0] * 6]  # Seconds that look like Julian dates.
    assert audit(late, mu="earth").passed
    with pytest.raises(TrajectoryError, match="not about Mars"):
        audit(ROWS, mu="mars")


@pytest.mark.parametrize(
    ("scales", "mu", "cause"),
    [
        ([1] * 7, MU + "e9", r"as if it were in m^3/s^2 and the file in km"),
        ([1, 1, 1, 1, 1e3, 1e3, 1e3], MU, "velocities in m/s"),
        ([1 / 60, *[1] * 6], None, "--time-unit min"),
        ([1 / 86400, *[1] * 6], MU, "--time-unit day"),
    ],
)
def test_a_unit_mismatch_is_named(scales, mu, cause):
    report = audit(ROWS * scales, mu=mu)
    assert not report.passed
    assert "unit mismatch" in said(report)
    assert cause in said(report)


def test_the_advice_on_the_time_unit_works():
    assert audit(ROWS * [1 / 60, *[1] * 6], mu=MU, time_unit="min").passed


@pytest.mark.parametrize("power", [0, 1, 2])
def test_growth(power):
    rows = ellipse(DAY)
    rows[1:, 1:4] += np.outer((DAY[1:] / DAY[-1]) ** power, NORMAL)
    assert audit(rows, mu=MU).segments[0].growth_exponent == pytest.approx(power, abs=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_precession(sign):
    rows = ellipse(sign * np.arange(500) * 60.0, turning=1e-6)
    measured = audit(rows, mu=MU).segments[0].precession.measured
    assert measured == pytest.approx(2e-6 * np.pi, rel=1e-3)
    assert audit(ellipse(DAY, e=0), mu=MU).segments[0].precession is None


def test_drift_of_the_invariants():
    rows = ellipse(TIMES, e=0)
    rows[5, 4:] *= 1 + 1e-6  # On a circle: dE/E = 2 dv/v, dh/h = dv/v and de = 2 dv/v.
    drift = audit(rows, mu=MU).segments[0].drift
    assert [each.relative for each in drift.values()] == pytest.approx([2e-6, 1e-6, 2e-6], 1e-5)


def hyperbola(mu, e):
    H = np.linspace(-2, 3, 20)
    side, b = np.sign(mu), np.sqrt(e * e - 1)
    rate = 1 / (e * np.cosh(H) - side)
    columns = e * np.sinh(H) - side * H, e - side * np.cosh(H), b * np.sinh(H)
    return np.column_stack([*columns, -side * np.sinh(H) * rate, b * np.cosh(H) * rate])


@pytest.mark.parametrize("mu", [1, -1])
def test_open_orbits(mu):
    report = audited(table(hyperbola(mu, 1.5), None, form="{:.7f}"), mu=None)
    assert report.passed
    assert report.mu == pytest.approx(mu, rel=1e-6)
    assert ("no attraction" in said(report)) == (mu < 0)
    assert not audit(hyperbola(mu, 1.5), mu=mu * 1.00001).passed


def test_a_radial_fall_and_rows_beyond_its_end():
    eta = np.linspace(0, 3, 12)
    columns = eta + np.sin(eta), 1 + np.cos(eta), 0 * eta, -np.tan(eta / 2), 0 * eta
    rows = np.column_stack(columns)
    assert audited(table(rows, None, form="{:.6f}"), mu=1).passed
    report = audit(np.vstack([rows, [4, 1, 0, 1, 0]]), mu=1)
    assert report.segments[0].failed_rows == 1
    assert "hits the centre at t = 3.14159265" in said(report)


def oscillator(t, b=0.5):
    return np.column_stack([t, np.cos(t), b * np.sin(t), -np.sin(t), b * np.cos(t)])


@pytest.mark.parametrize("b", [0.5, 1, 0])
def test_a_named_potential(b):
    text = table(oscillator(np.arange(10) * 0.7 + 0.3, b), None, form="{:.6f}")
    assert audited(text, mu=None, potential="harmonic:k=1").passed
    assert not audited(text, mu=None, potential=oo.potentials.Harmonic("1.0001")).passed


def test_precession_in_a_potential():
    # With h^2 = 1.1^2 (1 - e^2), this gamma leaves the radius to move as on the ellipse.
    rows = ellipse(np.arange(36) * 0.4, a=1, e=0.2, mu=1, turning=0.1)
    potential = oo.potentials.InverseSquarePlusCube(1, "0.2016")
    report = audit(rows, potential=potential)
    assert report.passed
    precession = report.segments[0].precession
    assert (precession.measured, precession.exact) == pytest.approx([0.2 * np.pi] * 2, rel=1e-9)


@pytest.mark.parametrize(
    ("v0", "mu", "dt"),
    [
        ((0.2, 0.9, 0.3), 1.0, 500.0),
        ((0.2, 0.9, 0.3), 1.0, -1e-3),
        ((0.0, 1.0, 1.0), 1.0, 30.0),
        ((0.0, 1.0, 1.0 + 1e-9), 1.0, 30.0),
        ((-3.0, 0.5, 0.0), 1.0, 10.0),
        ((-300.0, 0.1, 0.0), 1.0, 0.01),
        ((0.5, 0.0, 0.0), 1.0, 1.0),
        ((-0.5, 0.4, 0.0), -1.0, 4.0),
        ((-0.5, 0.4, 0.0), 1e-12, 4.0),
    ],
)
def test_float64_sensitivities_match_the_oracle(v0, mu, dt):
    def state(mu):
        r, v = oo.propagate((1, 0, 0), v0, dt, mu, digits=40)
        return np.array([Decimal(str(x)) for x in (*r, *v)])

    nudge = Decimal("1e-18")
    by_mu = (state(str(Decimal(mu) + nudge)) - state(str(Decimal(mu) - nudge))) / (2 * nudge)
    exact = np.column_stack([oo.state_transition((1, 0, 0), v0, dt, mu), by_mu]).astype(float)
    states = state(mu).astype(float)[:, None]
    found = sensitivity.variations(np.array([1, 0, 0, *v0]), mu, np.array([dt]), states, np.eye(7))
    assert np.all(np.abs(found[..., 0].T - exact) <= 1e-6 * np.abs(exact).max(axis=0))
