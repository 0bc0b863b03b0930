"""Known failures are strict, never flaky, and hide nothing beyond what they say."""

import math
import time

import pytest

import orbit_properties as op
from support.commands import pytest_in
from support.sound_codes import rounded_solver

CIRCLE = op.KnownFailure("NaN on a circle", {"M": 0.5, "e": 0}, ["circular"])


def nan_on_circles(M, e):
    return rounded_solver(M, e) if e else math.nan


def checked(solve, *known, examples=30, seed=0):
    subject = op.KeplerSolver(solve, known_failures=known, isolate=False)
    return op.check(subject, examples=examples, seed=seed, corpus=False)


def test_a_known_failure_passes_and_is_reported():
    assert not checked(nan_on_circles).passed
    report = checked(nan_on_circles, CIRCLE)
    assert (report.passed, report.failures) == (True, [])
    assert report.counts[op.Outcome.NOT_FINITE]
    assert "Known failure: NaN on a circle" in str(report)


def test_it_shows_on_every_seed_even_where_no_drawn_case_meets_it():
    reports = [checked(nan_on_circles, CIRCLE, examples=1, seed=seed) for seed in range(10)]
    assert {bool(report.counts[op.Outcome.NOT_FINITE]) for report in reports} == {True, False}
    assert all(report.passed and list(report.known) == [CIRCLE.reason] for report in reports)


def test_once_it_is_mended_it_must_be_removed():
    (failure,) = checked(rounded_solver, CIRCLE).failures
    assert failure.inputs == {"M": 0.5, "e": 0}
    assert "'NaN on a circle' no longer fails" in str(failure)


def test_it_is_not_shrunk_again():
    def calls_of(solve):
        calls = set()
        checked(lambda *case: calls.add(case) or solve(*case), CIRCLE)
        return calls

    assert calls_of(nan_on_circles) <= calls_of(rounded_solver)


@pytest.mark.parametrize(
    ("fault", "narrowed", "outcome", "regime"),
    [
        (lambda M, e: 2 * M if 0 < e < 1e-3 else None, {}, "inaccurate", "circular"),
        (lambda M, e: math.nan if e > 0.999 else None, {}, "not finite", "near_parabolic"),
        (lambda M, e: None, {"laws": ["anomaly_is_odd"]}, "not finite", "circular"),
        (
            lambda M, e: math.nan if e < 1e-3 else None,
            {"where": lambda M, e: e == 0},
            "not finite",
            "circular",
        ),
    ],
)
def test_it_hides_no_other_fault(fault, narrowed, outcome, regime):
    known = op.KnownFailure(CIRCLE.reason, CIRCLE.inputs, CIRCLE.regimes, **narrowed)
    (failure,) = checked(lambda M, e: fault(M, e) or nan_on_circles(M, e), known).failures
    assert (failure.outcome, failure.regime) == (outcome, regime)


@pytest.mark.usefixtures("impatient")
def test_known_hangs_do_not_keep_other_regimes_from_being_tried():
    def solve(M, e):
        return M if e > 1 or (M, e) == (1, 0.44) else time.sleep(1e3)

    regimes = ["circular", "many_revolutions"]
    known = [op.KnownFailure(f"hang {k}", {"M": k, "e": 0.0}, regimes) for k in range(3)]
    subject = op.KeplerSolver(
        solve, "both", regimes=[*regimes, "far_inbound"], known_failures=known, timeout=0.2
    )
    (failure,) = op.check(subject, examples=1, corpus=False).failures
    assert failure.regime == "far_inbound"


@pytest.mark.parametrize(
    ("known", "message"),
    [
        (lambda: op.KnownFailure("", {"M": 1, "e": 0}, "circular"), "needs a reason"),
        (lambda: op.KnownFailure("why", (1, 0), "circular"), "must be a dict"),
        (lambda: op.KnownFailure("why", {"M": 1}, "circular"), "inputs must be M, e"),
        (lambda: op.KnownFailure("why", {"M": "1", "e": 0}, "circular"), "M must be a finite"),
        (lambda: op.KnownFailure("why", {"M": 1, "e": 2}, "circular"), "no law applies"),
        (lambda: op.KnownFailure("why", {"M": 1, "e": 0}, "oval"), "unknown regime 'oval'"),
        (lambda: op.KnownFailure("why", {"M": 1, "e": 0}, "circular", laws="x"), "unknown law"),
        (lambda: "circular", "must be a list of op.KnownFailure"),
    ],
)
def test_a_wrong_declaration_is_named(known, message):
    with pytest.raises(ValueError, match=message):
        checked(nan_on_circles, known())


def test_under_pytest_it_is_a_strict_expected_failure(tmp_path):
    source = """
        import orbit_oracle as oo
        import orbit_properties as op

        def solver(at_zero):
            return op.KeplerSolver(
                lambda M, e: float(oo.eccentric_anomaly(M, e)) if e else M + at_zero,
                regimes=["elliptic", "circular"],
                known_failures=[op.KnownFailure("off on circles", dict(M=1, e=0), "circular")],
                isolate=False,
            )

        @op.parametrize(solver(0.1), examples=5, laws=["agrees_with_oracle"])
        def test_faulty(check):
            check()

        @op.parametrize(solver(0.0), examples=5, laws=["agrees_with_oracle"])
        def test_mended(check):
            check()
    """
    output = pytest_in(tmp_path, source, "-rfx").stdout
    assert "1 failed, 2 passed, 1 xfailed" in output
    assert "test_faulty[agrees_with_oracle-circular] - off on circles" in output
    assert "FAILED test_user.py::test_mended[agrees_with_oracle-circular]" in output
