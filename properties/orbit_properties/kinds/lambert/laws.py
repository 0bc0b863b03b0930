"""That the answer is a transfer, and the one that was asked for."""

from collections.abc import Iterator
from dataclasses import replace

import orbit_oracle as oo
from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.lambert.trial import Attempt, TransferTrial
from orbit_properties.motion.vectors import Vector


@law()
def solution_is_neither_refused_nor_invented(trial: TransferTrial) -> Iterator[Measure]:
    """The answer is None if, and only if, tof is under the least time."""
    return trial.existence()


@law()
def arrives_on_time(trial: TransferTrial) -> Iterator[Measure]:
    """Flown exactly for tof, v1 reaches r2."""
    v1, transfer = trial.own.answer.v1, trial.own.transfer
    r2, allowed = transfer.r2, transfer.allowed_on_arrival
    if not trial.is_informative(allowed, r2.norm):
        raise NoAnswer(Outcome.UNINFORMATIVE)
    try:
        end = oo.propagate(transfer.r1, v1, transfer.tof, transfer.mu, digits=trial.digits)
    except (oo.Collision, oo.PrecisionError):
        raise NoAnswer(Outcome.UNINFORMATIVE) from None
    r = Vector(map(trial.precision.widen, end.r))
    yield Measure("arrival point", r, r2, (r - r2).norm, allowed, r2.norm)


@law()
def has_the_sense_asked_for(trial: TransferTrial) -> Iterator[Measure]:
    """Prograde means h_z > 0. Where h_z = 0, the two senses give the two arcs, in either order."""
    own = trial.own
    if not own.is_polar:
        yield _turns_about(own, "h_z", Vector((0, 0, 1)))
        return
    *problem, prograde, long_period = own.arguments
    _ = own.answer
    other = Attempt(trial, (*problem, not prograde, long_period))
    normal = own.asked.normal * (1 / own.asked.normal.norm)
    first, second = (_turns_about(call, "", normal) for call in (own, other))
    error = min(abs(first.got), abs(second.got)) if first.got * second.got > 0 else 0
    got = f"the {'short' if first.got > 0 else 'long'} way for both"
    allowed, scale = first.allowed + second.allowed, min(first.scale, second.scale)
    yield Measure("the two senses", got, "the short way for one only", error, allowed, scale)


@law()
def has_the_revolutions_asked_for(trial: TransferTrial) -> Iterator[Measure]:
    """tof holds that many whole periods of the answer's orbit, and no more."""
    transfer, answer, exact = trial.own.transfer, trial.own.answer, trial.own.exact
    binding, right = (max(-2 * transfer.energy(v.v1), 0) for v in (answer, exact))
    rate = transfer.tof / (2 * trial.math.pi * transfer.mu)
    got, expected = (rate * x * trial.math.sqrt(x) for x in (binding, right))
    error = max(transfer.revolutions - got, got - transfer.revolutions - 1, 0)
    allowed = 3 * rate * trial.math.sqrt(right) * exact.v1.norm * transfer.allowed[0]
    yield Measure("periods in tof", got, expected, error, allowed + 1, 1)


@law()
def has_the_branch_asked_for(trial: TransferTrial) -> Iterator[Measure]:
    """Of the two orbits with whole revolutions, the long period has the higher energy."""
    if not trial.own.asked.revolutions:
        raise NotApplicable
    transfer, answer, exact = trial.own.transfer, trial.own.answer, trial.own.exact
    other = replace(transfer, long_period=not transfer.long_period).exact
    assert other
    got, expected, wrong = (transfer.energy(v.v1) for v in (answer, exact, other))
    past_halfway = ((expected + wrong) / 2 - got) * (1 if transfer.long_period else -1)
    allowed, scale = exact.v1.norm * transfer.allowed[0], abs(expected - wrong) / 2
    yield Measure("energy", got, expected, max(past_halfway, 0), allowed, scale)


def _turns_about(call: Attempt, quantity: str, axis: Vector) -> Measure:
    """Only the sign of the angular momentum along the axis is judged."""
    r1 = call.transfer.r1
    got, expected = (r1.cross(v.v1) @ axis for v in (call.answer, call.exact))
    error: Number = abs(got) if got * expected < 0 else 0
    allowed = r1.norm * call.transfer.allowed[0]
    return Measure(quantity, got, expected, error, allowed, abs(expected))
