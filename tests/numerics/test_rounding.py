"""Rounding of given enclosures, against Fraction's and Decimal's own rounding of their ends."""

import math
import random
from decimal import Context, Decimal
from fractions import Fraction
from types import SimpleNamespace

import pytest

import orbit_oracle as oo
from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.exact import Rational
from orbit_oracle.numerics.rounding import (
    _enclosure,
    _nearest,
    _round_if_clear,
    round_number,
    value_bits,
)
from support.reference import exact

TWO = Fraction(2)


class Ball(tuple):
    """Its difference from anything has no sign."""

    def __sub__(self, _):
        return self

    def __neg__(self):
        return self


def no_sign(_):
    raise Undecided


def engine(bits):
    """An engine whose numbers are their own balls: midpoint and radius, each times a power of 2."""
    return SimpleNamespace(bits=bits, proved=True, radians=Ball, ball=lambda x: x, sign=no_sign)


def rounded(x, digits=3):
    return round_number(engine(100), Rational(x.numerator, x.denominator), digits)


def to_bits(x, bits):
    unit = TWO ** (x.numerator.bit_length() - x.denominator.bit_length() - bits - 1)
    while abs(x) / unit >= 2**bits:
        unit *= 2
    return round(x / unit) * unit, unit


@pytest.mark.parametrize(("digits", "bits"), [(1, 77), (15, 77), (16, 78), (30, 124), (1000, 3347)])
def test_the_length_of_a_value_never_changes(digits, bits):
    assert value_bits(digits) == bits >= max(math.log2(10) * digits, 53) + 24


@pytest.mark.parametrize("exponent", [-1100, -80, -9, -1, 0, 1, 9, 76, 77, 78, 79, 200])
def test_a_rational_is_rounded_three_ways(exponent):
    for start in (1, 3, Fraction(1, 3), Fraction(5, 7), Fraction(-7, 5), 2**77 - 1, 2**77 + 1):
        x = start * TWO**exponent
        value, (nearest, unit) = rounded(x), to_bits(x, 77)
        radius = 0 if nearest == x else unit
        assert exact(value) == nearest
        assert (exact(value.lower), exact(value.upper)) == (nearest - radius, nearest + radius)
        assert Decimal(str(value)) == Context(prec=3).divide(x.numerator, x.denominator)
        assert float(value) == float(x)


@pytest.mark.parametrize("power", range(-4, 5))
def test_the_digits_on_each_side_of_a_power_of_ten(power):
    for start, text in (("0.9994", "0.999"), ("0.9996", "1.00"), ("1", "1.00"), ("1.006", "1.01")):
        value = rounded(Fraction(start) * Fraction(10) ** power)
        assert Decimal(str(value)).as_tuple() == Decimal(text).scaleb(power).as_tuple()


@pytest.mark.parametrize("zero", [0, (0, 0, 0, 0), (0, 9, 0, -9)])
def test_an_exact_zero_has_no_width(zero):
    value = round_number(engine(100), zero, 5)
    assert (str(value), float(value), value, value.lower, value.upper) == ("0", 0, 0, 0, 0)


@pytest.mark.parametrize("ball", [(0, 0, 3, -90), (1, -90, 3, -90), (-3, -90, 3, -90)])
def test_a_narrow_ball_around_zero_is_zero_only_at_the_cap(ball):
    value = round_number(engine(100), ball, 5, at_cap=True)
    assert (str(value), float(value), value, value.proved) == ("0", 0, 0, False)
    reach = (abs(ball[0]) + ball[2]) * TWO**-90
    assert reach <= exact(value.upper) == -exact(value.lower) <= 2 * reach
    with pytest.raises(Undecided):
        round_number(engine(100), ball, 5)


def test_a_ball_is_taken_for_zero_only_if_half_the_bits_say_so():
    assert round_number(engine(100), (0, 0, 1, -52), 5, at_cap=True) == 0
    with pytest.raises(Undecided):
        round_number(engine(100), (0, 0, 1, -51), 5, at_cap=True)


def test_a_ball_is_taken_for_a_tie_only_if_half_the_spare_bits_say_so():
    # Of 277 bits a Value takes 77, so the width must be below 2**-177 of the size, which is 2.5.
    guess = round_number(engine(277), (5, -1, 1, -177), 1, at_cap=True)
    assert (str(guess), guess.proved) == ("2", False)
    for radius_exponent, at_cap in ((-176, True), (-250, False)):
        with pytest.raises(Undecided):
            round_number(engine(277), (5, -1, 1, radius_exponent), 1, at_cap)


def test_a_ball_across_a_tie_of_floats_alone_is_undecided():
    with pytest.raises(Undecided):
        round_number(engine(200), (2**53 + 1, -53, 1, -150), 3)


