"""Each step of the proof of an orbit, against mpmath: it encloses the truth, or it refuses."""

from fractions import Fraction

import pytest

from orbit_oracle.numerics import proved_series
from orbit_oracle.numerics.algebras import Jets, Reals
from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.continuation import ceiling
from orbit_oracle.numerics.cosine_series import CosineSeries
from orbit_oracle.numerics.exact import Rational as Q
from orbit_oracle.numerics.expressions import Expression
from orbit_oracle.numerics.precision import LOCK
from orbit_oracle.numerics.proved_series import Integrands, proved_fit
from orbit_oracle.numerics.quadrature import Series, to_fixed
from orbit_oracle.numerics.spans import Span
from orbit_oracle.numerics.tails import Tail, Tails
from support.reference import mp, real

arb = pytest.importorskip("flint").arb

ANYWHERE = ("exp", "erf", "sin", "cos", "atan", "sinh", "cosh", "tanh", "asinh", "abs")
POSITIVE = ("sqrt", "cbrt", "log")
SMALL = ("tan", "asin", "acos", "atanh")
TEXTS = [
    *(f"{name}(r / 3 - 1) * r" for name in ANYWHERE),
    *(f"{name}(1 + r^2) - 2 / r" for name in (*POSITIVE, "acosh")),
    *(f"1 - {name}(1 / (1 + r))" for name in SMALL),
    *("r^r", "(r - 3)^-3", "(r - 3)^2 * pi", "r^(2/3) + r^0", "2^-r", "log(2) - sqrt(9) + cos(0)"),
]


@pytest.fixture
def m():
    from orbit_oracle.numerics.arb_engine import ArbArithmetic

    with LOCK, ArbArithmetic(200) as arithmetic:
        yield arithmetic


def formula(text):
    return Expression("V", text, "r").formula


def on_paper(text):
    names = {name: getattr(mp, name) for name in (*ANYWHERE[:-1], *POSITIVE, *SMALL, "acosh", "pi")}
    source = text.replace("^", "**").replace("(2/3)", "(two/3)")
    return lambda r: eval(source, names | {"r": r, "two": mp.mpf(2)})


def point(x):
    if not x.is_finite():
        return mp.inf if x > 0 else -mp.inf
    return mp.ldexp(*map(int, x.man_exp()))


def holds(ball, truth):
    ball = arb(ball)
    return abs(point(ball.mid()) - truth) <= point(ball.rad()) + abs(truth) * mp.mpf(10) ** -70


@pytest.mark.parametrize("text", TEXTS)
def test_derivatives_are_enclosed_at_a_point_and_on_a_ball(m, text):
    truths = list(mp.diffs(lambda s: on_paper(text)(mp.sqrt(s)), 4, 4))
    at_point = Jets(Reals(m, Q(2)), Q(4), 4).derivatives(formula(text))
    s = arb(4.01, 0.02)
    on_ball = Jets(Reals(m, s.sqrt()), s, 4).derivatives(formula(text))
    for narrow, wide, truth in zip(at_point, on_ball, truths, strict=True):
        assert abs(point(arb(narrow).mid()) - truth) < 1e-50
        assert holds(wide, truth)


@pytest.mark.parametrize(
    "text",
    [
        *("1 / (r - 2)", "(r - 2)^-2", "abs(r - 2)", "sqrt(1 - r)", "cbrt(1 - r)", "log(r - 2)"),
        *("asin(r)", "acosh(r / 3)", "atanh(r / 2)", "0 * log(-r)", "atan(1 / (r - 2))", "(-r)^pi"),
    ],
)
def test_no_algebra_answers_outside_the_domain(m, text):
    around = Tails(m, Span.around(1.9, 2.1), 0)
    for algebra in Reals(m, Q(2)), Reals(m, arb(2, 0.1)), around:
        with pytest.raises(Undecided):
            formula(text)(algebra)
    assert ceiling(m, formula(text), Span.around(0.6, 0.8), arb(0.1), arb(1e99)) is None


