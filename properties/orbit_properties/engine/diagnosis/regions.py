"""Saying where a fault lives, with counts that bear it out."""

from typing import Any, NamedTuple

import numpy as np

from orbit_properties.engine.diagnosis.evidence import Evidence
from orbit_properties.engine.diagnosis.grouping import Cause
from orbit_properties.engine.diagnosis.rules import spell, within

_FEWEST_FAIR = 8


class Tally(NamedTuple):
    """Cases in a fault's region and outside it, leaving out those that other faults explain."""

    failed: int
    cases: int
    elsewhere: int
    is_fair: bool


def tallies(evidence: Evidence, found: list[Cause], everything: Evidence) -> list[Tally]:
    """On ``everything``: the evidence that the causes came from, and then any fresh rows."""
    owner = np.full(len(everything), -1)
    for k, cause in enumerate(found):
        owner[: len(evidence)][cause.members] = k
    regions = [within(cause.region, everything.traits) for cause in found]
    for row in np.flatnonzero(everything.failed & (owner < 0)).tolist():
        owner[row] = _owner(everything, found, regions, row)
    counted = []
    for k, region in enumerate(regions):
        mine = owner == k
        rows = region & (mine | ~everything.failed)
        fair = rows & everything.is_fair
        is_fair = fair.sum() >= min(_FEWEST_FAIR, rows.sum()) and (fair & mine).any()
        rows = fair if is_fair else rows
        elsewhere = mine & ~region & (everything.is_fair | (not is_fair))
        strays = int(elsewhere.sum()) or int((mine & ~region).sum())
        counted.append(Tally(int((rows & mine).sum()), int(rows.sum()), strays, bool(is_fair)))
    return counted


def _owner(everything: Evidence, found: list[Cause], regions: list[Any], row: int) -> int:
    """The cause that ends as the row does, holds it if any does, and has errors most like its."""
    lead = everything.rows[row].lead
    assert lead

    def unlikeness(k: int) -> tuple[bool, float]:
        lost = everything.lost[: len(found[k].members)][found[k].members]
        return not regions[k][row], float(np.abs(lost - everything.lost[row]).min())

    alike = [k for k, cause in enumerate(found) if cause.ending[0] is lead.outcome]
    return min(alike, key=unlikeness, default=-1)


def where(evidence: Evidence, cause: Cause, tally: Tally) -> str:
    """As in "e > 0.7 and dt < 0: 100% of 212 cases, and none elsewhere"."""
    percent = 100 * tally.failed / max(tally.cases, 1)
    rounded = percent if percent == 100 else min(percent, 99)
    share = f"{rounded:.0f}%" if percent >= 1 and tally.cases >= 10 else str(tally.failed)
    count = f"{share} of {tally.cases} case{'s' * (tally.cases != 1)}"
    count += "" if tally.is_fair else " tried near its failures"
    if all(cause.region):
        rest = f"{tally.elsewhere or 'none'} elsewhere"
        return (
            f"{'; or '.join(spell(x, evidence.traits) for x in cause.region)}: {count}, and {rest}"
        )
    if cause.share > 0.5 and percent > 30:
        return f"everywhere: {count}"
    regimes = dict.fromkeys(evidence.rows[row].regime for row in np.flatnonzero(cause.members))
    named = ", ".join(regimes) if len(regimes) < 4 else "many regimes"
    return f"here and there in {named}: {count}"
