"""Baselines, pages, known failures and programs work for every kind of subject."""

import json
import math
import sys

import pytest

import orbit_properties as op
from orbit_properties.core.dice import Dice


def drift(*arguments):
    r, v, dt = arguments[:3]
    return r + v * dt, v


def euler(acceleration, r, v, dt, steps=1):
    for _ in range(steps):
        r, v = r + v * dt, v + acceleration(r) * dt
    return r, v


QUICK = {"examples": 2, "isolate": False}
FAULTY = {
    "kepler": lambda: op.KeplerSolver(lambda M: M, "parabolic", **QUICK),
    "float32": lambda: op.Propagator(drift, dtype="float32", **QUICK),
    "40 digits": lambda: op.Propagator(drift, digits=40, regimes=["elliptic"], **QUICK),
    "potential": lambda: op.Propagator(drift, potential="harmonic:k=1", **QUICK),
    "relativistic": lambda: op.Propagator(drift, relativistic=True, **QUICK),
    "elements": lambda: op.ElementConverter(lambda r, v, mu: [1, 0.5, 1, 1, 1, 1], **QUICK),
    "lambert": lambda: op.LambertSolver(drift, regimes=["ordinary", "no_solution"], **QUICK),
    "integrator": lambda: op.Integrator(euler, order=2, regimes=["kepler"], **QUICK),
    "adaptive": lambda: op.Integrator(euler, rtol=1e-10, regimes=["kepler"], **QUICK),
    "bodies": lambda: op.NBody(lambda m, r, v, t: (r, v), rtol=1e-9, regimes=["lagrange"], **QUICK),
    "ode": lambda: op.ODESolver(
        lambda f, t0, y0, times, *_: [y0] * len(times), adaptive=True, regimes=["damped"], **QUICK
    ),
    "formula": lambda: op.Formula("closest_approach", lambda d, v0, mu: d, **QUICK),
    "vectors": lambda: op.Formula("angular_momentum", lambda r, v: [math.nan] * 3, **QUICK),
    "in a field": lambda: op.Formula("beta_squared", lambda potential, r: 1.0, **QUICK),
}


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_subject_can_be_reported_stored_and_accepted(name, tmp_path):
    pytest.importorskip("matplotlib")
    subject = FAULTY[name]()
    report = op.check(subject, corpus=False)
    assert report.failures
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["failures"]
    report.write_html(tmp_path / "page.html")
    assert "data:image/png" in (tmp_path / "page.html").read_text("utf-8")

    report.save_baseline(tmp_path / "baseline.json")
    replay = op.check(subject, baseline=tmp_path / "baseline.json")
    assert (replay.passed, replay.changes) == (True, ())
    assert {repr(sample.inputs) for sample in replay.samples} == {
        repr(sample.inputs) for sample in report.samples
    }

    known = [op.KnownFailure("planted", f.inputs, f.regimes) for f in report.failures]
    assert op.check(subject.with_options(known_failures=known), corpus=False).passed


def test_an_integrators_report_gives_its_measured_order():
    report = op.check(FAULTY["integrator"](), laws=["converges_at_its_order"])
    assert report.to_dict()["measured_order"] == pytest.approx(1, abs=0.05)
    assert "Measured order of convergence: " in str(report)


def test_a_well_with_a_repelling_wall_gives_cases_in_every_regime():
    subject = op.Propagator(print, potential="custom:V=-sqrt((r-2)*(4-r))", radius=3)
    for regime in subject.regimes:
        for seed in range(20):
            assert 2 < math.hypot(*subject.draw(regime, Dice.seeded(str(seed)))["r"]) < 4


SERVER = """if True:
    import sys, orbit_oracle as oo
    def flat(x):
        if isinstance(x, tuple):
            return " ".join(map(flat, x))
        return str(x) if isinstance(x, str | bool) or x is None else repr(float(x))
    for line in sys.stdin:
        words = line.split()
        x = [word if word[0].isalpha() else float(word) for word in words]
        try:
            print(flat(eval(sys.argv[1])), flush=True)
        except oo.OracleError as error:
            print("error", error, flush=True)
"""


def serving(expression):
    return op.Program([sys.executable, "-c", SERVER, expression])


CONVERTER = serving(
    "oo.state(x[1:7], x[7]) if x[0] == 'to_state' else oo.elements(x[1:4], x[4:7], x[7])"
)


@pytest.mark.parametrize(
    "subject",
    [
        lambda: op.ElementConverter(CONVERTER, CONVERTER),
        lambda: op.Formula("classify_orbit", serving("oo.classify_orbit(*x)"), ["yukawa"]),
        lambda: op.Formula("circular_orbit_is_stable", serving("oo.circular_orbit_is_stable(*x)")),
        lambda: op.Propagator(
            serving("oo.CentralOrbit('harmonic:k=1', x[:3], x[3:6]).state(x[6], digits=17)"),
            potential="harmonic:k=1",
            regimes=["bound"],
        ),
    ],
    ids=["elements", "words", "booleans", "potential"],
)
def test_the_oracle_passes_as_a_program(subject):
    report = op.check(subject().with_options(timeout=60), examples=2)
    assert report.passed, str(report)
