import copy
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import ROUND_DOWN, Context, Decimal, localcontext
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_oracle.numerics.precision import evaluate
from support.reference import assert_close, engines, exact, mp, signed, sizes

ROOT = "1.498701133517848314057985497256239901591"


def rational(x, **options):
    return oo.propagate((1, x), (0, 0), 0, 0, **options).r[1]


def disguised(x, **options):
    """x, by way of cube roots, so that the oracle holds only an enclosure of it."""
    return oo.parabolic_anomaly(x + Fraction(x) ** 3 / 3, **options)


@settings(max_examples=150)
@given(
    signed(sizes(-340, 320)), st.integers(1, 60), st.sampled_from([rational, disguised]), engines
)
@example(Fraction("0.99999996"), 7, rational, None)
@example(Fraction(1000), 5, disguised, None)
def test_text_and_float_are_correctly_rounded(x, digits, route, engine):
    value = route(x, digits=digits, engine=engine)
    assert Decimal(str(value)) == Context(prec=digits).divide(x.numerator, x.denominator)
    assert len(str(value).split("e")[0].replace(".", "").lstrip("-0")) == value.digits == digits
    assert float(value) == float(Context(prec=2000).divide(x.numerator, x.denominator))
    assert exact(value.lower) <= x <= exact(value.upper)
    assert value.lower <= value <= value.upper


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("route", [rational, disguised])
@pytest.mark.parametrize(
    ("x", "text"),
    [
        ("0.15", "0.2"),
        ("0.25", "0.2"),
        ("-0.35", "-0.4"),
        ("9.5", "1e+1"),
        ("0.25" + "0" * 400 + "1", "0.3"),
        ("0.14" + "9" * 400, "0.1"),
    ],
    ids=lambda x: x[:6],
)
def test_decimal_ties_go_to_even_and_near_ties_do_not(x, text, route, engine):
    assert str(route(Fraction(x), digits=1, engine=engine)) == text


@pytest.mark.parametrize("route", [rational, disguised])
@pytest.mark.parametrize(
    ("x", "nearest"),
    [
        (1 + Fraction(1, 2**53), 1.0),
        (1 + Fraction(3, 2**53), 1 + 2.0**-51),
        (1 + Fraction(1, 2**53) + Fraction(1, 2**900), 1 + 2.0**-52),
        (Fraction(1, 2**1075), 0.0),
        (Fraction(1, 2**1075) + Fraction(1, 2**1500), 5e-324),
        (Fraction(3, 2**1075) - Fraction(1, 2**1500), 5e-324),
        (2**1024 - 2**970 - 1, sys.float_info.max),
        (2**1024 - 2**970, math.inf),
    ],
    ids=range(8),
)
def test_floats_round_once_at_ties_subnormals_and_overflow(x, nearest, route):
    assert float(route(x, digits=3)) == nearest
    assert float(route(-x, digits=3)) == -nearest


@pytest.mark.parametrize(
    ("x", "text"),
    [
        ("123", "123"),
        ("1234", "1.23e+3"),
        ("1.5", "1.50"),
        ("1e-5", "0.0000100"),
        ("1e-6", "1.00e-6"),
    ],
)
def test_layout(x, text):
    value = rational(x, digits=3)
    assert (str(value), f"{value}", repr(value)) == (text, text, f"Value('{text}')")


def test_format_specifications():
    E = oo.eccentric_anomaly(1, "0.5", digits=40)
    assert (f"{E:.25f}", f"{E:>42}") == ("1.4987011335178483140579855", " " + ROOT)
    assert f"{rational('-0.1496', digits=2):.1f}" == "-0.1"
    with localcontext(rounding=ROUND_DOWN):
        assert f"{E:+.3f}" == "+1.499"
    with pytest.raises(oo.PrecisionError, match="digits=40"):
        format(E, ".60f")


@pytest.mark.parametrize(
    ("x", "specification", "text"),
    [
        ("7", "06", "007.00"),
        ("0.1", "g", "0.100"),
        ("0.35", ".1f", "0.4"),
        ("0.45", ".1f", "0.4"),
        ("0.5", ".40f", "0.5" + "0" * 39),
        ("3e30", ".1e", "3.0e+30"),
        ("0", ".3e", "0.000e+00"),
    ],
)
def test_formats_pad_and_round_as_for_numbers(x, specification, text):
    assert format(rational(x, digits=3), specification) == text


