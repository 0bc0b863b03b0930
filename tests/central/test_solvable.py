"""Each exactly solvable orbit against Newton's equations, and its shape against Binet's."""

from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from support.reference import assert_close, between, engines, exact, mp, norm, real, signed
from support.taylor import integrate

moderate = between("0.5", 2)
vector = st.tuples(signed(moderate), between(-2, 2), between(-2, 2))
few = settings(max_examples=20)


def assert_newton(point, r0, vr, h, t, force, theta0=0):
    r, _, swept = integrate((r0, 0), (vr, real(h) / real(r0)), t, force)
    angle = real(point.theta) - real(theta0)
    assert_close([real(point.r) * f(angle) for f in (mp.cos, mp.sin)], r, scale=point.r)
    assert float(angle) == pytest.approx(swept, abs=1e-9)


def assert_binet(radius, theta, h, force):
    """The force recovered from the shape ``radius(theta, digits=)`` is the stated one."""
    step = Fraction(1, 10**20)
    before, u, after = (1 / real(radius(theta + k * step, digits=90)) for k in (-1, 0, 1))
    recovered = -((real(h) * u) ** 2) * ((before - 2 * u + after) / real(step) ** 2 + u)
    terms = [real(c) * u**-n for n, c in force.items()]
    assert_close(recovered, sum(terms), scale=sum(map(abs, terms)) + (real(h) * u) ** 2 * u)


@pytest.mark.checks("oscillator_state", "inverted_oscillator_state")
@few
@given(vector, vector, between(-4, 4), moderate, engines)
@example((1, 2), (3, 4), 0, 2, None)
def test_oscillators_in_time(r, v, t, k, engine):
    for function, sign in ((oo.oscillator_state, -1), (oo.inverted_oscillator_state, 1)):
        got = function(r, v, t, k, engine=engine)
        assert_close(got, integrate(r, v, t, {1: sign * k})[:2], scale=norm(got.r) + norm(got.v))


def test_the_inverted_oscillator_keeps_every_digit_on_its_way_into_the_centre():
    assert_close(oo.inverted_oscillator_state((1, 0), (-2, 0), 50_000, 4).r[0], mp.exp(-100_000))


@pytest.mark.checks("oscillator_axes", "oscillator_integrals", "oscillator_radius")
@pytest.mark.checks("inverted_oscillator_axes", "inverted_oscillator_integrals")
@pytest.mark.checks("inverted_oscillator_radius")
@few
@given(between("2.1", 3), moderate, moderate, between(-1, 1), engines)
def test_oscillators_in_shape(a, b, k, t, engine):
    speed = real(b) * mp.sqrt(real(k))
    for prefix, sign in (("oscillator", 1), ("inverted_oscillator", -1)):
        integrals, axes, radius = (
            getattr(oo, f"{prefix}_{x}") for x in ("integrals", "axes", "radius")
        )
        energy, h = (speed**2 + sign * real(k * a * a)) / 2, real(a) * speed
        assert_close(integrals(a, b, k, engine=engine), (energy, h))
        assert_close(axes(energy, h, k, engine=engine), (a, b))
        r = real(integrate((a, 0), (0, speed), t, {1: -sign * k})[0])
        theta = exact(mp.atan2(r[1], r[0]))
        assert_close(radius(theta, a, b, engine=engine), norm(r))
        assert_binet(lambda x, f=radius, **o: f(x, a, b, **o), theta, h, {1: -sign * k})


@pytest.mark.checks("inverse_cube_period", "inverse_cube_fall_time")
@few
@given(moderate, moderate)
def test_inverse_cube_circle_and_fall(r, k):
    period = real(oo.inverse_cube_period(r, k, digits=40))
    assert_close(integrate((r, 0), (0, k / r), period / 4, {-3: -k * k})[0], (0, r), scale=1)
    # The energy integral, with x = r sin u.
    with mp.workdps(40):
        fall = mp.quad(lambda u: real(r * r / k) * mp.sin(u), [0, mp.pi / 2])
    assert_close(oo.inverse_cube_fall_time(r, k), fall)
    with pytest.raises(oo.Collision) as collision:
        oo.cotes_spiral(r * r / k, r, 0, 0, k)
    assert_close(collision.value.time, fall)


