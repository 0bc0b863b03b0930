"""Install the package as users do, in fresh environments outside the checkout, and use it there.

With no arguments it tries every set-up. Another Python must be on the PATH as python3.12 and so on.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOWEST = [
    requirement.replace(">=", "==")
    for requirement in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["html"]
]
SETUPS = {
    "wheel": {},
    "sdist": {"source": "sdist"},
    "git": {"source": "git"},
    "python3.12": {"python": "python3.12", "tests": True},
    "python3.13": {"python": "python3.13", "tests": True},
    "lowest": {"pins": LOWEST, "tests": True},
    "no-flint": {"without": "python-flint", "tests": True},
}
TESTS = [
    "tests/kepler/test_published.py",
    "tests/numerics/test_value.py",
    "tests/numerics/test_inputs.py",
    "tests/central/test_orbit.py",
    "tests/batch/test_rounding.py",
    "tests/trajectories/test_formats.py",
    "tests/auditing/test_command.py",
    "tests/engine/test_baselines.py",
    "tests/reports/test_page.py",
    "tests/regimes/test_strategies.py",
    "tests/engine/test_executors.py",
]
ROOT_OF_KEPLER = "1.498701133517848314057985497256239901591"  # mpmath.findroot agrees.
USE = """
import math, multiprocessing
from concurrent.futures import ProcessPoolExecutor
import orbit_oracle as oo, orbit_properties as op

if __name__ == "__main__":
    subject = op.KeplerSolver(lambda M, e: float(oo.eccentric_anomaly(M, e)), regimes="elliptic")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert op.check(subject, examples=10, executor=executor).passed
    with open("circle.csv", "w") as file:
        print("t,x,y,vx,vy", file=file)
        for t in range(20):
            print(t, math.cos(t), math.sin(t), -math.sin(t), math.cos(t), sep=",", file=file)
"""


def run(*words, cwd, expect=0):
    result = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    if result.returncode != expect:
        sys.exit(f"{words} exited {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout


def install(folder, source="wheel", python=sys.executable, pins=(), without=None, tests=False):
    run(python, "-m", "venv", "env", cwd=folder)
    pip = folder / "env/bin/python", "-m", "pip"
    if source == "git":
        package = f"git+{ROOT.as_uri()}"
    else:
        run(sys.executable, "-m", "build", f"--{source}", "-o", "dist", ROOT, cwd=folder)
        (package,) = (folder / "dist").iterdir()
    more = ["pytest", "matplotlib"] if tests else []
    run(*pip, "install", "--prefer-binary", "--no-compile", package, *pins, *more, cwd=folder)
    if without:
        run(*pip, "uninstall", "--yes", without, cwd=folder)
    versions = run(*pip, "freeze", cwd=folder).split()
    return [x for x in versions if x.startswith(("mpmath", "numpy", "python-flint", "hypothesis"))]


def use(folder, without=None, tests=False, **_):
    python, command = folder / "env/bin/python", folder / "env/bin/orbit-oracle"

    def ask(*words, expect=0):
        return json.loads(run(command, *words, "--json", cwd=folder, expect=expect))

    (folder / "use.py").write_text(USE)
    run(python, "use.py", cwd=folder)
    value = ask("eval", "eccentric_anomaly", "M=1", "e=0.5", "--digits=40")
    assert (value["value"], value["proved"]) == (ROOT_OF_KEPLER, not without), value
    shutil.copy(ROOT / "examples/textbook_newton.py", folder)
    assert ask("check", "textbook_newton.py:solve", "--kind=kepler", expect=1)["failures"]
    assert ask("audit", "circle.csv", "--mu=1")["rows"] == 20
    assert not ask("audit", "circle.csv", "--mu=1.001", expect=1)["passed"]
    assert ask("vectors", "eccentric_anomaly")
    if tests:
        for name in ("tests", "benchmarks"):
            shutil.copytree(ROOT / name, folder / name)
        for file in ("conftest.py", "pyproject.toml"):
            shutil.copy(ROOT / file, folder)
        return run(python, "-m", "pytest", "-q", *TESTS, cwd=folder).splitlines()[-1]
    return ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("setups", nargs="*", metavar="SETUP", help=", ".join(SETUPS))
    for name in parser.parse_args().setups or SETUPS:
        with tempfile.TemporaryDirectory() as folder:
            versions = install(Path(folder), **SETUPS[name])
            print(f"{name}: works with", *versions, use(Path(folder), **SETUPS[name]), flush=True)


if __name__ == "__main__":
    main()
