"""Sound N-body codes pass, and each law catches a fault."""

from functools import partial

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.engine.blocks import judge_all
from orbit_properties.engine.drawing import draw
from support import nbody_codes as codes
from support import nbody_faults as faults

GEOMETRIC = {"symplectic": True, "reversible": True, "conserves_angular_momentum": True}


def verdicts(subject, regime, laws=None, examples=1):
    """Of the first cases of a default check, unshrunk."""
    subject = subject.with_options(regimes=[regime], isolate=False)
    cases = draw(subject, regime, 0, range(examples))
    with np.errstate(all="ignore"):
        sheet = judge_all(subject, subject.connect(), cases, subject.laws(laws))
    return [sample for row in range(examples) for sample in sheet.samples(row)]


def broken(*arguments, **options):
    return {sample.law for sample in verdicts(*arguments, **options) if sample.outcome.failed}


def adaptive(rtol=1e-10, change=lambda r, v: (r, v), clock=1, **options):
    pytest.importorskip("scipy")

    def fly(masses, r, v, t):
        return change(*codes.solve_ivp(masses, r, v, clock * t, rtol=rtol, **options))

    return op.NBody(fly, rtol=rtol)


def fixed(code, order=2, **claims):
    return lambda: op.NBody(code, order, **claims)


SOUND = [
    ("massless", fixed(codes.verlet_in_place, **GEOMETRIC)),
    ("lagrange", fixed(codes.hermite, 4)),
    ("euler", fixed(codes.euler, 1)),
    ("two_bodies", fixed(codes.stormer)),
    ("close_pair", fixed(codes.leapfrog, dtype="float32")),
    ("light_pair", fixed(codes.verlet_in_place, **GEOMETRIC)),
    ("any_units", fixed(codes.leapfrog, dtype="longdouble")),
    ("binary", fixed(faults.with_force(partial(codes.gravity, softening=0.01)), softening=0.01)),
    ("ring", adaptive),
    ("binary", partial(adaptive, 1e-3, method="RK45", atol=1e-6)),
]


@pytest.mark.parametrize(("regime", "subject"), SOUND)
def test_a_sound_code_passes(regime, subject):
    samples = verdicts(subject(), regime)
    assert [sample for sample in samples if sample.outcome.failed] == []
    assert sum(sample.outcome == "right" for sample in samples) >= len(samples) / 3


WHERE = {
    "the last pair skipped, from six bodies": "crowd",
    "room for eight sources": "crowd",
    "a floor on the distance": "close_pair",
    "light bodies pull nothing": "planets",
    "bodies under 1e-12 pull nothing": "light_pair",
    "a floor on the masses": "massless",
    "a loop that stops at a massless body": "massless",
    "the force divided by the mass": "massless",
}


@pytest.mark.parametrize("name", faults.FORCES)
def test_a_wrong_force_fails_in_a_method_of_second_order(name):
    subject = op.NBody(faults.with_force(faults.FORCES[name]), 2)
    regime, law = WHERE.get(name, "lagrange"), "converges_to_the_true_motion"
    assert broken(subject, regime, [law], 4 if name in WHERE and regime != "crowd" else 1) == {law}


def forced(name):
    return fixed(faults.with_force(faults.FORCES[name]))


def flat(masses, r):
    return codes.gravity(masses, r) * (1, 1, 0.999)


