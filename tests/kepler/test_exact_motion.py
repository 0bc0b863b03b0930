"""Forces that depend on time, velocity or several bodies: each motion against Newton's law.

A function that starts right and obeys the equation at every time is the solution. The equation is
checked by central differences, with steps so short that their error is under 1e-39.
"""

from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from support.reference import assert_close, between, cross, dot, engines, mp, norm, real, sizes

STEP = Fraction(1, 10**22)
START = (1, 0, 0), ("0.1", "1.1", "0.2")
few = settings(max_examples=10)
times, rates, mus = between(-4, 4), between("-0.2", "0.2"), between(-1, 2)
states = st.sampled_from([2, 3]).flatmap(
    lambda n: st.tuples(
        st.tuples(between(1, 2), *[between(-1, 1)] * (n - 1)), st.tuples(*[between(-1, 1)] * n)
    )
)
masses = st.just(0) | sizes(-3, 0)
conics = st.tuples(
    between("0.5", 2), st.sampled_from([0, 1]) | between(0, 2), *[between(-2, 2)] * 4
)


def assert_obeys(motion, t, acceleration):
    before, now, after = (real(motion(t + k * STEP)[:2]) for k in (-1, 0, 1))
    slopes = [(mp.matrix(after[k]) - mp.matrix(before[k])) / real(2 * STEP) for k in (0, 1)]
    expected = now[1], acceleration(*now)
    assert_close([list(slope) for slope in slopes], expected, scale=1 + mp.norm(slopes[1]))


def gravity(r, mu):
    return mp.matrix(r) * (-mu / norm(r) ** 3)


@pytest.mark.checks("propagate_mass_loss")
@few
@given(states, times, times, mus, rates, engines)
def test_mass_loss(start, t0, t, mu, k, engine):
    assume(any(cross(*start)))

    def motion(t):
        return oo.propagate_mass_loss(*start, t0, t, mu, k, digits=70, engine=engine)

    assert_close(motion(t0), start)
    assert_obeys(motion, t, lambda r, v: list(gravity(r, real(mu / (1 + k * t)))))


@pytest.mark.checks("propagate_damped")
@few
@given(states, times, times, mus, rates, engines)
def test_damping(start, t0, t, mu, g, engine):
    assume(any(cross(*start)))

    def motion(t):
        return oo.propagate_damped(*start, t0, t, mu, g, digits=70, engine=engine)

    def acceleration(r, v):
        return list(gravity(r, real(mu) * mp.exp(real(-2 * g * t))) - mp.matrix(v) * real(g))

    assert_close(motion(t0), start)
    assert_obeys(motion, t, acceleration)


@pytest.mark.checks("propagate_rotating")
@few
@given(states, times, mus, between(-2, 2), engines)
def test_a_rotating_frame(start, t, mu, omega, engine):
    assume(any(cross(*start)))

    def motion(t):
        return oo.propagate_rotating(*start, t, mu, omega, digits=70, engine=engine)

    def acceleration(r, v):
        W = (0, 0, omega)
        terms = zip(gravity(r, real(mu)), cross(W, v), cross(W, cross(W, r)), strict=False)
        return [pull - 2 * coriolis - centripetal for pull, coriolis, centripetal in terms]

    assert_close(motion(0), start)
    assert_obeys(motion, t, acceleration)


@pytest.mark.parametrize("propagate", [oo.propagate_mass_loss, oo.propagate_damped])
@pytest.mark.parametrize("rate", ["0.05", 0, "-0.05"])
@pytest.mark.parametrize("end", [8, -6])
def test_a_fall_ends_at_the_time_that_the_collision_gives(propagate, rate, end):
    with pytest.raises(oo.Collision, match="at t - t0 = ") as collision:
        propagate((1, 0), ("0.1", 0), 1, end, 1, rate)
    time = real(collision.value.time)
    near = propagate((1, 0), ("0.1", 0), 1, 1 + time * (1 - mp.mpf("1e-24")), 1, rate)
    assert 0 < near.r[0] < 1e-15


def test_a_fall_in_a_rotating_frame():
    with pytest.raises(oo.Collision) as collision:
        oo.propagate_rotating((1, 0), (0, -3), 2, 1, 3)
    assert_close(collision.value.time, mp.pi / mp.sqrt(8))


