"""Comparing the oracle with expected values, in an mpmath context of the tests' own."""

from decimal import Decimal
from fractions import Fraction

import mpmath
from hypothesis import strategies as st

import orbit_oracle as oo

mp = mpmath.mp.clone()
mp.dps = 120


def real(x):
    """Any number, or nested sequence of them, at the tests' precision."""
    if isinstance(x, tuple | list):
        return [real(item) for item in x]
    if hasattr(x, "_mpf_"):
        return mp.make_mpf(x._mpf_)
    x = Fraction(x)
    return mp.mpf(x.numerator) / x.denominator


def exact(x):
    """The Fraction of an mpf."""
    negative, mantissa, exponent, _ = x._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def flat(x):
    return [leaf for item in x for leaf in flat(item)] if isinstance(x, tuple | list) else [x]


def values(result):
    return [x for x in flat(result) if isinstance(x, oo.Value)]


def assert_close(got, expected, digits=29, scale=None):
    """Each number agrees to ``digits``, relative to ``scale`` or else to its own size."""
    for x, y in zip(real(flat(got)), real(flat(expected)), strict=True):
        size = abs(y) if scale is None else real(scale)
        assert abs(x - y) <= size * mp.mpf(10) ** -digits, f"{mp.nstr(x, 40)} != {mp.nstr(y, 40)}"


def assert_printed(got, printed, units=Fraction(1, 2)):
    """``got`` is within so many units in the last place of a published figure."""
    last_place = Fraction(10) ** Decimal(printed).as_tuple().exponent
    off = abs(real(got) - real(printed)) / real(last_place)
    assert off <= real(units), f"{mp.nstr(real(got), 25)} is {mp.nstr(off, 4)} units off {printed}"


def dot(a, b):
    return mp.fdot(real(a), real(b))


def norm(a):
    return mp.sqrt(dot(a, a))


def cross(a, b):
    a, b = ([*real(x), mp.zero][:3] for x in (a, b))
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def between(low, high):
    """Fractions spread evenly over a range, its ends included."""
    low, high = Fraction(low), Fraction(high)
    return st.integers(0, 9973).map(lambda n: low + (high - low) * Fraction(n * 4999 % 9974, 9973))


def sizes(low=-20, high=20):
    """Positive fractions, spread over decades."""
    return st.builds(lambda x, n: x * Fraction(10) ** n, between(1, 10), st.integers(low, high))


def signed(strategy):
    return st.builds(lambda x, sign: x * sign, strategy, st.sampled_from([1, -1]))


engines = st.sampled_from([None, "mpmath"])
