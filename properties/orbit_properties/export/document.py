"""The JSON document of test vectors, which ``schema-1.json`` describes.

Nothing in it may depend on the platform, the engine or the time.
"""

import itertools
import json
from collections.abc import Iterator, Sequence
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

import orbit_oracle as oo
from orbit_properties.core.cases import Case, choose
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import NotApplicable, SetupError
from orbit_properties.core.precision import Precision, exact
from orbit_properties.export.faults import DESCRIPTIONS, TARGETED
from orbit_properties.kinds.formula import regimes as formula_regimes
from orbit_properties.kinds.formula.conditioning import Reference
from orbit_properties.regimes.corpus import hard_cases

VERSION = 1
SCHEMA = Path(__file__).with_name(f"schema-{VERSION}.json")

_DIGITS = 40
_TOLERANCE = 1e4
_FLOAT64 = Precision(np.dtype(float))


def build(
    name: str,
    examples: int,
    seed: int = 0,
    regimes: Sequence[str] | None = None,
    families: Sequence[str] | None = None,
    corpus: bool = True,
) -> dict[str, Any]:
    """The stored hard cases, and then ``examples`` cases in each regime."""
    entry = oo.catalog.get(name)
    potentials = formula_regimes.checked_families(entry, families) if families else ()
    known = formula_regimes.regimes_of(name, potentials)
    chosen = list(known) if regimes is None else choose("regime", regimes, known)
    stored = [case for case in _hard_cases(entry) if corpus and case.regime in chosen]
    count = examples if entry.arguments else 1
    drawn = (
        Case(regime, known[regime].recipe(dice := Dice.seeded(f"{seed} {regime} {k}")), dice.rolls)
        for regime in chosen
        for k in range(count)
    )
    cases: list[dict[str, Any]] = []
    total, everything = len(stored) + count * len(chosen), itertools.chain(stored, drawn)
    for case in tqdm(everything, total=total, unit=" cases", leave=False, delay=1, disable=None):
        try:
            cases.append({"id": len(cases) + 1, **_case(entry, case)})
        except NotApplicable:  # Such as a hard case of another conic.
            continue
    if not cases:
        raise SetupError(f"no case was found in the domain of {name}: {entry.domain}")
    return {
        "format": "orbit-oracle vectors",
        "version": VERSION,
        "name": name,
        "formula": entry.formula,
        "domain": entry.domain,
        "arguments": list(entry.arguments),
        "seed": seed,
        "tolerance": int(_TOLERANCE),
        "faults": {case["fault"]: DESCRIPTIONS[case["fault"]] for case in cases},
        "cases": cases,
    }


def as_json(document: dict[str, Any]) -> str:
    """One case to a line, so that a change shows in a diff as the cases that changed."""
    head = json.dumps({key: part for key, part in document.items() if key != "cases"}, indent=2)
    cases = ",\n".join(f"    {json.dumps(case)}" for case in document["cases"])
    return f'{head[:-2]},\n  "cases": [\n{cases}\n  ]\n}}\n'


def _hard_cases(entry: oo.catalog.Entry) -> Iterator[Case]:
    if formula_regimes.takes_a_state(entry):
        for case in hard_cases("propagator"):
            yield Case(case.regime, formula_regimes.renamed(entry, case.inputs))
    for kind in ("kepler", "lambert"):
        yield from (case for case in hard_cases(kind) if set(case.inputs) == set(entry.arguments))


def _case(entry: oo.catalog.Entry, case: Case) -> dict[str, Any]:
    reference = Reference(entry, case.inputs, _FLOAT64, _TOLERANCE, _DIGITS)
    return {
        "regime": case.regime,
        "fault": "known_failure" if case.rolls is None else TARGETED[case.regime],
        "at_edge": reference.is_at_edge,
        "inputs": {name: _spelt(case.inputs[name]) for name in entry.arguments},
        "outputs": {name: _output(reference, name) for name in reference.answer.places},
    }


def _output(reference: Reference, name: str) -> dict[str, Any]:
    leaves, informative = reference.answer[name], reference.is_informative(name)
    if not reference.answer.is_numeric(name):
        return {"value": leaves[0], "informative": informative}
    return {
        "value": _spelt(leaves[0] if len(leaves) == 1 else leaves),
        "allowed": _rounded_up(_FLOAT64.eps * reference.allowance(name).allowed),
        "periodic": reference.is_periodic(name),
        "informative": informative,
    }


def _spelt(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return [_spelt(part) for part in value]
    forms = {"hex": float(value).hex(), "decimal": repr(float(value))}
    return forms | {"digits40": str(value)} if isinstance(value, oo.Value) else forms


def _rounded_up(bound: Any) -> str | None:
    """Three digits of it, or None if it is infinite."""
    if _FLOAT64.math.isinf(bound):
        return None
    numerator, denominator = map(Decimal, Fraction(exact(bound)).as_integer_ratio())
    short = Context(prec=3, rounding=ROUND_UP).divide(numerator, denominator)
    return f"{short:.2e}" if short else "0"
