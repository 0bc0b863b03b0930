"""The laws of a single flight: a planted error is measured at its size, against its sensitivity."""

import math

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import NotApplicable
from support.law_trials import (
    ELLIPSE,
    HYPERBOLA,
    NUDGE,
    PARABOLA,
    RADIAL,
    assert_measure,
    flight_allowance,
    floats,
    gains,
    h_sensitivity,
    length,
    lenz_sensitivity,
    measures,
    norm,
    on_each_conic,
    propagator,
    sensitivity,
    speed_scale,
)
from support.sound_codes import rounded_propagator


def nudged(*inputs):
    return rounded_propagator(*inputs) + NUDGE


def states(case):
    """The start, the exact end, and the nudged end."""
    end = floats(rounded_propagator(**case))
    return floats([case["r"], case["v"]]), end, end + NUDGE


@on_each_conic
def test_agrees_with_oracle(case):
    _, end, got = states(case)
    allowed = flight_allowance(**case)
    position, velocity = measures(op.laws.agrees_with_oracle, propagator(nudged), case)
    assert_measure(position, got=got[0], expected=end[0], error=0.07, allowed=allowed[0])
    assert_measure(velocity, got=got[1], expected=end[1], error=0.09, allowed=allowed[1])
    assert_measure(position, scale=norm(end[0]))
    assert_measure(velocity, scale=speed_scale(*end, case["mu"]))


@on_each_conic
def test_energy_is_conserved(case):
    (start, end, got), mu = states(case), case["mu"]
    before, after = (float(oo.energy(*state, mu)) for state in (start, got))
    allowed = sum(
        sensitivity(lambda *x: oo.energy(*x, digits=40), *state, mu) for state in (start, end)
    )
    [measure] = measures(op.laws.energy_is_conserved, propagator(nudged), case)
    assert_measure(measure, got=after, expected=before, error=abs(after - before), allowed=allowed)


@on_each_conic
def test_angular_momentum_is_conserved(case):
    start, end, got = states(case)
    before, after = np.cross(*start), np.cross(*got)
    allowed = h_sensitivity(*start) + h_sensitivity(*end)
    [measure] = measures(op.laws.angular_momentum_is_conserved, propagator(nudged), case)
    assert_measure(measure, got=after, expected=before, error=norm(after - before), allowed=allowed)


@on_each_conic
def test_runge_lenz_vector_is_conserved(case):
    (start, end, got), mu = states(case), case["mu"]
    before, after = (floats(oo.laplace_runge_lenz(*state, mu)) for state in (start, got))
    allowed = lenz_sensitivity(*start, mu) + lenz_sensitivity(*end, mu)
    [measure] = measures(op.laws.runge_lenz_vector_is_conserved, propagator(nudged), case)
    assert_measure(measure, got=after, expected=before, error=norm(after - before), allowed=allowed)
    assert_measure(measure, scale=abs(mu) * (1 + float(oo.conic(*start, mu).e)))


@on_each_conic
def test_stays_in_plane(case):
    start, (r, v), _ = states(case)
    h = np.cross(*start)
    sunk = propagator(lambda *inputs: (r - 0.25 * h / norm(h), v))
    by = gains(lambda r, h, origin: (r - origin) @ h / length(h), r, h, [0, 0, 0])
    allowed = by @ [norm(r), h_sensitivity(*start), norm(start[0])]
    [measure] = measures(op.laws.stays_in_plane, sunk, case)
    assert_measure(measure, got=-0.25, expected=0, error=0.25, allowed=allowed, scale=norm(r))


@on_each_conic
def test_stays_on_conic(case):
    (start, (r, v), _), mu = states(case), case["mu"]
    h, lenz = np.cross(*start), floats(oo.laplace_runge_lenz(*start, mu))
    by = gains(lambda r1, r2, lenz, h: mu * length(r1) + lenz @ r2 - h @ h, r, r, lenz, h)
    terms = by * [norm(r), norm(r), lenz_sensitivity(*start, mu), h_sensitivity(*start)]
    # A point 1% too far out is on a conic whose p, and so h², is 1% too large.
    [measure] = measures(op.laws.stays_on_conic, propagator(lambda *_: (1.01 * r, v)), case)
    assert_measure(measure, got=1.01 * h @ h, expected=h @ h, error=0.01 * h @ h)
    assert_measure(measure, allowed=sum(terms), scale=sum(terms[:2]))


