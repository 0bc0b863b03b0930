"""Each regime holds what its name says, and cases are stored without loss."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.cases import Case
from orbit_properties.core.dice import Dice
from orbit_properties.regimes.corpus import hard_cases
from support.planted_faults import Orbit


def is_exactly_parabolic(o):
    r2, v2 = (sum(Fraction(x) ** 2 for x in vector) for vector in (o.r, o.v))
    return v2**2 * r2 == 4 * Fraction(o.mu) ** 2


def is_exactly_radial(o):
    r, v = ([Fraction(x) for x in vector] for vector in (o.r, o.v))
    return all(r[k - 1] * v[k] == r[k] * v[k - 1] for k in range(3))


PROMISES = {
    "elliptic": lambda o: 0.009 < o.e < 0.991 and o.turns < 2.3,
    "circular": lambda o: o.e < 0.11,
    "hyperbolic": lambda o: 1.009 < o.e < 10.01,
    "equatorial": lambda o: math.sin(o.i) < 0.11,
    "near_parabolic": lambda o: abs(o.e - 1) < 0.011,
    "parabolic": lambda o: is_exactly_parabolic(o) and not is_exactly_radial(o),
    "extreme_hyperbolic": lambda o: o.e > 9.99,
    "near_radial": lambda o: not is_exactly_radial(o) and (o.off_radial < 0.011 or o.e > 0.999),
    "radial": is_exactly_radial,
    "far_inbound": lambda o: (
        o.r @ o.v * o.dt < 0 and o.h @ o.h / (o.mu + o.mu * o.e) < o.distance / 99
    ),
    "grazing": lambda o: abs(o.e - 1) < 0.02,
    "many_revolutions": lambda o: o.turns > 1.8,
    "repulsive": lambda o: o.mu < 0,
}


def drawn(subject, regime, count):
    return [subject.draw(regime, Dice.seeded(str(index))) for index in range(count)]


@pytest.mark.parametrize("regime", op.Propagator(print).all_regimes())
def test_a_regime_keeps_its_promise_and_every_case_has_an_answer(regime):
    cases = drawn(op.Propagator(print), regime, 400)
    for case in cases:
        assert PROMISES[regime](Orbit(**case)), case
        oo.propagate(*case.values(), digits=3)
    assert min(case["dt"] for case in cases) < 0 < max(case["dt"] for case in cases)


@pytest.mark.parametrize("regime", ["parabolic", "radial"])
def test_the_exact_regimes_stay_exact_in_float32(regime):
    for case in drawn(op.Propagator(print, dtype="float32"), regime, 200):
        assert all(float(np.float32(x)) == x for x in (*case["r"], *case["v"], case["mu"]))
        assert PROMISES[regime](Orbit(**case))


@pytest.mark.parametrize("regime", ["elliptic", "hyperbolic", "far_inbound"])
def test_some_cases_arrive_at_an_apse(regime):
    cases = [case for case in drawn(op.Propagator(print), regime, 200) if Orbit(**case).step > 0.1]
    ends = [np.array(oo.propagate(*case.values()), dtype=float) for case in cases]
    assert sum(abs(r @ v) < 1e-9 * np.linalg.norm(r) * np.linalg.norm(v) for r, v in ends) > 3


@given(op.strategies.orbits("parabolic"))
def test_hypothesis_draws_from_the_same_recipes(case):
    assert is_exactly_parabolic(Orbit(**case))


@given(op.strategies.inputs_for(op.KeplerSolver(print, dtype="float32")))
def test_inputs_are_drawn_in_the_subjects_format_and_domain(case):
    assert float(np.float32(case["e"])) == case["e"] < 1


@given(op.strategies.orbits())
def test_a_case_survives_json_to_the_last_bit(inputs):
    case = Case("any", inputs)
    assert repr(Case.from_json(json.loads(json.dumps(case.to_json())))) == repr(case)


def test_the_corpus_runs_first_unless_it_is_switched_off():
    subject = op.KeplerSolver(lambda M, e: 0.0, regimes=["elliptic"], isolate=False)
    hard = {"M": -2.0106192982974678, "e": 0.96}
    assert op.check(subject, examples=1).samples[0].inputs == hard
    assert all(s.inputs != hard for s in op.check(subject, examples=1, corpus=False).samples)


def test_every_hard_case_is_in_a_default_regime():
    for subject in (op.Propagator(print), op.KeplerSolver(print, "both")):
        assert {case.regime for case in hard_cases(subject.kind)} <= set(subject.regimes)
