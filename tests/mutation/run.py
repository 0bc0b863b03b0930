"""Mutation-test the formulas and the laws, in a temporary copy of the tree.

Cosmic Ray makes the mutants, with one replacement for each operator or number (mutants.py). Each
is put to the tests of its group that reach it, cheapest first, until one fails or runs five times
too long (trials.py). Results are stored in mutants/. The run fails unless the survivors are just
those listed, with reasons, in survivors/GROUP.toml. A survivor is listed as one of these:

  equivalent  no input can tell it from the original
  tuning      only the work done, a precision cap, a margin or an arbitrary choice differs
  alive       it can change an answer, and no test notices
"""

import argparse
import importlib
import json
import math
import multiprocessing
import os
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import Phase, settings
from mutants import mutants_of
from patching import LiveModule
from tqdm import tqdm
from trials import OPTIONS, Trials

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "mutants"
SURVIVORS = ROOT / "tests/mutation/survivors"
PACKAGES = ("oracle", "properties")
CLASSES = ("equivalent", "tuning", "alive")
QUICK_SECONDS = 1.0
UNTRIED = "not tried"


class Group(NamedTuple):
    """Source files, and the tests that are to notice a change in them."""

    package: str
    sources: str
    tests: str

    def paths(self):
        found = (sorted((ROOT / self.package).glob(part)) for part in self.sources.split())
        return [path.relative_to(ROOT) for paths in found for path in paths]


GROUPS = {
    "formulas": Group(
        "oracle/orbit_oracle",
        "kepler/[a-z]*.py relativity.py central/solvable_*.py",
        "tests/kepler tests/central/test_solvable.py",
    ),
    "laws": Group(
        "properties/orbit_properties",
        "laws.py core/law.py core/trial.py motion/states.py kinds/common/accuracy.py "
        "kinds/common/flight.py kinds/kepler/trial.py kinds/kepler/laws.py "
        "kinds/propagator/trial.py kinds/propagator/conservation.py kinds/propagator/geometry.py "
        "kinds/propagator/scaling.py kinds/propagator/symmetry.py kinds/propagator/timing.py",
        "tests/kinds/propagator/test_one_flight.py tests/kinds/propagator/test_several_flights.py "
        "tests/kinds/kepler/test_solving.py tests/core/test_trial.py",
    ),
    "converter_and_formula_laws": Group(
        "properties/orbit_properties/kinds",
        "elements/trial.py elements/laws.py formula/trial.py",
        "tests/kinds/elements/test_converting.py tests/kinds/formula/test_evaluating.py",
    ),
    "integrator_laws": Group(
        "properties/orbit_properties/kinds",
        "common/central_*.py common/claims.py propagator/relativity.py integrator/precession.py "
        "integrator/trial.py common/stepping/*.py common/bertrand.py",
        "tests/kinds/propagator/test_central_flights.py "
        "tests/kinds/propagator/test_relativistic.py tests/kinds/integrator/test_stepping.py "
        "tests/kinds/propagator/test_bertrand.py tests/kinds/integrator/test_blind_spots.py",
    ),
    "central": Group(
        "oracle/orbit_oracle",
        "central/binet.py central/circular.py central/isochrone.py central/yukawa.py "
        "potentials.py central/terms.py central/integrals.py",
        "tests/central/test_potentials.py tests/central/test_terms.py "
        "tests/central/test_integrals.py tests/central/test_samples.py",
    ),
    "elliptic": Group(
        "oracle/orbit_oracle",
        "central/power_laws.py numerics/elliptic.py",
        "tests/numerics/test_elliptic.py tests/central/test_elliptic_angles.py "
        "tests/central/test_samples.py tests/central/test_integrals.py::test_bertrands_theorem",
    ),
    "quadrature": Group(
        "oracle/orbit_oracle/numerics",
        "proved_series.py cosine_series.py quadrature.py",
        "tests/central/test_proof_steps.py tests/central/test_numerics.py",
    ),
    "numerics": Group(
        "oracle/orbit_oracle/numerics",
        "rounding.py roots.py arithmetic.py",
        "tests/numerics/test_rounding.py tests/numerics/test_roots.py "
        "tests/numerics/test_arithmetic.py tests/numerics/test_parts.py "
        "tests/numerics/test_deciding.py tests/numerics/test_value.py",
    ),
    "batch": Group(
        "oracle/orbit_oracle/batch",
        "_ball.py _sine.py _universal.py _anomalies.py _integers.py _orbit.py _motion.py",
        "tests/batch/test_ball.py tests/batch/test_premises.py tests/batch/test_bounds.py "
        "tests/batch/test_rounding.py",
    ),
}


def module_name(path):
    return ".".join(path.with_suffix("").parts[1:])


def _key(entry):
    return entry["function"], entry["line"], entry["becomes"]


def _label(name, function, becomes):
    return f"{name.rpartition('.')[2]}.{function}: {becomes}"