def late_by(lag):
    return propagator(lambda r, v, dt, mu: rounded_propagator(r, v, dt + lag, mu))


@on_each_conic
def test_sweeps_equal_areas(case):
    start, end, _ = states(case)
    rate, distance = float(oo.areal_velocity(*start)), norm(end[0])
    [measure] = measures(op.laws.sweeps_equal_areas, late_by(0.25), case)
    assert_measure(measure, got=rate * (case["dt"] + 0.25), expected=rate * case["dt"], rel=1e-12)
    assert_measure(measure, error=rate * 0.25, allowed=distance * flight_allowance(**case)[0] / 2)
    assert_measure(measure, scale=rate * distance / speed_scale(*end, case["mu"]))


@pytest.mark.parametrize(
    "case",
    [
        *({**ELLIPSE, "dt": dt} for dt in (0.0, 1e-9, 5.0, 7.0, -40.0, 100.0)),
        {**ELLIPSE, "v": (0.875, 1.0, -0.625), "dt": 1e4},
        {**HYPERBOLA, "dt": 30.0},
        *({**PARABOLA, "mu": 7.875 + tiny} for tiny in (1e-15, -1e-15, 1e-3, -1e-3)),
    ],
)
def test_the_area_swept_is_right_on_any_arc(case):
    [measure] = measures(op.laws.sweeps_equal_areas, late_by(0), case)
    assert_measure(measure, got=oo.areal_velocity(case["r"], case["v"]) * case["dt"], rel=1e-6)


def test_only_whole_ellipses_are_forgiven():
    r, v, _, mu = ELLIPSE.values()
    conic = oo.conic(r, v, mu)
    late = late_by(2.4 * float(oo.period(conic.a, mu)))
    [measure] = measures(op.laws.sweeps_equal_areas, late, ELLIPSE)
    assert_measure(measure, error=0.4 * oo.ellipse_area(conic.a, conic.e))


def test_half_a_circle_is_swept_by_the_opposite_point():
    case = {"r": (2.0, 0.0, 0.0), "v": (0.0, 3.0, 0.0), "dt": 2.1, "mu": 18.0}
    opposite = propagator(lambda r, v, dt, mu: (-r, -v))
    assert_measure(*measures(op.laws.sweeps_equal_areas, opposite, case), got=2 * math.pi)


@pytest.mark.parametrize("degrees", [121, 179, -150])
def test_no_area_is_swept_to_a_direction_beyond_the_asymptotes(degrees):
    case = {"r": (2.0, 0.0, 0.0), "v": (0.0, 3.0, 0.0), "dt": 1.0, "mu": 6.0}  # e = 2
    r = [math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0]
    [measure] = measures(op.laws.sweeps_equal_areas, propagator(lambda *_: (r, r)), case)
    assert measure.error == math.inf


@pytest.mark.parametrize(("x", "y", "z"), [(3, 4, 5), (4, 3, 5), (5, 12, 13), (15, 8, 17)])
def test_the_area_up_to_an_asymptote_is_boundless(x, y, z):
    case = {"r": (float(x + z), 0.0, 0.0), "v": (0.0, 1.0, 0.0), "dt": 1.0, "mu": float(x)}
    along = propagator(lambda r, v, dt, mu: ([-x, y, 0], v))  # e = z / x
    assert measures(op.laws.sweeps_equal_areas, along, case)[0].error > 1e40


@pytest.mark.parametrize("law", ["stays_in_plane", "sweeps_equal_areas"])
def test_a_radial_orbit_has_no_plane(law):
    with pytest.raises(NotApplicable):
        measures(getattr(op.laws, law), propagator(), RADIAL)


def test_a_flight_into_the_centre_is_not_asked_for():
    with pytest.raises(NotApplicable):
        measures(op.laws.agrees_with_oracle, propagator(pytest.fail), {**RADIAL, "dt": -50.0})


def test_the_centre_is_never_the_answer():
    with pytest.raises(AssertionError, match="the centre"):
        op.laws.energy_is_conserved(propagator(lambda r, v, dt, mu: (0 * r, v)), **ELLIPSE)
