"""Subjects that misbehave, and the worker that survives them."""

import ctypes
import math
import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties import Outcome
from support.sound_codes import rounded_solver


def when_circular(misbehave, **options):
    def solve(M, e):
        return misbehave() if e == 0 else rounded_solver(M, e)

    return op.KeplerSolver(solve, regimes=["elliptic", "circular"], **options)


def throw(error):
    raise error


def spin():
    while True:
        pass


@pytest.mark.parametrize(
    ("misbehave", "outcome", "said"),
    [
        (lambda: math.nan, Outcome.NOT_FINITE, "nan"),
        (lambda: -math.inf, Outcome.NOT_FINITE, "-inf"),
        (lambda: 1 / 0, Outcome.RAISED, "ZeroDivisionError"),
        (lambda: throw(KeyboardInterrupt), Outcome.RAISED, "KeyboardInterrupt"),
        (lambda: None, Outcome.RAISED, "returned None, not one real number"),
        (lambda: 1j, Outcome.RAISED, "returned 1j"),
        (lambda: (1.0, 2.0), Outcome.RAISED, "returned (1.0, 2.0)"),
        (lambda: input(), Outcome.RAISED, "EOFError"),
        (lambda: sys.exit(0), Outcome.CRASHED, "exited the interpreter"),
        (lambda: os._exit(7), Outcome.CRASHED, "exit code 7"),
        (lambda: ctypes.string_at(0), Outcome.CRASHED, "Segmentation fault"),
    ],
)
def test_each_way_to_fail_is_told_apart(misbehave, outcome, said):
    report = op.check(when_circular(misbehave), examples=12, corpus=False)
    (failure,) = report.failures
    assert (failure.outcome, failure.regime, failure.inputs["e"]) == (outcome, "circular", 0)
    assert said in failure.got
    assert float(failure.expected) == failure.inputs["M"]
    assert report.cell("agrees_with_oracle", "elliptic").counts[Outcome.RIGHT] == 12


def test_a_hang_is_caught():
    report = op.check(when_circular(lambda: time.sleep(1e3), timeout=2), examples=12)
    assert [(f.outcome, f.inputs["e"]) for f in report.failures] == [(Outcome.HUNG, 0)]


@pytest.mark.usefixtures("impatient")
def test_a_subject_that_always_hangs_costs_a_few_timeouts(tmp_path):
    def solve(M, e):
        with (tmp_path / "calls").open("a") as calls:
            calls.write(f"{os.getpid()}\n")
        time.sleep(1e3)

    report = op.check(op.KeplerSolver(solve, "both", timeout=0.1))
    assert [failure.outcome for failure in report.failures] == [Outcome.HUNG]
    workers = (tmp_path / "calls").read_text().split()
    assert len(workers) <= 4
    for pid in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)


def test_a_slow_first_call_is_not_a_hang_and_printing_is_not_seen(capfd):
    compiled = []

    def solve(M, e):
        if not compiled:
            compiled.append(time.sleep(3))
        print("noise" * 1000)
        os.write(1, b"noise from C")
        return rounded_solver(M, e)

    assert op.check(op.KeplerSolver(solve, timeout=2), examples=100).passed
    assert capfd.readouterr() == ("", "")


def test_a_declared_refusal_is_neither_a_failure_nor_a_pass():
    def refuse(*case):
        raise NotImplementedError

    report = op.check(when_circular(refuse, refuses=NotImplementedError), examples=12)
    assert report.passed
    assert report.counts[Outcome.REFUSED]
    report = op.check(op.KeplerSolver(refuse, refuses=NotImplementedError), examples=3)
    assert (report.passed, report.failures) == (False, [])
    assert "nothing was judged" in str(report)


def test_a_bar_that_any_answer_would_clear_passes_nothing():
    subject = op.KeplerSolver(lambda M, e: 0.0, rtol=0.01, tolerance=1e4, isolate=False)
    report = op.check(subject, examples=10)
    assert (report.passed, set(report.counts)) == (False, {Outcome.UNINFORMATIVE})


