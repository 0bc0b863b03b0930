"""Programs in other languages, over the line protocol."""

import json
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties import Outcome
from orbit_properties.calling.program import _words, parse_reply
from orbit_properties.core.precision import Precision, exact
from support.commands import check, pytest_in

EXAMPLE = Path(__file__).parents[2] / "examples" / "c"
needs_c = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def compiled(folder, name, *changes):
    for file in ("serve.c", "kepler.h"):
        text = (EXAMPLE / file).read_text()
        (folder / file).write_text(text.replace(*changes) if changes else text)
    subprocess.run(["cc", "-O2", "-Wall", "-o", name, "serve.c", "-lm"], cwd=folder, check=True)


def script(body):
    source = "import os, sys, time\nfor line in sys.stdin:\n" + textwrap.indent(body, "    ")
    return op.Program([sys.executable, "-S", "-u", "-c", source])


@needs_c
def test_the_c_example_passes_strictly_from_a_path_with_a_space(tmp_path):
    compiled(tmp_path, "my solver")
    result = check(tmp_path, "--kind=kepler", "--exec=./my solver", "--tolerance=strict")
    assert result.returncode == 0, result.stdout + result.stderr


@needs_c
def test_a_c_program_that_prints_too_few_digits_fails_with_a_test(tmp_path):
    compiled(tmp_path, "serve", "%.17g", "%g")
    result = check(tmp_path, "--kind=kepler", "--exec=./serve", "--examples=5", "--json")
    assert result.returncode == 1
    reproducer = json.loads(result.stdout)["failures"][0]["reproducer"]
    assert "AssertionError: agrees_with_oracle" in pytest_in(tmp_path, reproducer).stdout


def test_a_propagator_gets_r_v_dt_mu_and_may_comment_and_refuse():
    source = """if True:
        import sys, orbit_oracle as oo
        print("# ready")
        for line in sys.stdin:
            *x, dt, mu = map(float, line.split())
            r, v = oo.propagate(x[:3], x[3:], dt, mu)
            print("refused backwards" if dt < 0 else " ".join(float(y).hex() for y in (*r, *v)))
            print(flush=True)
    """
    program = op.Program([sys.executable, "-c", source])
    report = op.check(op.Propagator(program, tolerance="strict"), examples=3)
    assert report.passed
    assert report.counts[Outcome.REFUSED]


@pytest.mark.parametrize(
    ("body", "outcome", "said"),
    [
        ("print('-NaN(ind)')", Outcome.NOT_FINITE, "nan"),
        ("print('1D999')", Outcome.NOT_FINITE, "inf"),
        ("print('error no convergence')", Outcome.RAISED, "no convergence"),
        ("print('E = 1')", Outcome.RAISED, "'E = 1', which is not a line of numbers"),
        ("print('1 2')", Outcome.RAISED, "not one real number"),
        ("while True: os.write(1, b'1' * 99999)", Outcome.RAISED, "longer than 1 MiB"),
        ("while True: os.write(1, b'x\\n' * 999)", Outcome.RAISED, "not a line of numbers"),
        ("sys.exit('out of memory')", Outcome.CRASHED, "exit code 1; it last said 'out of memory'"),
    ],
)
def test_each_way_to_fail_is_told_apart(body, outcome, said):
    subject = op.KeplerSolver(script(body))
    with pytest.raises(AssertionError, match=f"agrees_with_oracle: {outcome}") as failure:
        op.laws.agrees_with_oracle(subject, M=1.0, e=0.5)
    assert said in str(failure.value)


@pytest.mark.usefixtures("impatient")
def test_a_program_that_never_answers_is_asked_whether_it_flushes():
    subject = op.KeplerSolver(script("pass"), timeout=0.1)
    (failure,) = op.check(subject).failures
    assert failure.outcome is Outcome.HUNG
    assert "flush" in failure.got


def test_the_command_runs_with_no_shell(tmp_path):
    command = f"{sys.executable} -c pass ; touch mark"
    result = check(tmp_path, "--kind=kepler", "--exec", command, "--examples=1")
    assert result.returncode == 1
    assert not (tmp_path / "mark").exists()


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble])
def test_no_bit_is_lost_in_either_direction(dtype):
    precision, info = Precision.declared(dtype, None, None), np.finfo(dtype)
    third = dtype(1) / dtype(3)
    for number in (third, -third * info.max, np.nextafter(dtype(1), dtype(2)), info.tiny):
        (word,) = _words(number, precision)
        assert dtype(word) == number
        assert parse_reply(word.encode(), precision) == [exact(number)]
    assert list(_words(dtype(-0.0), precision)) == ["-0.0"]


def test_a_program_may_work_to_50_digits():
    source = """if True:
        import sys, orbit_oracle as oo
        for line in sys.stdin:
            print(oo.eccentric_anomaly(*line.split(), digits=int(sys.argv[1])), flush=True)
    """
    for printed, passed in (("50", True), ("43", False)):
        program = op.Program([sys.executable, "-c", source, printed])
        subject = op.KeplerSolver(program, digits=50, tolerance="strict")
        assert op.check(subject, examples=5).passed is passed


def test_replies_are_read_as_other_languages_print_them():
    line = b"\xef\xbb\xbf 1.5D+00, -.5 0X1.8P+1\t2.E-3 0x0.0000000000001p-1022\r\n"
    assert parse_reply(line, Precision.declared(None, None, None)) == [1.5, -0.5, 3, 2e-3, 5e-324]
