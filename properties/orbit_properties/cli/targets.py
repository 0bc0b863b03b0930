"""Finding the code that ``orbit-oracle check`` was told to check."""

import contextlib
import functools
import importlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from orbit_properties import adapters
from orbit_properties.cli import UsageError
from orbit_properties.running.subject import Subject


def find(target: str) -> Any:
    """A bundled adapter's subject, or whatever ``file.py:name`` or ``module:name`` names."""
    where, colon, name = target.rpartition(":")
    if not colon:
        if target.endswith(".py"):
            raise UsageError(f"say which function to check, as in {target}:propagate")
        return adapters.load(target)
    if where.endswith(".py") and not Path(where).is_file():
        raise UsageError(f"there is no file {where}")
    try:
        module = _import_file(Path(where)) if where.endswith(".py") else _import_module(where)
    except (Exception, SystemExit) as error:
        raise UsageError(f"cannot import {where}: {type(error).__name__}: {error}") from None
    try:
        found = functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        raise UsageError(f"{where} has nothing named {name!r}") from None
    if isinstance(found, Subject) and not found.origin:
        found.origin = import_line(target), name
    return found


def import_line(target: str) -> str:
    """Python that brings in the target's name, when run from this folder."""
    where, _, name = target.rpartition(":")
    name = name.partition(".")[0]
    if not where.endswith(".py"):
        return f"from {where} import {name}"
    file = Path(where)
    folder = f"import sys; sys.path.insert(0, {str(file.parent)!r})"
    if _can_be_imported_by_name(file):
        return f"{folder}\nfrom {file.stem} import {name}"
    return f"{folder}\nimport runpy; {name} = runpy.run_path({where!r})[{name!r}]"


@contextlib.contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep whatever the user's code prints, from Python or from C, out of the report."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        with contextlib.suppress(OSError, TypeError, AttributeError):
            importlib.import_module("ctypes").CDLL(None).fflush(None)  # C's own buffer.
        os.dup2(saved, 1)
        os.close(saved)


def _import_module(name: str) -> ModuleType:
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    return importlib.import_module(name)


def _can_be_imported_by_name(file: Path) -> bool:
    if not file.stem.isidentifier():
        return False
    if file.stem in sys.modules:
        origin = getattr(sys.modules[file.stem], "__file__", None)
    else:
        origin = getattr(importlib.util.find_spec(file.stem), "origin", None)
    return origin is not None and Path(origin).resolve() == file.resolve()


def _import_file(file: Path) -> ModuleType:
    # Last, so that a neighbour named like a library cannot break the suite's own imports.
    sys.path.append(str(file.resolve().parent))
    importlib.invalidate_caches()
    if _can_be_imported_by_name(file):
        return importlib.import_module(file.stem)
    spec = importlib.util.spec_from_file_location("_orbit_oracle_target", file)
    assert spec
    assert spec.loader
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
