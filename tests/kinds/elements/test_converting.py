"""The laws of element converters: what they ask, what they measure, and what they allow."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import Outcome
from support.converters import FORMS, exact_pair, p_per_size
from support.law_trials import (
    NUDGE,
    SIZES,
    assert_measure,
    floats,
    gains,
    h_sensitivity,
    lenz_sensitivity,
    measures,
    norm,
    outcome_of,
    speed_scale,
    trial_of,
)
from support.reference import assert_close, mp

MU = 3.0
ELLIPSE, HYPERBOLA = (2.5, 0.4, 0.7, 1.9, 4.1, -2.2), (2.5, 1.7, 2.3, 5.2, 0.8, -1.3)
on_both = pytest.mark.parametrize("elements", [ELLIPSE, HYPERBOLA], ids=["ellipse", "hyperbola"])
in_each_form = pytest.mark.parametrize("form", FORMS, ids=lambda f: f"{f['size']}-{f['anomaly']}")


def case_of(elements):
    r, v = floats(oo.state(elements, MU)).tolist()
    return {"r": tuple(r), "v": tuple(v), "mu": MU}


def converter(*functions, **form):
    return op.ElementConverter(*(functions or exact_pair(**form)), isolate=False, **form)


def allowance(elements, size="p", anomaly="true", degrees=False):
    """The state's sensitivity to the elements and mu, plus its own rounding."""

    def state(length, e, i, raan, argp, last, mu):
        nu = oo.true_anomaly(last, e, digits=40) if anomaly == "mean" else last
        return oo.state((length * p_per_size(size, e), e, i, raan, argp, nu), mu, digits=40)

    given = exact_pair(size, anomaly)[0](**case_of(elements))
    length, e, *_, last = given
    in_last = abs(last) if e > 1 and anomaly == "mean" else math.tau
    moves = [abs(length), max(e, 1), 0, 0, 0, in_last, MU]
    by_part = [gains(lambda *x, k=k: state(*x)[k], *given, MU) @ moves for k in (0, 1)]
    # Each of the three other angles may turn the whole state by a turn.
    return by_part + norm(floats(state(*given, MU)), axis=1) * (1 + 3 * math.tau)


def tilt(r, v, mu):
    return h_sensitivity(r, v) / norm(np.cross(r, v))


def tilted(case):
    return tilt(**case) * norm([case["r"], case["v"]], axis=1)


@on_both
@in_each_form
def test_agrees_with_oracle(elements, form):
    case, (to_elements, to_state) = case_of(elements), exact_pair(**form)
    start, allowed = floats([case["r"], case["v"]]), allowance(elements, **form)
    subject = converter(
        lambda r, v, mu: to_elements(*(start + 2 * NUDGE), mu),
        lambda el, mu: to_state(el, mu) + NUDGE,
        **form,
    )
    scales = [norm(start[0]), speed_scale(**case)] * 2
    expected = zip([*SIZES, *2 * SIZES], [*allowed, *allowed + tilted(case)], scales, strict=True)
    found = measures(op.laws.agrees_with_oracle, subject, case)
    for measure, (error, allowed, scale) in zip(found, expected, strict=True):
        assert_measure(measure, error=error, allowed=allowed, scale=scale, rel=1e-9)


@on_both
@in_each_form
def test_the_vectors_that_elements_give(elements, form):
    case, e, to_elements = case_of(elements), elements[1], exact_pair(**form)[0]
    start = floats([case["r"], case["v"]])
    subject = converter(lambda r, v, mu: to_elements(*(start + NUDGE), mu), **form)

    got, h = np.cross(*(start + NUDGE)), np.cross(*start)
    [by_e] = gains(lambda e: mp.log(abs(p_per_size(form["size"], e))), e)
    [measure] = measures(op.laws.elements_give_the_angular_momentum, subject, case)
    allowed = norm(h) * (tilt(**case) + 2 * math.tau + 1 + by_e * e)
    assert_measure(measure, expected=h, error=norm(got - h), allowed=allowed, scale=norm(h))

    got, true = (floats(oo.laplace_runge_lenz(*x, MU)) / MU for x in (start + NUDGE, start))
    [measure] = measures(op.laws.elements_give_the_eccentricity_vector, subject, case)
    allowed = lenz_sensitivity(**case) / MU + e * (tilt(**case) + 3 * math.tau + 1)
    assert_measure(measure, expected=true, error=norm(got - true), allowed=allowed, scale=1 + e)


