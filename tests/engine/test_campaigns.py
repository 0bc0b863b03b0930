"""How many cases a check draws, where it runs them, and what it keeps."""

import math
import os
import pickle
import time

import pytest

import orbit_properties as op
from orbit_properties.engine.jobs import count_of_jobs
from orbit_properties.engine.planning import plan

ELLIPTIC = {"regimes": ["elliptic"], "isolate": False}


def newton(M, e):
    M = math.remainder(M, math.tau)
    E = math.copysign(math.pi, M)
    for _ in range(60):
        E -= (step := (E - e * math.sin(E) - M) / (1 - e * math.cos(E)))
        if abs(step) < 1e-9 * abs(E):
            break
    return E


def test_verdicts_do_not_depend_on_the_jobs(tmp_path):
    def solve(M, e):
        (tmp_path / str(os.getpid())).touch()
        if len(os.listdir(tmp_path)) < 2:
            time.sleep(0.004)  # Until the second job has joined in.
        return newton(M, e) + 1e-3 * (e > 0.9)

    subject = op.KeplerSolver(solve, regimes=["elliptic", "circular"])
    two = op.check(subject, examples=2100, jobs=2)
    assert len(os.listdir(tmp_path)) >= 2
    assert two.failures
    assert two.to_dict() == op.check(subject, examples=2100, jobs=1).to_dict()


def test_one_job_is_the_default_where_more_could_do_harm(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2}, raising=False)
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    assert count_of_jobs(op.KeplerSolver(newton), None) == 3
    assert count_of_jobs(op.KeplerSolver(newton, isolate=False), None) == 1
    assert count_of_jobs(op.KeplerSolver(op.Program("solver")), None) == 1
    assert count_of_jobs(op.KeplerSolver(op.Program("solver")), 2) == 2
    monkeypatch.setenv("PYTEST_XDIST_WORKER", "gw0")
    assert count_of_jobs(op.KeplerSolver(newton), None) == 1


def test_a_timed_campaign_is_repeated_by_its_examples_and_seed():
    subject = op.KeplerSolver(newton, **ELLIPTIC)
    timed = op.check(subject, seconds=0.4, seed=4)
    assert f"examples={timed.examples}, seed=4" in str(timed)
    assert timed.to_dict() == op.check(subject, examples=timed.examples, seed=4).to_dict()


@pytest.mark.parametrize("bad", [{"jobs": 0}, {"jobs": 1.5}, {"seconds": 0}, {"seconds": "1"}])
def test_a_bad_count_is_named(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must be"):
        op.check(op.KeplerSolver(newton), **bad)


def test_a_quick_subject_gets_more_cases_and_a_slow_one_the_usual_count():
    counts = map(plan(op.KeplerSolver(newton)).affordable, (1e-6, 1e-4, 1e-2, math.inf))
    assert list(counts) == [40_000, 10_000, 500, 500]


def test_a_fault_in_one_part_in_5000_is_found_and_placed():
    def solve(M, e):
        return newton(M, e) + 1e-3 * (0.4 < e < 0.41 and 1 < M < 1.25)

    (failure,) = op.check(op.KeplerSolver(solve, **ELLIPTIC), examples=40_000).failures
    assert failure.where.startswith("0.4 < e < 0.41 and 1 < M < 1.")


def test_the_search_climbs_a_slope_to_a_fault_too_narrow_to_draw():
    def solve(M, e):
        return newton(M, e) + 1e-16 / (abs(e - 0.4321) + 1e-9)

    subject = op.KeplerSolver(solve, **ELLIPTIC)
    drawn = op.check(subject, examples=1000, corpus=False)
    (failure,) = op.check(subject, examples=2000, corpus=False).failures
    assert drawn.passed
    assert failure.inputs["e"] == pytest.approx(0.4321, abs=1e-4)


def test_a_long_check_counts_every_case_keeps_few_and_can_save_them_all(tmp_path):
    subject = op.KeplerSolver(newton, **ELLIPTIC)
    report = op.check(subject, examples=3000, corpus=False, laws=["agrees_with_oracle"])
    assert report.counts == {"right": 3000}
    assert len(report.samples) < 600
    pickle.loads(pickle.dumps(report)).save_baseline(tmp_path / "all.json")
    assert (tmp_path / "all.json").read_text().count('"regime"') == 3000