BREAKS = {
    "agrees_with_oracle": fixed(faults.recentred),
    "converges_at_its_order": fixed(faults.one_body_at_a_time),
    "converges_to_the_true_motion": forced("softening of 3e-5"),
    "short_flights_follow_rtol": partial(adaptive, 1e-3, clock=1.03),
    "earlier_steps_are_forgotten": lambda: op.NBody(faults.keeping_the_last_force(), 2),
    "each_call_uses_its_own_masses": lambda: op.NBody(faults.keeping_the_first_masses(), 2),
    "total_momentum_is_conserved": forced("the wrong body's mass"),
    "centre_of_mass_moves_uniformly": fixed(faults.brought_to_rest),
    "total_angular_momentum_is_conserved": fixed(faults.with_force(flat)),
    "total_energy_is_conserved": forced("a skipped pair"),
    "massless_bodies_disturb_nothing": forced("a floor on the masses"),
    "order_of_bodies_does_not_matter": forced("the first body held still"),
    "shifting_the_bodies_does_not_matter": fixed(faults.recentred),
    "boosting_the_bodies_does_not_matter": fixed(faults.brought_to_rest),
    "rotating_the_bodies_does_not_matter": fixed(faults.with_force(flat)),
    "steps_are_symplectic": fixed(codes.rk4, 4, symplectic=True),
    "steps_are_reversible": fixed(codes.rk4, 4, reversible=True),
    "steps_conserve_angular_momentum": fixed(codes.rk4, 4, conserves_angular_momentum=True),
    "negative_steps_run_backwards": fixed(faults.forwards_only, reversible=True),
    "energy_error_stays_bounded": fixed(codes.heun, bounded_energy=True),
    "energy_drift_falls_with_the_step": fixed(codes.euler),
    "energy_drift_follows_rtol": partial(adaptive, change=lambda r, v: (r, v * (1 + 1e-5))),
}
ONLY_NOTES = {"negative_times_run_backwards"}


def test_every_law_has_a_planted_fault():
    laws = {law.name for variant in op.NBody.variants.values() for law in variant.laws}
    assert laws == {*BREAKS, *ONLY_NOTES}


@pytest.mark.parametrize("law", BREAKS)
def test_each_law_alone_catches_its_fault(law):
    regime = {"energy": "binary", "short": "binary", "massless": "massless"}.get(
        law.split("_")[0], "cluster"
    )
    assert broken(BREAKS[law](), regime, [law], 1 + (regime == "massless")) == {law}


@pytest.mark.parametrize("rtol", [1e-4, 1e-8, 1e-13])
@pytest.mark.parametrize("where", ["one position", "one velocity", "force"])
def test_a_thousand_times_the_claim_never_passes(rtol, where):
    more = 1 + 1000 * rtol
    fault = {
        "one position": {"change": lambda r, v: (r * [[1], [more]], v)},
        "one velocity": {"change": lambda r, v: (r, v * [[1], [more]])},
        "force": {"force": lambda masses, r: codes.gravity(masses, r) * more},
    }[where]
    laws = ["agrees_with_oracle", "short_flights_follow_rtol"]
    assert broken(adaptive(rtol, **fault), "binary", laws, 4)


def test_a_wrong_answer_backwards_is_a_note_unless_it_is_claimed():
    pytest.importorskip("scipy")
    forwards = op.NBody(lambda masses, r, v, t: codes.solve_ivp(masses, r, v, abs(t)), rtol=1e-10)
    for subject, law in (
        (forwards, "negative_times_run_backwards"),
        (op.NBody(faults.forwards_only, 2), "negative_steps_run_backwards"),
    ):
        (sample,) = verdicts(subject, "cluster", [law])
        assert not sample.outcome.failed
        assert "answers wrongly" in sample.notes[0]


@pytest.mark.parametrize("number", [0, 1e300])
@pytest.mark.parametrize("claims", [{"order": 2, **GEOMETRIC}, {"rtol": 1e-9}])
def test_every_law_survives_bodies_that_are_all_in_one_place(number, claims):
    subject = op.NBody(lambda masses, r, *rest: np.full((2, *r.shape), number), **claims)
    assert {"agrees_with_oracle", "total_energy_is_conserved"} < broken(subject, "binary")


def test_a_pair_that_is_barely_bound_is_not_flown_for_whole_periods():
    r, v = [(0, 0, 0), (1, 0, 0)], [(0, -0.999999, 0), (0, 0.999999, 0)]
    assert op.laws.energy_drift_follows_rtol(adaptive(), masses=[1, 1], r=r, v=v, t=1) is None


def test_declared_softening_must_be_the_codes_own():
    subject = op.NBody(faults.with_force(partial(codes.gravity, softening=0.01)), 2, softening=0.02)
    assert broken(subject, "cluster", ["converges_to_the_true_motion"])