def listed(group):
    """The class of each known survivor, by its label."""
    file = SURVIVORS / f"{group}.toml"
    classes = tomllib.loads(file.read_text()) if file.exists() else {}
    known = {}
    for name, entries in classes.items():
        for entry in entries:
            if name not in CLASSES or not entry.get("reason"):
                sys.exit(f"{file}: each entry needs a reason, and a class from {CLASSES}")
            known |= dict.fromkeys(entry["mutants"], name)
    return known


def stored(name):
    file = RESULTS / f"{name}.json"
    return json.loads(file.read_text())["mutants"] if file.exists() else []


class Campaign:
    """A pytest plugin that tries every mutant, in place of running the tests once."""

    def __init__(self, paths, known, options):
        self.paths, self.known, self.options = paths, known, options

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
        results = []
        earlier = {_key(entry): entry for entry in stored(name)} if self.options.resume else {}
        mutants = mutants_of(module.source)
        repeats = Counter(mutant.key for mutant in mutants)
        for index, mutant in enumerate(tqdm(mutants, name, disable=None)):
            entry = earlier.get(mutant.key) if repeats[mutant.key] == 1 else None
            known = _label(name, mutant.function, mutant.becomes) in self.known
            if entry and entry["outcome"] != UNTRIED and (entry["outcome"] != "survived" or known):
                outcome, test = entry["outcome"], entry["test"]
            elif index % self.options.every:
                outcome, test = UNTRIED, ""
            else:
                budget = QUICK_SECONDS if self.options.quick or known else math.inf
                outcome, test = trials.run(module, mutant, budget)
            names = dict(zip(("function", "line", "becomes"), mutant.key, strict=True))
            results.append(names | {"number": mutant.number, "outcome": outcome, "test": test})
        RESULTS.mkdir(exist_ok=True)
        text = json.dumps({"version": 1, "mutants": results}, indent=1)
        (RESULTS / f"{name}.json").write_text(text)


def mutate(group, paths, options):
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
        campaign = Campaign(paths, listed(group), options)
        status = pytest.main([*OPTIONS, *GROUPS[group].tests.split()], plugins=[campaign])
        os.chdir(ROOT)
    sys.exit(status)


def report(group, paths):
    """Print the stored results, and return whether they agree with the list of survivors."""
    columns = ("mutants", "killed", "timed out", *CLASSES)
    known, rows, faults = listed(group), {}, []
    for name in map(module_name, paths):
        entries, survivors = stored(name), set()
        rows[name] = counts = Counter(mutants=sum(e["outcome"] != UNTRIED for e in entries))
        for entry in entries:
            outcome, label = entry["outcome"], _label(name, entry["function"], entry["becomes"])
            if outcome == UNTRIED:
                survivors.add(label)
            elif outcome == "survived":
                outcome = known.get(label, "alive")
                survivors.add(label)
                if label not in known:
                    faults.append(f"survived, at line {entry['number']}: {label}")
            counts[outcome] += 1
        here = {label for label in known if label.startswith(f"{name.rpartition('.')[2]}.")}
        faults += [f"listed, but killed or gone: {label}" for label in sorted(here - survivors)]
    rows["total"] = total = sum(rows.values(), Counter())
    width = max(map(len, rows))
    print(*faults, group.ljust(width) + "".join(f"{column:>12}" for column in columns), sep="\n")
    for name, counts in rows.items():
        print(name.ljust(width) + "".join(f"{counts[column]:12}" for column in columns))
    if caught := total["killed"] + total["timed out"]:
        print(
            f"Killed or timed out: {caught / total['mutants']:.1%} of all mutants, "
            f"{caught / (total['mutants'] - total['equivalent']):.1%} of those not equivalent.\n"
        )
    return not faults


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=f"files, or groups: {', '.join(GROUPS)}")
    parser.add_argument("--quick", action="store_true", help="give each mutant a second of tests")
    parser.add_argument("--resume", action="store_true", help="try only new and unlisted survivors")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="try one mutant in N")
    parser.add_argument("--report", action="store_true", help="only add up the stored results")
    arguments = parser.parse_args()
    if arguments.every < 1:
        parser.error("--every must be at least 1")
    chosen = {}
    for part in arguments.parts or GROUPS:
        found = [
            (name, path)
            for name, group in GROUPS.items()
            for path in group.paths()
            if part == name or Path(part).resolve() == ROOT / path
        ]
        if not found:
            parser.error(f"{part} is neither a group nor a file of one")
        for name, path in found:
            chosen.setdefault(name, []).append(path)
    agreed = True
    for group, paths in chosen.items():
        if not arguments.report:  # In a process of its own, which has imported no source yet.
            process = multiprocessing.get_context("fork").Process(
                target=mutate, args=(group, paths, arguments)
            )
            process.start()
            process.join()
            if process.exitcode:
                sys.exit(2)
        if missing := [p for p in paths if not (RESULTS / f"{module_name(p)}.json").exists()]:
            parser.error(f"{RESULTS} holds no results for {missing[0]} yet")
        agreed &= report(group, paths)
    sys.exit(0 if agreed else 1)


if __name__ == "__main__":
    main()
