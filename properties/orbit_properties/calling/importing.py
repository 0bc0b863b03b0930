"""Importing what ``file.py:name`` or ``module:name`` names."""

import functools
import importlib
import importlib.util
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from orbit_properties.core.outcomes import SetupError


def load(target: str) -> Any:
    where, _, name = target.rpartition(":")
    if where.endswith(".py") and not Path(where).is_file():
        raise SetupError(f"there is no file {where}")
    try:
        module = _import_file(Path(where)) if where.endswith(".py") else _import_module(where)
    except (Exception, SystemExit) as error:
        raise SetupError(f"cannot import {where}: {type(error).__name__}: {error}") from None
    try:
        return functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        raise SetupError(f"{where} has nothing named {name!r}") from None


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


def is_importable(module: ModuleType) -> bool:
    """Whether importing its name afresh would find this module.

    It would not for a test file under pytest's importlib mode. A module that is still being
    imported does not count either: importing it again would start the check again.
    """
    if getattr(module.__spec__, "_initializing", False) or module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None)
    if module.__spec__ is not None and not (file or "").endswith(".py"):
        return True
    parts, folders, spec = module.__name__.split("."), None, None
    for depth in range(len(parts)):
        name = ".".join(parts[: depth + 1])
        try:
            spec = next(filter(None, (f.find_spec(name, folders) for f in sys.meta_path)))
        except (StopIteration, ImportError, KeyError, AttributeError):
            return False
        folders = list(spec.submodule_search_locations or ())
    return spec is not None and spec.origin in (file, "frozen")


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
