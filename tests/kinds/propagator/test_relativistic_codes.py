"""Precession is measured from the trajectory, in whatever coordinates the code uses."""

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op

solve_ivp = pytest.importorskip("scipy.integrate").solve_ivp

ORBIT = {"r": (0.6, 0.1, 0.2), "v": (0.1, 1.3, 0.4), "dt": 9.0, "mu": 1.0, "c": 1000.0}


def schwarzschild(r, v, dt, mu, c):
    """The oracle's exact geodesic, in proper time."""
    h = np.linalg.norm(np.cross(r, v))
    V = oo.potentials.Kepler(mu) + oo.potentials.Relativistic(mu, h, c)
    return np.array(oo.CentralOrbit(V, r, v).state(dt, digits=17), dtype=float)


def post_newtonian(beta=1.0, gamma=1.0, drag=0.0, clock=1.0):
    """The parametrized first post-Newtonian force; its precession is (2 + 2 gamma - beta) / 3."""

    def propagate(r, v, dt, mu, c):
        length = np.linalg.norm(r)
        speed = np.sqrt(mu / length)

        def slope(_, y):
            r, v, d = y[:3], y[3:], np.linalg.norm(y[:3])
            extra = (2 * (beta + gamma) / d - gamma * v @ v) * r + 2 * (1 + gamma) * (r @ v) * v
            return np.concatenate([v, (extra * (speed / c) ** 2 - r) / d**3 - drag * v])

        start, span = np.concatenate([r / length, v / speed]), (0, clock * dt * speed / length)
        y = solve_ivp(slope, span, start, method="DOP853", rtol=1e-13, atol=1e-15).y[:, -1]
        return y[:3] * length, y[3:] * speed

    return propagate


def relativistic(fn, **options):
    return op.Propagator(fn, relativistic=True, isolate=False, **options)


@pytest.mark.parametrize("fn", [schwarzschild, post_newtonian()], ids=["geodesic", "harmonic"])
def test_both_choices_of_coordinates_pass(fn):
    report = op.check(relativistic(fn), examples=3)
    assert report.passed, str(report)
    assert all(report.cell("agrees_with_oracle", name).judged == 3 for name in report.regimes)


def test_newton_does_not_precess():
    report = op.check(relativistic(lambda *case: oo.propagate(*case[:4])), examples=2)
    assert {failure.quantity for failure in report.failures} == {"precession in an orbit"}
    assert report.cell("agrees_with_oracle", "weak_field").failed == 2


def test_the_measured_precession_is_that_of_the_theory():
    subject = relativistic(post_newtonian(beta=1.003), regimes=["weak_field"])
    (failure,) = op.check(subject, examples=1, laws=["agrees_with_oracle"]).failures
    assert float(failure.got) / float(failure.expected) == pytest.approx(0.999, abs=3e-5)


@pytest.mark.parametrize(
    ("law", "fault"),
    [
        ("precessing_orbit_keeps_its_shape", {"drag": 1e-8}),
        ("weak_field_is_newtonian", {"clock": 1.01}),
    ],
)
def test_the_right_precession_excuses_no_other_fault(law, fault):
    subject = relativistic(post_newtonian(**fault))
    with pytest.raises(AssertionError):
        getattr(op.laws, law)(subject, **ORBIT)


def test_float32_sees_the_precession_of_a_strong_field():
    options = {"dtype": "float32", "tolerance": "strict", "regimes": ["strong_field"]}
    for fn, passed in ((post_newtonian(), True), (post_newtonian(gamma=0), False)):
        subject = relativistic(lambda *case, fn=fn: fn(*map(np.float64, case)), **options)
        assert op.check(subject, examples=2, laws=["agrees_with_oracle"]).passed == passed
