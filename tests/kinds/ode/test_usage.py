"""An ODE solver has all that other subjects have, and clear errors."""

import numpy as np
import pytest
from hypothesis import given, settings

import orbit_properties as op
from orbit_properties.core.cases import Case
from orbit_properties.core.sample import Sample
from support import ode_solvers as sound
from support import scoreboard
from support.ode_faults import FAULTY, doubled, leaves_t0_empty

START = {"problem": "kepler:mu=1", "t0": 0, "y0": (1, 0, 0, 0, 1, 0)}
ADAPTIVE = op.ODESolver(doubled, adaptive=True, isolate=False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"order": 0}, "order must be a whole number"),
        ({"adaptive": "yes"}, "adaptive must be True or False"),
        ({"adaptive": True, "order": 5}, "order is a claim about fixed steps"),
        ({"adaptive": True, "reversible": True}, "reversible is a claim about fixed steps"),
        ({"vectorized": True}, "one start at a time"),
        ({"regimes": ["elliptic"]}, "choose from kepler, mass_loss"),
    ],
)
def test_a_wrong_set_up_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        op.ODESolver(print, **arguments)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"times": []}, "one time or more"),
        ({"times": 1.0}, "one time or more"),
        ({"times": [1, np.nan]}, "times must be a finite number"),
        ({"times": [2, 1]}, "lead away from t0"),
        ({"times": [-1, 1]}, "lead away from t0"),
        ({"problem": "lorenz"}, "unknown problem"),
        ({"problem": "damped:mu=1"}, "damped:mu=NUMBER,g=NUMBER"),
        ({"problem": "kepler:mu=-1"}, "mu must lie between"),
        ({"y0": (1, 0, 0)}, "y0 must have 6 components"),
    ],
)
def test_a_wrong_case_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        op.laws.agrees_with_oracle(ADAPTIVE, **{**START, "times": [1], **change})


@pytest.mark.parametrize(
    "change",
    [{"y0": (1, 0, 0, 0, 0, 0)}, {"y0": (0, 0, 0, 0, 1, 0)}, {"problem": "mass_loss:mu=1,k=-1"}],
)
def test_a_case_with_no_answer_is_not_judged(change):
    assert op.laws.agrees_with_oracle(ADAPTIVE, **START | change, times=[2]) is None


def test_columns_in_place_of_rows_are_named():
    subject = op.ODESolver(lambda *given: np.transpose(doubled(*given)), adaptive=True)
    with pytest.raises(AssertionError, match=r"shape \(6, 2\).*transpose it"):
        op.laws.agrees_with_oracle(subject.with_options(isolate=False), **START, times=[1, 2])


def test_the_tightest_rtol_suits_the_format_unless_it_is_stated():
    assert ADAPTIVE.precision.rtol == 1e-12
    assert ADAPTIVE.with_options(dtype="float32").precision.rtol == 1e-5
    assert ADAPTIVE.with_options(rtol=1e-7).with_options(dtype="float32").precision.rtol == 1e-7
    assert "rtol" not in ADAPTIVE.source()[1]


def test_a_counterexample_shrinks_and_its_test_can_be_pasted():
    subject = op.ODESolver(leaves_t0_empty, adaptive=True, regimes=["kepler"], isolate=False)
    (failure,) = op.check(subject, examples=8, laws=["agrees_with_oracle"], corpus=False).failures
    assert failure.inputs["times"][0] == failure.inputs["t0"] == 0
    assert len(failure.inputs["times"]) <= 2
    exec(failure.reproducer, names := {})
    with pytest.raises(AssertionError, match="in row 0"):
        names["test_kepler_inaccurate"]()


@pytest.mark.parametrize("name", ["rk4", "doubled_rk4"])
def test_the_page_draws_error_against_calls(name, tmp_path):
    pytest.importorskip("matplotlib")
    (fn, claims), counts = sound.SOUND[name], []

    def counting(f, *rest):
        counts.append(0)

        def counted(t, y):
            counts[-1] += 1
            return f(t, y)

        return fn(counted, *rest)

    subject = op.ODESolver(counting, regimes=["damped"], isolate=False, **claims)
    law = "error_follows_rtol" if subject.adaptive else "converges_at_its_order"
    report = op.check(subject, examples=1, laws=[law], corpus=False)
    ((calls, errors),) = report.samples[0].plots["Work and precision"]["series"].values()
    assert len(calls) > 3
    assert set(calls) <= set(counts)
    assert errors == sorted(errors, reverse=True)
    if subject.adaptive:
        report.write_html(tmp_path / "page.html")
        assert '<img alt="Work and precision' in (tmp_path / "page.html").read_text("utf-8")


@settings(max_examples=5)
@given(op.strategies.inputs_for(ADAPTIVE))
def test_hypothesis_draws_cases(inputs):
    assert op.laws.agrees_with_oracle(ADAPTIVE, **inputs).outcome == "right"


@op.parametrize(ADAPTIVE.with_options(regimes=["damped"], examples=1))
def test_pytest_has_an_item_for_each_law(check):
    check()


@pytest.mark.parametrize("name", ["stage_time", "starts_at_zero", "frozen_time"])
def test_the_second_route_confirms_only_real_faults(name):
    pytest.importorskip("scipy")
    fn, claims, law = FAULTY[name]
    subject = op.ODESolver(fn, isolate=False, **claims)
    inputs = {**START, "problem": "damped:mu=1,g=0.2", "t0": 0.5}
    inputs = subject.accept(inputs | ({"times": [2]} if subject.adaptive else {"t": 2}))
    failure = Sample(law, Case("damped", inputs), op.Outcome.INACCURATE, 1e9)
    scoreboard.confirm(subject, [failure])
    honest = doubled if subject.adaptive else sound.rk4
    with pytest.raises(scoreboard.Unconfirmed):
        scoreboard.confirm(op.ODESolver(honest, isolate=False, **claims), [failure])
