"""Carlson's integrals, against mpmath's own, which work in complex arithmetic."""

from functools import cache

import pytest

from orbit_oracle.numerics import elliptic
from orbit_oracle.numerics.exact import Rational
from support.reference import mp

arb_engine = pytest.importorskip("orbit_oracle.numerics.arb_engine")

# x, then the sum and the product of y and z, then p.
ARGUMENTS = [
    (1, 2, 1, 2),
    (0, 5, 4, 9),
    (3, 7, 0, 8),
    (2, -3, 40, 3),
    (9, 18, 77, 12),
    (1, 40, 400, 2),
]


def roots(total, product):
    return [(total + side * mp.sqrt(total**2 - 4 * product)) / 2 for side in (-1, 1)]


def assert_tight(m, found, true):
    middle, exponent, radius, radius_exponent = m.ball(found)
    radius = mp.ldexp(radius, radius_exponent)
    assert abs(mp.ldexp(middle, exponent) - true) <= radius < mp.ldexp(abs(true), 16 - m.bits)


@pytest.mark.parametrize("unit", [Rational(1), Rational(1, 4**40), Rational(4**40)])
@pytest.mark.parametrize(("x", "total", "product", "p"), ARGUMENTS)
def test_the_enclosures_hold_and_are_tight_in_any_unit(x, total, product, p, unit):
    size = mp.mpf(int(unit.numerator)) / int(unit.denominator)
    arguments = x * unit, total * unit, product * unit**2
    with mp.workdps(30):
        first, third = mp.elliprf(x, *roots(total, product)), third_kind(x, total, product, p)
    with arb_engine.ArbArithmetic(72) as m:
        assert_tight(m, elliptic.carlson_rf(m, *arguments), first / size**0.5)
        assert_tight(m, elliptic.carlson_rj(m, *arguments, p * unit), third / size**1.5)


@cache
def third_kind(x, total, product, p):
    return mp.elliprj(x, *roots(total, product), p, integration=0)


@pytest.mark.parametrize(
    ("x", "total", "product"), [*(a[:3] for a in ARGUMENTS), (0, 0, 9), (9, 0, 1)]
)
def test_the_spread_is_that_of_the_arguments(x, total, product):
    y, z = roots(total, product)
    widest = max(abs(x - y), abs(x - z), abs(y - z))
    with arb_engine.ArbArithmetic(72) as m:
        spread = float(elliptic._spread(m, *map(Rational, (x, total, product))))
    assert widest * (1 - 1e-15) <= spread <= 3.01 * widest
