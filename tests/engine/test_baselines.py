"""A baseline fails what got worse, says what improved, and ignores reshuffled rounding."""

import json
import math
import random
from pathlib import Path

import pytest

import orbit_properties as op
from support.commands import check, pytest_in
from support.sound_codes import rounded_propagator, rounded_solver

HERE = Path(__file__).parent


def solver(error=lambda M, e: 0.0, **options):
    return op.KeplerSolver(
        lambda M, e: rounded_solver(M, e) + error(M, e), isolate=False, **options
    )


@pytest.fixture
def replay(tmp_path):
    def replay(before, after):
        op.check(before, examples=60).save_baseline(tmp_path / "baseline.json")
        return op.check(after, baseline=tmp_path / "baseline.json")

    return replay


def test_the_same_code_meets_the_very_same_cases_and_scores(tmp_path):
    subject = op.Propagator(rounded_propagator, regimes=["radial", "repulsive"], isolate=False)
    first = op.check(subject, examples=10, seed=7)
    first.save_baseline(tmp_path / "b.json")
    again = op.check(op.Propagator(rounded_propagator, isolate=False), baseline=tmp_path / "b.json")
    assert (again.passed, again.changes) == (True, ())
    assert repr(again.samples) == repr(first.samples)


def test_a_loss_inside_the_tolerance_fails_with_a_test_that_shows_it(replay):
    worse = solver(lambda M, e: 1e-13 * (0.3 < e < 0.5))
    assert op.check(worse, examples=60).passed
    report = replay(solver(), worse)
    (failure,) = report.failures
    assert 0.3 < failure.inputs["e"] < 0.5
    assert "worse than the baseline" in failure.note
    assert "Worse in elliptic: agrees_with_oracle from score" in str(report)

    def run_reproducer(subject):
        names = {"fn": subject.fn}
        exec(failure.reproducer, names)
        next(test for name, test in names.items() if name.startswith("test_"))()

    run_reproducer(solver())
    with pytest.raises(AssertionError, match="agrees_with_oracle: inaccurate"):
        run_reproducer(worse)


def test_an_improvement_passes_and_is_told(replay):
    report = replay(solver(lambda M, e: 1e-13), solver())
    assert report.passed
    assert "accuracy improved" in report.verdict
    assert {change.worse for change in report.changes} == {False}


@pytest.mark.parametrize(("size", "salt"), [(1e-15, 2), (1e-13, 2), (1e-13, 3), (1e-13, 4)])
def test_other_rounding_errors_of_the_same_size_are_no_change(replay, size, salt):
    def noisy(salt):
        return solver(lambda M, e: size * random.Random(f"{salt} {M} {e}").choice([-1, 0.5, 1]))

    report = replay(noisy(1), noisy(salt))
    assert (report.passed, report.changes) == (True, ())


def test_old_faults_are_known_and_a_new_one_beside_them_is_not(replay):
    def faulty(*bands):
        return solver(lambda M, e: 1e-3 * any(low < e < low + 0.1 for low in bands))

    report = replay(faulty(0.2), faulty(0.2))
    assert (report.passed, list(report.known)) == (True, ["as in the baseline"])
    for after in (faulty(0.2, 0.6), faulty(0.6)):
        (failure,) = replay(faulty(0.2), after).failures
        assert 0.6 < failure.inputs["e"] < 0.7


@pytest.mark.parametrize(
    ("before", "after", "passed"),
    [
        ("right", "nan", False),
        ("right", "refuse", False),
        ("refuse", "nan", False),
        ("nan", "exit", False),
        ("nan", "nan", True),
        ("refuse", "right", True),
    ],
)
def test_outcomes_have_an_order(replay, before, after, passed):
    def ending(how):
        def error(M, e):
            if e == 0 and how in ("refuse", "exit"):
                raise NotImplementedError if how == "refuse" else SystemExit
            return math.nan if e == 0 and how == "nan" else 0.0

        return solver(error, refuses=NotImplementedError)

    assert replay(ending(before), ending(after)).passed is passed


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        (solver(rtol=1e-9), "saved with eps"),
        (solver(tolerance="strict"), "saved with tolerance"),
        (solver(returns="true_anomaly"), "saved with returns 'anomaly'"),
        (op.Propagator(print), "saved with kind 'kepler', and now it is 'propagator'"),
    ],
)
def test_scores_on_other_terms_are_not_compared(subject, message):
    with pytest.raises(ValueError, match=message):
        op.check(subject, baseline=HERE / "baseline_version_1.json")


def test_version_1_opens_whole_and_a_later_version_is_refused(tmp_path):
    text = (HERE / "baseline_version_1.json").read_text()
    stored = [x for case in json.loads(text)["cases"] for x in case["scores"] if x is not None]
    report = op.check(solver(), baseline=HERE / "baseline_version_1.json")
    assert (report.passed, report.changes, len(report.samples)) == (True, (), len(stored))
    (tmp_path / "b.json").write_text(text.replace('"version": 1', '"version": 2'))
    with pytest.raises(ValueError, match="needs a later orbit-oracle"):
        op.check(solver(), baseline=tmp_path / "b.json")


def test_a_stored_case_outside_the_domain_is_blamed_on_the_file(tmp_path):
    text = (HERE / "baseline_version_1.json").read_text()
    (tmp_path / "b.json").write_text(text.replace('"e":"0x', '"e":"-0x', 1))
    with pytest.raises(ValueError, match="the baseline holds a case that has no answer: e = -"):
        op.check(solver(), baseline=tmp_path / "b.json")


def test_the_command_keeps_the_old_baseline_when_the_replay_fails(tmp_path):
    def run(error, *words):
        (tmp_path / f"code{error:g}.py").write_text(
            "import orbit_oracle as oo\n"
            f"def solve(M, e): return float(oo.eccentric_anomaly(M, e)) + {error}\n"
        )
        shared = ["--kind=kepler", "--no-isolate", "--save-baseline=b.json", "--json"]
        result = check(tmp_path, f"code{error:g}.py:solve", *shared, *words)
        return result.returncode, json.loads(result.stdout), (tmp_path / "b.json").read_text()

    code, _, first = run(1e-13, "--examples=5")
    assert code == 0
    code, document, kept = run(3e-12, "--baseline=b.json")
    assert (code, kept, document["changes"][0]["worse"]) == (1, first, True)
    code, document, tightened = run(0, "--baseline=b.json")
    assert (code, document["changes"][0]["worse"]) == (0, False)
    assert tightened != first


def test_under_pytest_only_the_items_that_got_worse_fail(tmp_path):
    source = f"""
        import orbit_oracle as oo
        import orbit_properties as op

        def solve(M, e):
            return float(oo.eccentric_anomaly(M, e)) + 1e-13 * (e < 1e-3)

        @op.parametrize(
            op.KeplerSolver(solve, isolate=False),
            laws=["agrees_with_oracle"],
            baseline={str(HERE / "baseline_version_1.json")!r},
        )
        def test_solver(check):
            check()
    """
    output = pytest_in(tmp_path, source).stdout
    assert "1 failed, 3 passed" in output
    assert "worse than the baseline" in output
