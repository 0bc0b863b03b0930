"""The facts about each term on which the proof that no zero is missed rests."""

import itertools

import pytest

from orbit_oracle.central.profile import Profile, Zero
from orbit_oracle.central.terms import Cored, Logarithm, Power, Screened
from orbit_oracle.numerics.exact import Rational as Q
from orbit_oracle.numerics.precision import decide, evaluate
from support.reference import assert_close, mp, real

ON_PAPER = {
    Power(Q(3), Q(2)): lambda s: 3 * s * s,
    Power(Q(-3), Q(0)): lambda s: -3 + 0 * s,
    Power(Q(-3), Q(-2)): lambda s: -3 / s**2,
    Power(Q(3), Q(2, 7)): lambda s: 3 * mp.root(s, 7) ** 2,
    Power(Q(3), Q(-1, 2), Q(5)): lambda s: 3 / mp.sqrt(s + 25),
    Logarithm(Q(-3)): lambda s: -3 * mp.log(s),
    Screened(Q(-3), Q(5)): lambda s: -3 * mp.exp(-mp.sqrt(s) / 5) / mp.sqrt(s),
    Cored(Q(3), Q(5)): lambda s: 3 / (5 + mp.sqrt(25 + s)),
}
terms = pytest.mark.parametrize("term", ON_PAPER, ids=repr)
sides = pytest.mark.parametrize("side", [1, -1])
orders = pytest.mark.parametrize("order", [0, 1])


def number(formula):
    return real(evaluate(formula, (), 40, None))


def derivative(term, s, order):
    return mp.diff(ON_PAPER[term], real(s), order, relative=False, h=real(s) / 10**40)


@terms
def test_derivatives_are_those_on_paper_and_monotonic(term):
    rows = []
    for s in Q(1, 7), Q(7), Q(700):
        rows.append(number(lambda m, s=s: tuple(term.derivatives(m, s, m.sqrt(s), 4))))
        assert_close(rows[-1], [mp.diff(ON_PAPER[term], as_real(s), k) for k in range(5)], scale=1)
    assert all((b - a) * (c - b) >= 0 for a, b, c in zip(*rows, strict=True))


def as_real(x):
    return mp.mpf(int(x.numerator)) / int(x.denominator)


@terms
@sides
@orders
def test_a_term_rises_to_its_asymptote(term, side, order):
    limit = decide(lambda m: term.asymptote(m, order, side), (), None)
    points = [mp.mpf(10) ** (side * k) for k in (1, 2, 4, 30)]
    values = [derivative(term, s, order) for s in points]
    if limit is None:
        assert abs(values[-1]) < points[-1] ** -1000
        return
    size, power = as_real(limit.size), side * as_real(limit.growth)
    shapes = [abs(mp.log(s)) if limit.logarithmic else s**power for s in points]
    assert_close(values[-1] / shapes[-1], size, 12)
    ratios = [abs(y / shape) for y, shape in zip(values, shapes, strict=True)]
    assert all(a <= b * (1 + 1e-15) for a, b in itertools.pairwise(ratios))


@terms
@sides
@orders
@pytest.mark.parametrize("s", [Q(1, 50), Q(2), Q(390), Q(410)], ids=str)
def test_a_ceiling_holds_from_there_on_and_is_not_far_too_high(term, side, order, s):
    own = decide(lambda m: term.asymptote(m, order, side), (), None)
    growth = own.growth + (Q(1, 9) if own.logarithmic else 0) if own else Q(-2)
    ceiling = evaluate(lambda m: term.ceiling(m, s, order, side, growth), (), 20, None)
    assert (ceiling is None) == (own is None and s < 400)
    if ceiling is not None:
        steps = [mp.mpf(2) ** k for k in (0, 1, 4, 16, 64)]
        largest = max(
            abs(derivative(term, as_real(s) * y**side, order)) / y ** as_real(growth) for y in steps
        )
        assert largest * (1 - 1e-15) <= real(ceiling) <= 4 * largest


def zeros(terms, start, side, closed=False):
    def search(m):
        profile = Profile(m, terms)
        return tuple(profile.solve(zero) for zero in profile.zeros(start, side, closed))

    return evaluate(search, (), 30, None)


def polynomial(*roots):
    coefficients = [Q(1)]
    for root in roots:
        pairs = zip([0, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [a - root * b for a, b in pairs]
    return tuple(Power(c, Q(n)) for n, c in enumerate(coefficients) if c)


@pytest.mark.parametrize(
    "roots",
    [
        (Q(1, 10**30), Q(1), Q(10**30)),
        (Q(2), Q(2001, 1000), Q(2002, 1000), Q(2003, 1000)),
        (Q(1, 3), Q(1, 3), Q(5), Q(5), Q(5), Q(7)),
        tuple(map(Q, range(1, 7))),
    ],
)
def test_every_zero_is_found_in_order(roots):
    expected = [as_real(root) for root in sorted(set(roots))]
    terms, first = polynomial(*roots), roots[0]
    assert_close(zeros(terms, first, 1, closed=True), expected)
    assert_close(zeros(terms, first, 1), expected[1:])
    assert_close(zeros(terms, 3 * roots[-1], -1, closed=True), expected[::-1])


def test_a_multiple_zero_at_the_start_is_marked():
    terms = polynomial(Q(2), Q(2))
    found = decide(lambda m: [*Profile(m, terms).zeros(Q(2), 1, closed=True)], (), None)
    assert found == [Zero(Q(2), Q(2), multiple=True)]


@pytest.mark.parametrize(
    ("terms", "equation", "guesses"),
    [
        (
            (Logarithm(Q(-9)), Power(Q(1), Q(1, 10)), Power(Q(1), Q(0))),
            lambda x: 1 - 9 * x + mp.exp(x / 10),
            (0.2, 64),
        ),
        (
            (Screened(Q(1), Q(100)), Power(Q(-1), Q(-2))),
            lambda x: 3 * x / 2 - mp.exp(x / 2) / 100,
            (0.01, 15.5),
        ),
        (
            (Cored(Q(2), Q(1000)), Power(Q(-1), Q(-1, 2))),
            lambda x: x - mp.log(mp.mpf(16) / 9 * 10**6),
            (14,),
        ),
    ],
)
def test_the_search_ends_only_when_the_leading_term_has_won(terms, equation, guesses):
    expected = [mp.exp(mp.findroot(equation, guess)) for guess in guesses]  # x is ln s
    assert_close(zeros(terms, Q(1, 2), 1), expected)
