"""Headings, orders of columns, counted steps and several bodies: read rightly, or a message."""

import numpy as np
import pytest

from orbit_properties import audit
from orbit_properties.trajectories import TrajectoryError
from orbit_properties.trajectories.model import Source
from orbit_properties.trajectories.tables import preamble
from support.trajectories import (
    DAMAGED,
    MU,
    NAMES,
    ROWS,
    assert_finds_the_damage,
    audited,
    columns,
    planar,
    said,
    table,
)

COUNT = np.arange(24.0)
T = COUNT / 4
R, V = planar(T, a=1, e=0.3, mu=1)
ENERGY = np.full(24, -0.5)


def of_object(name):
    return ",".join(f"{name}.{column}" for column in ("ElapsedSecs", *NAMES[1:]))


@pytest.mark.parametrize(
    "header",
    [
        "t,r0,r1,r2,v0,v1,v2",
        "t,x0,x1,x2,x0dot,x1dot,x2dot",
        "t,y0,y1,y2,y3,y4,y5",
        "t,x1,y1,z1,vx1,vy1,vz1",
        "t,Position[0],Position[1],Position[2],Velocity[0],Velocity[1],Velocity[2]",
        "t,x,y,z,xp,yp,zp",
        "0,1,2,3,4,5,6",
        "V1,V2,V3,V4,V5,V6,V7",
        ",x,y,z,vx,vy,vz",
        "x,y,z,vx,vy,vz",
        *map(of_object, ("Sat_Min", "COROT", "Fixed", "Delta")),
        ",".join(f"Sat_Min_{name}" for name in NAMES),
    ],
)
def test_headers(header):
    assert_finds_the_damage(audited(table(header=header.split(","))))


@pytest.mark.parametrize(
    ("text", "mu"),
    [
        ("GM = 4*pi^2", 4 * np.pi**2),
        ("mu = 4 np.pi**2, dt = 0.1", 4 * np.pi**2),
        ("mu = 3.986 x 10^14 m^3/s^2", 3.986e14),
        ("mu = 398,600.4415", 398600.4415),
        ("mu = 398 600.4415 for the Earth", 398600.4415),
        ("mu = G*M = 1/2", 0.5),
        ("mu = 1 (canonical units)", 1),
        ("mu = 2*G*M", None),
        ("mu = 4 G M", None),
        ("mu = 3 (1 + m)", None),
        ("mu = 9^9^9^9", None),
        ("2*mu = 4", None),
        ("GM (10^6 km^3/s^2) = 0.3986", None),
    ],
)
def test_a_stated_mu_is_evaluated_whole_or_left(text, mu):
    source = Source("table")
    preamble.read([(1, f"# {text}")], ".", source)
    assert source.mu == (mu and pytest.approx(mu, rel=1e-15))


@pytest.mark.parametrize(
    ("arrays", "x", "vy"),
    [
        ((T, R, V, ENERGY, -ENERGY), 2, 5),
        ((T, R[:, 0], V[:, 0], R[:, 1], V[:, 1]), 2, 5),
        ((R, V, T), 1, 4),
        ((COUNT, T, R, V), 3, 6),
        ((T, np.cos(T), -np.sin(T), np.sin(T), np.cos(T)), 2, 5),
    ],
    ids=["invariants", "interleaved", "time last", "a counter", "a circle"],
)
def test_columns_with_no_header_are_found_from_their_numbers(arrays, x, vy):
    report = audited(columns(*arrays), mu=1)
    assert report.max_position_error < 1e-13
    assert (report.columns["x"], report.columns["vy"]) == (f"column {x}", f"column {vy}")
    assert "--columns" in said(report)


def test_a_guess_at_the_columns_is_never_a_verdict_on_faulty_rows():
    rows = np.column_stack([T, R[:, 0], V[:, 0], R[:, 1], V[:, 1]])
    rows[9, 1] += 1e-3
    with pytest.raises(TrajectoryError, match="--columns 1,2,4,3,5"):
        audited(columns(rows), mu=1)


