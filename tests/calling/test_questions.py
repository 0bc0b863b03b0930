"""Programs that take steps, and ask for the force or the slope; and commands on Windows."""

import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbit_properties as op
from orbit_properties import Outcome
from orbit_properties.calling import program
from orbit_properties.core.outcomes import NoAnswer
from orbit_properties.core.precision import Precision

EXAMPLES = Path(__file__).parents[2] / "examples"


def built(example, folder, *change):
    compiler = "cc" if example.endswith(".c") else "gfortran"
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    source, text = folder / Path(example).name, (EXAMPLES / example).read_text("utf-8")
    assert not change or change[0] in text
    source.write_text(text.replace(*change) if change else text, "utf-8")
    subprocess.run([compiler, "-O1", "-Wall", "-o", "built", source], cwd=folder, check=True)
    return op.Program(folder / "built")


@pytest.mark.parametrize(
    ("example", "kind", "order", "regime", "slip"),
    [
        ("c/rk4.c", op.ODESolver, 4, "mass_loss", ("t + node[stage] * dt", "t")),
        ("fortran/leapfrog.f90", op.Integrator, 2, "yukawa", ("dt * a", "dt / 2 * a")),
        ("fortran/nbody.f90", op.NBody, 2, "cluster", ("mass(i)", "mass(j)")),
    ],
)
def test_an_example_passes_until_a_slip_is_planted(example, kind, order, regime, slip, tmp_path):
    subject = kind(built(example, tmp_path), order, regimes=[regime], examples=1)
    report = op.check(subject, laws=["converges_at_its_order"], corpus=False)
    assert report.passed, str(report)
    assert subject.measured_order(report) == pytest.approx(order, abs=0.2)

    faulty = kind(built(example, tmp_path, *slip), order)
    with pytest.raises(AssertionError, match="inaccurate"):
        op.laws.converges_at_its_order(faulty, **report.samples[0].inputs)


def script(body):
    source = "import sys\nfor line in sys.stdin:\n" + textwrap.indent(body, "    ")
    return op.Program([sys.executable, "-S", "-u", "-c", source])


def call(subject, *arguments):
    caller = subject.connect()
    try:
        return caller.call(arguments)
    finally:
        caller.close()


START = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
Y = (*START[0], *START[1])
PAIR = (1.0, 2.0), START, START[::-1]
ECHO = script("print('error', line.strip())")


@pytest.mark.parametrize(
    ("subject", "arguments", "request_"),
    [
        (op.Integrator(ECHO, 2), ("kepler:mu=1", *START, 0.5, 3), "Y 0.5 3"),
        (op.Integrator(ECHO, rtol=1e-9), ("kepler:mu=1", *START, 0.5), "Y 0.5"),
        (op.ODESolver(ECHO, 4), ("kepler:mu=1", 7.0, Y, 0.5, 3), "7.0 6 Y 0.5 3"),
        (
            op.ODESolver(ECHO, adaptive=True),
            ("kepler:mu=1", 7.0, Y, (8.0, 9.0), 0.001, 0.002),
            "7.0 6 Y 2 8.0 9.0 0.001 0.002",
        ),
        (op.NBody(ECHO, 2), (*PAIR, 0.5, 3), "2 1.0 2.0 Y 0.0 1.0 0.0 1.0 0.0 0.0 0.5 3"),
        (op.NBody(ECHO, rtol=1e-9), (*PAIR, 0.5), "2 1.0 2.0 Y 0.0 1.0 0.0 1.0 0.0 0.0 0.5"),
    ],
)
def test_requests_are_as_the_manual_has_them(subject, arguments, request_):
    with pytest.raises(NoAnswer) as said:
        call(subject, *arguments)
    assert said.value.detail == f"said 'error {request_}'".replace("Y", "1.0 0.0 0.0 0.0 1.0 0.0")


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble])
@pytest.mark.parametrize("asked", ["force 0.5 0.25 0", " FORCE 5.0D-1, 0x1p-2, 0\\r"])
def test_a_question_is_answered_in_the_subjects_format(dtype, asked):
    asker = script(f"print('# asking\\n{asked}'); print(input(), 0, 0, 0)")
    subject = op.Integrator(asker, 2, potential="harmonic:k=1/3", dtype=dtype)
    pull, _ = call(subject, *START, 0.5, 1)
    third = subject.precision.round(dtype(1) / dtype(3))
    assert pull == (-third / 2, -third / 4, 0)


