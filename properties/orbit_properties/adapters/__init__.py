"""Ready-made subjects for other people's libraries.

Each file here adapts one library, and is found without being listed. It imports its library only
inside functions, so that the adapters can be listed when none is installed.
"""

import importlib
import pkgutil
from functools import cache
from typing import TYPE_CHECKING

from orbit_properties.adapters._adapter import Adapter as _Adapter
from orbit_properties.core.outcomes import SetupError

if TYPE_CHECKING:
    from orbit_properties.kinds.base import Subject

__all__ = ["listing", "load"]


def listing() -> list[tuple[str, str, str]]:
    """The name, the kind and a one-line summary of each adapter."""
    return [(name, adapter.kind, adapter.summary) for name, adapter in _all().items()]


def load(name: str) -> "Subject":
    """The subject of a bundled adapter, such as ``"spice.prop2b"``."""
    if name not in _all():
        raise SetupError(
            f"there is no adapter {name!r}: choose from {', '.join(_all())}, "
            "or name your own code as file.py:function"
        )
    return _all()[name].load()


@cache
def _all() -> dict[str, _Adapter]:
    files = [
        importlib.import_module(f"{__name__}.{f.name}") for f in pkgutil.iter_modules(__path__)
    ]
    found = [x for file in files for x in vars(file).values() if isinstance(x, _Adapter)]
    return {adapter.name: adapter for adapter in sorted(found, key=lambda adapter: adapter.name)}
