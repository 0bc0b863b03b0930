"""The laws that call a propagator again: what they ask, what they measure, and what they allow."""

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import Outcome
from orbit_properties.regimes.placing import GRAZING_DEPTH
from support.law_trials import (
    ELLIPSE,
    HYPERBOLA,
    NUDGE,
    PARABOLA,
    SIZES,
    assert_measure,
    flight_allowance,
    flight_gains,
    floats,
    measures,
    norm,
    outcome_of,
    propagator,
)
from support.sound_codes import rounded_propagator

FREE = {"r": (3.0, 0.0, 0.0), "v": (3.0, 0.0, 0.0), "dt": 2.0, "mu": 0.0}
START = floats([ELLIPSE["r"], ELLIPSE["v"]])


def run(law, case=ELLIPSE, wrong_call=None, nudge=NUDGE, **options):
    """The measures of a code that is right but for one call, and the inputs of each call."""
    calls = []

    def code(*inputs):
        calls.append(inputs)
        return rounded_propagator(*inputs) + nudge * (len(calls) == wrong_call)

    return measures(law, propagator(code, **options), case), calls


def assert_state_measures(found, errors, allowances):
    for measure, error, allowed in zip(found, errors, allowances, strict=True):
        assert_measure(measure, error=error, allowed=allowed)


def after_second_leg(error, r, v, dt, mu):
    return flight_gains(r, v, dt, mu)[:, :2] @ error + flight_allowance(r, v, dt, mu)


@pytest.mark.parametrize(
    ("law", "size", "length", "time"),
    [
        ("period_scales_as_a_to_three_halves", 1, 2.25, 3.375),
        ("units_do_not_matter", 1, 1000, 60),
        ("units_do_not_matter", 999.5, 1000, 60),
        ("units_do_not_matter", 1000, 1 / 1000, 1 / 60),
    ],
)
def test_scaling(law, size, length, time):
    case = {"r": (0.0, size, 0.0), "v": (0.5, 0.25, 0.75), "dt": 2.0 * size, "mu": 1.5 * size}
    found, calls = run(getattr(op.laws, law), case, wrong_call=2)
    factors = length, length / time, time, length**3 / time**2
    for given, asked, factor in zip(*calls, factors, strict=True):
        assert asked == pytest.approx(given * factor, rel=1e-15, abs=0)
    assert_state_measures(found, SIZES / factors[:2], 3 * flight_allowance(**case))


@pytest.mark.parametrize(
    ("law", "hand"), [("rotation_does_not_matter", 1), ("reflection_does_not_matter", -1)]
)
def test_symmetry(law, hand):
    law = getattr(op.laws, law)
    found, _ = run(law, wrong_call=2)
    assert_state_measures(found, SIZES, 3 * flight_allowance(**ELLIPSE))
    images = floats([run(law, {**ELLIPSE, "r": tuple(axis)})[1][-1][0] for axis in np.eye(3)])
    assert images @ images.T == pytest.approx(np.eye(3), abs=1e-15)
    assert np.linalg.det(images) == pytest.approx(hand)
    # The rotation mixes every axis with every other. The mirror turns prograde into retrograde.
    assert images.all() if hand > 0 else np.cross(*images[:2])[2] == -1


def test_zero_time_changes_nothing():
    found, [(_, _, dt, _)] = run(op.laws.zero_time_changes_nothing, wrong_call=1)
    assert dt == 0
    assert_state_measures(found, SIZES, flight_allowance(**{**ELLIPSE, "dt": 0}))


def test_returns_after_a_period():
    period = float(oo.period(oo.conic(*START, 3).a, 3))
    found, [(_, _, dt, _)] = run(op.laws.returns_after_a_period, wrong_call=1)
    assert dt == period
    assert_state_measures(found, SIZES, 2 * flight_allowance(*START, period, 3))


def from_apoapsis(depth):
    """An ellipse whose periapsis is so many times nearer than its start."""
    r = GRAZING_DEPTH / 4  # So that the periapsis is exact at that depth.
    return {"r": (r, 0.0, 0.0), "v": (0.0, 3.0, 0.0), "dt": 1.0, "mu": 4.5 * r * (1 + depth)}


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (HYPERBOLA, "not applicable"),
        (PARABOLA, "not applicable"),
        (from_apoapsis(1.001 * GRAZING_DEPTH), "not applicable"),
        (from_apoapsis(GRAZING_DEPTH), "measured"),
        ({**PARABOLA, "mu": 7.875 + 1e-12}, Outcome.UNINFORMATIVE),
    ],
)
def test_which_orbits_are_asked_to_return(case, expected):
    assert outcome_of(run, op.laws.returns_after_a_period, case) == expected


def test_time_is_reversible():
    r, v = rounded_propagator(**ELLIPSE)
    found, calls = run(op.laws.time_is_reversible, wrong_call=2)
    assert np.hstack(calls[1]).tolist() == [*r, *-v, 2.5, 3]
    allowed = after_second_leg(flight_allowance(**ELLIPSE), r, -v, 2.5, 3)
    assert_state_measures(found, SIZES, allowed)


@pytest.mark.parametrize(("dt", "expected"), [(9.0, "measured"), (9.1, "not applicable")])
def test_the_way_back_is_asked_for_from_ten_times_as_far_at_most(dt, expected):
    assert outcome_of(run, op.laws.time_is_reversible, {**FREE, "dt": dt}) == expected


def test_steps_compose():
    found, (whole, first, second) = run(op.laws.steps_compose, wrong_call=3)
    assert (whole[2], first[2], second[2]) == (2.5, 0.9375, 1.5625)
    middle = rounded_propagator(*first)
    assert np.array_equal(second[:2], middle)
    allowed = after_second_leg(2 * flight_allowance(*first), *second) + flight_allowance(*whole)
    assert_state_measures(found, SIZES, allowed)


@pytest.mark.parametrize(("part", "expected"), [(1, "measured"), (1.01, Outcome.UNINFORMATIVE)])
def test_a_second_leg_does_not_start_from_a_wholly_wrong_place(part, expected):
    nudge = part * floats(rounded_propagator(**FREE))
    assert outcome_of(run, op.laws.time_is_reversible, FREE, wrong_call=1, nudge=nudge) == expected


@pytest.mark.parametrize(("part", "expected"), [(0.99, "measured"), (1.01, Outcome.UNINFORMATIVE)])
def test_a_second_leg_is_not_flown_if_any_end_would_pass(part, expected):
    r, v = rounded_propagator(**ELLIPSE)
    allowed = after_second_leg(flight_allowance(**ELLIPSE), r, -v, 2.5, 3)[0]
    tolerance = part * norm(START[0]) / (allowed * np.finfo(float).eps)
    assert outcome_of(run, op.laws.time_is_reversible, tolerance=tolerance) == expected