@pytest.mark.parametrize(
    "text",
    [
        *TEXTS[:9],
        *TEXTS[10:],
        *("1 / (1 + exp(9 * r))", "log(cosh(2 * r)) / sqrt(sinh(r) * r)", "abs(-r^3)"),
        *(f"2 + {name}(-2 * r)" for name in ("atan", "asinh", "tanh", "sinh", "cosh", "exp")),
        *(f"{name}(2 * r) + 1" for name in ("atan", "asinh", "tanh", "acosh")),
    ],
)
def test_a_formula_is_below_its_ceiling_all_around_a_rectangle(m, text):
    bound = point(ceiling(m, formula(text), Span.around(0.5, 0.75), arb(0.125), arb(1e99)))
    edge = [mp.mpc(0.5 + x / 16, y / 16) for x in range(5) for y in (0, 1, 2)]
    largest = max(abs(on_paper(text)(mp.exp(z))) for z in edge)
    assert largest <= bound * (1 + 1e-50) < 99 * largest
    at_point = ceiling(m, formula(text), Span.around(0.5), arb(0), arb(1e99))
    assert abs(point(at_point) / abs(on_paper(text)(mp.exp(0.5))) - 1) < 1e-6


@pytest.mark.parametrize(
    ("text", "height"),
    [
        *((f"{name}(r)", 1.571) for name in ("atan", "asinh")),  # branch points at r = i
        *((f"{name}(-r^2 - 1 + 1e-9)", None) for name in ("asin", "acos", "atanh")),
        ("acosh(2 + r^2)", 1.571),
        ("1 / (1 + r^2)", 1.571),
        ("sqrt(1 + r^2)", 1.571),
        ("log(1 + r)", 3.142),
        ("tanh(pi * r / 2)", 1.571),
        ("abs(1 + r^2)", 1.571),
    ],
)
def test_a_singularity_off_the_real_axis_is_seen(m, text, height):
    def bound(height):
        return ceiling(m, formula(text), Span.around(-0.125, 0.125), arb(height), arb(1e99))

    assert bound(height or 0.01) is None
    assert not height or bound(height / 4) is not None


@pytest.mark.parametrize("name", ["asin", "acos", "atanh"])
def test_a_cut_along_the_real_axis_is_seen_from_off_it(m, name):
    text = formula(f"{name}(0.3 - 0.7 * r^2)")  # It reaches 1 at r = i.
    bounds = [ceiling(m, text, Span.around(-0.125, 0.125), arb(y), arb(1e99)) for y in (0.2, 1.6)]
    assert [bound is None for bound in bounds] == [False, True]


def test_a_ceiling_that_is_of_no_use_is_refused(m):
    bounds = [ceiling(m, formula("r"), Span.around(0, 1), arb(1), arb(y)) for y in (2.7, 2.8)]
    assert [bound is None for bound in bounds] == [True, False]


