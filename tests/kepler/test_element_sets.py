"""States from catalogue rows, and equinoctial elements."""

from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_properties.cli import main
from support.reference import assert_close, between, cross, mp, norm, real, signed, sizes, values

angles = st.tuples(between(0, 3), between(-7, 7), between(-7, 7))
eccentricities = (
    st.sampled_from([0, 1]) | between(0, 3) | signed(sizes(-40, -2)).map(lambda x: 1 + x)
)
vectors = st.tuples(*[between(-2, 2) | st.just(0)] * 3)


def assert_same_state(got, expected):
    for a, b in zip(got, expected, strict=True):
        assert_close(a, b, scale=norm(b))


@pytest.mark.checks("state_from")
@given(sizes(-1, 0), sizes(-1, 0), eccentricities, angles, signed(sizes(-3, 3)))
def test_a_catalogue_row_is_the_flight_from_periapsis(mu, q, e, turned, time):
    periapsis = oo.state((q * (1 + e), e, *turned, 0), mu, digits=70)
    assert_same_state(oo.state_from(mu, q, e, *turned, time), oo.propagate(*periapsis, time, mu))


@given(sizes(-1, 0), eccentricities, angles, between("-1.5", "1.5"))
def test_every_way_of_giving_one_orbit(p, e, turned, nu):
    lengths = [{"p": p}, {"q": p / (1 + e)}] + ([{"a": p / (1 - e * e)}] if e != 1 else [])
    time = oo.time_of_flight(0, nu, p, e, 2, digits=50)
    places = [{"nu": nu}, {"M": oo.mean_anomaly(nu, e, digits=50)}, {"since_periapsis": time}]
    expected = oo.state((p, e, *turned, nu), 2)
    plane = dict(zip(("i", "raan", "argp"), turned, strict=True))
    for length in lengths:
        for place in places:
            assert_same_state(oo.state_from(2, e=e, **plane, **length, **place), expected)


def test_a_comet_is_smooth_through_the_parabola():
    for e in (1 - Fraction(1, 10**20), 1, 1 + Fraction(1, 10**20)):
        r = oo.state_from(1, q=1, e=e, since_periapsis=mp.sqrt(2)).r
        assert [float(x) for x in r] == [0.33131490952225373, 1.635463347773647, 0]


def test_exact_angles_give_exact_zeros(capsys):
    line = "eval state_from mu=1 a=2 e=0.5 i=90deg M=pi --digits 3"
    assert main(line.split()) == 0
    assert capsys.readouterr().out == "r = -3.00, 0, 0\nv = 0, 0, -0.408\n"
    at_periapsis = oo.state_from(1, a=None, q=1, e=1, argp="90deg", since_periapsis=0, M=None)
    assert at_periapsis.r[0].lower == at_periapsis.r[0].upper == 0


@pytest.mark.parametrize("side", [1, -1])
def test_a_parabola_crosses_its_latus_rectum_exactly(side):
    r, v = oo.state_from(2, q=1, e=1, since_periapsis=Fraction(4 * side, 3))
    expected = [(n, n, True) for n in (0, 2 * side, 0, -side, 1, 0)]
    assert [(x.lower, x.upper, x.proved) for x in r + v] == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"e": 0, "nu": 0}, "one of a, p, q must be given, but none was"),
        ({"a": 1, "q": 1, "e": 0, "nu": 0}, "but a and q were"),
        ({"a": 1, "e": 0, "nu": 0, "M": 0}, "one of nu, M, since_periapsis must be given, but nu"),
        ({"q": 1, "e": 0}, "one of nu, M, since_periapsis"),
        ({"q": 1, "nu": 0}, "e must be given"),
        ({"a": 1, "e": 1, "nu": 0}, "a parabola has no finite a"),
        ({"a": 1, "e": 2, "nu": 0}, "a = 1, but it must be < 0 for e = 2"),
        ({"a": -1, "e": 0, "nu": 0}, "a = -1, but it must be > 0"),
        ({"p": 0, "e": 0, "nu": 0}, "p = 0"),
        ({"p": 1, "e": 2, "nu": 3}, "nu = 3, but it must be on the orbit"),
        ({"p": 1, "e": 2, "M": "soon"}, "M = 'soon'"),
    ],
)
def test_a_row_that_is_not_one_orbit(given, message):
    with pytest.raises(oo.DomainError, match=message):
        oo.state_from(1, **given)


@pytest.mark.checks("equinoctial_elements", "state_from_equinoctial")
@given(vectors, vectors, sizes(-1, 0), st.booleans())
def test_equinoctial_elements_by_their_definition(r, v, mu, retrograde):
    assume(any(cross(r, v)[:2]))
    p, e, i, raan, argp, nu = real(oo.elements(r, v, mu, digits=60))
    factor = -1 if retrograde else 1
    periapsis, tilt = argp + factor * raan, mp.tan(i / 2) ** factor
    found = oo.equinoctial_elements(r, v, mu, retrograde, digits=60)
    assert_close(found.p, p)
    assert_close(found[1:3], (e * mp.cos(periapsis), e * mp.sin(periapsis)), scale=1 + e)
    assert_close(found[3:5], (tilt * mp.cos(raan), tilt * mp.sin(raan)), scale=tilt)
    assert_close(mp.sin((real(found.L) - periapsis - nu) / 2), 0, scale=1)
    assert -mp.pi < found.L < mp.pi + 1e-50
    assert all(x.proved for x in found)
    assert_same_state(oo.state_from_equinoctial(*found, mu, retrograde), (r, v))


@pytest.mark.parametrize("retrograde", [False, True])
def test_each_equinoctial_set_has_one_equatorial_orbit(retrograde):
    r, v = (0, 1), (1 if retrograde else -1, 0)
    found = oo.equinoctial_elements(r, v, 1, retrograde)
    assert [(x.lower, x.upper) for x in values(found[:5])] == [(1, 1)] + [(0, 0)] * 4
    assert_close(found.L, -mp.pi / 2 if retrograde else mp.pi / 2)
    with pytest.raises(oo.DomainError, match=f"retrograde must be {retrograde}"):
        oo.equinoctial_elements(r, v, 1, not retrograde)


def test_equinoctial_elements_outside_their_domain():
    with pytest.raises(oo.DomainError, match="radial orbit"):
        oo.equinoctial_elements((1, 0), (2, 0), 1)
    with pytest.raises(oo.DomainError, match="L = 1pi, but it must be on the orbit"):
        oo.state_from_equinoctial(1, 1, 0, 0, 0, "pi", 1)
