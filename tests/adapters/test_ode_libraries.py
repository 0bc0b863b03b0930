"""Real ODE solvers: their known faults are found without the corpus, and sound ones pass."""

import pytest

import orbit_properties as op
from orbit_properties.core.dice import Dice
from support.peers import load_or_skip


@pytest.mark.parametrize("name", ["eos", "mercurius", "trace"])
def test_rebounds_stages_all_see_the_time_of_the_start(name):
    subject = load_or_skip(f"rebound.forced_{name}", isolate=False)
    case = subject.draw("mass_loss", Dice.seeded(name))
    with pytest.raises(AssertionError, match=r"1\.0\n.*2, which holds only where f ignores t"):
        op.laws.order_holds_on_every_problem(subject, **case)


@pytest.mark.parametrize("name", ["rebound.forced_whfast", "rebound.forced_bs", "scipy.ivp_lsoda"])
def test_a_sound_library_passes(name):
    subject = load_or_skip(name, isolate=False, regimes=["mass_loss"])
    assert op.check(subject, examples=1, corpus=False).passed
