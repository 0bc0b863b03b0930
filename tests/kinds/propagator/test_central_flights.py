"""The laws of any central force, in fields where closed forms give each expected value."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import Outcome
from support.law_trials import (
    ELLIPSE,
    HYPERBOLA,
    NUDGE,
    RADIAL,
    SIZES,
    assert_measure,
    floats,
    measures,
    norm,
    outcome_of,
    propagator,
    speed_scale,
    trial_of,
    turned,
)
from support.sound_codes import rounded_propagator

KEPLER = "kepler:mu=3"


def kepler(r, v, dt):
    return floats(rounded_propagator(r, v, dt, 3))


def without_mu(case, **changes):
    return {name: case[name] for name in ("r", "v", "dt")} | changes


def allowance(r, v, dt):
    """The change of the state with |r|, with v along r and across it, and with dt; and its size."""
    r, v, end = floats(r), floats(v), kepler(r, v, dt)
    across = np.cross(np.cross(r, v), r)
    moves = [[*r, 0, 0, 0], *([0, 0, 0, *x * norm(v) / norm(x)] for x in (r, across))]
    moved = (floats(oo.state_transition(r, v, dt, 3, digits=8)) @ floats(moves).T).T
    rates = floats([norm(end[1]), 3 / norm(end[0]) ** 2])
    return norm(moved.reshape(3, 2, 3), axis=2).sum(axis=0) + abs(dt) * rates + norm(end, axis=1)


def run(law, case, code=kepler, potential=KEPLER):
    """The measures, and the inputs of each call."""
    calls = []
    subject = propagator(lambda *x: calls.append(x) or code(*x), potential=potential)
    return measures(law, subject, case), calls


@pytest.mark.parametrize("case", [ELLIPSE, HYPERBOLA, ELLIPSE | {"dt": 3e4}])
def test_agrees_with_oracle(case):
    case = without_mu(case)
    found, _ = run(op.laws.agrees_with_oracle, case, lambda *x: kepler(*x) + NUDGE)
    for measure, error, allowed in zip(found, SIZES, allowance(**case), strict=True):
        assert_measure(measure, error=error, allowed=allowed, rel=1e-4)
    assert_measure(found[1], scale=speed_scale(*kepler(**case), 3))


@pytest.mark.parametrize("turns", [0.01, 0.9, 70, 1e9])
def test_nearby_orbits_end_about_a_millionth_away(turns):
    r, v, _, mu = HYPERBOLA.values()
    case = {"r": r, "v": v, "dt": -turns * norm(r) / speed_scale(r, v, mu)}
    assert 2**-20 <= trial_of(propagator(potential=KEPLER), case).nudge * (1 + turns) < 2**-19


def test_the_energy_is_that_of_the_potential():
    code, case = lambda r, v, dt: (2 * r, v), without_mu(ELLIPSE)
    [measure], _ = run(op.laws.energy_is_conserved, case, code, "harmonic:k=5")
    kinetic, potential = norm(case["v"]) ** 2 / 2, 5 * norm(case["r"]) ** 2 / 2
    assert_measure(measure, got=kinetic + 4 * potential, expected=kinetic + potential)


@pytest.mark.parametrize("r", [(2.0, 3.0, 6.0), (2.0, 0.0, 0.0), (0.0, 2.0, 0.0), (0.0, 0.0, 2.0)])
def test_a_radial_orbit_has_two_axes_too(r):
    trial = trial_of(propagator(potential=KEPLER), {"r": r, "v": r, "dt": 1.0})
    axes = floats(trial.start.axes)
    assert axes @ axes.T == pytest.approx(np.eye(2))
    assert axes[0] == pytest.approx(r / norm(r))


@pytest.mark.parametrize(
    "case", [ELLIPSE, ELLIPSE | {"v": (0.625, -0.5, 0.875)}, HYPERBOLA], ids=["in", "out", "open"]
)
def test_orbit_is_symmetric_about_its_apses(case):
    law, case = op.laws.orbit_is_symmetric_about_its_apses, without_mu(case)
    found, [(r, v, dt)] = run(law, case, lambda *x: kepler(*x) + NUDGE)
    apse = kepler(r, v, dt / 2)
    assert apse[0] @ apse[1] == pytest.approx(0, abs=1e-12)
    assert dt > 0 < (r @ v) * np.dot(*kepler(r, v, dt / 4))  # It is the next apse.
    for measure, error, allowed in zip(found, SIZES, 2 * allowance(r, v, dt), strict=True):
        assert_measure(measure, error=error, allowed=allowed, rel=1e-4)


@pytest.mark.parametrize("outward", [0.25, -0.25])
def test_the_mirror_image_on_an_orbit_that_does_not_close(outward):
    def code(r, v, dt):
        return oo.propagate_central(field, r, v, dt, digits=17)

    field, case = "isochrone:mu=50,b=2", {"r": (2.0, 0.0, 0.0), "v": (outward, 3.0, 0.0), "dt": 1.0}
    found, [(_, _, dt)] = run(op.laws.orbit_is_symmetric_about_its_apses, case, code, field)
    assert max(measure.error for measure in found) < 1e-14
    assert (dt < 2) == (outward < 0)


def test_a_start_at_an_apse_is_on_its_own_orbit():
    subject = propagator(potential=KEPLER)
    for x in range(1, 9):
        apsides = trial_of(subject, {"r": (x, 1.0, 1.0), "v": (0.0, 3.0, -3.0), "dt": 1.0}).apsides
        assert float(apsides.inner) == pytest.approx(math.hypot(x, 1, 1))


def test_apses_advance_by_the_apsidal_angle():
    case, (r, v, *_) = without_mu(ELLIPSE), ELLIPSE.values()
    law, potential = op.laws.apses_advance_by_the_apsidal_angle, "isochrone:mu=5,b=2"
    found, [(_, _, dt)] = run(law, case, lambda *x: x[:2], potential)
    energy, h = norm(v) ** 2 / 2 - 5 / (2 + math.hypot(2, norm(r))), np.cross(r, v)
    assert dt == pytest.approx(float(oo.isochrone_radial_period(energy, 5)))
    angle = 2 * float(oo.isochrone_apsidal_angle(norm(h), 5, 2))
    for measure, expected in zip(found, turned([r, v], h, angle), strict=True):
        assert_measure(measure, expected=expected)


def from_periapsis(ratio):
    """A Kepler ellipse whose apoapsis is so many times further out."""
    return {"r": (2.0, 0.0, 0.0), "v": (0.0, math.sqrt(3 * ratio / (1 + ratio)), 0.0), "dt": 1.0}


@pytest.mark.parametrize(
    ("case", "quantity", "exists"),
    [
        (from_periapsis(1.09), "since_periapsis", False),
        (from_periapsis(1.11), "since_periapsis", True),
        (from_periapsis(99.5), "period", True),
        (from_periapsis(100.5), "period", False),
        (HYPERBOLA, "period", False),
        (RADIAL, "inner", False),
    ],
)
def test_which_orbits_have_apses_to_watch(case, quantity, exists):
    trial = trial_of(propagator(potential=KEPLER), without_mu(case))
    assert (outcome_of(lambda: getattr(trial.apsides, quantity)) == "measured") == exists


def test_a_start_at_periapsis_looks_ahead_to_apoapsis():
    _, [(_, _, dt)] = run(op.laws.orbit_is_symmetric_about_its_apses, from_periapsis(3))
    assert dt == pytest.approx(float(oo.period(4, 3)))


@pytest.mark.parametrize(
    ("law", "case", "potential"),
    [
        ("orbit_is_symmetric_about_its_apses", {"v": (1.25, -2.5, -1.75)}, KEPLER),
        ("orbit_is_symmetric_about_its_apses", {"v": (4.0, 3.0, 0.0)}, KEPLER),
        ("apses_advance_by_the_apsidal_angle", {}, "inverse_cube:k=9"),
        ("agrees_with_oracle", {"r": (0.0, 0.0, 0.0)}, KEPLER),
        ("agrees_with_oracle", without_mu(RADIAL, dt=-50.0), KEPLER),
    ],
)
def test_where_a_law_has_nothing_to_ask(law, case, potential):
    case = without_mu(ELLIPSE) | case
    assert outcome_of(run, getattr(op.laws, law), case, pytest.fail, potential) == "not applicable"


def test_a_fall_that_a_nearby_orbit_does_not_survive_is_uninformative():
    dt = float(oo.radial_fall_time(2, -0.5, 3)) * (1 - 1e-9)
    case = {"r": (2.0, 0.0, 0.0), "v": (0.5, 0.0, 0.0), "dt": -dt}
    assert outcome_of(run, op.laws.agrees_with_oracle, case) is Outcome.UNINFORMATIVE


@pytest.mark.parametrize(
    "potential",
    ["kepler:mu=3", "harmonic:k=2", "inverted_harmonic:k=2", "logarithmic:k=2", "inverse_cube:k=2"],
)
def test_similar_orbits_take_similar_times(potential):
    n = math.log2(oo.radial_force(potential, 2) / oo.radial_force(potential, 1))
    length, time, case = 2.25, 1.5 ** (1 - n), without_mu(ELLIPSE, dt=0.5)
    law = op.laws.similar_orbits_take_similar_times

    def code(r, v, dt):
        return floats([r, v]) + NUDGE * (tuple(r) != case["r"])

    for field in potential, f"power_law:k=2,n={n}":
        found, calls = run(law, case, code, field)
        factors = floats([length, length / time, time])
        for given, asked, factor in zip(*calls, factors, strict=True):
            assert asked == pytest.approx(given * factor)
        plain, _ = run(op.laws.agrees_with_oracle, case, code, field)
        for measure, error, other in zip(found, SIZES / factors[:2], plain, strict=True):
            assert_measure(measure, error=error, allowed=3 * other.allowed)


def test_only_a_power_law_has_similar_orbits():
    laws = {law.name: law for law in propagator(potential=KEPLER).laws()}
    others = {law.name for law in propagator(potential="yukawa:k=1,rho=5").laws()}
    assert laws.keys() - others == {"similar_orbits_take_similar_times", "bound_orbits_close"}
    assert all(law.extra_calls for name, law in laws.items() if "aps" in name or "similar" in name)


@pytest.mark.parametrize(("factor", "is_ours"), [(0.5, 0), (0.51, 1), (1.99, 1), (2, 0)])
def test_a_force_with_no_value_is_the_subjects_fault_only_far_from_the_start(factor, is_ours):
    def with_a_hole(r):
        return -3 / r if abs(r - 3 * factor) > 1e-6 else None

    subject = propagator(
        lambda r, v, dt: (factor * r, v), potential=oo.potentials.Custom(with_a_hole)
    )
    trial = trial_of(subject, {"r": (3.0, 0.0, 0.0), "v": (0.0, 1.0, 0.0), "dt": 1.0})
    if is_ours:
        with pytest.raises(oo.OracleError):
            _ = trial.fly(trial.start, 1).virial
    else:
        assert outcome_of(trial.fly, trial.start, 1) is Outcome.INACCURATE
