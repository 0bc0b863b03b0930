from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbit_oracle as oo
from support.reference import assert_close, exact, mp


def read(x, digits=1200):
    """What the oracle takes x to be: a free body starting at x stays there."""
    return oo.propagate((1, x), (0, 0), 0, 0, digits=digits).r[1]


@pytest.mark.parametrize(
    ("given", "meaning"),
    [
        (0.1, Fraction(3602879701896397, 2**55)),
        ("0.1", Fraction(1, 10)),
        (Decimal("-0.1"), Fraction(-1, 10)),
        (Decimal("1E+3"), 1000),
        (Fraction(1, 8), Fraction(1, 8)),
        ("-1/8", Fraction(-1, 8)),
        ("1/-0.8", Fraction(-5, 4)),
        (" +.5E1 ", 5),
        ("5.", 5),
        ("\N{MINUS SIGN}2", -2),
        ("-0x1.8p-3", Fraction(-3, 16)),
        ("0xAp1", 20),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.float16(0.1), Fraction(819, 2**13)),
        (np.float64(0.25), Fraction(1, 4)),
        (np.array(0.25), Fraction(1, 4)),
        (np.int8(-100), -100),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.longdouble(1) + np.finfo(np.longdouble).eps, 1 + Fraction(1, 2 ** np.finfo("g").nmant)),
        (mpmath.mpf(-0.75), Fraction(-3, 4)),
        (mp.mpf(2) ** 300 + 1, 2**300 + 1),
        (5e-324, Fraction(1, 2**1074)),
        (-0.0, 0),
        ("0e999999999999", 0),
        ("1e10000", Fraction(10) ** 10000),
        ("9.9e10000", 99 * Fraction(10) ** 9999),
        ("-1e-10000", -(Fraction(10) ** -10000)),
    ],
    ids=lambda x: type(x).__name__,
)
def test_inputs_mean_exactly_what_they_are(given, meaning):
    assert Fraction(Decimal(str(read(given)))) == meaning


def test_text_longer_than_pythons_integer_limit():
    text = "1." + "3" * 6000
    assert str(read(text, digits=6001)) == text


@pytest.mark.parametrize(
    ("spelling", "half_turns"),
    [
        ("pi", 1),
        ("-pi", -1),
        ("pi/2", 0.5),
        ("3pi/4", 0.75),
        ("-1.5 * PI", -1.5),
        ("45deg", 0.25),
        ("-90 deg", -0.5),
        ("45°", 0.25),
        ("2\N{GREEK SMALL LETTER PI}", 2),
        ("0deg", 0),
        (mpmath.pi, 1),
    ],
)
def test_angles_in_degrees_and_multiples_of_pi(spelling, half_turns):
    assert_close(oo.eccentric_anomaly(spelling, 0, digits=100), half_turns * mp.pi, 99)


@pytest.mark.parametrize("sixths", range(-13, 14))
def test_rational_sines_and_cosines_are_exact(sixths):
    _, _, x, y = oo.ellipse_point(f"{30 * sixths}deg", 2, 0, 1)
    for value, expected in (
        (x, 2 * mp.cospi(mp.mpf(sixths) / 6)),
        (y, 2 * mp.sinpi(mp.mpf(sixths) / 6)),
    ):
        assert_close(value, expected, scale=1)
        assert (value.lower == value.upper) == (abs(expected - mp.nint(expected)) < 1e-100)


@pytest.mark.parametrize(
    "bad",
    [
        *(float("nan"), float("inf"), np.float32("inf"), mpmath.inf, mpmath.nan, Decimal("NaN")),
        *("", ".", "nan", "inf", "1e", "1,5", "1/0", "1/2/3", "0x", "one", "30deg", b"1"),
        *(None, True, np.True_, 1j, mpmath.mpc(1, 1), [1], np.ones(1), mpmath.e, np.ma.masked),
        *("1e10001", "9e-10001", "1e" + "9" * 5000, Decimal("1e999999999"), "1" * 300_000),
        *(Fraction(10) ** 10001, mpmath.mpf("1e-99999999"), np.timedelta64(1, "D")),
        1 + Fraction(1, 2**1_100_000),
    ],
    ids=lambda x: type(x).__name__,
)
def test_bad_numbers_are_refused_by_name(bad):
    with pytest.raises(oo.DomainError, match=r"^mu ") as refusal:
        oo.energy((1, 0), (0, 1), bad)
    assert len(str(refusal.value)) < 200


@pytest.mark.parametrize(
    "bad", ["pi/0", "pipi", "2pi3", "deg", "pi/", "1e99999deg", "pi+1", "pi/2/3"]
)
def test_bad_angles_are_refused(bad):
    with pytest.raises(oo.DomainError, match=r"^M = .*30deg"):
        oo.eccentric_anomaly(bad, 0)


@pytest.mark.parametrize(
    "bad", [1, "10", (1,), (1, 2, 3, 4), {1, 2}, np.ones((2, 2)), (0, 0), None]
)
def test_bad_vectors_are_refused(bad):
    with pytest.raises(oo.DomainError, match=r"^r0"):
        oo.propagate(bad, (0, 1), 1, 1)


def test_vectors_must_match_in_length():
    with pytest.raises(oo.DomainError, match="r0 has 3, v0 has 2"):
        oo.propagate((1, 0, 0), v0=(0, 1), dt=1, mu=1)


def test_an_error_names_the_argument_its_value_and_the_range():
    with pytest.raises(ValueError, match=r"^e = 1\.5, but it must be in \[0, 1\]$"):
        oo.eccentric_anomaly(e=1.5, M=1)


@pytest.mark.parametrize("digits", [0, -1, 100_001, 2.5, "30", None, True])
def test_bad_digits_are_refused(digits):
    with pytest.raises(oo.DomainError, match=r"^digits = .*100,000"):
        oo.period(1, 1, digits=digits)


@pytest.mark.parametrize("engine", ["float", 1, ["arb"]])
def test_unknown_engines_are_refused(engine):
    with pytest.raises(oo.DomainError, match=r"^engine = "):
        oo.period(1, 1, engine=engine)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_and_its_hexadecimal_text_are_one_number(x):
    assert exact(read(x, 17)) == exact(read(x.hex(), 17)) == Fraction(x)


def test_an_error_shows_an_mpf_at_its_own_precision():
    with pytest.raises(oo.DomainError, match=r"^e = 1\.00000000000000000001,"):
        oo.eccentric_anomaly(1, mp.mpf("1.00000000000000000001"))
