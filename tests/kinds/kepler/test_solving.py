"""The laws of Kepler's equation: what they ask, what they measure, and what they allow."""

import math

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import NotApplicable
from support.law_trials import assert_measure, gains, measures, trial_of
from support.reference import assert_close, mp, real
from support.sound_codes import exact_anomaly, rounded_solver

CASES = {
    "ellipse": {"M": 4.0, "e": 0.7},
    "near_periapsis": {"M": -0.25, "e": 0.9},
    "hyperbola": {"M": -2.5, "e": 1.25},
    "far_out": {"M": 90.0, "e": 3.0},
    "parabola": {"M": 2.5},
}
on_each_conic = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
either_answer = pytest.mark.parametrize("returns", ["anomaly", "true_anomaly"])


def exact(M, e=1, returns="anomaly"):
    return (exact_anomaly if returns == "anomaly" else oo.true_anomaly)(M, e, digits=50)


def scale(M, e=1, returns="anomaly"):
    return math.pi if e < 1 or returns == "true_anomaly" else abs(float(exact(M, e)))


def allowance(M, e=1, returns="anomaly"):
    [by_M] = gains(lambda M: exact(M, e, returns), M)
    [by_e] = gains(lambda e: exact(M, e, returns), e) if e != 1 else [0]
    rounding = max(abs(float(exact(M, e, returns))), scale(M, e, returns))
    return by_M * max(abs(M), math.pi if e < 1 else 0) + by_e * e + rounding


def solver(fn, case, returns="anomaly"):
    return op.KeplerSolver(fn, "both" if "e" in case else "parabolic", returns, isolate=False)


def run(law, case, returns="anomaly", nudges=(0, 0)):
    """The measure of a code that is off by ``nudges`` in turn, and the M of each call."""
    calls = []

    def code(M, e=1):
        calls.append(M)
        return float(exact(M, e, returns)) + nudges[len(calls) - 1]

    [measure] = measures(law, solver(code, case, returns), case)
    return measure, calls


@on_each_conic
@either_answer
def test_agrees_with_oracle(case, returns):
    measure, _ = run(op.laws.agrees_with_oracle, case, returns, [-0.125])
    assert measure.quantity == returns.replace("_", " ")
    assert_measure(measure, error=0.125, expected=exact(**case, returns=returns), rel=1e-9)
    assert_measure(measure, allowed=allowance(**case, returns=returns), rel=1e-9)
    assert_measure(measure, scale=scale(**case, returns=returns), rel=1e-9)


@on_each_conic
@either_answer
@pytest.mark.parametrize("off", [3.5, 0.125 - 6 * math.pi])
def test_whole_turns_are_forgiven_in_angles_only(case, returns, off):
    measure, _ = run(op.laws.agrees_with_oracle, case, returns, [off])
    is_angle = case.get("e", 1) < 1 or returns == "true_anomaly"
    assert_measure(measure, error=abs(math.remainder(off, math.tau) if is_angle else off))


@pytest.mark.parametrize("M", [0.0, 1e-30, 2.0, 1e9, -1e40, 1e300])
def test_the_reference_keeps_guard_digits_after_its_whole_turns(M):
    case = {"M": M, "e": 0.5}
    got = trial_of(solver(rounded_solver, case), case).right_answer()
    assert_close(got, oo.eccentric_anomaly(M, 0.5, digits=400), digits=23, scale=min(abs(M), 1))


@on_each_conic
def test_residual_vanishes(case):
    M, e = case["M"], case.get("e", 1)
    late = solver(lambda M, e=1: rounded_solver(M + 0.125, e), case)
    [measure] = measures(op.laws.residual_vanishes, late, case)
    [by_M] = gains(lambda M: exact(M, e), M)
    assert_measure(measure, got=M + 0.125, expected=M, error=0.125, allowed=allowance(M, e) / by_M)
    assert_measure(measure, scale=math.pi if e < 1 else abs(M))


@pytest.mark.parametrize("x", [1e300, -1e6 - 0.5, 1e6])
def test_the_residual_of_a_wild_answer(x):
    def residual(case):
        return measures(op.laws.residual_vanishes, solver(lambda *_: x, case), case)[0].got

    if abs(x) > 1e6:
        assert residual(CASES["hyperbola"]) == math.copysign(math.inf, x)
    else:
        assert_close(residual(CASES["hyperbola"]), 1.25 * mp.exp(x) / 2)
    assert_close(residual(CASES["parabola"]), oo.mean_from_parabolic(x))
    assert_close(residual(CASES["ellipse"]), oo.mean_from_eccentric(x, 0.7))


@on_each_conic
def test_anomaly_is_odd(case):
    measure, calls = run(op.laws.anomaly_is_odd, case, nudges=[0.125, 0.25])
    assert calls == [case["M"], -case["M"]]
    assert_measure(measure, error=0.375, allowed=2 * allowance(**case))


@pytest.mark.parametrize(("M", "turns"), [(4.0, -1), (0.5, -1), (0.0, 1), (-9.0, 1)])
def test_anomaly_is_periodic(M, turns):
    measure, calls = run(op.laws.anomaly_is_periodic, {"M": M, "e": 0.7}, nudges=[0.125, 0.5])
    assert calls == [M, float(real(M) + turns * 2 * mp.pi)]
    assert_measure(measure, error=0.375, allowed=allowance(M, 0.7) + 2 * allowance(calls[1], 0.7))


@pytest.mark.parametrize("name", ["hyperbola", "parabola"])
def test_an_open_orbit_is_not_periodic(name):
    with pytest.raises(NotApplicable):
        run(op.laws.anomaly_is_periodic, CASES[name])


@pytest.mark.parametrize(("M", "step"), [(-4.0, 2.0**-24), (0.0, 2.0**-26), (2.0**30, 1.0)])
@pytest.mark.parametrize("e", [0.7, 1.25])
def test_anomaly_increases(M, step, e):
    case, rise = {"M": M, "e": e}, float(real(exact(M + step, e)) - real(exact(M, e)))
    measure, calls = run(op.laws.anomaly_increases, case, nudges=[0.5, -2])
    assert calls == [M, M + step]
    assert_measure(measure, got=rise - 2.5, expected=rise, error=2.5 - rise)
    assert_measure(measure, allowed=allowance(M, e) + allowance(M + step, e))
    assert_measure(measure, scale=scale(M + step, e))
    assert run(op.laws.anomaly_increases, case, nudges=[0, 0.25])[0].error == 0


@pytest.mark.parametrize("conic", ["elliptic", "hyperbolic", "parabolic", "both"])
@pytest.mark.parametrize("e", [0.5, 1.0, 1.5, None])
def test_a_solver_is_asked_only_about_the_conics_that_it_claims(conic, e):
    claims = {"elliptic": [0.5], "hyperbolic": [1.5], "parabolic": [None], "both": [0.5, 1.5]}
    subject = op.KeplerSolver(rounded_solver, conic, isolate=False)
    case = {"M": 2.0} if e is None else {"M": 2.0, "e": e}
    if e in claims[conic]:
        assert trial_of(subject, case).answer == rounded_solver(**case)
    else:
        with pytest.raises(NotApplicable):
            trial_of(subject, case)


@pytest.mark.parametrize("conic", ["elliptic", "hyperbolic", "parabolic", "both"])
@either_answer
def test_which_laws_a_solver_has(conic, returns):
    laws = op.KeplerSolver(rounded_solver, conic, returns).laws()
    assert (op.laws.residual_vanishes in laws) == (returns == "anomaly")
    assert (op.laws.anomaly_is_periodic in laws) == (conic in ("elliptic", "both"))
