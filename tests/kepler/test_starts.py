"""Where Newton's method starts. A poor start costs no digit, so only these tests can see one."""

import math
from fractions import Fraction
from types import SimpleNamespace

import pytest

import orbit_oracle as oo
from orbit_oracle.kepler import equation
from orbit_oracle.kepler.universal import Orbit
from orbit_oracle.numerics.exact import Rational
from orbit_oracle.numerics.precision import evaluate
from support.reference import assert_close, mp, real

ECCENTRICITIES = [1e-3, 0.3, 0.9, 0.99, 0.999, 0.9999, 1 - 1e-7, 1]


@pytest.fixture
def excess(monkeypatch):
    """By what part of the root the start lies beyond it."""
    starts = []

    def watched(finder):
        return lambda m, kepler, start: starts.append(float(start)) or finder(m, kepler, start)

    for name in "newton_root", "gentle_root":
        monkeypatch.setattr(equation, name, watched(getattr(equation, name)))
    return lambda solve, M, e: 1 / (float(solve(M, e)) / starts[-1]) - 1


@pytest.mark.parametrize("e", ECCENTRICITIES)
def test_an_ordinary_ellipse_starts_at_the_root_in_floats(e, excess, monkeypatch):
    steps = []
    counting = {**vars(math), "sin": lambda x: steps.append(x) or math.sin(x)}
    monkeypatch.setattr(equation, "math", SimpleNamespace(**counting))
    for M in (2e-4, -0.003, 0.05, -0.4, 1, 2, -3.1, 4, -6.28):
        steps.clear()
        assert abs(excess(oo.eccentric_anomaly, M, e)) < 1e-13
        assert len(steps) <= 4


@pytest.mark.parametrize("e", ECCENTRICITIES)
def test_near_periapsis_an_ellipse_starts_a_little_beyond_the_root(e, excess):
    # The two bounds cross where x + 10 x³ / 6 = 1, for x = root / start: at 1 / x = 1.64.
    for power in range(13, 45):
        assert -1e-15 < excess(oo.eccentric_anomaly, (-0.45) ** power, e) < 0.64


@pytest.mark.parametrize("solve", [oo.hyperbolic_anomaly, oo.repulsive_anomaly])
@pytest.mark.parametrize("e", [1, 1.001, 1.1, 2, 30])
def test_a_hyperbola_starts_a_little_beyond_the_root(solve, e, excess):
    # The two bounds cross where x + x³ = 1: at 1 / x = 1.47.
    for power in range(-20, 10):
        assert -1e-15 < excess(solve, (-1.7) ** power, e) < 0.47
    assert -1e-15 < excess(solve, 1e6 * e, e) < 1e-5


def test_a_small_mean_anomaly_starts_at_the_leading_term(excess):
    assert abs(excess(oo.hyperbolic_anomaly, 1e-30, 1)) < 1e-15
    assert abs(excess(oo.hyperbolic_anomaly, 1e-30, 3)) < 1e-15
    assert abs(excess(oo.eccentric_anomaly, 1e-30, 0.3)) < 1e-15
    assert excess(oo.eccentric_anomaly, 1e-30, 1) == pytest.approx(math.cbrt(10 / 6) - 1)


@pytest.mark.parametrize("speed", [1, 2, 3])
def test_stumpffs_functions_against_their_series(speed):
    def arc(m):
        r, v = (Rational(3), Rational(0)), (Rational(0), Rational(speed))
        return Orbit(m, r, v, Rational(6)).arc(Rational(2), 4)

    (s, G), beta = real(evaluate(arc, (), 35, None)), real(Fraction(4 - speed**2))
    terms = [
        [(-beta) ** k * s ** (n + 2 * k) / mp.fac(n + 2 * k) for k in range(40)] for n in range(5)
    ]
    assert_close(G, [sum(row) for row in terms])


def test_a_tiny_change_moves_the_root_of_the_cubic_by_its_slope():
    # 2 D + D³ / 3 = 15 at D = 3, where the slope is 11.
    moved = evaluate(lambda m: equation.solve_cubic(m, 15 + m.exp(-9000), 2) - 3, (), 30, None)
    assert_close(moved, mp.exp(-9000) / 11)