def test_round_trip_returns_the_state():
    case, (to_elements, to_state) = case_of(ELLIPSE), exact_pair()
    subject = converter(to_elements, lambda el, mu: to_state(el, mu) + NUDGE)
    found = measures(op.laws.round_trip_returns_the_state, subject, case)
    allowances = 2 * allowance(ELLIPSE) + tilted(case)
    for measure, error, allowed in zip(found, SIZES, allowances, strict=True):
        assert_measure(measure, error=error, allowed=allowed)


def asked(law, elements, case=None, **form):
    """The elements that the law gives to to_state, or None if it does not apply."""
    calls, to_state = [], exact_pair(**form)[1]
    subject = converter(None, lambda el, mu: calls.append(el) or to_state(el, mu), **form)
    outcome_of(measures, law, subject, case or case_of(elements))
    return calls[0] if calls else None


@pytest.mark.parametrize("degrees", [False, True])
def test_a_whole_turn_changes_nothing(degrees):
    law, unit = op.laws.a_whole_turn_changes_nothing, math.degrees(1) if degrees else 1
    assert asked(law, ELLIPSE, degrees=degrees).nu == pytest.approx((math.tau - 2.2) * unit)
    assert asked(law, HYPERBOLA) is asked(law, (*ELLIPSE[:5], 0.5)) is None
    assert asked(law, None, {"r": (2.0, 0.0, 0.0), "v": (0.0, 1.5, 0.0), "mu": MU}) is None
    assert asked(law, None, {"r": (3.0, 0.0, 0.0), "v": (-1.0, 1.0, 0.0), "mu": MU}) is None


@pytest.mark.parametrize("degrees", [False, True])
@pytest.mark.parametrize(
    ("e", "i", "expected"),
    [
        (0.099, 0.7, (0, 0.7, 1.9, 1)),
        (0.4, 0.099, (0.4, 0, 2, 4.1)),
        (0.01, math.pi - 0.099, (0, math.pi, 2, 1)),
        (0.101, 0.101, None),
        (0.4, math.pi - 0.101, None),
    ],
)
def test_undefined_angles_still_count(e, i, expected, degrees):
    got = asked(op.laws.undefined_angles_still_count, (2.5, e, i, *ELLIPSE[3:]), degrees=degrees)
    angles = got and (np.radians(got[2:5]) if degrees else got[2:5])
    assert (got and (got.e, *angles)) == pytest.approx(expected)


def test_each_direction_has_its_own_laws():
    to_elements, to_state = exact_pair()
    first, second, both = (
        {law.name for law in converter(*functions).laws()}
        for functions in ([to_elements], [None, to_state], [to_elements, to_state])
    )
    assert first & second == {"agrees_with_oracle"}
    assert both - first - second == {"round_trip_returns_the_state"}


@pytest.mark.parametrize("change", [{"mu": 0.0}, {"mu": -3.0}, {"v": (0.0, 0.0, 0.0)}])
def test_only_an_attracted_orbit_with_a_plane_has_elements(change):
    assert outcome_of(trial_of, converter(), case_of(ELLIPSE) | change) == "not applicable"
    assert outcome_of(trial_of, converter(), case_of(ELLIPSE) | {"mu": 0.5}) == "measured"


@pytest.mark.parametrize("form", [{"size": "a"}, {"anomaly": "mean"}])
@pytest.mark.parametrize(("gap", "informative"), [(1.9e-3, False), (2.1e-3, True)])
def test_a_and_M_say_nothing_within_the_tolerance_of_a_parabola(form, gap, informative):
    subject = converter(**form).with_options(tolerance=1e-3 / np.finfo(float).eps)
    trial = trial_of(subject, case_of((2.5, 1 + gap, *ELLIPSE[2:5], 0)))
    found = outcome_of(getattr, trial, "answer" if "size" in form else "allowed_in_state")
    assert found == ("measured" if informative else Outcome.UNINFORMATIVE)


