"""The recipes reach the places that they are named for, with the same bits on every platform."""

import dis
import math
import sys
from pathlib import Path

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.kinds.formula.regimes import regimes_of
from orbit_properties.regimes import anomalies as anomaly_regimes
from orbit_properties.regimes import orbits as orbit_regimes


def cases(name, regime, count=30):
    recipe = regimes_of(name)[regime].recipe
    return [recipe(Dice.seeded(str(index))) for index in range(count)]


def test_the_suites_named_regimes_are_all_covered():
    assert set(orbit_regimes.REGIMES) <= set(regimes_of("propagate")), "see portable_orbits.py"
    for conic in ("elliptic", "hyperbolic", "parabolic"):
        name = f"{conic.replace('elliptic', 'eccentric')}_anomaly"
        assert set(anomaly_regimes.REGIMES[conic]) <= set(regimes_of(name))


def passes_periapsis(r, v, dt, mu):
    end = oo.propagate(r, v, dt, mu)
    return np.dot(r, v) * np.dot(*end) < 0


IS_IN = {
    "elliptic": lambda c, r, v, dt, mu: 0.0099 < c.e < 0.9901,
    "circular": lambda c, r, v, dt, mu: c.e <= 0.11,
    "hyperbolic": lambda c, r, v, dt, mu: 1.009 < c.e < 10.1,
    "equatorial": lambda c, r, v, dt, mu: math.sin(oo.elements(r, v, mu).i) < 0.11,
    "near_parabolic": lambda c, r, v, dt, mu: abs(c.e - 1) < 0.0101,
    "parabolic": lambda c, r, v, dt, mu: c.kind == "parabola",
    "extreme_hyperbolic": lambda c, r, v, dt, mu: c.e > 9.9,
    "near_radial": lambda c, r, v, dt, mu: 0 < c.p / math.hypot(*r) < 1.01,
    "radial": lambda c, r, v, dt, mu: c.kind == "radial",
    "far_inbound": lambda c, r, v, dt, mu: c.e > 1 and math.hypot(*r) > 99 * c.periapsis,
    "grazing": lambda c, r, v, dt, mu: c.periapsis < 0.01 * math.hypot(*r),
    "many_revolutions": lambda c, r, v, dt, mu: abs(dt) > 1.9 * oo.period(c.a, mu),
    "repulsive": lambda c, r, v, dt, mu: mu < 0,
}


@pytest.mark.parametrize("regime", orbit_regimes.REGIMES)
def test_orbits_are_what_their_regime_says(regime):
    orbits = [list(inputs.values()) for inputs in cases("propagate", regime)]
    for r, v, dt, mu in orbits:
        assert IS_IN[regime](oo.conic(r, v, mu), r, v, dt, mu), (r, v, dt, mu)
    assert min(dt for _, _, dt, _ in orbits) < 0 < max(dt for _, _, dt, _ in orbits)
    if regime in ("far_inbound", "grazing"):
        assert sum(passes_periapsis(*orbit) for orbit in orbits) > 10


def test_special_values_are_hit_exactly_and_nearly():
    drawn = cases("conic_radius", "special_values", 200)
    assert {"0.0", "-0.0", repr(math.pi)} <= {repr(inputs["nu"]) for inputs in drawn}
    assert {0, 1} <= {inputs["e"] for inputs in drawn}
    assert any(0 < abs(inputs["e"] - 1) < 1e-9 for inputs in drawn)


def test_thresholds_close_in_on_the_edge_of_the_domain_at_every_distance():
    gaps = [1 + x["e"] * math.cos(x["nu"]) for x in cases("conic_radius", "thresholds", 60)]
    assert len({round(math.log10(gap) / 3) for gap in gaps if gap > 0}) >= 5


def test_near_circular_orbits_are_nearly_circles():
    ends = [oo.turning_points(**inputs) for inputs in cases("turning_points", "near_circular", 10)]
    assert min(r_max / r_min for r_min, r_max in ends if r_min and r_max) < 1 + 1e-5


def test_recipes_use_no_operation_that_differs_between_platforms():
    package, codes, called = Path(op.__file__).parent, set(), set()
    parts = ("regimes", "core/dice", *(f"kinds/formula/{x}" for x in ("regimes", "arg", "orbits")))
    recipe_files = tuple(str(package / part) for part in parts)

    def watch(frame, event, argument):
        if frame.f_code.co_filename.startswith(recipe_files):
            codes.add(frame.f_code)
            if event == "c_call" and argument.__module__ in ("math", "builtins"):
                called.add(argument.__name__)

    names = ("propagate", "true_anomaly", "parabolic_anomaly", "state", "effective_potential")
    recipes = [regime.recipe for name in names for regime in regimes_of(name).values()]
    recipes.append(regimes_of("classify_orbit")["near_circular"].recipe)
    sys.setprofile(watch)
    try:
        for recipe in recipes:
            for index in range(4):
                recipe(Dice.seeded(str(index)))
    finally:
        sys.setprofile(None)
    exact = {"sqrt", "fsum", "ldexp", "frexp", "copysign", "abs", "round", "divmod", "min", "max"}
    assert "sqrt" in called
    assert called <= exact | {"len", "isinstance"}
    steps = ((code, step) for code in codes for step in dis.get_instructions(code))
    assert [code for code, step in steps if step.argrepr in ("**", "**=")] == []
