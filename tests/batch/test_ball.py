"""Each ball operation against exact rational arithmetic."""

import operator
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from orbit_oracle.batch._ball import TWO_PI, TWO_PI_DIGITS, Ball, U, two_sum
from support.batch_cases import ends

SIZE = 400
EXPONENTS = {
    "ordinary": ((-3, 3), (-3, 3)),
    "far apart": ((-120, 120), (-3, 3)),
    "products underflow": ((-560, -470), (-560, -470)),
    "subnormal": ((-1074, -960), (-1074, -960)),
    "subnormal and large": ((-1074, -960), (0, 200)),
    "large and subnormal": ((-900, 0), (-1074, -960)),
    "overflow": ((960, 1024), (-40, 40)),
}
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def balls(seed, exponents):
    """Half are points; the rest have any radius. Many sit where rounding errors are largest."""
    random = np.random.default_rng(seed)
    mantissa = 1 + random.random(SIZE) ** 4
    high = np.ldexp(mantissa * random.choice([-1, 1], SIZE), random.integers(*exponents, SIZE))
    low = np.spacing(high) * random.choice([-0.5, 0.5], SIZE) * (1 - random.random(SIZE) ** 4)
    radius = np.abs(high) * 2 ** random.uniform(-110, 1, SIZE) * random.integers(0, 2, SIZE)
    return Ball(*two_sum(high, low), radius)


def assert_encloses(result, operation, *operands, least=SIZE // 10):
    """These operations are monotonic in each operand, so the corners are the extremes."""
    checked = 0
    for found, *given in zip(ends(result), *map(ends, operands), strict=True):
        if found is not None:
            checked += 1
            for corner in product(*map(set, given)):
                assert found[0] <= operation(*corner) <= found[1]
    assert checked >= least


@pytest.mark.parametrize("ranges", EXPONENTS)
@pytest.mark.parametrize("operation", OPERATIONS)
def test_arithmetic_encloses_the_exact_result(operation, ranges):
    a, b = balls(1, EXPONENTS[ranges][0]), balls(2, EXPONENTS[ranges][1])
    assert_encloses(operation(a, b), operation, a, b)
    if operation is not operator.truediv:
        assert_encloses(operation(a, b.high), operation, a, Ball.exact(b.high))
        assert_encloses(operation(b.high, a), operation, Ball.exact(b.high), a)


@pytest.mark.parametrize("ulps", [0, 1, 2, 1000])
def test_a_sum_that_cancels_is_enclosed(ulps):
    a = balls(3, (-3, 3))
    b = Ball(*two_sum(-a.high + ulps * np.spacing(a.high), a.low * 0.7319), np.zeros(SIZE))
    assert_encloses(a + b, operator.add, a, b)


@pytest.mark.parametrize("scale", [1.0, 2.0**-500, 2.0**-530])
def test_a_determinant_keeps_its_precision_when_it_cancels(scale):
    a, b, c = (balls(seed, (-3, 3)).high * scale for seed in (4, 5, 6))
    d = b / a * c
    result = Ball.determinant(a, b, c, d)
    assert_encloses(result, lambda a, b, c, d: a * d - b * c, *map(Ball.exact, (a, b, c, d)))
    if scale == 1:
        assert np.median(result.radius / np.abs(result.high)) < 2.0**-100


@pytest.mark.parametrize("exponents", [(-3, 3), (-1074, -900), (900, 1024)])
def test_square_root_and_halving_are_enclosed(exponents):
    a = balls(7, exponents)
    pairs = [pair for pair in zip(ends(a.sqrt()), ends(a), strict=True) if pair[0] is not None]
    assert len(pairs) > SIZE // 10
    for root, square in pairs:
        assert max(root[0], 0) ** 2 <= square[0]
        assert square[1] <= root[1] ** 2
    assert_encloses(a.halved(12), lambda x: x / 4096, a)


@pytest.mark.parametrize("factor", [1 + 1e-9, 3, -1])
def test_the_platforms_square_root_is_not_trusted(factor, monkeypatch):
    monkeypatch.setattr(np, "sqrt", lambda x: factor * x**0.5)
    ((lower, upper),) = ends(Ball.exact(np.array([4.0])).sqrt())
    assert lower <= 2 <= upper


def test_dividing_by_a_ball_around_zero_is_unbounded():
    around_zero = Ball(np.array([1.0, 0.0]), np.zeros(2), np.array([1.0, 0.0]))
    assert list(ends(Ball.exact(np.ones(2)) / around_zero)) == [None, None]


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("broken", [(np.inf, 0, 0), (np.nan, 0, 0), (1, 0, np.inf), (1, 0, np.nan)])
def test_an_unbounded_ball_stays_unbounded(operation, broken):
    bad = Ball(*(np.full(2, x, dtype=float) for x in broken))
    good = Ball.exact(np.array([0.0, 2.0]))
    for result in (bad, bad.sqrt(), operation(bad, good), operation(good, bad)):
        assert np.isnan(result.rounded()).all()
        assert not result.is_positive().any()


@pytest.mark.parametrize(
    ("high", "low", "radius", "exponent", "expected"),
    [
        (1.5, U * 0.99, U * 0.009, 0, 1.5),
        (1.5, U * 0.99, U * 0.011, 0, None),
        (1.5, U * (1 - U), U * U * 1.2, 0, None),
        (1.0, 0, U * 0.49, 0, 1.0),
        (1.0, 0, U * 0.51, 0, None),  # the gap below a power of two is half as wide
        (1.5, 0, 0, -1022, 1.5 * 2.0**-1022),
        (1.5, -U / 2, 0, -1074, None),  # rounding twice would give 2 ulps, not 1
        (1 - U, -U / 4, 0, -1022, None),
        (1.5, 0, 0, 1024, None),
    ],
)
def test_rounding_is_decided_only_clear_of_a_boundary(high, low, radius, exponent, expected):
    for sign in (1, -1):
        ball = Ball(*(np.array([x], dtype=float) for x in (sign * high, sign * low, radius)))
        (found,) = ball.rounded(np.array([exponent], dtype=np.int32))
        assert np.isnan(found) if expected is None else found == sign * expected


def test_the_digits_of_two_pi_are_those_of_machins_formula():
    def arctan_of_inverse(n):
        return sum(Fraction((-1) ** k, (2 * k + 1) * n ** (2 * k + 1)) for k in range(90))

    two_pi = 32 * arctan_of_inverse(5) - 8 * arctan_of_inverse(239)
    assert abs(TWO_PI_DIGITS / two_pi - 1) < Fraction(1, 2**331)
    ((lower, upper),) = ends(TWO_PI)
    assert lower < two_pi < upper
