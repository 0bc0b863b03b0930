"""Asking the subject for more cases: near those that failed, and fresh ones to test a rule."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.dice import Dice
from orbit_properties.core.sample import Sample
from orbit_properties.core.sheet import Cases
from orbit_properties.engine.blocks import judge_all
from orbit_properties.engine.diagnosis.evidence import Observation, observe, traits_of
from orbit_properties.engine.diagnosis.rules import Region, within


@dataclass
class Prober:
    """``size`` is the number of cases that one question may cost."""

    subject: Checkable
    caller: Caller
    laws: Sequence[str]
    regimes: Sequence[str]
    excuse: Callable[[Sample], Sample]
    size: int
    seed: int
    stopped: set[str] = field(default_factory=set)  # A second hang would tell nothing new.

    def __post_init__(self) -> None:
        self._chance = random.Random(f"{self.seed} diagnosis")

    def neighbours(self, seeds: Sequence[Case]) -> list[Observation]:
        """Cases that differ from these in a few choices, to show which choices matter."""
        return self._judge(self._near(seeds, self.size // 2), is_fair=False)

    def fresh(self, regions: Sequence[tuple[Region, Sequence[Case]]]) -> list[Observation]:
        """New cases in and out of each region; near its failures, if draws seldom land in it."""
        regimes = [regime for regime in self.regimes if regime not in self.stopped]
        pool = [
            self._case(regimes[k % len(regimes)], Dice(lambda name: self._chance.random()))
            for k in range(3 * self.size if regimes else 0)
        ]
        chosen, near = set(range(len(pool) // 3)), []
        for region, seeds in regions:
            rows = self._inside(region, pool)[: self.size // 4]
            chosen.update(rows)
            if len(rows) < min(8, self.size // 8):
                nearby = self._near(seeds, self.size // 2)
                near += [nearby[row] for row in self._inside(region, nearby)[: self.size // 8]]
        return self._judge([pool[row] for row in sorted(chosen)], True) + self._judge(near, False)

    def _inside(self, region: Region, cases: Sequence[Case]) -> list[int]:
        traits = traits_of(self.subject, [x.inputs for x in cases], [x.regime for x in cases])
        return list(np.flatnonzero(within(region, traits)).tolist())

    def _near(self, seeds: Sequence[Case], count: int) -> list[Case]:
        seeds = [case for case in seeds if case.rolls and case.regime not in self.stopped]
        chosen = (seeds[k % len(seeds)] for k in range(count if seeds else 0))
        return [self._case(case.regime, self._changed(case.rolls or {})) for case in chosen]

    def _changed(self, rolls: Mapping[str, float]) -> Dice:
        chance = self._chance
        changed = chance.sample(sorted(rolls), chance.randint(1, (len(rolls) + 2) // 3))
        reach = chance.choice((1, 10 ** -chance.uniform(0, 4)))

        def roll(name: str) -> float:
            if name not in rolls:
                return chance.random()
            return (rolls[name] + 1 + reach * chance.uniform(-0.5, 0.5) * (name in changed)) % 1

        return Dice(roll)

    def _case(self, regime: str, dice: Dice) -> Case:
        return Case(regime, self.subject.draw(regime, dice), dice.rolls)

    def _judge(self, cases: Iterable[Case], is_fair: bool) -> list[Observation]:
        if not (listed := [case for case in cases if case.regime not in self.stopped]):
            return []
        laws = self.subject.laws(self.laws)
        sheet = judge_all(self.subject, self.caller, Cases.listed(listed), laws)
        if sheet.interrupted:
            raise KeyboardInterrupt
        samples = [self.excuse(s) for row in range(len(listed)) for s in sheet.samples(row)]
        if any(sample.outcome.fatal for sample in samples):
            self.stopped.update(self.regimes)
        return observe(samples, self.laws, is_fair)