def test_a_header_that_is_wrong_is_not_overruled():
    report = audited(columns(T, R[:, 0], V[:, 0], R[:, 1], V[:, 1], header="t,x,y,vx,vy"), mu=1)
    assert report.failures[0].startswith("Probably misread")
    assert "--columns 1,2,4,3,5, and then the rows pass" in report.failures[0]


@pytest.mark.parametrize(
    "text",
    [
        columns(COUNT, R, V, header="step,x,y,vx,vy"),
        columns(COUNT, R, V, header="t,x,y,vx,vy"),
        columns(R, V, header="x,y,vx,vy"),
        columns(R, V),
    ],
    ids=["step", "t", "no time", "no header"],
)
def test_steps(text):
    assert audited(text, mu=1, step="1/4").max_position_error < 1e-13
    with pytest.raises(TrajectoryError, match="--step"):
        audited(text, mu=1)


def test_a_list_of_columns_may_leave_out_the_count_of_steps():
    assert audited(columns(R, V), mu=1, step=0.25, columns="1,2,3,4").passed
    assert audited(columns(COUNT, R, 0 * T), mu=1, step=0.25, columns="1,2,3,4").positions_only


def test_positions_that_outrun_their_velocities_are_no_verdict_on_the_force():
    report = audit(ROWS * [0.1, *[1] * 6], mu=MU)
    assert report.failures == (
        "Probably misread: the positions move 10 times faster than the velocities say; "
        "if the time column counts steps, give --step 10.",
    )
    assert audit(ROWS * [0.1, *[1] * 6], mu=MU, step=10).passed


@pytest.mark.parametrize(("step", "cause"), [(0, "other than 0"), (0.25, "not a whole count")])
def test_bad_steps(step, cause):
    with pytest.raises(TrajectoryError, match=cause):
        audit(T, R, V, mu=1, step=step)


DRIFT = 1 + np.outer(T, [0.1, 0.02])
FIRST, SECOND = DRIFT - 0.3 * R, DRIFT + 0.7 * R


@pytest.mark.parametrize("header", ["Time,X1,Y1,X2,Y2,Energy", "t,x_A,y_A,x_B,y_B,E"])
def test_two_bodies_give_their_relative_orbit(header):
    report = audited(columns(T, FIRST, SECOND, ENERGY, header=header), mu=1)
    assert report.max_position_error < 1e-13
    assert "(column 4) minus" in report.columns["x"]


def test_a_sound_body_does_not_stand_in_for_a_faulty_pair():
    text = columns(T, 0.7 * R, -0.3 * R * (1 + 1e-5 * T[:, None]), header="t,x1,y1,x2,y2")
    assert not audited(text, mu=None).passed
    text = columns(T, 0.7 * R, -0.3 * R * (1 + 0.05 * T[:, None]), header="t,x1,y1,x2,y2")
    with pytest.raises(TrajectoryError, match="one of them alone passes"):
        audited(text, mu=None)


def test_of_two_satellites_the_first_is_audited_and_the_user_may_choose():
    header = "t,x1,y1,vx1,vy1,x2,y2,vx2,vy2"
    r, v = planar(T, a=1.2, mu=1.01)
    text = columns(T, R, V, r, v, header=header)
    assert "only '1' was audited" in said(report := audited(text, mu=1))
    assert report.passed
    assert audited(text, mu=None, columns="body=2").mu == pytest.approx(1.01)


def test_of_three_bodies_the_user_chooses():
    text = columns(T, 0 * R, R, 3 * R, header="t,sun_x,sun_y,earth_x,earth_y,mars_x,mars_y")
    with pytest.raises(TrajectoryError, match="--columns body=earth,centre=sun"):
        audited(text, mu=1)
    assert audited(text, mu=1, columns="body=earth,centre=sun").passed
    assert audited(columns(T, FIRST, SECOND), mu=1, columns="1,4-2,5-3").passed


def test_a_data_frames_index_is_the_time():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(DAMAGED[:, 1:], DAMAGED[:, 0], NAMES[1:])
    assert_finds_the_damage(audit(frame, mu=MU))
    frame.index = pandas.to_timedelta(frame.index, "s")
    assert_finds_the_damage(audited(frame.to_csv()))
