"""The laws of integrators, put to the exact Kepler motion with errors planted in it."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import Outcome
from orbit_properties.kinds.common.claims import within
from support.integrators import GEOMETRIC
from support.law_trials import (
    ELLIPSE,
    NUDGE,
    SIZES,
    assert_measure,
    floats,
    norm,
    outcome_of,
    speed_scale,
    trial_of,
    turned,
    used,
)
from support.sound_codes import rounded_propagator

R, V, _, MU = ELLIPSE.values()
CASE = {"potential": "kepler:mu=3", "r": R, "v": V, "t": 2.5}
CONIC, H = oo.conic(R, V, MU), np.cross(R, V)
PERIOD, FASTEST = float(oo.period(CONIC.a, MU)), norm(H) / float(CONIC.periapsis)
QUICKEST = float(CONIC.periapsis) / FASTEST
STEPS_A_PERIOD = math.ceil(4 * PERIOD / QUICKEST)
SCALES = np.array([norm(R), speed_scale(R, V, MU)])
ENERGY_SCALE = norm(V) ** 2 + 2 * MU / norm(R)
EPS, TOLERANCE = np.finfo(float).eps, 1e4


def exact(r, v, dt, steps):
    return floats(rounded_propagator(r, v, dt * steps, MU))


def integrator(code=exact, order=2, calls=None, **options):
    def fn(_, *arguments):
        if calls is not None:
            calls.append(arguments)
        return code(*arguments)

    return op.Integrator(fn, order, isolate=False, **options)


def run(law, code, order=2, case=CASE, **options):
    """The measures, the calls and the plots."""
    calls = []
    trial = trial_of(integrator(code, order, calls, **options), case)
    return list(law.measure(trial)), calls, trial.plots


def near(expected, rel=1e-5):
    return pytest.approx(floats(expected), rel=rel, abs=0)


@pytest.mark.parametrize(
    ("share", "tolerance", "score"),
    [(-3, 100, 1), (0, 100, 1), (0.5, 100, 10), (1, 100, 100), (1.5, 100, 150), (0.5, 0.25, 0.25)],
)
def test_a_claim_scores_from_one_to_the_tolerance_within_its_margin(share, tolerance, score):
    trial = trial_of(integrator(tolerance=tolerance), CASE)
    assert trial.score(within(trial, "x", 0, 0, share)) == pytest.approx(score)


@pytest.mark.parametrize(("t", "applies"), [(0.0, False), (-1.0, False), (0.5, True)])
def test_an_integrator_only_goes_forwards(t, applies):
    assert (outcome_of(trial_of, integrator(), CASE | {"t": t}) == "measured") == applies


def test_a_failed_call_is_shown_whole():
    with pytest.raises(AssertionError, match=r"called with potential=kepler:mu=3, r=.*, steps="):
        op.laws.agrees_with_oracle(integrator(lambda *_: 1 / 0), **CASE)


@pytest.mark.parametrize("order", [None, 2, 5])
@pytest.mark.parametrize("noise", [0.49, 0.51])
def test_agrees_with_oracle(order, noise):
    def code(r, v, dt, steps):
        if steps == 16:
            return exact(r, v, dt, steps) + NUDGE
        assert (steps, dt) == (4, near(EPS / 128 * SCALES[0] / SCALES[1]))  # Too short to move r.
        assert norm([r, v], axis=1) == near(SCALES)
        assert abs(r @ v) < 1e-14
        return r, v * (1 + noise)

    found, calls, _ = run(op.laws.agrees_with_oracle, code, order)
    is_noisy = noise > 0.5
    fraction = EPS ** (1 / ((order or 1) + is_noisy)) / 8
    assert calls[-1][2] == near(QUICKEST * fraction)
    cancellation = is_noisy * SCALES[0] / (SCALES[1] * QUICKEST * fraction)
    allowances = 16 * SCALES * (1 + 16 * cancellation / TOLERANCE)
    for measure, error, allowed in zip(found, SIZES, allowances, strict=True):
        assert_measure(measure, error=error, allowed=allowed)
        assert measure.quantity.endswith(f"after 16 steps of {calls[-1][2]:.3g}")


def erring(error_of):
    """A code whose relative error, a third of it in the position, is a function of its steps."""

    def code(r, v, dt, steps):
        end = exact(r, v, dt, steps)
        sizes = [[norm(end[0]) / 3], [2 * speed_scale(*end, MU) / 3]]
        return end + (dt > 1e-9) * error_of(steps) * NUDGE / SIZES[:, None] * sizes

    return code


def converge(error_of, order=2, t=2.5, **options):
    law = op.laws.converges_at_its_order
    found, calls, plots = run(law, erring(error_of), order, CASE | {"t": t}, **options)
    return found, [call[3] for call in calls if call[2] > 1e-9], plots.get("Convergence")


def test_the_order_is_the_slope_of_the_error():
    [measure], steps, plot = converge(lambda n: n**-2.6, order=3)
    assert steps == [math.ceil(5 / QUICKEST) * 2**k for k in range(8)]
    assert (measure.got, measure.expected, used(measure)) == (2.6, 3, near(0.8))
    assert plot["measured"] == {"order": near(2.6)}
    assert (plot["x_label"], plot["y_label"]) == ("step", "relative error")
    assert plot["x_log"] is plot["y_log"] is True
    (dts, errors), (_, line) = plot["series"]["slope 2.60"], plot["series"]["order 3"]
    assert (dts, errors) == (near(2.5 / floats(steps)), near(floats(steps) ** -2.6))
    assert line == near(errors[-1] * (floats(dts) / dts[-1]) ** 3)


def test_the_ladder_goes_from_4_steps_to_1024_and_needs_four_rungs():
    [measure], steps, _ = converge(lambda n: n**-1.234, order=1, t=0.1)
    assert (steps, measure.got) == ([2**k for k in range(2, 11)], 1.23)
    assert converge(lambda n: 1 / math.log(n) ** 9 + 1e-9 * n, t=0.1)[1][-1] == 4096  # Unsettled.
    assert converge(lambda n: 1 / n, t=63.9 * QUICKEST)[1] == [128, 256, 512, 1024]
    assert outcome_of(converge, lambda n: 1 / n, 2, 64.1 * QUICKEST) == "not applicable"


@pytest.mark.parametrize(("order", "steps"), [(4, [7, 13, 23, 40]), (20, [7, 9, 12, 16])])
def test_a_high_order_gets_closer_rungs(order, steps):
    # 2^(15.65 digits / order / 5), but at least the cube root of 2.
    assert converge(lambda n: 1e-3 * (n < steps[-1]), order)[1] == steps


def relative_allowance():
    end, allowed = exact(R, V, 2.5, 1), floats(trial_of(integrator(), CASE).flight.allowed)
    return max(allowed / [norm(end[0]), speed_scale(*end, MU)])


@pytest.mark.parametrize(
    ("slopes", "above_rounding", "kept"),
    [
        ([2, 2, 1.84], 99, 3),
        ([2, 2, 1.84], 101, 4),
        ([2, 2, 1.86], 99, 4),
        ([2, 2, 0.5, 0.5], 60, 4),
        ([0, 0, 0], 3, None),
    ],
)
def test_a_sag_that_magnified_rounding_could_cause_is_left_out(slopes, above_rounding, kept):
    steps = 7 * 2 ** np.arange(len(slopes) + 1)
    finest = above_rounding * 1e-11 * relative_allowance() * math.sqrt(steps[-1])
    errors = dict(zip(steps, finest * 2 ** (sum(slopes) - np.cumsum([0.0, *slopes])), strict=True))
    _, _, plot = converge(lambda n: errors.get(n, 0), rtol=1e-11, tolerance=TOLERANCE)
    assert (plot and len(plot["series"]["order 2"][0])) == kept


@pytest.mark.parametrize(("noise", "growth"), [(0, 0.5), (9, 1.5)])
def test_the_ladder_ends_where_rounding_could_explain_the_error(noise, growth):
    rounding = 1e-9 * relative_allowance()
    planted = erring(lambda n: (2.02 if n < 20 else 1.98) * rounding * n**growth)

    def code(r, v, dt, steps):
        return planted(r, v, dt, steps) + noise * (dt < 1e-9)

    found, calls, _ = run(op.laws.converges_at_its_order, code, 1, rtol=1e-9)
    assert (found, [call[3] for call in calls if call[2] > 1e-9]) == ([], [7, 14, 28])


@pytest.mark.parametrize(
    ("slopes", "is_settled", "is_judged"),
    [
        ([2, 2], False, True),
        ([9, 2, 2.1, 2.14], True, True),
        ([2, 2.1, 2.16], False, True),
        ([3, 3, 1.51], False, True),
        ([3, 3, 1.49], False, False),
        # The finest error is above the line from the coarsest by 2^0.56 = 1.47, then by 1.53.
        ([3.01, 1.48, 1.48, 1.47], True, False),
        ([2.96, 1.48, 1.48, 1.47], True, True),
        ([-0.5, -0.5, 2.6, 1.4], False, False),
        # By 2^1.98 = 3.9, then by 4.1.
        ([1, 1.02], False, False),
        ([1, 0.98], False, True),
    ],
)
def test_a_low_slope_convicts_only_if_the_error_is_high_too(slopes, is_settled, is_judged):
    errors = iter(1e-3 / 2 ** np.cumsum([0, *slopes]))
    by_steps = {7 * 2**k: error for k, error in enumerate(errors)}
    found, _, plot = converge(lambda n: by_steps.get(n, 0))
    assert (bool(plot["measured"]), bool(found)) == (is_settled, is_judged)


def with_energy_error(error_of):
    def code(r, v, *time):
        return r, v * math.sqrt(1 + 2 * error_of(*time) * ENERGY_SCALE / (v @ v))

    return code


def test_energy_error_stays_bounded():
    def error_of(dt, steps):
        return -1e-3 if steps == 30 else 1e-4 if steps < 100 else -2e-6 * steps

    law = op.laws.energy_error_stays_bounded
    found, calls, plots = run(law, with_energy_error(error_of), rtol=1e-9, tolerance=TOLERANCE)
    late, steps = floats([168, 387, 890, 2048]), [call[3] for call in calls]
    assert steps == [*range(3, STEPS_A_PERIOD + 3, 3), *late]
    assert [call[2] for call in calls] == near([PERIOD / STEPS_A_PERIOD] * len(calls))
    assert floats([measure.got for measure in found]) == near(-2e-6 * late)
    shares = np.maximum(2e-6 * late - 1e-3, 0) / (3e-3 + TOLERANCE * 1e-9 * late**0.5)
    assert [used(measure) for measure in found] == pytest.approx(shares, rel=1e-5, abs=1e-12)
    [(periods, errors)] = plots["Energy drift"]["series"].values()
    assert periods == near(floats(steps) / STEPS_A_PERIOD)
    assert errors == near([abs(error_of(0, n)) for n in steps])


@pytest.mark.parametrize(
    ("order", "periods", "finer"), [(1, [0.1, 0.25, 0.6], 4), (2, [0.4, 1, 2.3], 1)]
)
@pytest.mark.parametrize("lucky", [1, 2])
def test_energy_drift_falls_with_the_step(order, periods, finer, lucky):
    def error_of(dt, steps):
        k = round(PERIOD / dt / coarsest)
        return -1e-2 / k**order * {lucky: 0.1, 8: 2}.get(k, 1) * (steps > k * coarsest / 2)

    coarsest, law = finer * STEPS_A_PERIOD, op.laws.energy_drift_falls_with_the_step
    code = with_energy_error(error_of)
    [measure], calls, _ = run(law, code, order, rtol=1e-12, tolerance=TOLERANCE)
    counts = [coarsest * k for k in (1, 2, 8)]
    asked = [(PERIOD / n, round(n * x)) for n in counts for x in periods]
    assert floats([call[2:] for call in calls]) == near(asked)
    usual = 1e-2 / 8**order
    assert measure.got == near(2 * usual)
    assert used(measure) == near(usual / (3 * usual + TOLERANCE * 1e-12 * counts[-1]))


def test_each_claim_brings_its_own_laws():
    def names(**claims):
        return {law.name for law in integrator(**claims).laws()}

    assert names(bounded_energy=True) - names() == {"energy_error_stays_bounded"}
    assert names() - names(bounded_energy=True) == {"energy_drift_falls_with_the_step"}
    assert len(names(**GEOMETRIC) - names(bounded_energy=True)) == 3


@pytest.mark.parametrize(("order", "finer", "lag"), [(1, 4, 0.2), (2, 1, -1.0)])
def test_spurious_precession_falls_with_the_step(order, finer, lag):
    # Being late on the orbit is no precession, even when apoapsis lies between.
    def code(r, v, dt, steps):
        k = steps // (finer * STEPS_A_PERIOD)
        return turned(exact(r, v, lag, 1), H, -0.01 / k**order * (2 if k == 8 else 1))

    law = op.laws.spurious_precession_falls_with_the_step
    [measure], calls, _ = run(law, code, order, rtol=1e-12, tolerance=TOLERANCE)
    counts, usual = finer * STEPS_A_PERIOD * floats([1, 2, 8]), 0.01 / 8**order
    assert near([PERIOD / counts, counts]) == floats([call[2:] for call in calls]).T
    assert measure.got == near(-2 * usual)
    assert used(measure) == near(usual / (3 * usual + TOLERANCE * 1e-12 * counts[-1]))


@pytest.mark.parametrize(
    "code",
    [lambda r, v, *_: turned([r, v], H, -1.01), with_energy_error(lambda *_: -0.101)],
    ids=["turned", "slowed"],
)
def test_the_precession_of_some_other_orbit_is_not_measured(code):
    law = op.laws.spurious_precession_falls_with_the_step
    assert outcome_of(run, law, code) is Outcome.UNINFORMATIVE


@pytest.mark.parametrize(("steps", "applies"), [(255.5, True), (256.5, False)])
def test_an_orbit_that_needs_too_many_steps_is_left_out(steps, applies):
    e = eccentricity_for(steps / 4)
    case = CASE | {"r": (2.0, 0.0, 0.0), "v": (0.0, math.sqrt(MU * (1 + e) / 2), 0.0)}
    found = outcome_of(run, op.laws.energy_drift_falls_with_the_step, lambda *x: x[:2], 2, case)
    assert (found == "measured") == applies


def eccentricity_for(time_scales):
    """That of an ellipse whose period is so many times q / v at periapsis."""
    e = 0.5
    for _ in range(30):
        e = 1 - (math.tau * math.sqrt(1 + e) / time_scales) ** (2 / 3)
    return e


def test_energy_drift_follows_rtol():
    code = with_energy_error(lambda t: -1e-3 * t / PERIOD)
    found, _, plots = run(op.laws.energy_drift_follows_rtol, code, None, rtol=1e-6)
    periods = floats([0.5, 1, 2, 4, 8])
    for measure, count in zip(found, periods, strict=True):
        assert_measure(measure, got=-1e-3 * count, expected=0, error=1e-3 * count)
        assert_measure(measure, allowed=count + 1, scale=1)
    assert plots["Energy drift"]["series"]["rtol in each period"][1] == near(1e-6 * periods)


@pytest.mark.parametrize(
    ("potential", "factor"),
    [
        ("kepler:mu=3", FASTEST**2 / ENERGY_SCALE),
        ("kepler:mu=-3", 1),
        # An orbit that leaves is followed to twice its first distance.
        ("inverted_harmonic:k=2", np.divide(*(norm(V) ** 2 + np.array([6, 4]) * norm(R) ** 2))),
    ],
)
def test_an_adaptive_method_may_err_where_the_body_is_fastest(potential, factor):
    trial = trial_of(integrator(order=None, rtol=1e-6), CASE | {"potential": potential})
    assert float(trial.eps) == near(1e-6 * factor)


@pytest.mark.parametrize(("rtol", "radius"), [(1e-9, 0.06), (None, EPS**0.1)])
def test_steps_are_symplectic(rtol, radius):
    def code(r, v, dt, steps):
        """Stretches the velocity, and adds a small circle that goes round seven times."""
        phase = 7 * math.tau * len(starts) / 16
        starts.append([r, v])
        assert (dt, steps) == (near(QUICKEST / 2), 4)
        ripple = 1e-3 * np.array([[math.sin(phase), 0, 0], [math.cos(phase), 0, 0]])
        return floats([r, 1.5 * v]) + ripple

    starts = []
    found, _, _ = run(op.laws.steps_are_symplectic, code, rtol=rtol)
    ripple, box = 7 * math.pi * 1e-6, SCALES.prod() * radius
    for measure, loop in zip(found, floats(starts).reshape(2, 16, 2, 3), strict=True):
        assert loop.mean(axis=0) == near([R, V])
        a, b = loop[[0, 4]] - [R, V]  # The loop is a cos + b sin.
        assert norm([a, b] / SCALES[:, None], axis=(1, 2)) == near([radius] * 2, rel=0.06)
        area = math.pi * (a[1] @ b[0] - a[0] @ b[1])
        assert_measure(measure, expected=area, got=1.5 * area + ripple)
        assert_measure(measure, error=abs(area / 2 + ripple), scale=10 * box * radius)
        assert_measure(measure, allowed=4 * box + ripple / (rtol or EPS))


def test_a_smooth_loop_is_allowed_the_rounding_of_its_steps():
    for measure in run(op.laws.steps_are_symplectic, lambda *x: x[:2], rtol=1e-9)[0]:
        assert_measure(measure, allowed=4 * SCALES.prod() * 0.06)


def test_steps_are_reversible():
    def code(r, v, dt, steps):
        return exact(r, v, dt, steps) + NUDGE * (tuple(r) != R)

    found, calls, _ = run(op.laws.steps_are_reversible, code)
    assert floats([call[2:] for call in calls]) == near([[QUICKEST / 2, 4]] * 2)
    for measure, error, scale in zip(found, SIZES, SCALES, strict=True):
        assert_measure(measure, error=error, allowed=8 * scale)
        assert "after 8 steps" in measure.quantity


def test_steps_conserve_angular_momentum():
    [measure], [call], _ = run(op.laws.steps_conserve_angular_momentum, lambda r, v, *_: (r, 3 * v))
    assert call[2:] == near([QUICKEST / 2, 4])
    assert_measure(measure, got=3 * H, expected=H, error=2 * norm(H))
    assert_measure(measure, allowed=4 * SCALES.prod(), scale=SCALES.prod())


def test_the_direct_laws_are_tried_on_every_case():
    laws = [*integrator(**GEOMETRIC).laws(), *integrator().laws()]
    for law in (*laws, *integrator(order=None, rtol=1e-6).laws()):
        is_direct = law.name.startswith(("agrees", "converges", "steps", "short"))
        assert law.extra_calls != is_direct, law
