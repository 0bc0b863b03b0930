"""A digit, a sign or a class is decided, or it is not called proved."""

import copy
import math
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

import orbit_oracle as oo
from orbit_oracle.numerics.exact import Rational, pi_times
from orbit_oracle.numerics.precision import decide, evaluate
from support.reference import assert_close, exact, mp, real, values

pytest.importorskip("flint")


def screened(k, rho):
    return f"kepler:mu=1+yukawa:k={k},rho={rho}"


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("k", [1, -3])
def test_a_tiny_term_is_all_that_is_left_when_the_others_cancel(k, engine):
    got = oo.effective_potential(screened(k, "1e-4"), 2, 2, engine=engine)
    assert_close(got, -k * mp.exp(-20000) / 2)
    assert got.proved == (engine is None)
    # With a screened force added to 1 / r³, beta² is k r (1 + r - r²) exp(-r).
    got = oo.beta_squared(f"power_law:k=1,n=-3+yukawa:k={k},rho=1", 9000, engine=engine)
    assert_close(got, k * 9000 * (9001 - 9000**2) * mp.exp(-9000))


def test_what_is_left_may_be_beyond_the_exponent_limit():
    with pytest.raises(oo.PrecisionError, match="exponent"):
        oo.effective_potential(screened(1, "1e-9"), 2, 2)


@pytest.mark.parametrize("rho", ["1e-3", "1e-30"])
@pytest.mark.parametrize(("k", "potential", "h"), [(1, "-0.13", "3"), (-1, "-0.12", "2")])
def test_a_tiny_term_breaks_a_tie(k, potential, h, rho):
    # Without it V = -0.125 at r = 8, and the circular h = 2.5 at r = 6.25.
    got = oo.potential_energy(screened(k, rho), 8, digits=2)
    assert (str(got), got.proved) == (potential, True)
    got = oo.circular_angular_momentum(screened(k, rho), "6.25", digits=1)
    assert (str(got), got.proved) == (h, True)


@pytest.mark.parametrize(("k", "nearest"), [(1, 1 + 2.0**-52), (-1, 1.0)])
def test_a_tiny_term_breaks_a_tie_between_floats(k, nearest):
    V = f"kepler:mu={2**53 + 1}/{2**53}+yukawa:k={k},rho=1e-5"
    assert float(oo.potential_energy(V, 1)) == -nearest


@pytest.mark.parametrize("side", [0, 1])
def test_a_tiny_term_breaks_a_tie_of_a_large_number_and_of_the_mpf(side):
    def beside(x):
        return evaluate(lambda m: x + (2 * side - 1) * m.exp(-20000), (), 2, None)

    assert str(beside(125_000)) == ("1.2e+5", "1.3e+5")[side]
    assert exact(beside(2**77 + 1)) == 2**77 + 2 * side  # The mpf has 77 bits.


@pytest.mark.parametrize(("k", "kind"), [(-1, "forbidden"), (1, "bound")])
def test_a_tiny_term_decides_a_class(k, kind):
    assert oo.classify_orbit(screened(k, "1e-4"), "-1/2", 1, 1) == kind
    assert oo.circular_orbit_is_stable(f"inverse_cube:k=1+yukawa:k={k},rho=1", 9000) == (k < 0)


@pytest.mark.parametrize(
    ("V", "energy"),
    [
        ("-1/r + 1e-60/(r-3)^2", "0.1"),  # bound by a wall, where samples say unbound
        ("-1/r + 1/(1 + ((r-3)*1e25)^2)", "0.1"),
        ("-1/r + 1 - erf(100*r)", "-1/2"),  # forbidden, where samples say circular
    ],
)
def test_samples_do_not_guess_the_class_of_text(V, energy):
    with pytest.raises(oo.PrecisionError):
        oo.classify_orbit(f"custom:V={V}", energy, 1, 1)


def test_samples_do_not_guess_that_text_is_unstable():
    with pytest.raises(oo.PrecisionError):  # The faint attraction makes it stable.
        oo.circular_orbit_is_stable("custom:V=-1/r^2 + sin(2*r) - 2*sin(r)*cos(r) - exp(-1e5)/r", 3)


def test_samples_stand_in_for_the_far_end_of_text():
    assert oo.classify_orbit("custom:V=1/r - 1/cosh(r)^2", "2", 0, "6/5") == "unbound"


@pytest.mark.parametrize("n", [10**60, 3**200, 7**90])
def test_a_value_is_compared_with_an_integer_longer_than_itself(n):
    x = oo.conic_directrix(n, 1)
    assert (x == n, x < n, x > n) == (True, False, False)
    assert n - 1 < x < n + 1