def test_elements_that_hold_the_position_too_loosely_are_uninformative():
    case, law = case_of(ELLIPSE), op.laws.agrees_with_oracle
    limit = norm(case["r"]) / allowance(ELLIPSE)[0] / np.finfo(float).eps
    for part, expected in (0.99, "measured"), (1.01, Outcome.UNINFORMATIVE):
        subject = converter(None, exact_pair()[1]).with_options(tolerance=part * limit)
        assert outcome_of(measures, law, subject, case) == expected


@pytest.mark.parametrize("answer", [(0, 0.5), (-1, 0.5), (1, -0.5), (1, 3)])
def test_elements_of_no_orbit_are_inaccurate(answer):
    subject = converter(lambda *_: (*answer, 1, 1, 1, 3), pytest.fail)
    with pytest.raises(AssertionError, match=r"(?s)\(p=.*nu=3.0\), which is no point.*p=2\.[45]"):
        op.laws.round_trip_returns_the_state(subject, **case_of(ELLIPSE))


@pytest.mark.parametrize("size", [0.5, 2])
def test_a_circle_of_any_size_is_an_orbit(size):
    trial = trial_of(converter(lambda *_: (size, 0, 0, 0, 0, 0)), case_of(ELLIPSE))
    assert trial.described_by(trial.answer).r == (size, 0, 0)
    assert trial.semi_latus_rectum(trial.answer) == size


@pytest.mark.parametrize("answer", [(0, 0.5), (2, -0.5)])
def test_elements_of_no_orbit_give_no_angular_momentum(answer):
    law, subject = op.laws.elements_give_the_angular_momentum, converter(lambda *_: answer * 3)
    assert outcome_of(measures, law, subject, case_of(ELLIPSE)) is Outcome.INACCURATE


def test_a_failure_shows_its_direction_its_elements_and_the_right_answer():
    case, law = case_of(ELLIPSE), op.laws.agrees_with_oracle
    with pytest.raises(AssertionError, match=r"(?s)from to_state of \(p=.* M=.*") as failure:
        law(converter(None, lambda *_: 1 / 0, anomaly="mean"), **case)
    assert (
        repr(case["r"][0])[:12] in str(failure.value).partition(" M=")[2].partition("def test")[0]
    )
    with pytest.raises(AssertionError, match=r"(?s)from to_elements.*\(p="):
        law(converter(lambda *_: 1 / 0), **case)
    with pytest.raises(AssertionError, match=r"\(1.0, 1.0, 1.0\), as to_state of \(p="):
        law(converter(None, lambda *_: np.ones(6)), **case)


def test_the_reference_keeps_guard_digits_far_from_periapsis():
    far = {"r": (1e60, 0.0, 0.0), "v": (1e30, 1e-75, 0.0), "mu": MU}
    cancelled = math.log10(1e60 / oo.conic(**far).periapsis)
    assert trial_of(converter(), far).digits >= 24 + cancelled


def test_the_reference_keeps_guard_digits_after_many_turns():
    subject = converter(lambda *_: (2, 0.5, 0, 0, 0, 1e200), anomaly="mean")
    trial, nu = trial_of(subject, case_of(ELLIPSE)), oo.true_anomaly(1e200, 0.5, digits=300)
    assert_close(trial.described_by(trial.answer).r, oo.state((2, 0.5, 0, 0, 0, nu), 1).r, 22)


def test_an_eccentricity_of_a_tenth_is_not_nearly_zero():
    case = {"r": (11.0, 0.0, 0.0), "v": (0.0, 3.0, 4.0), "mu": 250.0}  # r v² / mu = 1.1
    assert asked(op.laws.undefined_angles_still_count, None, case) is None
