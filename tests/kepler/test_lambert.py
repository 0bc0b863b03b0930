"""Lambert's problem. Each answer is flown with ``propagate``, and its revolutions are counted."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_properties.cli import main
from support.reference import (
    assert_close,
    between,
    cross,
    dot,
    exact,
    mp,
    norm,
    real,
    sizes,
    values,
)

X, Y = (1, 0, 0), (0, 1, 0)
TINY = Fraction(1, 10**15)
positions = st.tuples(*[between(-2, 2)] * 3)
flags = st.booleans()


def solve_and_fly(r1, r2, tof, mu, revolutions, prograde, long_period):
    """The semi-major axis of an answer that is shown to be the transfer asked for."""
    v1, v2 = oo.lambert(r1, r2, tof, mu, revolutions, prograde, long_period, digits=110)
    assert all(x.proved for x in v1 + v2)
    r, v = oo.propagate(r1, v1, tof, mu, digits=50)
    assert_close(r, r2, 45, norm(r2))
    assert_close(v, v2, 45, norm(v2))
    h, normal = cross(r1, v1), cross(r1, r2)
    is_polar = any(normal) and not normal[2]
    assert (dot(h, normal) > 0 if is_polar else h[2] > 0) == prograde
    a = 1 / (2 / norm(r1) - dot(v1, v1) / real(mu))
    periods = real(tof) / (2 * mp.pi * mp.sqrt(a**3 / real(mu))) if a > 0 else 0
    assert int(periods) == revolutions
    return a


def assert_both_branches(r1, r2, tof, mu, revolutions, prograde):
    long, short = (solve_and_fly(r1, r2, tof, mu, revolutions, prograde, x) for x in (True, False))
    assert long > short


@pytest.mark.checks("lambert")
@given(positions, positions, sizes(-2, 1), sizes(-1, 0), flags, flags)
def test_a_transfer_with_no_revolution(r1, r2, tof, mu, prograde, long_period):
    assume(any(cross(r1, r2)))
    solve_and_fly(r1, r2, tof, mu, 0, prograde, long_period)


@settings(max_examples=25)
@given(positions, positions, sizes(-30, 3), st.sampled_from([1, 2, 5, 100, 10**6]), flags)
def test_a_solution_exists_from_the_least_time_on(r1, r2, margin, revolutions, prograde):
    assume(any(cross(r1, r2)))
    least = exact(oo.lambert_least_time(r1, r2, 3, revolutions, prograde, digits=60))
    assert_both_branches(r1, r2, least * (1 + margin), 3, revolutions, prograde)
    with pytest.raises(oo.NoSolution) as refusal:
        oo.lambert(r1, r2, least / (1 + margin), 3, revolutions, prograde)
    assert_close(refusal.value.least_time, least)


@pytest.mark.parametrize("prograde", [True, False])
@pytest.mark.parametrize(
    "r2",
    [(1, TINY, 0), (2, TINY, 0), (-1, TINY, 0), (-3, TINY, TINY), (0, 0, 1), (0, 10**8, 1)],
    ids=str,
)
def test_the_edges_of_the_geometry_at_every_time(r2, prograde):
    natural = exact(max(1, norm(r2)) * mp.sqrt(max(1, norm(r2))))
    for exponent in (-8, -3, 0, 1, 8):
        solve_and_fly(X, r2, natural * Fraction(10) ** exponent, 1, 0, prograde, True)
    least = exact(oo.lambert_least_time(X, r2, 1, 2, prograde, digits=60))
    for factor in (1 + TINY**2, Fraction(3, 2), 10**8):
        assert_both_branches(X, r2, least * factor, 1, 2, prograde)


@pytest.mark.parametrize("prograde", [True, False])
@pytest.mark.parametrize("offset", ["1e-2", "-1e-5", "1e-9", "-1e-20", "1e-60"])
def test_either_side_of_eulers_parabolic_time(offset, prograde):
    r2 = (-1, 2, 1)
    total, chord = 1 + norm(r2), norm((-2, 2, 1))
    time = ((total + chord) ** 1.5 - (1 if prograde else -1) * (total - chord) ** 1.5) / 6
    a = solve_and_fly(X, r2, exact(time * (1 + real(offset))), 1, 0, prograde, True)
    assert 0.01 < a * real(offset) < 10


def test_a_rational_parabola_is_exact():
    v1, v2 = oo.lambert((1, 0), (0, 2), "4/3", 2)
    assert [(x.lower, x.upper, x.proved) for x in v1 + v2] == [(n, n, True) for n in (0, 2, -1, 1)]


@pytest.mark.parametrize("prograde", [True, False])
def test_opposite_points_in_two_dimensions_have_a_plane(prograde):
    solve_and_fly((3, 4), (-6, -8), 7, 2, 0, prograde, True)
    assert_both_branches((1, 0), (-2, 0), 40, 1, 1, prograde)


@pytest.mark.checks("lambert_least_time")
@settings(max_examples=8)
@given(positions, positions, st.sampled_from([1, 3, 100]), flags)
def test_the_least_time_in_universal_variables(r1, r2, revolutions, prograde):
    assume(cross(r1, r2)[2])
    A = mp.sqrt(norm(r1) * norm(r2) + dot(r1, r2)) * (-1) ** ((cross(r1, r2)[2] > 0) != prograde)

    def time(angle):
        C, S = (1 - mp.cos(angle)) / angle**2, (angle - mp.sin(angle)) / angle**3
        y = norm(r1) + norm(r2) + A * (angle**2 * S - 1) / mp.sqrt(C)
        return ((y / C) ** 1.5 * S + A * mp.sqrt(y)) / mp.sqrt(2)

    low, high = 2 * mp.pi * revolutions, 2 * mp.pi * (revolutions + 1)
    for _ in range(75):
        left, right = (low + (high - low) * k / 100 for k in (49, 51))
        low, high = (low, right) if time(left) < time(right) else (left, high)
    assert_close(oo.lambert_least_time(r1, r2, 2, revolutions, prograde), time(low))


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("tof=2", "0.211813960021530845219598123933, 0.899685526134243927118361728909"),
        (
            "tof=10 revolutions=1",
            "-0.155431867477629729775261143783, 1.08073127078850119068176993594",
        ),
        (
            "tof=10 revolutions=1 long_period=false",
            "0.658920467578106171926421244551, 0.723413949410600412276455139951",
        ),
    ],
)
def test_eval_prints_what_bisection_at_100_digits_gives(arguments, printed, capsys):
    assert main(f"eval lambert r1=1,0,0 r2=0,1,0 mu=1 {arguments}".split()) == 0
    assert capsys.readouterr().out.startswith(f"v1 = {printed}, 0\nv2 = ")


@pytest.mark.parametrize(
    ("r2", "tof", "revolutions", "v1"),
    [
        ((0, -1, 0), 5, 0, (0.024577908431701991, 1.0123644605631064, 0)),
        ((1, -0.1, 0), 4.199, 1, (-0.37297656657267244, 0.13372320298619158, 0)),
        ((2, 1e-8, 0), 1, 0, (1.2909469480209, 1.0536842108255406e-8, 0)),
        ((0, 0, 1), 2, 0, (0.21181396002153085, 0, 0.89968552613424393)),
        ((-2, 1e-7, 0), 5, 0, (-0.097889038600826481, 1.1547005400107359, 0)),
    ],
)
def test_transfers_that_real_solvers_get_wrong(r2, tof, revolutions, v1):
    assert_close(oo.lambert(X, r2, tof, 1, revolutions).v1, v1, 13)


def test_no_solution_gives_the_least_time_and_pickles():
    with pytest.raises(oo.DomainError, match=r"revolution is 7\.123494946649135455500595$") as info:
        oo.lambert(X, Y, 7, 1, 1, digits=25)
    copy = pickle.loads(pickle.dumps(info.value))
    assert (type(copy), str(copy)) == (oo.NoSolution, str(info.value))
    assert str(copy.least_time) == "7.123494946649135455500595"
    assert oo.lambert_least_time(X, Y, 1, 0) == 0


def test_thousands_of_digits():
    v1 = oo.lambert(X, Y, 10, 1, 1, digits=2000).v1
    r = oo.propagate(X, v1, 10, 1, digits=1990).r
    assert abs(r[0]) < mp.mpf("1e-1990")


def test_numpy_arguments():
    given = oo.lambert(
        np.array(X), np.array(Y), np.float32(10), 1, np.int64(1), np.True_, np.False_
    )
    assert values(given) == values(oo.lambert(X, Y, 10, 1, 1, True, False))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((X, (-2, 0, 0), 1, 1), "plane of the transfer is undefined"),
        ((X, X, 7, 1, 1), "plane of the transfer is undefined"),
        (((1, 1), (2, 2), 1, 1), "the orbit is radial"),
        ((X, (0, 1), 1, 1), "same number of components"),
        ((X, Y, 0, 1), "tof = 0"),
        ((X, Y, 1, -1), "mu = -1"),
        ((X, Y, 1, 1, -1), "revolutions = -1"),
        ((X, Y, 1, 1, 0.5), "revolutions = 0.5"),
        ((X, Y, 1, 1, 0, -1), "prograde = -1, but it must be True or False"),
        ((X, Y, 1, 1, 0, True, None), "long_period = None"),
    ],
)
def test_arguments_outside_the_domain(arguments, message):
    with pytest.raises(oo.DomainError, match=message) as info:
        oo.lambert(*arguments)
    assert not isinstance(info.value, oo.NoSolution)
