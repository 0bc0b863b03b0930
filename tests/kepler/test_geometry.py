"""Integrals, conics, parametrizations and elements, against the motion itself."""

from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import orbit_oracle as oo
from support.reference import (
    assert_close,
    between,
    cross,
    dot,
    engines,
    mp,
    norm,
    real,
    signed,
    sizes,
)
from support.taylor import integrate

position = st.tuples(signed(between("0.5", 2)), between(-2, 2), between(-2, 2))
velocity = st.tuples(between(-1, 1), signed(between("0.1", 1)), between(-1, 1))
strength = signed(between("0.2", 3))
moderate = between("0.5", 2)


@pytest.mark.checks("energy", "angular_momentum", "laplace_runge_lenz", "areal_velocity")
@given(position, velocity, strength, engines)
def test_integrals_are_conserved_by_newtons_equations(r, v, mu, engine):
    assume(any(cross(r, v)))
    later = integrate(r, v, 1, {-2: -mu})[:2]
    h, A = cross(r, v), oo.laplace_runge_lenz(r, v, mu, engine=engine)
    energy = dot(v, v) / 2 - real(mu) / norm(r)
    assert_close(oo.energy(*later, mu, engine=engine), energy, scale=1)
    assert_close(oo.angular_momentum(*later, engine=engine), h, scale=norm(h))
    assert_close(oo.areal_velocity(*later, engine=engine), norm(h) / 2)
    assert_close(oo.laplace_runge_lenz(*later, mu, engine=engine), A, scale=10)
    assert_close(dot(A, h), 0, scale=100)
    assert_close(dot(A, A), real(mu) ** 2 + 2 * energy * dot(h, h), scale=100)


@pytest.mark.checks("conic", "conic_from_integrals")
@given(moderate, between("1.01", 3), strength, engines)
def test_the_conic_of_a_state_after_a_known_periapsis(q, push, mu, engine):
    speed = real(push) * mp.sqrt(abs(real(mu)) / real(q))
    r, v, _ = integrate((q, 0), (0, speed), 1, {-2: -mu})
    q, sign = real(q), mp.sign(real(mu))
    e = real(push) ** 2 - sign
    a = q / (1 - sign * e) if sign > 0 else q / (e + 1)
    expected = [q * (e + sign), e, a, abs(a) * mp.sqrt(abs(1 - e * e)), q]
    energy = speed**2 / 2 - real(mu) / q
    for conic in (
        oo.conic(r, v, mu, engine=engine),
        oo.conic_from_integrals(energy, q * speed, mu),
    ):
        assert conic.kind == ("ellipse" if e < 1 else "hyperbola")
        assert_close(conic[1:6], expected)
        if e < 1:
            assert_close(conic.apoapsis, 2 * a - q)
        else:
            assert conic.apoapsis is None
    assert_close(oo.laplace_runge_lenz(r, v, mu), [abs(real(mu)) * e, 0], scale=100)


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize(
    ("v", "mu", "expected"),
    [
        ((0, 1), 2, ("circle", 2, 0, 2, 2, 2, 2)),
        ((0, 2), 4, ("parabola", 4, 1, None, None, 2, None)),
        ((0, 0), 1, ("radial", 0, 1, 1, 0, 0, 2)),
        ((1, 0), 1, ("radial", 0, 1, None, None, 0, None)),
        ((1, 0), -1, ("radial", 0, 1, 0.5, 0, 1, None)),
    ],
)
def test_special_conics_are_exact(v, mu, expected, engine):
    assert oo.conic((2, 0), v, mu, engine=engine) == expected


@pytest.mark.parametrize(("side", "kind"), [(-1, "ellipse"), (1, "hyperbola")])
def test_the_kind_needs_no_threshold(side, kind):
    hair = Fraction(side, 10**3000)
    assert oo.conic((1, 0), (1, 1 + hair), 1).kind == kind
    assert oo.conic((1, 0), (0, 1 + hair), 1).kind == "ellipse"


@pytest.mark.checks("least_energy")
@given(sizes(), sizes())
def test_the_least_energy_is_that_of_the_circle(r, v):
    mu, h = r * v * v, r * v
    least = v * v / 2 - mu / r
    assert_close(oo.least_energy(h, mu), least)
    assert oo.conic_from_integrals(least, h, mu).kind == "circle"
    with pytest.raises(oo.DomainError, match=r"^energy = "):
        oo.conic_from_integrals(least * (1 + Fraction(1, 10**50)), h, mu)


