"""``orbit-oracle check`` and ``op.parametrize``, as a user runs them."""

import json
import shutil
import sys
import textwrap
from pathlib import Path

import pytest

from orbit_properties.cli import main
from support.commands import check, pytest_in, python

HERE = Path(__file__).parent
NEWTON = HERE.parent.parent / "examples" / "textbook_newton.py"
SOUND = """
    import orbit_oracle as oo
    import orbit_properties as op
    print("imported")
    def solve(M, e):
        print("called")
        return float(oo.eccentric_anomaly(M, e))
    subject = op.KeplerSolver(lambda M, e: solve(M, e), regimes=["elliptic"])
"""


@pytest.mark.parametrize("name", ["newton.py", "my newton's.py", "json.py"])
def test_a_fault_comes_with_a_test_that_fails_until_it_is_mended(tmp_path, name):
    (tmp_path / "code").mkdir()
    file = Path(shutil.copy(NEWTON, tmp_path / "code" / name))
    result = check(
        tmp_path,
        f"code/{name}:solve",
        "--kind=kepler",
        "--regimes=near_parabolic",
        "--examples=200",
        "--json",
    )
    assert result.returncode == 1
    reproducer = json.loads(result.stdout)["failures"][0]["reproducer"]
    assert "AssertionError: agrees_with_oracle" in pytest_in(tmp_path, reproducer).stdout
    file.write_text(textwrap.dedent(SOUND))
    assert "1 passed" in pytest_in(tmp_path, reproducer).stdout


@pytest.mark.parametrize(
    "words",
    [
        ["sound.py:solve", "--kind", "kepler", "--tolerance", "strict"],
        ["sound:solve", "--kind", "kepler", "--no-isolate"],
        ["sound.py:subject", "--laws", "anomaly_is_odd,residual_vanishes"],
    ],
)
def test_sound_code_exits_0_and_its_printing_stays_out_of_the_json(tmp_path, words):
    (tmp_path / "sound.py").write_text(textwrap.dedent(SOUND))
    result = check(tmp_path, *words, "--examples", "5", "--json")
    document = json.loads(result.stdout)
    assert (result.returncode, document["passed"], document["failures"]) == (0, True, [])


def test_the_json_keeps_every_field_of_version_1(tmp_path):
    stored = json.loads((HERE / "check_version_1.json").read_text())
    words = ["--kind=kepler", "--regimes=near_parabolic", "--examples=200", "--json"]
    fresh = json.loads(check(tmp_path, f"{NEWTON}:solve", *words).stdout)
    assert (fresh["format"], fresh["version"]) == (stored["format"], stored["version"])
    assert set(stored) <= set(fresh)
    for part in ("cells", "failures"):
        assert set(stored[part][0]) <= set(fresh[part][0])


def test_the_table_fits_one_screen(tmp_path):
    (tmp_path / "drift.py").write_text("def fly(r, v, dt, mu): return r + v * dt, v")
    words = "drift.py:fly", "--kind", "propagator", "--examples", "1", "--verbose"
    output = check(tmp_path, *words).stdout
    table = output.split("\n\n")[-2].splitlines()
    assert len(table) <= 24
    assert max(map(len, table)) <= 100
    assert "many_revolutions" in "".join(table)
    assert all(label in output for label in ("input", "should be", "digits lost", "def test_"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nobody.nothing"], "there is no adapter"),
        (["missing.py:f", "--kind=kepler"], "there is no file missing.py"),
        (["no_such_module:f", "--kind=kepler"], "ModuleNotFoundError"),
        (["quits.py:f", "--kind=kepler"], "SystemExit"),
        ([], "name one thing to check"),
        (["--exec=./missing", "--kind=kepler"], "cannot run ./missing: No such file"),
        (["--exec=./quits.py", "--kind=kepler"], "cannot run ./quits.py: Permission denied"),
        (["--exec='a", "--kind=kepler"], "No closing quotation"),
        (["--exec=", "--kind=kepler"], "the command is empty"),
        (["--exec=cat"], "--kind"),
        (["quits.py:f", "--kind=kepler", "--html=quits.py"], "would overwrite quits.py"),
        (["quits.py:f", "--kind=kepler", "--save-baseline=no/b.json"], "there is no folder no"),
        (["math:hypot", "--kind=kepler", "--baseline=b.json"], "cannot read the baseline"),
        (["math:hypot", "--kind=kepler", "--baseline=quits.py"], "it is not JSON"),
        (["mine.py"], "say which function"),
        (["math:nothing", "--kind=kepler"], "nothing named 'nothing'"),
        (["math:pi", "--kind=kepler"], "needs a function"),
        (["math:hypot"], "--kind"),
        (["math:hypot", "--kind=propagator", "--conic=parabolic"], "--conic does not apply"),
        (["math:hypot", "--kind=kepler", "--laws=gravity"], "unknown law 'gravity'"),
        (["math:hypot", "--kind=kepler", "--regimes=radial"], "unknown regime 'radial'"),
        (["math:hypot", "--kind=kepler", "--examples=0"], "examples must be"),
        (["math:hypot", "--kind=kepler", "--timeout=nan"], "timeout must be"),
    ],
)
def test_a_wrong_call_exits_2_with_one_line(tmp_path, monkeypatch, capfd, words, message):
    (tmp_path / "quits.py").write_text("raise SystemExit(0)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    assert main(["check", *words]) == 2
    output, error = capfd.readouterr()
    assert (output, error.count("\n")) == ("", 1)
    assert message in error


@pytest.mark.parametrize("words", [["--import-mode=importlib"], ["-n", "2"]])
def test_pytest_gets_one_item_per_law_and_regime(tmp_path, words):
    if "-n" in words:
        pytest.importorskip("xdist")
    source = """
        import orbit_oracle as oo
        import orbit_properties as op

        def solve(M, e):
            return float(oo.eccentric_anomaly(M, e)) if e > 1e-3 else float("nan")

        @op.parametrize(op.KeplerSolver(solve, regimes=["elliptic", "circular"]))
        def test_solver(check):
            check()
    """
    output = pytest_in(tmp_path, source, "--orbit-examples=9", "--orbit-seed=1", *words).stdout
    assert "5 failed, 6 passed" in output
    assert "test_solver[anomaly_is_odd-circular]" in output
    assert " of 11 circular cases" in output


def test_pytest_does_not_pass_a_subject_that_refuses_everything(tmp_path):
    source = """
        import orbit_properties as op

        subject = op.KeplerSolver(lambda M, e: 1 / 0, refuses=ZeroDivisionError, isolate=False)

        @op.parametrize(subject, examples=2, laws=["agrees_with_oracle"])
        def test_solver(check):
            check()
    """
    assert "4 failed" in pytest_in(tmp_path, source).stdout


def test_the_example_project_adopts_the_suite_in_ten_lines(tmp_path):
    project = Path(shutil.copytree(NEWTON.with_name("adopter"), tmp_path / "adopter"))
    assert len((project / "test_tiny_kepler.py").read_text().splitlines()) <= 10
    assert "24 passed" in python(project, "-m", "pytest", "-q", "--orbit-examples=200").stdout
    (project / "tiny_kepler.py").write_text("def eccentric_anomaly(M, e): return M")
    assert " failed" in python(project, "-m", "pytest", "-q", "--orbit-examples=3").stdout
