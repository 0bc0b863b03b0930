"""The oracle is the first subject of the laws, and no right answer raises an alarm."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
import orbit_properties as op
from support.sound_codes import exact_anomaly, rounded_propagator, rounded_solver

EVERY_REGIME = list(op.Propagator(print).all_regimes())
STRICT = {"tolerance": "strict", "isolate": False}


def assert_passes(subject, examples):
    report = op.check(subject, examples=examples)
    assert report.passed, str(report)
    assert report.counts[op.Outcome.UNINFORMATIVE] < 0.1 * report.judged
    assert all(report.cell("agrees_with_oracle", regime).judged for regime in subject.regimes)
    return report


def test_a_correctly_rounded_propagator_is_strictly_right_in_every_regime():
    report = assert_passes(op.Propagator(rounded_propagator, regimes=EVERY_REGIME, **STRICT), 64)
    assert max(sample.score or 0 for sample in report.samples) <= 0.5
    assert all(report.cell(law, "elliptic").judged for law in report.laws)


def propagate_to_50_digits(r, v, dt, mu):
    assert all(isinstance(x, mpmath.mpf) for x in (*r, *v, dt, mu))
    return oo.propagate(r, v, dt, mu, digits=50)


TestTheOracleAt50DigitsInAWorker = op.hypothesis_suite(
    op.Propagator(propagate_to_50_digits, digits=50, tolerance="strict", regimes=EVERY_REGIME),
    settings=settings(max_examples=20),
    corpus=False,
)
TestTheOraclesRootsAt100Digits = op.hypothesis_suite(
    op.KeplerSolver(lambda M, e: exact_anomaly(M, e, 100), "both", digits=100, **STRICT)
)


def test_an_error_in_the_43rd_of_50_digits_is_caught():
    subject = op.Propagator(
        lambda *case: [[oo_round(x) for x in part] for part in oo.propagate(*case, digits=50)],
        digits=50,
        regimes=["elliptic"],
        **STRICT,
    )

    def oo_round(x):
        with mpmath.workdps(43):
            return +x

    assert not op.check(subject, examples=2).passed


@given(st.integers(17, 400), op.strategies.orbits(*EVERY_REGIME))
def test_the_oracle_obeys_every_law_at_drawn_precisions(digits, case):
    subject = op.Propagator(lambda *x: oo.propagate(*x, digits=digits), digits=digits, **STRICT)
    for law in subject.laws():
        law(subject, **case)


@given(st.integers(17, 400), op.strategies.anomalies(conic="both"))
def test_the_oracles_roots_obey_every_law_at_drawn_precisions(digits, case):
    subject = op.KeplerSolver(
        lambda M, e: exact_anomaly(M, e, digits), "both", digits=digits, **STRICT
    )
    for law in subject.laws():
        law(subject, **case)


@pytest.mark.parametrize("dtype", [np.float32, np.longdouble])
def test_other_formats_are_given_and_judged_in_their_own_precision(dtype):
    def propagate(r, v, dt, mu):
        assert {r.dtype.type, v.dtype.type, type(dt), type(mu)} == {dtype}
        return [[dtype(str(x)) for x in part] for part in oo.propagate(r, v, dt, mu)]

    assert_passes(op.Propagator(propagate, dtype=dtype, **STRICT), 9)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant == 52, reason="longdouble is float64 here")
def test_float64_arithmetic_does_not_pass_for_longdouble():
    assert not op.check(op.KeplerSolver(rounded_solver, dtype="longdouble", **STRICT), examples=20)


@pytest.mark.parametrize("conic", ["elliptic", "hyperbolic", "parabolic"])
def test_rounded_solvers_pass(conic):
    def true_anomaly(M, e=1):
        return float(oo.true_anomaly(M, e)) % math.tau

    assert_passes(op.KeplerSolver(rounded_solver, conic, **STRICT), 100)
    assert_passes(op.KeplerSolver(true_anomaly, conic, "true_anomaly", **STRICT), 100)


def test_a_solver_may_reduce_its_angle_by_a_rounded_turn():
    assert_passes(op.KeplerSolver(lambda M, e: rounded_solver(M % math.tau, e), **STRICT), 200)


def test_a_declared_rtol_sets_the_bar():
    def rough(M, e):
        return rounded_solver(M, e) * (1 + 1e-9)

    options = {"regimes": ["elliptic"], **STRICT}
    assert op.check(op.KeplerSolver(rough, rtol=1e-9, **options), examples=20).passed
    assert not op.check(op.KeplerSolver(rough, rtol=1e-12, **options), examples=20).passed


def test_code_that_takes_only_arrays():
    def solve(M, e):
        return [rounded_solver(*pair) for pair in zip(M, e, strict=True)]

    def propagate(r, v, dt, mu):
        (r0,), (v0,), (dt0,) = r, v, dt
        return [x[None] for x in rounded_propagator(r0, v0, dt0, mu)]

    assert_passes(op.KeplerSolver(solve, vectorized=True, **STRICT), 5)
    assert_passes(op.Propagator(propagate, vectorized=True, regimes=["elliptic"], **STRICT), 2)


def test_mpmaths_global_precision_is_neither_read_nor_changed():
    subject = op.Propagator(rounded_propagator, regimes=["elliptic", "radial"], **STRICT)
    usual = op.check(subject, examples=3)
    with mpmath.workdps(3):
        assert op.check(subject, examples=3).samples == usual.samples
        assert mpmath.mp.dps == 3
