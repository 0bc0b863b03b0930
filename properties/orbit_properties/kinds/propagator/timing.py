"""Motion is a flow: steps compose, can be undone, and on an ellipse come round again."""

from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.flight import FlightTrial
from orbit_properties.kinds.propagator.trial import TwoBodyFlight, TwoBodyTrial
from orbit_properties.motion.states import Allowance, KeplerState
from orbit_properties.regimes.placing import GRAZING_DEPTH
from orbit_properties.regimes.short_flights import LONGEST

_FAR = 10


@law(extra_calls=True)
def zero_time_changes_nothing(trial: FlightTrial) -> Iterator[Measure]:
    """dt = 0 returns the start."""
    start = trial.start
    allowed = Allowance(start.r.norm, start.v.norm).times(2)
    return trial.compare(trial.fly(start, 0.0), start, allowed)


@law(extra_calls=True)
def returns_after_a_period(trial: TwoBodyTrial) -> Iterator[Measure]:
    """An ellipse closes after 2 pi sqrt(a³/mu)."""
    start, m = trial.start, trial.math
    # A whole turn of a thinner ellipse belongs to the grazing regime, which may be unclaimed.
    periapsis = start.h.norm**2 / (abs(start.mu) + start.lenz.norm)
    if start.energy >= 0 or periapsis * GRAZING_DEPTH < start.r.norm:
        raise NotApplicable
    period = 2 * m.pi * start.mu / m.sqrt(-2 * start.energy) ** 3
    _require_short(trial, start, period)
    allowed = TwoBodyFlight(trial, start, period).allowed.times(2)  # The period is rounded, too.
    trial.require_informative(start, allowed)
    return trial.compare(trial.fly(start, period), start, allowed)


@law(extra_calls=True)
def time_is_reversible(trial: TwoBodyTrial) -> Iterator[Measure]:
    """With its velocity reversed, the body retraces its path."""
    flight = trial.flight
    if flight.end.r.norm > _FAR * trial.start.r.norm:
        raise NotApplicable  # The way back belongs to far_inbound or grazing, perhaps unclaimed.
    turned = trial.answer.reversed()
    back, allowed = _second_leg(trial, turned, flight.end.reversed(), flight.allowed, trial.dt)
    return trial.compare(back.reversed(), trial.start, allowed)


@law(extra_calls=True)
def steps_compose(trial: TwoBodyTrial) -> Iterator[Measure]:
    """Two steps that add up to dt give the same as one."""
    answer, first = trial.answer, TwoBodyFlight(trial, trial.start, trial.dt * 3 / 8)
    middle = trial.fly(first.start, first.dt)
    # The first step's dt is rounded, too.
    got, allowed = _second_leg(trial, middle, first.end, first.allowed.times(2), trial.dt * 5 / 8)
    return trial.compare(got, answer, allowed.plus(trial.flight.allowed))


def _second_leg(
    trial: TwoBodyTrial, reached: KeplerState, exact: KeplerState, error: Allowance, dt: Number
) -> tuple[KeplerState, Allowance]:
    """Fly on from the subject's own answer, whose allowed error the second leg magnifies."""
    _require_short(trial, exact, dt)
    trial.require_informative(exact, error)
    second = TwoBodyFlight(trial, exact, dt)
    allowed = second.carry(error).plus(second.allowed)
    trial.require_informative(second.end, allowed)
    if (reached.r - exact.r).norm > exact.r.norm:
        # It is on some other orbit, perhaps outside its domain; the other laws report that.
        raise NoAnswer(Outcome.UNINFORMATIVE)
    return trial.fly(reached, dt), allowed


def _require_short(trial: TwoBodyTrial, start: KeplerState, dt: Number) -> None:
    """``speed_scale`` is up to twice the speed that sets the local time."""
    if trial.claims["stepwise"] and abs(dt) * start.speed_scale > 2 * LONGEST * start.r.norm:
        raise NotApplicable
