"""Sound formulas pass, and slips and cancellations fail."""

from math import acos, atan, cos, cosh, inf, log, nan, pi, sqrt, tau

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from support import formulas
from support.formulas import SOUND, rounded


def check(name, fn, families=None, examples=None, seed=0, **options):
    subject = op.Formula(name, fn, families, isolate=False, **options)
    return op.check(subject, examples=examples, seed=seed)


def verdict(name, answer, **inputs):
    subject = op.Formula(name, answer if callable(answer) else lambda *_: answer, isolate=False)
    try:
        return op.laws.agrees_with_oracle(subject, **inputs).outcome
    except AssertionError as error:
        return str(error).splitlines()[0].partition(": ")[2]


@pytest.mark.parametrize("name", SOUND)
def test_sound_code_raises_no_alarm(name):
    subject = op.Formula(name, *SOUND[name], isolate=False)
    subject = subject.with_options(regimes=list(subject.all_regimes()))
    for seed in range(3):
        laws = subject.laws() if seed else None  # Sequences of calls, on one seed.
        report = op.check(subject, examples=1 + subject.examples // 20, seed=seed, laws=laws)
        assert report.passed, report


@pytest.mark.parametrize("seed", range(3))
def test_the_schoolbook_closest_approach_fails_for_its_cancellation(seed):
    report = check("closest_approach", formulas.schoolbook_closest_approach, None, 30, seed)
    assert report.failures
    for failure in report.failures:
        d, v0, mu = failure.inputs.values()
        assert d < 0.02 * mu / v0**2
        assert float(failure.expected) / formulas.closest_approach(d, v0, mu) == pytest.approx(1)


def test_the_stable_closest_approach_passes_at_strict_until_the_force_repels():
    def stable(d, v0, mu):
        return d * d / (np.hypot(d, mu / v0**2) + mu / v0**2)

    assert check("closest_approach", stable, tolerance="strict").passed
    with np.errstate(all="ignore"):
        assert check("closest_approach", stable, regimes=["repulsive"], examples=30).failures


def swapped_axes(energy, h, k):
    return formulas.oscillator_axes(energy, h, k)[::-1]


def only_the_larger_mass(m1, m2, r1, v1, r2, v2, dt, G):
    return rounded("propagate_bodies")(m1, m2, r1, v1, r2, v2, dt, G * max(m1, m2) / (m1 + m2))


SLIPS = {
    "the e missing": ("conic_radius", lambda nu, p, e: p / (1 + cos(nu))),
    "the mass squared": ("centrifugal_potential", lambda h, r: h * h / (2 * 0.75 * r * r)),
    "a and b swapped": ("oscillator_axes", swapped_axes),
    "only the larger mass": ("propagate_bodies", only_the_larger_mass),
    "the Sun without the Earth": ("period", lambda a, mu: tau * sqrt(a**3 / (mu * (1 - 3e-6)))),
    "a sign in beta squared": ("beta_squared", lambda V, r: 3 - float(V.n), "power_law"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_from_lecture_notes_is_caught_on_ordinary_inputs(slip):
    report = check(*SLIPS[slip], examples=5, regimes=["ordinary"])
    assert [failure.outcome for failure in report.failures] == ["inaccurate"]


def eccentricity_from_energy(r, v, mu):
    kind, p, _, *rest = formulas.conic(r, v, mu)
    return kind, p, sqrt(abs(1 + 2 * formulas.energy(r, v, mu) * p / mu)), *rest


def inclination_by_acos(r, v, mu):
    p, e, _, *rest = formulas.elements(r, v, mu)
    return p, e, acos(np.cross(r, v)[2] / np.linalg.norm(np.cross(r, v))), *rest


def parabola_by_threshold(d, v, mu):
    kind, *rest = rounded("tangential_launch")(d, v, mu)
    return "parabola" if abs(d * v * v / mu - 2) < 1e-8 else kind, *rest


def axes_by_the_quadratic_formula(energy, h, k):
    return [sqrt(abs(energy + side * sqrt(energy**2 - k * h * h)) / k) for side in (1, -1)]


def deflection_by_atan(d, v0, mu):
    return pi - 2 * atan(d * v0**2 / mu)


def period_from_the_energy(V, r_min, r_max):
    low, high = (float(oo.potential_energy(V, r)) for r in (r_min, r_max))
    energy = (r_max**2 * high - r_min**2 * low) / (r_max**2 - r_min**2)
    return tau * float(V.mu) / (-2 * energy) ** 1.5


HARD_PLACES = [
    ("deflection", deflection_by_atan, None, "wide_scales"),
    ("oscillator_axes", axes_by_the_quadratic_formula, None, "wide_scales"),
    ("exponential_spiral", lambda t, r, h: (sqrt(r * r + 2 * h * t), log(1 + 2 * h * t / r**2) / 2),
     None, "special_values"),
    ("mean_from_hyperbolic", lambda H, e: np.sign(H) * e * sqrt(cosh(H) ** 2 - 1) - H,
     None, "special_values"),
    ("reduced_mass", lambda m1, m2: 1 / (1 / m1 + 1 / m2), None, "special_values"),
    ("tangential_launch", parabola_by_threshold, None, "thresholds"),
    ("radial_period", period_from_the_energy, "isochrone", "nearly_equal"),
    ("conic", eccentricity_from_energy, None, "circular"),
    ("elements", inclination_by_acos, None, "equatorial"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "fn", "family", "regime"), HARD_PLACES)
def test_a_fault_that_ordinary_inputs_hide_is_caught_in_its_regime(name, fn, family, regime):
    assert check(name, fn, family, examples=2, regimes=["ordinary"]).passed
    assert check(name, fn, family, regimes=[regime]).failures


def test_a_class_is_excused_only_where_rounding_explains_it():
    def kind(word, speed):
        inputs = {"d": 1, "v": speed, "mu": 2}
        _, *numbers = rounded("tangential_launch")(*inputs.values())
        return verdict("tangential_launch", [word, *numbers], **inputs)

    for word in ("ellipse", "parabola", "hyperbola", 2):
        assert kind(word, 2 + 1e-15) == "right"
    assert kind("circle", sqrt(2)) == "right"
    assert kind("hyperbola", 2 + 1e-9) == kind(3.0, 2 + 1e-9) == "right"
    wrong = [("parabola", 2 + 1e-9), ("circle", 2), ("circle", 1.4142135), ("radial", 1e-9), (7, 1)]
    assert {kind(word, speed) for word, speed in wrong} == {"inaccurate"}


def test_a_truth_value_is_excused_only_at_its_border():
    inputs = {"potential": "yukawa:k=1,rho=1", "r": (1 + sqrt(5)) / 2}
    answers = {verdict("circular_orbit_is_stable", x, **inputs) for x in (True, np.False_)}
    assert answers == {"right", "uninformative"}
    assert verdict("circular_orbit_is_stable", 0, **inputs | {"r": 1.618}) == "inaccurate"


def test_what_does_not_exist_may_be_none_or_not_finite():
    inputs = {"potential": "kepler:mu=1", "energy": 0.5, "h": 1, "r": 1}
    for absent in (None, inf, nan):
        assert verdict("turning_points", (sqrt(2) - 1, absent), **inputs) == "right"
    assert verdict("turning_points", (sqrt(2) - 1, 1e300), **inputs) == "inaccurate"
    assert verdict("turning_points", (nan, None), **inputs) == "not finite"


def test_a_list_must_be_of_the_right_length():
    inputs = {"potential": "yukawa:k=1,rho=1", "h": 0.9}
    radii = rounded("circular_radii")(*inputs.values())
    assert verdict("circular_radii", np.array(radii), **inputs) == "right"
    assert verdict("circular_radii", radii[:1], **inputs) == "inaccurate"
    assert verdict("circular_radii", [], **inputs | {"h": 0.92}) == "right"
    assert verdict("circular_radii", [], **inputs | {"h": 0.916494459698025}) == "uninformative"


def test_no_answer_is_excused_only_at_the_edge_of_the_domain():
    assert verdict("oscillator_axes", (nan, nan), energy=2, h=1, k=4) == "uninformative"
    assert verdict("oscillator_axes", (nan, nan), energy=2.000001, h=1, k=4) == "not finite"
    assert verdict("ellipse_area", nan, a=1, e=1) == "not finite"


def test_an_answer_at_or_near_zero_is_still_judged():
    assert verdict("ellipse_area", 0.01, a=1, e=1) == "inaccurate"
    parabola = {"r": (1, 0, 0), "v": (0, sqrt(2), 0), "mu": 1}
    assert verdict("energy", 1e-15, **parabola) == "right"
    assert verdict("energy", 1e-10, **parabola) == "inaccurate"


def test_a_plain_cross_product_is_good_enough_for_a_nearly_radial_inclination():
    r, v = (-0.48, 0.36, 0.8), (-0.48000000417046146, 0.35999999443938463, 0.8)
    assert verdict("elements", formulas.elements, r=r, v=v, mu=1) == "right"


def test_a_case_with_no_digit_left_is_not_a_pass():
    assert verdict("parabolic_from_true", 1.0, nu=pi - 1e-15) == "uninformative"


@pytest.mark.parametrize("answer", [(1, 2), 1j, {}, object()])
def test_an_answer_of_the_wrong_shape_fails(answer):
    assert verdict("period", answer, a=1, mu=1) == "raised"


def test_other_number_formats():
    stable, schoolbook = formulas.closest_approach, formulas.schoolbook_closest_approach
    for options in ({"dtype": np.float32}, {"rtol": 1e-9}):
        assert check("closest_approach", stable, examples=30, **options).passed
        assert check("closest_approach", schoolbook, examples=30, **options).failures
    assert check("closest_approach", stable, examples=5, digits=40).failures

    def precise(V, r):
        return oo.radial_force(V, r, digits=40)

    assert check("radial_force", precise, examples=5, digits=40, tolerance="strict").passed
    assert check(
        "period", lambda a, mu: [tau * (a[0] ** 3 / mu[0]) ** 0.5], None, 5, vectorized=True
    )
