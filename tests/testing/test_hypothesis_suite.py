"""``op.hypothesis_suite``: real Hypothesis tests, with the engine's verdicts."""

import functools
import math
import time
import unittest

import hypothesis
import pytest
from hypothesis import Phase, settings
from hypothesis.database import InMemoryExampleDatabase

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.regimes.corpus import hard_cases
from support.commands import python
from support.sound_codes import rounded_solver

FEW = settings(max_examples=12)


def suite_of(solve, settings=FEW, corpus=False, **options):
    """The suite, and the calls that it makes."""
    calls = []

    def watched(M, e):
        calls.append((M, e))
        return solve(M, e)

    subject = op.KeplerSolver(watched, **{"isolate": False, **options})
    return op.hypothesis_suite(subject, settings=settings, corpus=corpus), calls


def off_when_eccentric(M, e):
    return rounded_solver(M, e) + (e > 0.7)


def test_there_is_a_given_test_for_each_law():
    subject = op.Propagator(print)
    tests = {k: v for k, v in vars(op.hypothesis_suite(subject)).items() if k.startswith("test")}
    assert list(tests) == [f"test_{law.name}" for law in subject.laws()]
    assert all(map(hypothesis.is_hypothesis_test, tests.values()))


def test_settings_and_seeds_are_honoured_but_for_the_deadline():
    def calls_with(*decorators):
        suite, calls = suite_of(lambda *case: time.sleep(0.003) or rounded_solver(*case), None)
        for decorate in decorators:
            decorate(suite.test_agrees_with_oracle)
        suite().test_agrees_with_oracle()
        return calls[1:]  # The first tries the set-up.

    seven = settings(max_examples=7, deadline=1)
    first = calls_with(seven, hypothesis.seed(1))
    assert len(first) == 7
    assert first == calls_with(seven, hypothesis.seed(1)) != calls_with(seven, hypothesis.seed(2))


def test_the_hard_cases_are_explicit_examples():
    suite, calls = suite_of(rounded_solver, settings(phases=[Phase.explicit]), corpus=True)
    suite().test_agrees_with_oracle()
    assert calls[1:]
    assert set(calls[1:]) == {
        (case.inputs["M"], case.inputs["e"])
        for case in hard_cases("kepler")
        if case.inputs["e"] < 1
    }


def test_a_failure_is_shrunk_in_a_few_calls_and_can_be_pasted():
    suite, calls = suite_of(off_when_eccentric, settings(max_examples=200))
    with pytest.raises(AssertionError, match=r"M=1\.0, e=") as failure:
        suite().test_agrees_with_oracle()
    assert len(calls) < 60
    pasted = {"watched": off_when_eccentric}
    exec(str(failure.value).partition("\n\n")[2], pasted)
    with pytest.raises(AssertionError):
        next(x for name, x in pasted.items() if name.startswith("test_"))()


def test_the_database_replays_a_failure_first_and_keeps_laws_apart():
    chosen = settings(max_examples=200, derandomize=False, database=InMemoryExampleDatabase())
    suite, _ = suite_of(off_when_eccentric, chosen)
    with pytest.raises(AssertionError):
        suite().test_agrees_with_oracle()
    again, _ = suite_of(off_when_eccentric, settings(chosen, phases=[Phase.reuse]))
    with pytest.raises(unittest.SkipTest, match="no test cases"):
        again().test_anomaly_increases()
    with pytest.raises(AssertionError, match="inaccurate"):
        again().test_agrees_with_oracle()


def test_the_score_is_the_target(monkeypatch):
    targets = []
    monkeypatch.setattr(hypothesis, "target", lambda value, label: targets.append(value))
    suite, _ = suite_of(lambda M, e: rounded_solver(M, e) * (1 + 1e-13), regimes=["circular"])
    suite().test_agrees_with_oracle()
    assert 2 < max(targets) < 3  # 1e-13 is 450 eps, and the allowance is twice the answer.


def test_fail_on_wrong_passes_lost_digits_and_tells_of_them():
    def rough(M, e):
        return rounded_solver(M, e) * (1 + 1e-10)

    with pytest.raises(AssertionError):
        suite_of(rough, regimes=["elliptic"])[0]().test_agrees_with_oracle()
    with pytest.warns(UserWarning, match="agrees_with_oracle is imprecise"):
        suite_of(rough, regimes=["elliptic"], fail_on="wrong")[0]().test_agrees_with_oracle()


