"""The default tolerance follows the claim: tight enough to mean something, and no false alarm."""

import math

import pytest

import orbit_properties as op
from support.sound_codes import rounded_propagator, rounded_solver


@pytest.mark.parametrize("claim", [{"rtol": 1e-4}, {"rtol": 1e-8}, {"rtol": 1e-13}, {"digits": 12}])
def test_an_error_of_1000_times_the_claim_never_passes(claim):
    factor = 1 + 1000 * claim.get("rtol", 1e-11)

    def fly(*case):
        r, v = rounded_propagator(*case)
        return r * factor, v

    for subject in (op.Propagator(fly), op.KeplerSolver(lambda *x: rounded_solver(*x) * factor)):
        subject = subject.with_options(regimes=["elliptic"], isolate=False, **claim)
        assert op.check(subject, examples=8, laws=["agrees_with_oracle"], corpus=False).failures


def test_a_clock_three_percent_off_fails_at_an_rtol_of_one_in_a_thousand():
    def late(r, v, dt, mu):
        return rounded_propagator(r, v, 1.03 * dt, mu)

    subject = op.Propagator(late, rtol=1e-3, regimes=["elliptic"], isolate=False)
    assert "(1 + 0.03) times dt" in op.check(subject, examples=100).failures[0].hint


@pytest.mark.parametrize("rtol", [1e-3, 1e-9])
def test_a_newton_solver_that_stops_at_a_residual_of_its_rtol_passes(rtol):
    def solve(M, e):
        if e < 1:
            M = math.remainder(M, math.tau)
            E = M + math.copysign(0.85 * e, M)
            while abs(residual := E - e * math.sin(E) - M) > rtol:
                E -= residual / (1 - e * math.cos(E))
            return E
        H = math.copysign(math.log(2 * abs(M) / e + 1.8), M)
        while abs(residual := e * math.sinh(H) - H - M) > rtol * max(1, abs(M)):
            H -= residual / (e * math.cosh(H) - 1)
        return H

    assert op.check(op.KeplerSolver(solve, "both", rtol=rtol, isolate=False), examples=300).passed


def test_a_tolerance_that_is_given_is_kept_and_a_baseline_keeps_its_own(tmp_path):
    subject = op.KeplerSolver(lambda *x: rounded_solver(*x) + 1e-3, rtol=1e-6, isolate=False)
    assert not op.check(subject, examples=4)
    loose = op.check(subject.with_options(tolerance=1e4), examples=4)
    loose.save_baseline(tmp_path / "loose.json")
    replay = op.check(subject, baseline=tmp_path / "loose.json")
    assert (loose.passed, replay.verdict[:6], replay.known) == (True, "PASSED", {})
