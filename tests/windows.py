"""Install the package in a Windows Python under Wine, and run the main jobs there.

It needs Debian's wine and wine64, and micromamba. Downloads are kept in build/windows. Name jobs to
run only those.
"""

import argparse
import contextlib
import json
import math
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
HOME = ROOT / "build/windows"
DRIVE = HOME / "prefix/drive_c"
BASE = r"C:\Program Files\Python 3\python.exe"
PYTHON, COMMAND = r"C:\venv\Scripts\python.exe", r"C:\venv\Scripts\orbit-oracle.exe"
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
ENVIRONMENT |= {
    "WINEPREFIX": str(HOME / "prefix"),
    "WINEDEBUG": "-all",
    # Microsoft's C library, which conda ships, since Wine's lacks functions that NumPy calls.
    # No debugger on a crash, and no offer to download Mono or Gecko.
    "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe=d;mscoree,mshtml=",
    "LC_ALL": "C.UTF-8",  # For the names of files. Python's output is still in cp1252.
}
TESTS = [
    "tests/kepler/test_published.py",
    "tests/numerics/test_value.py",
    "tests/batch/test_rounding.py",
    "tests/trajectories/test_formats.py",
    "tests/engine/test_misuse.py",
    "tests/calling/test_callers_code.py",
    "tests/testing/test_hypothesis_suite.py",
]
CODES = """
import ctypes, faulthandler, math, os, subprocess, sys, time

def solve(M, e):
    E = M + 0.85 * e * math.copysign(1, math.sin(M))
    for _ in range(60):
        E -= (E - e * math.sin(E) - M) / (1 - e * math.cos(E))
    return E

def chatty(M, e):
    print("\\N{GREEK SMALL LETTER PI}" * 999)
    return solve(M, e)

def hangs(M, e):
    if e == 0:
        # Windows will not delete a file that a living process holds open.
        child = "import time; file = open('held', 'w'); print(flush=True); time.sleep(600)"
        subprocess.Popen([sys.executable, "-c", child], stdout=subprocess.PIPE).stdout.readline()
        time.sleep(600)
    return solve(M, e)

def crashes(M, e):
    return solve(M, e) if e else faulthandler._read_null()

if __name__ == "__main__":
    assert sys.argv[1:] == ["--fast"]
    for line in sys.stdin:
        print(repr(solve(*map(float, line.split()))), flush=True)
"""
KILLS_THE_ENGINE = """
import os, subprocess, sys, time
check = "import codes, orbit_properties as op; op.check(op.KeplerSolver(codes.hangs, timeout=500))"
engine = subprocess.Popen([sys.executable, "-c", check])
while not os.path.exists("held"):
    assert engine.poll() is None
    time.sleep(0.2)
engine.kill()
time.sleep(3)
os.remove("held")
"""
# Not a process pool: under Wine 8, Python's own can block on its wake-up pipe.
ON_A_POOL = """
from concurrent.futures import ThreadPoolExecutor
import codes, orbit_properties as op
if __name__ == "__main__":
    subject = op.KeplerSolver(codes.solve, regimes="elliptic")
    with ThreadPoolExecutor(1) as executor:
        print(op.check(subject, examples=20, executor=executor))
"""
ORDINARY = "--kind=kepler", "--regimes=elliptic,circular"


def run(*words, expect=0, input=b"", **options):
    done = subprocess.run(words, input=input, capture_output=True, timeout=900, **options)
    if done.returncode != expect:
        said = (done.stdout + done.stderr).decode("cp1252", "replace")
        sys.exit(f"{words} exited {done.returncode}\n{said}")
    return done.stdout + done.stderr * (expect == 2)