def unprovable_zero(m):
    return m.sin(2) - 2 * m.sin(1) * m.cos(1)


def test_what_stays_undecided_is_not_called_proved():
    tie, other = evaluate(lambda m: (Rational(1, 8) + unprovable_zero(m), m.pi), (), 2, None)
    assert (str(tie), tie.proved, other.proved) == ("0.12", False, True)
    assert tie.lower < 0.125 < tie.upper
    with pytest.raises(oo.PrecisionError, match="undecided"):
        decide(lambda m: m.sign(unprovable_zero(m)), (), None)
    with pytest.raises(oo.PrecisionError, match="digits=30"):
        format(evaluate(lambda m: Rational(1, 8) + unprovable_zero(m), (), 30, None), ".2f")


@pytest.mark.parametrize("clone", [lambda x: x, copy.copy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize("e", ["1e-50", "1e-5000"])
def test_a_value_knows_its_side_of_a_short_number(e, clone):
    # E = M + e sin E lies just beyond M, and M = E - e sin E just short of E.
    assert f"{clone(oo.eccentric_anomaly('0.125', e)):.2f}" == "0.13"
    assert f"{clone(oo.mean_from_eccentric('0.135', e)):.1e}" == "1.3e-1"
    assert round(clone(oo.eccentric_anomaly("2.5", e))) == 3
    assert float(round(clone(oo.eccentric_anomaly("-0.125", e)), 2)) == -0.13
    above, below = clone(oo.eccentric_anomaly(2, e)), clone(oo.mean_from_eccentric(2, e))
    assert (math.ceil(above), math.floor(below), int(below), math.trunc(above)) == (3, 1, 1, 2)
    for two in 2, 2.0, Fraction(2):
        assert below < two < above
        assert [below != two, above == two, above <= two, below >= two] == [True] + [False] * 3


def test_an_exact_answer_equals_its_number():
    tenth = oo.parabolic_anomaly(Fraction(1, 10) + Fraction(1, 3000))
    assert tenth == Fraction(1, 10)
    assert tenth < 0.1
    assert int(oo.centrifugal_force(10**30, 1)) == 10**60


def test_a_rounding_needs_only_the_digits_that_it_returns():
    long_period = oo.period("1e40", 1)
    assert float(round(long_period, 2)) == float(2 * mp.pi * 10**60)
    with pytest.raises(oo.PrecisionError, match=r"int\(\) needs more"):
        int(long_period)


@pytest.mark.parametrize(
    ("angles", "zero"),
    [
        ((0, "20deg", "70deg", 0), 0),
        ((0, "45deg", "60deg", "75deg"), 1),
        (("180deg", "0.5", "90deg", "0.5"), 0),
        ((0, "0.5", "0.25", "-0.75"), 1),
        (("90deg", "90deg", 1, 2), 0),
    ],
)
def test_right_angles_give_proved_zeros(angles, zero):
    state = oo.state((2, "0.3", *angles), 1)
    assert (state.r[zero].lower, state.r[zero].upper) == (0, 0)
    assert all(x.proved for x in values(state))


def test_values_pickled_by_the_first_release_load_whole():
    stored = Path(__file__).with_name("values_version_1.pickle").read_bytes()
    root, one, estimate, short, zero = loaded = pickle.loads(stored)
    for copies in loaded, pickle.loads(pickle.dumps(loaded)):
        assert [(str(x), x.digits, x.proved) for x in copies] == [
            ("1.498701133517848314057985497256239901591", 40, True),
            ("1.00", 3, True),
            ("6.28318530718", 12, False),
            ("0.350", 3, True),
            ("0", 30, True),
        ]
    ends = real([root.lower, root.upper])
    assert ends[0] - mp.sin(ends[0]) / 2 < 1 < ends[1] - mp.sin(ends[1]) / 2
    assert (f"{root:.3f}", float(estimate), one, zero) == ("1.499", math.tau, 1, 0)
    assert exact(short.lower) < Fraction("0.35") < exact(short.upper)
    assert (f"{short:.2f}", round(short)) == ("0.35", 0)


def test_an_ordinary_angle_takes_one_run_and_stays_exact_if_it_is_rational():
    runs = []

    def formula(m):
        runs.append(m.radians(Rational(1, 3)))
        return m.radians(pi_times(1))

    assert_close(evaluate(formula, (), 30, None), mp.pi)
    assert runs == [Rational(1, 3)]
