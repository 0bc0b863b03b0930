from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from support.reference import (
    assert_close,
    between,
    cross,
    engines,
    exact,
    flat,
    mp,
    norm,
    real,
    signed,
)
from support.taylor import integrate

TINY = Fraction(1, 10**300)
position = st.tuples(signed(between("0.5", 2)), between(-2, 2), between(-2, 2))
velocity = st.tuples(*[between("-1.2", "1.2")] * 3)
strength = signed(between("0.2", 3))

REGIMES = {
    "circular": ((3, 4, 0), (0, 0, 1), 5),
    "retrograde, 2-D": ((1, 0), (0, "-1.2"), 1),
    "from apoapsis": ((1, 0), (0, "0.5"), 1),
    "parabolic": ((1, 2, 2), (1, -1, 0), 3),
    "parabolic from periapsis": ((1, 0), (0, 2), 2),
    "just elliptic": ((1, 0, 0), (-1, 1 - TINY, 0), 1),
    "just hyperbolic": ((1, 0, 0), (-1, 1 + TINY, 0), 1),
    "e = 1e12": ((1, 0, 0), (0, 1, 0), "1e-12"),
    "radial, bound": ((4, 4, 4), ("0.1", "0.1", "0.1"), 1),
    "radial, from rest": ((0, 0, 3), (0, 0, 0), 1),
    "radial, parabolic": ((8, 0), (1, 0), 4),
    "radial, unbound": ((8, 0), (-2, 0), 1),
    "nearly radial": ((8, 0, 0), (1, TINY, 0), 1),
    "repelled": ((1, 1, 0), (-1, 0, "0.5"), -1),
    "repelled head-on": ((2, 0), (-2, 0), -1),
    "repelled from rest": ((1, 1), (0, 0), -2),
    "free": ((1, 2), (3, 4), 0),
}


@pytest.mark.checks("propagate")
@given(position, velocity, between(-6, 6), strength, engines)
def test_agrees_with_newtons_equations(r, v, dt, mu, engine):
    if not any(cross(r, v)):
        mu = -abs(mu)
    expected = integrate(r, v, dt, {-2: -mu})
    got = oo.propagate(r, v, dt, mu, digits=35, engine=engine)
    assert_close(got.r, expected[0], 34, scale=norm(got.r))
    assert_close(got.v, expected[1], 34, scale=norm(got.v))


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("dt", [2, "-1.5", "1e-40", 0])
@pytest.mark.parametrize("regime", REGIMES)
def test_no_gap_between_regimes(regime, dt, engine):
    r, v, mu = REGIMES[regime]
    expected = integrate(r, v, dt, {-2: -Fraction(mu)})
    assert_close(oo.propagate(r, v, dt, mu, engine=engine), expected[:2])


@pytest.mark.parametrize("periods", [10**30, -(10**30)])
def test_a_step_of_1e30_periods(periods):
    r, v = (1, 0, 0), ("0.3", "1.1", "0.2")
    period = 2 * mp.pi * (2 - norm(v) ** 2) ** mp.mpf(-1.5)
    assert_close(oo.propagate(r, v, periods * period + 1, 1), integrate(r, v, 1, {-2: -1})[:2])


def test_exact_zeros_and_a_step_of_zero_are_exact():
    r, v = oo.propagate((1, 0, 0), (-1.1, -1, -0.0), 3, 1)
    assert r[2].lower == r[2].upper == v[2].lower == v[2].upper == 0
    start = (1, 0.3, 0), (-0.5, 2, 0)
    same = flat(oo.propagate(*start, 0, 1))
    assert [(x.lower, x.upper) for x in same] == [(x, x) for x in flat(start)]


def differences(r, v, dt, mu):
    """Central differences of the state, good to 40 digits."""
    step, start, size = Fraction(1, 10**25), [Fraction(x) for x in (*r, *v)], len(r)

    def moved(j, by):
        x = [value + by * (i == j) for i, value in enumerate(start)]
        return real(flat(oo.propagate(x[:size], x[size:], dt, mu, digits=75)))

    ends = [(moved(j, step), moved(j, -step)) for j in range(2 * size)]
    return [[(a[i] - b[i]) / real(2 * step) for a, b in ends] for i in range(2 * size)]


@pytest.mark.checks("state_transition")
@settings(max_examples=20)
@given(position, velocity, between(-20, 20), strength, engines)
@example((1, 0), (0, 1), 0, 1, None)
def test_transition_is_the_derivative_of_the_state(r, v, dt, mu, engine):
    if dt and not any(cross(r, v)):
        mu = -abs(mu)
    got = oo.state_transition(r, v, dt, mu, engine=engine)
    assert_close(got, differences(r, v, dt, mu), scale=max(map(abs, flat(got))))


@pytest.mark.parametrize("regime", REGIMES)
def test_transition_in_every_regime(regime):
    r, v, mu = REGIMES[regime]
    got = oo.state_transition(r, v, 2, mu)
    assert len(got) == len(got[0]) == 2 * len(r)
    assert_close(got, differences(r, v, 2, mu), scale=max(map(abs, flat(got))))


def fall_time(r, v):
    """By the energy integral, for mu = 1, with x = u^2 or a sin^2 u to smooth its ends."""
    r, v = real(r), real(v)
    energy = v * v / 2 - 1 / r
    if energy >= 0:
        return mp.quad(lambda u: 2 * u * u / mp.sqrt(2 * energy * u * u + 2), [0, mp.sqrt(r)])
    top = -1 / energy
    start = mp.asin(mp.sqrt(r / top))
    end = start if v < 0 else mp.pi - start
    return mp.quad(lambda u: mp.sqrt(2 * top**3) * mp.sin(u) ** 2, [0, end])


@pytest.mark.checks("radial_fall_time")
@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("outward", [0, "-0.5", "0.5", -1, -3])
def test_collision_comes_exactly_at_the_fall_time(outward, direction, engine):
    time = exact(fall_time(2, outward))
    r, v = ("1.2", "1.6"), [direction * Fraction(outward) * x / 5 for x in (3, 4)]
    hair = Fraction(1, 10**90)
    assert_close(oo.radial_fall_time(2, outward, 1, engine=engine), time)
    assert 0 < oo.propagate(r, v, direction * (time - hair), 1, engine=engine).r[0] < 1e-50
    for function in (oo.propagate, oo.state_transition):
        for dt in (time + hair, 1000):
            with pytest.raises(oo.Collision, match="reaches the centre") as collision:
                function(r, v, direction * dt, 1, digits=50, engine=engine)
            assert_close(collision.value.time, direction * time, 49)


def test_arriving_exactly_at_the_centre_is_a_collision():
    with pytest.raises(oo.Collision):
        oo.propagate((2, 0), (-1, 0), "4/3", 1)


@pytest.mark.parametrize("speed", [1, 2])
def test_an_escaping_body_never_collides(speed):
    assert oo.propagate((2, 0), (speed, 0), "1e30", 1).r[0] > 1e19
    with pytest.raises(oo.DomainError, match=r"^v = .*escape speed"):
        oo.radial_fall_time(2, speed, 1)
