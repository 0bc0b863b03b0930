import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
from orbit_oracle import potentials as P
from orbit_oracle.central import legs, motion
from support import taylor
from support.central import apsides, extrapolate, integrals, moderate, on_paper, wells
from support.reference import assert_close, between, cross, dot, flat, mp, norm, real, signed, sizes

few = settings(max_examples=12)
KEPLER = P.Kepler(1)
YUKAWA_START = P.Yukawa(1, 5), (1, 0), (0, "1.1")


@st.composite
def states(draw):
    size = draw(st.sampled_from([2, 3]))
    return [draw(st.tuples(*[signed(x)] * size)) for x in (moderate, between(0, 1))]


def outcome(function, *arguments, **options):
    try:
        return [str(x) for x in flat(function(*arguments, **options))]
    except oo.Collision as collision:
        return f"collision at {collision.time}"


def assert_same_as_kepler(V, r, v, t, mu=1, **options):
    expected = outcome(oo.propagate, r, v, t, mu, **options)
    assert outcome(oo.propagate_central, V, r, v, t, **options) == expected


@pytest.mark.checks("propagate_central")
@given(states(), signed(sizes(-6, 9)), st.sampled_from([1, 3, -1]), st.integers(1, 50))
def test_every_digit_is_that_of_keplers_equation(state, t, mu, digits):
    assert_same_as_kepler(P.Kepler(mu), *state, t, mu, digits=digits)


@pytest.mark.parametrize("V", [KEPLER, P.Custom(lambda r: -1 / r)], ids=["built_in", "custom"])
@pytest.mark.parametrize(
    ("r", "v", "t"),
    [
        pytest.param((1, 0), (0, 1), 10**6, id="circular"),
        pytest.param((1, 0), (0, "1.00000000000000000001"), 100, id="apsides_20th_digit"),
        pytest.param((1, 0), ("1e-20", 1), -100, id="nearly_circular_between_apses"),
        pytest.param((1, 0, 0), (0, "1e-4", "1e-4"), 100, id="ratio_1e8"),
        pytest.param((1, 0), (0, "1.4142135553"), "1e13", id="ratio_1e8_from_periapsis"),
        pytest.param((1, 0), ("1e-40", "1.2"), 3, id="just_past_an_apse"),
        pytest.param((1, 0), (0, "1.2"), "1e-30", id="an_instant"),
        pytest.param((1, 0), (0, "1.2"), "1e30", id="1e29_periods"),
        pytest.param((2, 0), (0, 1), -(10**6), id="parabolic"),
        pytest.param((10**8, 1), (-1, 0), 3 * 10**8, id="far_inbound"),
        pytest.param((1, 2, 2), (0, 0, 0), 1, id="from_rest"),
        pytest.param((1, 0), (1, 0), 10, id="up_and_down_to_a_collision"),
        pytest.param((1, 0), (2, 0), 10, id="radial_escape"),
        pytest.param((1, 0), (2, 0), -10, id="collision_in_the_past"),
        pytest.param((1, 0), (0, 0), "1.1107207345395915617", id="just_before_a_collision"),
        pytest.param((1, 0), (0, 0), 0, id="no_time"),
    ],
)
def test_hard_kepler_orbits(V, r, v, t):
    assert_same_as_kepler(V, r, v, t)


@few
@given(states(), signed(sizes(-2, 6)), st.booleans())
def test_the_oscillator_even_through_its_centre(state, t, radial):
    r, v = state
    v = [x * v[0] for x in r] if radial else v
    sine, cosine = mp.sin(real(t)), mp.cos(real(t))
    pairs = list(zip(real(r), real(v), strict=True))
    expected = [x * cosine + u * sine for x, u in pairs], [u * cosine - x * sine for x, u in pairs]
    assert_close(oo.propagate_central(P.Harmonic(1), r, v, t), expected)


@pytest.mark.parametrize("v", [(-2, 0), (2, 0), (-1, 0), ("-1/2", 0), (-2, 1)])
@pytest.mark.parametrize("t", [3, -3])
def test_the_inverted_oscillator_over_onto_and_short_of_its_top(v, t):
    sinh, cosh, (u, w) = mp.sinh(t), mp.cosh(t), real(v)
    expected = cosh + u * sinh, w * sinh, sinh + u * cosh, w * cosh
    assert_close(oo.propagate_central(P.InvertedHarmonic(1), (1, 0), v, t), expected)


def _isochrone_force(r):
    q = (1 + r * r).sqrt()
    return -4 * r / (q * (1 + q) ** 2)


