"""A user's function is refused if it is computed in floats, and followed at any scale if not."""

import math

import mpmath
import numpy as np
import pytest

import orbit_oracle as oo
from orbit_oracle.potentials import Custom
from support.reference import assert_close, mp, real

G = mpmath.mpf(2)


@pytest.mark.parametrize("function", [oo.potential_energy, oo.radial_force])
@pytest.mark.parametrize(
    ("V", "r"),
    [
        (lambda r: -1 / math.sqrt(1 + r * r), "1e-8"),
        (lambda r: -1 / math.sqrt(1 + r * r), "1e-200"),
        (lambda r: -4e40 / math.hypot(6e20, r), 1000),
        (lambda r: r**2 + math.cos(G * r), "1e-9"),
        (lambda r: -math.tanh(abs(-r)) / r, 30),
        (lambda r: math.acosh(2 + r / 7), "1e-30"),
        (lambda r: -mpmath.log(1 + np.float64(r)) / r, "1e-20"),
    ],
)
def test_floats_are_refused_where_their_steps_are_too_wide_to_see(V, r, function):
    with pytest.raises(oo.PrecisionError, match="computed in floats"):
        function(Custom(V), r)


def test_a_shape_in_floats_is_refused_where_it_looks_round():
    with pytest.raises(oo.PrecisionError, match="computed in floats"):
        oo.binet_force(lambda theta: 1 / (1 + math.cos(theta) / 2), 1, "1e-9")


@pytest.mark.parametrize(
    ("V", "r", "force"),
    [
        (lambda r: -1.0 if float(r) < 1 else -1 / r, "1/2", 0),
        (lambda r: -1.0 if float(r) < 1 else -1 / r, 2, "-1/4"),
        (lambda r: math.sqrt(4) * r if math.isfinite(r) else 0, 3, -2),
        (lambda r: sum(r for _ in range(3 + int(float(r)))) / (3 + int(float(r))), "1/2", -1),
        (lambda r: mpmath.findroot(lambda y: y**3 + y - r, math.cbrt(r)), 2, "-1/4"),
    ],
)
def test_a_float_may_pick_a_branch_or_start_an_iteration(V, r, force):
    assert_close(oo.radial_force(Custom(V), r), force)


@pytest.mark.parametrize("scale", [10**21, 10**90, 10**300])
def test_a_scale_of_the_functions_own_loses_no_term(scale):
    halo = Custom(lambda r: r - scale**2 * mpmath.log(1 + r / scale) / r)
    # The series of the logarithm gives V = r - scale + r / 2 - r² / 3 scale + ...
    assert_close(oo.radial_force(halo, 3, digits=20), "-3/2", 19)
    core = Custom(lambda r: 1 - mpmath.exp(-((r / scale) ** 2)))
    assert_close(oo.potential_energy(core, 3), -mp.expm1(-((3 / real(scale)) ** 2)))


@pytest.mark.parametrize("theta", [10**13, 10**20, "1e-20"])
def test_a_shape_is_followed_at_any_angle(theta):
    force = oo.binet_force(lambda x: 1 / (1 + mpmath.cos(x) / 2), 1, theta)
    assert_close(force, -((1 + mp.cos(real(theta)) / 2) ** 2))


@pytest.mark.parametrize("scale", [1e3, 1e12, 6e20, 1e90])
def test_the_force_in_floats_far_inside_a_halo_or_a_core(scale):
    a, r = real(scale), 3.0
    halo = Custom(lambda r: -mpmath.log(1 + r / scale) / r)
    with mp.workdps(400):
        slope = mp.log1p(r / a) / r**2 - 1 / (r * (a + r))
    assert_close(halo._float_force(r), -slope, 15)
    core = Custom(lambda r: -1 / mpmath.hypot(r, scale))
    assert_close(core._float_force(r), -r / mp.hypot(r, a) ** 3, 15)