FADING = (
    *("log(1 + r) / r", "log(r)^2 / r - 1", "1 / (1 + r)^2 - 1 / r", "(1 + r^2)^-0.75 * r"),
    *("exp(-r) * r^3", "1 / (1 + exp(r - 1))", "tanh(r) / r", "erf(-r) / r", "atan(r) / r"),
    *("asinh(-r) + r", "1 / cosh(r)^2", "sinh(r) / r", "2 + sin(r) * cos(1 / r)", "abs(-1 - r)"),
    *("r^pi", "r^-pi", "exp(r) - 1", "(-2 - r)^-3", "log(log(r)^2 + 1)", "acosh(2 + r)"),
    *("(1 + r)^4 * (1 + 1 / r)^4", "cos(1 / (1 + r)) * exp(1 / (2 + r))", "-tanh(-r)"),
)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("text", FADING)
def test_a_tail_holds_its_formula_at_every_radius_beyond(m, text, side):
    start = Q(4) ** side
    tail = formula(text)(Tails(m, Span.around(start), side))
    powers = None
    if all(c.low.is_finite() and c.high.is_finite() for _, c in tail.terms):
        powers, error = tail.as_powers()
    for x in map(real, (1, "1.1", 2, 7, 50, 10**4, 10**9)):
        truth = on_paper(text)(real(Fraction(4) ** side) * x**side)
        slack = abs(truth) * mp.mpf(10) ** -70

        def grown(growth, x=x):
            return x ** real(growth[0]) * (1 + mp.log(x)) ** real(growth[1])

        low, high = (sum(point([*c][end]) * grown(g) for g, c in tail.terms) for end in (0, 1))
        assert low - slack <= truth <= high + slack
        for sign in 1, -1:
            assert all(sign * truth + slack >= point(c) * grown(g) for g, c in tail.floors(sign))
        assert tail.sign * truth >= 0
        if powers is not None:
            near = sum(point(c) * x ** real(str(a)) for a, c in powers)
            assert abs(near - truth) <= point(error.upper()) * grown(tail.growth) + slack


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        *(("1 - 3 / r", 1), ("1 - 5 / r", 0), ("3 / r - 1", -1), ("r / 1e99 + 1 - 3 / r", 1)),
        *(("1 - r / 1e99", 0), ("1 + sin(r) / 2", 1), ("sin(r)", 0), ("1 - 9 * exp(-r)", 1)),
        *(("1 - log(r)^9 / r", 0), ("exp(r) - r^2", 1), ("exp(r) - r^9", 0), ("-log(r)", -1)),
        *(("log(r / (0.3 + r))", -1), ("1 / r - 1 / sqrt(r^2 + 0.1)", 1)),
    ],
)
def test_the_sign_of_a_tail_from_4_on(m, text, sign):
    assert Tail.of(formula(text)(Tails(m, Span.around(4), 1))).sign == sign


def test_spans_round_outwards_and_may_be_endless(m):
    third, endless = Span.around(Q(1, 3)), Span.around(2, arb.pos_inf())
    for span, truth in (third.plus(third), "2/3"), (third.times(third), "1/9"):
        assert point(span.low) < real(truth) < point(span.high)
    assert [*map(point, endless.times(Span.around(-3, 0)))] == [-mp.inf, 0]
    assert [*map(point, endless.power(Q(-1)))] == [0, 0.5]
    assert [*map(point, endless.power(Q(2)))] == [4, mp.inf]
    assert [Span.around(*x).sign for x in ((0, 1), (-1, 0), (1e-9, 1), (-1, -1e-9))] == [
        0,
        0,
        1,
        -1,
    ]


def rooted(a, **more):
    """1 / sqrt(a - x) and 1e-30 / sqrt(a + x), whose Q are linear."""
    return Integrands(
        lambda x: [1 / arb(a - x).sqrt(), 1 / arb(a + x).sqrt() / 10**30],
        lambda index, rho, _: (a + (rho + 1 / rho) / 2) * 10 ** (60 * index),
        **more,
    )


@pytest.mark.parametrize("kind", [Series, CosineSeries])
@pytest.mark.parametrize(("a", "bits"), [("9/8", 50), ("2", 100), ("40", 130)])
def test_a_proved_series_encloses_its_function_its_integral_and_the_inverse(m, kind, a, bits):
    first, second = proved_fit(rooted(Q(a)), bits, 256, kind)
    places, a, integral = first.places, real(a), first.integral()
    for x in -first.reach, -1 << places, 12345 << places - 15, 1 << places, first.reach:
        y = mp.ldexp(x, -places)
        area = 2 * (mp.sqrt(a + 1) - mp.sqrt(a - y))
        if kind is CosineSeries:
            angle = mp.pi * (y + 1) / 2
            y, area = mp.cos(angle), mp.ellipf(angle / 2, -2 / (a - 1)) * 4 / mp.pi / mp.sqrt(a - 1)
        for series, truth in (first, (a - y) ** -0.5), (second, (a + y) ** -0.5 / 10**30):
            assert holds(ball := series.at(m, x), truth)
            assert ball.rel_accuracy_bits() > bits - 16
        assert holds(integral.at(m, x), area)
        if abs(x) <= 1 << places:
            found, spread = integral.solve(m, first, arb(mp.nstr(area, 70)))
            assert abs(found - x) <= spread < 1 << (places - bits + 20)
            assert holds(first.at(m, x - (near := x >> 20), abs(near)), (a - y) ** -0.5)
            assert holds(integral.at(m, x - near, abs(near)), area)
    with pytest.raises(Undecided):
        first.at(m, -first.reach, 1)
    with pytest.raises(Undecided):
        integral.solve(m, first, arb(99))


