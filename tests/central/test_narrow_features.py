"""Bumps, steps and waves in a user's function give the right digits, or none."""

import math
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_oracle import potentials as P
from orbit_oracle.numerics.exact import Rational
from orbit_oracle.numerics.landmarks import landmarks, octave_of
from orbit_oracle.numerics.user_functions import UserFunction
from support.reference import assert_close, mp, real

CENTRE = real("1.37")


def scan(V, octave=0):
    found = landmarks(UserFunction.read("V", V, "r"), octave, 2 * abs(octave))
    return [(float(r), rough) for r, rough in found]


@pytest.mark.parametrize(
    ("text", "bump", "width"),
    [
        ("exp(-{}^2)", lambda x: mp.exp(-x * x), "0.1"),
        ("exp(-{}^2)", lambda x: mp.exp(-x * x), "0.002"),
        ("exp(-{}^2)", lambda x: mp.exp(-x * x), "1e-9"),
        ("1 / (1 + {}^2)", lambda x: 1 / (1 + x * x), "1e-7"),
        ("1 / cosh({})^2", lambda x: mp.sech(x) ** 2, "0.001"),
    ],
)
def test_a_narrow_barrier_is_found_from_either_side(text, bump, width):
    V = P.Custom("-1 / r + " + text.format(f"((r - 1.37) / {width})"))
    inside, outside = (oo.turning_points(V, "-3/8", 1, r, digits=40) for r in (1, "1.8"))
    left, right = real([inside.r_max, outside.r_min])
    assert CENTRE - 4 * real(width) < left < CENTRE < right < CENTRE + 4 * real(width)
    for r in left, right:
        assert_close(bump((r - CENTRE) / real(width)) - 1 / r + 1 / (2 * r * r), "-3/8")


def test_a_barrier_far_away_ends_an_escape_and_turns_back_a_visitor():
    V = P.Custom("1 + 9 * exp(-(r - 1e5)^2)")
    assert_close(oo.turning_points(V, 2, 0, 1).r_max, 10**5 - mp.sqrt(mp.log(9)))
    assert_close(oo.scattering_angle(V, 2, 0), mp.pi)


def test_a_narrow_bump_has_its_own_circular_orbits():
    plain, top, foot = oo.circular_radii("custom:V=-1/r+exp(-((r-1.37)/1e-4)^2)", 1, digits=5)
    assert (str(plain), str(top), str(foot)) == ("1.0000", "1.3700", "1.3704")


def test_the_thin_barrier_at_the_rim_of_a_steep_well():
    r = real(oo.turning_points("custom:V=-1/(1+exp(1000*(r-2)))", "0.1235", 1, 1).r_max)
    assert 2 < r < 2.009
    assert_close(1 / (2 * r * r) - 1 / (1 + mp.exp(1000 * (r - 2))), "0.1235")


def test_a_narrow_bump_that_the_orbit_crosses_delays_it():
    def slowness(x, height):
        r = CENTRE + x / 10**5
        return 1 / mp.sqrt(2 / r - 1 / r**2 - mp.mpf(3) / 4 - 2 * height * mp.exp(-x * x))

    points = [mp.mpf(k) / 8 for k in range(-64, 65)]  # The trapezoidal rule suits such a bump.
    delay = sum(slowness(x, real("0.01")) - slowness(x, 0) for x in points) / 8 / 10**5
    period = oo.radial_period("custom:V=-1/r+exp(-((r-1.37)/1e-5)^2)/100", "2/3", 2, digits=20)
    assert_close(period, real(oo.period("4/3", 1)) + 2 * delay, 20)


@pytest.mark.parametrize(
    "V",
    [lambda r: -1 / r + mpmath.exp(-(((r - 1.37) / 1e-30) ** 2)), "-1/r + abs(r - 1.37) / 99"],
)
def test_what_is_too_narrow_is_refused_only_if_it_is_reached(V):
    with pytest.raises(oo.PrecisionError, match=r"near r = 1\.37 is not smooth"):
        oo.turning_points(P.Custom(V), "-3/8", 1, 1)
    assert oo.turning_points(P.Custom(V), "-0.48", 1, 1).r_max < 1.3


def test_the_first_crest_that_is_high_enough_turns_the_orbit():
    r = real(oo.turning_points("custom:V=r*sin(r)/100", 1, 0, 1).r_max)
    assert 32 * mp.pi < r < 32.5 * mp.pi  # The crest before it is at r = 95.8.
    assert_close(r * mp.sin(r), 100)


def test_a_potential_need_only_exist_where_the_orbit_goes():
    r_max = oo.turning_points("custom:V=-log(1-r^2)", 10, 0, "1/2").r_max
    assert_close(r_max, mp.sqrt(1 - mp.exp(-10)))


@pytest.mark.parametrize(
    ("V", "octave"),
    [
        ("-1 / r", 0),
        ("0 * r", 0),
        ("r - 1.5", 0),
        ("-log(1 + r) / r", -80),
        ("-exp(-r) / r", 12),
        ("exp(-r^2)", 12),
        ("cos(r)", 30),
        ("sqrt(-r)", 0),
        (lambda r: math.exp(r), 0),
        (lambda r: r * r if r > 0 else 0, 0),
    ],
)
def test_what_any_samples_show_needs_no_landmarks(V, octave):
    assert scan(V, octave) == []


def test_landmarks_close_in_on_a_kink_by_halves():
    found = scan("abs(r - 1.37)")
    assert [rough for _, rough in found] == [False] * 48 + [True]
    assert all(abs(r - 1.37) < 2.0**-k for k, (r, _) in enumerate(found, 1))


def test_a_crowd_of_rough_cells_is_given_up():
    found = scan(lambda r: mpmath.cos(10**9 * r) if abs(r - 1.5) < 0.4 else 1)
    assert 128 < sum(rough for _, rough in found) <= 256


@given(st.integers(-999, 999))
def test_octaves_tile_the_radii(octave):
    edge = Fraction(1_000_003, 2**20) * Fraction(2) ** octave
    for r, expected in (edge, octave), (edge * 3 / 2, octave), (edge * 999 / 1000, octave - 1):
        assert octave_of(Rational(r.numerator, r.denominator) ** 2) == expected
