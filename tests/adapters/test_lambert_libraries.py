"""Each known fault of a real Lambert solver is found with the corpus off, and sound ones pass."""

import contextlib
import math

import pytest

import orbit_properties as op
from orbit_properties.engine.blocks import judge_all
from orbit_properties.engine.drawing import draw
from support.peers import load_or_skip
from support.scoreboard import confirm

IZZO = ["lamberthub.izzo2015", "boinor.izzo"]


def failed(name, regime, law, examples):
    subject = load_or_skip(name, regimes=[regime], isolate=False)
    cases = draw(subject, regime, 0, range(examples))
    with contextlib.closing(subject.connect()) as caller:
        sheet = judge_all(subject, caller, cases, subject.laws([law]))
    found = [s for row in range(examples) for s in sheet.samples(row) if s.outcome == "inaccurate"]
    confirm(subject, found[:1])
    return found


def test_an_ordinary_transfer_is_wrong_in_the_third_digit():
    assert failed("lamberthub.battin1984", "ordinary", "agrees_with_oracle", 10)


def test_prograde_is_taken_for_the_short_way():
    subject = load_or_skip("boinor.vallado_lambert", regimes=["ordinary"])
    report = op.check(subject, laws=["has_the_sense_asked_for"], examples=4, corpus=False)
    assert "h_z" in [failure.quantity for failure in report.failures]


@pytest.mark.parametrize("name", IZZO)
def test_a_solution_is_refused_just_over_the_least_time(name):
    found = failed(name, "near_least_time", "solution_is_neither_refused_nor_invented", 120)
    least = [float(sample.got.split()[-1]) for sample in found]
    assert max(s.inputs["tof"] / time for s, time in zip(found, least, strict=True)) > 1 + 1e-7


@pytest.mark.parametrize("name", IZZO)
def test_the_transverse_velocity_is_lost_at_a_small_angle(name):
    found = failed(name, "near_0", "agrees_with_oracle", 20)
    assert any(
        math.dist(s.inputs["r1"], s.inputs["r2"]) > 0.1 * math.hypot(*s.inputs["r1"]) for s in found
    )


def test_both_senses_of_a_polar_transfer_go_the_long_way():
    found = failed("lamberthub.gooding1990", "polar", "has_the_sense_asked_for", 10)
    assert {sample.got for sample in found} == {"the long way for both"}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", ["lamberthub.arora2013", "lamberthub.vallado2013"])
def test_the_speed_is_wrong_near_180_degrees(name):
    assert failed(name, "near_180", "arrives_on_time", 20)


@pytest.mark.parametrize("name", [*IZZO, "lamberthub.gooding1990"])
def test_a_sound_solver_passes_ordinary_transfers(name):
    subject = load_or_skip(name, regimes=["ordinary"], isolate=False)
    for seed in range(20):
        report = op.check(subject, examples=2, seed=seed, corpus=seed == 0)
        assert report.passed, str(report)
