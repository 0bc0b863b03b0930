"""Bertrand's theorem holds for the oracle's general orbit, and fails for a slightly wrong force."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from support.law_trials import measures

NEAR_A_CIRCLE, CLOSE = op.laws.apsidal_angle_tends_to_pi_over_beta, op.laws.bound_orbits_close
ELLIPSE = {"r": (0.6, 0.1, 0.2), "v": (-0.5, 0.7, 0.4), "dt": 2.0}


def oracle_in(true, claimed=None):
    def fly(r, v, dt):
        return np.array(oo.propagate_central(true, r, v, dt, digits=17), dtype=float)

    return op.Propagator(fly, potential=claimed or true, tolerance="strict", isolate=False)


def circle(potential, radius=5):
    speed = float(oo.circular_angular_momentum(potential, radius)) / radius
    return {"r": (0.6 * radius, 0, 0.8 * radius), "v": (0, speed, 0), "dt": 1}


@pytest.mark.parametrize(
    ("potential", "beta2"),
    [
        ("kepler:mu=3", 1),
        ("harmonic:k=2", 4),
        ("logarithmic:k=2", 2),
        ("power_law:k=2,n=-2.8", 0.2),
        ("yukawa:k=1,rho=5", 0.5),
    ],
)
def test_the_oracle_turns_by_pi_over_beta(potential, beta2):
    subject = oracle_in(potential)
    [measure] = measures(NEAR_A_CIRCLE, subject, subject.accept(circle(potential)))
    assert float(measure.got) == pytest.approx(math.pi / math.sqrt(beta2), rel=1e-8)
    assert measure.error < np.finfo(float).eps * measure.allowed


def test_a_force_of_the_right_size_and_the_wrong_slope_is_caught():
    subject = oracle_in("power_law:k=1,n=-1.500001", "power_law:k=1,n=-1.5")
    with pytest.raises(AssertionError, match="apsidal angle"):
        NEAR_A_CIRCLE(subject, **circle("power_law:k=1,n=-1.5", 1))


@pytest.mark.parametrize("potential", ["kepler:mu=3", "harmonic:k=2", "power_law:k=2,n=1"])
def test_the_oracles_orbits_close(potential):
    assert CLOSE(oracle_in(potential), **ELLIPSE).score < 1


@pytest.mark.parametrize("potential", ["kepler:mu=3", "harmonic:k=2"])
def test_a_trace_of_another_force_opens_them(potential):
    with pytest.raises(AssertionError):
        CLOSE(oracle_in(f"{potential}+power_law:k=1e-10,n=-3", potential), **ELLIPSE)


def test_other_orbits_are_not_asked():
    assert CLOSE not in oracle_in("power_law:k=1,n=6").laws()  # Only near a circle do they close.
    assert CLOSE(oracle_in("kepler:mu=0.1"), **ELLIPSE) is None
    assert NEAR_A_CIRCLE(oracle_in("kepler:mu=3"), **ELLIPSE) is None
