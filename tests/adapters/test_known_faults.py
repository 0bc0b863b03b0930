"""Each known fault of a real library is found with the corpus off, and is confirmed.

A check with fewer examples draws the first cases of a default one, which so finds them too.
"""

import contextlib
import math

import pytest

from orbit_properties.engine.blocks import judge_all
from orbit_properties.engine.drawing import draw
from support.peers import load_or_skip
from support.planted_faults import Orbit
from support.scoreboard import confirm


def failed(name, regime, examples, outcome="inaccurate"):
    """The cases that fail in that way."""
    subject = load_or_skip(name, regimes=[regime], isolate=outcome == "hung")
    cases, laws = draw(subject, regime, 0, range(examples)), subject.laws(["agrees_with_oracle"])
    # Unshrunk: each try at shrinking a hang would compile the library again.
    with contextlib.closing(subject.connect()) as caller:
        sheet = judge_all(subject, caller, cases, laws)
    found = [s for row in range(examples) for s in sheet.samples(row) if s.outcome == outcome]
    if outcome != "hung":
        confirm(subject, found[:3])
    return [sample.inputs for sample in found]


def orbits(cases):
    return [Orbit(**{"dt": 0.0} | case) for case in cases]


@pytest.mark.parametrize("name", ["spice.prop2b", "skyfield.propagate"])
def test_a_wrong_place_on_a_nearly_radial_hyperbola(name):
    assert any(
        o.binding < 0 and o.off_radial < 1e-6 for o in orbits(failed(name, "near_radial", 20))
    )


@pytest.mark.parametrize("name", ["spice.prop2b", "skyfield.propagate", "rebound.whfast"])
def test_a_wrong_place_on_a_hyperbola_from_afar(name):
    assert failed(name, "far_inbound", 10)


def test_nan_at_the_periapsis_of_a_hyperbola():
    assert any(case["M"] == 0 for case in failed("rebound.kepler", "hyperbolic", 30, "not finite"))


@pytest.mark.parametrize("name", ["boinor.farnocchia", "boinor.elements", "skyfield.elements"])
def test_a_retrograde_equatorial_orbit_is_turned_round(name):
    assert any(o.i == math.pi for o in orbits(failed(name, "equatorial", 40)))


@pytest.mark.parametrize("name", ["exoplanet.kepler", "keplerpy.kepler"])
def test_a_true_anomaly_near_pi_is_taken_for_pi(name):
    cases = failed(name, "circular", 150)
    assert cases
    assert all(0 < abs(abs(case["M"]) - math.pi) < 1e-4 for case in cases)


def test_a_hang_on_a_hyperbola_at_zero_time():
    (orbit,) = orbits(failed("boinor.vallado", "hyperbolic", 200, "hung"))
    assert orbit.dt == 0


def test_a_division_by_zero_on_a_circle():
    assert {case["e"] for case in failed("skyfield.kepler", "circular", 20, "raised")} == {0}


def test_a_small_inclination_is_taken_for_zero():
    assert any(0 < o.i < 1e-8 for o in orbits(failed("rebound.elements", "equatorial", 60)))
