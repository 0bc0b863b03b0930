"""The angles of power laws that elliptic integrals give, against mpmath's quadrature."""

from fractions import Fraction

import pytest
from hypothesis import given, settings

import orbit_oracle as oo
from orbit_oracle import potentials as P
from support.central import apsides, moderate, on_paper
from support.reference import assert_close, mp, real, sizes


def effective(k, n, h, r):
    return on_paper(P.PowerLaw(k, n))(r) + real(h) ** 2 / (2 * real(r) ** 2)


def by_quadrature(k, n, energy, h, r1, r2):
    """Smoothed at r1, which may be an apse, by r = r1 + (r2 - r1) y²."""
    k, energy, h, r1, r2 = real([k, energy, h, r1, r2])

    def rate(y):
        r = r1 + (r2 - r1) * y * y
        speed = mp.sqrt(2 * (energy - k * r ** (n + 1) / (n + 1)) - (h / r) ** 2)
        return 2 * abs(r2 - r1) * y * h / r**2 / speed

    with mp.workdps(30):
        return mp.quad(rate, [0, 0.5, 0.75, 0.9, 1], method="gauss-legendre", maxdegree=4)


@pytest.mark.checks("power_law_angle")
@pytest.mark.parametrize("n", [0, 3, 5])
@pytest.mark.parametrize(("strength", "r"), [("-2", 7), ("0", 5), ("0.1", 4), ("9", 2)])
def test_the_angle_from_an_apse_in_a_well(n, strength, r):
    h, r0 = 5, Fraction(3)
    k = Fraction(strength) * h * h * r0 ** (-n - 3)  # So many times the centrifugal force at r0.
    expected = by_quadrature(k, n, effective(k, n, h, r0), h, r0, r)
    for engine in None, "mpmath":
        assert_close(oo.power_law_angle(k, n, h, r0, r, engine=engine), expected, 20)


@pytest.mark.parametrize("n", [0, 3, 5])
@settings(max_examples=5)
@given(apsides, moderate, sizes())
def test_the_other_apse_is_at_the_apsidal_angle_and_ends_the_orbit(n, ends, h, unit):
    a, b = (r * unit for r in ends)
    k = h * h * (n + 1) * (1 / a**2 - 1 / b**2) / (2 * (b ** (n + 1) - a ** (n + 1)))
    whole, hair = oo.power_law_apsidal_angle(n, a, b), Fraction(1, 10**60)
    for r0, r in (a, b), (b, a):
        assert str(oo.power_law_angle(k, n, h, r0, r)) == str(whole)
        assert_close(oo.power_law_angle(k, n, h, r0, r + (r0 - r) * hair), whole, 25)
        for outside in r + (r - r0) * hair, r0 + (r0 - r) * hair:
            with pytest.raises(oo.DomainError, match="not on the orbit"):
                oo.power_law_angle(k, n, h, r0, outside)


@pytest.mark.parametrize("n", [0, 3, 5])
def test_a_circle_reaches_no_other_radius(n):
    assert oo.power_law_angle(1, n, 1, 1, 1) == 0
    for r in "0.9", "1.1":
        with pytest.raises(oo.DomainError, match="not on the orbit"):
            oo.power_law_angle(1, n, 1, 1, r)


def test_only_the_solvable_powers_are_taken():
    with pytest.raises(oo.DomainError, match="one of -7, -5, -4, -3, 0, 3, 5"):
        oo.power_law_angle(1, 2, 1, 1, 2)


def barrier(n, h=3, top=2):
    """k, and the height of the barrier that it puts at r = ``top``."""
    k = h * h * Fraction(top) ** (-n - 3)
    return k, Fraction(h * h, top * top) * (Fraction(1, n + 1) + Fraction(1, 2))


@pytest.mark.checks("power_law_angle_between")
@pytest.mark.parametrize("n", [-4, -5, -7])
@pytest.mark.parametrize(
    ("pull", "height", "r1", "r2"),
    [
        (1, 3, 3, 1),  # over the barrier
        (1, 1, "1.5", 1),  # away from its very top
        (1, "1/2", 1, "1/2"),
        (1, "1/2", 9, 20),
        (1, 0, 1, "1/2"),
        (1, -1, 1, "1/2"),
        (0, 1, 5, 9),
        (-1, 2, 5, 9),
    ],
)
def test_the_angle_between_two_radii(n, pull, height, r1, r2):
    k, top = barrier(n)
    orbit = pull * k, n, Fraction(height) * top, 3
    expected = by_quadrature(*orbit, r1, r2)
    assert_close(oo.power_law_angle_between(*orbit, r1, r2), expected, 20)
    assert_close(oo.power_law_angle_between(*orbit, r2, r1, engine="mpmath"), expected, 20)


@pytest.mark.parametrize("n", [-4, -5, -7])
def test_an_orbit_that_barely_clears_the_barrier_winds_as_a_logarithm(n):
    k, top = barrier(n)
    near, nearer = (
        oo.power_law_angle_between(k, n, top + Fraction(1, 10**x), 3, 1, 5) for x in (40, 90)
    )
    # Near the circle, whose beta² is n + 3, the distance from it grows as exp(|beta| theta).
    assert_close(real(nearer) - real(near), 50 * mp.log(10) / mp.sqrt(-n - 3), 28)
    for energy, r1, r2 in (top, 1, 5), (top, 2, 5), (top, 1, 2), (top / 2, 1, 9), (-top, 1, 9):
        with pytest.raises(oo.DomainError, match="not on one orbit"):
            oo.power_law_angle_between(k, n, energy, 3, r1, r2)
    assert oo.power_law_angle_between(k, n, top, 3, 2, 2) == 0
    with pytest.raises(oo.DomainError, match="not on one orbit"):
        oo.power_law_angle_between(k, n, top / 2, 3, 2, 2)


def test_the_inverse_cube_that_balances_the_centrifugal_force():
    # The radial speed is constant, so theta = h (1 / r1 - 1 / r2) / sqrt(2 energy).
    assert_close(oo.power_law_angle_between(9, -3, "1/8", 3, 2, 4), "3/2")
    with pytest.raises(oo.DomainError, match="not on one orbit"):
        oo.power_law_angle_between(9, -3, 0, 3, 2, 4)


@pytest.mark.parametrize("n", [-2, 0, 1, 3, 5])
def test_the_apsidal_angle_of_a_circle(n):
    assert_close(oo.power_law_apsidal_angle(n, 2, 2), mp.pi / mp.sqrt(n + 3))