@pytest.mark.parametrize("exponent", [-3, 0, 3])
def test_a_point_is_exact(exponent):
    value = round_number(engine(100), (-5, exponent, 0, 0), 5)
    assert exact(value.lower) == exact(value.upper) == -5 * TWO**exponent


def test_a_ball_that_ends_on_a_value_is_not_taken_for_a_point():
    value = round_number(engine(100), (2**107 + 2, 0, 1, 0), 3)
    assert exact(value.lower) <= 2**107 + 1 < 2**107 + 3 <= exact(value.upper)


def test_the_integer_enclosure_holds_the_ball_and_little_more():
    dice = random.Random(0)
    for _ in range(300):
        mantissa, radius = dice.randint(-(2**40), 2**40) or 1, dice.randint(1, 2**30)
        exponent, radius_exponent = dice.randint(-20, 20), dice.randint(-50, 20)
        low, high, unit = _enclosure((mantissa, exponent, radius, radius_exponent), 10)
        middle, reach = mantissa * TWO**exponent, radius * TWO**radius_exponent
        slack = (abs(middle) + reach) / 2**14
        assert 0 <= middle - reach - low * TWO**unit <= slack
        assert 0 <= high * TWO**unit - middle - reach <= slack


@pytest.mark.parametrize("denominator", [1, 2, 3, 4, 6, 8])
def test_the_nearest_integer_of_every_small_interval(denominator):
    for low in range(1, 4 * denominator):
        for high in range(low, low + 2 * denominator):
            ends = Fraction(low, denominator), Fraction(high, denominator)
            touches_tie = math.floor(ends[1] - Fraction(1, 2)) + Fraction(1, 2) >= ends[0]
            if low < high and touches_tie:
                with pytest.raises(Undecided):
                    _nearest(low, high, denominator, None, 2, 0)
            else:
                assert _nearest(low, high, denominator, None, 2, 0) == round(ends[0])


@pytest.mark.parametrize("side", [1, -1])
def test_the_limit_on_the_exponent(side):
    # 10**100001 lies between 2**332196 and 2**332197.
    assert exact(rounded(TWO ** (side * 332_197))) == TWO ** (side * 332_197)
    with pytest.raises(oo.PrecisionError, match=r"\+-100,000$"):
        rounded(TWO ** (side * 332_198))


@pytest.mark.parametrize("mantissa", [2**17 + 1, -(2**17) - 2])
def test_an_enclosure_that_ends_at_zero_is_no_exact_zero(mantissa):
    ball = (mantissa, -90, 2**17, -90)
    assert 0 in _enclosure(ball, 10)[:2]
    value = round_number(engine(10), ball, 5, at_cap=True)
    assert value.lower < 0 == value < value.upper


def test_on_the_very_threshold_neither_a_zero_nor_a_tie_is_assumed():
    for bits, ball in ((101, (0, 0, 1, -52)), (77, (129 * 2**77 + 64, 0, 63, 0))):
        with pytest.raises(Undecided):
            round_number(engine(bits), ball, 5, at_cap=True)


@pytest.mark.parametrize("digits", [1, 2, 16, 30, 50])
def test_the_short_cut_rounds_as_the_long_way_does(digits):
    dice, taken, bits = random.Random(digits), 0, value_bits(digits)
    for _ in range(600):
        length = bits + dice.choice([0, 1, 2, 5, 20, 20, 40, 1000 - bits, 1030 - bits])
        unit = TWO ** (dice.choice([0, 0, 0, 3, -8, 170, -800, -1040]) - length)
        x = dice.randrange(2 ** (length - 1), 2**length) * unit
        step = dice.choice(  # Close to a tie of each kind, or to a power of 2 or 10.
            [
                unit,
                unit * 2 ** (length - bits) / 2,
                unit * 2 ** (length - dice.choice([1, 54])),
                Fraction(10) ** Decimal(float(x)).adjusted(),
                Fraction(10) ** (Decimal(float(x)).adjusted() + 1 - digits) / 2,
            ]
        )
        middle = dice.choice([1, -1]) * (round(round(x / step) * step / unit) + dice.randint(-9, 9))
        exponent = unit.numerator.bit_length() - unit.denominator.bit_length()
        ball = (middle, exponent, dice.randint(1, 7), exponent + dice.randint(-3, 1))
        if (value := _round_if_clear(ball, digits, True)) is not None:
            taken += 1
            for side in -1, 1:
                end = middle * unit + side * ball[2] * TWO ** ball[3]
                assert value._parts == rounded(end, digits)._parts
    assert taken > 50


@pytest.mark.parametrize("digits", [3, 20])
def test_a_ball_just_below_a_power_of_ten(digits):
    for units in map(Fraction, ["0.3", "0.7", "3", "30"]):
        middle = round(1000 * (1 - units / 10**digits) * 2**140) | 1
        value = round_number(engine(150), (middle, -140, 1, -141), digits)
        assert value._parts == rounded(middle * TWO**-140, digits)._parts
