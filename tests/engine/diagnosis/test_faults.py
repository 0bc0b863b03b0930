"""Planted faults, alone and in pairs, are listed once each, ranked, placed and described."""

import math
import re

import numpy as np
import pytest

import orbit_properties as op
from support.planted_faults import Orbit
from support.sound_codes import rounded_propagator, rounded_solver

ORDINARY = ["elliptic", "circular"]


def solver(change, **options):
    def solve(M, e):
        return change(M, e, rounded_solver(M, e))

    return op.KeplerSolver(solve, **{"isolate": False, "examples": 250, **options})


def propagator(change, examples=60, regimes=ORDINARY):
    def fly(r, v, dt, mu):
        right = rounded_propagator(r, v, dt, mu)
        return change(Orbit(r, v, dt, mu), *right) or right

    return op.Propagator(fly, isolate=False, examples=examples, regimes=regimes)


def faults(subject):
    found = op.check(subject, corpus=False).failures
    return [(fault.severity, fault.where.partition(": ")[0], fault.hint) for fault in found]


def is_retrograde(orbit):
    return np.cross(orbit.r, orbit.v)[2] < 0


def test_one_cause_in_every_regime_is_one_fault():
    subject = propagator(lambda o, r, v: is_retrograde(o) and (-r, v), 12, None)
    (fault,) = op.check(subject, corpus=False).failures
    assert (fault.severity, fault.hint) == ("wrong", "the position is negated")
    assert fault.where.startswith("retrograde: 100% of ")
    assert fault.where.endswith(" cases, and none elsewhere")
    assert (fault.regime, len(fault.regimes) > 8) == ("elliptic", True)
    assert fault.digits_lost > 14


def test_two_causes_in_one_regime_are_two_faults():
    subject = solver(lambda M, e, E: E + 1e-3 if M > 5 else -E if e > 0.8 and M < 0 else E)
    assert faults(subject) == [
        ("wrong", "e > 0.8 and M < 0", "the anomaly is negated"),
        ("wrong", "M > 5", "the anomaly is off by 0.001"),
    ]


def test_a_gross_fault_on_few_cases_comes_before_a_mild_one_on_all():
    subject = propagator(lambda o, r, v: (r * (1.5 if 0.3 < o.e < 0.4 else 1 + 1e-10), v), 100)
    assert faults(subject) == [
        ("wrong", "0.3 < e < 0.4", "the position is 1.5 times the right one"),
        ("imprecise", "everywhere", "the position is (1 + 1e-10) times the right one"),
    ]


def test_one_error_on_both_sides_of_the_line_between_wrong_and_imprecise_is_one_fault():
    subject = propagator(lambda o, r, v: (r * 1.003, v)).with_options(rtol=1e-6)
    assert faults(subject) == [
        ("wrong", "everywhere", "the position is (1 + 0.003) times the right one")
    ]


def test_among_wrong_faults_ordinary_orbits_come_first():
    subject = solver(lambda M, e, E: math.nan if abs(M) > 1e6 else E + 1e-4 * (0.2 < e < 0.5))
    first, second = op.check(subject, corpus=False).failures
    assert (first.regime, second.regime, second.outcome) == (
        "elliptic",
        "many_revolutions",
        "not finite",
    )


@pytest.mark.parametrize(
    ("change", "where", "hint"),
    [
        (lambda o: (o.r, o.v, abs(o.dt), o.mu), "dt < 0", "flown the other way in time"),
        (lambda o: (o.r, o.v, o.dt, o.mu * 1.000001), "everywhere", "mu were (1 + 1e-06) times"),
        (lambda o: (np.float32(o.r), np.float32(o.v), o.dt, o.mu), "everywhere", "float32"),
        (lambda o: (o.v, o.r, o.dt, o.mu), "everywhere", "it takes v where r should be"),
    ],
)
def test_a_mistake_in_a_flight_is_named(change, where, hint):
    ((_, found, said),) = faults(propagator(lambda o, r, v: rounded_propagator(*change(o))))
    assert (found, hint in said) == (where, True)


