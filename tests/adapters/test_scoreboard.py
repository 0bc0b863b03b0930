"""The second route is right, it confirms only real faults, and the page says what was found."""

import dataclasses

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice
from support import scoreboard, second_route, taylor
from support.converters import FORMS, exact_pair
from support.planted_faults import BREAKS, SOLVER_BREAKS
from support.sound_codes import rounded_propagator, rounded_solver

m = second_route.m


@pytest.mark.parametrize("v", [(0.25, 1, 0.5), (-0.5, 2, 0), (-1, -1, 0), (2, 0, 0), (0.5, 0, 0)])
@pytest.mark.parametrize("dt", [0.75, -0.25])
def test_its_motion_matches_direct_integration(v, dt):
    *expected, _ = taylor.integrate((1, 0, 0), v, dt, {-2: -1})
    for got, right in zip(second_route.motion((1, 0, 0), v, dt, 1), expected, strict=True):
        assert m.norm(got - m.matrix([str(x) for x in right])) < 1e-35


@pytest.mark.parametrize("potential", ["kepler:mu=1", "plummer:mu=1,b=1", "isochrone:mu=1,b=1"])
def test_its_integration_matches_the_oracle_from_the_z_axis(potential):
    pytest.importorskip("scipy")
    subject, case = op.Propagator(print, potential=potential), ((0, 0, -1), (0, -0.5, 0.125), -3)
    r, v = oo.CentralOrbit(subject.potential, *case[:2]).state(case[2], digits=12)
    assert second_route.covers(subject)
    assert list(second_route.integrated(potential, *case)) == pytest.approx([*r, *v], abs=1e-9)


SOUND = [
    op.Propagator(rounded_propagator),
    op.KeplerSolver(rounded_solver, "both"),
    *(op.ElementConverter(*exact_pair(**form), **form) for form in FORMS[:4:3]),
]


@pytest.mark.parametrize("subject", SOUND, ids=repr)
def test_it_confirms_no_right_answer(subject):
    recorder = scoreboard.Recorder(subject.with_options(isolate=False))
    for regime in subject.regimes:
        case = scoreboard.Case(regime, subject.draw(regime, Dice.seeded(regime)))
        scoreboard.judge(subject, recorder, case, subject.laws(["agrees_with_oracle"]))
    assert len(recorder.calls) >= len(subject.regimes)
    assert max(second_route.score(subject, *call) for call in recorder.calls) < 1


@pytest.mark.parametrize("law", ["agrees_with_oracle", "zero_time_changes_nothing"])
def test_a_fault_is_confirmed_and_a_false_alarm_is_not(law):
    faulty = op.Propagator(BREAKS[law], regimes=["elliptic"], isolate=False)
    (failure,) = op.check(faulty, examples=2, laws=[law]).failures
    scoreboard.confirm(faulty, [failure])
    with pytest.raises(scoreboard.Unconfirmed):
        scoreboard.confirm(op.Propagator(rounded_propagator, isolate=False), [failure])


def test_the_page_gives_the_version_the_regimes_and_the_worst_fault():
    pytest.importorskip("rebound")

    def solve(M, e):
        return (SOLVER_BREAKS["agrees_with_oracle"] if e < 0.01 else rounded_solver)(M, e)

    subject = op.KeplerSolver(solve, regimes=["elliptic", "circular"], isolate=False)
    report = op.check(subject, examples=10, corpus=False)
    failed = [sample for sample in report.samples if sample.outcome.failed]
    wrong = len({id(sample.case) for sample in failed if sample.severity == "wrong"})
    imprecise = len({id(sample.case) for sample in failed}) - wrong
    counts = " | ".join(f"circular {count}/10" if count else "-" for count in (wrong, imprecise))
    longer = dataclasses.replace(report.failures[0], inputs={"M": 1 / 3, "e": 1 / 300})
    report.failures.append(longer)
    page = scoreboard.page({"rebound.kepler": report})
    library = f"rebound {scoreboard.version('rebound')}"
    assert f"| `rebound.kepler` | {library} |  | elliptic | {counts} |" in page
    assert f"M={report.failures[0].inputs['M']}" in page


@pytest.mark.parametrize("name", [row[0] for row in op.adapters.listing()])
def test_the_stored_page_has_every_adapter(name):
    assert f"| `{name}` |" in scoreboard.PAGE.read_text("utf-8")