@pytest.mark.parametrize(
    ("V", "force"),
    [
        (P.Yukawa(1, 5), lambda r: -(-r / 5).exp() * (1 + r / 5) / (r * r)),
        (P.Isochrone(4, 1), _isochrone_force),
        (P.Plummer(2, 1), lambda r: -2 * r / (1 + r * r).sqrt() ** 3),
        (P.Logarithmic(1), lambda r: -1 / r),
        (P.PowerLaw(1, "1/2") + P.InverseCube("1/2"), lambda r: -r.sqrt() - 1 / (4 * r**3)),
        (KEPLER + P.Relativistic(1, 1, 10), lambda r: -1 / r**2 - Decimal("0.03") / r**4),
        (P.Custom("-log(1 + r) / r"), lambda r: 1 / (r * (1 + r)) - (1 + r).ln() / (r * r)),
    ],
    ids=lambda x: str(x) if isinstance(x, P.Potential) else "",
)
@settings(max_examples=2)
@given(between("-1/2", "1/2"), between(1, 2), signed(between(2, 5)))
def test_against_direct_integration_of_newtons_equations(V, force, outwards, across, t):
    r, v = (1, 0, Fraction(1, 5)), (outwards, across, Fraction(1, 7))
    assert_close(oo.propagate_central(V, r, v, t), extrapolate(force, r, v, t, 20), scale=1)


@pytest.mark.parametrize("side", [1, -1])
def test_close_to_an_unstable_circular_orbit(side):
    # The circle r = 1 is unstable under f = -1 / r^5; this leaves it inwards or outwards.
    r, v, t = (1, 0), (0, 1 + side * Fraction(1, 10**12)), 18
    state = oo.propagate_central(P.PowerLaw(1, -5), r, v, t)
    assert_close(state, taylor.integrate(r, v, t, {-5: -1})[:2], scale=1)
    assert side * (norm(state.r) - 1) > 0.03


def test_whirls_near_an_unstable_orbit_repeat_with_the_radial_period():
    V, r_max = P.Yukawa(1, 1), Fraction(2)
    h = real(oo.yukawa_angular_momentum(r_max, 1, 1, digits=60)) * (1 - mp.mpf(10) ** -20)
    energy = on_paper(V)(r_max) + h * h / 8
    r_min = oo.turning_points(V, energy, h, "1.5", digits=90).r_min
    period, angle = oo.radial_period(V, r_min, r_max), oo.apsidal_angle(V, r_min, r_max)
    assert angle > 20 * mp.pi
    r, _ = oo.propagate_central(V, (r_max, 0), (0, h / 2), 3 * real(period) / 2)
    turned, r_min = 3 * real(angle), real(r_min)
    assert_close(r, (r_min * mp.cos(turned), r_min * mp.sin(turned)), 28, scale=1)


def test_an_orbit_that_nears_an_unstable_circle_for_ever(monkeypatch):
    V = P.PowerLaw(2, -5) + P.PowerLaw(-1, -3)  # From this start, dr/dt = 1 / r^2 - 1.
    orbit = oo.CentralOrbit(V, (2, 0), ("-3/4", "1/2"))
    for t in 9, -2:
        r = norm(orbit.state(t, digits=40).r)
        assert_close(2 - r + mp.acoth(r) - mp.acoth(2), t)
    monkeypatch.setattr(legs, "_NEAREST", legs._NEAREST * 2**380)  # to get there sooner
    with pytest.raises(oo.PrecisionError, match="too near an unstable circular orbit"):
        orbit.state(10**6, digits=1)


@pytest.mark.parametrize("t", [4, -4])
@pytest.mark.parametrize(("r", "speed"), [("3/2", "1/2"), (3, "-1/2"), (2, "11/10")])
def test_in_each_of_two_wells_and_over_both(r, speed, t):
    force = {3: -4, 2: 24, 1: -44, 0: 24}  # V = (r - 1)^2 (r - 3)^2
    start = (r, 0), (speed, "1/4")
    assert_close(
        oo.propagate_central(P.Sum(*(P.PowerLaw(-c, n) for n, c in force.items())), *start, t),
        taylor.integrate(*start, t, force)[:2],
    )


@pytest.mark.parametrize("length", ["1e-3000", "1e3000"])
@pytest.mark.parametrize("time", ["1e-200", "1e200"])
def test_extreme_units(length, time):
    L, T = Fraction(length), Fraction(time)
    r, v = oo.propagate_central(P.Yukawa(L**3 / T**2, 5 * L), (L, 0), (0, L / T * 11 / 10), 9 * T)
    scaled = [x / real(L) for x in real(r)], [x * real(T / L) for x in real(v)]
    assert_close(scaled, oo.propagate_central(*YUKAWA_START, 9))


