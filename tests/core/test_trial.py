"""What all laws share: scores, calls, messages, and how a law is declared."""

import math
import threading
from fractions import Fraction

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.trial import Measure
from orbit_properties.motion.vectors import Vector
from support.law_trials import ELLIPSE, RADIAL, measures, propagator, trial_of
from support.reference import mp, real
from support.sound_codes import rounded_propagator, rounded_solver

EPS = 2.0**-52
CASE = {"M": 2.0, "e": 0.5}


def solver_trial(fn=rounded_solver, **options):
    return trial_of(op.KeplerSolver(fn, isolate=False, **options), CASE)


@pytest.mark.parametrize(
    ("fields", "score"),
    [
        ({"error": 15 * EPS, "allowed": 3, "scale": 1}, 5),
        ({"error": 15 * EPS, "allowed": 3, "scale": 96 * EPS}, 5),
        ({"error": 15 * EPS, "allowed": 3, "scale": 95 * EPS}, None),
        ({"error": 0, "allowed": 3}, None),
        ({"error": 3, "limit": 4}, 24),
        ({"error": 0, "limit": 0}, 0),
        ({"error": 0}, 0),
        ({"error": 1e-300}, math.inf),
        ({"error": math.nan, "allowed": 3, "scale": 1}, math.inf),
    ],
)
def test_the_score(fields, score):
    assert solver_trial(tolerance=32).score(Measure("x", 0, 0, **fields)) == score


@pytest.mark.parametrize("options", [{}, {"digits": 30}, {"digits": 5000}])
def test_the_subject_is_asked_each_thing_once(options):
    calls = []
    trial = trial_of(propagator(lambda *x: calls.append(x) or x[:2], **options), ELLIPSE)
    times = [trial.precision.round(Fraction(*ratio)) for ratio in ((1, 3), (2, 3), (1, 3))]
    for dt in (*times, 0.5, 0.25, 0.5):
        trial.call(ELLIPSE["r"], (dt, 1.0, 1.0), 1.0, 1.0)
    assert len(calls) == 4


def test_a_failed_call_fails_again_and_names_its_inputs_unless_they_are_the_case():
    trial = solver_trial(lambda M, e: math.nan)
    for M, detail in [(3.0, "nan, when called with M=3.0, e=0.5"), (2.0, "nan")] * 2:
        with pytest.raises(NoAnswer) as failure:
            trial.call(M, 0.5)
        assert (failure.value.outcome, failure.value.detail) == (Outcome.NOT_FINITE, detail)
        assert (failure.value is trial.own_failure) == (M == 2)


def test_a_failed_call_of_a_parabolic_solver_names_M_alone():
    subject = op.KeplerSolver(lambda M: math.inf, "parabolic", isolate=False)
    with pytest.raises(NoAnswer) as failure:
        trial_of(subject, {"M": 2.0}).call(3.0)
    assert failure.value.detail == "inf, when called with M=3.0"


def test_one_component_that_is_not_finite_spoils_a_state():
    subject = propagator(lambda r, v, dt, mu: (r, v * [1, math.inf, 1]))
    with pytest.raises(NoAnswer) as failure:
        measures(op.laws.agrees_with_oracle, subject, ELLIPSE)
    assert failure.value.outcome is Outcome.NOT_FINITE


def test_numbers_are_shown_to_the_digits_of_the_format():
    shown = [mp.mpf(1) / 3, (0.1, 7, "text")]
    assert solver_trial().show(shown) == "(0.3333333333333333, (0.1, 7, text))"
    # 30 digits are held in 104 bits, or 31 decimals, and two more tell neighbours apart.
    assert solver_trial(digits=30).show(shown) == f"(0.{'3' * 33}, (0.1, 7, text))"


def test_vectors_against_numpy():
    x, y = np.array([2.0, -3.0, 6.0]), np.array([5.0, 7.0, -11.0])
    a, b = Vector(real(list(x))), Vector(real(list(y)))
    got = [a + b, a - b, a * 3, -a, a.cross(b)]
    assert np.array_equal(got, [x + y, x - y, x * 3, -x, np.cross(x, y)])
    assert (a @ b, a.norm) == (x @ y, 7)
    for operation in (a.__add__, a.__sub__):
        with pytest.raises(ValueError, match="shorter"):
            operation(b[:2])


@pytest.mark.parametrize(
    ("subject", "case"),
    [(propagator, ELLIPSE), (lambda fn: op.KeplerSolver(fn, isolate=False), CASE)],
    ids=["propagator", "solver"],
)
def test_a_law_declares_extra_calls_if_it_makes_them(subject, case):
    def code(*inputs):
        asked.append(np.hstack(inputs).tolist())
        return (rounded_solver if case is CASE else rounded_propagator)(*inputs)

    laws = subject(code).laws()
    for law in laws:
        asked = []
        measures(law, subject(code), case)
        assert law.extra_calls == (asked != [np.hstack(list(case.values())).tolist()]), law
    assert laws == sorted(laws, key=lambda law: law.extra_calls)


def test_a_law_is_found_by_its_name_and_keeps_its_description():
    law = op.laws.energy_is_conserved
    assert repr(law) == "<law energy_is_conserved>"
    assert law.__doc__ == law.measure.__doc__
    assert {law.name, "assert_state"} <= set(dir(op.laws))
    assert law in {law}
    for name in ("energy_is_lost", "_private"):
        with pytest.raises(AttributeError, match=f"no law named '{name}'"):
            getattr(op.laws, name)


@pytest.mark.parametrize("case", [CASE, {"M": 2.0}, {"M": 2.0, "e": 1.5}])
def test_an_anomaly_in_hand_is_judged(case):
    op.laws.assert_anomaly(rounded_solver(**case), **case)
    with pytest.raises(AssertionError, match="agrees_with_oracle"):
        op.laws.assert_anomaly(rounded_solver(**case) + 1e-9, **case)


def test_a_state_in_hand_is_judged_or_else_refused():
    r, v = rounded_propagator(**ELLIPSE)
    op.laws.assert_state((r, v), **ELLIPSE)
    for case, reason in [
        ({**ELLIPSE, "dt": 2.5 + 1e-9}, "agrees_with_oracle"),
        ({**ELLIPSE, "dt": 1e20}, "ill-conditioned"),
        ({**RADIAL, "dt": -50.0}, "reaches the centre"),
    ]:
        with pytest.raises(AssertionError, match=reason):
            op.laws.assert_state((r, v), **case)


def test_an_answer_in_hand_need_not_pickle():
    class Held(list):
        lock = threading.Lock()

    op.laws.assert_anomaly(Held([rounded_solver(**CASE)]), **CASE)
    op.laws.assert_state(Held(rounded_propagator(**ELLIPSE)), **ELLIPSE)


@pytest.mark.parametrize(
    "check",
    [
        lambda: op.laws.assert_anomaly(0.0, **CASE),
        lambda: op.laws.assert_state(np.ones(6), **ELLIPSE),
        lambda: op.laws.assert_state(np.ones(6), **{**RADIAL, "dt": -50.0}),
    ],
)
def test_pytest_shows_a_failure_at_the_callers_own_line(check):
    with pytest.raises(AssertionError) as failure:
        check()
    assert {entry.path.name for entry in failure.traceback.filter(failure)} == {"test_trial.py"}