@contextlib.contextmanager
def wine_running():
    """Its services would hold open the pipes of whichever command started them."""
    if missing := [tool for tool in ("wine", "micromamba") if not shutil.which(tool)]:
        sys.exit(f"{' and '.join(missing)} must be on the PATH")
    DRIVE.parent.mkdir(parents=True, exist_ok=True)
    quietly = {"env": ENVIRONMENT, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    try:
        subprocess.run(["wineserver", "--persistent"], **quietly)
        subprocess.run(["wine", "wineboot"], check=True, **quietly)
        yield
    finally:
        subprocess.run(["wineserver", "--kill"], **quietly)  # Of this prefix alone.


def wine(*words, **options):
    return run("wine", *words, env=ENVIRONMENT, cwd=work(), **options)


def work():
    return DRIVE / "my orbits é"


def temporary_folder():
    (folder,) = DRIVE.glob("users/*/**/Temp")
    return folder


def ask(*words, **options):
    return json.loads(wine(COMMAND, *words, "--json", **options))


def set_up():
    python, wheels = HOME / "python", HOME / "wheels"
    if not (python / "python.exe").exists():
        where = "--prefix", python, "--platform", "win-64", "--channel", "conda-forge"
        run("micromamba", "create", "--yes", *where, "python=3.11")
    if not (link := DRIVE / "Program Files/Python 3").exists():
        link.symlink_to(python)
    shutil.rmtree(work(), ignore_errors=True)
    work().mkdir()
    (work() / "codes.py").write_text(CODES)
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    target = "--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"
    # pip reads markers for this system, so it would miss colorama.
    more = "colorama", "pytest", "pytest-xdist"
    run(sys.executable, "-m", "pip", "download", "--dest", wheels, *target, *needs, *more)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", work(), ROOT)
    (wheel,) = work().glob("*.whl")
    if not (DRIVE / "venv/Scripts/pip.exe").exists():
        wine(BASE, "-m", "venv", r"C:\venv")
        shutil.copy(python / "ucrtbase.dll", DRIVE / "venv/Scripts")
    install = PYTHON, "-m", "pip", "--isolated", "install", "--no-index"
    wine(*install, f"--find-links=Z:{wheels}", wheel.name, *more)
    wine(*install, "--force-reinstall", "--no-deps", wheel.name)
    shutil.rmtree(folder := temporary_folder())
    folder.mkdir()


def evaluates():
    value = ask("eval", "eccentric_anomaly", "M=1", "e=0.5", "--digits=40")
    assert (value["value"], value["proved"]) == ("1.498701133517848314057985497256239901591", True)


def prints_in_cp1252():
    assert wine(PYTHON, "-c", "import sys; print(sys.stdout.encoding)").strip() == b"cp1252"
    assert b"eccentric_anomaly" in wine(COMMAND, "list")
    assert b"\\u03c0" in wine(COMMAND, "list", "π")
    assert b"PASSED" in wine(COMMAND, "check", "codes.py:chatty", *ORDINARY, "--examples=200")


def passes():
    target = r"C:\my orbits é\codes.py"
    assert ask("check", f"{target}:solve", *ORDINARY, "--jobs=2")["passed"]
    assert b"say which function" in wine(COMMAND, "check", target, *ORDINARY, expect=2)
    (work() / "pool.py").write_text(ON_A_POOL)
    assert b"PASSED" in wine(PYTHON, "pool.py")


def fails_and_replays_a_baseline():
    shutil.copy(ROOT / "examples/textbook_newton.py", work())
    check = "check", "textbook_newton.py:solve", "--kind=kepler", "--examples=500"
    assert ask(*check, "--save-baseline=base.json", expect=1)["failures"]
    assert ask(*check, "--baseline=base.json", "--save-baseline=base.json")["passed"]


def takes_longdouble_as_float64():
    report = ask("check", "codes.py:solve", *ORDINARY, "--examples=50", "--dtype=longdouble")
    assert report["passed"]
    shutil.copy(ROOT / "examples/leapfrog.py", work())
    claims = "--kind=integrator", "--order=2", "--regimes=kepler", "--examples=1"
    assert ask("check", "leapfrog.py:leapfrog", *claims, "--dtype=longdouble")["passed"]


def ends_a_hang_and_its_children():
    report = ask("check", "codes.py:hangs", *ORDINARY, "--examples=20", "--timeout=4", expect=1)
    assert [failure["outcome"] for failure in report["failures"]] == ["hung"]
    wine(PYTHON, "-c", "import os; os.remove('held')")
    wine(PYTHON, "-c", KILLS_THE_ENGINE)


def survives_a_crash():
    (failure,) = ask("check", "codes.py:crashes", *ORDINARY, "--examples=20", expect=1)["failures"]
    assert failure["outcome"] == "crashed"
    assert "0xc0000005, access violation" in failure["got"]


def runs_a_quoted_program():
    command = rf'"{BASE}" "C:\my orbits é\codes.py" --fast'
    assert ask("check", "--exec", command, *ORDINARY, "--examples=50")["passed"]


def audits():
    rows = [f"{t},{math.cos(t)},{math.sin(t)},{-math.sin(t)},{math.cos(t)}" for t in range(20)]
    text = "\r\n".join(["t,x,y,vx,vy", *rows, ""])
    (work() / "circle.csv").write_text(text, "utf-16")  # As PowerShell's > writes it.
    assert ask("audit", "circle.csv", "--mu=1")["rows"] == 20
    assert b"FAILED" in wine(COMMAND, "audit", "-", "--mu=1.001", input=text.encode(), expect=1)


def gives_the_vectors_of_linux():
    for name in ("eccentric_anomaly", "propagate", "elements", "lambert"):
        words = "vectors", name, "--examples=3"
        assert wine(COMMAND, *words) == run(sys.executable, "-m", "orbit_properties", *words), name


def passes_some_tests():
    for name in ("tests", "benchmarks"):
        shutil.copytree(ROOT / name, work() / name, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / file, work())
    return wine(PYTHON, "-m", "pytest", "-q", *TESTS).decode("cp1252").splitlines()[-1]


def leaves_no_temporary_file():
    assert not list(temporary_folder().iterdir())


JOBS = {
    job.__name__: job
    for job in (
        evaluates,
        prints_in_cp1252,
        passes,
        fails_and_replays_a_baseline,
        takes_longdouble_as_float64,
        ends_a_hang_and_its_children,
        survives_a_crash,
        runs_a_quoted_program,
        audits,
        gives_the_vectors_of_linux,
        leaves_no_temporary_file,
        passes_some_tests,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    chosen = parser.parse_args().jobs or JOBS
    with wine_running():
        set_up()
        for name in chosen:
            print(f"{name.replace('_', ' ')}: {JOBS[name]() or 'yes'}", flush=True)


if __name__ == "__main__":
    main()
