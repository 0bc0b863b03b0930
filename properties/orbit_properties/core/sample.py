"""One law's verdict on one case."""

from dataclasses import dataclass, field
from typing import Any

from orbit_properties.core.cases import Case, Inputs
from orbit_properties.core.outcomes import Outcome


@dataclass(frozen=True, slots=True)
class Sample:
    """One law's verdict on one case.

    ``score`` is None when nothing was judged, and infinite when there was no usable answer.
    ``quantity``, ``got`` and ``expected`` are filled in for failures only. ``known`` is the
    reason why a failure was expected.
    """

    law: str
    case: Case
    outcome: Outcome
    score: float | None = None
    digits_lost: float | None = None
    quantity: str = ""
    got: str = ""
    expected: str = ""
    cause: str = ""
    plots: dict[str, Any] | None = field(default=None, compare=False, repr=False)
    known: str = ""
    notes: tuple[str, ...] = ()
    digits_left: float = 0.0  # Those that conditioning leaves.

    @property
    def severity(self) -> str:
        """Of a failure: with no answer, or over half of the digits lost, it is wrong."""
        return "wrong" if is_wrong(self.digits_lost or 0.0, self.digits_left) else "imprecise"

    @property
    def regime(self) -> str:
        return self.case.regime

    @property
    def inputs(self) -> Inputs:
        return self.case.inputs


def is_wrong(digits_lost: Any, digits_left: Any) -> Any:
    return digits_lost >= digits_left / 2
