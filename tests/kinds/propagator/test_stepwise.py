"""A code that takes steps is given short flights, in every regime and by every law."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.cli import main
from orbit_properties.core.dice import Dice
from support.sound_codes import rounded_propagator

USUAL, STEPWISE = op.Propagator(print), op.Propagator(print, stepwise=True)


def local_times(r, v, dt, mu):
    distance = math.hypot(*r)
    return abs(dt) * max(math.hypot(*v), math.sqrt(abs(mu) / distance)) / distance


def drawn(subject, regime, count):
    return [subject.draw(regime, Dice.seeded(f"{regime} {k}")) for k in range(count)]


def test_two_regimes_are_left_out_unless_they_are_asked_for():
    assert set(USUAL.regimes) - set(STEPWISE.regimes) == {"many_revolutions", "grazing"}
    assert STEPWISE.with_options(regimes=["grazing"]).regimes == ["grazing"]


@pytest.mark.parametrize("regime", STEPWISE.all_regimes())
def test_every_regime_is_short(regime):
    longest = max(local_times(**case) for case in drawn(STEPWISE, regime, 200))
    assert 1 < longest <= (400 if regime == "many_revolutions" else 100.001)


@pytest.mark.parametrize("regime", ["radial", "near_radial", "far_inbound"])
def test_no_flight_comes_very_near_the_centre(regime):
    for case in drawn(STEPWISE, regime, 30):
        end = oo.propagate(*case.values(), digits=3).r
        assert math.hypot(*map(float, end)) > 0.9e-3 * math.hypot(*case["r"])


def test_the_laws_and_the_hard_cases_keep_it_so():
    calls = []

    def propagate(*case):
        calls.append(case)
        return rounded_propagator(*case)

    subject = op.Propagator(propagate, stepwise=True, isolate=False)
    assert op.check(subject, examples=1).passed
    op.laws.returns_after_a_period(subject, r=(1, 0, 0), v=(0, 1.41421, 0), dt=1, mu=1)
    assert not any(np.array_equal(r, [-1e6, 1, 0]) for r, *_ in calls)
    assert any(np.array_equal(v, [2, 1e-8, 0]) for _, v, *_ in calls)
    assert max(local_times(*call) for call in calls) <= 200


def test_in_a_potential_many_periods_are_ten_at_most():
    subject = op.Propagator(print, potential="harmonic:k=1", stepwise=True)
    assert max(abs(case["dt"]) for case in drawn(subject, "many_periods", 20)) < 10.1 * math.pi


def test_the_flag_reaches_the_subject_and_its_reproducer(capsys):
    words = ["check", "builtins:divmod", "--stepwise", "--kind", "kepler"]
    assert main(words) == 2
    assert "stepwise is an option of Propagator" in capsys.readouterr().err
    assert "stepwise=True" in STEPWISE.source()[1]
