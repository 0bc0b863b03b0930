"""Saying what a fault looks like. A hint is given only if it explains the failing cases."""

import contextlib
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, NotApplicable
from orbit_properties.core.sample import Sample
from orbit_properties.core.traits import Trait
from orbit_properties.engine.diagnosis.evidence import Evidence
from orbit_properties.engine.diagnosis.grouping import Cause
from orbit_properties.engine.diagnosis.shapes import shapes
from orbit_properties.engine.judging import Replaying

_CASES = 8  # Of which all but one must agree.
_FLOAT32_EPS = 2.0**-23


def hint(evidence: Evidence, cause: Cause, members: Any, caller: Caller | None) -> str:
    """``members`` are those of the cause's rows that no other cause could have touched."""
    leads = [evidence.rows[row].lead for row in np.flatnonzero(members)]
    measured = [lead for lead in leads if lead and math.isfinite(lead.score or 0)]
    if len(measured) < len(leads) / 2:
        return ""
    first = evidence.subject.laws()[0].name
    own = (sample for row in np.flatnonzero(members) for sample in evidence.rows[row].samples)
    plain = [sample for sample in own if sample.law == first and sample.outcome.failed]
    shown = plain if len(plain) >= len(measured) / 4 else measured
    shape, growth = _shape(evidence.subject, caller, shown), _growth(evidence, cause, members)
    # A small number that comes out as 0 is how many a loss of digits ends.
    return growth or shape if shape.endswith(" 0") else shape or growth


def _shape(subject: Checkable, caller: Caller | None, samples: Sequence[Sample]) -> str:
    """Tried on the cases that lost more digits, where rounding blurs a shape least."""
    distinct = list({repr(sample.inputs): sample for sample in samples}.values())
    clear = sorted(distinct, key=lambda s: -(s.digits_lost or 0))[
        : max(_CASES, 3 * len(distinct) // 4)
    ]
    tried = [clear[k] for k in np.unique(np.linspace(0, len(clear) - 1, _CASES).astype(int))]
    seen: Counter[tuple[str, str]] = Counter()
    spare = len(tried) == _CASES
    for count, sample in enumerate(tried, 1):
        seen.update(_looks(subject, caller, sample))
        if max(seen.values(), default=0) < count - spare:
            return ""
    agreed = [look for look, n in seen.most_common() if n >= len(tried) - spare]
    # Any two numbers differ by some amount, and by some factor: that takes several to mean much.
    agreed = [x for x in agreed if len(tried) > 3 or not any(map(str.isdigit, x[1][1:]))]
    if not agreed:
        return ""
    quantity, words = agreed[0]
    names = sorted(name for name, other in agreed if other == words)
    verb = "are" if names[1:] else "is"
    return f"the {' and the '.join(names)} {verb} {words}" if quantity else words


def _looks(subject: Checkable, caller: Caller | None, sample: Sample) -> list[tuple[str, str]]:
    """Pairs of a quantity and its shape. A mistake of the whole answer names no quantity."""
    found: list[tuple[str, str]] = []
    with contextlib.suppress(NoAnswer, NotApplicable, oo.OracleError), np.errstate(all="ignore"):
        trial = subject.trial(sample.inputs, Replaying(sample.case, caller))
        found += [("", mistake) for mistake in trial.mistakes()]
        for law in subject.laws({subject.laws()[0].name, sample.law}):
            failing = [x for x in law.measure(trial) if (trial.score(x) or 0) > trial.tolerance]
            found += [(x.quantity, shape) for x in failing for shape in shapes(x)]
            if failing:
                break
    return list(dict.fromkeys(found))


def _growth(evidence: Evidence, cause: Cause, members: Any) -> str:
    """How the size of the error varies over the failing cases."""
    members = members & (evidence.kept > 0.5)  # Beyond that an error has no room to grow.
    if members.sum() < 12:
        return ""
    lost, kept = evidence.lost[members], evidence.kept[members]
    digits = evidence.subject.precision.claimed_digits
    in_float32 = lost - digits - math.log10(_FLOAT32_EPS)
    low, middle, high = np.quantile(in_float32, (0.3, 0.5, 0.9))
    if cause.share > 0.7 and low > -2.7 and high < 1 and -2 < middle < 0.3 and np.ptp(kept) > 1:
        return "the errors are those of float32, as if some step were done in it"
    fits = (
        _power_law(trait, trait.values[members], error)
        for trait in evidence.traits.values()
        for error in ((-kept, lost) if trait.singular else ())
    )
    fit, words = max(fits, key=lambda pair: round(pair[0], 2), default=(0, ""))
    words = words if fit > 0.8 else ""
    is_at_a_point = any(
        0 < (edge.bound or 0) < 0.01 and _fades_outward(evidence.traits[edge.trait], members, kept)
        for rule in cause.region
        for edge in rule
    )
    if is_at_a_point and np.ptp(kept) > 1.5 and -0.5 < np.quantile(kept, 0.03) - digits / 2 < 1.3:
        level = "levels off at the square root of eps, as that of acos does next to 1"
        return f"{words}, and {level}" if words else f"the error {level}"
    return words


def _fades_outward(trait: Trait, members: Any, kept: Any) -> bool:
    """A shortcut for small values errs most at its threshold, and acos errs least there."""
    outermost = np.argsort(np.nan_to_num(np.abs(trait.values[members])))[-3:]
    return bool(np.median(kept[outermost]) > np.quantile(kept, 0.03) + 1)


@np.errstate(all="ignore")
def _power_law(trait: Trait, values: Any, error: Any) -> tuple[float, str]:
    """How much of the variance of the error's logarithm a power of the trait explains."""
    x = np.log10(values)
    if (usable := np.isfinite(x)).mean() < 0.8 or np.ptp(x[usable]) < 2:
        return 0, ""
    x, error = x[usable], error[usable]
    slope = np.polyfit(x, error, 1)[0]
    power = round(slope) if abs(slope) > 0.75 else round(2 * slope) / 2
    # A root is the sort of slope that a mere edge of the region leaves, unless it is a pole.
    if not power or power == 0.5 or abs(slope - power) > 0.2:
        return 0, ""
    name = trait.name if trait.name[0] == "|" or trait.name.isalnum() else f"({trait.name})"
    name += "" if abs(power) == 1 else f"^{abs(power):g}"
    return np.corrcoef(x, error)[0, 1] ** 2, f"the error grows as {'1/' * (power < 0)}{name}"
