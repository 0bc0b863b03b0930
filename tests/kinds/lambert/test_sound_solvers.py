"""Sound Lambert solvers pass, whatever their conventions, and the allowances are the true ones."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.regimes.corpus import hard_cases
from support import second_route_lambert
from support.lambert_solvers import careful, rounded

STRICT = {"tolerance": "strict", "isolate": False}
REGIMES = op.LambertSolver(print).regimes
QUARTER = {"r1": (1, 0, 0), "r2": (0, 1, 0), "mu": 1}
LEAST = 7.123494946649135


def assert_passes(subject, examples):
    report = op.check(subject, examples=examples)
    assert report.passed, str(report)
    return report


def drawn(regime, count):
    subject = op.LambertSolver(print)
    return [subject.draw(regime, Dice.seeded(f"{regime} {k}")) for k in range(count)]


def test_a_careful_float64_solver_is_strictly_right_everywhere():
    report = assert_passes(op.LambertSolver(careful, **STRICT), 12)
    assert all(report.cell("agrees_with_oracle", regime).judged >= 10 for regime in REGIMES)
    assert all(report.cell(law, "revolutions").judged for law in report.laws)


def test_the_oracle_scores_under_one_at_50_digits():
    subject = op.LambertSolver(lambda *x: oo.lambert(*x, digits=55), digits=50, **STRICT)
    report = assert_passes(subject, 2)
    assert max(sample.score or 0 for sample in report.samples) < 1


def test_float32_is_judged_in_its_own_precision():
    def single(*problem):
        return None if (answer := rounded(*problem)) is None else answer.astype(np.float32)

    assert_passes(op.LambertSolver(single, dtype="float32", **STRICT), 3)
    subject = op.LambertSolver(single, regimes=["ordinary"], isolate=False)
    assert not op.check(subject, examples=1).passed


def test_either_meaning_of_a_polar_sense_passes():
    def long_way_first(r1, r2, tof, mu, revolutions, prograde, long_period):
        sense = prograde != (abs(np.cross(r1, r2)[2]) <= 1e-15 * math.hypot(*r1) * math.hypot(*r2))
        return rounded(r1, r2, tof, mu, revolutions, sense, long_period)

    subject = op.LambertSolver(long_way_first, regimes=["polar"], **STRICT)
    assert_passes(subject, 12)
    # With a revolution, only the short way can be flown in this time.
    case = QUARTER | {"r2": (0, 0, 1), "tof": 7.2, "revolutions": 1}
    for prograde in (True, False):
        assert op.laws.agrees_with_oracle(subject, **case, prograde=prograde).outcome == "right"


@pytest.mark.parametrize("tof", [LEAST * (1 - 1e-15), LEAST * (1 + 1e-15)])
@pytest.mark.parametrize("reply", [None, [math.nan] * 6, rounded((1, 0, 0), (0, 1, 0), 7.2, 1, 1)])
def test_within_rounding_of_the_least_time_a_solution_may_exist_or_not(tof, reply):
    subject = op.LambertSolver(lambda *problem: reply, isolate=False)
    law = op.laws.solution_is_neither_refused_nor_invented
    assert not law(subject, **QUARTER, tof=tof, revolutions=1).outcome.failed


def test_ends_in_line_with_the_centre_are_not_judged():
    subject = op.LambertSolver(lambda *problem: 1 / 0, isolate=False)
    case = {"r1": (1, 0, 0), "tof": 2, "mu": 1}
    assert op.laws.agrees_with_oracle(subject, **case, r2=(-1, 0, 0)) is None
    assert op.laws.agrees_with_oracle(subject, **case, r2=(-1, 1e-15, 0)).score is None


@pytest.mark.parametrize("regime", REGIMES[:-1])
def test_the_answer_and_its_allowances_match_a_second_route(regime):
    (case,) = drawn(regime, 1)
    transfer = op.LambertSolver(print).trial(case, None).own.asked
    right, _ = second_route_lambert.solve(*case.values())
    for got, expected in zip(transfer.exact, right, strict=True):
        assert max(abs(a - b) for a, b in zip(expected, got, strict=True)) < 1e-23 * got.norm
    # That route adds the moves along the three axes, where the laws add them in quadrature.
    sums = second_route_lambert.allowances(*list(case.values())[:4], *right)
    for allowed, total in zip((*transfer.allowed, transfer.allowed_on_arrival), sums, strict=True):
        assert 0.45 < allowed / total < 1.3


def angle(case):
    normal = np.cross(case["r1"], case["r2"])
    short = math.atan2(math.hypot(*normal), np.dot(case["r1"], case["r2"]))
    return short if (normal[2] >= 0) == case["prograde"] else math.tau - short


def energy(case):
    v1, circular = rounded(*case.values())[0], case["mu"] / math.hypot(*case["r1"])
    return v1 @ v1 / 2 / circular - 1


def spare_time(case):
    problem = (case[name] for name in ("r1", "r2", "mu", "revolutions", "prograde"))
    return case["tof"] / float(oo.lambert_least_time(*problem)) - 1


def tilt(case):
    normal = np.cross(case["r1"], case["r2"])
    return abs(normal[2]) / math.hypot(*normal)


def radii(case):
    return abs(math.log10(math.hypot(*case["r1"]) / math.hypot(*case["r2"])))


@pytest.mark.parametrize(
    ("regime", "measure", "lowest", "highest"),
    [
        ("ordinary", lambda case: abs(math.sin(angle(case))), (0.17, 0.3), (0.99, 1)),
        ("ordinary", tilt, (0.05, 0.3), (0.99, 1)),
        ("near_180", lambda case: abs(angle(case) - math.pi), (0, 1e-11), (0.01, 0.2)),
        ("near_0", angle, (0, 1e-11), (0.01, 0.2)),
        ("near_360", lambda case: math.tau - angle(case), (0, 1e-11), (0.01, 0.2)),
        ("polar", tilt, (0, 0), (1e-9, 0.1)),
        ("short_flight", energy, (0, 1e3), (1e13, 1e18)),
        ("long_flight", energy, (-1, -0.01), (-1e-4, 0)),
        ("near_parabolic", lambda case: abs(energy(case)), (0, 1e-15), (1e-4, 1)),
        ("unequal_radii", radii, (1, 2), (7, 8)),
        ("revolutions", lambda case: case["revolutions"], (1, 1), (100, 300)),
        ("near_least_time", spare_time, (0, 1e-10), (0.01, 0.1)),
        ("no_solution", spare_time, (-1, -0.5), (-1e-10, 0)),
    ],
)
def test_a_regime_spans_what_it_says(regime, measure, lowest, highest):
    cases = drawn(regime, 60)
    assert lowest[0] <= min(map(measure, cases)) <= lowest[1]
    assert highest[0] <= max(map(measure, cases)) <= highest[1]
    assert {bool(case["revolutions"]) for case in cases} == {regime in REGIMES[-3:]}
    assert {case["prograde"] for case in cases} == {True, False}


def test_a_hard_case_has_revolutions_only_in_a_regime_that_does():
    assert hard_cases("lambert")
    for case in hard_cases("lambert"):
        assert case.regime in (REGIMES[-3:] if case.inputs["revolutions"] else REGIMES[:-3])
