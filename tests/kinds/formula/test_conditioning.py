"""The allowed error, against derivatives taken on paper and by the other kinds of subject."""

import math
from fractions import Fraction

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Precision
from orbit_properties.kinds.formula.conditioning import Reference
from orbit_properties.kinds.formula.texts import with_each_parameter_scaled


def allowed(name, quantity="value", **inputs):
    reference = Reference(oo.catalog.get(name), inputs, Precision(np.dtype(float)), 1e4)
    return float(reference.allowance(quantity).allowed)


def test_a_product_of_powers_is_allowed_the_sum_of_its_exponents():
    assert allowed("period", a=4.0, mu=9.0) == pytest.approx((1.5 + 0.5 + 1) * math.tau * 8 / 3)


def test_a_vector_moves_by_its_length_in_any_direction():
    inputs = {"r": (0.0, 3.0, 4.0), "v": (1.0, 2.0, 2.0), "mu": 10.0}
    assert allowed("energy", **inputs) == pytest.approx(2 + 9 + 2 + abs(4.5 - 2))


def test_each_element_is_rounded_by_itself():
    # At periapsis r = p / (1 + e), and angles of zero are exact.
    assert allowed("state", "r", el=(3.0, 0.5, 0.0, 0.0, 0.0, 0.0), mu=1.0) == pytest.approx(
        2 + 2 / 3 + 2
    )


def test_the_parameters_of_a_potential_are_rounded_but_not_an_exponent():
    size = 0.1 / 6 * math.exp(-3)
    for yukawa in ("yukawa:k=0.1,rho=2", str(oo.potentials.Yukawa(0.1, 2))):
        assert allowed("potential_energy", potential=yukawa, r=6.0) == pytest.approx(9 * size)
    assert allowed("radial_force", potential="power_law:k=2,n=-1", r=8.0) == pytest.approx(0.75)
    doubled = with_each_parameter_scaled("power_law:k=-1e-2,n=-2.5+kepler:mu=3", Fraction(2))
    assert list(doubled) == [
        "power_law:k=-0.02,n=-2.5+kepler:mu=3",
        "power_law:k=-1e-2,n=-2.5+kepler:mu=6",
    ]


@pytest.mark.parametrize("returns", ["anomaly", "true_anomaly"])
@pytest.mark.parametrize("regime", ["elliptic", "circular", "many_revolutions"])
def test_anomalies_are_allowed_what_a_kepler_solver_is(returns, regime):
    subject = op.KeplerSolver(print, returns=returns)
    name = returns.replace("anomaly", "eccentric_anomaly") if returns == "anomaly" else returns
    for index in range(5):
        inputs = subject.draw(regime, Dice.seeded(str(index)))
        root = subject.trial(inputs, None).root
        assert float(root.allowed) * 0.999 < allowed(name, **inputs) < float(root.allowed) * 2


@pytest.mark.parametrize("regime", ["elliptic", "hyperbolic", "near_parabolic", "near_radial"])
def test_a_state_is_allowed_what_a_propagator_is_within_root_three(regime):
    subject = op.Propagator(print)
    for index in range(3):
        inputs = subject.draw(regime, Dice.seeded(str(index)))
        expected = subject.trial(inputs, None).flight.allowed
        named = dict(zip(("r0", "v0", "dt", "mu"), inputs.values(), strict=True))
        for quantity, by_matrix in expected._asdict().items():
            assert 0.999 < allowed("propagate", quantity, **named) / by_matrix < 1.7321


@pytest.mark.parametrize("theta", [800.0, -800.0, 1e9])
def test_an_answer_beyond_the_format_is_no_case(theta):
    with pytest.raises(NotApplicable):
        allowed("exponential_spiral_radius", theta=theta, r0=1.0)
