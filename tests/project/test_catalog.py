import ast
import inspect
from pathlib import Path

import pytest

import orbit_oracle as oo

ROOT = Path(__file__).parents[2]
ENTRIES = oo.catalog.entries()


def test_every_entry_has_an_independent_check():
    checked = {
        argument.value
        for path in (ROOT / "tests").rglob("test_*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "pytest.mark.checks"
        for argument in node.args
        if isinstance(argument, ast.Constant)
    }
    assert {entry.name for entry in ENTRIES} == checked


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_an_entry_is_a_public_documented_function(entry):
    assert entry.name in oo.__all__
    assert getattr(oo, entry.name) is entry.function
    assert ">>>" in entry.function.__doc__
    parameters = inspect.signature(entry.function).parameters
    alternatives = ["a", "p", "nu", "M"] if entry.name == "state_from" else []
    assert list(parameters) == [*entry.arguments, *alternatives, "digits", "engine"]
    assert (parameters["digits"].default, parameters["engine"].default) == (30, None)


def test_every_public_function_is_in_the_catalog():
    functions = {name for name in oo.__all__ if inspect.isfunction(getattr(oo, name))}
    assert functions == {entry.name for entry in ENTRIES}


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(oo.DomainError, match="did you mean eccentric_anomaly"):
        oo.catalog.get("excentric_anomaly")