def test_a_component_too_small_for_the_cap_is_not_called_zero():
    with pytest.raises(oo.PrecisionError, match="too small to be told from 0"):
        oo.propagate_central(P.Yukawa(1, 1), (600, 1), (-1, 0), 1, digits=1)  # v_y is 1e-266


def test_nor_is_one_that_long_inputs_make_too_small(monkeypatch):
    monkeypatch.setattr(motion, "LONGEST_COVERED", 0)  # The cap that results is quickly reached.
    with pytest.raises(oo.PrecisionError, match="too small to be told from 0"):
        oo.propagate_central(KEPLER, (1, 0), (0, "1.2"), "1e-300", digits=1)


def test_a_component_that_is_zero_by_an_identity():
    assert_same_as_kepler(KEPLER, (2, 0), (0, 1), "16/3", digits=5)  # a parabola, at 90 degrees


def test_only_a_proved_circle_is_kept_for_calls_that_ask_for_more_digits():
    pytest.importorskip("flint")  # Nothing is proved without it.
    for V, kept in (KEPLER, True), (P.Custom(lambda r: -1 / r), False):
        orbit = oo.CentralOrbit(V, (1, 0), (0, 1))
        assert_close(orbit.state(1).r, (mp.cos(1), mp.sin(1)))
        assert bool((orbit._proved or orbit._estimated)._ranges) == kept


def test_far_along_a_hyperbola_whose_angle_has_settled():
    orbit = oo.CentralOrbit(P.InvertedHarmonic(1), (1, 0), (0, 2))
    cosh, sinh = mp.cosh(10**4), mp.sinh(10**4)
    assert_close(orbit.state(10**4), (cosh, 2 * sinh, sinh, 2 * cosh))
    with pytest.raises(oo.PrecisionError, match="beyond any radius"):
        orbit.state("1e100")


@pytest.mark.parametrize(
    ("text", "n", "crosses"), [("20 * r^0.05", "-0.95", True), ("log(r)", -1, False)]
)
def test_a_radial_orbit_crosses_the_centre_only_where_the_potential_is_finite(text, n, crosses):
    built_in, custom = (
        outcome(oo.propagate_central, V, (1, 0), (0, 0), 2, digits=5)
        for V in (P.PowerLaw(1, n), P.Custom(text))
    )
    assert built_in == custom
    assert built_in[0].startswith("-") if crosses else built_in.endswith("1.2533")  # sqrt(pi / 2)


@few
@given(wells, apsides, sizes(-2, 4))
def test_an_orbit_is_symmetric_about_its_apses(V, ends, t):
    h = integrals(V, *ends)[1]
    orbit = oo.CentralOrbit(V, (ends[0], 0), (0, h / real(ends[0])))
    half, angle = real(oo.radial_period(V, *ends, digits=40)) / 2, oo.apsidal_angle(V, *ends)
    line = mp.expj(real(angle))
    (r1, v1), (r2, v2) = (
        [mp.mpc(*real(x)) / line for x in orbit.state(half + way * real(t))] for way in (1, -1)
    )
    assert max(abs(r1 - r2.conjugate()), abs(v1 + v2.conjugate())) < 1e-28


@few
@given(wells, states(), signed(sizes(-1, 6)))
def test_energy_and_angular_momentum_are_conserved(V, state, t):
    V += P.PowerLaw(-1, -3)  # a repelling core, so that no drawn orbit plunges
    before, after = state, oo.propagate_central(V, *state, t, digits=45)
    energies = [dot(v, v) / 2 + on_paper(V)(norm(r)) for r, v in (before, after)]
    assert_close(*energies, scale=1)
    assert_close(cross(*after), cross(*before), scale=1)


@settings(max_examples=5)
@given(wells, states(), signed(sizes(-1, 6)))
def test_both_engines_agree(V, state, t):
    arguments = oo.propagate_central, V, *state, t
    assert outcome(*arguments, digits=20) == outcome(*arguments, digits=20, engine="mpmath")


def test_a_spiral_into_the_centre():
    orbit = oo.CentralOrbit(P.InverseCube(1), (1, 0), (-1, 1))  # r = 1 - t, theta = t / (1 - t)
    assert_close(orbit.state("0.999").r, (mp.cos(999) / 1000, mp.sin(999) / 1000))
    for t in 1, 2:
        with pytest.raises(oo.Collision) as collision:
            orbit.state(t, digits=10)
        assert collision.value.time == 1


