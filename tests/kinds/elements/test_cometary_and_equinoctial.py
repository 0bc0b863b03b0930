"""Converters whose elements end in a time, and those that use equinoctial ones."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.cli import main
from support.converters import cometary_pair, equinoctial_pair, exact_pair
from support.law_trials import gains, norm, trial_of

COMETARY = {"size": "q", "anomaly": "time", "isolate": False}
EQUINOCTIAL = {"equinoctial": True, "isolate": False}
to_cometary, from_cometary = cometary_pair()


def assert_strictly_right(subject, examples=3):
    report = op.check(subject.with_options(tolerance="strict"), examples=examples)
    assert report.passed, str(report)
    assert max(sample.score or 0 for sample in report.samples) < 1


def case_at(q, e, time):
    r, v = np.array(oo.state_from(3, q, e, 0.7, 1.9, 4.1, time), float).tolist()
    return {"r": tuple(r), "v": tuple(v), "mu": 3.0}


@pytest.mark.parametrize(("size", "degrees"), [("q", False), ("a", True)])
def test_exact_cometary_elements_pass(size, degrees):
    form = COMETARY | {"size": size, "degrees": degrees}
    subject = op.ElementConverter(*cometary_pair(size, degrees), **form)
    assert_strictly_right(subject)
    assert ("parabolic" in subject.regimes) == (size == "q")


def test_a_parabola_is_asked_for_by_name_with_e_exactly_1():
    def to_state(el, mu):
        assert (el.q, el.e, el.i, el.raan, el.argp) == (1, 1, 0, 0, 0)
        assert el.since_periapsis == pytest.approx(4 / 3)
        return (0, 2, 0), (-1, 1, 0)

    subject = op.ElementConverter(to_state=to_state, **COMETARY)
    assert op.laws.agrees_with_oracle(subject, r=(0, 2, 0), v=(-1, 1, 0), mu=2).score < 1


@pytest.mark.parametrize(("e", "time"), [(0.4, -2), (0.99, 900), (1, 30), (1 + 1e-9, -5), (3, 50)])
def test_the_cometary_allowance_matches_finite_differences(e, time):
    case = case_at(2.5, e, time)
    trial = trial_of(op.ElementConverter(print, **COMETARY), case)
    for k, allowed in enumerate(trial.allowed_in_state):

        def part(q, e, time, mu, k=k):
            return oo.state_from(mu, q, e, since_periapsis=time, digits=40)[k]

        moves = gains(part, 2.5, e, time, 3) @ [2.5, max(e, 1), abs(time), 3]
        assert 0.999 < allowed / (moves + norm(case["rv"[k]]) * (1 + 3 * math.tau)) < 1.3


def since_last_passage(r, v, mu):
    q, e, *angles, time = to_cometary(r, v, mu)
    period = math.tau * math.sqrt((q / (1 - e)) ** 3 / mu) if e < 1 and time < 0 else 0
    return q, e, *angles, time + period


def test_the_time_may_count_from_the_last_passage_while_that_holds_the_state():
    subject = op.ElementConverter(since_last_passage, from_cometary, **COMETARY)
    for law in (op.laws.agrees_with_oracle, op.laws.round_trip_returns_the_state):
        assert law(subject, **case_at(2.5, 0.999, -1)).score < 1
    with pytest.raises(AssertionError, match="since_periapsis="):
        op.laws.agrees_with_oracle(subject, **case_at(2.5, 1 - 1e-9, -1))


def through_the_mean_anomaly(el, mu):
    a = el.q / (1 - el.e)
    M = el.since_periapsis * math.sqrt(mu / abs(a) ** 3)
    return exact_pair("a", "mean")[1]((a, *el[1:5], M), mu)


def parabolic_within(gap):
    return lambda el, mu: from_cometary(el._replace(e=1.0) if abs(el.e - 1) < gap else el, mu)


def changed(convert, change):
    return lambda *case: change(*convert(*case))


def wrapped_time(el, mu):
    period = 6.2831853 * math.sqrt(abs(el.q / (1 - el.e)) ** 3 / mu)
    return from_cometary((*el[:5], math.remainder(el.since_periapsis, period)), mu)


def wrapped_longitude(el, mu):
    return equinoctial_pair()[1](el._replace(L=math.remainder(el.L, 6.2831853)), mu)


to_equinoctial, from_equinoctial = equinoctial_pair()
ORACLE, TURN = "agrees_with_oracle", "a_whole_turn_changes_nothing"
MOMENTUM, APSE = "elements_give_the_angular_momentum", "elements_give_the_eccentricity_vector"
SLIPS = {
    "divides by 1 - e": (ORACLE, "parabolic", COMETARY, None, through_the_mean_anomaly),
    "a parabola within 1e-6": (ORACLE, "near_parabolic", COMETARY, None, parabolic_within(1e-6)),
    "time until": (
        ORACLE,
        "hyperbolic",
        COMETARY,
        changed(to_cometary, lambda *x: (*x[:5], -x[5])),
    ),
    "a wild time": (ORACLE, "elliptic", COMETARY, changed(to_cometary, lambda *x: (*x[:5], 1e300))),
    "a short period": (TURN, "elliptic", COMETARY, None, wrapped_time),
    "a short turn": (TURN, "hyperbolic", EQUINOCTIAL, None, wrapped_longitude),
    "h for k": (
        *(MOMENTUM, "elliptic", EQUINOCTIAL),
        changed(to_equinoctial, lambda p, f, g, h, k, L: (p, f, g, k, h, L)),
    ),
    "f for g": (
        *(APSE, "elliptic", EQUINOCTIAL),
        changed(to_equinoctial, lambda p, f, g, h, k, L: (p, g, f, h, k, L)),
    ),
    "the other factor": (ORACLE, "elliptic", EQUINOCTIAL | {"retrograde": True}, to_equinoctial),
    "true for mean": (
        ORACLE,
        "elliptic",
        EQUINOCTIAL | {"anomaly": "mean"},
        None,
        from_equinoctial,
    ),
    "divides by e": (
        *("undefined_angles_still_count", "circular", EQUINOCTIAL, None),
        lambda el, mu: from_equinoctial(el, mu) + 0 / math.hypot(el.f, el.g),
    ),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_usual_slip_is_caught(name):
    law, regime, form, *functions = SLIPS[name]
    subject = op.ElementConverter(*functions, **form, regimes=[regime])
    assert op.check(subject, laws=[law], examples=6, corpus=False).failures


@pytest.mark.parametrize(
    "form", [{}, {"retrograde": True, "degrees": True}, {"size": "a", "anomaly": "mean"}], ids=str
)
def test_equinoctial_elements_by_their_definition_pass(form):
    assert_strictly_right(op.ElementConverter(*equinoctial_pair(**form), **form, **EQUINOCTIAL))


@pytest.mark.parametrize("retrograde", [False, True])
def test_the_plane_that_equinoctial_elements_lack_is_not_asked_for(retrograde):
    subject = op.ElementConverter(max, max, retrograde=retrograde, **EQUINOCTIAL)
    case, sense = {"r": (1, 0, 0), "mu": 1}, 1 if retrograde else -1
    for law in subject.laws():
        assert law(subject, **case, v=(0, sense, 0)) is None
        assert law(subject, **case, v=(0, sense, 1e-7)).outcome == "uninformative"
    with pytest.raises(AssertionError, match="raised"):
        op.laws.agrees_with_oracle(subject, **case, v=(0, -sense, 0))


def test_the_command_line_names_the_form(capsys):
    command = "check orbit_oracle:equinoctial_elements --kind elements --equinoctial --no-isolate"
    command += " --regimes elliptic --examples 1"
    assert main(command.split()) == 0
    assert main([*command.split(), "--retrograde"]) == 1
    assert "equinoctial=True, retrograde=True" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"retrograde": True}, "only equinoctial elements have a retrograde factor"),
        ({"equinoctial": True, "anomaly": "time"}, "true or mean longitude"),
        ({"equinoctial": "yes"}, "equinoctial must be True or False"),
    ],
)
def test_a_form_that_does_not_exist_is_named(form, message):
    with pytest.raises(ValueError, match=message):
        op.ElementConverter(print, **form)
