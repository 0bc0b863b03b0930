"""The cases that a diagnosis reasons from, as a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from orbit_properties.core.cases import Inputs
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.sample import Sample
from orbit_properties.core.traits import Trait, plain_traits


class Observation(NamedTuple):
    """One case. ``lead`` is its most telling failure, and ``inputs`` those of the call at fault.

    It ``is_fair`` if it was kept whether or not it failed, so that shares may be counted on it.
    """

    inputs: Inputs
    regime: str
    samples: list[Sample]
    lead: Sample | None
    is_fair: bool


def observe(samples: Iterable[Sample], laws: Sequence[str], is_fair: bool) -> list[Observation]:
    """The cases on which these laws were judged, less those with a known failure."""
    by_case: dict[int, list[Sample]] = {}
    for sample in samples:
        if sample.score is not None and sample.law in laws:
            by_case.setdefault(id(sample.case), []).append(sample)
    found = []
    for own in by_case.values():
        failed = [sample for sample in own if sample.outcome.failed and not sample.known]
        lead = max(failed, key=lambda s: (s.severity == "wrong", -laws.index(s.law)), default=None)
        if lead or not any(sample.known for sample in own):
            found.append(Observation(own[0].inputs, own[0].regime, own, lead, is_fair))
    return found


@dataclass(frozen=True)
class Evidence:
    subject: Checkable
    rows: list[Observation]

    def __len__(self) -> int:
        return len(self.rows)

    def plus(self, rows: Iterable[Observation]) -> "Evidence":
        return Evidence(self.subject, [*self.rows, *rows])

    @cached_property
    def traits(self) -> dict[str, Trait]:
        return traits_of(self.subject, [x.inputs for x in self.rows], [x.regime for x in self.rows])

    @cached_property
    def failed(self) -> Any:
        return np.array([row.lead is not None for row in self.rows], dtype=bool)

    @cached_property
    def is_fair(self) -> Any:
        return np.array([row.is_fair for row in self.rows], dtype=bool)

    @cached_property
    def lost(self) -> Any:
        """The digits that each case lost."""
        own = ([row.lead] if row.lead else row.samples for row in self.rows)
        return np.array([max(sample.digits_lost or 0 for sample in some) for some in own])

    @cached_property
    def kept(self) -> Any:
        """The digits that each failure still had right."""
        return np.array([row.lead.digits_left if row.lead else 0 for row in self.rows]) - self.lost

    def digits_left(self, law: str) -> Any:
        """For one law; NaN where it was not judged."""
        own = (next((s for s in row.samples if s.law == law), None) for row in self.rows)
        return np.array([sample.digits_left if sample else np.nan for sample in own])


def traits_of(
    subject: Checkable, cases: Sequence[Inputs], regimes: Sequence[str]
) -> dict[str, Trait]:
    """In order of preference: the kind's own, then plain ones, and the regime as a last resort."""
    found: dict[str, Trait] = {}
    with np.errstate(all="ignore"):
        for trait in (*subject.traits(cases), *plain_traits(cases)) if cases else ():
            found.setdefault(trait.name + trait.unit, trait)
    names = np.array(regimes)
    for regime in dict.fromkeys(regimes):
        name = f"in the {regime} regime"
        found[name] = Trait(name, names == regime)
    return found