def test_a_known_failure_is_expected_whatever_is_drawn_until_it_is_mended():
    known = {"known_failures": [op.KnownFailure("NaN", {"M": 0.1234, "e": 0.5}, ["elliptic"])]}
    test = suite_of(lambda M, e: math.nan if M == 0.1234 else rounded_solver(M, e), **known)[0]()
    test.setup_method()
    with pytest.raises(pytest.xfail.Exception, match="NaN"):
        test.test_agrees_with_oracle()
    with pytest.raises(AssertionError, match="no longer fails"):
        suite_of(rounded_solver, **known)[0]().test_agrees_with_oracle()
    with pytest.raises(AssertionError, match="inaccurate"):
        suite_of(lambda M, e: math.nan if M == 0.1234 else 2 * M, **known)[
            0
        ]().test_agrees_with_oracle()


def test_it_fails_if_nothing_can_be_judged_and_skips_a_law_that_does_not_apply():
    with pytest.raises(AssertionError, match="nothing was judged, since every case was refused"):
        suite_of(lambda M, e: 1 / 0, refuses=ZeroDivisionError)[0]().test_anomaly_is_odd()
    subject = op.Propagator(oo.propagate, regimes=["hyperbolic"], isolate=False)
    test = op.hypothesis_suite(subject, settings=settings(max_examples=2))()
    test.setup_method()
    with pytest.raises(pytest.skip.Exception, match="did not apply"):
        test.test_returns_after_a_period()


def test_one_hang_serves_every_law(tmp_path):
    def solve(M, e):
        if e == 0:
            with (tmp_path / "hangs").open("a") as hangs:
                hangs.write(".")
            time.sleep(1e3)
        return M

    subject = op.KeplerSolver(solve, regimes=["circular"], timeout=0.05)
    suite = op.hypothesis_suite(subject, settings=settings(phases=[Phase.generate]), corpus=False)
    subject.warm_up = lambda: (1.0, 0.5)
    for test in (suite.test_agrees_with_oracle, suite.test_residual_vanishes):
        with pytest.raises(AssertionError, match="hung"):
            test(suite())
    assert (tmp_path / "hangs").read_text() == "."


def drift(*arguments):
    return arguments[1] + arguments[2] * arguments[3], arguments[2]


@pytest.mark.parametrize(
    "kind",
    [
        functools.partial(op.Propagator, lambda r, v, dt, mu: (r + v * dt, v)),
        functools.partial(op.ElementConverter, lambda r, v, mu: [1, 0.5, 1, 1, 1, 1]),
        functools.partial(op.Formula, "period", lambda a, mu: a),
        functools.partial(op.LambertSolver, lambda r1, r2, *_: (r2 - r1, r2 - r1)),
        functools.partial(op.Integrator, drift, rtol=1e-9),
        functools.partial(op.NBody, drift, rtol=1e-9),
        functools.partial(op.ODESolver, lambda f, t0, y0, dt, steps: y0, order=2),
    ],
)
def test_every_kind_has_a_suite(kind):
    chosen = settings(max_examples=5, phases=[Phase.generate])
    with pytest.raises(AssertionError, match="agrees_with_oracle: inaccurate"):
        op.hypothesis_suite(kind(isolate=False), settings=chosen)().test_agrees_with_oracle()


def test_under_xdist_with_a_profile_and_a_seed(tmp_path):
    (tmp_path / "conftest.py").write_text(
        "import hypothesis\nhypothesis.settings.register_profile('brief', max_examples=6)"
    )
    (tmp_path / "test_user.py").write_text(
        "import orbit_properties as op\n"
        "subject = op.KeplerSolver(lambda M, e: M, regimes=['elliptic'], isolate=False)\n"
        "TestMine = op.hypothesis_suite(subject)\n"
    )
    plugins = ["--disable-plugin-autoload", "-p", "xdist.plugin", "-p", "_hypothesis_pytestplugin"]
    words = ["--hypothesis-profile=brief", "--hypothesis-seed=3", "--hypothesis-show-statistics"]
    output = python(tmp_path, "-m", "pytest", "-n1", *plugins, *words).stdout
    assert "2 failed, 3 passed" in output
    assert "FAILED test_user.py::TestMine::test_agrees_with_oracle" in output
    assert "max_examples=6" in output
