"""What must hold for each entry of the catalog, and so says what a new one still needs."""

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.export.faults import TARGETED
from orbit_properties.kinds.formula import entries
from orbit_properties.kinds.formula.answers import solve
from support.formulas import rounded

by_entry = pytest.mark.parametrize("entry", oo.catalog.entries(), ids=lambda entry: entry.name)


def formula(entry, fn, **options):
    # An orbit that closes exactly misses by a zero that takes the oracle long to settle.
    families = "isochrone" if entry.name == "closure" else None
    return op.Formula(entry.name, fn, families, isolate=False, **options)


@by_entry
def test_the_rounded_oracle_passes_at_strict_in_every_regime(entry):
    subject = formula(entry, rounded(entry.name), tolerance="strict")
    regimes = list(subject.all_regimes())
    examples = 1 + subject.examples // 40
    report = op.check(
        subject.with_options(regimes=regimes), examples=examples, laws=["agrees_with_oracle"]
    )
    assert report.passed, report
    assert len(report.samples) == examples * len(regimes), (
        "a recipe in strategies/formula_regimes.py keeps missing the domain"
    )
    assert max(sample.score or 0 for sample in report.samples) <= 0.5
    assert set(regimes) <= set(TARGETED), "name the regime's fault in vectors/faults.py"


def spoiled(leaf):
    if isinstance(leaf, oo.Value):
        return float(leaf) * (1 + 1e-7) or 1e-7
    if isinstance(leaf, str):
        assert any(leaf in words for words in entries.CLASSES), "add it to entries.CLASSES"
        return "radial" if leaf != "radial" else "circle"
    return 1.0 if leaf is None else (not leaf) if isinstance(leaf, bool) else leaf + 1


@by_entry
def test_an_error_in_any_one_quantity_is_caught(entry):
    inputs = formula(entry, print).draw("ordinary", Dice.seeded("a case"))
    answer = solve(entry, inputs, 17)
    for places in answer.places.values():
        wrong = [spoiled(x) if k in places else x for k, x in enumerate(answer.leaves)]
        subject = formula(entry, lambda *_, wrong=wrong: wrong)
        with pytest.raises(AssertionError, match="inaccurate"):
            op.laws.agrees_with_oracle(subject, **inputs)


def test_the_tables_name_only_entries():
    names = {entry.name for entry in oo.catalog.entries()}
    assert {*entries.ANOMALIES, *entries.QUADRATURES, *entries._SEARCHES} <= names


def test_a_new_entry_needs_no_code(monkeypatch):
    from orbit_oracle.numerics.domains import POSITIVE, Domain
    from orbit_oracle.numerics.precision import evaluate

    monkeypatch.setattr(oo.catalog, "_ENTRIES", dict(oo.catalog._ENTRIES))

    @oo.catalog.closed_form("sqrt(x + y) - sqrt(x)", x=POSITIVE, y=POSITIVE)
    def gain(x, y, *, digits=30, engine=None):
        return evaluate(lambda m, x, y: m.sqrt(x + y) - m.sqrt(x), (x, y), digits, engine)

    def passes(fn):
        return op.check(op.Formula("gain", fn, isolate=False), examples=20).passed

    assert passes(lambda x, y: y / ((x + y) ** 0.5 + x**0.5))
    assert not passes(lambda x, y: (x + y) ** 0.5 - x**0.5)

    oo.catalog.closed_form("q", q=Domain("quaternion", "any quaternion"))(lambda q: q)
    with pytest.raises(NotImplementedError, match="no recipe draws q"):
        op.Formula("<lambda>", abs)
