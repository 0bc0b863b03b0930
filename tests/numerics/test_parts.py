"""Arithmetic by parts: it loses no part, and calls nothing exact that is not."""

import operator
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.exact import Rational, exact_root, is_exact, pi_times, ratio
from orbit_oracle.numerics.parts import PartsArithmetic, _height
from orbit_oracle.numerics.precision import evaluate
from support.reference import assert_close, mp

arb_engine = pytest.importorskip("orbit_oracle.numerics.arb_engine")

OPERATIONS = [operator.add, operator.sub, operator.sub, operator.mul, operator.truediv]
FUNCTIONS = ["sqrt", "cbrt", "exp", "log", "sin", "cos", "atan", "sinh", "cosh", "tanh"]


def leaves(m, dice):
    """Numbers by parts, each with its value in mpmath. One is far below the precision."""
    whole, degrees = dice.randint(2, 9), dice.randint(-48, 48) * 15
    angle, radians = pi_times(Rational(degrees, 180), dice.choice([0, 0, 1])), mp.radians(degrees)
    radians += int(getattr(angle, "radians", angle).numerator)
    return [
        (Rational(1), mp.one),
        (Rational(whole, 4), mp.mpf(whole) / 4),
        (m.sqrt(whole), mp.sqrt(whole)),
        (m.power(Rational(whole), Rational(-7, 5)), mp.mpf(whole) ** (mp.mpf(-7) / 5)),
        (m.exp(Rational(-90)), mp.exp(-90)),
        (1 - m.exp(Rational(-40)), 1 - mp.exp(-40)),
        (m.sin(angle), mp.sin(radians)),
        (m.cos(angle), mp.cos(radians)),
        (m.pi, +mp.pi),
    ]


def another(m, dice, numbers):
    (x, true_x), (y, true_y) = dice.choice(numbers), dice.choice(numbers[-4:])
    if dice.random() < 0.65:
        operation = dice.choice(OPERATIONS)
        return operation(x, y), operation(true_x, true_y)
    function = dice.choice(FUNCTIONS)
    if abs(true_x) > 50 or (function in ("sqrt", "cbrt", "log") and not x > 0):
        return abs(x) ** 2, true_x**2
    return getattr(m, function)(x), getattr(mp, function)(true_x)


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_hold_their_values(seed):
    dice, checked = random.Random(seed), 0
    for _ in range(25):
        with arb_engine.ArbArithmetic(64) as base, mp.workdps(1000):
            m = PartsArithmetic(base)
            numbers = leaves(m, dice)
            for _ in range(14):
                with suppress(Undecided, ZeroDivisionError):
                    numbers.append(another(m, dice, numbers))
            for x, true in numbers:
                with suppress(Undecided):
                    # Less its rational part, so that a tiny part is checked at its own size.
                    near = x if is_exact(x) else Rational(int(mp.nint(4 * true)), 4)
                    middle, exponent, radius, radius_exponent = m.ball(x - near)
                    off = true - mp.fdiv(*ratio(near)) - mp.ldexp(middle, exponent)
                    assert abs(off) <= mp.ldexp(radius, radius_exponent) + mp.mpf(10) ** -700
                    checked += 1
    assert checked > 500


def degrees(n):
    return pi_times(Rational(n, 180))


IDENTITIES = {
    "roots": lambda m: m.sqrt(2) + m.sqrt(3) - m.sqrt(5 + 2 * m.sqrt(6)),
    "cube roots": lambda m: m.cbrt(7 + 5 * m.sqrt(2)) - 1 - m.sqrt(2),
    "powers": lambda m: m.power(Rational(8), Rational(2, 9)) ** 3 - 4,
    "pentagon": lambda m: 4 * m.cos(degrees(36)) - 1 - m.sqrt(5),
    "Morrie": lambda m: 8 * m.cos(degrees(20)) * m.cos(degrees(40)) * m.cos(degrees(80)) - 1,
    "order": lambda m: m.pi * m.sin(1) * m.cos(-1) + m.sin(-1) * m.cos(1) * m.pi,
    "quarter turn": lambda m: m.sin(degrees(90) + 1) - m.cos(1),
    "pi": lambda m: m.sin(m.pi / 6) - Rational(1, 2),
    "quotient": lambda m: (3 + 3 * m.exp(1)) / (1 + m.exp(1)) - 3,
}


@pytest.mark.parametrize("name", IDENTITIES)
def test_a_zero_is_proved_and_what_is_added_to_it_is_kept(name):
    zero = evaluate(IDENTITIES[name], (), 5, None)
    assert (zero.lower, zero.upper, zero.proved) == (0, 0, True)
    rest = evaluate(lambda m: IDENTITIES[name](m) - m.exp(-20000), (), 20, None)
    assert (str(rest), rest.proved) == (mp.nstr(-mp.exp(-20000), 20, strip_zeros=False), True)


