"""Every law catches a fault, and narrow faults are caught at default settings."""

from functools import cache

import pytest

import orbit_properties as op
from orbit_properties.engine.drawing import draw
from orbit_properties.engine.judging import judge
from orbit_properties.engine.planning import plan
from support import planted_faults as planted


@cache
def default_cases(kind):
    """The first cases of a default check, with the corpus off, and the laws of each."""
    subject = kind(print)
    quick = [law for law in subject.laws() if not law.extra_calls]
    count = plan(subject).affordable(seconds_a_case=3e-4 if kind is op.KeplerSolver else 1)
    drawn = [draw(subject, regime, 0, range(count)) for regime in subject.regimes]
    return [
        (cases.case(row), quick if row % 8 else subject.laws())
        for cases in drawn
        for row in range(len(cases))
    ]


def default_check_fails(subject, is_in_band):
    """Cases are judged independently, so those outside the band need not be run to know."""
    caller = subject.connect()
    return any(
        sample.outcome.failed
        for case, laws in default_cases(type(subject))
        if is_in_band(case.inputs)
        for sample in judge(subject, caller, case, laws)
    )


@pytest.mark.parametrize("name", planted.BANDS)
def test_a_narrow_fault_in_a_propagator_is_caught(name):
    band = planted.BANDS[name]
    subject = op.Propagator(planted.faulty_in(band), isolate=False)
    assert default_check_fails(subject, lambda inputs: band(planted.Orbit(**inputs)))


@pytest.mark.parametrize("name", planted.SOLVER_BANDS)
def test_a_narrow_fault_in_a_solver_is_caught(name):
    band = planted.SOLVER_BANDS[name]
    subject = op.KeplerSolver(planted.solver_faulty_in(band), isolate=False)
    assert default_check_fails(subject, lambda inputs: band(**inputs))


@pytest.mark.parametrize(
    ("kind", "breaks", "law"),
    [
        pytest.param(kind, breaks, law.name, id=f"{kind.kind}-{law.name}")
        for kind, breaks in [
            (op.Propagator, planted.BREAKS),
            (op.KeplerSolver, planted.SOLVER_BREAKS),
        ]
        for law in kind(print).laws()
    ],
)
def test_each_law_alone_catches_its_fault(kind, breaks, law):
    subject = kind(breaks[law], regimes=["elliptic"], isolate=False)
    (failure,) = op.check(subject, laws=[law], examples=20, corpus=False).failures
    assert (failure.law, failure.outcome) == (law, op.Outcome.INACCURATE)


def test_a_law_ignores_a_fault_that_is_not_its_business():
    subject = op.Propagator(planted.late, regimes=["elliptic"], isolate=False)
    (failure,) = op.check(subject, examples=16).failures
    assert set(failure.laws) == {
        "agrees_with_oracle",
        "sweeps_equal_areas",
        "returns_after_a_period",
    }


def test_a_fault_in_every_regime_is_reported_once_on_a_simple_input():
    subject = op.Propagator(planted.BREAKS["agrees_with_oracle"], isolate=False)
    (failure,) = op.check(subject, examples=4).failures
    assert failure.quantity == "velocity"
    assert list(failure.regimes) == subject.regimes
    assert failure.inputs == {"r": (1, 0, 0), "v": (0, 1, 0), "dt": 0.8, "mu": 1}
    assert 1e-9 / (10 * 2**-52) < failure.score < 1e-9 / (2 * 2**-52)


def test_a_fault_of_one_direction_of_time_is_reported_once():
    subject = op.Propagator(planted.faulty_in(lambda o: o.dt < 0), isolate=False)
    (failure,) = op.check(subject, examples=6, laws=["agrees_with_oracle"]).failures
    assert failure.inputs["dt"] < 0
    assert len(failure.regimes) > 6


def test_two_faults_are_reported_apart():
    faulty = planted.faulty_in(lambda o: o.e > 100 or o.e < 1e-2)
    regimes = ["elliptic", "circular", "extreme_hyperbolic"]
    report = op.check(op.Propagator(faulty, regimes=regimes, isolate=False), examples=48)
    assert [failure.regimes for failure in report.failures] == [(name,) for name in regimes[1:]]
