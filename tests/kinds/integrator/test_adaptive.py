"""An adaptive method's error follows the rtol that it declares."""

import pytest

import orbit_properties as op
from support.integrators import scipy_method, step_doubling

pytest.importorskip("scipy")

ELLIPSE = {"potential": "kepler:mu=1", "r": (0.6, 0.1, 0.2), "v": (0.1, 1.3, 0.4), "t": 5.0}
SOUND = [
    (scipy_method("DOP853", 1e-10), 1e-10),
    (scipy_method("RK45", 1e-6), 1e-6),
    (scipy_method("LSODA", 1e-9), 1e-9),
    (step_doubling(1e-8), 1e-8),
]


@pytest.mark.parametrize("seed", range(len(SOUND)))
def test_a_true_rtol_passes(seed):
    fn, rtol = SOUND[seed]
    report = op.check(op.Integrator(fn, rtol=rtol, isolate=False), examples=1, seed=seed)
    assert report.passed, str(report)
    assert all(report.cell("agrees_with_oracle", regime).judged for regime in report.regimes)


@pytest.mark.parametrize("fn", [scipy_method("RK45", 1e-5), scipy_method("RK45", 1e-10, atol=1e-6)])
def test_a_loose_rtol_or_atol_breaks_the_laws_of_long_flights(fn):
    subject = op.Integrator(fn, rtol=1e-10, isolate=False)
    for law in (
        op.laws.agrees_with_oracle,
        op.laws.apses_advance_by_the_apsidal_angle,
        op.laws.bound_orbits_close,
        op.laws.energy_drift_follows_rtol,
    ):
        with pytest.raises(AssertionError):
            law(subject, **ELLIPSE)
