import copy
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings

import orbit_oracle as oo
from support.reference import assert_close, between, engines, mp, real, sizes

eccentricity = between("0.01", "0.9")


def orbit_equation(u, h, angle):
    """u and u' after ``angle`` from an apse, by Taylor steps of u'' + u = 1 / h^2 + 3 u^2."""
    steps, slope = 25, mp.zero
    for _ in range(steps):
        series = [u, slope]
        for k in range(30):
            source = (1 / h**2 if k == 0 else 0) + 3 * mp.fdot(series[: k + 1], series[k::-1])
            series.append((source - series[k]) / ((k + 1) * (k + 2)))
        u = sum(c * (angle / steps) ** k for k, c in enumerate(series))
        slope = sum(k * c * (angle / steps) ** (k - 1) for k, c in enumerate(series))
    return u, slope


@pytest.mark.checks("precession_exact", "relativistic_integrals")
@settings(max_examples=8)
@given(between(10, 200), eccentricity, engines)
def test_the_three_routes_agree(p, e, engine):
    a, r_min, r_max = p / (1 - e * e), real(p / (1 + e)), real(p / (1 - e))
    half_way = mp.pi + real(oo.precession_exact(a, e, 1, 1, digits=40, engine=engine)) / 2
    energy, h = real(oo.relativistic_integrals(a, e, 1, 1, digits=100, engine=engine))

    def radial_speed_squared(u):
        return 2 * (energy + u + h * h * u**3) - (h * u) ** 2

    assert_close([radial_speed_squared(1 / r) for r in (r_min, r_max)], (0, 0), 90, scale=1)
    # The midpoint rule converges geometrically on this periodic integrand.
    angles = [mp.pi * (k + 0.5) / 60 for k in range(60)]
    integrand = [
        h
        * real(e / p)
        * mp.sin(x)
        / mp.sqrt(radial_speed_squared((1 + real(e) * mp.cos(x)) / real(p)))
        for x in angles
    ]
    assert_close(half_way, mp.pi * sum(integrand) / 60)
    assert_close(orbit_equation(1 / r_min, h, half_way), (1 / r_max, 0), scale=1 / r_max)


@given(between(10, 200), eccentricity, sizes(), sizes())
def test_only_the_field_strength_matters(a, e, mu, c):
    a /= 1 - e * e
    length = mu / c**2
    assert_close(oo.precession_exact(a * length, e, mu, c), oo.precession_exact(a, e, 1, 1))
    energy, h = real(oo.relativistic_integrals(a, e, 1, 1))
    scaled = energy * real(c * c), h * real(length * c)
    assert_close(oo.relativistic_integrals(a * length, e, mu, c), scaled)


@pytest.mark.checks("precession", "precession_second_order", "precession_from_momentum")
@given(sizes(), eccentricity, sizes(), sizes(10, 20), engines)
def test_exact_minus_first_order_is_the_second_order_term(p, e, speed, weakness, engine):
    orbit = (p / (1 - e * e), e, p * speed**2, speed * weakness)
    s = real(weakness) ** -2
    first, second, exact = (
        real(function(*orbit, digits=110, engine=engine))
        for function in (oo.precession, oo.precession_second_order, oo.precession_exact)
    )
    assert_close(exact - first, 3 * mp.pi / 2 * (18 + real(e) ** 2) * s * s, 18)
    assert 0 < exact - second < 1000 * s**3
    h = oo.relativistic_integrals(*orbit).h
    assert_close(oo.precession_from_momentum(h, *orbit[2:], engine=engine), exact, 18)


def test_every_digit_in_a_field_of_1e_minus_40():
    assert_close(oo.precession_exact(1, "0.5", "0.75", "1e20"), 6 * mp.pi / 10**40)


@pytest.mark.checks("precession_rate")
@given(sizes(), eccentricity, sizes(), sizes())
def test_the_rate_is_the_advance_times_the_orbits_in_a_century(a, e, mu, c):
    orbits = 36525 * 86400 / real(oo.period(a, mu))
    expected = mp.degrees(real(oo.precession(a, e, mu, c))) * 3600 * orbits
    assert_close(oo.precession_rate(a, e, mu, c), expected)


@pytest.mark.parametrize("function", [oo.precession_exact, oo.relativistic_integrals])
def test_no_orbit_is_bound_from_the_separatrix_inwards(function):
    a = Fraction(28, 3)
    assert function(a + Fraction(1, 10**50), "0.5", 1, 1)
    with pytest.raises(oo.DomainError, match=r"= 7, but no orbit is bound.* = 7$"):
        function(a, "0.5", 1, 1)


def test_constants_carry_their_source_through_copies():
    for name in set(oo.constants.__all__) - {"Constant"}:
        constant = getattr(oo.constants, name)
        assert constant.status in ("exact", "nominal", "measured")
        for clone in (
            copy.copy(constant),
            copy.deepcopy(constant),
            pickle.loads(pickle.dumps(constant)),
        ):
            assert (clone, clone.unit, clone.source) == (constant, constant.unit, constant.source)
