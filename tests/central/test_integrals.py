import math
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_oracle import potentials as P
from orbit_oracle.central import motion
from support.central import apsides, integrals, moderate, on_paper, potentials, wells
from support.reference import assert_close, between, engines, mp, real, signed, sizes

few = settings(max_examples=12)
ratios = st.builds(lambda x: 1 + x, sizes(-21, 8))


@pytest.mark.checks("turning_points", "classify_orbit")
@few
@given(wells, apsides, between(0, 1), engines)
def test_turning_points_are_the_apsides_that_gave_the_integrals(V, ends, part, engine):
    (a, b), orbit = ends, (V, *integrals(V, *ends))
    r = a + (b - a) * (1 + 98 * part) / 100
    points = oo.turning_points(*orbit, r, engine=engine)
    assert_close(points, ends)
    assert points.r_min.proved == (engine is None)
    assert oo.classify_orbit(*orbit, r, engine=engine) == "bound"
    assert oo.classify_orbit(*orbit, a * Fraction(99, 100), engine=engine) == "forbidden"


@given(potentials, moderate, between(0, 2), between("1/100", 2))
def test_no_turning_point_is_missed(V, r, h, radial_speed):
    def effective(x):
        return on_paper(V)(x) + real(h) ** 2 / (2 * x * x)

    energy = effective(real(r)) + real(radial_speed) ** 2 / 2
    points = oo.turning_points(V, energy, h, r, digits=50)
    for end, beyond in zip(points, (mp.mpf(10) ** -30, mp.mpf(10) ** 30), strict=True):
        if end is not None:
            assert_close(
                effective(real(end)), energy, scale=abs(energy) + (real(h) / real(end)) ** 2
            )
        stretch = (beyond if end is None else real(end)) / real(r)
        assert all(
            effective(real(r) * stretch ** (mp.mpf(k) / 40) ** 3) < energy for k in range(40)
        )


