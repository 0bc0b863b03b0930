"""Arrays give the verdicts that mpmath gives, and know when they cannot."""

import math

import mpmath
import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.core import paths
from orbit_properties.core.doubles import BlockMath, Doubles
from orbit_properties.core.sample import Sample
from orbit_properties.core.sheet import Cases
from orbit_properties.engine.blocks import judge_all
from orbit_properties.engine.drawing import draw
from orbit_properties.engine.judging import judge
from orbit_properties.motion.sensitivity import largest_gains
from support.sound_codes import rounded_propagator, rounded_solver


def spoilt(value, key):
    """By anything from nothing to everything, as a function of the call."""
    size = hash(key) % 21
    if size == 20:
        raise ArithmeticError
    return value * (math.nan if size == 19 else 1 + 10.0**-size)


def propagator(r, v, dt, mu):
    r, v = rounded_propagator(r, v, dt, mu)
    return spoilt(r, float(dt + mu)), v


def solver(M, e=1):
    return spoilt(rounded_solver(M, e), float(M))


@pytest.mark.parametrize(
    ("subject", "count"),
    [
        (op.Propagator(propagator), 5),
        (op.Propagator(propagator, dtype="float32", regimes=["elliptic", "repulsive"]), 24),
        (op.KeplerSolver(solver, "both"), 15),
        (op.KeplerSolver(solver, "both", "true_anomaly", rtol=1e-12), 15),
        (op.KeplerSolver(solver, "parabolic"), 30),
    ],
    ids=["propagator", "float32", "anomaly", "true anomaly", "parabola"],
)
def test_a_block_gives_the_scalar_verdicts(subject, count):
    subject = subject.with_options(isolate=False)
    cases = Cases.joined([draw(subject, regime, 3, range(count)) for regime in subject.regimes])
    caller, laws = subject.connect(), subject.laws()
    sheet = judge_all(subject, caller, cases, laws)
    by_mpmath = sum(isinstance(detail, Sample) for detail in sheet.details.values())
    assert by_mpmath < np.count_nonzero(sheet.outcome >= 0) / 5
    seen = set()
    for row in range(len(cases)):
        block, scalar = list(sheet.samples(row)), judge(subject, caller, cases.case(row), laws)
        assert [(s.law, s.outcome) for s in block] == [(s.law, s.outcome) for s in scalar]
        for mine, proved in zip(block, scalar, strict=True):
            seen.add(mine.outcome)
            if (
                proved.score is not None and proved.score > 100
            ):  # Further calls round their own way.
                assert mine.score == pytest.approx(proved.score, rel=0.01)
                assert mine.severity == proved.severity
    assert seen >= {"right", "inaccurate", "not finite", "raised"}


@pytest.mark.parametrize("name", ["sin", "cos", "sinh", "cosh", "atan", "asinh", "atanh", "sqrt"])
def test_a_function_of_a_block_is_within_its_own_bound(name):
    values = np.array([1e-30, 1e-8, 0.3, 0.99, *([] if name == "atanh" else [3.1416, 50.0])])
    with np.errstate(all="ignore"), mpmath.workprec(200):
        ball = getattr(BlockMath(), name)(Doubles.of(values)).ball
        for x, high, low, radius in zip(values, ball.high, ball.low, ball.radius, strict=True):
            right = getattr(mpmath, name)(mpmath.mpf(x))
            assert abs(mpmath.mpf(high) + low - right) <= radius < 1e-20 * abs(right)


def test_each_row_takes_its_own_branches():
    block, x, taken = paths.Paths(5), Doubles.of([-1, 0, 1, 5, math.nan]), {}
    token = paths.current.set(block)
    for _ in block.each(np.ones(5, dtype=bool)):
        word = "negative" if x < 0 else "zero" if not x else "large" if x > 2 else "small"
        taken |= dict.fromkeys(np.flatnonzero(block.active).tolist(), word)
    paths.current.reset(token)
    assert taken == {0: "negative", 1: "zero", 2: "small", 3: "large"}
    assert block.undecided.tolist() == [False] * 4 + [True]


def test_the_largest_gains_are_lapacks():
    blocks = np.random.default_rng(0).normal(size=(2, 2, 3, 3, 20)) * np.logspace(-90, 90, 20)
    blocks[0, 0, :, :, 0], blocks[0, 1, :, :, 0] = np.eye(3), 0
    right = np.linalg.svd(np.moveaxis(blocks, -1, 2), compute_uv=False)[..., 0]
    np.testing.assert_allclose(largest_gains(blocks), right, rtol=1e-7)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_cases_drawn_in_arrays_are_those_drawn_one_by_one(dtype):
    subject = op.KeplerSolver(print, "both", dtype=dtype)
    for regime in subject.regimes:
        cases = draw(subject, regime, 7, range(940, 1060))
        rows = zip(*(column.tolist() for column in cases.columns().values()), strict=True)
        assert repr(list(rows)) == repr([tuple(cases.case(k).inputs.values()) for k in range(120)])
        assert cases.case(100) == draw(subject, regime, 7, range(1040, 1041)).case(0)


def test_a_regime_is_covered_more_evenly_than_by_chance():
    """Chance would leave about 25 of these 5,000 bands empty."""
    e = draw(op.KeplerSolver(print), "elliptic", 1, range(28_000)).columns()["e"]
    assert np.histogram(e, 5000, (0.01, 0.99))[0].min() > 0
