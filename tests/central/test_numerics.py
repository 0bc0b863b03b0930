"""Series, elliptic integrals, formulas as text and differences, each on its own."""

import subprocess
import sys
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.elliptic import carlson_rf, complete_third_kind
from orbit_oracle.numerics.exact import Rational as Q
from orbit_oracle.numerics.expressions import Expression
from orbit_oracle.numerics.precision import decide
from orbit_oracle.numerics.quadrature import chebyshev_coefficients, exact_point, fit
from orbit_oracle.numerics.user_functions import UserFunction
from support.reference import assert_close, between, engines, mp, real, signed, sizes


def at_bits(bits, compute, engine=None):
    def run(m):
        with m.precision(bits):
            return compute(m)

    return decide(run, (), engine, cap=64)


def assert_encloses(m, x, truth, bits):
    """The truth is in the ball, whose radius is at most 2**-bits of it."""
    mantissa, exponent, radius, radius_exponent = m.ball(m.real(x))
    error = abs(mp.ldexp(mantissa, exponent) - truth)
    assert error <= mp.ldexp(radius, radius_exponent) <= mp.ldexp(abs(truth), -bits)


def rational(x):
    return Q(x.numerator, x.denominator)


@settings(max_examples=20)
@given(sizes(-9, 9), sizes(-9, 9), signed(sizes(-3, 3)), st.integers(40, 200))
def test_carlsons_integral_is_enclosed_for_real_and_conjugate_roots(x, mean, part, bits):
    product = mean * mean / (1 + part if part > 0 else -part)
    gap = mp.sqrt(real(mean * mean - product))
    truth = mp.elliprf(real(x), real(mean) + gap, real(mean) - gap).real

    def check(m):
        value = carlson_rf(m, *map(rational, (x, 2 * mean, product)))
        assert_encloses(m, value, truth, bits - 12)

    at_bits(bits, check)


@settings(max_examples=8)
@given(st.tuples(*[sizes(-2, 2)] * 5), st.integers(40, 200))
def test_the_third_kind_is_enclosed(numbers, bits):
    alpha, beta, pole, a, b = numbers
    x, y, p = real([a, b, pole])
    truth = (
        real(beta) * mp.elliprf(0, x, y) + real(alpha - beta * pole) * mp.elliprj(0, x, y, p) / 3
    )

    def check(m):
        value = complete_third_kind(m, *map(rational, (alpha, beta, pole, a + b, a * b)))
        assert_encloses(m, value, truth, bits - 14)

    at_bits(bits, check)


@pytest.mark.parametrize("degree", [2, 8, 32])
def test_the_transform_recovers_chebyshev_coefficients(degree):
    spectra = [[(k + 1) ** power * (-1) ** k for k in range(degree + 1)] for power in (1, 2)]
    columns = [
        [
            int(mp.ldexp(sum(c * mp.cos(j * k * mp.pi / degree) for k, c in enumerate(cs)), 80))
            for j in range(degree + 1)
        ]
        for cs in spectra
    ]
    for found, spectrum in zip(chebyshev_coefficients(*columns, 100), spectra, strict=True):
        assert all(abs(x - (c << 80)) < 8 for x, c in zip(found, spectrum, strict=True))


def fitted(m, function, low, high, bits, **options):
    def both(w):
        w = exact_point(m, w)
        return function(w), 1 / (w * 2**40)

    return fit(m, both, Q(low), Q(high), bits, **options)