@pytest.mark.parametrize("engine", [None, "mpmath"])
def test_a_zero_that_cannot_be_proved_comes_back_as_zero_with_true_bounds(engine):
    x = evaluate(lambda m: m.sin(2) - 2 * m.sin(1) * m.cos(1), (), 30, engine)
    assert (x, str(x), float(x), x.proved) == (0, "0", 0.0, False)
    assert -(mp.mpf(2) ** -2000) < x.lower < 0 < x.upper < mp.mpf(2) ** -2000


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("exponent", [20, 300, 2400])
def test_total_cancellation_is_not_taken_for_zero(exponent, engine):
    value = oo.closest_approach(1, f"1e-{exponent}", 1, engine=engine)
    assert str(value) == f"5.{'0' * 29}e-{2 * exponent + 1}"


def test_the_largest_number_of_digits():
    text = str(oo.escape_speed(1, 1, digits=100_000))
    assert Decimal(text) == Context(prec=100_000).sqrt(2)


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("theta", ["1e6", "-1e6", "1e300", "1e3000"])
def test_a_result_beyond_the_exponent_limit_is_refused(theta, engine):
    with pytest.raises(oo.PrecisionError, match="exponent"):
        oo.exponential_spiral_radius(theta, 1, engine=engine)


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_values_and_collisions_are_copied_whole(clone):
    E = oo.eccentric_anomaly(1, "0.5", digits=40)
    with pytest.raises(oo.Collision) as collision:
        oo.propagate((1, 0), (0, 0), 2, 1)
    for before, after in ((E, clone(E)), (collision.value.time, clone(collision.value).time)):
        assert type(after) is oo.Value
        for view in (str, float, exact, lambda x: (x.lower, x.upper, x.proved, x.digits)):
            assert view(before) == view(after)


def test_a_value_is_an_mpf():
    E = oo.eccentric_anomaly(1, "0.5", digits=40)
    assert isinstance(E, mpmath.mpf)
    assert np.array([E], dtype=float)[0] == float(ROOT)
    assert {E: 1}[mpmath.mp.make_mpf(E._mpf_)]
    with mpmath.workdps(45):
        assert_close(E - mpmath.sin(E) / 2, 1, 40)
        assert all(str(x) for x in (-E, +E, abs(E), E * 2, 2 / E, E**2, mpmath.mpf(E), E.sqrt()))


def test_only_arb_proves():
    pytest.importorskip("flint")
    assert oo.period(1, 1).proved
    assert oo.period(1, 1, engine="arb").proved
    assert not oo.period(1, 1, engine="mpmath").proved


@pytest.mark.parametrize("engine", [None, "mpmath"])
def test_global_precision_is_neither_read_nor_changed(engine):
    flint = pytest.importorskip("flint")
    with mpmath.workprec(7), flint.ctx.workprec(9):
        E = oo.eccentric_anomaly(1, "0.5", digits=40, engine=engine)
        with pytest.raises(oo.DomainError):
            oo.hyperbolic_from_true(3, 2, engine=engine)
        assert (str(E), float(E)) == (ROOT, float(ROOT))
        assert 0 < exact(E.upper) - exact(E.lower) < 1e-40
        assert (mpmath.mp.prec, flint.ctx.prec) == (7, 9)


def test_threads_at_different_precisions():
    def work(n):
        return str(oo.true_anomaly(100, "0.5", digits=5 + 7 * n, engine=(None, "mpmath")[n % 2]))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            together = list(pool.map(work, range(60)))
    finally:
        sys.setswitchinterval(interval)
    assert together == list(map(work, range(60)))


def test_everything_works_without_python_flint():
    program = """
import sys; sys.modules["flint"] = None
import orbit_oracle as oo
E = oo.eccentric_anomaly(1, "0.5", digits=40)
print(E, E.proved, float(oo.propagate((1, 0, 0), (2, 1e-8, 0), 10, 1).r[0]))
try:
    oo.period(1, 1, engine="arb")
except oo.DomainError as error:
    print(error)
"""
    lines = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert lines[0] == f"{ROOT} False 16.285724691649307"
    assert "pip install python-flint" in lines[1]
