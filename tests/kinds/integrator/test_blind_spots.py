"""A wrong force or clock, negative steps, and state between calls."""

import math

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.kinds.integrator import forces
from support.faulty_integrators import FAULTY, keeping_its_last_force, with_answer, with_time
from support.integrators import damped, leapfrog, leapfrog_step, rk4, scipy_method, stepper
from support.law_trials import trial_of

pytest.importorskip("scipy")

CASE = {"potential": "kepler:mu=1", "r": (0.6, 0.1, 0.2), "v": (0.1, 1.3, 0.4), "t": 2.0}


def integrator(fn, **claims):
    return op.Integrator(fn, isolate=False, **claims)


@pytest.mark.parametrize("name", FAULTY)
def test_each_fault_breaks_its_law(name):
    make, claims, law = FAULTY[name]
    subject = integrator(make(), **claims)
    cases = (subject.draw("kepler", Dice.seeded(str(index))) for index in range(8))
    with pytest.raises(AssertionError, match=f"{law}: inaccurate"):
        [getattr(op.laws, law)(subject, **case) for case in cases]


def test_a_true_order_or_a_false_one_does_not_move_the_limit():
    for order in (None, 2, 8):
        assert op.laws.converges_to_the_true_motion(integrator(leapfrog, order=order), **CASE)


@pytest.mark.parametrize("rtol", [1e-3, 1e-5])
def test_a_loss_of_rtol_in_each_step_is_within_the_claim(rtol):
    subject = integrator(stepper(damped(leapfrog_step, rtol)), order=2, rtol=rtol)
    assert not op.laws.converges_to_the_true_motion(subject, **CASE).outcome.failed


def test_the_time_flown_is_that_of_the_wrong_clock():
    subject = integrator(with_time(scipy_method("DOP853", 1e-12), lambda t: 0.999 * t), rtol=1e-6)
    *_, clock = op.laws.short_flights_follow_rtol.measure(trial_of(subject, CASE))
    assert float(clock.got / clock.expected) == pytest.approx(0.999, abs=1e-5)


@pytest.mark.parametrize("rtol", [1e-2, 1e-6, 1e-11])
def test_an_error_of_rtol_itself_passes(rtol):
    fn = with_answer(scipy_method("DOP853", 1e-13), lambda r, v: (r * (1 + rtol), v * (1 - rtol)))
    assert op.laws.short_flights_follow_rtol(integrator(fn, rtol=rtol), **CASE).outcome == "right"


def test_a_coarse_claim_gets_flights_that_it_can_be_judged_on():
    subject = integrator(scipy_method("RK45", 1e-3, 1e-6), rtol=1e-3)
    report = op.check(subject, examples=2, laws=["agrees_with_oracle"], jobs=1)
    assert [sample.outcome for sample in report.samples] == ["right"] * 8


def test_a_fine_claim_gets_whole_periods():
    coarse, fine, finer = (
        integrator(print, rtol=rtol).draw("harmonic", Dice.replaying({}))["t"]
        for rtol in (1e-3, 1e-6, 1e-12)
    )
    assert 2 * coarse < fine == finer == pytest.approx(0.75 * math.pi, rel=0.01)


@pytest.mark.parametrize(
    ("rtol", "tolerance", "bar"),
    [(1e-3, "default", 32), (1e-3, 20, 32), (1e-3, 300, 300), (1e-3, 2.8, 16), (1e-9, 5, 5)],
)
def test_a_long_flight_may_lose_more_than_a_coarse_claim_allows(rtol, tolerance, bar):
    circle = CASE | {"r": (1.0, 0.0, 0.0), "v": (0.0, 1.0, 0.0)}
    trial = trial_of(integrator(print, rtol=rtol, tolerance=tolerance), circle)
    assert float(trial.tolerance * trial.eps) == pytest.approx(bar * rtol)


def backwards(answer):
    def integrate(acceleration, r, v, dt, steps):
        return answer(acceleration, r, v) if dt < 0 else leapfrog(acceleration, r, v, dt, steps)

    return integrate


def endless(acceleration, r, v):
    while True:
        acceleration(r)


@pytest.mark.parametrize("reversible", [False, True])
@pytest.mark.parametrize(
    ("answer", "note", "is_wrong"),
    [
        (lambda *_: 1 / 0, "given one, it raised", False),
        (lambda _, r, v: r, "returned the wrong shape", False),
        (endless, "did not stop", False),
        (lambda _, r, v: (r, v), "answers wrongly for negative steps", True),
        (lambda _, r, v: (r * np.nan, v), "answers wrongly for negative steps", True),
    ],
)
def test_negative_steps_fail_only_a_wrong_answer_that_was_claimed(
    answer, note, is_wrong, reversible, monkeypatch
):
    monkeypatch.setattr(forces, "_MOST_CALLS_BACKWARDS", 100)
    subject = integrator(backwards(answer), order=2, reversible=reversible, regimes=["harmonic"])
    laws = ["agrees_with_oracle", "negative_steps_run_backwards"]
    if is_wrong and reversible:
        with pytest.raises(AssertionError):
            op.laws.negative_steps_run_backwards(subject, **CASE)
    else:
        report = op.check(subject, examples=1, laws=laws, jobs=1)
        assert report.passed
        assert sum(note in line for line in report.notes) == 1


def test_a_method_that_is_not_reversible_still_runs_backwards():
    sample = op.laws.negative_steps_run_backwards(integrator(rk4, order=4), **CASE)
    assert (sample.outcome, sample.notes) == ("right", ())


def test_a_code_that_is_wrong_both_ways_is_not_blamed_for_the_sign():
    subject = integrator(with_time(scipy_method("RK45", 1e-6), lambda t: t / 2), rtol=1e-6)
    sample = op.laws.negative_times_run_backwards(subject, **CASE)
    assert (sample.outcome, sample.notes) == ("uninformative", ())


def test_a_force_kept_only_where_it_holds_is_no_fault():
    codes = {}

    def integrate(acceleration, *rest):
        code = codes.setdefault(acceleration, keeping_its_last_force(np.array_equal))
        return code(acceleration, *rest)

    assert op.laws.earlier_steps_are_forgotten(integrator(integrate, order=2), **CASE).score < 1


def test_a_code_that_names_its_potential_is_handed_no_other():
    handed = set()
    subject = integrator(
        lambda force, *rest: handed.add(force) or leapfrog(force, *rest), potential="kepler:mu=1"
    )
    op.laws.earlier_steps_are_forgotten(subject, **{x: CASE[x] for x in "rvt"})
    assert len(handed) == 1
