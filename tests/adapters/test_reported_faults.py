"""Kinds of fault that users have reported against other codes, planted, and found by default."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from support.planted_faults import Orbit, has_negative_zero
from support.sound_codes import rounded_propagator, rounded_solver


def outcomes(subject, examples=200):
    report = op.check(subject, examples=examples, laws=["agrees_with_oracle"], corpus=False)
    return {str(failure.outcome) for failure in report.failures}


def is_slow_and_nearly_radial(o):
    return o.speed**2 * o.distance < 0.04 * o.mu and o.e > 0.99 and o.turns > 0.5


def is_a_long_flight_on_a_very_fast_hyperbola(o):
    return 1e4 < o.e < 1e7 and o.step > 50


def is_flat_with_a_negative_zero(o):
    return has_negative_zero(o.v[2:]) and not o.r[2]


def hangs(*case):
    while is_slow_and_nearly_radial(Orbit(*case)):
        pass
    return rounded_propagator(*case)


def overflows(*case):
    broken = is_a_long_flight_on_a_very_fast_hyperbola(Orbit(*case))
    return np.full(6, np.nan) if broken else rounded_propagator(*case)


def needs_a_semi_major_axis(*case):
    _ = 1 / float(Orbit(*case).binding)
    return rounded_propagator(*case)


def flips(*case):
    return np.array(rounded_propagator(*case)) * (
        1 - 2 * is_flat_with_a_negative_zero(Orbit(*case))
    )


def test_the_planted_faults_cover_the_reported_inputs():
    earth = 398600.4418
    assert is_slow_and_nearly_radial(Orbit((8000, 1000, 0), (-0.5, -0.5, 0), 3600, earth))
    fast = Orbit((-500, 1500, 4012.09), (5021.38, -2900.7, 1000.354), 74, earth)
    assert is_a_long_flight_on_a_very_fast_hyperbola(fast)
    assert is_flat_with_a_negative_zero(Orbit((1, 0, 0), (-1.1, -1, -0.0), 0, 1))


@pytest.mark.parametrize(
    ("fn", "regime", "outcome"),
    [
        (hangs, "grazing", "hung"),
        (overflows, "extreme_hyperbolic", "not finite"),
        (needs_a_semi_major_axis, "parabolic", "raised"),
        (flips, "equatorial", "inaccurate"),
    ],
)
@pytest.mark.usefixtures("impatient")
def test_a_reported_fault_of_a_propagator_is_found(fn, regime, outcome):
    subject = op.Propagator(fn, regimes=[regime], isolate=fn is hangs, timeout=0.3)
    assert outcomes(subject) == {outcome}


def newton_from_pi(M, e):
    """A start at pi always converges for M from 0 to 2 pi, and not always below."""
    E = math.pi
    for _ in range(30):
        E -= (E - e * math.sin(E) - M) / (1 - e * math.cos(E))
    return E


def test_newtons_method_lost_at_negative_m_and_high_e_is_found():
    subject = op.KeplerSolver(newton_from_pi, regimes=["elliptic"], isolate=False)
    report = op.check(subject, examples=500, laws=["agrees_with_oracle"], corpus=False)
    assert any(
        s.inputs["M"] < 0 and s.inputs["e"] > 0.9 for s in report.samples if s.outcome.failed
    )


@pytest.mark.parametrize("turn", [float(np.float32(math.tau)), 6.2831853072])
def test_a_turn_rounded_short_of_the_format_is_found(turn):
    subject = op.KeplerSolver(lambda M, e: rounded_solver(math.fmod(M, turn), e), isolate=False)
    assert outcomes(subject.with_options(regimes=["many_revolutions"]), 20) == {"inaccurate"}


def test_the_nearest_float_to_a_turn_costs_less_than_the_last_bit_of_m():
    """So it is no fault of a float64 solver; it is one in a solver that claims more digits."""

    def solve(M, e):
        return oo.eccentric_anomaly(math.fmod(M, math.tau), e, digits=40)

    options = {"regimes": ["many_revolutions"], "isolate": False}
    assert outcomes(op.KeplerSolver(solve, tolerance=1, **options), 50) == set()
    assert outcomes(op.KeplerSolver(solve, digits=40, **options), 5) == {"inaccurate"}