@settings(max_examples=4)
@given(sizes(-25, -1), engines)
def test_the_radius_picks_the_well_however_thin_the_barrier(gap, engine):
    # At energy 0 and h = 0, (dr/dt)^2 = -2V = -(r - 1)(r - 2)(r - 2 - gap)(r - 4).
    roots, coefficients = (1, 2, 2 + gap, 4), [Fraction(1, 2)]
    for root in roots:
        pairs = zip([0, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [a - root * b for a, b in pairs]
    V = P.Sum(*(P.PowerLaw(n * c, n - 1) for n, c in enumerate(coefficients) if n))
    for r, ends in ("1.5", roots[:2]), (3, roots[2:]):
        assert_close(oo.turning_points(V, -coefficients[0], 0, r, engine=engine), ends)


@pytest.mark.parametrize(
    ("V", "energy", "h", "r", "kind"),
    [
        ("kepler:mu=1", "-1/2", 1, 1, "circular"),
        ("custom:V=-1/r", "-1/2", 1, 1, "circular"),
        ("kepler:mu=1", Fraction(-1, 2) - Fraction(1, 10**300), 1, 1, "forbidden"),
        ("kepler:mu=1", Fraction(-1, 2) + Fraction(1, 10**60), 1, 1, "bound"),
        ("kepler:mu=1", "-1e-3000", 1, 1, "bound"),
        ("kepler:mu=1", 0, 1, 1, "unbound"),
        ("custom:V=-1/r", 0, 1, 1, "unbound"),
        ("kepler:mu=1", -1, "1e-3000", "1/2", "bound"),
        ("kepler:mu=1", -1, 0, "1/2", "plunging"),
        ("inverse_cube:k=1", 1, 1, 1, "plunging"),
        ("inverse_cube:k=1", 1, "1.00000000000000000001", 1, "unbound"),
        ("logarithmic:k=1", 1000, 1, 1, "bound"),
        ("yukawa:k=1,rho=1", "0.001", "0.8", "0.7", "bound"),
        ("yukawa:k=1,rho=1", "0.001", "0.8", 100, "unbound"),
        ("yukawa:k=1,rho=1", 0, 0, 1, "plunging"),
        ("custom:V=-log(1 + r) / r", 0, 1, 3, "unbound"),
        ("harmonic:k=1", 1, 1, 1, "circular"),
        ("isochrone:mu=1,b=1", "-1/3", 0, "1/2", "plunging"),
        ("kepler:mu=1+relativistic:mu=1,h=4,c=1", "-0.01", 4, 10, "bound"),
        ("kepler:mu=1+relativistic:mu=1,h=4,c=1", "-0.01", 4, 2, "plunging"),
    ],
)
def test_classification_at_the_edges(V, energy, h, r, kind):
    assert oo.classify_orbit(V, energy, h, r) == kind


@pytest.mark.parametrize(
    ("V", "energy", "h", "message"),
    [
        ("logarithmic:k=1", 10**6, 1, "a factor of 1e45000"),
        (P.Custom(mpmath.log), 1000, 1, "a factor of 1e120"),
        (P.Custom(lambda r: -(r**-0.001)), "-0.1", 1, "a factor of 1e120"),
        (P.Custom(lambda r: mpmath.log(r) / 10**30), 1, 0, "a factor of 1e120"),
        ("custom:V=-log(r)", 10**6, 0, "a factor of 1e120"),
    ],
)
def test_a_turning_point_beyond_the_search_is_not_called_an_escape(V, energy, h, message):
    with pytest.raises(oo.PrecisionError, match=message):
        oo.classify_orbit(V, energy, h, 1)


def test_a_turning_point_that_is_only_taken_as_exact_is_not_proved():
    V = P.Harmonic("1/2") + P.Yukawa(1, "1e-4")  # V(8) is 16, less 1e-34744
    at_rest = oo.turning_points(V, 16, 0, 8)
    assert at_rest == (None, 8)
    assert not at_rest.r_max.proved


def test_a_turning_point_may_be_a_double_or_triple_zero_but_no_flatter():
    def polynomial(power):  # With s = r^2, h = 0 and no energy, (dr/dt)^2 = (4 - s)^power.
        terms = [(math.comb(power, k) * 4 ** (power - k) * (-1) ** k, k) for k in range(power + 1)]
        return P.Sum(*(P.PowerLaw(-c * k, 2 * k - 1) for c, k in terms[1:])), Fraction(4**power, 2)

    for power in 2, 3:
        assert oo.turning_points(*polynomial(power), 0, 1) == (None, 2)
    with pytest.raises(oo.DomainError, match="reach infinity"):
        oo.scattering_angle(*polynomial(3), 0)
    with pytest.raises(oo.PrecisionError, match="too flat"):
        oo.turning_points(*polynomial(4), 0, 1)


@pytest.mark.checks("apsidal_angle", "radial_period")
@few
@given(sizes(-9, 9), sizes(-9, 9), ratios)
def test_kepler_and_the_oscillator_close_at_every_amplitude(k, a, ratio):
    b = a * ratio
    angle = oo.apsidal_angle(P.Kepler(k), a, b)
    assert_close((angle, oo.apsidal_angle(P.Harmonic(k), a, b)), (mp.pi, mp.pi / 2))
    assert str(oo.radial_period(P.Kepler(k), a, b)) == str(oo.period((a + b) / 2, k))
    assert_close(oo.radial_period(P.Harmonic(k), a, b), mp.pi / mp.sqrt(real(k)))


@pytest.mark.checks("isochrone_radial_period", "isochrone_apsidal_angle")
@few
@given(sizes(-3, 3), sizes(-3, 3), sizes(-3, 3), ratios)
def test_the_isochrone(mu, b, r_min, ratio):
    orbit = P.Isochrone(mu, b), r_min, r_min * ratio
    energy, h = integrals(*orbit)
    assert_close(oo.radial_period(*orbit), oo.isochrone_radial_period(energy, mu))
    assert_close(oo.apsidal_angle(*orbit), oo.isochrone_apsidal_angle(h, mu, b))


@pytest.mark.checks("power_law_apsidal_angle")
@pytest.mark.parametrize("n", [-2, 0, 1, 3, 5])
@settings(max_examples=6)
@given(sizes(), ratios | st.just(1), engines)
def test_quadrature_matches_the_complete_elliptic_integrals(n, a, ratio, engine):
    closed = oo.power_law_apsidal_angle(n, a, a * ratio, engine=engine)
    assert str(closed) == str(oo.apsidal_angle(P.PowerLaw(3, n), a, a * ratio))
    assert closed.proved == (engine is None)


@pytest.mark.checks("power_law_angle", "arc_between_radii")
@pytest.mark.parametrize("n", [-3, -4, -5, -7])
@settings(max_examples=10)
@given(signed(sizes(-2, 1)), moderate, moderate, st.builds(lambda x: 1 + x, sizes(-9, 2)), engines)
def test_quadrature_matches_the_incomplete_elliptic_integrals(n, k, h, r0, ratio, engine):
    energy = k * r0 ** (n + 1) / (n + 1) + (h / r0) ** 2 / 2
    outward_force = h * h / r0**3 - k * r0**n
    r, wrong = (r0 * ratio, r0 / ratio) if outward_force > 0 else (r0 / ratio, r0 * ratio)
    with pytest.raises(oo.DomainError, match="not on the orbit"):
        oo.power_law_angle(k, n, h, r0, wrong)
    if outward_force:
        arc = oo.arc_between_radii(P.PowerLaw(k, n), energy, h, r, r0)
        assert str(oo.power_law_angle(k, n, h, r0, r, engine=engine)) == str(arc.angle)


def test_the_elliptic_forms_refuse_what_is_off_the_orbit():
    assert oo.power_law_angle(2, -5, 1, 1, 1) == 0
    # From an apse at r = 10 the orbit goes outwards; r = 1/10 lies behind a barrier.
    for r0, r in (10, "1/10"), ("1/10", 10), (1, 2), (1, "1/2"):
        for n in -4, -5, -7:
            with pytest.raises(oo.DomainError, match="not on the orbit"):
                oo.power_law_angle(1, n, 1, r0, r)


@pytest.mark.checks("arc_from_apse")
@few
@given(between("1/100", 3), between("1/10", "3/2"), moderate)
def test_time_and_angle_from_periapsis_on_a_conic(e, nu, h):
    p, energy = h * h, (e * e - 1) / (2 * h * h)
    arc = oo.arc_from_apse(P.Kepler(1), energy, h, real(p) / (1 + real(e) * mp.cos(real(nu))))
    area = mp.quad(lambda x: (real(p) / (1 + real(e) * mp.cos(x))) ** 2, [0, real(nu)])
    assert_close(arc, (area / real(h), nu))


def test_arcs_with_no_apse_and_between_both():
    # The spiral r = exp(theta) has r^2 = 1 + 2 t.
    assert_close(oo.arc_between_radii(P.PowerLaw(2, -3), 0, 1, 3, 1), (4, mp.log(3)))
    half = oo.arc_between_radii(P.Kepler(1), "-3/8", 1, 2, "2/3")
    assert_close(half, (oo.period("4/3", "4"), mp.pi))
    assert oo.arc_between_radii(P.Kepler(1), "-3/8", 1, 1, 1) == (0, 0)
    assert oo.arc_from_apse(P.Kepler(1), "-3/8", 1, "2/3") == (0, 0)
    # From rest at r = 2, the radial ellipse has r = 1 + cos(x) at t = x + sin(x).
    assert_close(oo.arc_from_apse(P.Kepler(1), "-1/2", 0, 1), (mp.pi / 2 + 1, 0))
    assert_close(oo.arc_between_radii(P.Kepler(1), "-1/2", 0, 1, 2), (mp.pi / 2 + 1, 0))


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (oo.scattering_angle, ("yukawa:k=1,rho=1", "1/2", 1000)),  # about -1e-435
        (oo.arc_between_radii, ("kepler:mu=1", "-3/8", 1, 1, 1 + Fraction(1, 10**1000))),
        (oo.closure, ("kepler:mu=1+inverse_cube:k=1e-600", 1, "1.01", 1, 1)),
    ],
)
def test_a_result_too_small_for_the_cap_is_not_called_zero(function, arguments, monkeypatch):
    monkeypatch.setattr(motion, "LONGEST_COVERED", 0)  # The cap that results is quickly reached.
    with pytest.raises(oo.PrecisionError, match="too small to be told from 0"):
        function(*arguments, digits=1)