def test_impossible_conics_are_refused():
    with pytest.raises(oo.DomainError, match=r"^energy = 0.*repelling"):
        oo.conic_from_integrals(0, 1, -1)
    with pytest.raises(oo.DomainError, match=r"^r_max = 1"):
        oo.conic_from_apsides(2, 1)
    with pytest.raises(oo.DomainError, match=r"^nu = "):
        oo.conic_radius("120deg", 1, 2)


@pytest.mark.checks("conic_from_apsides", "period", "ellipse_area")
@given(moderate, between(0, "0.6"), moderate, engines)
def test_half_a_period_leads_from_apse_to_apse_and_sweeps_half_the_area(a, e, mu, engine):
    q, Q = a * (1 - e), a * (1 + e)
    speed = mp.sqrt(real(mu * (2 / q - 1 / a)))
    period = real(oo.period(a, mu, digits=40, engine=engine))
    assert_close(integrate((q, 0), (0, speed), period / 2, {-2: -mu})[0], (-Q, 0), scale=1)
    assert_close(oo.ellipse_area(a, e, engine=engine), real(q) * speed * period / 2)
    shape = oo.conic_from_apsides(q, Q, engine=engine)
    assert_close(shape[1:], (a * (1 - e * e), e, a, mp.sqrt(real(q * Q)), q, Q))


def assert_on_the_way(point, q, speed, mu):
    place = integrate((q, 0), (0, speed), point.t, {-2: -mu})[0]
    assert_close((point.x, point.y, point.r), (*place, norm(place)), scale=point.r)


@pytest.mark.checks("ellipse_point", "conic_radius")
@given(between(-4, 4), moderate, between(0, "0.8"), moderate, engines)
def test_ellipse_in_time(E, a, e, mu, engine):
    point = oo.ellipse_point(E, a, e, mu, digits=40, engine=engine)
    q = a * (1 - e)
    assert_on_the_way(point, q, mp.sqrt(real(mu * (2 / q - 1 / a))), mu)
    assert_close(point.x, real(a) * (mp.cos(real(E)) - real(e)))
    nu = mp.atan2(real(point.y), real(point.x))
    assert_close(oo.conic_radius(nu, a * (1 - e * e), e, engine=engine), point.r)


@pytest.mark.checks("parabola_point")
@given(between(-3, 3), moderate, moderate, engines)
def test_parabola_in_time(D, q, mu, engine):
    point = oo.parabola_point(D, q, mu, digits=40, engine=engine)
    assert_on_the_way(point, q, mp.sqrt(real(2 * mu / q)), mu)
    assert_close(mp.tan(mp.atan2(real(point.y), real(point.x)) / 2), D)


@pytest.mark.checks("hyperbola_point")
@given(between(-2, 2), moderate, between("1.2", 5), strength, engines)
def test_hyperbola_in_time(H, a, e, mu, engine):
    point = oo.hyperbola_point(H, a, e, mu, digits=40, engine=engine)
    q = a * (e - 1 if mu > 0 else e + 1)
    assert_on_the_way(point, q, mp.sqrt(real(2 * mu / q + abs(mu) / a)), mu)
    assert_close(point.y, real(a) * mp.sqrt(real(e * e - 1)) * mp.sinh(real(H)))


def turned(vector, *rotations):
    """The vector after rotations (axis, angle), one after another."""
    x = real(vector)
    for axis, angle in rotations:
        sin, cos, j, k = mp.sin(real(angle)), mp.cos(real(angle)), (axis + 1) % 3, (axis + 2) % 3
        x[j], x[k] = cos * x[j] - sin * x[k], sin * x[j] + cos * x[k]
    return x


