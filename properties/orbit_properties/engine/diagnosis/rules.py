"""Finding a few conditions that separate failing cases from passing ones.

A rule is scored by how much likelier it makes the failures, if they come at one rate inside it
and at another outside. Each condition, and each digit of a bound, must earn its place.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from orbit_properties.core.traits import Trait

Traits: TypeAlias = Mapping[str, Trait]

_SURPRISE = 1.5  # Among so many traits, some rule fits a few cases by chance.
_MOST_CONDITIONS, _BEAM = 4, 3
# Costs, as logarithms of a likelihood.
_TRUTH, _NUMBER, _DIGIT, _REGIME, _RANK, _OTHER_END = 1.5, 3.0, 0.7, 4.0, 0.7, -1.5


class Condition(NamedTuple):
    """A number is ``above`` its bound or below it. A truth has no bound, and holds or does not."""

    trait: str
    above: bool
    bound: float | None = None

    def holds(self, traits: Traits, count: int) -> Any:
        if self.trait not in traits:
            return np.full(count, self.bound is None and not self.above)
        values = traits[self.trait].values
        if self.bound is None:
            return values == self.above
        return values > self.bound if self.above else values < self.bound


Rule: TypeAlias = tuple[Condition, ...]  # All of them hold.
Region: TypeAlias = tuple[Rule, ...]  # Any of them holds.


def inside(rule: Rule, traits: Traits) -> Any:
    count = len(next(iter(traits.values())).values) if traits else 0
    return np.logical_and.reduce([np.ones(count, bool), *(c.holds(traits, count) for c in rule)])


def within(region: Region, traits: Traits) -> Any:
    return np.logical_or.reduce([inside(rule, traits) for rule in region])


def spell(rule: Rule, traits: Traits) -> str:
    """As in "0.3 < e < 0.4 and dt < 0"."""
    words = []
    for key in sorted({condition.trait for condition in rule}, key=list(traits).index):
        trait, bounds = traits[key], {c.above: c.bound for c in rule if c.trait == key}
        low, high = (_number(bounds.get(above) or 0.0) for above in (True, False))
        if None in bounds.values():
            words.append(trait.name if True in bounds else trait.opposite)
        elif len(bounds) == 2:
            words.append(f"{low} < {trait.name} < {high}{trait.unit}")
        else:
            words.append(
                f"{trait.name} {f'> {low}' if True in bounds else f'< {high}'}{trait.unit}"
            )
    is_short = len(words) < 3 and all(c.bound is not None or "<" in c.trait for c in rule)
    return (" and " if is_short else ", and ").join(
        filter(None, [", ".join(words[:-1]), *words[-1:]])
    )


def learn(traits: Traits, failing: Any, passing: Any, pure: bool = False) -> Rule:
    """The best rule, or none if none says more than chance would. A ``pure`` one shuns passes."""
    return _Search(traits, failing, passing, pure).best()


class _Search:
    def __init__(self, traits: Traits, failing: Any, passing: Any, pure: bool) -> None:
        self._pure = pure
        rows = np.concatenate([_thinned(failing, 600), _thinned(passing, 1800)])
        self._traits = {key: x._replace(values=x.values[rows]) for key, x in traits.items()}
        self._fails, self._keys = failing[rows], list(traits)
        table = np.array([trait.values for trait in self._traits.values()], dtype=float)
        self._order = np.argsort(table, axis=1, kind="stable")
        self._sorted = np.take_along_axis(table, self._order, axis=1)
        counts = np.arange(len(rows) + 1)
        self._n_log_n = counts * np.log(np.maximum(counts, 1))
        self._is_regime = np.array([key.endswith(" regime") for key in self._keys])
        self._costs = np.array([*map(self._cost, self._keys)])

    def best(self) -> Rule:
        best: Rule = ()
        beam = [best]
        for _ in range(_MOST_CONDITIONS):
            grown = {_with(rule, extra) for rule in beam for extra in self._conditions(rule)}
            beam = sorted(grown, key=lambda rule: (-self._worth(rule), rule))[:_BEAM]
            if not beam:
                break
            candidate = self._polished(beam[0])
            if self._worth(candidate) > self._worth(best):
                best = candidate
                if (inside(best, self._traits) == self._fails).all():
                    break
            elif best:
                break
        return best if self._worth(best) > _SURPRISE else ()

    def _polished(self, rule: Rule) -> Rule:
        """Each condition in turn is dropped or chosen afresh, now that the others are known."""
        for condition in rule if len(rule) > 1 else ():
            others = tuple(other for other in rule if other != condition)
            trials = (_with(others, extra) for extra in self._conditions(others))
            rule = max([rule, others, *trials], key=self._worth)
        return rule

    def _conditions(self, rule: Rule) -> Iterator[Condition]:
        """The few that would add most to the rule."""
        places = np.nonzero(inside(rule, self._traits)[self._order])[1].reshape(len(self._keys), -1)
        if places.shape[1] < 2:
            return
        values = np.take_along_axis(self._sorted, places, axis=1)
        fails = np.cumsum(self._fails[np.take_along_axis(self._order, places, axis=1)], axis=1)
        cases = np.broadcast_to(np.arange(1, places.shape[1] + 1), values.shape)
        defined = np.count_nonzero(~np.isnan(values), axis=1)[:, None]
        defined_fails = np.take_along_axis(fails, np.maximum(defined - 1, 0), axis=1)
        is_cut = values[:, :-1] < values[:, 1:]
        cases, fails = cases[:, :-1][is_cut], fails[:, :-1][is_cut]
        owner = np.nonzero(is_cut)[0]
        gains = np.full((2, *is_cut.shape), -np.inf)
        gains[0][is_cut] = self._gain(cases, fails)
        gains[1][is_cut] = self._gain(defined[owner, 0] - cases, defined_fails[owner, 0] - fails)
        best = gains.max(axis=2) - self._costs
        best[0, self._is_regime] = -np.inf
        for flat in np.argsort(-best, axis=None, kind="stable")[: 2 * _BEAM].tolist():
            above, k = divmod(flat, len(self._keys))
            if best[above, k] == -np.inf:
                return
            bound = None
            if self._traits[self._keys[k]].values.dtype != bool:
                # Of the bounds that do nearly as well as the best, the roundest.
                near = np.flatnonzero(gains[above, k] >= gains[above, k].max() - 2 * _DIGIT)
                bound = _roundest(*values[k, [near[0], near[-1] + 1]].tolist())
            yield Condition(self._keys[k], bool(above), bound)

    def _gain(self, cases: Any, fails: Any) -> Any:
        if self._pure:
            return 2.0 * fails - 20.0 * (cases - fails)
        total, total_fails = len(self._fails), int(self._fails.sum())
        gain = self._fit(cases, fails) + self._fit(total - cases, total_fails - fails)
        gain = gain - self._fit(total, total_fails)
        # Outside, failures must be clearly rarer.
        is_telling = 3 * fails * (total - cases) > 4 * (total_fails - fails) * cases
        return np.where(is_telling, gain, 0.0)

    def _fit(self, cases: Any, fails: Any) -> Any:
        return self._n_log_n[fails] + self._n_log_n[cases - fails] - self._n_log_n[cases]

    def _cost(self, key: str) -> float:
        cost = _TRUTH if self._traits[key].values.dtype == bool else _NUMBER
        return cost + _REGIME * key.endswith(" regime") + _RANK * math.log1p(self._keys.index(key))

    def _worth(self, rule: Rule) -> float:
        rows = inside(rule, self._traits)
        digits = sum(
            len(f"{c.bound:.15e}".partition("e")[0].strip("-0")) - 1 for c in rule if c.bound
        )
        cost = sum(self._cost(condition.trait) for condition in rule) + _DIGIT * digits
        cost += _OTHER_END * (len(rule) - len({condition.trait for condition in rule}))
        if not rule:
            return 0.0
        return float(self._gain(int(rows.sum()), int(self._fails[rows].sum())) - cost)


def _with(rule: Rule, extra: Condition) -> Rule:
    return tuple(sorted([*(c for c in rule if c[:2] != extra[:2]), extra]))


def _thinned(mask: Any, most: int) -> Any:
    rows = np.flatnonzero(mask)
    return rows[np.linspace(0, len(rows) - 1, most).astype(int)] if len(rows) > most else rows


def _roundest(low: float, high: float) -> float:
    """A number strictly between the two, with as few digits as can be."""
    if low < 0 < high:
        return 0.0
    if high <= 0:
        return -_roundest(-high, -low)
    high = min(high, 1e300)
    middle = math.sqrt(low) * math.sqrt(high) if low else high / 4
    rounded = (float(f"{middle:.{digits}e}") for digits in range(17))
    decade = float(f"1e{round(math.log10(middle))}") if middle else 0.0
    return next((x for x in (decade, *rounded) if low < x < high), high)


def _number(x: float) -> str:
    text = f"{x:.15g}" if 1e-4 < abs(x) < 1e5 or not x else np.format_float_scientific(x, trim="-")
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
