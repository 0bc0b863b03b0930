"""Each step of the written bound, alone. In a whole enclosure, one step's slack hides another's."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import orbit_oracle as oo
from orbit_oracle.batch import _anomalies, _integers, _motion, _orbit, _universal
from orbit_oracle.batch._ball import FLOOR, Ball, U, _split, two_sum
from orbit_oracle.batch._sine import sin_and_cos
from support.batch_cases import ends
from support.reference import mp, real

ROUNDED_UP = (1 + Fraction(U)) ** 20


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def ball(high, low=0, radius=0):
    return Ball(*(np.array([x], dtype=float) for x in (high, low, radius)))


def holds(found, value):
    ((lower, upper),) = ends(found)
    return real(lower) <= real(value) <= real(upper)


def test_each_half_of_a_float_has_26_bits():
    steps = np.random.default_rng(0).integers(1, 2**28, 100) * 2.0**-52
    for half in np.concatenate(_split(np.concatenate([1 + steps, 2 - steps, 1.3 + steps]))):
        assert (math.frexp(half)[0] * 2**26).is_integer()


@pytest.mark.parametrize(
    ("result", "least"),
    [
        (lambda: ball(1) + ball(1), 6 * U * U),
        (lambda: ball(1) + 1.0, 3 * U * U),
        (lambda: ball(1) * ball(1), 8 * U * U),
        (lambda: ball(1) * 1.0, 3 * U * U),
        (lambda: ball(1, 0, 1) * ball(1, 0, 1), 3),
        (lambda: ball(1, 0, 0.25) / ball(1), 0.25),
        (lambda: ball(1).widened(0.25), 0.25),
    ],
)
def test_a_radius_pays_for_its_own_roundings(result, least):
    assert Fraction(result().radius[0]) >= Fraction(least) * ROUNDED_UP


def test_what_may_underflow_keeps_a_floor():
    zero = ball(0)
    for result in zero * zero, zero * 1.0, zero / ball(1e30), zero.halved(3), zero.widened(0.0):
        assert result.radius[0] >= 2.0**-965  # above all of a product that Dekker's terms lose
    assert np.isnan(ball(2.0**-1000, 0, FLOOR).rounded()[0])


def test_the_edges_of_a_ball_count_its_low_part():
    assert Fraction(ball(1, U, 1).largest()[0]) >= 2 + Fraction(U)
    for edge in ball(0), ball(1.5, -U, 1.5 - 2 * U), ball(1, 0, 1), ball(1, 0, 1.5):
        assert not edge.is_positive()[0]
    assert np.isnan(ball(1.5, 0, U * (1 + 2 * U)).rounded()[0])
    halved = ball(1, U / 2, U).halved(4)
    assert holds(halved, (1 + Fraction(U) * 3 / 2) / 16)
    assert halved.radius[0] < U / 15
    assert holds(Ball.constant(Fraction(2**60, 3)), Fraction(2**60, 3))


def test_a_quotient_is_enclosed_where_its_remainder_is_largest():
    random = np.random.default_rng(1)
    a, b = (1 + random.random(60) * size for size in (0.1, 0.01))
    top, bottom = (
        Ball(*two_sum(x, low), 0 * x) for x, low in ((a + 0.01, U * 0.99), (b, -U * 0.99))
    )
    for (lower, upper), (x, _), (y, _) in zip(*map(ends, (top / bottom, top, bottom)), strict=True):
        # The remainder's radius alone is 9 U² of the quotient.
        assert lower + 8 * Fraction(U) ** 2 <= x / y <= upper - 8 * Fraction(U) ** 2


@pytest.mark.parametrize("root", [2.0**-20, 2.0**20])
def test_a_poor_start_for_a_root_is_paid_for_at_any_size(root, monkeypatch):
    monkeypatch.setattr(np, "sqrt", lambda x: 1.5 * x**0.5)
    assert holds(ball(root * root).sqrt(), root)


def test_the_sine_has_the_radius_that_its_analysis_gives():
    x = np.array([0, 0.3, 1.5, -3])
    radius = sin_and_cos(x)[0].radius
    assert (radius >= 2.0**-49 * 2.0**-25 * 0.99 * np.abs(np.sin(x)) + 2.0**-900).all()
    assert (radius < 2.0**-73).all()


@pytest.mark.parametrize("w", [1 / 16, -1 / 16, 0.0621, -0.0617])
def test_the_float_tail_of_the_series_errs_as_little_as_is_claimed(w):
    ((lower, upper),) = ends(_universal._series(2, ball(w), 1))
    true = sum(Fraction(w) ** k / math.factorial(2 * k + 2) for k in range(20))
    assert abs((lower + upper) / 2 - true) <= 2.03 * U * abs(w) / 24


def universal(beta, s):
    if not beta:
        return [s**n / math.factorial(n) for n in range(4)]
    rate = mp.sqrt(beta)
    cos, sin = mp.re(mp.cos(rate * s)), mp.re(mp.sin(rate * s) / rate)
    return [cos, sin, (1 - cos) / beta, (s - sin) / beta]


@pytest.mark.parametrize(
    ("beta", "distance", "radial", "mu", "guess", "miss"),
    [
        (1, 0, 1, 0, math.pi / 2, 0.05),  # G0 is 0 at the guess
        (1e-4, 0, 1, 0, 50 * math.pi, 5),
        (-1, 0, 1, 0, 5, 0.05),
        (1, 1, 0, 0, 0, 0.05),  # and here G1
        (-1, 1, 0, 1, 5, -0.05),
        (-1, 10, 0, 0, 5, 0.05),
        (0, 1, 0, 0, 0.125, 0.01),  # free motion
        (0, 1, 0, 0, 8, 0.01),
    ],
)
def test_the_curvature_and_the_remainders(beta, distance, radial, mu, guess, miss, monkeypatch):
    """The last step is made exact, so that only the remainders cover the way to the root."""

    def exact_step(residual, slope, curvature, reach):
        for side in -1, 1:
            g0, g1, _, _ = universal(real(beta), real(guess) + side * real(reach[0]))
            assert abs(radial * g0 + (mu - beta * distance) * g1) <= curvature[0]
        return ball(miss)

    monkeypatch.setattr(_universal, "newton_step", exact_step)
    true = universal(real(beta), real(guess) + real(miss))
    time = float(distance * true[1] + radial * true[2] + mu * true[3])
    equation = _universal.TimeEquation(*map(ball, (beta, distance, radial, mu, time)))
    assert all(map(holds, equation.solve(np.array([float(guess)])), true))


def test_refinements_repair_a_poor_guess():
    circle = _universal.TimeEquation(*map(ball, (1, 1, 0, 1, 2)))
    assert circle.solve(np.array([2.001]), refinements=2).g1.radius[0] < 1e-25


def test_the_curvature_of_a_far_hyperbola(monkeypatch):
    def check(residual, slope, curvature, reach):
        assert 2 * mp.sinh(mp.log(1e280) + reach[0]) <= curvature[0]  # There exp(H) = M.
        return residual

    monkeypatch.setattr(_anomalies, "newton_step", check)
    _anomalies.hyperbolic_by_series(np.array([1e280]), np.array([2.0]))


def test_the_table_decides_ordinary_roots():
    M, e = np.array([0.3, 1, 2.5]), np.array([0.6, 0.9, 0.2])
    assert not np.isnan(_anomalies.eccentric(_anomalies.eccentric_by_table, M, e)).any()


@pytest.mark.parametrize(
    ("mu", "dt"),
    [(2.0**-400, 1), (2.0**-200, 2.0**200), *product([0.3, 0.7, 1, 1.1, 1.3], [-(2.0**-400)])],
)
def test_long_integers_at_the_end_of_their_length(mu, dt):
    *state, strength, time = (np.array([x], dtype=float) for x in (0.75, 0.5, 0, 0, mu, dt))
    beta, rest = _integers.beta_and_time(state, strength, time)
    with mp.workdps(300):
        true_beta = 2 * real(mu) / mp.sqrt(real("13/16"))
        period = 2 * mp.pi * mu / true_beta**1.5
        unreduced = holds(rest, dt)
        assert holds(beta, true_beta)
        assert unreduced or holds(rest, dt - period * mp.nint(dt / period))
    assert list(ends(_integers.beta_and_time(state, strength, np.array([2.0**700]))[1])) == [None]


def rounded_states(route, v, dt, mu):
    """From (1, 0), with one column for each element."""
    columns = np.broadcast_arrays(1.0, 0.0, *np.array(v, dtype=float).T, np.array(dt, float), mu)
    return np.array(_motion.state(route, *columns))


@pytest.mark.parametrize("route", [_orbit.quickly, _orbit.carefully, _orbit.from_periapsis])
@pytest.mark.parametrize(("speed", "mu"), [(-0.3, 0.3), (0, 1.5), (0.5, 0.2), (1, 1), (-2, 0.3)])
def test_a_radial_orbit_is_followed_up_to_the_centre_and_no_further(speed, mu, route):
    with pytest.raises(oo.Collision) as collision:
        oo.propagate((1, 0), (speed, 0), 1000, mu, digits=3)
    shares = np.concatenate([[0.5, 0.3, 0.97], np.geomspace(1.01, 40, 40)])
    v = [(speed, 1)] + [(speed, 0)] * (len(shares) - 1)  # The first of the block misses the centre.
    x = rounded_states(route, v, shares * float(collision.value.time), mu)[0]
    assert np.isnan(x[3:]).all()
    if route is not _orbit.from_periapsis or speed * speed > 2 * mu:
        assert not np.isnan(x[1:3]).any()


@pytest.mark.parametrize("route", [_orbit.quickly, _orbit.carefully])
def test_each_route_decides_what_it_is_for(route):
    v, dt = [(0.1, 1.1), (0.1, 2), (0.1, 0.5), (0, 1)], [1e5, 3, -1e5, 0]
    assert not np.isnan(rounded_states(route, v, dt, 1.0)).any()


@pytest.mark.parametrize("mu", [1.0, -1.0])
def test_a_hyperbola_from_its_periapsis(mu):
    expected = oo.propagate((1, 0), (-3, 0.5), 2, mu)
    found = rounded_states(_orbit.from_periapsis, [(-3, 0.5)] * 3, [2] * 3, mu)[:, 0]
    assert found.tolist() == [float(x) for x in expected.r + expected.v]