@few
@given(between("-5/2", 4), apsides, sizes(-9, 9))
def test_mechanical_similarity(n, ends, scale):
    small, large = (P.PowerLaw(1, n), *ends), (P.PowerLaw(1, n), *(scale * r for r in ends))
    assert_close(oo.apsidal_angle(*large), oo.apsidal_angle(*small))
    slower = real(scale) ** real((1 - n) / 2)
    assert_close(oo.radial_period(*large), slower * real(oo.radial_period(*small)))


@few
@given(wells, moderate, st.integers(3, 20))
def test_the_apsidal_angle_tends_to_pi_over_beta(V, r, decades):
    e, limit = Fraction(1, 10**decades), mp.pi / mp.sqrt(real(oo.beta_squared(V, r, digits=45)))
    assert_close(oo.apsidal_angle(V, r * (1 - e), r * (1 + e), digits=45), limit, 2 * decades - 1)
    assert_close(oo.apsidal_angle(V, r, r), limit)
    near = oo.radial_period(V, r * (1 - e), r * (1 + e), digits=45)
    assert_close(oo.radial_period(V, r, r, digits=45), near, 2 * decades - 1)


@pytest.mark.checks("bertrand_apsidal_angle")
@few
@given(between("-5/2", 5), st.integers(3, 7))
def test_bertrands_theorem(n, decades):
    e, V = Fraction(1, 10**decades), P.PowerLaw(1, n)
    angle = oo.apsidal_angle(V, 1 - e, 1 + e)
    assert_close(oo.bertrand_apsidal_angle(n, e), angle, 4 * decades - 1)
    assert (angle == oo.apsidal_angle(V, 1, 1)) == (n in (-2, 1))


