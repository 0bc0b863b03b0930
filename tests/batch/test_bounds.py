"""The error bounds themselves, against Arb: each ball must hold the true value.

A bound that is too small by a few bits changes one rounding in millions, so equal results cannot
show it. Containment does, and all the more when the starting values are spoiled on purpose.
"""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import orbit_oracle as oo
from orbit_oracle.batch import _anomalies, _guess, _integers, _motion, _orbit, _universal
from orbit_oracle.batch._ball import Ball
from orbit_oracle.batch._sine import sin_and_cos
from support.batch_cases import REGIME_NAMES, ends, fraction, regimes

flint = pytest.importorskip("flint")

SIZE = 40
CASES = regimes(SIZE, seed=1)
ERRORS = [0, 1e-12, 1e-7, 1e-4, 0.3]


@pytest.fixture(autouse=True)
def quiet_and_precise():
    with np.errstate(all="ignore"), flint.ctx.workprec(1600):
        yield


def arb(value):
    value = Fraction(value)
    return flint.arb(flint.fmpq(value.numerator, value.denominator))


def spoiled(function, error):
    random = np.random.default_rng(2)

    def wrong(*arguments):
        value = function(*arguments)
        return value * (1 + error * random.uniform(-1, 1, value.shape))

    return wrong


def test_the_tabulated_sine_and_cosine_are_enclosed():
    random = np.random.default_rng(3)
    between_nodes = (random.integers(-6400, 6400, 1500) + random.uniform(0.499, 0.501, 1500)) / 2048
    x = np.concatenate([between_nodes, 10 ** random.uniform(-300, 0, 200), [0, np.pi, -np.pi]])
    for ball, exact in zip(sin_and_cos(x), (flint.arb.sin, flint.arb.cos), strict=True):
        for point, (lower, upper) in zip(x, ends(ball), strict=True):
            assert arb(lower) <= exact(arb(point)) <= arb(upper)
    for ball in sin_and_cos(np.array([3.2, -1e300, np.nan])):
        assert list(ends(ball)) == [None] * 3


@pytest.mark.parametrize("ball_terms", [1, 3, 5])
@pytest.mark.parametrize("largest", [1e-30, 0.248, 6.3, 600])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_universal_functions_are_enclosed(sign, largest, ball_terms):
    random = np.random.default_rng(4)
    beta = sign * 10 ** random.uniform(-6, 1, SIZE)
    s = random.uniform(-largest, largest, SIZE) / np.sqrt(np.abs(beta))
    balls = _universal.universal_functions(Ball.exact(beta), Ball.exact(s), ball_terms)
    for b, point, *found in zip(map(arb, beta), map(arb, s), *map(ends, balls), strict=True):
        rate = abs(b).sqrt()
        sin, cos = (rate * point).sin_cos() if sign > 0 else (rate * point).sinh_cosh()
        exact = (cos, sin / rate, (1 - cos) / b, (point - sin / rate) / b)
        for value, (lower, upper) in zip(exact, found, strict=True):
            assert arb(lower) <= value <= arb(upper)


def test_the_series_is_not_used_beyond_its_range():
    balls = _universal.universal_functions(Ball.exact(np.ones(1)), Ball.exact(np.array([2000.0])))
    assert [end for ball in balls for end in ends(ball)] == [None] * 4


@pytest.mark.parametrize("error", [1e-12, 1e-6, 1e-3])
def test_the_functions_are_carried_from_a_poor_guess_to_the_root(error):
    # On the unit circle the equation is sin s + (s - sin s) = t, so the root is t itself.
    one, zero, times = Ball.exact(np.ones(1)), Ball.exact(np.zeros(1)), np.linspace(0.1, 6, SIZE)
    equation = _universal.TimeEquation(one, one, zero, one, Ball.exact(times))
    balls = equation.solve(times * (1 + error))
    for t, *found in zip(map(arb, times), *map(ends, balls), strict=True):
        exact = (t.cos(), t.sin(), 1 - t.cos(), t - t.sin())
        for value, (lower, upper) in zip(exact, found, strict=True):
            assert arb(lower) <= value <= arb(upper)


def test_a_newton_step_claims_no_root_where_there_is_none():
    one = Ball.exact(np.ones(1))  # 1 + x + x**2 and its slope, at 0
    assert list(ends(_universal.newton_step(one, one, curvature=2.0, reach=1e9))) == [None]


def test_long_integers_enclose_the_energy_and_the_phase():
    r, v, _, mu = CASES["propagate"]["elliptic"]
    orbit, dt, _ = _motion.in_natural_units(list(r.T), list(v.T), np.geomspace(1, 1e150, SIZE), mu)
    balls = _integers.beta_and_time([*orbit.r, *orbit.v], orbit.mu.high, dt)
    for i, found in enumerate(zip(*map(ends, balls), strict=True)):
        r2, v2 = (sum(arb(x[i]) * arb(x[i]) for x in vector) for vector in (orbit.r, orbit.v))
        strength, time = arb(orbit.mu.high[i]), arb(dt[i])
        beta = 2 * strength / r2.sqrt() - v2
        period = 2 * flint.arb.pi() * strength / (beta * beta.sqrt())
        rest = time - period * (time / period + 0.5).floor()
        for value, (lower, upper) in zip((beta, rest), found, strict=True):
            assert arb(lower) <= value <= arb(upper)


