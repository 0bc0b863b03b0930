"""How a case can end."""

from enum import StrEnum


class Outcome(StrEnum):
    """The verdict of one law on one case. Refused and uninformative neither pass nor fail."""

    RIGHT = "right"
    INACCURATE = "inaccurate"
    NOT_FINITE = "not finite"
    RAISED = "raised"
    HUNG = "hung"
    CRASHED = "crashed"
    REFUSED = "refused"
    UNINFORMATIVE = "uninformative"

    @property
    def failed(self) -> bool:
        return self not in (Outcome.RIGHT, Outcome.REFUSED, Outcome.UNINFORMATIVE)

    @property
    def fatal(self) -> bool:
        """Whether it costs a worker process, and so must not be repeated freely."""
        return self in (Outcome.HUNG, Outcome.CRASHED)


class NoAnswer(Exception):
    """A call gave nothing to measure. Calls with the same ``cause`` show the same fault."""

    def __init__(self, outcome: Outcome, detail: str = "", cause: str = "") -> None:
        super().__init__(outcome, detail, cause)
        self.outcome, self.detail, self.cause = outcome, detail, cause


class NotApplicable(Exception):
    """The law says nothing about this case, as the period says nothing about a hyperbola."""


class SetupError(ValueError):
    """The check cannot start: an option is wrong, or the subject cannot be loaded."""