@pytest.mark.parametrize("steps", [40, 2000])
def test_an_algebraic_number_as_small_as_its_height_allows_is_not_zero(steps):
    p = q = 1
    for _ in range(steps):  # p^2 - 2 q^2 = -1, so no fractions come closer to the root of 2.
        p, q = p + 2 * q, p + q
    gap = evaluate(lambda m: q * m.sqrt(2) - p, (), 20, None)
    assert str(gap) == mp.nstr(1 / (p + q * mp.sqrt(2)), 20, strip_zeros=False)


@pytest.mark.parametrize(
    ("function", "at", "value", "change"),
    [
        ("exp", 0, 1, lambda x: x),
        ("log", 1, 0, lambda x: x),
        ("cos", 0, 1, lambda x: -x * x / 2),
        ("cosh", 0, 1, lambda x: x * x / 2),
        ("sqrt", 9, 3, lambda x: x / 6),
        ("cbrt", 8, 2, lambda x: x / 12),
    ],
)
def test_a_tiny_change_passes_through_a_function(function, at, value, change):
    got = evaluate(lambda m: getattr(m, function)(at + m.exp(-20000)) - value, (), 20, None)
    assert str(got) == mp.nstr(change(mp.exp(-20000)), 20, strip_zeros=False)


@pytest.mark.parametrize(("function", "share"), [("sinh", -1), ("cosh", 1)])
def test_a_hyperbolic_function_keeps_its_decaying_mode(function, share):
    got = evaluate(lambda m: 2 * getattr(m, function)(9000) - m.exp(9000), (), 20, None)
    assert str(got) == mp.nstr(share * mp.exp(-9000), 20, strip_zeros=False)


@pytest.mark.parametrize("order", [1, 2, 3, 7])
def test_exact_roots(order):
    for root in map(Fraction, ["0", "1", "2/3", "255", "256/257", "1e40"]):
        x = Rational(*ratio(root**order))
        assert ratio(exact_root(x, order)) == ratio(root)
        assert order == 1 or exact_root(x + Rational(1, 10**9 + 7), order) is None


def least_bits(build):
    with arb_engine.ArbArithmetic(64) as base:
        return _height(build(PartsArithmetic(base))).least_bits()


@pytest.mark.parametrize(
    ("build", "bits"),
    [
        (lambda m: Rational(5, 9), 4),  # Only the denominator counts: 9 <= 2**4.
        (lambda m: m.sqrt(17), 3),  # sqrt(17) <= 2**3, and it has one other conjugate.
        (lambda m: m.sqrt(17) - 4, 4),
        (lambda m: 1 / (m.sqrt(17) - 4), 4),
        (lambda m: m.cbrt(Rational(3, 4)), 2 * 2 + 2),  # It is cbrt(48) / 4.
        (lambda m: m.sqrt(3) * m.sqrt(17) / 2, 3 * 4 + 1),
        (lambda m: m.cos(degrees(40)), 2 * 1 + 1),  # 2 cos 40° is a root of x³ - 3 x + 1.
        (lambda m: m.cos(degrees(40)) * m.cos(degrees(72)), 11 * 2 + 2),  # phi(45) / 2 = 12
    ],
)
def test_the_least_size_is_liouvilles(build, bits):
    assert least_bits(build) == bits


@pytest.mark.parametrize(
    ("build", "true"),
    [
        (lambda m: (1 - m.pi) ** 5 + (1 - m.pi) ** -3, (1 - mp.pi) ** 5 + (1 - mp.pi) ** -3),
        (lambda m: abs(1 - m.pi) + m.dyadic(3), mp.pi + 2),
        (lambda m: 1 + sum(map(m.log, range(2, 30))), 1 + mp.log(mp.fac(29))),
        (lambda m: m.atan2(m.pi - m.pi, -m.pi) + m.atan2(m.pi, 1), mp.pi + mp.atan(mp.pi)),
        (lambda m: m.apply("atan2", 0, m.pi) + m.apply("atan", 0) + m.pi, +mp.pi),
        (lambda m: m.power(m.pi, Rational(1, 3)) * m.power(2, m.pi), mp.cbrt(mp.pi) * 2**mp.pi),
    ],
)
def test_each_operation_by_parts(build, true):
    with arb_engine.ArbArithmetic(120) as base:
        m = PartsArithmetic(base)
        middle, exponent, _, _ = m.ball(build(m))
    assert_close(mp.ldexp(middle, exponent), true)


def test_equality_is_certain_and_only_algebraic_numbers_have_a_least_size():
    with arb_engine.ArbArithmetic(64) as base:
        m = PartsArithmetic(base)
        two, roots = m.dyadic(2), m.sqrt(2) + m.sqrt(3)
        assert [two == 2, two == -2, two == 1, two < 2, two > 2] == [True] + [False] * 4
        assert _height(roots * (m.pi + m.exp(1))) is None
        assert _height((m.pi + m.exp(1)) * roots) is None
        # 17/3 + 1/1024 has the numerator 17 * 1024 + 3, which takes 15 bits.
        large, small = _height(Rational(17, 3)), _height(Rational(1, 1024))
        assert min(large.plus(small).over, small.plus(large).over) >= 15
