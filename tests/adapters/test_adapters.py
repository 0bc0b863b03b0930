"""Real libraries: their known faults are found without the corpus, and sound ones pass."""

import subprocess
import sys

import pytest

import orbit_properties as op
from orbit_properties.adapters import _adapter
from support.planted_faults import Orbit


def test_spice_fails_on_a_nearly_radial_orbit_and_on_one_from_afar():
    pytest.importorskip("spiceypy")
    regimes = ["elliptic", "circular", "hyperbolic", "equatorial", "near_radial", "far_inbound"]
    subject = op.adapters.load("spice.prop2b").with_options(regimes=regimes)
    failures = op.check(subject, examples=24, corpus=False).failures
    assert {regime for failure in failures for regime in failure.regimes} == set(regimes[4:])
    assert Orbit(**failures[0].inputs).off_radial < 1e-3


def test_spice_refuses_a_radial_orbit():
    pytest.importorskip("spiceypy")
    subject = op.adapters.load("spice.prop2b")
    sample = op.laws.agrees_with_oracle(subject, r=(1, 0, 0), v=(2, 0, 0), dt=1, mu=1)
    assert sample.outcome == "refused"


def test_rebounds_solver_gives_nan_at_the_periapsis_of_a_hyperbola():
    pytest.importorskip("rebound")
    report = op.check(op.adapters.load("rebound.kepler"), examples=50, corpus=False)
    (nan,) = [failure for failure in report.failures if failure.outcome == "not finite"]
    assert nan.inputs["M"] == 0
    assert all(sample.inputs["e"] > 1 for sample in report.samples if sample.outcome.failed)


def test_whfast_fails_on_a_hyperbola_from_afar():
    pytest.importorskip("rebound")
    subject = op.adapters.load("rebound.whfast").with_options(regimes=["elliptic", "far_inbound"])
    failures = op.check(subject, examples=24, corpus=False).failures
    assert {failure.regime for failure in failures} == {"far_inbound"}


@pytest.mark.parametrize("seed", range(10))
def test_ias15_raises_no_alarm(seed):
    pytest.importorskip("rebound")
    subject = op.adapters.load("rebound.ias15").with_options(isolate=False)
    report = op.check(subject, examples=8, seed=seed, corpus=seed == 0)
    assert report.passed, str(report)


def test_dop853_meets_its_rtol():
    pytest.importorskip("scipy")
    report = op.check(op.adapters.load("scipy.dop853"), examples=4)
    assert report.passed, str(report)


def test_a_missing_library_gets_its_install_command(monkeypatch):
    monkeypatch.setattr(_adapter, "find_spec", lambda name: None)
    with pytest.raises(ValueError, match=r"pip install spiceypy$"):
        op.adapters.load("spice.prop2b")


def test_a_bare_folder_of_the_same_name_is_not_the_library(tmp_path, monkeypatch):
    (tmp_path / "unheard_of").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    declare = _adapter.adapter("unheard.solve", "kepler", "", unheard_of="unheard-of")
    with pytest.raises(ValueError, match=r"pip install unheard-of$"):
        declare(lambda: op.KeplerSolver(max)).load()


def test_the_listing_imports_no_library():
    code = (
        "import sys, orbit_properties as op; rows = op.adapters.listing()\n"
        "assert ('rebound.kepler', 'kepler') in [row[:2] for row in rows]\n"
        "assert not {'rebound', 'spiceypy', 'scipy', 'hypothesis', 'pytest'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=200)
