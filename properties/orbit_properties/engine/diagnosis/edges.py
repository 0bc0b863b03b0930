"""The edges of a region: sharp where the error leaps, as at an ``if``, and soft where it fades."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np

from orbit_properties.engine.diagnosis.evidence import Evidence
from orbit_properties.engine.diagnosis.rules import Condition, Rule, inside

LEAP = 2.0  # Digits.
_NEAREST = 4  # Cases on each side of an edge.
_MOST_DILUTION = 0.55


def is_sharp(evidence: Evidence, rule: Rule, edge: Condition, mine: Any, others: Any) -> bool:
    """Whether ``mine``, just inside the edge, are far worse than the ``others`` just outside."""
    traits = evidence.traits
    rest, holds = inside(_without(rule, edge), traits), inside((edge,), traits)
    sides = [np.flatnonzero(rest & holds & mine), np.flatnonzero(rest & ~holds & (mine | others))]
    slope = 0.0
    if edge.bound is not None:
        values = traits[edge.trait].values
        gap = np.nan_to_num(np.abs(values - edge.bound), nan=np.inf)
        sides = [side[np.argsort(gap[side], kind="stable")[:_NEAREST]] for side in sides]
        if all(map(len, sides)) and traits[edge.trait].singular:
            # Over a wide gap in the cases, an error that only grows would seem to leap.
            with np.errstate(all="ignore"):
                ends = [np.median(np.log10(np.abs(values[side]))) for side in sides]
            slope = min(float(np.nan_to_num(abs(ends[0] - ends[1]), nan=0.0)), 6)
    if not all(map(len, sides)):
        return False
    inner, outer = (evidence.lost[side] for side in sides)
    has_faded = all(
        np.median(error[sides[0]]) < np.median(error[mine & rest & holds]) - LEAP
        for error in (evidence.lost, -evidence.kept)
    )
    return bool(np.median(inner) - np.median(outer) >= LEAP + slope and not has_faded)


def loosened(evidence: Evidence, rule: Rule, mine: Any, others: Any) -> Rule:
    """The rule without soft edges that cut off little.

    A flight with the wrong sign of dt is right if dt is tiny, but "dt < 0" is where the fault is.
    """

    def share(rule: Rule) -> float:
        rows = inside(rule, evidence.traits)
        return float((rows & mine).sum() / max((rows & (mine | others)).sum(), 1))

    least = _MOST_DILUTION * share(rule)
    for edge in 2 * sorted(rule, key=lambda edge: -share(_without(rule, edge))):
        if edge not in rule:
            continue
        wider, values = _without(rule, edge), evidence.traits[edge.trait].values
        is_minute = edge.bound and abs(edge.bound) < 1e-14 * np.nanmedian(np.abs(values))
        cut_off = inside(wider, evidence.traits) & ~inside(rule, evidence.traits) & (mine | others)
        is_idle = is_minute or (cut_off.sum() < _NEAREST and share(wider) > 0.85)
        if not is_idle and is_sharp(evidence, rule, edge, mine, others):
            continue
        if edge.bound and (edge.bound > 0) == edge.above and (values * edge.bound < 0).any():
            signed = (*wider, edge._replace(bound=0.0))
            wider = signed if share(signed) > 1.2 * share(wider) else wider
        rule = wider if share(wider) >= least else rule
    for edge in rule if share(rule) < 0.98 else ():  # Where some pass anyway, digits mean little.
        for bound in _outward(edge):
            rounder = (*_without(rule, edge), edge._replace(bound=bound))
            if share(rounder) > share(rule) - 0.01:
                rule = rounder
                break
    has_edge = any(is_sharp(evidence, rule, edge, mine, others) for edge in rule)
    return rule if has_edge or share(()) < 0.8 * share(rule) else ()


def distance(evidence: Evidence, rule: Rule) -> Any:
    """For each row, the share of all cases that lies between it and the rule."""
    total = np.zeros(len(evidence))
    for condition in rule:
        misses = ~condition.holds(evidence.traits, len(evidence))
        if condition.bound is None:
            total += misses
            continue
        values = evidence.traits[condition.trait].values
        ranked = np.sort(values)
        between = np.abs(ranked.searchsorted(values) - ranked.searchsorted(condition.bound)) + 0.5
        total += misses * np.where(np.isnan(values), 1, between / len(evidence))
    return total


def _without(rule: Rule, edge: Condition) -> Rule:
    return tuple(other for other in rule if other != edge)


def _outward(edge: Condition) -> Iterator[float]:
    """The bound with one digit, and then with more, never cutting off more than it does."""
    for digits in range(1, 6) if edge.bound else ():
        rounding = Context(digits, ROUND_FLOOR if edge.above else ROUND_CEILING)
        yield float(rounding.create_decimal(repr(edge.bound)))