@pytest.mark.parametrize(
    ("change", "hint"),
    [
        (lambda M, e, E: math.acos(math.cos(E)) if math.sin(E) < 0 else E, "other half turn"),
        (lambda M, e, E: math.asin(math.sin(E)) if math.cos(E) < 0 else E, "other quadrant"),
        (lambda M, e, E: math.degrees(E), "answers in degrees"),
        (lambda M, e, E: E + 1e-14 / (1 - e), "grows as 1/|1 - e|"),
        (lambda M, e, E: math.copysign(math.acos(math.cos(E)), math.sin(E)), "square root of eps"),
    ],
)
def test_the_shape_of_an_error_is_named(change, hint):
    ((_, _, said),) = faults(solver(change))
    assert hint in said


def test_an_error_with_no_shape_gets_no_hint():
    subject = solver(lambda M, e, E: E + (e > 0.5) * 10.0 ** -(1 + hash((M, e)) % 300 / 100))
    assert faults(subject) == [("wrong", "e > 0.5", "")]


def test_the_gate_passes_imprecise_faults_and_still_lists_them():
    def mild(M, e, E):
        return E + 1e-10

    report = op.check(solver(mild, fail_on="wrong", regimes=ORDINARY, examples=20))
    assert (report.passed, report.verdict) == (True, "PASSED, with 1 imprecise fault")
    assert [fault["severity"] for fault in report.to_dict()["failures"]] == ["imprecise"]
    assert not op.check(solver(mild, regimes=ORDINARY, examples=20))
    assert not op.check(solver(lambda M, e, E: E + 1e-6, fail_on="wrong", examples=20))


def test_a_baseline_says_which_faults_are_gone_which_remain_and_which_are_new(tmp_path):
    before = solver(
        lambda M, e, E: E + 1e-3 * (e > 0.9) + 1e-10 * (0.5 < e < 0.7), regimes=ORDINARY
    )
    after = solver(lambda M, e, E: E + 1e-10 * (0.5 < e < 0.7) if e else math.nan, regimes=ORDINARY)
    op.check(before).save_baseline(tmp_path / "before.json")
    report = op.check(after, baseline=tmp_path / "before.json")
    assert [(x.status, x.severity, x.where.partition(":")[0]) for x in report.fates] == [
        ("new", "wrong", "e = 0"),
        ("remains", "imprecise", "0.5 < e < 0.7"),
        ("gone", "wrong", "e > 0.9"),
    ]
    assert "Fault that is gone (wrong, inaccurate): e > 0.9" in str(report)


def test_a_report_of_many_faults_fits_sixty_lines_and_verbose_holds_them_all():
    errors = [type(f"Error{k}", (Exception,), {}) for k in range(20)]

    def change(M, e, E):
        raise errors[int(20 * e)]

    report = op.check(solver(change, regimes=["elliptic"], examples=100))
    short, whole = str(report).splitlines(), report.to_text(verbose=True)
    assert (len(report.failures), len(short) <= 60) == (20, True)
    assert short[0] == "FAILED: 20 distinct faults (20 wrong)"
    assert short[3].startswith(" 1. wrong      raises ")
    assert ("Fault 3 " in str(report), "Fault 4 " in str(report)) == (True, False)
    assert ("Fault 20 " in whole, "Most digits lost" in whole) == (True, True)


def test_a_pass_says_what_it_is_worth_and_names_a_regime_with_nothing_judged():
    def change(M, e, E):
        if e > 0.99:
            raise NotImplementedError
        return E

    regimes = ["elliptic", "near_parabolic"]
    subject = solver(change, refuses=NotImplementedError, regimes=regimes, examples=20)
    text = str(op.check(subject, corpus=False))
    assert text.startswith("PASSED, but nothing was judged in near_parabolic\n")
    # An angle is allowed at least pi, and pi / (1 + e) for its M, times 1e4 eps.
    assert re.search("would have failed a relative error of [34]e-12", text)
    assert "Not tried: circular, many_revolutions." in text
