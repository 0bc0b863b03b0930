from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import orbit_oracle as oo
from support.reference import assert_close, between, engines, exact, mp, real, signed, sizes

tiny = sizes(-300, -2)
elliptic = st.one_of(between(0, "0.999"), tiny, tiny.map(lambda x: 1 - x))
hyperbolic = st.one_of(tiny, sizes(-2, 12)).map(lambda x: 1 + x)
mean = signed(st.one_of(between("0.001", 7), sizes(-400, 30)))
digits = st.integers(1, 250)


def assert_brackets(root, left_side, M, *e):
    """The left side of the equation, which rises, crosses M between the root's bounds."""
    with mp.workdps(2500):
        low, high = (left_side(real(x), *real(e)) for x in (root.lower, root.upper))
        assert low <= real(M) <= high
        assert real(root.upper) - real(root.lower) < abs(real(root)) / 10**root.digits


@pytest.mark.checks("eccentric_anomaly")
@given(mean, elliptic | st.just(1), digits, engines)
def test_elliptic_root(M, e, digits, engine):
    E = oo.eccentric_anomaly(M, e, digits=digits, engine=engine)
    assert_brackets(E, lambda E, e: E - e * mp.sin(E), M, e)


@pytest.mark.checks("hyperbolic_anomaly", "repulsive_anomaly")
@given(mean, hyperbolic | st.just(1), digits, engines)
@example("1e10000", 1, 30, None)
def test_hyperbolic_roots(M, e, digits, engine):
    H = oo.hyperbolic_anomaly(M, e, digits=digits, engine=engine)
    assert_brackets(H, lambda H, e: e * mp.sinh(H) - H, M, e)
    H = oo.repulsive_anomaly(M, e, digits=digits, engine=engine)
    assert_brackets(H, lambda H, e: e * mp.sinh(H) + H, M, e)


@pytest.mark.checks("parabolic_anomaly")
@given(mean, digits, engines)
def test_parabolic_root(M, digits, engine):
    D = oo.parabolic_anomaly(M, digits=digits, engine=engine)
    assert_brackets(D, lambda D: D + D**3 / 3, M)


@pytest.mark.parametrize("turns", [1, -3, 10**20])
@pytest.mark.parametrize("e", [1, "0.5"])
def test_a_mean_anomaly_next_to_a_whole_turn(turns, e):
    M = exact(2 * turns * mp.pi)
    assert_brackets(oo.eccentric_anomaly(M, e, digits=200), lambda E, e: E - e * mp.sin(E), M, e)
    assert_close(oo.eccentric_anomaly(f"{2 * turns}pi", e), 2 * turns * mp.pi)


def test_zero_gives_an_exact_zero():
    roots = [oo.eccentric_anomaly(0, 1), oo.hyperbolic_anomaly(-0.0, 2), oo.parabolic_anomaly(0)]
    roots += [f(0, e) for f in (oo.true_anomaly, oo.mean_anomaly) for e in (0, "0.5", 1, 2)]
    assert all(x.lower == x.upper == 0 for x in roots)


@pytest.mark.checks("true_from_eccentric", "eccentric_from_true", "mean_from_eccentric")
@pytest.mark.checks("true_anomaly", "mean_anomaly")
@given(signed(between("0.01", 20)), between(0, "0.999"), engines)
def test_anomalies_of_an_ellipse_from_its_geometry(E, e, engine):
    x, y = mp.cos(real(E)) - real(e), mp.sqrt(real(1 - e * e)) * mp.sin(real(E))
    nu = mp.atan2(y, x) + 2 * mp.pi * mp.nint(real(E) / (2 * mp.pi))
    M = real(E) - real(e) * mp.sin(real(E))
    assert_close(oo.true_from_eccentric(E, e, engine=engine), nu)
    assert_close(oo.eccentric_from_true(nu, e, engine=engine), E)
    assert_close(oo.mean_from_eccentric(E, e, engine=engine), M)
    assert_close(oo.true_anomaly(M, e, engine=engine), nu)
    assert_close(oo.mean_anomaly(nu, e, engine=engine), M)


@pytest.mark.checks("true_from_hyperbolic", "hyperbolic_from_true", "mean_from_hyperbolic")
@given(signed(between("0.01", 20)), sizes(-20, 12).map(lambda x: 1 + x), engines)
def test_anomalies_of_a_hyperbola_from_its_geometry(H, e, engine):
    nu = mp.atan2(mp.sqrt(real(e * e - 1)) * mp.sinh(real(H)), real(e) - mp.cosh(real(H)))
    M = real(e) * mp.sinh(real(H)) - real(H)
    assert_close(oo.true_from_hyperbolic(H, e, engine=engine), nu)
    assert_close(oo.hyperbolic_from_true(nu, e, engine=engine), H)
    assert_close(oo.mean_from_hyperbolic(H, e, engine=engine), M)
    assert_close(oo.true_anomaly(M, e, engine=engine), nu)
    assert_close(oo.mean_anomaly(nu, e, engine=engine), M)


@pytest.mark.checks("true_from_parabolic", "parabolic_from_true", "mean_from_parabolic")
@given(signed(sizes()), engines)
def test_anomalies_of_a_parabola_from_its_geometry(D, engine):
    nu, M = mp.atan2(real(2 * D), real(1 - D * D)), D + D**3 / 3
    assert_close(oo.true_from_parabolic(D, engine=engine), nu)
    assert_close(oo.parabolic_from_true(nu, engine=engine), D)
    assert_close(oo.mean_from_parabolic(D, engine=engine), M)
    assert_close(oo.true_anomaly(M, 1, engine=engine), nu)
    assert_close(oo.mean_anomaly(nu, 1, engine=engine), M)


@pytest.mark.checks("time_of_flight")
@given(between("-1.5", "1.5"), between("-1.5", "1.5"), sizes(), between(0, 3) | st.just(1), sizes())
@example(-1, 9, 2, Fraction(1, 5), 3)
@example(1, 1, 2, 2, 3)
def test_time_of_flight_is_the_area_over_its_rate(nu1, nu2, p, e, mu):
    with mp.workdps(25):
        steps = mp.linspace(real(nu1), real(nu2), 5)
        area = mp.quad(lambda nu: (1 + real(e) * mp.cos(nu)) ** -2, steps, method="gauss-legendre")
    assert_close(oo.time_of_flight(nu1, nu2, p, e, mu), area * mp.sqrt(real(p) ** 3 / real(mu)), 20)


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize(
    ("nu", "e"), [("120deg", 2), ("pi", 1), ("-pi", 1), (3, 2), (6, 2), (-6, 1)]
)
def test_a_true_anomaly_off_the_open_orbit_is_refused(nu, e, engine):
    with pytest.raises(oo.DomainError, match=r"^nu = .*asymptotes"):
        oo.mean_anomaly(nu, e, engine=engine)
    with pytest.raises(oo.DomainError, match=r"^nu1 = "):
        oo.time_of_flight(nu, 0, 1, e, 1, engine=engine)
    with pytest.raises(oo.DomainError, match=r"^nu2 = "):
        oo.time_of_flight(0, nu, 1, e, 1, engine=engine)
