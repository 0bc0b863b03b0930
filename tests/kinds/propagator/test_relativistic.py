"""The laws of relativistic propagators, put to a Kepler ellipse that is turned by hand."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import Outcome
from support.law_trials import (
    ELLIPSE,
    NUDGE,
    PARABOLA,
    RADIAL,
    SIZES,
    flight_allowance,
    floats,
    h_sensitivity,
    lenz_sensitivity,
    measures,
    norm,
    outcome_of,
    propagator,
    trial_of,
    turned,
    used,
)
from support.sound_codes import rounded_propagator

R, V, _, MU = ELLIPSE.values()
CONIC, H, C = oo.conic(R, V, MU), np.cross(R, V), 300.0
PERIOD, ADVANCE = float(oo.period(CONIC.a, MU)), float(oo.precession_from_momentum(norm(H), MU, C))
STRENGTH, ROUNDING = MU / (C * C * float(CONIC.p)), 1e4 * 1e-12


def relativistic(code=pytest.fail):
    return propagator(code, relativistic=True, rtol=1e-12, tolerance=1e4)


def run(law, code, periods):
    return measures(law, relativistic(code), ELLIPSE | {"dt": periods * PERIOD, "c": C})


def precessing(rate):
    """Its clock is slow, so that the law has to aim."""

    def code(r, v, dt, mu, c):
        periods = dt / PERIOD * (1 - 0.001 / abs(round(dt / PERIOD)))
        return turned(rounded_propagator(r, v, periods * PERIOD, mu), H, rate * periods)

    return code


@pytest.mark.parametrize("periods", [0.2, 3.4, -2.6, 7000, 50_000])
def test_the_precession_in_an_orbit(periods):
    [measure] = run(op.laws.agrees_with_oracle, precessing(1.0005 * ADVANCE), periods)
    assert float(measure.expected) == pytest.approx(ADVANCE, rel=1e-12)
    assert float(measure.got) == pytest.approx(1.0005 * ADVANCE, rel=1e-8)
    blur = lenz_sensitivity(R, V, MU) / (MU * float(CONIC.e))
    limit = 50 * STRENGTH * ADVANCE + ROUNDING * blur
    assert used(measure) == pytest.approx(0.0005 * ADVANCE / limit, rel=1e-4)


@pytest.mark.parametrize(("periods", "whole"), [(0.2, 1), (3.4, 3), (-2.6, -3)])
def test_the_subject_is_aimed_at_the_first_anomaly(periods, whole):
    def code(r, v, dt, mu, c):
        times.append(dt / PERIOD)
        assert c == C
        return rounded_propagator(r, v, 0.6 * PERIOD, mu)

    times = []
    run(op.laws.agrees_with_oracle, code, periods)
    assert times == pytest.approx([whole, whole + 0.4, whole + 0.8])


@pytest.mark.parametrize(("binding", "calls"), [(0.11, 3), (0.09, 1)])
def test_a_subject_on_a_wholly_other_orbit_is_not_aimed(binding, calls):
    def code(r, v, dt, mu, c):
        times.append(dt)
        return r, v / norm(v) * math.sqrt(2 * mu / norm(r) - binding * mu / CONIC.a)

    times = []
    run(op.laws.agrees_with_oracle, code, 1)
    assert len(times) == calls


def test_precessing_orbit_keeps_its_shape():
    law, v = op.laws.precessing_orbit_keeps_its_shape, floats(V)
    energy, h = run(law, lambda r, v, *_: (r, v * (1 + 1e-6)), -3)
    size = v @ v + 2 * MU / norm(R) + 2 * MU / float(CONIC.periapsis)
    limit = 3 * size * (50 * STRENGTH**2 + ROUNDING)
    assert used(energy) == pytest.approx(1e-6 * (v @ v) / limit, rel=1e-5)
    limit = 3 * (50 * STRENGTH**2 * norm(H) + ROUNDING * h_sensitivity(R, V))
    assert used(h) == pytest.approx(1e-6 * norm(H) / limit, rel=1e-5)


def test_weak_field_is_newtonian():
    law = op.laws.weak_field_is_newtonian
    found = run(law, lambda *x: rounded_propagator(*x[:4]) + NUDGE, 2.5 / PERIOD)
    limits = flight_allowance(**ELLIPSE) * (50 * STRENGTH + ROUNDING)
    assert [used(measure) for measure in found] == pytest.approx(SIZES / limits, rel=1e-5)


@pytest.mark.parametrize(("part", "expected"), [(0.99, "measured"), (1.01, Outcome.UNINFORMATIVE)])
def test_a_limit_above_half_the_scale_says_nothing(part, expected):
    trial = trial_of(relativistic(), ELLIPSE | {"c": C})
    assert outcome_of(trial.limit, part * 3 / (100 * STRENGTH), 0, 3) == expected


def with_eccentricity(e):
    return {"r": (2.0, 0.0, 0.0), "v": (0.0, math.sqrt(1.5 * (1 + e)), 0.0)}


@pytest.mark.parametrize(
    ("change", "applies"),
    [
        ({"mu": -3.0}, False),
        ({"c": 0.0}, False),
        (PARABOLA, False),
        (RADIAL | {"mu": 90.0}, False),
        (with_eccentricity(0.0099), False),
        (with_eccentricity(0.0101), True),
        ({"c": C * math.sqrt(STRENGTH / 0.0051)}, False),
        ({"c": C * math.sqrt(STRENGTH / 0.0049)}, True),
        ({"v": tuple(x / 1000 for x in V), "mu": MU / 1e6, "c": C / 1000}, True),
    ],
)
def test_only_an_ellipse_in_a_weak_field_is_a_case(change, applies):
    found = outcome_of(trial_of, relativistic(), ELLIPSE | {"c": C} | change)
    assert (found == "measured") == applies


def test_the_centre_is_never_the_answer():
    law = op.laws.weak_field_is_newtonian
    assert outcome_of(run, law, lambda r, v, *_: (0 * r, v), 1) is Outcome.INACCURATE


def test_the_newtonian_state_is_offered_as_nearly_right():
    r, v = rounded_propagator(**ELLIPSE)
    shown = trial_of(relativistic(), ELLIPSE | {"c": C}).right_answer()
    assert shown == f"near {(tuple(r.tolist()), tuple(v.tolist()))}"
