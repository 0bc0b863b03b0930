"""Searching near the worst cases that passed, since a narrow fault often has wide slopes."""

import random
from collections.abc import Iterator, Mapping

from orbit_properties.core.cases import Case
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.sheet import SEARCHED
from orbit_properties.engine.planning import Plan, Unit
from orbit_properties.reports.ledger import Ledger, Sort

_FEWEST_EXAMPLES = 1000  # A shorter check was asked to be quick, or has a slow subject.
_STEPS, _TRIES = 6, 16
_LEAST_SCORE = 4  # Below this there is only rounding, which has no slope to climb.


def steps(examples: int) -> int:
    return _STEPS if examples > _FEWEST_EXAMPLES else 0


def units(plan: Plan, ledger: Ledger, step: int) -> Iterator[Unit]:
    """Neighbours of each regime's worst passing cases, nearer at each step."""
    cases = []
    for regime, page in ledger.pages.items():
        chance = random.Random(f"{plan.seed} {regime} step {step}")
        if any(cell.failed for cell in page.cells.values()):
            continue  # Its worst passes lie at the edge of a fault that is already found.
        for samples in page.later.get(Sort(Outcome.RIGHT), ()):
            if max(sample.score or 0 for sample in samples) < _LEAST_SCORE:
                continue
            for _ in range(_TRIES):
                dice = _near(samples[0].case.rolls or {}, 0.02 / 3**step, chance)
                cases.append(Case(regime, plan.subject.draw(regime, dice), dice.rolls))
    yield Unit(plan.regimes, listed=tuple(cases), place=SEARCHED)


def _near(rolls: Mapping[str, float], reach: float, chance: random.Random) -> Dice:
    def roll(name: str) -> float:
        if name not in rolls:
            return chance.random()
        if name.endswith((" style", " sign")):
            return rolls[name]
        moved = rolls[name] + chance.gauss(0, reach * 10 ** -chance.uniform(0, 2))
        return moved if 0 <= moved < 1 else rolls[name]

    return Dice(roll)