@pytest.mark.parametrize(("function", "regime"), [x for x in REGIME_NAMES if x[0] != "propagate"])
def test_keplers_equation_changes_sign_across_each_ball(function, regime, monkeypatch):
    M, e = CASES[function][regime]
    if function == "eccentric_anomaly":
        routes = [_anomalies.eccentric_by_table, _anomalies.eccentric_by_series]
        starter, mean = "elliptic", lambda x, e: x - e * x.sin()
    else:
        routes = [_anomalies.hyperbolic_by_series]
        starter, mean = "hyperbolic", lambda x, e: e * x.sinh() - x
    start, checked = getattr(_guess, starter), 0
    for error in ERRORS:
        monkeypatch.setattr(_guess, starter, spoiled(start, error))
        for route in routes:
            for found, m, eccentricity in zip(ends(route(M, e)), M, e, strict=True):
                if found is not None:
                    lower, upper = (mean(arb(end), arb(eccentricity)) for end in found)
                    assert lower <= arb(m) <= upper
                    checked += 1
    assert checked >= SIZE or (function, regime) == ("hyperbolic_anomaly", "M = 0")


@cache
def natural_orbit(regime):
    """The regime in the units that the routes expect, and Arb's enclosure of each answer."""
    r, v, dt, mu = CASES["propagate"][regime]
    orbit, time, _ = _motion.in_natural_units(list(r.T), list(v.T), dt, mu)
    elements = zip(np.transpose(orbit.r), np.transpose(orbit.v), time, orbit.mu.high, strict=True)
    states = [oo.propagate(*element, digits=60, engine="arb") for element in elements]
    return orbit, time, [[(fraction(x.lower), fraction(x.upper)) for x in r + v] for r, v in states]


def misses(route, regime):
    """How many bounded components there were, and how many of them missed the true value."""
    orbit, dt, truth = natural_orbit(regime)
    held = [
        found[0] <= lower and upper <= found[1]
        for ball, exact in zip(route(orbit, dt), zip(*truth, strict=True), strict=True)
        for found, (lower, upper) in zip(ends(ball), exact, strict=True)
        if found is not None
    ]
    return len(held), held.count(False)


@pytest.mark.parametrize("regime", CASES["propagate"])
def test_each_route_encloses_the_state(regime, monkeypatch):
    # Newton's refinements would repair a spoiled start, and hide the bound on the last step.
    solve, checked = _universal.TimeEquation.solve, 0
    for error in ERRORS[:4]:
        if error:
            wrong = spoiled(np.asarray, error)
            monkeypatch.setattr(
                _universal.TimeEquation,
                "solve",
                lambda self, s, *_, w=wrong, **__: solve(self, w(s)),
            )
        for route in (_orbit.quickly, _orbit.from_periapsis, _orbit.carefully):
            bounded, missed = misses(route, regime)
            assert missed == 0
            checked += bounded
    assert checked >= 6 * SIZE


@pytest.mark.parametrize("span", [3, 60, 400])
def test_unrelated_magnitudes_are_enclosed(span):
    # Short mantissas make exact zeros and cancellations; the span reaches underflow in products.
    random = np.random.default_rng(span)
    drawn = np.ldexp(random.integers(-7, 8, (8, 150)), random.integers(-span, span, (8, 150)))
    drawn[0, drawn[0] == 0] = 1
    r, v, dt, mu = drawn[:3], drawn[3:6], drawn[6], drawn[7]
    orbit, time, units = _motion.in_natural_units(list(r), list(v), dt, mu)
    routes = (_orbit.quickly, _orbit.from_periapsis, _orbit.carefully)
    balls = [[list(ends(ball)) for ball in route(orbit, time)] for route in routes]
    checked = 0
    for i in range(len(dt)):
        bounded = [(j, found[i]) for route in balls for j, found in enumerate(route) if found[i]]
        if bounded:
            state = oo.propagate(r[:, i], v[:, i], dt[i], mu[i], digits=60, engine="arb")
            for j, (lower, upper) in bounded:
                exact, unit = (state.r + state.v)[j], Fraction(2) ** int(units[j][i])
                assert lower * unit <= fraction(exact.upper)
                assert fraction(exact.lower) <= upper * unit
            checked += 1
    assert checked >= 50


def test_a_bound_that_forgets_the_remainders_is_caught(monkeypatch):
    monkeypatch.setattr(_guess, "universal", spoiled(_guess.universal, 1e-12))
    monkeypatch.setattr(Ball, "widened", lambda self, error: self)
    assert misses(_orbit.quickly, "elliptic")[1] > SIZE
