"""Results equal ``float()`` of the scalar call, bit for bit, and seldom need that call."""

import math
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_oracle import batch
from orbit_oracle.batch import _jobs, _sine
from support.batch_cases import REGIME_NAMES, assert_same_bits, fraction, regimes, scalar_answers

FEW, MANY = regimes(30, seed=2), regimes(3000, seed=3)
LARGEST = np.finfo(float).max
EDGES = [0.0, 5e-324, 2.0**-1022, 1e-300, 2.0**-297, 1e-20, 1, np.pi, 2 * np.pi, 2.0**53, 2.0**54]
EDGES += [2.0**54 + 4, 1e300, LARGEST]


def check(function, *arguments):
    assert_same_bits(getattr(batch, function)(*arguments), scalar_answers(function, *arguments))


def undecided(function, *arguments):
    return len(getattr(_jobs, function)(*arguments).run_passes()[1])


@pytest.mark.parametrize(("function", "regime"), REGIME_NAMES)
def test_each_regime_equals_the_scalar_oracle(function, regime):
    check(function, *FEW[function][regime])


@pytest.mark.parametrize(("function", "regime"), REGIME_NAMES)
def test_each_regime_seldom_falls_back(function, regime):
    assert undecided(function, *MANY[function][regime]) <= 3


@pytest.mark.parametrize("regime", FEW["propagate"])
def test_one_orbit_at_many_times(regime):
    r, v, dt, mu = FEW["propagate"][regime]
    times = dt[0] * np.linspace(0, 1, 1000)
    assert undecided("propagate", r[0], v[0], times, mu[0]) <= 1
    found = np.array(batch.propagate(r[0], v[0], times, mu[0]))[:, ::250]
    expected = scalar_answers("propagate", [r[0]] * 4, [v[0]] * 4, times[::250], [mu[0]] * 4)
    assert_same_bits(found, expected)


@pytest.mark.parametrize("regime", ["elliptic", "inbound from 1e2 to 1e12", "dt 1e9 to 1e31"])
def test_two_components(regime):
    r, v, dt, mu = FEW["propagate"][regime]
    check("propagate", r[:, :2], v[:, :2], dt, mu)


@pytest.mark.parametrize(
    ("function", "eccentricities"),
    [
        ("eccentric_anomaly", [-0.0, 5e-324, 1e-200, 0.5, 0.7, 1 - 2.0**-53, 1]),
        ("hyperbolic_anomaly", [1, 1 + 2.0**-52, 3, 1e200, LARGEST]),
    ],
)
def test_roots_at_the_ends_of_the_range(function, eccentricities):
    check(function, *np.transpose(list(product(EDGES + [-x for x in EDGES], eccentricities))))


@given(st.lists(st.tuples(st.floats(-LARGEST, LARGEST), st.floats(0, 1)), min_size=1))
def test_any_elliptic_root(pairs):
    check("eccentric_anomaly", *np.transpose(pairs))


@given(st.lists(st.tuples(st.floats(-LARGEST, LARGEST), st.floats(1, LARGEST)), min_size=1))
def test_any_hyperbolic_root(pairs):
    check("hyperbolic_anomaly", *np.transpose(pairs))


@pytest.mark.parametrize(
    ("r", "v", "dt", "mu"),
    [
        ([1, -0.0, 0], [-0.0, 1, -0.0], -0.0, 1),
        ([1, -0.0, -0.0], [-0.0, 1, -0.0], 4, 1),
        ([1, 0, 0], [0, 1, 0], np.pi / 2, 1),  # x is nearly zero
        ([1, 0, 0], [0, 2, 0], 4 / 3, 2),
        ([1, 0, 0], [0, 1, 0], 5e-324, 1),
        ([1, 0, 0], [0, 1, 0], 1e300, 1),
        ([1, 0, 0], [0, 0, 0], 1, 1),
        ([1, 0, 0], [0, 0, 0], 1e300, 0),
        ([1, 0, 0], [0, 1, 0], 1, 5e-324),
        ([1, 0, 0], [-1, 1e-200, 0], 1, 1),  # passes the centre, only just
        ([1, 0, 0], [-3, 0, 0], 1, -1),
        ([4, 0, 5e-324], [0, 1, 0], 3, 4),  # lost by a change of units
        ([1e-310, 0, 0], [0, 1, 0], 1e-310, 1e-310),
        ([1e308, 0, 0], [10, 1, 0], 1e308, 1e308),  # overflows
        ([1e308, 0, 0], [1, 1, 0], 1e308, 0),
        ([1, 1, -0.0], [-1, 2, -0.0], 1, -0.0),
        ([1, 0, 0], [-1, 0, 0], 2, 0),  # nothing is at the centre to hit
        ([1, 0, 0], [1 + 2.0**-20, 0, 0], 2.0**-53 - 2.0**-73 + 2.0**-93, 0),  # a tie + 2**-113
        ([1, 0, 0], [1, -1e-200, 0], 1e-200, 0),
    ],
)
def test_motion_at_the_ends_of_the_range(r, v, dt, mu):
    check("propagate", [r], [v], [dt], [mu])