def test_a_bump_that_every_sample_misses_is_not_missed(m):
    def blind(size):  # Q = 1 + size T_64(x)**2 - size, which is 1 at each of up to 65 points.
        def off_axis(_, rho, __):
            return 1 + size + size * rho**128

        return Integrands(lambda x: [arb(1)], off_axis)

    assert proved_fit(blind(Q(1, 2)), 60, 64) is None
    assert proved_fit(blind(0), 60, 64)[0].coefficients == [1 << 83]
    assert proved_fit(Integrands(lambda x: [arb(1)], lambda *_: None), 60, 64) is None


def test_the_error_is_that_of_the_derivation(m):
    degree, rho, places, size = 16, 3, 90, 7
    nodes = [arb.cos_pi_fmpq(Q(j, degree)) for j in range(degree + 1)]
    (fit,) = proved_series.interpolants([[(x / 99).exp()] for x in nodes], places)
    p = [mp.ldexp(c, fit.exponent) for c in fit.coefficients]
    assert len(p) < degree
    xs = [mp.cospi(mp.mpf(j) / degree) for j in range(degree + 1)]
    worst = max(abs(sum(c * mp.chebyt(k, x) for k, c in enumerate(p)) - mp.exp(x / 99)) for x in xs)
    assert worst <= mp.ldexp(point(fit.eta.upper()), fit.exponent) < 99 * worst
    assert 0 <= mp.exp(real("-1/99")) - mp.ldexp(point(fit.least), fit.exponent) < 1e-40

    d, q = point(fit.eta.mid()) / point(fit.least), mp.exp(mp.mpf(1) / 34) / rho
    assert holds(proved_series.error_at_points(fit._replace(eta=arb(fit.least / 2))), 2 * 6 * 1.25)
    assert point(proved_series.error_at_points(fit).upper()) >= 2 * (1 + mp.log(17, 2)) * 2 * d
    most = size * sum(abs(c) * rho**k for k, c in enumerate(p)) ** 2 + 1
    between = proved_series.error_between(fit, arb(rho), size * arb((1, 2 * fit.exponent)))
    assert holds(between, 4 * most * q**17 / (1 - q))
    error = proved_series._error(fit, arb(2) ** -30, arb(2) ** -32)
    assert 0 <= error - mp.ldexp(3 * sum(map(abs, fit.coefficients)), -30) <= 1
    with pytest.raises(Undecided):
        proved_series._error(fit, arb(0.25), 0)
    with pytest.raises(Undecided):
        proved_series.error_between(fit, arb(1.02), arb(1))


def test_what_is_doubtful_or_adds_to_much_has_fewer_bits(m):
    def accuracy(**more):
        return proved_fit(rooted(2, **more), 120, 256)[0].at(m, 0).rel_accuracy_bits()

    assert accuracy() > 105
    assert 65 < accuracy(doubt=arb(2) ** -70) < 70
    assert 65 < accuracy(totals=[arb(2) ** 40, arb(1)]) < 105


def test_a_fit_meets_its_samples_however_coarse_it_is(m):
    (fit,) = proved_series.interpolants([[arb(y)] for y in (3, 1, 4, 1, 5)], 60)
    for j, y in enumerate((3, 1, 4, 1, 5)):
        p = sum(c * mp.cospi(mp.mpf(j * k) / 4) for k, c in enumerate(fit.coefficients))
        assert abs(p - mp.ldexp(y, -fit.exponent)) <= point(fit.eta.upper()) < 5
    assert len(fit.coefficients) == 5
    assert proved_series._error(fit._replace(coefficients=[2**40]), arb(0.125), 0) == 2**38


