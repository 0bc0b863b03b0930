"""Batches, and sequences of calls, for a seed."""

import contextlib
import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from orbit_properties.core.cases import Case, Inputs, map_numbers
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.traits import plain_traits

# Every tail that a register of 2, 4 or 8 numbers can leave, and lengths just past a likely chunk.
_SHORT = (2, 3, 2, 4, 2, 3, 5, 6, 7, 8, 9, 16, 17)
_LONG = (33, 64, 65, 130, 257, 1031, 4099, 16411)


def lengths(cases: int, examples: int) -> list[int]:
    """Of the batches in a check of so many cases, with so many in each regime."""
    longest = max(min(2 * cases, 257), 1031 * (examples >= 100), cases // 8)
    return [length for length in (*_SHORT, *_LONG) if length <= max(longest, 3)]


def pool(subject: Checkable, counts: Mapping[str, int], chance: random.Random) -> list[Case]:
    """So many cases of each regime, or fewer, that agree in what a batch takes only once."""

    names = subject.same_in_a_batch or ()

    def shared(case: Case) -> str:
        return repr([case.inputs.get(name) for name in names])

    leader = _drawn(subject, next(iter(counts)), chance, usual=True)
    rolls = leader.rolls or {}
    pinned = {
        name: roll
        for name, roll in (rolls.items() if names else ())
        if any(
            shared(_drawn(subject, leader.regime, chance, {**rolls, name: other})) != shared(leader)
            for other in (0.01, 0.5, 0.99)
        )
    }
    rows: list[Case] = []
    for regime, count in counts.items():
        drawn = (_drawn(subject, regime, chance, pinned) for _ in range(3 * count))
        rows += islice((case for case in drawn if shared(case) == shared(leader)), count)
    return rows or [leader]


def batches(rows: Sequence[Case], sizes: Sequence[int], chance: random.Random) -> list[list[Case]]:
    """Two of each regime alone, and then mixed ones. Rows come round again in a long one."""
    found = []
    for regime in dict.fromkeys(row.regime for row in rows):
        own = [row for row in rows if row.regime == regime]
        found += [chance.sample(own, size) for size in (2, 7) if size <= len(own)]
    for size in sizes:
        found.append(chance.sample([*rows] * (size // len(rows) + 1), size))
    return found


def sequence(subject: Checkable, regime: str, count: int, chance: random.Random) -> list[Case]:
    """About ``count`` distinct calls. Each change of a case is followed by that case again."""
    # Where a check has few cases, even drawing one may be slow.
    drawn = min(3 * count, 32) if subject.examples >= 100 else count // 2 + 1
    typical = [_drawn(subject, regime, chance).inputs for _ in range(drawn if count else 0)]
    rows: list[Case] = []
    while count > 1:
        base = _drawn(subject, regime, chance, usual=True)
        changed = list(islice(_changes(subject, base, typical, count > 10, chance), count - 1))
        rows += [base, *(row for inputs in changed for row in (Case(regime, inputs), base))]
        rows += [base, *(Case(regime, inputs) for inputs in changed[:1])] * (count > 2)
        count -= len(changed) + 1
    return rows


def nudged(subject: Checkable, rows: Sequence[Case], share: float) -> list[Case]:
    """The rows with numbers that no cache has seen, still equal where they were."""
    moved = (map_numbers(row.inputs, lambda x: x * (1 - share)) for row in rows)
    return [Case(row.regime, subject.cast(x)) for row, x in zip(rows, moved, strict=True)]


def _drawn(
    subject: Checkable,
    regime: str,
    chance: random.Random,
    rolls: Mapping[str, float] | None = None,
    usual: bool = False,
) -> Case:
    dice = Dice(
        lambda name: rolls[name] if rolls and name in rolls else chance.random(), usual=usual
    )
    return Case(regime, subject.draw(regime, dice), dice.rolls)


def _changes(
    subject: Checkable, base: Case, typical: list[Inputs], rerolls: bool, chance: random.Random
) -> Iterator[Inputs]:
    """Each input in turn: by much, then by so little that it barely shows, then in between."""
    inputs, rolls = base.inputs, base.rolls or {}
    known = [inputs, *typical]
    redrawn = [
        _drawn(subject, base.regime, chance, {**rolls, name: (roll + 0.5) % 1}).inputs
        for name, roll in (rolls.items() if rerolls else ())
    ]

    def scaled(name: str, *factors: float) -> list[Inputs]:
        """The first that stays in the regime."""
        for factor in factors:
            changed = map_numbers({name: inputs[name]}, factor.__mul__)
            with contextlib.suppress(SetupError):
                other = subject.accept(inputs | changed)
                if other != inputs and _is_like(subject, other, known):
                    return [other]
        return []

    def large(name: str) -> list[Inputs]:
        alone = [x for x in redrawn if [n for n in x if x[n] != inputs[n]] == [name]]
        if isinstance(inputs[name], int):  # A flag or a count.
            others = (inputs | {name: x[name]} for x in typical if x[name] != inputs[name])
            return alone[:1] or [*islice((x for x in others if _is_like(subject, x, known)), 1)]
        has_signs = len({_first(x[name]) < 0 for x in typical}) > 1
        return (alone[:1] or scaled(name, 0.9, 1.1)) + (scaled(name, -1.0) if has_signs else [])

    much, opposite = _by_turns([large(name) for name in inputs])
    yield from much
    least = min(100 * subject.tolerance * float(subject.precision.eps), 0.05)
    for share, more in zip(
        (least, least ** (1 / 3), least ** (2 / 3)),
        (opposite, subject.twins(inputs), []),
        strict=True,
    ):
        for name in inputs:
            yield from scaled(name, 1 + share, 1 - share)
        yield from more


def _by_turns(lists: list[list[Inputs]]) -> tuple[list[Inputs], list[Inputs]]:
    return [x for own in lists for x in own[:1]], [x for own in lists for x in own[1:]]


def _first(value: Any) -> float:
    if isinstance(value, tuple):
        return _first(value[0])
    return value if isinstance(value, float) else 0.0


@np.errstate(all="ignore")
def _is_like(subject: Checkable, inputs: Inputs, typical: list[Inputs]) -> bool:
    """Whether its sizes, such as e and |1 - e|, lie within those of the typical cases."""
    cases = [inputs, *typical]
    traits = (*subject.traits(cases), *plain_traits(cases))
    sizes = [(x.values[0], x.values[1:]) for x in traits if x.singular]
    return not any((own < rest).all() or (own > rest).all() for own, rest in sizes)
