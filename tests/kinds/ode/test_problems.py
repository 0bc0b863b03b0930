"""The slope that a solver gets, its exact motion and its sensitivity, each by another route."""

import mpmath
import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.core.precision import Precision
from orbit_properties.kinds.ode.grids import oddity
from orbit_properties.kinds.ode.problems import PROBLEMS, read_problem
from orbit_properties.kinds.ode.scouting import Scout
from orbit_properties.kinds.ode.slope import Slope
from support import second_route_ode

ADAPTIVE = op.ODESolver(print, adaptive=True)
START = (1, 0, 0, 0.1, 1.1, 0.2)
TEXTS = "kepler:mu=2", "mass_loss:mu=2,k=0.25", "rotating:mu=2,omega=0.5", "damped:mu=2,g=0.25"
TEXTS += ("plummer:mu=2,b=0.5",)


def slope_in(text, dtype=None, digits=None):
    return Slope(read_problem(text), Precision.declared(dtype, digits, None))


@pytest.mark.parametrize("text", TEXTS)
def test_the_slope_is_the_equation_in_every_format(text):
    y = np.array([0.5, -1, 0.25, 0.125, 1.5, -0.75])
    right = second_route_ode.slope(text)(0.75, y)
    f = slope_in(text)
    assert f(0.75, y) == pytest.approx(right, rel=1e-14)
    assert f(0.75, list(y)) == pytest.approx(right, rel=1e-14)
    assert f(0.75, np.c_[y, y, y]) == pytest.approx(np.c_[right, right, right], rel=1e-14)
    assert f(0.75, y + 1e-30j).real == pytest.approx(right, rel=1e-14)
    assert f.calls == 6
    assert slope_in(text, "float32")(0.75, y).tolist() == right.astype("float32").tolist()
    with mpmath.workdps(40):
        wide = slope_in(text, digits=40)(mpmath.mpf(0.75), [mpmath.mpf(x) for x in y])
        long = slope_in(text, "longdouble")(0.75, y)
        gaps = [mpmath.mpf(str(x)) - exact for x, exact in zip(long, wide, strict=True)]
    assert wide.astype(float) == pytest.approx(right, rel=1e-14)
    assert max(map(abs, gaps)) < 16 * np.finfo(np.longdouble).eps


def test_the_slope_names_a_wrong_call_and_has_no_value_at_the_centre():
    f = slope_in("kepler:mu=1")
    with pytest.raises(ValueError, match=r"f\(t, y\) takes a time and 6 numbers"):
        f(np.ones(6), 0.0)
    assert np.isnan(f(0.0, np.zeros(6))).all()


@pytest.mark.parametrize("regime", PROBLEMS)
def test_the_exact_rows_are_those_of_direct_integration(regime):
    pytest.importorskip("scipy")
    for seed in range(4):
        case = ADAPTIVE.draw(regime, Dice.seeded(f"{regime} {seed}"))
        *start, times = case.values()
        right = second_route_ode.state(*start, times[-1] - case["t0"])
        got = np.array(ADAPTIVE.trial(case, None).right_answer()[-1], float)
        assert np.linalg.norm(got - right) < 1e-11 * np.linalg.norm(right)


@pytest.mark.parametrize(
    ("text", "y0", "t", "x"),
    [
        ("mass_loss:mu=1,k=0.05", START, 10, -1.81521562255674657931),
        ("rotating:mu=1,omega=0.3", START, 10, 4.86921917610525138493),
        ("damped:mu=1,g=0.05", START, 10, -0.52504152907741259456),
        ("plummer:mu=1,b=1", (1, 0, 0, 0, 0.5, 0), 0.108, 0.9979384741182477),
    ],
)
def test_reference_values(text, y0, t, x):
    case = ADAPTIVE.accept({"problem": text, "t0": 0, "y0": y0, "times": [t]})
    assert float(ADAPTIVE.trial(case, None).right_answer()[0][0]) == pytest.approx(x, rel=1e-13)


def test_the_gain_on_a_circle_is_that_of_hills_equations():
    t, scout = 6.0, Scout(read_problem("kepler:mu=1"), 0.0, (1, 0, 0, 0, 1, 0), 6.0)
    c, s = np.cos(t), np.sin(t)
    by_start = [[2 - c, s, s, 2 - 2 * c], [2 * s - 3 * t, 2 * c - 1, 2 * c - 2, 4 * s - 3 * t]]
    in_position = np.sqrt((np.sum(np.square(by_start) * [1, 1, 4, 4]) + c * c + 4 * s * s) / 3)
    assert scout.gain(t, on_the_way=0).r == pytest.approx(in_position, rel=0.02)
    assert scout.gain(0, on_the_way=1) == pytest.approx((1, 1))


def test_a_default_check_draws_every_kind_of_grid_in_both_directions():
    cases = [
        ADAPTIVE.draw(name, Dice.seeded(f"{name} {k}")) for name in PROBLEMS for k in range(40)
    ]
    kinds = {(oddity(c["t0"], c["times"]), c["times"][-1] < c["t0"]) for c in cases}
    assert len(kinds) == 9
    assert sum(abs(c["times"][-1] - c["t0"]) < 0.3 and len(c["times"]) > 1 for c in cases) > 80
    assert sum(c["t0"] != 0 for c in cases) > 150
