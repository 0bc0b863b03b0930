"""The kinds of subject. Each folder with a ``subject.py`` is one, and is found unlisted."""

import importlib
from functools import cache
from pathlib import Path

from orbit_properties.core.company import COMPANY
from orbit_properties.core.law import Law
from orbit_properties.kinds.base import Subject


@cache
def all_kinds() -> dict[str, type[Subject]]:
    """Each ``--kind``, with its class."""
    files = sorted(Path(__file__).parent.glob("*/subject.py"))
    modules = [importlib.import_module(f"{__name__}.{file.parent.name}.subject") for file in files]
    return {
        value.kind: value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Subject) and "kind" in vars(value)
    }


@cache
def all_laws() -> dict[str, Law]:
    laws = dict(COMPANY)
    for kind in all_kinds().values():
        for law in (law for variant in kind.variants.values() for law in variant.laws):
            if laws.setdefault(law.name, law) is not law:
                raise RuntimeError(f"two laws are named {law.name}")
    return laws
