"""Orbits are proved in built-in potentials and in text, and enclose what the closed forms give."""

import random
from fractions import Fraction

import mpmath
import pytest

import orbit_oracle as oo
from orbit_oracle import potentials as P
from orbit_oracle.central import proved_legs
from orbit_oracle.central.motion import motion_with
from orbit_oracle.central.provable import provable
from orbit_oracle.numerics.exact import Rational as Q
from orbit_oracle.numerics.precision import decide
from orbit_oracle.numerics.spans import Span
from support.central import integrals
from support.challenge import challenge_proof
from support.orbit_cases import as_text, draw_case
from support.reference import assert_close, flat, mp, real, values

arb = pytest.importorskip("flint").arb  # Nothing is proved without it.

KEPLER = "custom:V=-1/r"
forms = pytest.mark.parametrize("form", [lambda V: V, as_text], ids=["built_in", "text"])


def assert_proves(result, truth):
    for value, x in zip(flat(result), real(flat(truth)), strict=True):
        slack = abs(x) * mp.mpf(10) ** -55
        assert value.proved
        assert real(value.lower) - slack <= x <= real(value.upper) + slack


@pytest.mark.parametrize(
    ("r", "v", "t"),
    [
        pytest.param((1, 0), ("0.1", "1.2"), 10**7, id="bound"),
        pytest.param((1, 0), (0, 1), 9, id="circular"),
        pytest.param((1, 0), ("1e-30", 1), 9, id="nearly_circular"),
        pytest.param((1, 0), ("0.1", "1e-5"), 9, id="nearly_radial"),
        pytest.param((2, 0), (0, 1), -99, id="parabolic"),
        pytest.param((9, 1, 2), (-2, 0, 1), 99, id="hyperbolic"),
        pytest.param((1, 0), (0, 0), 1, id="falling"),
    ],
)
def test_kepler_as_text(r, v, t):
    assert_proves(oo.propagate_central(KEPLER, r, v, t), oo.propagate(r, v, t, 1, digits=60))


@forms
def test_the_isochrone_in_the_units_of_a_galaxy(form):
    mu, b, ends = 10**31, 10**20, (10**19, 7 * 10**20)
    V = P.Isochrone(mu, b)
    energy, h = integrals(V, *ends)
    angle = oo.isochrone_apsidal_angle(h, mu, b, digits=60)
    assert_proves(oo.apsidal_angle(form(V), *ends), angle)
    period = oo.isochrone_radial_period(energy, mu, digits=60)
    assert_proves(oo.radial_period(form(V), *ends), period)


@forms
@pytest.mark.parametrize("across", [0, 2])
def test_the_oscillator_around_and_through_its_centre(form, across):
    sine, cosine = mp.sin(99), mp.cos(99)
    state = oo.propagate_central(form(P.Harmonic(1)), (1, 0), (0, across), 99, digits=15)
    assert_proves(state, (cosine, across * sine, -sine, across * cosine))


@forms
@pytest.mark.parametrize(("n", "r"), [(0, 3), (3, 2), (5, 40)])
def test_the_elliptic_power_laws(form, n, r):
    truth = oo.power_law_apsidal_angle(n, 1, r, digits=60)
    assert_proves(oo.apsidal_angle(form(P.PowerLaw(2, n)), 1, r), truth)


@forms
def test_arcs_and_scattering(form):
    V, truth = form(P.PowerLaw(2, -5)), oo.power_law_angle(2, -5, 1, 1, "1/3", digits=60)
    assert_proves(oo.arc_from_apse(V, 0, 1, "1/3").angle, truth)
    assert_proves(oo.arc_between_radii(form(P.PowerLaw(2, -3)), 0, 1, 3, 1), (4, mp.log(3)))
    assert_proves(oo.scattering_angle(form(P.Kepler(3)), 2, 1, digits=15), -2 * mp.atan(1.5))


def test_text_has_proved_values_turning_points_and_circles():
    assert_proves(oo.radial_force("custom:V=-log(1+r)/r", 1), 0.5 - mp.log(2))
    assert_proves(oo.turning_points(KEPLER, "-3/8", 1, 2), ("2/3", 2))
    assert_proves(oo.circular_radii("custom:V=abs(-r)", 8), [4])
    assert_proves(oo.turning_points("custom:V=log(r)", 1000, 0, 1).r_max, mp.exp(1000))