@pytest.mark.checks("cotes_spiral", "cotes_spiral_radius")
@given(between("-0.3", "0.3"), between(1, 2), between(-1, 1), moderate, between(0, 2), engines)
@example(Fraction(1, 2), 2, Fraction(1, 3), 1, 1, None)
@example(5, 2, -1, Fraction(11, 10), 1, None)
@example(0, 2, -1, 1, 2, None)
def test_cotes_spirals(t, r0, vr, h, k, engine):
    point = oo.cotes_spiral(t, r0, vr, h, k, digits=40, engine=engine)
    assert_newton(point, r0, vr, h, t, {-3: -k * k})
    assert_close(oo.cotes_spiral_radius(point.theta, r0, vr, h, k, engine=engine), point.r)
    shape = lambda x, **o: oo.cotes_spiral_radius(x, r0, vr, h, k, **o)  # noqa: E731
    assert_binet(shape, exact(point.theta), h, {-3: -k * k})


@pytest.mark.parametrize(("t", "vr", "h", "k"), [(9, -1, 1, 1), (-9, 1, 1, 2), (9, "0.5", 1, 2)])
def test_a_cotes_spiral_plunges_at_the_first_zero_of_r_squared(t, vr, h, k):
    coefficients = real([Fraction(vr) ** 2 + Fraction(h * h - k * k, 4), 4 * Fraction(vr), 4])
    root = mp.sqrt(coefficients[1] ** 2 - 4 * coefficients[0] * coefficients[2])
    zeros = [(-coefficients[1] + side * root) / (2 * coefficients[0]) for side in (-1, 1)]
    with pytest.raises(oo.Collision) as collision:
        oo.cotes_spiral(t, 2, vr, h, k)
    assert_close(collision.value.time, min((x for x in zeros if x * t > 0), key=abs))


@pytest.mark.checks("precessing_conic", "precessing_conic_radius")
@few
@given(between(-5, 5), moderate, between(1, 2), moderate, between(-1, "0.5"), engines)
@example(2, 1, 2, 3, 1, None)
@example(2, 1, 2, 1, 2, None)
@example(0, 3, 1, 1, 0, None)
def test_precessing_conic(t, r0, h, alpha, gamma, engine):
    force, orbit = {-2: -alpha, -3: -gamma}, (r0, h, alpha, gamma)
    point = oo.precessing_conic(t, *orbit, digits=40, engine=engine)
    assert_newton(point, r0, 0, h, t, force)
    assert_close(oo.precessing_conic_radius(point.theta, *orbit, engine=engine), point.r)
    assert_binet(
        lambda x, **o: oo.precessing_conic_radius(x, *orbit, **o), exact(point.theta), h, force
    )


@pytest.mark.checks("precessing_conic_apsidal_angle")
@given(moderate, moderate)
def test_the_precessing_conic_from_a_to_a_third(a, h):
    alpha = h * h / a
    angle = oo.precessing_conic_apsidal_angle(h, alpha * a / 2, digits=40)
    assert_close(angle, mp.sqrt(2) * mp.pi)
    assert_close(oo.precessing_conic_radius(angle, a, h, alpha, alpha * a / 2), a / 3)


@pytest.mark.checks("exponential_spiral", "exponential_spiral_radius")
@few
@given(between("-0.2", 5), between(1, 2), moderate, engines)
def test_exponential_spiral(t, r0, h, engine):
    point, force = oo.exponential_spiral(t, r0, h, digits=40, engine=engine), {-3: -2 * h * h}
    assert_newton(point, r0, h / r0, h, t, force)
    assert_close(oo.exponential_spiral_radius(point.theta, r0, engine=engine), point.r)
    assert_binet(lambda x, **o: oo.exponential_spiral_radius(x, r0, **o), t, h, force)


@pytest.mark.checks("linear_spiral", "linear_spiral_radius")
@few
@given(between("0.1", 5), moderate, moderate, engines)
def test_linear_spiral(t, k, h, engine):
    point, force = (
        oo.linear_spiral(t, k, h, digits=40, engine=engine),
        {-3: -h * h, -5: -2 * (h * k) ** 2},
    )
    # Equal areas: the spiral has swept k^2 / 6 when theta is 1.
    assert_newton(point, k, h / k, h, t - k * k / (3 * h), force, theta0=1)
    assert_close(oo.linear_spiral_radius(point.theta, k, engine=engine), point.r)
    assert_binet(lambda x, **o: oo.linear_spiral_radius(x, k, **o), t, h, force)