def test_the_force_at_the_centre_is_not_a_number():
    subject = op.Integrator(script("print('force 0 0 0'); print(input(), 0, 0, 0)"), 2)
    assert np.isnan(call(subject, "kepler:mu=1", *START, 0.5, 1)[0]).all()


@pytest.mark.parametrize(
    ("body", "outcome", "said"),
    [
        ("print('force 1 2')", Outcome.RAISED, "asked for the force with 2 numbers, not 3"),
        ("print('slope 0 1 2 3 4 5 6')", Outcome.RAISED, "not a line of numbers"),
        ("print('force 1 0 0'); input(); print('error lost')", Outcome.RAISED, "lost"),
        ("print('force 1 0 0'); sys.exit(3)", Outcome.CRASHED, "exit code 3"),
        ("sys.stdout.buffer.write('1 2\\n'.encode('utf-16'))", Outcome.RAISED, "UTF-16"),
    ],
)
def test_each_way_to_fail_is_told_apart(body, outcome, said):
    with pytest.raises(NoAnswer, match=said) as failure:
        call(op.Integrator(script(body), 2), "kepler:mu=1", *START, 0.5, 1)
    assert failure.value.outcome is outcome


def test_a_program_that_asks_for_ever_has_hung():
    body = "while line.endswith(' 777\\n'): print('force 1 0 0'); input()\nprint(*[0] * 6)"
    with pytest.raises(NoAnswer, match=r"0\.3 s") as failure:
        call(op.Integrator(script(body), 2, timeout=0.3), "kepler:mu=1", *START, 0.5, 777)
    assert failure.value.outcome is Outcome.HUNG


def test_a_kind_of_version_1_takes_no_question():
    with pytest.raises(NoAnswer, match="not a line of numbers"):
        call(op.Propagator(script("print('force 1 0 0')")), *START, 1.0, 1.0)


def test_a_reply_may_hold_many_output_times():
    subject = op.ODESolver(script("print(*[1] * 6 * int(line.split()[8]))"), adaptive=True)
    rows, _ = call(subject, "kepler:mu=1", 0.0, Y, tuple(np.arange(400.0).tolist()), 0.1, 0.1)
    assert len(rows) == 400


def test_a_mark_of_utf_8_may_precede_a_comment_and_a_message_may_be_in_a_code_page(monkeypatch):
    marked = script("sys.stdout.buffer.write(b'\\xef\\xbb\\xbf# ready\\r\\n1.5\\r\\n')")
    assert call(op.KeplerSolver(marked), 1.0, 0.5) == 1.5
    monkeypatch.setattr(program.locale, "getencoding", lambda: "cp1252")
    with pytest.raises(NoAnswer, match="données"):
        program.parse_reply("error données".encode("cp1252"), Precision.declared(None, None, None))


def on_windows(command):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(program, "_ON_WINDOWS", True)
        return op.Program(command)._words


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (r'"C:\Program Files\solver.exe" --fast', [r"C:\Program Files\solver.exe", "--fast"]),
        (r'C:\O\'Brien\a.exe  --in="x y" ""', [r"C:\O\'Brien\a.exe", "--in=x y", ""]),
        (r"\\server\share\a.exe out\ #1", [r"\\server\share\a.exe", "out\\", "#1"]),
    ],
)
def test_a_windows_command_loses_its_quotes_and_keeps_its_backslashes(command, words):
    assert on_windows(command) == words


@given(st.lists(st.text("a \t\\\"'é"), min_size=1, max_size=4))
def test_splitting_undoes_the_way_that_python_joins_a_windows_command(words):
    assert on_windows(subprocess.list2cmdline(words)) == words


def test_an_open_quote_is_refused_on_windows():
    with pytest.raises(ValueError, match="No closing quotation"):
        on_windows(r'"C:\Program Files\solver.exe --fast')
