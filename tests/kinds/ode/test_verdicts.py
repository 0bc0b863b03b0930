"""Each law catches its planted faults, and sound solvers pass."""

import warnings

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.core.cases import Case
from orbit_properties.core.dice import Dice
from orbit_properties.engine.judging import judge
from support import ode_solvers as sound
from support.ode_faults import FAULTY, doubled

pytest.importorskip("scipy")
START = {"problem": "mass_loss:mu=1,k=0.2", "t0": 0.5, "y0": (1, 0, 0, 0.1, 1.1, 0.2)}
RARE = {"misses_the_last_row": 40, "merges_close_times": 40}


def samples(subject, laws, count):
    caller = subject.connect()
    for index in range(count):
        for regime in subject.regimes:
            case = Case(regime, subject.draw(regime, Dice.seeded(f"{regime} {index}")))
            yield from judge(subject, caller, case, subject.laws(laws))


@pytest.mark.filterwarnings("ignore:At least one element of `rtol`")
@pytest.mark.parametrize("name", FAULTY)
def test_a_law_catches_its_fault(name):
    fn, claims, law = FAULTY[name]
    subject = op.ODESolver(fn, isolate=False, **claims)
    failed = next(s for s in samples(subject, [law], RARE.get(name, 5)) if s.outcome.failed)
    assert failed.outcome == ("raised" if name == "drops_repeats" else "inaccurate")


def test_every_law_has_a_planted_fault():
    planted = {(claims.get("adaptive", False), law) for _, claims, law in FAULTY.values()}
    variants = op.ODESolver.variants.items()
    assert planted == {(name == "adaptive", law.name) for name, v in variants for law in v.laws}


@pytest.mark.parametrize(
    "name", ["rk4", "euler", "rk4_float32", "DOP853", "BDF_default", "odeint", "warm_started"]
)
def test_a_sound_solver_passes(name):
    fn, claims = sound.SOUND[name]
    regimes = ["damped", "kepler"]
    subject = op.ODESolver(fn, isolate=False, regimes=regimes, **claims)
    assert {sample.outcome for sample in samples(subject, None, 1)} - {"uninformative"} == {"right"}


@pytest.mark.parametrize(
    ("name", "problem", "words"),
    [
        ("stage_time", "mass_loss:mu=1,k=0.2", "4, which holds only where f ignores t"),
        ("stage_time", "damped:mu=1,g=0.2", "4, which holds only where f ignores t"),
        ("stale_velocity", "rotating:mu=1,omega=0.2", "only where the force ignores the velocity"),
    ],
)
def test_an_order_that_holds_on_simpler_problems_is_said_to(name, problem, words):
    subject = op.ODESolver(FAULTY[name][0], isolate=False, **FAULTY[name][1])
    with pytest.raises(AssertionError, match=words):
        op.laws.order_holds_on_every_problem(subject, **START | {"problem": problem}, t=2)


def test_an_order_that_holds_nowhere_is_not_blamed_on_time():
    subject = op.ODESolver(sound.rk4, order=5, isolate=False)
    assert op.laws.order_holds_on_every_problem(subject, **START, t=2) is None


def verdict(fn, times, law=op.laws.agrees_with_oracle, **options):
    return law(op.ODESolver(fn, adaptive=True, isolate=False, **options), **START, times=times)


def refuses(*arguments):
    raise ValueError("no")


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ([0.5], "every output time is t0"),
        ([0.5, 1], "the first output time is t0"),
        ([0, 0], "an output time is repeated"),
        ([1, 1 + 1e-9], "two times are very close"),
    ],
)
def test_raising_on_an_unusual_grid_is_a_note(times, words):
    assert verdict(refuses, times).notes == (f"It gives ValueError when {words}.",)


@pytest.mark.parametrize("times", [[0.6, 1], [0.4, 0]])
def test_raising_on_a_plain_grid_is_a_fault(times):
    with pytest.raises(AssertionError, match="ValueError: no"):
        verdict(refuses, times)


def test_a_warning_excuses_very_close_times_unless_it_is_arithmetics():
    def gives_up(category):
        def solve(*arguments):
            warnings.warn("giving up", category, stacklevel=1)
            return np.zeros((2, 6))

        return solve

    assert "It gives UserWarning" in verdict(gives_up(UserWarning), [1, 1 + 1e-9]).notes[0]
    with pytest.raises(AssertionError, match="inaccurate"):
        verdict(gives_up(RuntimeWarning), [1, 1 + 1e-9])


def test_a_solver_that_is_always_exact_passes_with_a_note():
    sample = verdict(sound.ivp("DOP853", rtol=1e-13, atol=1e-15), [1], op.laws.error_follows_rtol)
    assert (sample.outcome, sample.notes) == ("right", ("Its answers are the same at every rtol.",))


@pytest.mark.parametrize("rtol", [1e-3, 1e-6, 1e-9, 1e-12])
def test_a_thousand_times_the_stated_rtol_fails(rtol):
    with pytest.raises(AssertionError, match="inaccurate"):
        verdict(lambda *given: np.array(doubled(*given)) * (1 + 1000 * rtol), [0.6], rtol=rtol)


def test_no_rtol_is_asked_for_that_the_rounding_of_t0_forbids():
    subject = op.ODESolver(sound.ivp("BDF"), adaptive=True, isolate=False)
    case = {"problem": "rotating:mu=1,omega=1.1", "t0": 350, "y0": (0.3, 0, 0, 0, 2, 0)}
    assert op.laws.error_follows_rtol(subject, **case, times=[400]).outcome == "right"
