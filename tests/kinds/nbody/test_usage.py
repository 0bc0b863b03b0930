"""What comes with any subject works for N bodies, and real libraries are judged rightly."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import given, settings

import orbit_properties as op
from orbit_properties.engine.blocks import judge_all
from orbit_properties.engine.drawing import draw
from support import nbody_codes as codes
from support import nbody_faults as faults
from support.commands import check, pytest_in
from support.peers import load_or_skip
from support.scoreboard import Unconfirmed, confirm

LEAPFROG = op.NBody(codes.leapfrog, 2, isolate=False)
PAIR = {"masses": [1, 2], "r": [(0, 0, 0), (1, 0, 0)], "v": [(0, 0, 0), (0, 1, 0)], "t": 1}


def test_a_counterexample_shrinks_to_few_bodies_and_short_numbers():
    code = faults.with_force(faults.FORCES["a skipped pair"])
    subject = op.NBody(code, 2, regimes=["cluster"], isolate=False)
    (failure,) = op.check(subject, examples=1, laws=["total_energy_is_conserved"]).failures
    assert len(failure.inputs["masses"]) == 3
    assert len(repr(failure.inputs)) < 220


def test_the_command_line_gives_a_test_that_fails_afresh(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def drift(masses, r, v, dt, steps):\n    return r + v * dt * steps, v\n"
    )
    flags = "--kind nbody --order 2 --softening 0.1 --regimes ring --examples 1 --json"
    result = check(tmp_path, "mine.py:drift", *flags.split(), "--laws=total_energy_is_conserved")
    reproducer = json.loads(result.stdout)["failures"][0]["reproducer"]
    assert "softening=0.1" in reproducer
    assert "AssertionError: total_energy_is_conserved" in pytest_in(tmp_path, reproducer).stdout


@op.parametrize(LEAPFROG.with_options(regimes=["euler"], examples=1), laws=["agrees_with_oracle"])
def test_it_runs_under_pytest(check):
    check()


@settings(max_examples=15)
@given(op.strategies.inputs_for(LEAPFROG))
def test_it_runs_under_hypothesis(case):
    verdict = op.laws.total_momentum_is_conserved(LEAPFROG, **case)
    assert verdict is None or verdict.score < 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"masses": [1]}, "two bodies or more"),
        ({"masses": 1}, "two bodies or more"),
        ({"masses": [1, -1]}, "0 or more"),
        ({"masses": [0, 0]}, "not all 0"),
        ({"masses": [1, 2, 3]}, "r must have 3 components"),
        ({"v": [(0, 0), (0, 1)]}, "v must have 3 components"),
        ({"t": np.nan}, "t must be a finite number"),
        ({"dt": 1}, "the inputs must be masses, r, v, t"),
    ],
)
def test_bad_inputs_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        op.laws.agrees_with_oracle(LEAPFROG, **PAIR | change)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"softening": -1}, "softening must be a length"),
        ({"softening": True}, "softening must be a length"),
        ({"vectorized": True}, "each call is one system"),
        ({"rtol": 1e-9, "symplectic": True}, "claim about fixed steps"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        op.NBody(print, **options)


def test_a_transposed_answer_is_named():
    subject = op.NBody(lambda masses, r, v, dt, steps: (r.T, v.T), isolate=False)
    with pytest.raises((AssertionError, ValueError), match=r"returned the shape \(3, 2\)"):
        op.laws.agrees_with_oracle(subject, **PAIR)


def test_ias15_stalls_in_a_ring_and_its_older_step_control_does_not():
    pytest.importorskip("scipy")
    subject = load_or_skip("rebound.nbody_ias15", timeout=0.25)
    cases, laws = draw(subject, "ring", 0, range(8)), subject.laws(["agrees_with_oracle"])
    with contextlib.closing(subject.connect()) as caller:
        sheet = judge_all(subject, caller, cases, laws)
    *_, last = (sample for row in range(8) for sample in sheet.samples(row))
    assert last.outcome == "hung"
    confirm(subject, [last])
    cured = load_or_skip("rebound.nbody_ias15_global", isolate=False)
    assert op.laws.agrees_with_oracle(cured, **last.inputs).score < 2
    with pytest.raises(Unconfirmed):
        confirm(cured, [last])


def test_a_rings_centre_is_not_listed_last_where_jacobi_coordinates_fail():
    r = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)]
    case = {"masses": [1] + [0.3] * 4, "r": r, "v": [(-y, x, 0) for x, y, _ in r], "t": 2}
    saba = load_or_skip("rebound.nbody_saba", isolate=False)
    assert op.laws.order_of_bodies_does_not_matter(saba, **case).outcome == "right"


def test_trace_goes_wrong_backwards_in_a_close_encounter():
    r, v = [(0, 0, 0), (1, 0, 0), (1.1, 0, 0)], [(0, 0, 0), (0, 1, 0), (0, 0.9, 0)]
    case = {"masses": [1, 1e-3, 1e-3], "r": r, "v": v, "t": 0.1}
    trace = load_or_skip("rebound.nbody_trace", isolate=False)
    assert "answers wrongly" in op.laws.negative_steps_run_backwards(trace, **case).notes[0]
    start = [np.array(case[name], dtype=float) for name in ("masses", "r", "v")]
    for dt, is_right in ((0.001, True), (-0.001, False)):
        got, right = (code(*start, dt, 100)[0] for code in (trace.fn, codes.rk4))
        assert np.allclose(got, right, rtol=0, atol=1e-6) is is_right


@pytest.mark.parametrize("name", ["whfast", "bs"])
def test_rebounds_sound_integrators_pass(name):
    subject = load_or_skip(f"rebound.nbody_{name}", regimes=["lagrange"], isolate=False)
    report = op.check(subject, examples=1)
    assert report.passed, str(report)
