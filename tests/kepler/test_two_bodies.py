from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from support.reference import assert_close, between, dot, engines, mp, norm, real, signed, sizes
from support.taylor import integrate

moderate = between("0.5", 2)
vector = st.tuples(*[between(-1, 1)] * 3)


@pytest.mark.checks("reduced_mass", "reduce_bodies", "restore_bodies")
@given(sizes(-2, 2), sizes(-2, 2), vector, vector, vector, vector)
def test_the_reduction_keeps_momentum_and_kinetic_energy(m1, m2, r1, v1, r2, v2):
    centre, relative = oo.reduce_bodies(m1, m2, r1, v1, r2, v2, digits=40)
    for total, first, second in ((centre.r, r1, r2), (centre.v, v1, v2)):
        moments = [m1 * a + m2 * b for a, b in zip(first, second, strict=True)]
        assert_close([real(m1 + m2) * x for x in real(total)], moments)
    assert_close(relative.r, [b - a for a, b in zip(r1, r2, strict=True)])
    reduced = real(oo.reduced_mass(m1, m2))
    split = real(m1 + m2) * dot(centre.v, centre.v) + reduced * dot(relative.v, relative.v)
    assert_close(split, real(m1) * dot(v1, v1) + real(m2) * dot(v2, v2))
    assert_close(oo.restore_bodies(m1, m2, *centre, *relative), (r1, v1, r2, v2), scale=1)


@pytest.mark.checks("propagate_bodies")
@settings(max_examples=15)
@given(moderate, moderate, vector, vector, between(-3, 3), moderate, engines)
def test_each_body_obeys_newtons_second_law(m1, m2, r1, v1, t, G, engine):
    start = (r1, v1, (2, 3, 1), (Fraction(1, 7), 2, 0))
    step = Fraction(1, 10**20)
    before, now, after = (
        real(oo.propagate_bodies(m1, m2, *start, t + k * step, G, digits=80, engine=engine))
        for k in (-1, 0, 1)
    )
    for body, pulling_mass in ((0, m2), (1, m1)):
        apart = [b - a for a, b in zip(now[body][0], now[1 - body][0], strict=True)]
        pull = [real(G * pulling_mass) * x / norm(apart) ** 3 for x in apart]
        rates = [
            [(b - a) / real(2 * step) for a, b in zip(before[body][k], after[body][k], strict=True)]
            for k in (0, 1)
        ]
        assert_close(rates, (now[body][1], pull), scale=1)
    assert_close(oo.propagate_bodies(m1, m2, *start, 0, G), start)


@pytest.mark.checks("free_fall_time")
@given(moderate, moderate, moderate)
def test_two_bodies_stopped_in_a_circle_collide(m1, m2, r):
    period = 2 * mp.pi * mp.sqrt(real(r**3 / (m1 + m2)))
    with pytest.raises(oo.Collision) as collision:
        oo.propagate_bodies(m1, m2, (0, 0), (1, 1), (0, r), (1, 1), period, 1)
    assert_close(oo.free_fall_time(period), collision.value.time)


def test_bodies_need_mass_and_distance():
    with pytest.raises(oo.DomainError, match=r"^m1 \+ m2 = 0"):
        oo.reduced_mass(0, 0)
    with pytest.raises(oo.DomainError, match=r"^r2 = .*different from r1"):
        oo.propagate_bodies(1, 1, (1, 0), (0, 0), (1, 0), (0, 1), 1, 1)


@pytest.mark.checks("closest_approach", "deflection")
@given(sizes(-5, 5), sizes(-5, 5), signed(sizes(-5, 5)), engines)
def test_a_flyby_from_very_far(d, v0, mu, engine):
    far = Fraction(10) ** 80
    r, v = (-far, d), (v0, 0)
    assert_close(oo.closest_approach(d, v0, mu, engine=engine), oo.conic(r, v, mu).periapsis)
    leaving = real(oo.propagate(r, v, 2 * far / v0, mu).v)
    assert_close(oo.deflection(d, v0, mu, engine=engine), -mp.atan2(leaving[1], leaving[0]))


@pytest.mark.checks("tangential_launch", "tangential_launch_radius")
@given(moderate, moderate, signed(moderate), engines)
def test_a_tangential_launch(d, v, mu, engine):
    r = real(integrate((d, 0), (0, v), 1, {-2: -mu})[0])
    theta = mp.atan2(r[1], r[0])
    assert_close(oo.tangential_launch_radius(theta, d, v, mu, engine=engine), norm(r))
    conic = oo.tangential_launch(d, v, mu, engine=engine)
    assert_close((conic.p, conic.e), ((d * v) ** 2 / abs(mu), abs(d * v * v / mu - 1)))
    assert (conic.apoapsis is not None) == (v * v < 2 * mu / d)


def test_a_launch_to_escape_never_gets_opposite():
    with pytest.raises(oo.DomainError, match=r"^theta = "):
        oo.tangential_launch_radius("pi", 1, 2, 2)


@pytest.mark.checks("circular_speed", "escape_speed")
@given(moderate, moderate)
def test_circular_and_escape_speed(r, mu):
    later = integrate((r, 0), (0, oo.circular_speed(r, mu, digits=40)), 1, {-2: -mu})
    assert_close(norm(later[0]), r)
    speed = oo.escape_speed(r, mu)
    kinds = [
        oo.conic((r, 0), (0, real(speed) * (1 + k * mp.mpf("1e-30"))), mu).kind for k in (-1, 1)
    ]
    assert kinds == ["ellipse", "hyperbola"]


@pytest.mark.checks("comet_fraction")
@given(between("0.1", 1), engines)
def test_the_comet_crosses_the_planets_orbit_on_time(x, engine):
    fraction = real(oo.comet_fraction(x, digits=40, engine=engine))
    place = integrate((x, 0), (0, mp.sqrt(real(2 / x))), mp.pi * fraction, {-2: -1})[0]
    assert_close(norm(place), 1)


@given(between(0, 1))
def test_the_comets_fraction_is_greatest_at_one_half(x):
    most = 2 / (3 * mp.pi)
    assert 0 <= real(oo.comet_fraction(x).lower) <= most
    assert_close(oo.comet_fraction("0.5"), most)
