"""The certificate itself: an enclosure holds the root, or there is none."""

from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from orbit_oracle.numerics import precision
from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.roots import gentle_root, newton_root
from support.reference import between, engines, mp, real


def ends(m, x):
    mantissa, exponent, radius, radius_exponent = m.ball(x)
    middle, radius = mp.ldexp(mantissa, exponent), mp.ldexp(radius, radius_exponent)
    return middle - radius, middle + radius


@given(between("0.01", 50), st.integers(20, 300), engines)
@example(Fraction(83727, 249325), 28, "mpmath")
def test_the_enclosure_holds_the_root_at_any_precision(square, bits, engine):
    with precision._engine_class(engine)(bits) as m:
        target = m.real(square.numerator) / square.denominator
        low, high = ends(m, newton_root(m, lambda x: (x * x - target, 2 * x), 7))
    assert low <= mp.sqrt(real(square)) <= high
    assert high - low < high * mp.mpf(2) ** (8 - bits)


def test_the_enclosure_holds_the_root_for_every_value_of_a_wide_parameter():
    pytest.importorskip("flint")
    with precision._engine_class("arb")(60) as m:
        target = m.widen(m.real(4), m.dyadic(0.25))
        low, high = ends(m, newton_root(m, lambda x: (x * x - target, 2 * x), 2))
    assert 1.9 < low <= mp.sqrt(3.75) < mp.sqrt(4.25) <= high < 2.1


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("gap", [0, -200])
def test_a_root_that_is_not_there_is_not_certified(gap, engine):
    with precision._engine_class(engine)(100) as m, pytest.raises(Undecided):
        newton_root(m, lambda x: ((x - 1) * (x - 1) + m.dyadic(1, gap), 2 * (x - 1)), m.dyadic(1.7))


@pytest.mark.parametrize("bits", [700, 3000, 10_000])
def test_only_the_last_step_and_its_certificate_are_at_full_precision(bits):
    pytest.importorskip("flint")

    def equation(x):
        precisions.append(m.bits)
        return x * x - square, 2 * x

    for square in range(2, 30):  # noqa: B007
        precisions = []
        with precision._engine_class("arb")(bits) as m:
            newton_root(m, equation, 7)
        assert precisions.count(bits) == 2


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("bits", [8, 24, 64, 144, 211, 300])
def test_a_gentle_root_is_enclosed_from_any_start(bits, engine):
    for error in 0, 1e-12, -1e-9, 1e-6, 1e-3, 0.1, 3:
        for square in 3, 1 / 64:
            with precision._engine_class(engine)(bits) as m:
                half = m.dyadic(square / 2)
                start = square**0.5 * (1 + error)
                low, high = ends(m, gentle_root(m, lambda x, c=half: (x * x / 2 - c, x), start))
            assert low <= mp.sqrt(square) <= high
            assert high - low <= high * mp.mpf(2) ** (14 - bits)


def test_a_gentle_root_of_fifty_digits_takes_two_evaluations():
    pytest.importorskip("flint")
    points = []
    with precision._engine_class("arb")(precision.first_bits(50)) as m:
        gentle_root(m, lambda x: points.append(x) or (x * x / 2 - 1, x), 2**0.5)
    assert len(points) == 2


@pytest.mark.parametrize("bits", [8, 12, 16, 100])
def test_a_gentle_root_that_is_not_there_is_not_certified(bits):
    pytest.importorskip("flint")
    for start in 1.1, 3.0, 1e9:
        with precision._engine_class("arb")(bits) as m, pytest.raises(Undecided):
            gentle_root(m, lambda x: ((x - 1) * (x - 1) / 2 + m.dyadic(1, -6), x - 1), start)
