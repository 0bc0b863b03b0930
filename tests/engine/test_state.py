"""What a code remembers between calls must not change its answers."""

import sys

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.engine import running
from support import company_codes as codes
from support.company_codes import Cached, fly, solve
from support.converters import exact_pair
from support.lambert_solvers import careful

LAW = "earlier_calls_do_not_matter"
ISOLATED = {"regimes": ["elliptic"]}
HERE = ISOLATED | {"isolate": False}


def check(subject, examples=16, **options):
    return op.check(subject, examples=examples, corpus=False, **options)


def only_fault(report):
    (failure,) = report.failures
    assert (failure.law, report.passed) == (LAW, False)
    assert failure.where.startswith("after other calls, and not alone")
    return failure


def assert_reproduces(failure, fn):
    exec(failure.reproducer, tests := {"fn": fn})
    with pytest.raises(AssertionError, match=LAW):
        next(test for name, test in tests.items() if name.startswith("test_"))()


def without(place):
    return lambda *x: [np.array(part).tolist() for k, part in enumerate(x) if k != place]


@pytest.mark.parametrize(
    ("kind", "make", "changed"),
    [
        (op.KeplerSolver, lambda: Cached(solve, without(1)), "e"),
        (op.KeplerSolver, lambda: Cached(solve, without(0), slots=1), "M"),
        (op.KeplerSolver, lambda: Cached(solve, lambda M, e: (abs(M), e)), "M"),
        (op.KeplerSolver, lambda: Cached(solve, lambda M, e: (M, round(e, 8))), "e"),
        (op.KeplerSolver, lambda: codes.WarmStart(hasty=True), "e"),
        (op.Propagator, lambda: Cached(fly, without(1), slots=1), "v"),
        (op.Propagator, lambda: Cached(fly, without(3), slots=1), "mu"),
    ],
)
def test_a_cache_or_a_warm_start_is_one_fault_on_two_calls(kind, make, changed):
    laws = None if kind is op.KeplerSolver else [LAW]
    failure = only_fault(check(kind(make(), **HERE), 120 if laws is None else 8, laws=laws))
    assert {len(column) for column in failure.inputs.values()} == {2}
    assert failure.hint.startswith(f"only {changed} changed")
    assert_reproduces(failure, make())


@pytest.mark.parametrize(
    ("make", "fn", "place"),
    [
        (lambda fn, **x: op.Formula("period", fn, **x), oo.period, 1),
        (op.LambertSolver, careful, 5),
        (op.ElementConverter, oo.elements, 2),
        (lambda fn, **x: op.ElementConverter(to_state=fn, **x), exact_pair()[1], 1),
    ],
    ids=["formula", "lambert", "to_elements", "to_state"],
)
def test_every_kind_is_tried(make, fn, place):
    options = {"regimes": make(fn).regimes[:1], "isolate": False}
    assert check(make(Cached(fn, without(None)), **options), 8, laws=[LAW]).passed
    only_fault(check(make(Cached(fn, without(place), slots=1), **options), 8, laws=[LAW]))


@pytest.mark.parametrize("fn", [Cached(solve, without(None)), codes.WarmStart(hasty=False)])
def test_a_sound_cache_or_warm_start_passes(fn):
    report = check(op.KeplerSolver(fn, **HERE), 200)
    assert report.passed
    assert report.cell(LAW, "elliptic").judged > 40


def test_an_answer_that_a_later_call_overwrites_is_a_note():
    report = check(op.Propagator(codes.OneBuffer(), **HERE), 3)
    assert (report.passed, ["overwrites" in note for note in report.notes]) == (True, [True])


def test_ordinary_cases_that_a_counter_spoils_get_its_whole_sequence():
    failure = only_fault(check(op.KeplerSolver(codes.Tires(30), **ISOLATED), 40))
    assert "agrees_with_oracle" in failure.laws
    assert ",) * 31, e=" in failure.reproducer
    assert_reproduces(failure, codes.Tires(30))


def test_a_failure_that_never_repeats_is_said_to_be_so(tmp_path):
    (failure,) = check(op.KeplerSolver(codes.WrongOnce(tmp_path / "once"), **HERE)).failures
    assert "could not be made to repeat" in failure.where
    assert "def test" not in failure.reproducer


def test_jobs_that_nobody_asked_for_raise_no_alarm(tmp_path, monkeypatch):
    """One wrong answer beside another job stands for a clash, which no test could time."""
    monkeypatch.setattr(running, "count_of_jobs", lambda subject, jobs: 1)
    monkeypatch.setattr(running.Jobs, "close", lambda crew: setattr(crew, "were_used", True))
    report = check(op.KeplerSolver(codes.WrongOnce(tmp_path / "default"), **HERE))
    assert (report.passed, ["jobs=1" in note for note in report.notes]) == (True, [True])
    asked = check(op.KeplerSolver(codes.WrongOnce(tmp_path / "asked"), **HERE), jobs=2)
    assert ["jobs=1" in failure.hint for failure in asked.failures] == [True]


def test_chance_gets_a_sequence_long_enough_to_fail():
    failure = only_fault(check(op.KeplerSolver(codes.by_chance, **HERE), 100))
    assert "do not always end alike" in failure.hint
    assert_reproduces(failure, codes.by_chance)


PROGRAM = """if True:
    import math, sys
    last = None
    for line in sys.stdin:
        M, e = map(float, line.split())
        if M != last:
            last, E = M, M + math.copysign(0.85 * e, math.sin(M))
            for _ in range(60):
                E -= (E - e * math.sin(E) - M) / (1 - e * math.cos(E))
        print(repr(E), flush=True)
"""


def test_a_program_that_remembers_can_be_found_and_accepted():
    subject = op.KeplerSolver(op.Program([sys.executable, "-Sc", PROGRAM]), **ISOLATED)
    failure = only_fault(check(subject))
    assert_reproduces(failure, None)
    known = op.KnownFailure("remembers M", failure.inputs, failure.regimes)
    assert check(subject.with_options(known_failures=[known])).passed


def test_a_row_that_fails_alone_is_another_fault():
    subject = op.KeplerSolver(op.Program([sys.executable, "-Sc", PROGRAM.replace("60", "2")]))
    assert op.laws.earlier_calls_do_not_matter(subject, M=(1, 0.1), e=(0, 0.95)).outcome == "right"
    report = check(subject.with_options(**ISOLATED))
    assert {failure.law for failure in report.failures} == {"agrees_with_oracle"}
