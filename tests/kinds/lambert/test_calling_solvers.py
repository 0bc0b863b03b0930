"""Lambert solvers as people hand them over: in Python, as a program, and through vectors."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.cli import main
from orbit_properties.regimes.corpus import hard_cases
from support.lambert_solvers import careful

QUARTER = {"r1": (1, 0, 0), "r2": (0, 1, 0), "tof": 10, "mu": 1}
WITH_AND_WITHOUT = ["revolutions", "no_solution"]
SERVER = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parents[2])!r})
import numpy as np
from support.lambert_solvers import careful

for line in sys.stdin:
    x, choices = np.array(line.split()[:8], float), map(int, line.split()[8:])
    answer = careful(x[:3], x[3:6], *x[6:], *choices)
    print(*(np.ravel(answer).tolist() if answer else ["none"]), flush=True)
"""


def test_a_program_reads_eleven_numbers_and_may_answer_none(tmp_path, capsys):
    (tmp_path / "serve.py").write_text(SERVER)
    command = ["check", "--kind", "lambert", "--exec", f"{sys.executable} {tmp_path}/serve.py"]
    options = ["--examples", "6", "--regimes", ",".join(WITH_AND_WITHOUT), "--timeout", "60"]
    assert main([*command, *options]) == 0, capsys.readouterr().out


def test_a_function_gets_an_int_and_two_bools():
    seen = []
    subject = op.LambertSolver(lambda *x: seen.append(x[4:]) or careful(*x), isolate=False)
    op.laws.agrees_with_oracle(subject, **QUARTER)
    choices = {"revolutions": np.int64(1), "prograde": np.False_, "long_period": 0}
    op.laws.agrees_with_oracle(subject, **QUARTER, **choices)
    assert repr(seen) == "[(0, True, True), (1, False, False)]"


@pytest.mark.parametrize(
    "given", [{"revolutions": -1}, {"revolutions": 1.5}, {"prograde": -1}, {"long_period": "no"}]
)
def test_a_wrong_input_is_named(given):
    with pytest.raises(ValueError, match=f"{next(iter(given))} must be"):
        op.laws.agrees_with_oracle(op.LambertSolver(careful), **QUARTER, **given)


def test_code_that_takes_only_arrays_says_no_solution_with_nan():
    def many(r1, r2, tof, mu, *choices):
        columns = r1, r2, tof, [float(mu)] * len(tof), *choices
        rows = [careful(*row) or np.full((2, 3), np.nan) for row in zip(*columns, strict=True)]
        return np.swapaxes(rows, 0, 1)

    subject = op.LambertSolver(many, regimes=WITH_AND_WITHOUT, vectorized=True, isolate=False)
    assert op.check(subject, examples=3).passed


def test_a_declared_refusal_is_right_with_no_solution_and_noted_with_one():
    subject = op.LambertSolver(lambda *problem: 1 / 0, refuses=ZeroDivisionError, isolate=False)
    report = op.check(subject.with_options(regimes=["no_solution"]), examples=3)
    assert (report.passed, report.notes) == (True, [])
    report = op.check(subject.with_options(regimes=["revolutions"]), examples=3)
    assert (report.failures, report.passed) == ([], False)
    assert "return None in its place" in report.notes[0]


def test_vectors_hold_the_hard_cases_and_the_regimes_of_a_check(capsys):
    assert main(["vectors", "lambert", "--examples", "1", "--regimes", "near_180,near_0"]) == 0
    cases = json.loads(capsys.readouterr().out)["cases"]
    stored = [case for case in hard_cases("lambert") if case.regime in ("near_180", "near_0")]
    faults = ["known_failure"] * len(stored) + ["cancellation"] * 2
    assert [case["fault"] for case in cases] == faults
    across = float(cases[0]["outputs"]["v1"]["value"][1]["decimal"])
    assert across == pytest.approx(1.0536842108255406e-8, rel=1e-15)