@settings(max_examples=15)
@given(between(-1, 1), st.integers(60, 200), engines)
def test_a_series_encloses_its_function_its_integral_and_the_inverse(x, bits, engine):
    def check(m):
        exponential, reciprocal = fitted(m, m.exp, 2, 4, bits)
        places, integral = exponential.places, exponential.integral()
        point = int(x * 2**places)
        w = 3 + mp.ldexp(point, -places)
        assert_encloses(m, exponential.at(m, point), mp.exp(w), bits - 14)
        assert_encloses(m, reciprocal.at(m, point), mp.ldexp(1 / w, -40), bits - 14)
        assert_encloses(m, integral.at(m, point) + m.exp(2), mp.exp(w), bits - 15)
        assert_encloses(m, exponential.at(m, point, 1 << places - 30), mp.exp(w + 2.0**-30), 24)
        found, spread = integral.solve(m, exponential, m.exp(3 + rational(x)) - m.exp(2))
        assert abs(found - x * 2**places) <= spread < 2 ** (places - bits + 18)
        with pytest.raises(Undecided):
            integral.solve(m, exponential, m.widen(m.real(9), m.dyadic(1, -8)))

    at_bits(bits + 64, check, engine)


def test_a_panel_is_split_if_it_is_rough_or_cannot_be_inverted():
    def check(m):
        assert fitted(m, lambda w: 1 + abs(w - Q(7, 3)), 2, 4, 100) is None
        assert fitted(m, lambda w: 1 + abs(w - 4 + Q(1, 10**20)), 2, 4, 100) is None
        assert fitted(m, lambda w: w + 2, Q(1, 2**10), 4, 100) is None  # for the second's sake
        assert fitted(m, lambda w: w**23, 2, 4, 100)
        assert fitted(m, lambda w: w**26, 2, 4, 100) is None
        assert fitted(m, lambda w: w**26, 2, 4, 100, level=False)

    at_bits(200, check)


@pytest.mark.parametrize("of_square", [False, True])
@settings(max_examples=10)
@given(sizes(-2, 1), st.integers(64, 200), engines)
def test_differences_enclose_each_derivative(of_square, x, bits, engine):
    function = UserFunction.read("V", "exp(r / 3)", "r")
    truths = list(mp.diffs(lambda y: mp.exp((mp.sqrt(y) if of_square else y) / 3), real(x), 4))

    def check(m):
        found = function.derivatives(m, rational(x), 4, of_square)
        for y, truth in zip(found, truths, strict=True):
            assert_encloses(m, y, truth, bits - 16)
        assert not m.proved
        with pytest.raises(Undecided):
            function.derivatives(m, m.widen(m.real(1), m.dyadic(1, -10)), 0)

    at_bits(bits, check, engine)


@pytest.mark.parametrize(
    "name",
    [
        "sqrt",
        "cbrt",
        "exp",
        "log",
        "erf",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "asinh",
        "acosh",
        "atanh",
    ],
)
def test_each_function_that_text_may_name(name):
    x = Fraction(13 if name == "acosh" else 3, 10)
    assert_close(oo.potential_energy(f"custom:V={name}(r)", x), getattr(mp, name)(real(x)))


def test_text_means_what_it_spells():
    text = "+0.1 - -r^2 * 3 / 2**3 + abs(-pi) + log(1e999)"
    expected = real("0.1") + real("3/2") + mp.pi + 999 * mp.log(10)
    assert_close(oo.potential_energy(f"custom:V={text}", 2), expected)
    same = Expression("V", " r  +\n1", "r"), Expression("V", "r + 1", "r")
    assert len({*same, Expression("V", "1 + r", "r"), "r + 1"}) == 3
    assert repr(same[0]) == "'r + 1'"


def test_the_limits_on_text():
    assert Expression("V", "-" * 100 + "r" + " " * 1899, "r")(1) == 1
    for text in "-" * 101 + "r", "r" + " " * 2000, "sin(r, r)", "sin(x=r)", "r % 2", "~r", "2j":
        with pytest.raises(oo.DomainError, match="but it must be"):
            Expression("V", text, "r")
    sine = Expression("V", "sin(r)", "r")
    assert sine(mpmath.mpf(0)) == 0 < abs(sine(mpmath.ldexp(1, 2047)))
    with pytest.raises(OverflowError):
        sine(mpmath.ldexp(1, 2048))


def test_an_orbit_is_found_without_loading_numpy():
    program = (
        "import sys, orbit_oracle as oo;"
        "oo.propagate_central('custom:V=r', (1, 0), (0, 2), 1);"
        "assert 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)