@pytest.mark.checks("closure")
@settings(max_examples=6)
@given(st.fractions("11/10", 4, max_denominator=30))
def test_a_precessing_conic_closes_when_its_angle_is_rational(turns):
    # Apsides 1 and 3 give h^2 - gamma = 3/2, and Phi / pi = h / sqrt(h^2 - gamma).
    V = P.InverseSquarePlusCube(1, Fraction(3, 2) * (turns**2 - 1))
    found = oo.closure(V, 1, 3, "1e-20", 30, digits=5)
    assert found == (True, turns.numerator, turns.denominator, 0)


@few
@given(sizes(-5, 0), st.integers(1, 300))
def test_closure_matches_a_search_of_every_period(tolerance, most):
    V = P.InverseSquarePlusCube(1, "1/2")  # between these apsides, Phi = sqrt(2) pi
    misses = {q: 2 * mp.pi * (q * mp.sqrt(2) - mp.nint(q * mp.sqrt(2))) for q in range(1, most + 1)}
    near = [q for q, miss in misses.items() if abs(miss) < real(tolerance)]
    q = near[0] if near else min(misses, key=lambda q: abs(misses[q]))
    found = oo.closure(V, "1/3", 1, tolerance, most)
    assert found[:3] == (bool(near), int(mp.nint(q * mp.sqrt(2))), q)
    assert_close(found.miss, misses[q])


def test_closure_looks_no_further_than_it_must():
    assert oo.closure(P.Kepler(1), 1, 2, "1e-9", "1e5000", digits=5) == (True, 1, 1, 0)
    V = P.InverseSquarePlusCube(1, "1/2")  # Phi = sqrt(2) pi, so Pell's numbers come nearest.
    p = q = 1
    while 2 * mp.pi * abs(q * mp.sqrt(2) - p) > 1e-30:
        p, q = p + 2 * q, p + q
    assert oo.closure(V, "1/3", 1, "1e-30", "1e40", digits=5)[:3] == (True, p, q)
    assert oo.closure(V, "1/3", 1, "1e-30", q - 1, digits=5)[:3] == (False, 2 * q - p, p - q)
    V = P.InverseSquarePlusCube(1, Fraction(3, 2) * (Fraction(7, 4) ** 2 - 1))  # Phi = 7 pi / 4
    assert oo.closure(V, 1, 3, 5, 10, digits=5)[:3] == (True, 2, 1)


@pytest.mark.checks("scattering_angle")
@settings(max_examples=6)
@given(signed(sizes(-3, 3)), sizes(-3, 3), sizes(-2, 2))
def test_rutherford_and_inverse_cube_scattering(mu, d, v0):
    energy, h = v0 * v0 / 2, d * v0
    rutherford = -2 * mp.atan(real(mu / (d * v0 * v0)))
    assert_close(oo.scattering_angle(P.Kepler(mu), energy, h), rutherford)
    cube = mp.pi * (1 - real(h) / mp.sqrt(real(h * h + abs(mu))))
    assert_close(oo.scattering_angle(P.PowerLaw(-abs(mu), -3), energy, h), cube)


