import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_oracle import potentials as P
from support.central import moderate, on_paper, potentials, wells
from support.reference import assert_close, between, engines, mp, real, sizes

STEP = mp.mpf(10) ** -30


def slope(f, x):
    return (f(real(x) + STEP) - f(real(x) - STEP)) / (2 * STEP)


def force_of(potential):
    return lambda r: -slope(on_paper(potential), r)


@pytest.mark.checks("potential_energy", "radial_force")
@given(potentials, sizes(-2, 1), engines)
def test_value_and_force_are_those_on_paper(V, r, engine):
    value, force = oo.potential_energy(V, r, engine=engine), oo.radial_force(V, r, engine=engine)
    assert_close((value, force), (on_paper(V)(r), force_of(V)(r)))
    assert value.proved == force.proved == (engine is None)


@pytest.mark.checks("effective_potential", "centrifugal_potential", "centrifugal_force")
@given(potentials, moderate, moderate, between(-2, 2))
def test_the_effective_potential_is_the_energy_less_the_radial_motion(V, r, across, along):
    h, energy = r * across, real(across**2 + along**2) / 2 + on_paper(V)(r)
    assert_close(oo.effective_potential(V, h, r), energy - real(along**2) / 2)
    assert_close(oo.centrifugal_potential(h, r), across**2 / 2)
    assert_close(oo.centrifugal_force(h, r), across**2 / r)


@given(potentials)
def test_float64_value_and_force_on_arrays(V):
    radii = np.array([[0.3, 1.7], [2.5, 11.0]])
    for got, exact in (V._float_value, oo.potential_energy), (V._float_force, oo.radial_force):
        parts = V.parts if isinstance(V, P.Sum) else [V]
        for r, y in zip(radii.flat, got(radii).flat, strict=True):
            assert abs(y - float(exact(V, r))) <= 1e-14 * sum(abs(exact(x, r)) for x in parts)


def test_float64_value_and_force_of_a_users_function():
    custom, built_in = P.Custom("-exp(-r/5)/r"), P.Yukawa(1, 5)
    for r in 2.0, np.array([0.1, 3.0]):
        np.testing.assert_allclose(custom._float_value(r), built_in._float_value(r), rtol=1e-15)
        np.testing.assert_allclose(custom._float_force(r), built_in._float_force(r), rtol=1e-15)
    assert np.isnan(custom._float_force(np.array([0, -1, np.inf, np.nan]))).all()


@given(potentials | st.builds(P.Kepler, st.floats(allow_nan=False, allow_infinity=False)))
def test_a_potential_survives_text_and_pickle(V):
    for copy in P.parse(str(V)), pickle.loads(pickle.dumps(V)):
        assert copy == V
        assert hash(copy) == hash(V)
        assert oo.radial_force(copy, 2) == oo.radial_force(V, 2)


@pytest.mark.parametrize(
    ("mu", "text"),
    [
        ("1e-6", "0.000001"),
        ("1e-7", "1e-7"),
        (10**9, "1000000000"),
        (10**10, "1e10"),
        (0.1, "0x1.999999999999ap-4"),
        (2.0**100, "0x1.0000000000000p100"),
        ("-1/3", "-1/3"),
        (Fraction(10**400, 3), f"{10**400}/3"),
    ],
)
def test_a_parameter_is_spelled_briefly_and_exactly(mu, text):
    assert str(P.Kepler(mu)) == f"kepler:mu={text}"


def test_sums_are_flat_and_take_only_potentials():
    V = P.Kepler(1) + (P.Custom(abs) + P.Custom("r ^ 2"))
    assert repr(V) == "Kepler(mu='1') + Custom(V='<function>') + Custom(V='r ^ 2')"
    assert V != "kepler:mu=1" != P.Kepler(1) != P.Harmonic(1)
    assert not hasattr(V, "mu")
    with pytest.raises(TypeError):
        V + 1
    for parts in (), (V, 1):
        with pytest.raises(oo.DomainError, match="one or more potentials"):
            P.Sum(*parts)
    with pytest.raises(oo.DomainError, match="a function of r"):
        P.Custom(1)


