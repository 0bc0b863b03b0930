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

    @property
    def regime(self) -> str:
        return self.case.regime

    @property
    def inputs(self) -> Inputs:
        return self.case.inputs
