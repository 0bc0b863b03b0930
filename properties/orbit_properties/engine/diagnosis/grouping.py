"""Sorting failing cases by their cause.

Cases are first parted by how they ended and by how bad they are, so that a gross fault cannot
hide among mild ones. Within each part, regions are found one after another until every failure
is in one. Last, a region is joined to a milder one round it if the error passes smoothly between.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.sample import Sample
from orbit_properties.engine.diagnosis.edges import LEAP, distance, is_sharp, loosened
from orbit_properties.engine.diagnosis.evidence import Evidence
from orbit_properties.engine.diagnosis.rules import Region, inside, learn, within

_MOST_REGIONS = 5  # In one part. What is left after them is one fault.
_NEAR = 0.06  # Of all cases: so few may lie between a straggler and a soft edge.
_VAGUE, _CLEAN, _EXACT = 0.3, 0.8, 0.97  # Shares of a region that fail.
_GAP = 1.5  # Digits, between the errors of two causes.


@dataclass(eq=False)
class Cause:
    """``members`` marks rows of the evidence. A region with no conditions holds every case."""

    ending: tuple[Outcome, str]
    members: Any
    region: Region = ((),)
    share: float = 0.0  # That fails, of the cases in the region that could have shown it.
    is_sharp: bool = False  # Whether it fills its region, up to a sharp edge.

    @property
    def is_clean(self) -> bool:
        return self.is_sharp and self.share > _CLEAN

    def meets(self, evidence: Evidence, other: "Cause") -> bool:
        """Whether the two regions share much of what either is made of."""
        mine, theirs = (within(x.region, evidence.traits) for x in (self, other))
        return bool(max(mine[other.members].mean(), theirs[self.members].mean()) >= 0.3)

    def near(self, evidence: Evidence) -> Any:
        """For each row, how far it is from the region."""
        return np.min([distance(evidence, rule) for rule in self.region], axis=0)


def causes(evidence: Evidence) -> list[Cause]:
    endings = [(x.lead.outcome, x.lead.cause) if x.lead else None for x in evidence.rows]
    found: list[Cause] = []
    for ending in dict.fromkeys(filter(None, endings)):
        members = np.array([other == ending for other in endings])
        if ending[0] in (Outcome.INACCURATE, Outcome.NOT_FINITE):
            found += _parted(evidence, ending, members)
        else:  # One exception from one line, or a hang: that is cause enough.
            found.append(described(evidence, ending, members))
    kept: list[Cause] = []
    grown = set()
    for cause in found:
        if same := [worse for worse in kept if _are_one(evidence, worse, cause)]:
            linked = [x for x in same[1:] if not (x.is_clean and same[0].is_clean)]
            same[0].members = np.any([x.members for x in (same[0], *linked, cause)], axis=0)
            kept = [x for x in kept if x not in linked]
            grown.add(same[0])
        else:
            kept.append(cause)
    for crumb in sorted(kept, key=lambda cause: cause.members.sum()):
        larger = [x for x in kept if x is not crumb and x.members.sum() >= crumb.members.sum()]
        if homes := [whole for whole in larger if _is_crumb(evidence, crumb, whole)]:
            home = min(homes, key=lambda whole: whole.near(evidence)[crumb.members].mean())
            home.members = home.members | crumb.members
            kept.remove(crumb)
            grown.add(home)
    grown.update(x for x in kept if (x.members & ~within(x.region, evidence.traits)).any())
    return [_described_again(evidence, x) if x in grown else x for x in kept]


def _described_again(evidence: Evidence, cause: Cause) -> Cause:
    """A telling rule with a few strays says more than a vague one that holds them all."""
    new = described(evidence, cause.ending, cause.members)
    holds_most = within(cause.region, evidence.traits)[cause.members].mean() > 0.6
    return cause if holds_most and new.share < cause.share / 2 else new


def described(evidence: Evidence, ending: tuple[Outcome, str], members: Any) -> Cause:
    """With one rule for its region, or two if the first leaves many out."""
    passing = ~evidence.failed & _could_show(evidence, members)
    first = _found(evidence, ending, members, passing)
    left = members & ~first.members
    if left.sum() > max(4, members.sum() / 10):
        second = _found(evidence, ending, left, passing & ~within(first.region, evidence.traits))
        is_telling = second.members.sum() > left.sum() / 2 and second.share > first.share / 3
        if all(second.region) and is_telling:
            first.region += second.region
    first.members = members
    return first


def _found(
    evidence: Evidence, ending: tuple[Outcome, str], failing: Any, others: Any, pure: bool = False
) -> Cause:
    """The region that best tells the failing rows from the others."""
    rule = loosened(evidence, learn(evidence.traits, failing, others, pure), failing, others)
    rows = inside(rule, evidence.traits)
    share = (rows & failing).sum() / max((rows & (failing | others)).sum(), 1)
    has_edge = any(is_sharp(evidence, rule, edge, failing, others) for edge in rule)
    return Cause(ending, failing & rows, (rule,), float(share), has_edge and share > 0.5)


def _next(evidence: Evidence, ending: tuple[Outcome, str], failing: Any, others: Any) -> Cause:
    """One loose rule may happen to span two exact ones. Then this is the first of the two."""
    loose = _found(evidence, ending, failing, others)
    if loose.share < _EXACT and loose.is_sharp:
        first = _found(evidence, ending, failing, others, pure=True)
        if first.is_sharp and first.share >= _EXACT and (rest := failing & ~first.members).any():
            second = _found(evidence, ending, rest, others, pure=True)
            is_whole = (first.members | second.members)[loose.members].mean() >= _EXACT
            if second.is_sharp and second.share >= _EXACT and is_whole:
                return first
    return loose


def _parted(evidence: Evidence, ending: tuple[Outcome, str], members: Any) -> list[Cause]:
    found: list[Cause] = []
    free = members | ~evidence.failed  # Rows of other faults say nothing of where this one shows.
    for tier in _tiers(evidence, members) if ending[0] is Outcome.INACCURATE else [members]:
        first = len(found)
        while (left := tier & free).any():
            cause = _next(evidence, ending, left, free & ~left & _could_show(evidence, left))
            soft = [other for other in found[first:] if not other.is_sharp]
            if soft and (not any(cause.region) or len(found) - first >= _MOST_REGIONS):
                nearest = np.argmin([other.near(evidence) for other in soft], axis=0)
                for k, other in enumerate(soft):
                    other.members |= left & (nearest == k)
                free = free & ~left
                break
            near = cause.near(evidence)
            cause.members = left & (near <= (2 / len(evidence) if cause.is_sharp else _NEAR))
            if cause.share > 0.5:  # Its milder cases too, as where conditioning hides some of it.
                cause.members |= members & free & (near == 0)
            if not cause.members.any() or len(found) - first >= _MOST_REGIONS:
                cause = Cause(ending, left)
            found.append(cause)
            free = free & ~cause.members & (evidence.failed | (near > 0) | (cause.share <= 0.5))
    return found


def _tiers(evidence: Evidence, members: Any) -> Iterator[Any]:
    """The worst first: wrong cases, parted again at any wide gap in their errors; then the rest."""
    wrong = members & np.array([bool(x.lead and x.lead.severity == "wrong") for x in evidence.rows])
    kept = np.sort(np.maximum(evidence.kept[wrong], 0))
    gaps = np.diff(kept)[2:-2]
    if len(gaps) and gaps.max() >= _GAP:
        yield wrong & (np.maximum(evidence.kept, 0) <= kept[2 + gaps.argmax()])
    yield wrong
    yield members


def _could_show(evidence: Evidence, members: Any) -> Any:
    """A case that is too ill conditioned to show an error of this size is no sign of health."""
    [(law, _)] = Counter(lead.law for lead in _leads(evidence, members)).most_common(1)
    left = evidence.digits_left(law)
    margin = left - np.log10(evidence.subject.tolerance)
    needed = np.median(evidence.kept[members])
    met_a_bound = left == 0  # Such a verdict counts no digits.
    return evidence.failed | met_a_bound | (margin >= needed if needed > 1 else ~np.isnan(margin))


def _are_one(evidence: Evidence, worse: Cause, milder: Cause) -> bool:
    def covers(first: Cause, second: Cause) -> float:
        return float((first.near(evidence)[second.members] <= _NEAR * (not first.is_sharp)).mean())

    if worse.ending != milder.ending:
        # An iteration that goes astray may end in NaN here, and in a wrong number there.
        is_astray = {worse.ending[0], milder.ending[0]} == {Outcome.INACCURATE, Outcome.NOT_FINITE}
        shared = min(covers(worse, milder), covers(milder, worse))
        return is_astray and max(worse.share, milder.share) < 0.9 and shared >= 0.6
    if covers(worse, milder) >= 0.6 and all(worse.region):
        return True
    return covers(milder, worse) >= 0.6 and not _leaps(evidence, worse.members, milder.members)


def _is_crumb(evidence: Evidence, crumb: Cause, whole: Cause) -> bool:
    """A fault of rounding or of convergence has no simple outline, and spills over any rule."""
    if crumb.ending != whole.ending:
        return False
    regimes = {lead.regime for lead in _leads(evidence, whole.members)}
    if np.mean([lead.regime in regimes for lead in _leads(evidence, crumb.members)]) < 0.6:
        return False
    pairs = (crumb.members, whole.members), (whole.members, crumb.members)
    if any(_leaps(evidence, *pair) for pair in pairs):
        return False
    own, others = evidence.kept[crumb.members], evidence.kept[whole.members]
    fades = (others >= np.median(own) - 1).mean() >= 0.05
    is_beside = np.median(whole.near(evidence)[crumb.members]) < 2 * _NEAR
    if fades and is_beside and len(own) < len(others) / 6:
        return not crumb.is_clean or bool(np.ptp(own) > 1 and own.min() > 4)
    is_vague = crumb.share < _VAGUE or (len(own) < 5 and not crumb.is_clean)
    return is_vague and not (whole.is_clean and len(others) >= 10)


def _leads(evidence: Evidence, members: Any) -> list[Sample]:
    return [lead for row in np.flatnonzero(members) if (lead := evidence.rows[row].lead)]


def _leaps(evidence: Evidence, worse: Any, milder: Any) -> bool:
    """Whether the worse errors stand well apart from milder ones that are as well conditioned."""
    left = evidence.lost + evidence.kept
    peers = worse & (left >= np.quantile(left[milder], 0.25))
    if not peers.any():
        return False
    high, low = evidence.lost[peers], evidence.lost[milder]
    top = np.quantile(low, 0.95)
    just_above, just_below = (high <= top + LEAP).sum(), (low >= top - LEAP).sum()
    return bool(np.median(high) > top + LEAP and just_above < 0.1 * just_below)
