"""The command line, reproducers, stored cases and wrong calls."""

import json
from pathlib import Path

import mpmath
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.cli import main
from orbit_properties.core.cases import Case
from support.integrators import leapfrog

EXAMPLE = Path(__file__).parents[3] / "examples/leapfrog.py"
ORDER = {"laws": ["converges_at_its_order"], "examples": 1}


def check(capsys, *words):
    code = main(["check", *words, "--examples", "1", "--json"])
    return code, json.loads(capsys.readouterr().out)


def test_the_example_passes_in_a_worker(capsys):
    code, report = check(capsys, f"{EXAMPLE}:subject", "--regimes", "yukawa")
    assert (code, len(report["cells"])) == (0, 10)


def test_flags_make_the_claims_and_the_reproducer_repeats_the_failure(capsys):
    flags = "--kind integrator --order 4 --reversible --potential plummer:mu=1,b=2 --radius 3"
    rest = "--regimes bound --laws converges_at_its_order,steps_are_reversible --no-isolate"
    code, report = check(capsys, f"{EXAMPLE}:leapfrog", *flags.split(), *rest.split())
    (failure,) = report["failures"]
    assert (code, failure["laws"], failure["got"]) == (1, ["converges_at_its_order"], "2.0")
    names = {}
    exec(failure["reproducer"], names)
    with pytest.raises(AssertionError, match="converges_at_its_order"):
        names["test_bound_inaccurate"]()


def test_rtol_alone_means_an_adaptive_method(capsys, tmp_path):
    (tmp_path / "doubling.py").write_text(
        "from support.integrators import step_doubling\nintegrate = step_doubling(1e-7)\n"
    )
    words = ["--kind", "integrator", "--rtol", "1e-7", "--regimes", "harmonic", "--no-isolate"]
    assert check(capsys, f"{tmp_path}/doubling.py:integrate", *words)[0] == 0


def test_a_stored_case_replays_by_itself():
    subject = op.Integrator(leapfrog, order=3, regimes=["isochrone"], isolate=False)
    (failure,) = op.check(subject, **ORDER).failures
    stored = json.dumps(Case(failure.regime, failure.inputs).to_json())
    with pytest.raises(AssertionError, match=f"score {failure.score:.2g}".replace("+", r"\+")):
        op.laws.converges_at_its_order(subject, **Case.from_json(json.loads(stored)).inputs)


def test_a_potential_made_of_a_function_reaches_the_worker():
    V = oo.potentials.Custom(lambda r: -1 / (1 + r) + mpmath.mpf(0))
    subject = op.Integrator(leapfrog, order=2, potential=V, regimes=["bound"])
    report = op.check(subject, **ORDER)
    assert subject.measured_order(report) == pytest.approx(2, abs=0.05)
    imports, expression = subject.source()
    assert "# Define or import potential here." in imports
    assert "potential=potential" in expression


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (op.Integrator, {"order": 0}, "order must be a whole number"),
        (op.Integrator, {"order": 2.5}, "order must be a whole number"),
        (op.Integrator, {"symplectic": "yes"}, "must be True or False"),
        (op.Integrator, {"rtol": 1e-9, "symplectic": True}, "a claim about fixed steps"),
        (op.Integrator, {"radius": 2}, "name one"),
        (op.Integrator, {"potential": "yukawa:k=1"}, "written as yukawa:k=...,rho=..."),
        (op.Integrator, {"potential": lambda r: -1 / r}, "wrap a function in oo.potentials.Custom"),
        (op.Propagator, {"potential": "kepler:mu=0"}, "no orbit was found"),
        (op.Propagator, {"potential": "kepler:mu=1", "radius": -1}, "radius must be a positive"),
        (op.Propagator, {"potential": "custom:V=log(r - 5)"}, "give a radius"),
        (op.Propagator, {"potential": "kepler:mu=1", "relativistic": True}, "name no potential"),
    ],
)
def test_a_wrong_call_names_its_cause(kind, options, message):
    with pytest.raises(ValueError, match=message):
        kind(print, **options)
