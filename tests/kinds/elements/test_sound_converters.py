"""The oracle is the first subject of the laws of conversion, and no valid convention fails."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.regimes.corpus import hard_cases
from support import second_route
from support.converters import FORMS, exact_pair, to_elements, to_state

STRICT = {"tolerance": "strict", "isolate": False}
by_form = pytest.mark.parametrize(
    "form", FORMS, ids=lambda form: f"{form['size']}-{form['anomaly']}"
)


def assert_passes(subject, examples):
    report = op.check(subject, examples=examples)
    assert report.passed, str(report)
    assert report.counts[op.Outcome.UNINFORMATIVE] < 0.2 * report.judged
    return report


TestTheOracleAt50DigitsInAWorker = op.hypothesis_suite(
    op.ElementConverter(
        lambda r, v, mu: oo.elements(r, v, mu, digits=50),
        lambda el, mu: oo.state(el, mu, digits=50),
        digits=50,
        tolerance="strict",
    ),
    settings=settings(max_examples=20),
)


@pytest.mark.parametrize("direction", [0, 1])
def test_43_digits_do_not_pass_for_50(direction):
    pair = [None, None]
    pair[direction] = exact_pair(digits=50, rounded=lambda x: x + x / 10**43)[direction]
    assert not op.check(op.ElementConverter(*pair, digits=50, **STRICT), examples=1).passed


@given(st.integers(17, 200), st.sampled_from(FORMS), st.data())
def test_the_oracle_obeys_every_law_at_drawn_precisions(digits, form, data):
    pair = exact_pair(**form, digits=digits, rounded=lambda x: x)
    subject = op.ElementConverter(*pair, **form, digits=digits, **STRICT)
    case = data.draw(op.strategies.inputs_for(subject))
    for law in subject.laws():
        law(subject, **case)


@by_form
def test_correctly_rounded_conversions_score_under_one(form):
    report = assert_passes(op.ElementConverter(*exact_pair(**form), **form, **STRICT), 10)
    assert max(sample.score or 0 for sample in report.samples) < 1


def test_a_careful_float64_converter_is_strictly_right():
    assert_passes(op.ElementConverter(to_elements, to_state, **STRICT), 40)


def test_float32_is_judged_in_its_own_precision():
    pair = exact_pair(rounded=lambda x: np.float32(float(x)))
    assert_passes(op.ElementConverter(pair[0], dtype="float32", **STRICT), 10)
    assert not op.check(op.ElementConverter(pair[0], **STRICT), examples=1).passed


def node_at_will(r, v, mu):
    p, e, i, raan, argp, nu = to_elements(r, v, mu)
    shift = 2.5 if math.sin(i) < 1e-15 else 0.0
    return p, e, i, raan + shift, argp - shift * math.cos(i), nu


def periapsis_at_will(r, v, mu):
    p, e, i, raan, argp, nu = to_elements(r, v, mu)
    return (p, 0.0, i, raan, argp + nu, 0.0) if e < 1e-15 else (p, e, i, raan, argp, nu)


def changed(change):
    return lambda *case: change(*to_elements(*case))


CONVENTIONS = {
    "node and periapsis on the x axis": lambda *case: to_elements(*case, 1e-15, 1e-15),
    "any node when flat": node_at_will,
    "periapsis at the body when round": periapsis_at_will,
    "from 0 to a turn": changed(lambda p, e, *angles: (p, e, *(x % math.tau for x in angles))),
    "from minus a turn to 0": changed(lambda p, e, *xs: (p, e, *(x % -math.tau for x in xs))),
    "the descending node": changed(
        lambda p, e, i, raan, argp, nu: (p, e, -i, raan + math.pi, argp - math.pi, nu)
    ),
}


@pytest.mark.parametrize("name", CONVENTIONS)
def test_any_valid_convention_passes(name):
    regimes = ["circular", "hyperbolic", "equatorial"]
    assert_passes(op.ElementConverter(CONVENTIONS[name], regimes=regimes, **STRICT), 30)


@by_form
@pytest.mark.parametrize("regime", ["elliptic", "near_parabolic", "far_inbound"])
def test_the_allowance_matches_finite_differences(form, regime):
    """It is a little larger, since it lets every angle move the state by its whole length."""
    subject = op.ElementConverter(print, **form, **STRICT)
    case = subject.draw(regime, Dice.replaying({"excess exponent": 0.2, "start style": 0.5}))
    trial = subject.trial(case, subject.connect())
    expected = second_route.held_by(trial.rounded, case["mu"], **form)[:2]
    for allowed, by_differences in zip(trial.allowed_in_state, expected, strict=True):
        assert 0.999 < allowed / by_differences < 2.5


def test_every_hard_case_is_in_a_default_regime():
    regimes = {case.regime for case in hard_cases("elements")}
    assert regimes
    assert regimes <= set(op.ElementConverter(print).regimes)


@pytest.mark.parametrize("form", [{"size": "a"}, {"anomaly": "mean"}])
def test_a_parabola_is_not_asked_for_elements_that_it_lacks(form):
    subject = op.ElementConverter(lambda *case: [math.nan] * 6, **form, isolate=False)
    assert "parabolic" not in subject.regimes
    sample = op.laws.agrees_with_oracle(subject, r=(1, 0, 0), v=(-1, -1, 0), mu=1)
    assert sample.outcome == "uninformative"


def test_a_radial_orbit_is_no_case():
    subject = op.ElementConverter(to_elements, isolate=False)
    assert op.laws.agrees_with_oracle(subject, r=(1, 0, 0), v=(2, 0, 0), mu=1) is None
