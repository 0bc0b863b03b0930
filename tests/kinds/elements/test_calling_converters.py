"""Converters as people hand them over: in Python, on the command line, and as a program."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import orbit_properties as op
from support.converters import exact_pair, to_elements, to_state

CODE = f"""
import math, sys
sys.path.insert(0, {str(Path(__file__).parents[2])!r})
import numpy as np
from support.converters import exact_pair, to_elements, to_state

rv2coe, coe2rv = exact_pair("a", "mean", True)

def mirrored(el, mu):
    return np.array(coe2rv(el, mu)) * [1, 1, -1]

if __name__ == "__main__":
    for line in sys.stdin:
        direction, *words = line.split()
        *x, mu = map(float, words)
        if direction == "to_state":
            print(*np.ravel(to_state(x, mu)).tolist(), flush=True)
        else:
            print(*map(float, to_elements(np.array(x[:3]), np.array(x[3:]), mu)), flush=True)
"""
FORM = ["--size", "a", "--anomaly", "mean", "--degrees"]


@pytest.fixture
def check(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)

    def run(*words):
        command = [sys.executable, "-m", "orbit_properties", "check", "--kind", "elements", *words]
        quick = ["--examples", "3", "--regimes", "elliptic", "--json"]
        return subprocess.run([*command, *quick], cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("words", "laws"),
    [
        (["mine.py:rv2coe", "--no-isolate", *FORM], 3),
        (["mine.py:coe2rv", "--only", "to_state", "--no-isolate", *FORM], 2),
        (["--exec", f"{sys.executable} mine.py"], 5),
    ],
    ids=["to_elements", "to_state", "program"],
)
def test_the_command_line_takes_either_direction_or_a_program(check, words, laws):
    result = check(*words)
    assert result.returncode == 0, result.stdout + result.stderr
    assert len({cell["law"] for cell in json.loads(result.stdout)["cells"]}) >= laws


def test_a_reproducer_brings_both_functions_and_the_form(check, tmp_path):
    result = check("mine.py:rv2coe", "--to-state", "mine.py:mirrored", *FORM)
    assert result.returncode == 1, result.stderr
    (failure,) = json.loads(result.stdout)["failures"]
    script = f"{failure['reproducer']}\ntest_elliptic_inaccurate()"
    rerun = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert f"AssertionError: {failure['law']}: inaccurate" in rerun.stderr
    assert failure["got"] in rerun.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--to-state", "coe2rv"], "--to-state must be file.py:name"),
        (["--to-state", "mine.py:FORM"], "nothing named 'FORM'"),
        (["--to-state", "mine.py:coe2rv", "--only", "to_state"], "does not go with --only"),
    ],
)
def test_a_wrong_call_gets_one_line(check, words, message):
    result = check("mine.py:rv2coe", *words)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
    assert message in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs to_elements, to_state, or both"),
        ({"to_state": 3}, "to_state must be a function"),
        ({"to_state": print, "size": "b"}, "choose from p, a, q"),
        ({"to_state": print, "anomaly": "eccentric"}, "choose from true, mean"),
        ({"to_state": print, "degrees": "no"}, "True or False"),
        ({"to_elements": print, "to_state": op.Program("true")}, "one program"),
    ],
)
def test_a_wrong_option_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        op.ElementConverter(**arguments)


def test_the_source_names_each_function():
    imports, expression = op.ElementConverter(to_elements, lambda el, mu: 0).source()
    assert imports.splitlines() == [
        "from support.converters import to_elements",
        "# Define or import to_state here.",
    ]
    assert expression.startswith("op.ElementConverter(to_elements=to_elements, to_state=to_state,")


def test_the_source_of_a_program_rebuilds_it():
    program = op.Program("./convert --fast")
    rebuilt = eval(op.ElementConverter(program, program).source()[1])
    assert (repr(rebuilt.fn), len(rebuilt.functions)) == (repr(program), 2)


def test_elements_can_be_read_by_name():
    def by_name(el, mu):
        return exact_pair("q", "mean")[1]((el.q, el.e, el.i, el.raan, el.argp, el.M), mu)

    subject = op.ElementConverter(to_state=by_name, size="q", anomaly="mean", isolate=False)
    assert op.check(subject, examples=1).passed


def test_code_that_takes_only_arrays():
    subject = op.ElementConverter(
        lambda r, v, mu: [[x] for x in to_elements(r[0], v[0], mu)],
        lambda el, mu: [x[None] for x in to_state([x[0] for x in el], mu)],
        vectorized=True,
        isolate=False,
    )
    assert op.check(subject, examples=1).passed


def test_both_functions_are_warmed_up():
    called = []
    subject = op.ElementConverter(
        lambda *x: called.append("to_elements") or to_elements(*x),
        lambda *x: called.append("to_state") or to_state(*x),
    )
    subject.invoke(*subject.warm_up())
    assert called == ["to_elements", "to_state"]