def test_an_escape_to_infinity_in_finite_time():
    orbit = oo.CentralOrbit(P.PowerLaw(-2, 3), (1, 0), (1, 0))  # r = 1 / (1 - t)
    assert_close(orbit.state("0.99"), (100, 0, 10_000, 0))
    with pytest.raises(oo.DomainError, match=r"reaches infinity at t = 1\.000"):
        orbit.state(2)
    inwards = oo.CentralOrbit(P.PowerLaw(-2, 3), (1, 0), (-2, 0))  # (dr/dt)^2 = 3 + r^4
    with pytest.raises(oo.DomainError, match="reaches infinity") as escape:
        inwards.state(9, digits=12)
    time = mp.quad(lambda r: 1 / mp.sqrt(3 + r**4), [-1, 0, 2, mp.inf], maxdegree=4)
    assert_close(str(escape.value).split()[-1], time, 11)


def test_circles_and_free_motion_are_proved():
    pytest.importorskip("flint")  # Nothing is proved without it.
    assert oo.propagate_central(P.PowerLaw(1, -5), (1, 0), (0, 1), 100).r[0].proved
    assert oo.propagate_central(P.Kepler(0), (1, 0), (-1, 0), 1) == ((0, 0), (-1, 0))


def test_an_unstable_circle_of_a_users_function_is_kept_only_while_it_is_certain():
    orbit = oo.CentralOrbit(P.Custom(lambda r: -1 / (4 * r**4)), (1, 0), (0, 1))
    assert_close(orbit.state(10).r, (mp.cos(10), mp.sin(10)))
    with pytest.raises(oo.PrecisionError):
        orbit.state(10**6)


def test_the_work_does_not_grow_with_the_periods_or_the_calls(monkeypatch):
    fits = []
    extend = legs.Leg._extend
    monkeypatch.setattr(legs.Leg, "_extend", lambda leg: fits.append(leg) or extend(leg))
    oo.CentralOrbit(*YUKAWA_START).state(100)
    for_ten, orbit = len(fits), oo.CentralOrbit(*YUKAWA_START)
    for t in range(10**7, 10**7 + 20):
        orbit.state(t)
    assert len(fits) == 2 * for_ten > 0


def test_many_digits():
    assert_same_as_kepler(KEPLER, (1, 0), ("0.1", "1.1"), 100, digits=300)


@pytest.mark.parametrize(
    "V",
    [
        lambda r: -1 / r + abs(r - 1.3) / 10,
        lambda r: -1 / r + max(r - 1.3, 0) ** 3,
        lambda r: -1 / r + (1.36 < r < 1.39) / 100,
        lambda r: -1 / r + (r > 1.3) / 100,
        lambda r: -math.exp(-r / 5) / r,
        lambda r: -1 / (r if r < 1.3 else float(r)),
    ],
    ids=["kink", "third_derivative", "box", "step", "floats", "floats_further_out"],
)
def test_kinks_and_floats_give_no_digits(V):
    with pytest.raises(oo.PrecisionError, match=r"(near|at) r = 1\.[0-9]+ is not smooth"):
        oo.CentralOrbit(P.Custom(V), (1, 0), (0, "1.2")).state(10)


def test_a_users_function_gives_the_digits_of_the_built_in():
    custom = P.Custom(lambda r: -mpmath.exp(-r / 5) / r)
    assert oo.CentralOrbit(custom, *YUKAWA_START[1:]).state(99) == oo.CentralOrbit(
        *YUKAWA_START
    ).state(99)


def test_an_orbit_shows_its_start_and_keeps_few_tables():
    orbit = oo.CentralOrbit(KEPLER, (1, 0), (0, "1.25"))
    assert repr(orbit) == "CentralOrbit(Kepler(mu='1'), (1, 0), (0, 1.25))"
    for digits in range(17, 27):
        orbit.state(1, digits=digits)
    assert len((orbit._proved or orbit._estimated)._tables) == 8


def test_an_orbit_is_shared_by_threads_and_pickles():
    orbit, work = oo.CentralOrbit(*YUKAWA_START), [(t, 10 + t % 3 * 15) for t in range(1, 13)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda job: orbit.state(job[0], digits=job[1]), work))
    copy = pickle.loads(pickle.dumps(orbit))
    assert together == [copy.state(t, digits=digits) for t, digits in work]


@pytest.mark.parametrize(
    ("r", "v", "options", "message"),
    [
        ((0, 0), (1, 0), {}, "nonzero"),
        ((1, 0), (0, 1, 0), {}, "2 components"),
        ((1, 0), (0, 1), {"digits": 0}, "digits"),
        ((1, 0), (0, 1), {"engine": ["arb"]}, "engine"),
    ],
)
def test_bad_arguments(r, v, options, message):
    with pytest.raises(oo.DomainError, match=message):
        oo.CentralOrbit(KEPLER, r, v).state(1, **options)