@pytest.mark.checks("elements", "state")
@given(
    sizes(),
    between("0.01", "0.99") | between(2, 9),
    between("0.01", "3.14"),
    between("0.01", "6.28"),
    between("0.01", "6.28"),
    signed(between("0.01", 1)),
    signed(sizes()),
    engines,
)
def test_elements_are_three_rotations_of_the_plane_orbit(p, e, i, raan, argp, nu, mu, engine):
    mu, nu = (abs(mu), 3 * nu) if e < 1 else (mu, nu)
    sin, cos, h = mp.sin(real(nu)), mp.cos(real(nu)), mp.sqrt(real(abs(mu) * p))
    radius = real(p) / (mp.sign(real(mu)) + real(e) * cos)
    rotations = (2, argp + nu), (0, i), (2, raan)
    r = turned((radius, 0, 0), *rotations)
    v = turned((h * real(e / p) * sin, h / radius, 0), *rotations)
    el = oo.Elements(p, e, i, raan, argp, nu)
    assert_close(oo.state(el, mu, engine=engine), (r, v))
    assert_close(oo.elements(r, v, mu, engine=engine), el)


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize(
    ("r", "v", "e", "quarter_turns"),
    [
        ((1, 0), (0, 1), 0, (0, 0, 0, 0)),
        ((0, 1), (-1, 0), 0, (0, 0, 0, 1)),
        ((0, 1), (1, 0), 0, (2, 0, 0, -1)),
        ((-1, 0), (0, -1), 0, (0, 0, 0, 2)),
        ((0, 0, 1), (0, 1, 0), 0, (1, 3, 0, 1)),
        ((0, 1), ("-1.2", 0), "0.44", (0, 0, 1, 0)),
        ((0, 1), ("1.2", 0), "0.44", (2, 0, 3, 0)),
        ((1, 0), (0, "-1.2"), "0.44", (2, 0, 0, 0)),
        ((1, 0), (0, "0.5"), "0.75", (0, 0, 2, 2)),
        ((1, 0), ("0.5", 1), "0.5", (0, 0, 3, 1)),
    ],
)
def test_conventions_for_circular_and_equatorial_orbits(r, v, e, quarter_turns, engine):
    el = oo.elements(r, v, 1, engine=engine)
    assert_close(el[1:], (e, *(n * mp.pi / 2 for n in quarter_turns)))
    back = oo.state(el, 1, engine=engine)
    assert_close([x[: len(r)] for x in back], (r, v), scale=1)


def test_a_periapsis_on_the_node_at_an_irrational_distance_is_exactly_there():
    el = oo.elements((1, 1, 0), (-1, 1, 1), 1)
    assert el.argp.lower == el.argp.upper == el.nu.lower == el.nu.upper == 0


def test_orbits_without_elements_and_elements_without_orbits():
    with pytest.raises(oo.DomainError, match="radial orbit"):
        oo.elements((1, 2, 3), (2, 4, 6), 1)
    with pytest.raises(oo.DomainError, match=r"^nu = .*1 \+ e cos nu > 0"):
        oo.state((1, 1, 0, 0, 0, "pi"), 1)
    with pytest.raises(oo.DomainError, match=r"^nu = .*e cos nu > 1"):
        oo.state((1, 2, 0, 0, 0, "60deg"), -1)
    with pytest.raises(oo.DomainError, match=r"^p = -1"):
        oo.state((-1, 2, 0, 0, 0, 0), 1)
    for bad in (1, "123456", (1, 0, 0, 0, 0), (1, 0, 0, 0, 0, 0, 0)):
        with pytest.raises(oo.DomainError, match=r"^el = "):
            oo.state(bad, 1)


@pytest.mark.checks("conic_centre", "conic_directrix")
@given(sizes(), between("0.01", 3), between(-1, 1))
def test_the_centre_halves_the_axis_and_the_directrix_defines_the_conic(p, e, nu):
    r = real(oo.conic_radius(nu, p, e))
    assert_close(oo.conic_directrix(p, e), r * mp.cos(real(nu)) + r / real(e))
    assume(e != 1)
    assert_close(oo.conic_centre(p, e), abs(p / (1 + e) - p / (1 - e)) / 2)  # The two vertices.


def test_a_parabola_has_no_centre_and_a_circle_no_directrix():
    assert (oo.conic_centre(2, 0), oo.conic_directrix(2, 1)) == (0, 2)
    for function, e in (oo.conic_centre, 1), (oo.conic_centre, "-0.5"), (oo.conic_directrix, 0):
        with pytest.raises(oo.DomainError, match="e = "):
            function(2, e)