def test_a_barrier_that_no_sample_would_find():
    V = "custom:V=-1/r + 1/cosh((r - 1.37)/1e-5)^2"
    r = oo.turning_points(V, "-3/8", 1, 1, digits=40).r_max
    assert r.proved
    x = real(r)
    assert_close(mp.sech((x - real("1.37")) * 10**5) ** 2 - 1 / x + 1 / (2 * x * x), "-3/8")
    with pytest.raises(oo.DomainError, match="does not stay below"):
        oo.apsidal_angle(V, "2/3", 2)


def test_a_screened_force_is_left_out_only_once_it_is_negligible():
    V = P.Yukawa(1, 1) + P.Kepler("1e-9")
    angle = oo.scattering_angle(V, 1, 1, digits=12)
    assert angle.proved
    assert angle == oo.scattering_angle(V, 1, 1, digits=12, engine="mpmath")


def test_a_result_beyond_the_exponent_limit_is_not_estimated_again():
    with pytest.raises(oo.PrecisionError, match="decimal exponent"):
        oo.propagate_central("custom:V=exp(-r)-r^2/2", (9, 0), (9, 1), 10**6, digits=1)


def test_where_the_proof_fails_there_is_an_estimate():
    removable = oo.apsidal_angle("custom:V=-(r^2 - 2)/(r^2 - 2)/r", 1, 2, digits=10)
    function = oo.apsidal_angle(P.Custom(lambda r: -1 / r) + P.Kepler(1), 1, 2, digits=10)
    for angle in removable, function:
        assert (str(angle), angle.proved) == ("3.141592654", False)


