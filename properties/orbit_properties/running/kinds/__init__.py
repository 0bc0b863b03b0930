"""The kinds of subject. Each file here defines one, and is found without being listed."""

import importlib
import pkgutil

from orbit_properties.running.subject import Subject


def all_kinds() -> dict[str, type[Subject]]:
    """Each ``--kind``, with its class."""
    kinds = {}
    for file in pkgutil.iter_modules(__path__):
        for value in vars(importlib.import_module(f"{__name__}.{file.name}")).values():
            if isinstance(value, type) and issubclass(value, Subject) and "kind" in vars(value):
                kinds[value.kind] = value
    return kinds
