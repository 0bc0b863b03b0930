"""Plain samples of the central formulas, by a second route, and the edges of their searches."""

from fractions import Fraction

import numpy as np
import pytest

import orbit_oracle as oo
from orbit_oracle import potentials as P
from orbit_oracle.central.profile import ANYWHERE
from orbit_oracle.central.terms import Power
from orbit_oracle.numerics.exact import Rational, ratio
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
    "power_law_angle_between": (2, -5, 7, 3, 2, 5),
    "yukawa_critical_radius": (2,),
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


def test_the_float_force_of_a_softened_power():
    value, slope = Power(Rational(3), Rational(-3, 2), Rational(4)).floats(np, 3.0)
    assert (value, slope) == pytest.approx((3 / 5**3, -9 * 3 / 5**5), rel=1e-15)


def test_the_power_law_that_is_a_logarithm():
    assert_close(oo.potential_energy(P.PowerLaw(5, -1), 3), 5 * mp.log(3))


def test_the_period_of_small_oscillations():
    assert_close(oo.radial_period(P.Kepler(7), 3, 3), oo.period(3, 7))


def test_a_radial_orbit_may_swing_between_two_walls():
    # V = r² + 4 / r² is the effective potential of an oscillator with k = 2.
    V = P.Harmonic(2) + P.PowerLaw(-8, -3)
    assert_close(oo.radial_period(V, 1, 2, digits=10), mp.pi / mp.sqrt(2), 9)


def test_a_zero_at_the_very_start_of_the_search_is_found():
    s = Fraction(*ratio(ANYWHERE))
    assert_close(oo.circular_radii(P.Harmonic(1), s), [mp.sqrt(real(s))])
    angle = oo.scattering_angle(P.PowerLaw(-3, -3), 7 / (2 * s * s), 2, digits=10)
    assert_close(angle, mp.pi * (1 - 2 / mp.sqrt(7)), 9)


def test_what_cancels_deeply_is_not_called_zero():
    tiny = Fraction(1, 10**80)
    assert_close(oo.binet_force("1 / (cos(theta) + 1e-80)", 3, 0), -9 * tiny)
    assert_close(oo.binet_residual(P.Kepler(9 + 9 * tiny), "1 / (1 + cos(theta) / 2)", 3, 1), -tiny)
    # With a screened force added to 1 / r³, beta² is r (1 + r - r²) exp(-r).
    expected = 2000 * (2001 - 2000**2) * mp.exp(-2000)
    assert_close(oo.beta_squared(P.PowerLaw(1, -3) + P.Yukawa(1, 1), 2000), expected)


def test_orbits_next_to_a_circle_are_told_from_it():
    tiny = Fraction(1, 10**80)
    got = oo.turning_points(P.Kepler(1), tiny - Fraction(1, 2), 1, 1, digits=50)
    assert_close(got, [1 / (1 + side * mp.sqrt(2 * real(tiny))) for side in (1, -1)], 49)
    with pytest.raises(oo.DomainError, match="captured"):
        oo.scattering_angle(P.PowerLaw(1, -5), Fraction(1, 4) + tiny, 1)


def test_closure_of_small_oscillations():
    root_two, three_halves = ((P.PowerLaw(1, n), 2, 2) for n in ("-5/2", "-23/9"))  # Phi / pi
    # Two periods miss by 2 pi (3 - 2 sqrt(2)) = 1.078.
    assert oo.closure(*root_two, "1.079", 99)[:3] == (True, 3, 2)
    assert oo.closure(*root_two, "1.077", 99)[:3] == (True, 7, 5)
    assert oo.closure(*three_halves, 4, 99)[:3] == (True, 1, 1)
    assert oo.closure(*three_halves, "1e-3000", 99) == (True, 3, 2, 0)


def test_closure_waits_for_an_angle_that_is_narrow_enough(monkeypatch):
    def half_turn(m, _):
        # The nearest return of 1.26 in three periods is 4/3, but that of 1.24 is 1/1.
        vague = m.widen(m.real(Rational(124, 100)), m.real(Rational(3, 100)))
        return m.pi * (vague if m.bits < 100 else Rational(126, 100))

    monkeypatch.setattr("orbit_oracle.central.integrals._half_orbit", lambda *_: (half_turn, 500))
    assert oo.closure(P.Kepler(1), 1, 2, "1e-9", 3)[:3] == (False, 4, 3)


@pytest.mark.parametrize("n", ["-0.999", "-0.997", "-0.9", 1])
def test_an_orbit_that_only_just_reaches_the_centre_does_not_pass_it(n):
    with pytest.raises(oo.DomainError, match="above V at the centre"):
        oo.scattering_angle(P.PowerLaw(-1, n), 0, 0)


@pytest.mark.parametrize("n", [-3, "-3.5"])
def test_bertrands_series_needs_a_stable_circle(n):
    with pytest.raises(oo.DomainError, match="> -3"):
        oo.bertrand_apsidal_angle(n, 0)


def test_binet_refuses_a_radius_of_zero():
    with pytest.raises(oo.DomainError, match="radius is positive"):
        oo.binet_force("0", 1, 1)


def test_a_parameter_is_given_once():
    with pytest.raises(oo.DomainError, match="written as"):
        P.parse("kepler:mu=1,mu=2")


@pytest.mark.parametrize(
    ("mu", "form"), [(10**24 + 1, "e24"), (10**25 + 1, "/1"), (9e299, "p996"), (2e300, "/1")]
)
def test_where_the_spelling_of_a_parameter_changes(mu, form):
    assert str(P.Kepler(mu)).endswith(form)


def test_an_exact_closure_is_trusted_up_to_the_longest_inputs():
    # These are 2 + 383 + 383 bits long.
    assert oo.closure(P.Kepler(1), 2**381, 2**381, 1, 1) == (True, 1, 1, 0)
    with pytest.raises(oo.PrecisionError, match="too small"):
        oo.closure(P.Kepler(2), 2**381, 2**381, 1, 1)
