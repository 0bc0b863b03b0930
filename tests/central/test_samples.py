"""One plain sample of each central formula, with no argument that is 0 or 1, by a second route."""

from fractions import Fraction

import pytest

import orbit_oracle as oo
from orbit_oracle import potentials as P
from support.central import integrals, on_paper
from support.reference import assert_close, mp, real, values

WELL = P.Isochrone(7, 3)
CALLS = {
    "potential_energy": (WELL, 3),
    "radial_force": (WELL, 3),
    "centrifugal_potential": (2, 3),
    "centrifugal_force": (2, 3),
    "effective_potential": (WELL, 2, 3),
    "circular_angular_momentum": (WELL, 3),
    "circular_radii": (P.Kepler(3), 2),
    "beta_squared": (WELL, 3),
    "binet_force": ("exp(theta)", 2, 3),
    "binet_residual": (WELL, "exp(theta)", 2, 3),
    "isochrone_radial_period": (-2, 3),
    "isochrone_apsidal_angle": (2, 3, 5),
    "yukawa_angular_momentum": (2, 3, 5),
    "yukawa_max_angular_momentum": (3, 5),
    "yukawa_circular_radii": (2, 3, 5),
    "bertrand_apsidal_angle": (2, "0.5"),
    "power_law_apsidal_angle": (3, 2, 3),
    "power_law_angle": (2, -5, 3, 5, 7),
    "turning_points": (P.Kepler(7), -1, 3, 2),
    "arc_between_radii": (P.Kepler(7), -1, 3, 2, 3),
    "arc_from_apse": (P.Kepler(7), -1, 3, 2),
    "apsidal_angle": (WELL, 2, 2),
    "radial_period": (WELL, 2, 2),
    "closure": (WELL, 2, 2, 1, 5),
    "scattering_angle": (P.Kepler(-3), 2, 0),
}


@pytest.mark.parametrize("name", CALLS)
def test_thirty_digits_by_default(name):
    assert {value.digits for value in values(getattr(oo, name)(*CALLS[name]))} == {30}


def angle_between(V, energy, h, apse, r):
    """The orbit integral from an apse, smoothed by x = apse + (r - apse) y²."""

    def rate(y):
        x = apse + (r - apse) * y * y
        return 2 * abs(r - apse) * y * h / x**2 / mp.sqrt(2 * (energy - V(x)) - (h / x) ** 2)

    with mp.workdps(22):
        return mp.quad(rate, [0, 1], method="gauss-legendre", maxdegree=4)


@pytest.mark.parametrize("n", [-2, 0, 1, 3, 5])
def test_the_apsidal_angle_of_a_power_law(n):
    V, ends = P.PowerLaw(7, n), (3, 5)
    halves = (angle_between(on_paper(V), *integrals(V, *ends), apse, 4) for apse in ends)
    assert_close(oo.power_law_apsidal_angle(n, *ends), sum(halves), 14)


def effective(k, n, h):
    return lambda r: on_paper(P.PowerLaw(k, n))(r) + real(h) ** 2 / (2 * real(r) ** 2)


@pytest.mark.parametrize("n", [-3, -4, -5, -7])
@pytest.mark.parametrize(("strength", "r"), [("-2", 7), ("0.3", 7), ("2.5", 2)])
def test_the_angle_under_a_steep_force(n, strength, r):
    h, r0 = 5, 3
    k = Fraction(strength) * h * h * r0 ** (-n - 3)  # So many times the centrifugal force at r0.
    expected = angle_between(on_paper(P.PowerLaw(k, n)), effective(k, n, h)(r0), h, r0, r)
    assert_close(oo.power_law_angle(k, n, h, r0, r), expected, 14)


@pytest.mark.parametrize("n", [-4, -5, -7])
@pytest.mark.parametrize("r0", ["0.3", "1.9", "2.1", "3", "9"])
def test_a_steep_force_reaches_just_the_radii_that_no_barrier_hides(n, r0):
    h, r0, top = 3, Fraction(r0), 2
    k = h * h * top ** (-n - 3)
    height = effective(k, n, h)
    for r in map(Fraction, ["0.1", "1", "1.8", "1.95", "2", "2.05", "2.2", "4", "50"]):
        if (r - r0) * (r0 - top) > 0:
            assert height(r) < height(r0)
            assert oo.power_law_angle(k, n, h, r0, r, digits=3) > 0
        else:
            with pytest.raises(oo.DomainError, match="not on the orbit"):
                oo.power_law_angle(k, n, h, r0, r, digits=3)
    with pytest.raises(oo.DomainError, match="not on the orbit"):
        oo.power_law_angle(k, n, h, top, r0)
