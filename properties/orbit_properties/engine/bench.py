"""Running one unit of a check, in whichever process it has come to."""

import time
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.sheet import STORED, Cases
from orbit_properties.engine.blocks import judge_all
from orbit_properties.engine.drawing import draw
from orbit_properties.engine.known_failures import Witness, excused
from orbit_properties.engine.planning import Unit
from orbit_properties.reports.ledger import Page, pages_of

_EXTRA_CALLS_EVERY = 8


class Result(NamedTuple):
    """``cost`` is the subject's share of the ``seconds``."""

    pages: dict[str, Page]
    seconds: float
    cost: float
    interrupted: bool


@dataclass(frozen=True)
class Bench:
    """All that the units of one check have in common."""

    subject: Checkable
    laws: tuple[str, ...]
    seed: int
    known: list[Witness]
    archived: int  # The scores of so many cases in each regime are kept for a baseline.
    gives_up: bool

    def run(self, unit: Unit, caller: Caller) -> Result:
        began, subject, laws = time.perf_counter(), self.subject, self.subject.laws(self.laws)
        parts = []
        for regime in unit.regimes:
            listed = [case for case in unit.listed if case.regime == regime]
            parts.append(Cases.listed(listed, [unit.place] * len(listed)))
            parts.append(draw(subject, regime, self.seed, unit.drawn))
        cases = Cases.joined(parts)
        is_quick = np.array([not law.extra_calls for law in laws])
        is_thorough = (cases.places % _EXTRA_CALLS_EVERY == 0) | (cases.places == STORED)
        wanted = is_quick[:, None] | is_thorough | (not is_quick.any())
        for row in np.flatnonzero(cases.places == STORED).tolist():
            if (named := cases.case(row).laws) is not None:
                wanted[:, row] = [law.name in named for law in laws]
        sheet = judge_all(subject, caller, cases, laws, wanted, self.gives_up)
        excuse = partial(excused, known=self.known) if self.known else None
        pages = pages_of(sheet, subject.usual_examples, self.archived, excuse)
        return Result(pages, time.perf_counter() - began, sheet.cost, sheet.interrupted)