def test_free_motion_rounds_exact_ties_to_even():
    random = np.random.default_rng(5)
    r, v, dt = random.integers(1, 4, (300, 2)), random.integers(-3, 4, (300, 2)), random.random(300)
    exact = r + v * np.array([[Fraction(t)] for t in dt])
    assert undecided("propagate", r, v, dt, 0) == 0
    assert_same_bits(batch.propagate(r, v, dt, 0)[0], exact.astype(float))


def near_ties(function, bits, count=20):
    """Inputs whose root is about 2**-bits of an ulp from the midpoint of two floats, and that root
    rounded.

    The midpoint x is chosen first. With e = start + n ulp(e), M = +-(x - e sin x) moves by a fixed
    step for each n, and Euclid's algorithm finds an n that puts it next to a float.
    """
    random = np.random.default_rng(bits)
    elliptic = function == "eccentric_anomaly"
    for below in random.uniform(2.3, 2.6, count).tolist():
        x = Fraction(below) + Fraction(math.ulp(below)) / 2
        with mpmath.workprec(300):
            point = mpmath.mpf(x.numerator) / x.denominator
            sine = fraction(mpmath.sin(point) if elliptic else mpmath.sinh(point))
        e, e_ulp = (Fraction(1, 2), Fraction(1, 2**53)) if elliptic else (1, Fraction(1, 2**52))
        sign, grid = (1, Fraction(1, 2**51)) if elliptic else (-1, Fraction(1, 2**49))
        step, miss = -sign * e_ulp * sine / grid, sign * (x - e * sine) / grid % 1
        (n0, left0), (n1, left1) = (0, Fraction(1)), (1, step % 1)
        e += e_ulp * 2**51
        miss = (miss + step * 2**51) % 1
        while abs(miss) > Fraction(1, 2**bits):
            times = round(miss / left1)
            e, miss = e - times * n1 * e_ulp, miss - times * left1
            quotient = left0 // left1
            (n0, left0), (n1, left1) = (n1, left1), (n0 - quotient * n1, left0 - quotient * left1)
        M = sign * (x - e * sine) - miss * grid
        assert (float(M), float(e)) == (M, e)
        yield float(M), float(e), math.nextafter(below, 4) if miss < 0 else below


@pytest.mark.parametrize("function", ["eccentric_anomaly", "hyperbolic_anomaly"])
@pytest.mark.parametrize("bits", [8, 16, 20, 24, 28, 40])
def test_roots_next_to_a_rounding_boundary(function, bits):
    M, e, expected = np.transpose(list(near_ties(function, bits)))
    assert_same_bits(getattr(batch, function)(M, e), expected)
    if bits == 8:
        assert undecided(function, M, e) == 0
    if bits == 40:
        assert undecided(function, M, e) >= len(M) // 2


@pytest.mark.parametrize("bits", [20, 35, 45, 50, 55, 60, 90])
def test_positions_next_to_a_rounding_boundary(bits):
    # z is linear in its starting values, which are too small to disturb x and y: z = f z0 + g vz.
    # The first term comes within an ulp of a tie, and the second closes the gap to 2**-bits ulp.
    rows, expected = [], []
    for dt, side in product(np.linspace(0.3, 5, 8).tolist(), (-1, 1)):
        (f, y), _ = oo.propagate([1, 0], [0, 1.25], dt, 1, digits=80)
        z0, g = 2.0**-200, fraction(y) / Fraction(1.25)
        near = float(fraction(f) * Fraction(z0))
        ulp = Fraction(math.ulp(near))
        gap = Fraction(near) + ulp / 2 + side * ulp / 2**bits - fraction(f) * Fraction(z0)
        vz = float(gap / g)
        rows.append(([1, 0, z0], [0, 1.25, vz], dt, 1))
        expected.append(float(fraction(f) * Fraction(z0) + g * Fraction(vz)))
    arguments = list(zip(*rows, strict=True))
    assert_same_bits(batch.propagate(*arguments)[0][:, 2], expected)
    if bits == 20:
        assert undecided("propagate", *arguments) == 0
    if bits >= 55:
        assert undecided("propagate", *arguments) == len(rows)


@pytest.mark.parametrize("error", [1e-13, 1e-6, 0.5, np.nan])
def test_a_wrong_maths_library_changes_no_result(error, monkeypatch, request):
    cases = [
        ("eccentric_anomaly", "e < 0.99"),
        ("hyperbolic_anomaly", "e < 10"),
        ("propagate", "near parabolic"),
        ("propagate", "inbound from 1e2 to 1e12"),
    ]
    for name in ("sin", "tan", "sinh", "tanh", "arcsinh", "arctan2", "cbrt", "sqrt"):
        true = getattr(np, name)
        monkeypatch.setattr(np, name, lambda *x, true=true: true(*x) * (1 + error))
    _sine._table.cache_clear()
    request.addfinalizer(_sine._table.cache_clear)
    for function, regime in cases:
        check(function, *(x[:8] for x in FEW[function][regime]))
