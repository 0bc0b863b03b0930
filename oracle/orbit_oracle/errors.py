"""The errors that the oracle raises in place of a NaN, a hang or a wrong number."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from orbit_oracle.numerics.value import Value


class OracleError(Exception):
    """Base of every error that the oracle raises."""


class DomainError(OracleError, ValueError):
    """An argument is malformed, or outside the range where the formula holds."""


class NoSolution(DomainError):
    """No orbit makes so many revolutions so soon: they take at least ``least_time``."""

    def __init__(self, message: str, least_time: "Value") -> None:
        super().__init__(message)
        self.least_time = least_time

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.args[0], self.least_time), self.__dict__


class PrecisionError(OracleError):
    """The digits asked for cannot be reached."""


class ExponentLimit(PrecisionError):
    """The result is too large or too small to hold."""


class Collision(OracleError):
    """The orbit reaches the centre, at ``time`` from its start, and has no state from then on."""

    def __init__(self, time: "Value") -> None:
        super().__init__(f"the orbit reaches the centre at t = {time}")
        self.time = time

    def __reduce__(self) -> tuple[Any, ...]:
        # The constructor would rebuild the message without what a caller has added to it.
        return type(self), (self.time,), {**self.__dict__, "args": self.args}