@pytest.mark.parametrize("kind", [P.Isochrone, P.Plummer])
def test_without_a_core_the_potential_is_keplers_and_cancels_it(kind):
    assert oo.propagate_central(kind(2, 0) + P.Kepler(-2), (1, 0), (-1, 0), 3).r == (-2, 0)


def test_the_exponent_of_a_power_law_is_limited():
    for n in 1000, -1000:
        assert oo.beta_squared(P.PowerLaw(1, n), 2) == n + 3
        with pytest.raises(oo.DomainError, match=r"in \[-1000, 1000\]"):
            P.PowerLaw(1, n * Fraction(2001, 2000))


def test_text_forms():
    assert P.parse(" Yukawa: rho = 5, k = 1e+0 ") == P.Yukawa(1, 5)
    assert P.parse("power-law:k=+1,n=-1/2 + kepler:mu=2") == P.PowerLaw(1, -0.5) + P.Kepler(2)
    V = P.parse("custom:V=1+r^2+kepler:mu=1")
    assert oo.potential_energy(pickle.loads(pickle.dumps(V)), 2) == 4.5
    assert P.Kepler(0.1) != P.Kepler("0.1")
    assert P.Yukawa("0.1", 5).k == Fraction(1, 10)
    with pytest.raises(AttributeError, match="cannot be changed"):
        V.k = 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no potential"),
        ("coulomb:k=1", "there are kepler"),
        ("yukawa:k=1", r"yukawa:k=\.\.\.,rho=\.\.\."),
        ("yukawa:k=1,k=2", "written as"),
        ("kepler:mu=1,b=2", "written as"),
        ("yukawa:k=1,rho=0", "rho = '0'"),
        ("kepler:mu=nan", "finite"),
        ("custom:V=x", "a formula in r"),
        ("custom:V=r.real", "a formula in r"),
        ("custom:V=open(r)", "a formula in r"),
        ("custom:V=r +", "a formula in r"),
        ("custom:V=1e99999", "decimal exponent"),
        ("custom:V=" + "-" * 200 + "r", "nested"),
        ("custom:V=" + "r+" * 2000, "characters"),
        ("custom:V=9^9^9^9", "too large"),
        ("custom:V=sqrt(-r)", "real and finite"),
        ("custom:V=1/(r-r)", "ZeroDivisionError"),
        (abs, "a potential, or text"),
    ],
)
def test_bad_text_is_refused_with_its_cause(text, message):
    with pytest.raises(oo.DomainError, match=message):
        oo.potential_energy(text, 1)


@pytest.mark.checks("beta_squared", "circular_angular_momentum")
@given(wells, moderate, engines)
def test_circular_orbits_follow_from_the_force(V, r, engine):
    f, x = force_of(V), real(r)
    assert_close(oo.circular_angular_momentum(V, r, engine=engine), mp.sqrt(-(x**3) * f(x)))
    assert_close(oo.beta_squared(V, r, engine=engine), 3 + x * slope(f, x) / f(x))


@pytest.mark.checks("circular_orbit_is_stable")
@given(between(-6, 3) | st.just(-3), sizes())
def test_a_power_law_is_stable_above_the_inverse_cube(n, r):
    assert oo.circular_orbit_is_stable(P.PowerLaw(1, n), r) == (n > -3)
    assert_close(oo.beta_squared(P.PowerLaw(1, n), r), n + 3)


@pytest.mark.parametrize("mu", [-1, 0])
def test_there_is_no_circular_orbit_unless_the_force_attracts(mu):
    with pytest.raises(oo.DomainError, match="attracts"):
        oo.beta_squared(P.Kepler(mu), 1)


def test_a_users_inverse_cube_is_not_stable():
    assert not oo.circular_orbit_is_stable("custom:V=-1/r^2", 3)
    assert oo.circular_orbit_is_stable("custom:V=-1/r^2-1e-300/r", 3)


