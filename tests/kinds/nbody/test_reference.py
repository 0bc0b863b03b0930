"""The reference motion and its sensitivity, each against a second route."""

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.kinds.nbody import series
from support.nbody_codes import gravity, rk4

SUBJECT = op.NBody(print, rtol=1e-12)
FIGURES = ["binary", "two_bodies", "lagrange", "euler", "ring"]


def flight_of(regime, seed=0, subject=SUBJECT):
    return subject.trial(subject.draw(regime, Dice.seeded(f"{regime} {seed}")), None).flight


def gap(first, second, allowed):
    """In units of what conditioning allows."""
    parts = zip((first.r, first.v), (second.r, second.v), allowed, strict=True)
    return max(abs(x - y) / size for a, b, size in parts for x, y in zip(a, b, strict=True))


def by_series(flight, subject=SUBJECT):
    return series.Series(flight.start, np.sign(flight.span), subject.precision).after(flight.span)


@pytest.mark.parametrize("regime", FIGURES)
def test_each_figure_has_a_proved_end_which_the_series_meets(regime):
    for seed in range(5):
        flight = flight_of(regime, seed)
        assert gap(flight.proved_end, by_series(flight), flight.allowed) < 2**-52 / 100


def test_figures_with_massless_bodies_are_proved_too():
    flights = [flight_of("massless", seed) for seed in range(20)]
    proved = [flight for flight in flights if flight.proved_end]
    assert {min(len(flight.start), 4) for flight in proved} == {2, 3, 4}
    for flight in proved:
        assert gap(flight.proved_end, by_series(flight), flight.allowed) < 2**-52 / 100


def test_a_start_near_a_figure_is_not_taken_for_it():
    case = SUBJECT.draw("lagrange", Dice.replaying({}))
    case["v"] = (*case["v"][:2], tuple(x + 1e-12 for x in case["v"][2]))
    assert SUBJECT.trial(case, None).flight.proved_end is None


def test_decimals_stand_in_for_a_short_long_double(monkeypatch):
    flight = flight_of("lagrange")
    monkeypatch.setattr(series, "_LONG_DOUBLE_BITS", 53)
    assert gap(flight.proved_end, by_series(flight), flight.allowed) < 2**-52 / 100


def test_the_series_keeps_up_with_40_digits():
    subject = op.NBody(print, rtol=1e-39, digits=40)
    flight = flight_of("two_bodies", subject=subject)
    assert gap(flight.proved_end, by_series(flight, subject), flight.allowed) < 1e-42


def test_the_ring_that_ias15_cannot_do():
    r = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)]
    case = {"masses": [1] + [0.001] * 4, "r": r, "v": [(-y, x, 0) for x, y, _ in r], "t": 1}
    end = SUBJECT.trial(SUBJECT.accept(case), None).flight.proved_end
    assert tuple(map(float, end.r[3:5])) == (0.53980917028534697007, 0.84126463855781908293)


@pytest.mark.parametrize("softening", [0, 0.3])
def test_a_cluster_and_its_sensitivity_against_runge_kutta(softening):
    flight = flight_of("cluster", 1, op.NBody(print, order=2, softening=softening))
    start, end = flight.start.rough, flight.after(flight.span).rough

    def fly(change, steps):
        r, v = np.array([start.r, start.v]) + change.reshape(2, -1, 3)
        dt = float(flight.span) / steps
        return rk4(start.masses, r, v, dt, steps, lambda m, r: gravity(m, r, softening)).ravel()

    nudge = np.sin(np.arange(2 * start.r.size)) * 1e-6
    assert fly(0 * nudge, 500) == pytest.approx(np.ravel([end.r, end.v]), abs=1e-9)
    change = (fly(nudge, 100) - fly(-nudge, 100)) / 2
    assert flight._transition @ nudge == pytest.approx(change, abs=1e-3 * abs(change).max())


def test_the_sensitivity_is_that_of_the_whole_system():
    """Euler's line falls apart within a few turns, though the orbit that it follows is a circle."""
    line, pair = (SUBJECT.draw(name, Dice.replaying({})) for name in ("euler", "binary"))
    unstable, stable = (SUBJECT.trial(x | {"t": 15.0}, None).sensitivity for x in (line, pair))
    assert unstable.r > 1e4 * stable.r


def test_bodies_that_collide_are_not_judged():
    case = {"masses": (1, 1), "r": [(0, 0, 0), (1, 0, 0)], "v": [(0, 0, 0)] * 2, "t": 2}
    with pytest.raises(NotApplicable):
        SUBJECT.trial(SUBJECT.accept(case), None)