def test_both_errors_are_added_in_the_unit_of_the_fit(m):
    rhos, bound = [], arb(10) ** 12
    rows = [[(x / 9).exp()] for x in proved_series._nodes(16, 200)]
    (fit,) = proved_series.interpolants(rows, 64)
    integrands = Integrands(None, lambda _, rho, __: rhos.append(rho) or bound)
    (error,) = proved_series._errors(integrands, [fit], 56, 0)
    between = proved_series.error_between(fit, rhos[-1], bound * arb(2) ** (2 * fit.exponent))
    e = point((between + proved_series.error_at_points(fit)).mid())
    assert 0 <= error - 2 * e * sum(map(abs, fit.coefficients)) < 1.01
    assert between < 2.0**-48


@pytest.mark.parametrize("kind", [Series, CosineSeries])
def test_rounding_alone_stays_within_the_error_of_a_series(m, kind):
    coefficients, places = [7 << 40, *(3**k * 10**9 // 4**k for k in range(1, 17))], 44

    def truths(x):
        """The sum, and its integral from -1."""
        if kind is CosineSeries:
            angle = mp.pi * (x + 1) / 2
            terms = [(mp.cos(k * angle), (x + 1) * mp.sinc(k * angle)) for k in range(17)]
        else:
            t = [mp.cos(k * mp.acos(x)).real for k in range(18)]
            rises = [0, *((t[k] - (-1) ** k) / (2 * k) for k in range(1, 18))]
            areas = [x + 1, rises[2], *(rises[k + 1] - rises[k - 1] for k in range(2, 17))]
            terms = zip(t, areas, strict=False)
        return [mp.fdot(coefficients, column) for column in zip(*terms, strict=True)]

    exact, off = (kind(coefficients, 0, error, places, 16) for error in (0, 1000))
    one = 1 << places
    assert (
        1 < mp.mpf(exact.reach) / one <= 1 + 1 / mp.mpf(8 * 17**2) < mp.mpf(exact.reach + 1) / one
    )
    for x in -exact.reach, -one, -one // 3, one // 7, one - 99, one, exact.reach:
        for series, truth in zip((exact, exact.integral()), truths(mp.mpf(x) / one), strict=True):
            assert abs(series.sum_at(x) - truth) <= series.error < 400
            assert abs(series._float_at(x / one) - truth / one) < 1e-9
    assert off.error - exact.error == 1000
    assert off.at(m, 0, 1 << 20).rad() > 1000 + exact.steepest * 2.0**-24
    half = exact.integral().sum_at(one // 3) / one
    assert abs(exact.integral()._guess(exact, half) - 1 / 3) < 1e-9
    nothing = kind([0, 0, 0], 0, 0, places, 16)
    assert (nothing.sum_at(one // 3), nothing.integral().coefficients[-2:]) == (0, [0, 0])
    assert off.integral().error - exact.integral().error >= 2001


def test_a_ball_is_held_whole_in_fixed_point(m):
    for x in arb(2.75, 0.875), arb(-2.25, 0.875), arb(0.5):
        middle, radius = to_fixed(m, x, 0)
        assert middle - radius <= x.lower() <= x.upper() <= middle + radius


def test_the_steepest_slope_is_at_the_reach_of_the_last_term(m):
    series, step = Series([0] * 16 + [1 << 60], 0, 0, 60, 16), 1 << 30
    truth = mp.ldexp(mp.chebyt(16, mp.ldexp(series.reach, -60)), 60)
    assert holds(series.at(m, series.reach - step, step), truth)


def test_an_inverse_allows_for_every_error_and_needs_a_slope(m):
    def solve(slope_error, value):
        slope = Series([1 << 60], -60, slope_error, 60, 16)
        return Series([0, 1 << 60], -60, 1 << 20, 60, 16).solve(m, slope, value)

    # The slope may be as low as 1/2, so the root may be twice as far as the errors in all.
    x, spread = solve((1 << 59) - 9, arb(0.25, 2.0**-38))
    assert abs(x - (1 << 58)) + 2 * ((1 << 20) + (1 << 22)) <= spread < 1 << 24
    with pytest.raises(Undecided):
        solve(1 << 59, arb(0.25))