@pytest.mark.checks("circular_radii")
@settings(max_examples=4)
@given(sizes(-5, 5), sizes(-25, 2), engines)
def test_both_circular_orbits_are_found_however_close(inner, gap, engine):
    # With f = -mu / r^2 - k / r^4 they are the roots of mu r^2 - h^2 r + k.
    outer = inner * (1 + gap)
    V = P.Kepler(1 / (inner + outer)) + P.PowerLaw(inner * outer / (inner + outer), -4)
    assert_close(oo.circular_radii(V, 1, engine=engine), (inner, outer))


def test_circular_radii_that_merge_or_are_everywhere():
    assert oo.circular_radii(P.Kepler(1) + P.PowerLaw(4, -4), 2) == (2,)
    assert oo.circular_radii(P.Kepler(1) + P.PowerLaw("4.000000000000000000001", -4), 2) == ()
    with pytest.raises(oo.DomainError, match="every radius"):
        oo.circular_radii(P.InverseCube(3), 3)


@pytest.mark.checks("yukawa_angular_momentum", "yukawa_circular_radii")
@given(sizes(-3, 1), sizes(-9, 9), sizes(-9, 9))
def test_yukawa_circular_orbits(x, k, rho):
    V, r = P.Yukawa(k, rho), x * rho
    h = oo.yukawa_angular_momentum(r, k, rho, digits=45)
    assert_close(h, mp.sqrt(-(real(r) ** 3) * force_of(V)(r)))
    stable, unstable = oo.yukawa_circular_radii(h, k, rho)
    assert_close(stable if real(x) < mp.phi else unstable, r)
    assert_close(oo.circular_angular_momentum(V, unstable if real(x) < mp.phi else stable), h)
    assert oo.circular_orbit_is_stable(V, stable)
    assert not oo.circular_orbit_is_stable(V, unstable)


@pytest.mark.checks("yukawa_max_angular_momentum", "yukawa_critical_radius")
@settings(max_examples=10)
@given(sizes(-3, 3), sizes(-3, 3), st.integers(4, 30))
def test_the_yukawa_radii_merge_at_the_golden_ratio(k, rho, decades):
    most, gap = real(oo.yukawa_max_angular_momentum(k, rho, digits=80)), mp.mpf(10) ** -decades
    stable, unstable = real(oo.yukawa_circular_radii(most * (1 - gap**2), k, rho, digits=40))
    golden = real(oo.yukawa_critical_radius(rho, digits=40))
    assert_close(golden, mp.phi * real(rho), 39)
    assert golden * (1 - 2 * gap) < stable < golden < unstable < golden * (1 + 2 * gap)
    with pytest.raises(oo.DomainError, match="below h_max"):
        oo.yukawa_circular_radii(most * (1 + gap**2), k, rho)


@given(sizes(-9, 2), st.integers(1, 80), engines)
def test_a_users_function_gives_the_digits_of_the_built_in(r, digits, engine):
    custom = P.Custom(lambda r: -mpmath.exp(-r / 5) / r)
    for function in oo.potential_energy, oo.radial_force, oo.beta_squared:
        value = function(custom, r, digits=digits, engine=engine)
        assert_close(value, function(P.Yukawa(1, 5), r, digits=digits), digits + 5, scale=None)
        assert not value.proved


def test_two_users_functions_add():
    V = P.Custom(lambda r: r**2) + P.Custom(lambda r: -1 / r) + P.Kepler(1)
    assert oo.radial_force(V, 2) == -4.5


def test_a_users_function_may_cancel():
    value = oo.potential_energy(P.Custom(lambda r: -mpmath.log(1 + r) / r), "1e-200")
    assert value == -1
    assert_close(oo.radial_force("custom:V=1+1e-900*r", 2), "-1e-900")


def test_mpmaths_precision_is_left_as_it_was_found():
    def broken(r):
        raise KeyError(r)

    with mpmath.workdps(7):
        oo.apsidal_angle(P.Custom(lambda r: -1 / r), 1, 2)
        with pytest.raises(oo.DomainError, match="KeyError"):
            oo.beta_squared(P.Custom(broken), 1)
        assert mpmath.mp.dps == 7