def assert_is_n_body_motion(configuration, weights, el, t, G):
    def motion(t):
        return [[x for row in rows for x in row] for rows in configuration(t)[:2]]

    def acceleration(r, _):
        places = [mp.matrix(r[k : k + 3]) for k in range(0, len(r), 3)]
        pulls = [
            [
                gravity(list(place - other), real(G * weight))
                for other, weight in zip(places, weights, strict=True)
                if other is not place
            ]
            for place in places
        ]
        return [mp.fsum(parts) for each in pulls for parts in zip(*each, strict=True)]

    assert_obeys(motion, t, acceleration)
    start = configuration(0)
    for rows in start[:2]:
        assert_close([dot(weights, column) for column in zip(*rows, strict=True)], [0] * 3, scale=1)
    return real(start.r), real(start.v), oo.state(el, start.mu)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("lagrange_configuration", marks=pytest.mark.checks("lagrange_configuration")),
        pytest.param("euler_configuration", marks=pytest.mark.checks("euler_configuration")),
    ],
)
@few
@given(st.tuples(masses, masses, masses), conics, times, between("0.5", 2), engines)
def test_three_bodies(name, weights, el, t, G, engine):
    assume(weights[1] or (weights[0] and weights[2]))

    def configuration(t):
        return getattr(oo, name)(*weights, el, t, G, digits=70, engine=engine)

    r, v, orbit = assert_is_n_body_motion(configuration, weights, el, t, G)
    apart = [[b - a for a, b in zip(*rows[:2], strict=True)] for rows in (r, v)]
    assert_close(apart, orbit, scale=10)


@pytest.mark.checks("ring_configuration")
@few
@given(st.integers(2, 8), masses, masses, conics, times, between("0.5", 2), engines)
def test_a_ring(n, mass, m0, el, t, G, engine):
    assume(mass or m0)

    def configuration(t):
        return oo.ring_configuration(n, mass, m0, el, t, G, digits=70, engine=engine)

    r, v, orbit = assert_is_n_body_motion(configuration, [mass] * n + [m0], el, t, G)
    assert_close((r[0], v[0]), orbit, scale=10)
    assert n == 2 or dot(cross(r[0], r[1]), cross(r[0], v[0])) > 0


def test_values_that_heyoka_gives_at_160_bits():
    el, three = oo.elements((1, 0), ("0.1", "1.1"), 1, digits=60), ("0.5", "0.3", "0.2")
    found = {
        "-1.81521562255674657931427448287": oo.propagate_mass_loss(*START, 0, 10, 1, "0.05").r,
        "4.86921917610525138492615139872": oo.propagate_rotating(*START, 10, 1, "0.3").r,
        "-0.525041529077412594557279585922": oo.propagate_damped(*START, 0, 10, 1, "0.05").r,
        "-0.150854467418971235572838716026": oo.lagrange_configuration(*three, el, 10, 1).r[0],
        "0.177245902788538750225844008962": oo.euler_configuration(*three, el, 10, 1).r[0],
        "0.745464374128941415230684205103": oo.ring_configuration(7, "0.001", 1, el, 10, 1).r[0],
    }
    assert [str(r[0]) for r in found.values()] == list(found)


CIRCLE = (1, 0, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (oo.propagate_mass_loss, (*START, 0, -2, 1, "0.5"), r"1 \+ k t = 0"),
        (oo.propagate_mass_loss, (*START, 3, 0, 1, -1), r"1 \+ k t0 = -2"),
        (oo.propagate_damped, (*START, 0, 1001, 1, -1), r"\|g t\| = 1001"),
        (oo.lagrange_configuration, (0, 0, 0, CIRCLE, 1, 1), r"m1 \+ m2 \+ m3 = 0"),
        (oo.euler_configuration, (1, 0, 0, CIRCLE, 1, 1), r"m2 \+ m3 = 0"),
        (oo.euler_configuration, (0, 0, 1, CIRCLE, 1, 1), r"m1 \+ m2 = 0"),
        (oo.ring_configuration, (3, 0, 0, CIRCLE, 1, 1), r"m0 \+ mass = 0"),
        (oo.ring_configuration, (2.5, 1, 1, CIRCLE, 1, 1), "n = 2.5, but it must be a whole"),
        (oo.ring_configuration, (1, 1, 1, CIRCLE, 1, 1), "n = 1, but"),
        (oo.ring_configuration, (3, 1, 1, (1, 2, 0, 0, 0, 3), 0, 1), "nu = 3"),
    ],
)
def test_arguments_outside_the_domain(function, arguments, message):
    with pytest.raises(oo.DomainError, match=f"^{message}"):
        function(*arguments)
