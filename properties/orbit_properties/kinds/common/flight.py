"""What the laws of a flight ask of its trial, whatever the central force."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, Protocol

from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure, Trial
from orbit_properties.motion.states import Allowance, State
from orbit_properties.motion.vectors import Vector


class Flight(Protocol):
    """The exact motion from a start."""

    @property
    def end(self) -> State: ...

    @property
    def allowed(self) -> Allowance:
        """The sensitivity to the inputs, plus the rounding of the answer."""


class FlightTrial(Trial):
    """``start`` and ``dt`` are the case, ``flight`` is the truth, and ``answer`` the subject's."""

    @property
    @abstractmethod
    def start(self) -> State: ...

    @property
    @abstractmethod
    def flight(self) -> Flight: ...

    @property
    @abstractmethod
    def answer(self) -> State: ...

    @abstractmethod
    def fly(self, start: Any, dt: Number) -> State:
        """The subject's answer for other inputs, rounded to its format."""

    @property
    def dt(self) -> Number:
        return self.precision.widen(self.inputs["dt"])

    def vector(self, numbers: Any) -> Vector:
        return Vector(map(self.precision.widen, numbers))

    def rounded(self, state: State) -> tuple[Any, Any]:
        """r and v, as the subject can be given them."""
        return tuple(map(self.precision.round, state.r)), tuple(map(self.precision.round, state.v))

    def compare(self, got: State, expected: State, allowed: Allowance) -> Iterator[Measure]:
        error_r, error_v = (got.r - expected.r).norm, (got.v - expected.v).norm
        yield Measure("position", got.r, expected.r, error_r, allowed.r, expected.r.norm)
        yield Measure("velocity", got.v, expected.v, error_v, allowed.v, expected.speed_scale)

    def require_informative(self, state: State, allowed: Allowance) -> None:
        """Do not go on from, or aim at, a state that the inputs leave undetermined."""
        if not self.is_informative(allowed.r, state.r.norm):
            raise NoAnswer(Outcome.UNINFORMATIVE)

    def errors(self) -> Iterator[Measure]:
        return self.compare(self.answer, self.flight.end, self.flight.allowed)

    def right_answer(self) -> Any:
        return self.flight.end.r, self.flight.end.v
