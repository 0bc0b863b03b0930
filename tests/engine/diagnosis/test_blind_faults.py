"""Faults that were written with no sight of the laws are caught, and described truly."""

import pytest

import orbit_properties as op
from support.blind_faults import FAULTS


def faults(name, examples, laws=None, **options):
    subject = FAULTS[name]().with_options(isolate=False, **options)
    return op.check(subject, examples=examples, laws=laws, corpus=False).failures


def test_a_formula_meets_real_values_of_mu():
    (fault,) = faults("period_snaps_to_earth", 60, regimes=["wide_scales"])
    assert fault.inputs["mu"] == pytest.approx(398600.4418, rel=1e-5)


def test_a_shortcut_for_small_values_is_not_taken_for_acos():
    (fault,) = faults("kepler_small_e_shortcut", 300, regimes=["circular"])
    assert "e < 1e-4" in fault.where
    assert "acos" not in fault.hint


def test_a_fault_among_passes_that_count_no_digits_is_not_everywhere():
    laws, regimes = ["converges_to_the_true_motion"], ["two_bodies", "massless"]
    (fault,) = faults("nbody_divides_by_mass", 6, laws, regimes=regimes)
    assert fault.where.startswith("with a massless body: ")


def test_a_widespread_fault_takes_in_the_regimes_where_only_a_later_law_sees_it():
    laws = ["converges_to_the_true_motion", "boosting_the_bodies_does_not_matter"]
    regimes = ["binary", "two_bodies", "ring"]
    (fault,) = faults("nbody_forgets_drift", 2, laws, regimes=regimes)
    assert set(fault.regimes) == set(regimes)


def test_an_order_in_doubt_on_the_simpler_problem_is_not_blamed_on_time():
    subject = FAULTS["ode_heun_start"]().with_options(isolate=False)
    case = {"problem": "mass_loss:mu=1,k=-0.49", "t0": 0, "y0": (1.3, 0, 0, 0.52, 0.72, 0), "t": -2}
    with pytest.raises(AssertionError, match="order"):
        op.laws.converges_at_its_order(subject, **case)
    assert op.laws.order_holds_on_every_problem(subject, **case) is None


def test_a_solver_that_mostly_finds_no_solution_is_diagnosed():
    found = faults(
        "lambert_rough_least_time", 8, ["agrees_with_oracle"], regimes=["near_least_time"]
    )
    assert [fault.got.partition(",")[0] for fault in found] == ["None (no solution)"]


def test_a_pass_does_not_vouch_for_less_than_the_error_that_it_let_through():
    # The period moves by 3/2 eps with a and by 1/2 with mu, and is rounded: 3e4 eps is 7e-12.
    subject = FAULTS["period_short_pi"]().with_options(isolate=False, regimes=["ordinary"])
    assert "would have failed a relative error of 7e-12," in str(op.check(subject, examples=3))
