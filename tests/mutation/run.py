"""Mutation-test source files, in a temporary copy of the tree. See README.md in this folder."""

import argparse
import importlib
import json
import math
import os
import shlex
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from mutants import mutants_of
from patching import LiveModule
from tqdm import tqdm
from trials import OPTIONS, Trials

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "mutants"
EQUIVALENT = ROOT / "tests/mutation/equivalent"
PACKAGES = ("oracle", "properties")
CLASSES = ("equivalent", "effort")
QUICK_SECONDS = 1.0

# What a run with no paths mutates, and the tests that are to notice.
SOURCES = [
    "oracle/orbit_oracle/kepler/[a-z]*.py",
    "oracle/orbit_oracle/relativity.py",
    "oracle/orbit_oracle/central/solvable_*.py",
    *(
        f"oracle/orbit_oracle/numerics/{name}.py"
        for name in ("rounding", "roots", "arithmetic", "value", "exact")
    ),
]
TESTS = "tests/kepler tests/numerics tests/central/test_solvable.py"


def module_name(path):
    return ".".join(path.with_suffix("").parts[1:])


def _key(entry):
    return entry["function"], entry["line"], entry["becomes"]


def listed(name):
    """The class of each mutant of a module that is known to change no result."""
    file = EQUIVALENT / f"{name}.toml"
    entries = tomllib.loads(file.read_text())["mutant"] if file.exists() else []
    for entry in entries:
        if entry["class"] not in CLASSES or not entry["reason"]:
            sys.exit(f"{file}: {entry['becomes']} needs a reason, and a class from {CLASSES}")
    return {_key(entry): entry["class"] for entry in entries}


def stored(name):
    file = RESULTS / f"{name}.json"
    return json.loads(file.read_text())["mutants"] if file.exists() else []


class Campaign:
    """A pytest plugin that tries every mutant, in place of running the tests once."""

    def __init__(self, paths, resume, quick):
        self.paths, self.resume, self.quick = paths, resume, quick

    def pytest_runtestloop(self, session):
        if session.testsfailed or not session.items:
            pytest.exit("the tests could not be collected", returncode=2)
        for path in self.paths:
            if Path(importlib.import_module(module_name(path)).__file__) != path.resolve():
                pytest.exit(f"{path} was not imported from the copy", returncode=2)
        modules = [LiveModule(path.resolve()) for path in self.paths]
        trials = Trials(session, modules)
        for path, module in zip(self.paths, modules, strict=True):
            self._mutate(module_name(path), module, trials)
        return True

    def _mutate(self, name, module, trials):
        known, results = listed(name), []
        earlier = {_key(entry): entry for entry in stored(name)} if self.resume else {}
        mutants = mutants_of(module.source)
        repeats = Counter(mutant.key for mutant in mutants)
        for mutant in tqdm(mutants, name, disable=None):
            entry = earlier.get(mutant.key) if repeats[mutant.key] == 1 else None
            if entry and (entry["outcome"] != "survived" or mutant.key in known):
                outcome, test = entry["outcome"], entry["test"]
            else:
                budget = QUICK_SECONDS if self.quick or mutant.key in known else math.inf
                outcome, test = trials.run(module, mutant, budget)
            names = dict(zip(("function", "line", "becomes"), mutant.key, strict=True))
            results.append(names | {"number": mutant.number, "outcome": outcome, "test": test})
        RESULTS.mkdir(exist_ok=True)
        text = json.dumps({"version": 1, "mutants": results}, indent=1)
        (RESULTS / f"{name}.json").write_text(text)


def mutate(paths, tests, resume, quick):
    os.nice(10)
    phases = [Phase.explicit, Phase.generate]
    settings.register_profile("mutation", phases=phases, report_multiple_bugs=False)
    settings.load_profile("mutation")  # The project's profile inherits from it.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve() / "tree"
        unwanted = shutil.ignore_patterns(".*", "__pycache__", "mutants", "build", "dist")
        shutil.copytree(ROOT, copy, ignore=unwanted)
        os.chdir(copy)
        sys.dont_write_bytecode = False
        sys.path[:0] = [str(copy / package) for package in PACKAGES]
        inherited = filter(None, [os.environ.get("PYTHONPATH")])
        os.environ["PYTHONPATH"] = os.pathsep.join([*sys.path[: len(PACKAGES)], *inherited])
        status = pytest.main([*OPTIONS, *tests], plugins=[Campaign(paths, resume, quick)])
        os.chdir(ROOT)
    if status:
        sys.exit(2)


def report(names):
    """Print the stored results, and return whether they agree with the lists."""
    columns = ("generated", "killed", "timed out", *CLASSES, "survived")
    rows, faults = {}, []
    for name in names:
        known, entries = listed(name), stored(name)
        rows[name] = counts = Counter(generated=len(entries))
        survivors = [entry for entry in entries if entry["outcome"] == "survived"]
        counts.update(entry["outcome"] for entry in entries if entry["outcome"] != "survived")
        for entry in survivors:
            counts[known.get(_key(entry), "survived")] += 1
            if _key(entry) not in known:
                place = f"{name}:{entry['number']} {entry['function']}"
                faults.append(f"survived: {place}\n  - {entry['line']}\n  + {entry['becomes']}")
        for _, _, becomes in sorted(known.keys() - set(map(_key, survivors))):
            faults.append(f"listed, but killed or gone: {name}\n  + {becomes}")
    rows["total"] = total = sum(rows.values(), Counter())
    width = max(map(len, rows))
    print(*faults, " " * width + "".join(f"{column:>12}" for column in columns), sep="\n")
    for name, counts in rows.items():
        print(name.ljust(width) + "".join(f"{counts[column]:12}" for column in columns))
    if caught := total["killed"] + total["timed out"]:
        print(
            f"Killed or timed out: {caught / total['generated']:.1%} of all mutants, "
            f"{caught / (caught + total['survived']):.1%} of those not listed."
        )
    return not faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="source files to mutate")
    parser.add_argument("--tests", default=TESTS, help="pytest arguments (default: %(default)s)")
    parser.add_argument("--quick", action="store_true", help="give each mutant a second of tests")
    parser.add_argument("--resume", action="store_true", help="try only new and unlisted survivors")
    parser.add_argument("--report", action="store_true", help="only add up all stored results")
    arguments = parser.parse_args()
    if arguments.report:
        names = sorted(file.stem for file in RESULTS.glob("*.json"))
        if not names:
            parser.error(f"{RESULTS} holds no results yet")
    else:
        paths = [path.resolve() for path in arguments.paths]
        paths = paths or [path for pattern in SOURCES for path in sorted(ROOT.glob(pattern))]
        for path in paths:
            if not (path.is_file() and any(path.is_relative_to(ROOT / p) for p in PACKAGES)):
                parser.error(f"{path} is not a source file of this project")
        paths = [path.relative_to(ROOT) for path in paths]
        mutate(paths, shlex.split(arguments.tests), arguments.resume, arguments.quick)
        names = map(module_name, paths)
    sys.exit(0 if report(names) else 1)


if __name__ == "__main__":
    main()