def test_scattering_turns_at_the_outermost_barrier():
    V, energy, h = P.Yukawa(1, 1), Fraction("0.001"), Fraction("0.8")  # a well lies inside it
    far = oo.arc_from_apse(V, energy, h, "1e40").angle
    angle = oo.scattering_angle(V, energy, h, digits=20)
    assert_close(angle, mp.pi - 2 * real(far), 20)
    assert oo.scattering_angle(P.Custom("-exp(-r)/r"), energy, h, digits=20) == angle


def test_scattering_head_on_and_with_no_force():
    back, through = (oo.scattering_angle(V, 1, 0) for V in (P.Kepler(-1), P.Plummer(1, 1)))
    assert_close((back, through, oo.scattering_angle(P.Kepler(0), 1, 1)), (mp.pi, 0, 0))
    assert back.proved
    assert oo.scattering_angle(P.Plummer(1, 1), 0, 0) == 0
    assert not oo.scattering_angle(P.Custom(lambda r: 1 / r), 1, 0).proved


def test_a_spiral_out_to_infinity_has_no_scattering_angle():
    with pytest.raises(oo.PrecisionError, match="beyond any radius"):
        oo.scattering_angle(P.InverseCube(2) + P.PowerLaw(-1, -5), 0, 1)


def test_the_relativistic_orbital_integral_gives_the_exact_precession():
    a, e, c = Fraction(20), Fraction(1, 2), 1
    p = a * (1 - e * e)
    h = mp.sqrt(real(p * p / (p - 3 - e * e)))
    angle = oo.apsidal_angle(P.Kepler(1) + P.Relativistic(1, h, c), a * (1 - e), a * (1 + e))
    assert_close(2 * (real(angle) - mp.pi), oo.precession_exact(a, e, 1, c))


def test_many_digits():
    angle = oo.apsidal_angle(P.PowerLaw(1, 5), 1, 2, digits=300)
    assert str(angle) == str(oo.power_law_apsidal_angle(5, 1, 2, digits=300))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (oo.apsidal_angle, ("kepler:mu=1", 2, 1), "at least r_min"),
        (oo.apsidal_angle, ("kepler:mu=-1", 1, 2), "no orbit"),
        (oo.apsidal_angle, ("yukawa:k=1,rho=1", 1, 30), "no orbit"),
        (oo.radial_period, ("power_law:k=1,n=-4", 1, 2), "no orbit"),
        (oo.radial_period, ("power_law:k=1,n=-4", 1, 1), "not stable"),
        (oo.turning_points, ("kepler:mu=1", -1, 1, 1), "effective potential"),
        (oo.arc_between_radii, ("kepler:mu=1", "-3/8", 1, 1, "2.0001"), "within the turning"),
        (oo.arc_between_radii, ("kepler:mu=1", "-3/8", 1, 2, 3), "within the turning"),
        (oo.arc_between_radii, ("kepler:mu=1", "-1/2", 1, 1, "1/2"), "within the turning"),
        (oo.arc_between_radii, ("power_law:k=1,n=-5", "1/4", 1, 2, 1), "unstable circular"),
        (oo.arc_from_apse, ("kepler:mu=1", 1, 0, 1), "no apse"),
        (oo.arc_from_apse, ("kepler:mu=1", "-1/2", 1, 1), "no apse"),
        (oo.radial_period, ("inverse_cube:k=1", 1, 1), "not stable"),
        (oo.power_law_apsidal_angle, (0, 2, 1), "at least r_min"),
        (oo.bertrand_apsidal_angle, (-3, 0), "> -3"),
        (oo.scattering_angle, ("inverted_harmonic:k=1", 0, 0), "above V at the centre"),
        (oo.scattering_angle, ("kepler:mu=1", 1, 0), "captured"),
        (oo.scattering_angle, ("kepler:mu=1", "-0.1", 1), "reach infinity"),
        (oo.scattering_angle, ("inverse_cube:k=2", 1, 1), "captured"),
        (oo.scattering_angle, ("power_law:k=1,n=-5", "1/4", 1), "captured"),
        (oo.power_law_apsidal_angle, (2, 1, 2), "one of -2, 0, 1, 3, 5"),
    ],
)
def test_what_is_no_orbit_is_refused(function, arguments, message):
    with pytest.raises(oo.DomainError, match=message):
        function(*arguments)
