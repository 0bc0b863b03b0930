"""The law of a formula: which measures each kind of answer gives."""

from math import inf, nan, sqrt

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import NoAnswer, Outcome
from support.law_trials import assert_measure, measures, sensitivity, trial_of

YUKAWA = {"potential": "yukawa:k=1,rho=1", "h": 0.9}
FLYBY = {"potential": "kepler:mu=1", "energy": 0.5, "h": 1.0, "r": 1.0}
LAUNCH = {"d": 1.0, "v": 1.0, "mu": 4.0}
SHAPE = 0.25, 0.75, 4 / 7, 1 / sqrt(7), 1 / 7, 1.0
CLOSING = {
    "potential": "power_law:k=1,n=5",
    "r_min": 1.0,
    "r_max": 1.0,
    "tolerance": 0.5,
    "max_periods": 9,
}


def formula(name, answer):
    return op.Formula(name, answer if callable(answer) else lambda *_: answer, isolate=False)


def errors(name, answer, inputs):
    """Each quantity's error, to three places, or the outcome if there is none."""
    try:
        found = measures(op.laws.agrees_with_oracle, formula(name, answer), inputs)
    except NoAnswer as error:
        return error.outcome
    return {measure.quantity: round(float(measure.error), 3) for measure in found}


def test_a_number_is_measured_against_its_sensitivity():
    [measure] = measures(op.laws.agrees_with_oracle, formula("period", 7), {"a": 2.0, "mu": 3.0})
    period = float(oo.period(2, 3))
    allowed = sensitivity(lambda *x: oo.period(*x, digits=40), 2, 3) + period
    assert_measure(measure, got=7, expected=period, error=period - 7, allowed=allowed, rel=1e-3)


def launch(**wrong):
    return dict.fromkeys(oo.Conic._fields[1:], 0) | wrong


@pytest.mark.parametrize(
    ("name", "answer", "inputs", "expected"),
    [
        ("period", (1, 2), {"a": 2.0, "mu": 3.0}, Outcome.RAISED),
        ("period", nan, {"a": 2.0, "mu": 3.0}, Outcome.NOT_FINITE),
        ("period", "long", {"a": 2.0, "mu": 3.0}, {"value": 1}),
        ("ellipse_area", nan, {"a": 1.0, "e": 1.0}, Outcome.NOT_FINITE),
        ("parabolic_from_true", "far", {"nu": 3.14159265358979}, {"value": 1}),
        ("oscillator_axes", (nan, nan), {"energy": 2.0, "h": 1.0, "k": 4.0}, Outcome.UNINFORMATIVE),
        ("oscillator_axes", (1, nan), {"energy": 3.0, "h": 1.0, "k": 4.0}, Outcome.NOT_FINITE),
        ("circular_radii", [1.372, 2.015], YUKAWA, {"value0": 0.1, "value1": 0}),
        ("circular_radii", [1.272], YUKAWA, {"answer": 1}),
        ("circular_radii", [], YUKAWA | {"h": 0.92}, {"answer": 0}),
        ("circular_radii", [], YUKAWA | {"h": 0.916494459698025}, Outcome.UNINFORMATIVE),
        ("turning_points", (sqrt(2) - 1, inf), FLYBY, {"r_min": 0}),
        ("turning_points", (sqrt(2), 1e300), FLYBY, {"r_min": 1, "r_max": 1}),
        ("classify_orbit", "unbound", FLYBY, {"answer": 0}),
        ("classify_orbit", "bound", FLYBY, {"value": 1}),
        ("circular_orbit_is_stable", True, {"potential": "kepler:mu=1", "r": 2.0}, {"answer": 0}),
        ("circular_orbit_is_stable", False, {"potential": "kepler:mu=1", "r": 2.0}, {"value": 1}),
        ("tangential_launch", ("ellipse", *SHAPE), LAUNCH, launch()),
        ("tangential_launch", (1, *SHAPE), LAUNCH, launch()),
        ("tangential_launch", ("circle", *SHAPE), LAUNCH, launch(kind=1)),
        ("closure", (True, 2, 3, 0.0), CLOSING, {"revolutions": 1}),
    ],
)
def test_the_errors_of_an_answer(name, answer, inputs, expected):
    assert errors(name, answer, inputs) == expected


def test_what_rounding_could_change_is_excused_and_the_rest_is_still_measured():
    barely_open = {"d": 1.0, "v": 2 + 1e-15, "mu": 2.0}
    found = errors("tangential_launch", ("parabola", 2.5, 1, None, None, 1, None), barely_open)
    assert found == {"p": 0.5, "e": 0, "periapsis": 0}
    no_p = "parabola", None, 1, None, None, 1, None
    assert errors("tangential_launch", no_p, barely_open) is Outcome.NOT_FINITE


def test_a_failure_shows_the_answer_and_the_right_one():
    with pytest.raises(AssertionError, match=r"(?s)\(-inf, None\).*\(0\.414\d+, None\)"):
        op.laws.agrees_with_oracle(formula("turning_points", (-inf, None)), **FLYBY)
    with pytest.raises(AssertionError, match=r"returned 3 values, not 2: \(1.0, 2.0, 3.0\)"):
        op.laws.agrees_with_oracle(formula("turning_points", (1, 2, 3)), **FLYBY)
    assert trial_of(formula("circular_speed", 0), {"r": 4.0, "mu": 1.0}).right_answer() == 0.5