@pytest.mark.parametrize("V", ["logarithmic:k=1", "custom:V=log(r)"])
@pytest.mark.parametrize("speed", [40, 4000])
def test_a_far_apoapsis_does_not_blur_the_start(V, speed):
    # The time from r to the apoapsis R is R sqrt(pi / 2) erf(v / sqrt(2)).
    r, v = oo.propagate_central(V, (1, 0), (speed, 0), "1/2", digits=40)
    far, root = mp.exp(real(speed) ** 2 / 2), mp.sqrt(2)
    time = far * mp.sqrt(mp.pi / 2) * (mp.erfc(real(v[0]) / root) - mp.erfc(speed / root))
    assert_close((time, real(v[0]) ** 2 / 2 + mp.log(real(r[0]))), ("1/2", speed**2 // 2))
    assert r[0].proved


def test_nor_does_a_far_periapsis_and_both_are_still_reached():
    for r, v, t in ((1, 0), ("0.1", "1e-11"), "1/2"), ((1, 0), ("0.1", "1e-11"), 2):
        state = oo.propagate_central("kepler:mu=1", r, v, t, digits=5)
        assert_proves(state, oo.propagate(r, v, t, 1, digits=60))


@pytest.mark.parametrize("V", ["-1/(r-2)", lambda r: -1 / (r - 2)])
def test_a_pole_matters_only_to_an_orbit_that_gets_there(V):
    orbit = oo.CentralOrbit(P.Custom(V), (15, 0), (0, "0.1"))
    x = orbit.state(1, digits=22).r[0]
    assert (str(x), x.proved) == ("14.99704123189564209307", isinstance(V, str))
    if isinstance(V, str):
        assert_proves(oo.arc_between_radii(P.Custom(V), 0, 0, 11, 3).time, 52 / mp.sqrt(18))
        with pytest.raises(oo.PrecisionError, match="near r = 2 is not smooth"):
            orbit.state(999, digits=22)


@pytest.mark.parametrize(
    "V", ["-1e32*log(1+r/6e20)/r", lambda r: -(10**32) * mpmath.log(1 + r / (6 * 10**20)) / r]
)
def test_a_halo_in_si_units(V):
    (r,) = oo.circular_radii(P.Custom(V), "1e26", digits=25)
    assert (str(r), r.proved) == ("562841845547662737920.1966", isinstance(V, str))


def test_the_time_of_a_collision_is_proved_unless_it_is_a_tie():
    orbit = oo.CentralOrbit(P.Kepler(2), (1, 0), (-2, 0))  # r = (1 - 3 t)^(2/3)
    for t, proved in ("1/2", True), ("1/3", False):
        with pytest.raises(oo.Collision) as collision:
            orbit.state(t, digits=3)
        assert (str(collision.value.time), collision.value.time.proved) == ("0.333", proved)


def test_an_orbit_that_stalls_at_the_centre_is_not_said_to_pass_it():
    V = as_text(P.Plummer(-1, 1))
    assert_proves(oo.scattering_angle(V, 1 + Fraction(1, 10**9), 0), 0)
    with pytest.raises(oo.DomainError, match="above V at the centre"):
        oo.scattering_angle(V, 1, 0)


def on_leg(V, energy, h, r, check):
    motion = motion_with(provable(P.parse(V), None), Q(energy), Q(h), Q(r))
    motion, extent = motion.survey(None)

    def run(m):
        leg = proved_legs.leg_from_apse(m, motion, extent)
        with leg._m:
            check(leg, leg._new_frame())

    decide(run, (), None, cap=64)


@pytest.mark.parametrize(("energy", "h"), [("-3/8", 1), (1, 1), (-1, 0)])
@pytest.mark.parametrize("ends", [(-0.25, 0.5), (0.5, 0.75)])
def test_the_rectangle_holds_the_image_of_a_panel(energy, h, ends):
    def check(leg, frame):
        u, height = leg._image(frame, Span.around(*ends), arb(0.375))
        for x in (ends[0] + k * (ends[1] - ends[0]) / 6 for k in range(7)):
            for w in mp.mpc(x, 0), mp.mpc(x, 0.375):
                image = float(frame.span) * (mp.sinpi(w / 2) if leg.periodic else w) ** 2
                assert float(u.low) - 1e-12 <= image.real <= float(u.high) + 1e-12
                assert abs(image.imag) <= float(height) + 1e-12

    on_leg("kepler:mu=1", energy, h, 1, check)


@pytest.mark.parametrize(("energy", "h"), [("-3/8", 1), (1, 1)])
def test_the_bound_off_the_axis_holds_both_integrands(energy, h, monkeypatch):
    fits = []
    monkeypatch.setattr(proved_legs, "proved_fit", lambda integrands, *_: fits.append(integrands))

    def check(leg, frame):
        origin, span = float(frame.origin), float(frame.span)
        for low, high in (0, 1), (0, 0.5), (0.5, 0.75):
            leg._proved_fit(frame, Q(int(4 * low), 4), Q(int(4 * high), 4))
            inverse_squares = []
            for z in (1.5 * mp.expjpi(mp.mpf(k) / 8) for k in range(16)):
                w = low + (high - low) * (1 + (z + 1 / z) / 2) / 2
                if leg.periodic:
                    u = span * (1 - w if high == 1 else mp.sinpi(w / 2) ** 2)
                    slope2 = mp.pi**2 * u * (span - u)
                else:
                    u, slope2 = w * w, 4 * w * w
                s = origin * mp.exp(u)
                time = 4 * (2 * real(energy) + 2 / mp.sqrt(s) - h * h / s) / (s * slope2)
                inverse_squares.append((abs(time), abs(time * s * s / h**2)))
            for index, column in enumerate(zip(*inverse_squares, strict=True)):
                assert max(column) < float(fits[-1].ceiling(index, arb(1.5), arb(1e99)))

    on_leg("kepler:mu=1", energy, h, 1, check)


def test_the_bound_on_the_rest_of_a_path_is_tight_for_a_power():
    def check(leg, frame):  # From r on, (dr/dt)^2 = 2 r^4 - h^2 / r^2.
        for _ in range(4):
            leg._extend()
        panel = leg._panels[-1]
        end = float((frame.origin * arb(panel.high**2).exp()).sqrt())
        for index, truth in enumerate([1 / end / 2**0.5, 3 / end**3 / 3 / 2**0.5]):
            assert truth < float(min(leg._tail_bounds(panel, index))) < 1.2 * truth

    on_leg("power_law:k=-4,n=3", 0, 3, 9, check)


@pytest.mark.parametrize("seed", range(20))
def test_drawn_potentials_agree_with_the_estimate(seed):
    entry, arguments, twin, _ = draw_case(random.Random(seed))
    assert challenge_proof(entry, arguments, twin, 12) != "estimate"


def test_many_digits_of_a_halo():
    angle = oo.apsidal_angle("custom:V=-log(1+r)/r", 1, 2, digits=200)
    estimate = oo.apsidal_angle(P.Custom(lambda r: -mpmath.log(1 + r) / r), 1, 2, digits=200)
    assert [(str(x), x.proved) for x in values([angle])] == [(str(estimate), True)]
