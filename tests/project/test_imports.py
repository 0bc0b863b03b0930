"""The oracle stands alone, and nothing heavy loads before it is needed."""

import ast
import sys
from pathlib import Path

import pytest

import orbit_oracle
from support.commands import python

HEAVY = {"hypothesis", "pytest", "matplotlib", "scipy"}


def loaded_by(code, folder):
    result = python(folder, "-c", f"{code}\nimport sys; print(*sys.modules)")
    assert result.returncode == 0, result.stderr
    return set(result.stdout.splitlines()[-1].split())


def test_the_oracle_imports_only_its_three_libraries():
    imported = set()
    for file in Path(orbit_oracle.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    assert packages == {"orbit_oracle", "mpmath", "flint", "numpy"}


def test_using_the_oracle_loads_nothing_of_the_suite(tmp_path):
    code = "import orbit_oracle as oo; oo.period(1, 1); oo.batch.eccentric_anomaly(1, 0.5)"
    assert not loaded_by(code, tmp_path) & (HEAVY | {"orbit_properties"})


@pytest.mark.parametrize("words", ["list", "check math:hypot --kind=kepler --examples=1"])
def test_the_command_line_needs_no_test_or_plotting_library(words, tmp_path):
    code = f"from orbit_properties.cli import main; assert main({words.split()}) < 2"
    assert not loaded_by(code, tmp_path) & HEAVY


def test_an_unrelated_pytest_run_loads_two_small_modules_of_ours(tmp_path):
    (tmp_path / "test_other.py").write_text("def test_other(): pass")
    code = "import pytest; assert pytest.main(['-q', '-p', 'no:hypothesispytest']) == 0"
    loaded = loaded_by(code, tmp_path)
    ours = {name for name in loaded if name.startswith(("orbit_", "mpmath", "flint"))}
    assert ours == {"orbit_properties", "orbit_properties.plugin"}
