"""The laws, each callable on one case: ``op.laws.energy_is_conserved(subject, **inputs)``."""

from typing import TYPE_CHECKING

from orbit_properties.laws.assertions import assert_anomaly, assert_state
from orbit_properties.laws.law import all_laws as _all_laws

if TYPE_CHECKING:
    from orbit_properties.laws.law import Law

__all__ = ["assert_anomaly", "assert_state"]


def __getattr__(name: str) -> "Law":
    # The import system asks for a submodule's name here before it loads the file.
    if not name.startswith("_") and not _is_submodule(name) and name in _all_laws():
        return _all_laws()[name]
    raise AttributeError(f"there is no law named {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_all_laws()]


def _is_submodule(name: str) -> bool:
    from importlib.util import find_spec

    return find_spec(f"{__name__}.{name}") is not None
