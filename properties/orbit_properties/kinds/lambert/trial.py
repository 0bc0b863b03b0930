"""A Lambert solver's trial: its answer, and the exact transfer that it is held to."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Measure, Trial
from orbit_properties.kinds.lambert.transfer import Transfer, Velocities
from orbit_properties.motion.vectors import Vector

_REFUSAL = (
    "transfers that exist were refused, which fails nothing. If the refusal means "
    '"no solution", return None in its place, and it will be judged.'
)


class Attempt:
    """One call of the solver."""

    def __init__(self, trial: "TransferTrial", arguments: tuple[Any, ...]) -> None:
        self._trial, self.arguments, widen = trial, arguments, trial.precision.widen
        r1, r2, tof, mu, revolutions, prograde, long_period = arguments
        ends = Vector(map(widen, r1)), Vector(map(widen, r2))
        self.asked = asked = Transfer(
            trial.precision, *ends, widen(tof), widen(mu), revolutions, prograde, long_period
        )
        if tof <= 0 or mu <= 0 or not any(asked.normal):
            raise NotApplicable
        # These turn on the format alone: a loose stopping rule does not blur the geometry.
        doubt = trial.math.ldexp(trial.tolerance, 1 - trial.precision.bits)
        doubt *= asked.r1.norm * asked.r2.norm
        self._has_plane = asked.normal.norm > doubt
        self.is_polar = abs(asked.normal[2]) <= doubt

    @cached_property
    def _arcs(self) -> list[Transfer]:
        """Libraries differ on what a polar transfer's sense means, so either arc will do."""
        other = [replace(self.asked, prograde=not self.asked.prograde)] if self.is_polar else []
        return [self.asked, *other]

    @cached_property
    def reply(self) -> Velocities | None:
        if not self._has_plane:
            raise NoAnswer(Outcome.UNINFORMATIVE)
        try:
            reply = self._trial.call(*self.arguments)
        except NoAnswer as error:
            if error.outcome is Outcome.REFUSED and not all(arc.exact for arc in self._arcs):
                return None
            if not error.outcome.fatal and any(map(self._is_at_least_time, self._arcs)):
                raise NoAnswer(Outcome.UNINFORMATIVE) from None
            if error.outcome is Outcome.REFUSED and self.asked.revolutions:
                self._trial.note(_REFUSAL)
            raise
        if reply is None:
            return None
        return Velocities(*(Vector(map(self._trial.precision.widen, v)) for v in reply))

    @cached_property
    def transfer(self) -> Transfer:
        """The arc that the reply is nearest to."""
        reply = self.reply
        if not self.is_polar:
            return self.asked
        if reply is None:
            return max(self._arcs, key=lambda arc: arc.least_time)
        misses = [((arc.exact.v1 - reply.v1).norm, arc) for arc in self._arcs if arc.exact]
        nearest = misses or [(arc.least_time, arc) for arc in self._arcs]
        return min(nearest, key=lambda pair: pair[0])[1]

    def require_right_existence(self) -> None:
        """Raise ``NoAnswer`` if a solution was refused or invented."""
        trial, transfer = self._trial, self.transfer
        if (self.reply is None) == (transfer.exact is None):
            return
        if self._is_at_least_time(transfer):
            raise NoAnswer(Outcome.UNINFORMATIVE)
        detail = trial.show(self.reply)
        if transfer.revolutions:
            detail += f", though the least time is {trial.show(transfer.least_time)}"
        cause = "refused" if self.reply is None else "invented"
        error = NoAnswer(Outcome.INACCURATE, detail, cause)
        if self is trial.own:
            trial.own_failure = error
        else:
            shown = zip(trial.parameters, map(trial.show, self.arguments), strict=True)
            error.detail += f", when called with {', '.join(map('='.join, shown))}"
        raise error

    @property
    def answer(self) -> Velocities:
        """For laws that need velocities, from both the solver and the oracle."""
        if self.reply is None or self.transfer.exact is None:
            raise NotApplicable
        return self.reply

    @property
    def exact(self) -> Velocities:
        if self.transfer.exact is None:
            raise NotApplicable
        return self.transfer.exact

    def _is_at_least_time(self, arc: Transfer) -> bool:
        """Whether inputs within the tolerance differ on there being a solution."""
        if not arc.revolutions:
            return False
        margin = abs(arc.tof - arc.least_time)
        return not self._trial.is_informative(arc.allowed_in_least_time, margin)


class TransferTrial(Trial):
    """``own`` is the call with the case's inputs."""

    parameters = ("r1", "r2", "tof", "mu", "revolutions", "prograde", "long_period")

    def __init__(self, terms: Terms, inputs: Inputs, caller: Caller) -> None:
        super().__init__(terms, inputs, caller)
        self.own = Attempt(self, tuple(inputs[name] for name in self.parameters))

    def related(self, r1: Vector, r2: Vector, tof: Number, mu: Number, pole: Vector) -> Attempt:
        """The solver's answer to a like problem, which has its angular momentum along ``pole``."""
        rounded, asked = self.precision.round, self.own.asked
        numbers = tuple(map(rounded, r1)), tuple(map(rounded, r2)), rounded(tof), rounded(mu)
        other = Attempt(self, (*numbers, asked.revolutions, bool(pole[2] > 0), asked.long_period))
        if other.is_polar:
            raise NotApplicable
        if other.reply is None:
            other.require_right_existence()
        return other

    def compare(self, got: Velocities, expected: Velocities, times: int = 1) -> Iterator[Measure]:
        """Against the case's own allowance, taken so many times."""
        transfer = self.own.transfer
        rows = got._fields, got, expected, transfer.allowed, (transfer.r1, transfer.r2)
        for name, v, right, allowed, r in zip(*rows, strict=True):
            # The circular speed keeps an error meaningful at an instant of rest.
            scale = right.norm + self.math.sqrt(transfer.mu / r.norm)
            yield Measure(name, v, right, (v - right).norm, allowed * times, scale)

    def existence(self) -> Iterator[Measure]:
        self.own.require_right_existence()
        yield Measure("answer", self.own.reply, self.own.transfer.exact, 0, limit=1)

    def errors(self) -> Iterator[Measure]:
        self.own.require_right_existence()
        if self.own.reply is None:
            return self.existence()
        return self.compare(self.own.answer, self.own.exact)

    def right_answer(self) -> Any:
        return self.own.asked.exact

    def show(self, value: Any) -> str:
        return "None (no solution)" if value is None else super().show(value)
