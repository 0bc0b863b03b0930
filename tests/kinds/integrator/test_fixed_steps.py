"""Methods pass with the claims that theory grants them, and fail with any other."""

import math

import mpmath
import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from support.integrators import (
    GEOMETRIC,
    SOUND,
    damped,
    euler_step,
    leapfrog,
    leapfrog_step,
    rk4,
    rk4_step,
    stepper,
    stormer,
)

POTENTIALS = ["kepler", "harmonic", "isochrone", "yukawa"]
ELLIPSE = {"potential": "kepler:mu=1", "r": (0.6, 0.1, 0.2), "v": (0.1, 1.3, 0.4), "t": 2.0}


def integrator(fn, **claims):
    return op.Integrator(fn, isolate=False, **claims)


def broken_laws(subject):
    def breaks(law):
        try:
            law(subject, **ELLIPSE)
        except AssertionError:
            return True
        return False

    return {law.name for law in subject.laws() if breaks(law)}


@pytest.mark.parametrize(("index", "name"), list(enumerate(SOUND)))
def test_true_claims_pass_and_the_order_is_measured(index, name):
    fn, claims = SOUND[name]
    subject = integrator(fn, regimes=["kepler", POTENTIALS[1 + index % 3]], **claims)
    report = op.check(subject, examples=1 + (claims["order"] > 4), seed=index)
    assert report.passed, str(report)
    assert subject.measured_order(report) == pytest.approx(claims["order"], abs=0.15)


@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize("name", ["leapfrog", "rk4"])
def test_no_seed_raises_an_alarm(name, seed):
    fn, claims = SOUND[name]
    report = op.check(integrator(fn, **claims), examples=1, seed=seed)
    assert report.passed, str(report)
    assert report.regimes == tuple(POTENTIALS)


@pytest.mark.parametrize("dtype", [np.float32, np.longdouble])
@pytest.mark.parametrize("name", ["leapfrog", "rk4"])
def test_other_formats_are_kept_throughout(name, dtype):
    fn, claims = SOUND[name]

    def watched(acceleration, r, v, dt, steps):
        assert r.dtype == v.dtype == acceleration(r).dtype == np.asarray(dt).dtype == dtype
        return fn(acceleration, r, v, dt, steps)

    subject = integrator(watched, dtype=dtype, regimes=["isochrone", "yukawa"], **claims)
    report = op.check(subject, examples=1)
    assert report.passed, str(report)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="longdouble is float64 here")
def test_float64_inside_longdouble_shows_at_the_strict_tolerance():
    def narrowed(acceleration, r, v, dt, steps):
        return leapfrog(acceleration, r.astype(float), v.astype(float), float(dt), steps)

    subject = integrator(narrowed, order=2, dtype=np.longdouble, tolerance="strict")
    with pytest.raises(AssertionError):
        op.laws.agrees_with_oracle(subject, **ELLIPSE)


def test_mpmath_numbers_are_integrated_too():
    subject = integrator(mpmath.workdps(30)(leapfrog), order=2, digits=30, **GEOMETRIC)
    for law in (op.laws.agrees_with_oracle, op.laws.steps_are_symplectic):
        assert law(subject, **ELLIPSE).outcome == "right"


def test_the_narrow_stiff_well_of_lennard_jones_is_found_and_raises_no_alarm():
    potential = "power_law:k=24,n=-7+power_law:k=-48,n=-13"
    subject = integrator(leapfrog, order=2, potential=potential, regimes=["bound"], **GEOMETRIC)
    report = op.check(subject, examples=1)
    assert report.passed, str(report)
    assert report.cell("energy_error_stays_bounded", "bound").judged


def test_rounding_magnified_by_extrapolation_is_not_taken_for_a_low_order():
    subject = integrator(SOUND["extrapolation8"][0], order=8, regimes=["yukawa"])
    report = op.check(subject, examples=6, seed=201, laws=["converges_at_its_order"])
    assert report.passed, str(report)


def test_rk4_has_no_geometric_property():
    assert broken_laws(integrator(rk4, order=4, **GEOMETRIC)) == {
        "steps_are_symplectic",
        "steps_are_reversible",
        "steps_conserve_angular_momentum",
        "energy_error_stays_bounded",
    }


def test_rk4_is_not_symplectic_in_float32_either():
    subject = integrator(rk4, order=4, symplectic=True, dtype="float32")
    assert not op.check(subject, examples=2, laws=["steps_are_symplectic"]).passed


def test_symplectic_euler_is_only_not_reversible():
    subject = integrator(SOUND["symplectic_euler"][0], order=1, **GEOMETRIC)
    assert broken_laws(subject) == {"steps_are_reversible"}