@pytest.mark.parametrize("answer", [0.0, 1e308, -5e-324, 1.0])
def test_absurd_answers_fail_without_breaking_the_laws_arithmetic(answer):
    propagator = op.Propagator(lambda *case: [answer] * 6, isolate=False)
    solver = op.KeplerSolver(lambda *case: answer, "both", isolate=False)
    for subject in (propagator, solver):
        report = op.check(subject, examples=1, corpus=False)
        assert {failure.outcome for failure in report.failures} == {Outcome.INACCURATE}
        assert "FAILED" in str(report)


def test_an_oracle_error_is_not_blamed_on_the_subject(monkeypatch):
    monkeypatch.setattr(oo, "eccentric_anomaly", lambda *a, **k: throw(oo.PrecisionError("cap")))
    with pytest.raises(oo.OracleError, match="the oracle, not the code under test, failed on M="):
        op.check(op.KeplerSolver(lambda M, e: M, isolate=False), examples=5)


def test_a_subject_that_cannot_travel_is_told_so():
    lock = threading.Lock()
    with pytest.raises(ValueError, match="isolate=False"):
        op.check(op.KeplerSolver(lambda M, e: lock))


def test_an_interrupt_keeps_the_results_and_leaves_no_worker(tmp_path):
    engine = os.getpid()

    def interrupt():
        (tmp_path / "pid").write_text(str(os.getpid()))
        os.kill(engine, signal.SIGINT)
        time.sleep(1e3)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        report = op.check(when_circular(interrupt, timeout=100), examples=10)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (report.interrupted, report.passed) == (True, False)
    assert report.cell("agrees_with_oracle", "elliptic").judged == 11
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_module_may_check_itself_while_it_is_imported(tmp_path):
    (tmp_path / "eager.py").write_text(
        "import orbit_properties as op\n"
        "def solve(M, e): return M\n"
        "print(op.check(op.KeplerSolver(solve), examples=2).verdict)\n"
    )
    command = [sys.executable, "-c", "import eager"]
    assert subprocess.check_output(command, cwd=tmp_path, timeout=200).startswith(b"FAILED")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regimes": ["oval"]}, "unknown regime 'oval': choose from elliptic"),
        ({"regimes": []}, "no regime was chosen"),
        ({"tolerance": math.nan}, "tolerance must be a positive number"),
        ({"tolerance": "loose"}, "tolerance must be a number or 'strict'"),
        ({"rtol": 0}, "rtol must be"),
        ({"digits": 1.5}, "digits must be"),
        ({"dtype": int}, "dtype must be"),
        ({"timeout": -1}, "timeout must be"),
        ({"examples": 0}, "examples must be"),
        ({"refuses": "ValueError"}, "refuses must name exception classes"),
        ({"tolerence": 1}, "unknown option 'tolerence'"),
        ({"conic": "oval"}, "unknown conic"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        op.KeplerSolver(rounded_solver, **options)


def test_answers_in_hand_are_judged():
    case = {"r": [1, 0, 0], "v": [2, 1e-8, 0], "dt": 10, "mu": 1}
    exact = oo.propagate(*case.values())
    op.laws.assert_state(exact, **case)
    with pytest.raises(AssertionError, match=r"should be +\(16.285724691649307"):
        op.laws.assert_state(([13.945788, 0, 0], exact.v), **case)
    with pytest.raises(AssertionError, match="any answer would pass"):
        op.laws.assert_anomaly(0.0, M=1e22, e=0.5)
    with pytest.raises(AssertionError, match="reaches the centre"):
        op.laws.assert_state([1] * 6, r=[1, 0, 0], v=[0, 0, 0], dt=2, mu=1)
    with pytest.raises(ValueError, match="r must have 3 components"):
        op.laws.assert_state([1] * 6, **case | {"r": [1, 0]})
