"""Each law of Lambert's problem catches a fault, and no wild answer upsets the check."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.cases import Case
from orbit_properties.core.dice import Dice
from orbit_properties.engine.judging import judge
from support import scoreboard
from support.lambert_solvers import careful

NAMES = "r1", "r2", "tof", "mu", "revolutions", "prograde", "long_period"
QUARTER = {"r1": (1, 0, 0), "r2": (0, 1, 0), "mu": 1}


def misreading(**changes):
    """A solver that is right for other inputs than those it was given."""

    def solve(*problem):
        case = dict(zip(NAMES, problem, strict=True))
        return careful(**case | {name: change(case) for name, change in changes.items()})

    return solve


def late_by(share):
    return misreading(tof=lambda case: case["tof"] * (1 + share(case)))


def least_time(case):
    return float(
        oo.lambert_least_time(*map(case.get, ("r1", "r2", "mu", "revolutions", "prograde")))
    )


def wrong_on_arrival(*problem):
    v1, v2 = careful(*problem)
    return v1, v2 * (1 + 1e-9)


def takes_nearly_180_for_180(r1, r2, *rest):
    """Its error in v1 is less than rounding the inputs explains, but it misses r2."""
    along = r1 * (r1 @ r2) / (r1 @ r1)
    is_near = np.linalg.norm(r2 - along) < 1e-7 * np.linalg.norm(r2)
    return careful(r1, (r2 + along) / 2 if is_near else r2, *rest)


def short_way_if_polar(case):
    return case["prograde"] or np.cross(case["r1"], case["r2"])[2] == 0


BREAKS = [
    ("agrees_with_oracle", "ordinary", wrong_on_arrival),
    ("solution_is_neither_refused_nor_invented", "near_least_time", late_by(lambda case: -1e-4)),
    (
        "solution_is_neither_refused_nor_invented",
        "no_solution",
        misreading(tof=lambda case: max(case["tof"], least_time(case) * (1 + 1e-14))),
    ),
    ("arrives_on_time", "ordinary", late_by(lambda case: 1e-9)),
    ("arrives_on_time", "near_180", takes_nearly_180_for_180),
    ("has_the_sense_asked_for", "ordinary", misreading(prograde=lambda case: True)),
    ("has_the_sense_asked_for", "polar", misreading(prograde=short_way_if_polar)),
    (
        "has_the_revolutions_asked_for",
        "revolutions",
        misreading(revolutions=lambda case: case["revolutions"] - 1),
    ),
    ("has_the_branch_asked_for", "revolutions", misreading(long_period=lambda case: True)),
    ("has_the_branch_asked_for", "revolutions", misreading(long_period=lambda case: False)),
    (
        "lamberts_theorem_holds",
        "ordinary",
        late_by(lambda c: 1e-8 * math.hypot(*c["r1"]) / math.hypot(*c["r2"])),
    ),
    ("transfer_reverses", "ordinary", late_by(lambda case: 1e-9 * case["prograde"])),
    ("transfer_rotates", "ordinary", late_by(lambda case: 1e-9 * bool(case["r1"][2]))),
    ("transfer_scales", "ordinary", late_by(lambda case: 1e-9 * math.log(case["mu"]))),
]


def test_every_law_has_a_fault():
    assert {law for law, *_ in BREAKS} == {law.name for law in op.LambertSolver(print).laws()}


@pytest.mark.parametrize(("law", "regime", "solve"), BREAKS)
def test_each_law_alone_catches_its_fault(law, regime, solve):
    subject = op.LambertSolver(solve, regimes=[regime], isolate=False)
    (failure,) = op.check(subject, laws=[law], examples=10, corpus=False).failures
    assert (failure.law, failure.outcome) == (law, op.Outcome.INACCURATE)
    with pytest.raises(AssertionError, match=law):
        getattr(op.laws, law)(subject, **failure.inputs)


@pytest.mark.parametrize("index", [1, 6])
def test_the_second_route_confirms_a_fault_and_no_false_alarm(index):
    law, regime, solve = BREAKS[index]
    subject = op.LambertSolver(solve, regimes=[regime], isolate=False)
    failures = op.check(subject, laws=[law], examples=6, corpus=False).failures
    scoreboard.confirm(subject, failures)
    with pytest.raises(scoreboard.Unconfirmed):
        scoreboard.confirm(op.LambertSolver(careful, isolate=False), failures)


@pytest.mark.parametrize(
    ("reply", "tof", "message"),
    [
        (None, 10, r"None \(no solution\), though the least time is 7.12.*\n.*\(\(-0.15543186"),
        ([1] * 6, 7, r"1.0\)\), though the least time is 7.12.*\n.*None \(no solution\)"),
        ([math.nan] * 6, 7, r"not finite(?s:.*)None \(no solution\)"),
        ([1, 2, 3], 10, r"returned \[1, 2, 3\], not \(v1, v2\)"),
    ],
)
def test_a_wrong_kind_of_answer_is_explained(reply, tof, message):
    subject = op.LambertSolver(lambda *problem: reply, isolate=False)
    with pytest.raises(AssertionError, match=message):
        op.laws.agrees_with_oracle(subject, **QUARTER, tof=tof, revolutions=1)


@pytest.mark.parametrize("size", [0.0, 1e-320, -1.0, 1e308])
def test_a_wild_answer_fails_in_every_regime(size):
    def wild(r1, *rest):
        return [[size * math.copysign(bool(x), x) for x in r1]] * 2

    subject = op.LambertSolver(wild, isolate=False)
    caller = subject.connect()
    for regime in subject.regimes:
        case = Case(regime, subject.draw(regime, Dice.replaying({})))
        assert judge(subject, caller, case, subject.laws())[0].outcome == "inaccurate"