@pytest.mark.parametrize("function", [oo.potential_energy, oo.radial_force, oo.beta_squared])
@pytest.mark.parametrize(
    "V",
    [
        lambda r: -math.exp(-r) / float(r),
        lambda r: -math.exp(-r) / r,
        lambda r: -1 / r + math.sin(r) / 10**12,
        lambda r: -1 / r + abs(r - 2),
    ],
)
def test_floats_and_kinks_are_refused(V, function):
    with pytest.raises(oo.PrecisionError, match="not smooth"):
        function(P.Custom(V), 2)


@pytest.mark.checks("binet_force", "binet_residual")
@settings(max_examples=6)
@given(between(0, "9/10"), moderate, moderate, between(-7, 7))
def test_binet_on_a_conic(e, p, h, theta):
    shape, mu = f"({p}) / (1 + ({e}) * cos(theta))", h * h / p
    r = real(p) / (1 + real(e) * mp.cos(real(theta)))
    assert_close(oo.binet_force(shape, h, theta), -real(mu) / r**2)
    assert oo.binet_residual(P.Kepler(mu), shape, h, theta) == 0
    assert_close(oo.binet_residual(P.Kepler(2 * mu), shape, h, theta), -1 / p)


@pytest.mark.parametrize(
    ("shape", "V"),
    [
        (mpmath.exp, P.PowerLaw(2, -3)),
        (lambda theta: 3 * theta, P.PowerLaw(1, -3) + P.PowerLaw(18, -5)),
        ("2 * cos(theta)", P.PowerLaw(8, -5)),
        ("1 / sqrt(cos(theta)^2 + sin(theta)^2 / 4)", P.Harmonic("1/4")),
        ("1 / cosh(theta)", P.PowerLaw(2, -3)),
    ],
)
def test_binet_on_the_solvable_shapes(shape, V):
    for theta in "0.3", "pi/3":
        assert oo.binet_residual(V, shape, 1, theta) == 0
        assert oo.binet_residual(V, shape, 2, theta) > 0


@pytest.mark.parametrize(
    ("radius", "V", "h"),
    [
        (lambda x: oo.oscillator_radius(x, 2, 1, digits=150), P.Harmonic(1), 2),
        (lambda x: oo.inverted_oscillator_radius(x, 2, 3, digits=150), P.InvertedHarmonic(1), 6),
        (lambda x: oo.cotes_spiral_radius(x, 2, "1/3", 3, 1, digits=150), P.InverseCube(1), 3),
        (lambda x: oo.cotes_spiral_radius(x, 2, "1/3", 2, 3, digits=150), P.InverseCube(3), 2),
        (lambda x: oo.cotes_spiral_radius(x, 2, "1/3", 2, 2, digits=150), P.InverseCube(2), 2),
        (
            lambda x: oo.precessing_conic_radius(x, 2, 3, 5, 4, digits=150),
            P.InverseSquarePlusCube(5, 4),
            3,
        ),
        (lambda x: oo.exponential_spiral_radius(x, 2, digits=150), P.PowerLaw(18, -3), 3),
        (
            lambda x: oo.linear_spiral_radius(x, 2, digits=150),
            P.PowerLaw(9, -3) + P.PowerLaw(72, -5),
            3,
        ),
        (lambda x: oo.circle_through_centre_radius(x, 2, digits=150), P.PowerLaw(288, -5), 3),
        (lambda x: oo.conic_radius(x, 3, 2, digits=150), P.Kepler(3), 3),
    ],
    ids=lambda x: str(x) if isinstance(x, P.Potential) else "",
)
@settings(max_examples=3)
@given(between("1/10", "9/10"))
def test_the_force_recovered_from_each_exact_orbit_is_the_stated_one(radius, V, h, theta):
    force = oo.binet_force(radius, h, theta, digits=20)
    assert_close(force, force_of(V)(radius(theta)), 20)


def test_binet_refuses_a_negative_radius():
    with pytest.raises(oo.DomainError, match="radius is positive"):
        oo.binet_force("cos(theta)", 1, 3)