@pytest.mark.checks("circle_through_centre", "circle_through_centre_radius")
@pytest.mark.checks("circle_through_centre_period")
@few
@given(between("-0.45", "0.45"), moderate, moderate, engines)
@example(0, 1, 1, None)
def test_circle_through_the_centre(part, a, K, engine):
    h, force = mp.sqrt(real(K) / 2) / real(a), {-5: -4 * K}
    period = mp.pi * real(a) ** 2 / (h / 2)
    assert_close(oo.circle_through_centre_period(a, K, engine=engine), period)
    point = oo.circle_through_centre(real(part) * period, a, K, digits=40, engine=engine)
    assert_newton(point, 2 * a, 0, h, real(part) * period, force)
    assert_close(oo.circle_through_centre_radius(point.theta, a, engine=engine), point.r)
    assert_binet(lambda x, **o: oo.circle_through_centre_radius(x, a, **o), part, h, force)


@pytest.mark.parametrize(
    ("function", "arguments", "time"),
    [
        (oo.exponential_spiral, ("-1.5", 3, 3), -1.5),
        (oo.exponential_spiral, (-9, 3, 3), -1.5),
        (oo.circle_through_centre, ("3.1416", 1, 2), +mp.pi),
        (oo.circle_through_centre, (-26, 2, 2), -8 * mp.pi),
    ],
)
def test_orbits_that_touch_the_centre_end_there(function, arguments, time):
    with pytest.raises(oo.Collision) as collision:
        function(*arguments)
    assert_close(collision.value.time, time)


@pytest.mark.parametrize(
    ("function", "arguments", "name"),
    [
        (oo.oscillator_axes, (1, 1, "1.01"), "energy"),
        (oo.inverted_oscillator_radius, ("45deg", 1, 1), "theta"),
        (oo.inverted_oscillator_radius, (3, 1, 1), "theta"),
        (oo.cotes_spiral_radius, (1, 1, 1, 1, 1), "theta"),
        (oo.cotes_spiral_radius, ("90deg", 1, 0, 1, 0), "theta"),
        (oo.cotes_spiral_radius, (6, 1, 0, 1, 0), "theta"),
        (oo.precessing_conic_radius, (6, 1, 2, 2, 0), "theta"),
        (oo.precessing_conic_radius, ("120deg", 1, 3, 3, 0), "theta"),
        (oo.precessing_conic, (0, 1, 2, 1, 4), "gamma"),
        (oo.linear_spiral_radius, ("-1deg", 1), "theta"),
        (oo.circle_through_centre_radius, ("-pi/2", 1), "theta"),
    ],
)
def test_places_off_the_orbit_are_refused(function, arguments, name):
    with pytest.raises(oo.DomainError, match=f"^{name} = "):
        function(*arguments)


def test_a_cotes_spiral_goes_on_until_it_plunges():
    # r^2 = 4 - 4 t^2
    assert_close(oo.cotes_spiral("0.96", 2, 0, 3, 5).r, "0.56")


def test_the_hyperbolic_spiral_has_the_shape_of_its_motion():
    point = oo.cotes_spiral(1, 2, 1, 3, 3, digits=40)
    assert_close(oo.cotes_spiral_radius(point.theta, 2, 1, 3, 3), 3)


def test_a_precessing_circle_turns_by_an_exact_angle():
    theta = oo.precessing_conic(3, 1, 2, 1, 3).theta
    assert theta.lower == theta.upper == 6


def test_the_greatest_inverse_cube_term_is_quoted():
    with pytest.raises(oo.DomainError, match=r"h\^2 = 9,"):
        oo.precessing_conic_apsidal_angle(3, 9)


def test_the_least_energy_of_an_oscillator_is_that_of_its_circle():
    assert_close(oo.oscillator_axes(6, 3, 4), [mp.sqrt(1.5)] * 2)
    with pytest.raises(oo.DomainError, match=r"^energy = "):
        oo.oscillator_axes("5.999", 3, 4)


def test_shapes_reach_to_the_ends_of_their_domains():
    assert oo.linear_spiral_radius(0, 2) == 0
    assert_close(oo.circle_through_centre_radius("89deg", 3), 6 * mp.sin(mp.pi / 180))
    x, y = mp.cosh(2), 9 * mp.sinh(2)
    assert_close(oo.inverted_oscillator_radius(mp.atan2(y, x), 1, 9), mp.hypot(x, y))