def test_keeping_volume_is_not_being_symplectic():
    def swirled(acceleration, *arguments):
        return leapfrog(lambda r: acceleration(r) + 1e-7 * np.cross((0, 0, 1), r), *arguments)

    subject = integrator(swirled, order=2, **GEOMETRIC)
    assert op.laws.steps_are_reversible(subject, **ELLIPSE).outcome == "right"
    with pytest.raises(AssertionError, match="loop integral"):
        op.laws.steps_are_symplectic(subject, **ELLIPSE)


def test_leapfrog_is_not_of_fourth_order():
    assert broken_laws(integrator(leapfrog, order=4)) == {
        "converges_at_its_order",
        "energy_drift_falls_with_the_step",
        "spurious_precession_falls_with_the_step",
    }


@pytest.mark.parametrize("name", ["euler", "stormer", "rk4", "yoshida6"])
def test_one_order_too_many_fails(name):
    fn, claims = SOUND[name]
    with pytest.raises(AssertionError, match=rf"should be +{claims['order'] + 1}\n"):
        op.laws.converges_at_its_order(integrator(fn, order=claims["order"] + 1), **ELLIPSE)


def test_a_modest_claim_or_none_passes_and_shows_the_true_order():
    for subject in (integrator(rk4, order=2), integrator(rk4)):
        subject = subject.with_options(regimes=["kepler"])
        report = op.check(subject, examples=1, laws=["converges_at_its_order"])
        assert report.passed
        assert subject.measured_order(report) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(
    "weights", [(1, 2, 1, 2), (1, 3, 1, 1), (1, 2, 2, 2), (1.0002, 1.9998, 1.9998, 1.0002)]
)
def test_a_mistyped_weight_fails(weights):
    with pytest.raises(AssertionError):
        op.laws.converges_at_its_order(integrator(stepper(rk4_step(weights)), order=4), **ELLIPSE)


@pytest.mark.parametrize(
    ("step", "order"), [(euler_step, None), (leapfrog_step, 2), (rk4_step(), 4)]
)
def test_damping_fails_with_no_symplectic_claim(step, order):
    with pytest.raises(AssertionError, match="velocity after 16 steps"):
        op.laws.agrees_with_oracle(integrator(stepper(damped(step, 1e-8)), order=order), **ELLIPSE)


def test_damping_breaks_each_geometric_claim():
    subject = integrator(stepper(damped(leapfrog_step, 1e-8)), order=2, **GEOMETRIC)
    assert {law.name for law in subject.laws() if law.name.startswith("steps_")} <= broken_laws(
        subject
    )


def test_a_velocity_from_differences_excuses_no_real_error():
    def scaled(*arguments):
        r, v = stormer(*arguments)
        return r, v * (1 + 1e-6)

    assert "agrees_with_oracle" in broken_laws(integrator(scaled, order=2))


def test_the_measured_precession_is_that_of_perturbation_theory():
    """Leapfrog turns a Kepler ellipse by -(pi / 24) (15 a³/b⁶ - 3 a/b⁴) dt² an orbit; mu = 1."""
    subject = integrator(leapfrog, order=2)
    sample = op.laws.spurious_precession_falls_with_the_step(subject, **ELLIPSE)
    steps, advances = sample.plots["Spurious precession"]["series"]["measured"]
    p, e = map(float, oo.elements(ELLIPSE["r"], ELLIPSE["v"], 1)[:2])
    a, b = p / (1 - e * e), p / math.sqrt(1 - e * e)
    expected = math.pi / 24 * (15 * a**3 / b**6 - 3 * a / b**4) * steps[-1] ** 2
    assert advances[-1] == pytest.approx(expected, rel=1e-2)


def test_laws_leave_plain_plot_data():
    report = op.check(
        integrator(rk4, order=4, potential="kepler:mu=1", regimes="bound"), examples=1
    )
    plots = {title: x for sample in report.samples for title, x in (sample.plots or {}).items()}
    assert set(plots) == {"Convergence", "Energy drift", "Spurious precession"}
    for plot in plots.values():
        for xs, ys in plot["series"].values():
            assert len(xs) == len(ys) >= 3
            assert all(type(x) is float and 0 < x < math.inf for x in (*xs, *ys))


@pytest.mark.parametrize("answer", [math.nan, 0.0, 1e200])
def test_a_wild_answer_is_the_subjects_fault(answer):
    subject = integrator(lambda _, r, v, *rest: (r * answer, v), order=2, regimes=["yukawa"])
    assert not op.check(subject, examples=1).passed
