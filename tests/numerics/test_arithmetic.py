"""What stays exact: rational values of the elementary functions, and multiples of pi."""

import dataclasses
from fractions import Fraction

import pytest

from orbit_oracle.numerics import precision
from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.exact import PiAngle, Rational, is_exact, pi_times, ratio, size_in_bits
from support.reference import assert_close, mp, real


@pytest.fixture(params=[None, "mpmath"])
def m(request):
    with precision._engine_class(request.param)(120) as arithmetic:
        yield arithmetic


def middle(m, x):
    return real(Fraction(*ratio(x))) if is_exact(x) else mp.ldexp(*m.ball(x)[:2])


def test_a_sine_or_cosine_is_exact_just_when_it_is_rational(m):
    for twelfths in range(-26, 27):
        for name in ("sin", "cos"):
            got = getattr(m, name)(pi_times(Rational(twelfths, 12)))
            expected = getattr(mp, name)(twelfths * mp.pi / 12)
            assert_close(middle(m, got), expected, scale=1)
            assert is_exact(got) == (abs(2 * expected - mp.nint(2 * expected)) < 1e-50)


@pytest.mark.parametrize(
    "name", ["exp", "log", "sin", "cos", "atan", "sinh", "cosh", "tanh", "asinh"]
)
def test_a_function_is_exact_at_its_one_rational_point(m, name):
    point = 1 if name == "log" else 0
    for x in (point, point + 1, point + 2):
        got = getattr(m, name)(Rational(x))
        assert_close(middle(m, got), getattr(mp, name)(x))
        assert is_exact(got) == (x == point)


@pytest.mark.parametrize(
    ("x", "exponent", "stays_exact"),
    [
        ("1", "1/3", True),
        ("2", "3", True),
        ("2", "-64", True),
        ("2", "65", False),
        ("4/9", "-3/2", True),
        ("2", "3/2", False),
        ("4", "1/3", False),
        ("0", "1/2", True),
    ],
)
def test_powers(m, x, exponent, stays_exact):
    got = m.power(*(Rational(*ratio(Fraction(text))) for text in (x, exponent)))
    assert_close(middle(m, got), real(x) ** real(exponent))
    assert is_exact(got) == stays_exact


def test_powers_of_inexact_numbers(m):
    assert_close(middle(m, m.power(m.pi, Rational(3, 2))), mp.pi**1.5)
    assert_close(middle(m, m.power(2, m.pi)), 2**mp.pi)
    assert is_exact(m.power(1, m.pi))
    assert m.power(2, -1) == Rational(1, 2)


@pytest.mark.parametrize("x", [-5, 0, 5])
def test_cube_roots(m, x):
    assert_close(middle(m, m.cbrt(x)) ** 3, x)


def test_the_arithmetic_geometric_mean(m):
    assert is_exact(m.agm(3, 3))
    assert m.agm(3, 3) == 3
    assert_close(middle(m, m.agm(1, 2)), mp.pi / mp.ellipk(0.75))


@pytest.mark.parametrize(("y", "x"), [(0, 0), (0, 1), (0, -1), (1, 0), (-1, -1)])
def test_the_angle_of_a_point(m, y, x):
    assert_close(middle(m, m.atan2(y, x)), mp.arg(mp.mpc(x, y)))


@pytest.mark.parametrize(
    ("half_turns", "radians", "within"),
    [(1, 0, False), (-1, 0, False), (1, -1, True), (Rational(1, 2), 2, False), (0, -3, True)],
)
def test_within_half_a_turn(m, half_turns, radians, within):
    assert m.within_half_turn(pi_times(half_turns, radians)) is within


def test_the_nearest_integer(m):
    for sixteenths in range(-71, 72, 2):
        assert m.nearest_integer(m.dyadic(sixteenths, -4)) == round(sixteenths / 16)
    for exponent in (0, 1, 5, 120):
        assert m.nearest_integer(m.dyadic(-3, exponent)) == -3 * 2**exponent
    with pytest.raises(Undecided):
        m.nearest_integer(m.dyadic(3, 121))


def test_angles_add_and_scale_exactly():
    a, b = pi_times(2, 3), pi_times(5, 7)
    assert (a + b, a - b, -a) == (pi_times(7, 10), pi_times(-3, -4), pi_times(-2, -3))
    assert (a + 4, 4 + a, a - 4, 4 - a) == (*[pi_times(2, 7)] * 2, pi_times(2, -1), pi_times(-2, 1))
    assert (a * 3, 3 * a, pi_times(6, 9) / 3) == (pi_times(6, 9), pi_times(6, 9), a)
    assert is_exact(a - a)
    assert pi_times(2) == PiAngle(Rational(2), Rational(0))


def test_an_angle_never_changes_or_takes_in_a_float():
    angle = pi_times(2, 3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        angle.radians = 0
    for mix in (lambda: angle + 0.5, lambda: angle * 0.5):
        with pytest.raises(TypeError):
            mix()


def test_the_size_of_exact_arguments():
    assert size_in_bits((Rational(5, 8), (255,), pi_times(2, 4), "text")) == 7 + 9 + (3 + 4)
