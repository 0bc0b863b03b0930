"""What an adapter is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from orbit_properties.core.outcomes import SetupError

if TYPE_CHECKING:
    from orbit_properties.kinds.base import Subject


class Unsupported(Exception):
    """A library's refusal, where it has no exception class that means only that."""


class CompiledOnArrival:
    """Compiles while a worker loads it: on a busy machine Numba outlasts the warm-up call."""

    def __init__(self, fn: Callable[..., Any], *calls: tuple[Any, ...]) -> None:
        self._fn, self._calls = fn, calls

    def __call__(self, *arguments: Any) -> Any:
        return self._fn(*arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for arguments in self._calls:
            self(*arguments)


def is_installed(module: str) -> bool:
    # Any bare folder, such as a user's kepler/, imports as a package with no origin.
    spec = find_spec(module)
    return spec is not None and spec.origin is not None


@dataclass(frozen=True)
class Adapter:
    """A named way to build a subject. ``needs`` maps each module to the package that has it."""

    name: str
    kind: str
    summary: str
    needs: Mapping[str, str]
    build: Callable[[], "Subject"]

    def load(self) -> "Subject":
        missing = " ".join(
            package for module, package in self.needs.items() if not is_installed(module)
        )
        if missing:
            raise SetupError(f"{self.name} needs a library that is missing: pip install {missing}")
        subject = self.build().with_options(name=self.name)
        subject.libraries = tuple(self.needs.values())
        subject.origin = "", f"op.adapters.load({self.name!r})"
        return subject


def adapter(
    name: str, kind: str, summary: str, **needs: str
) -> Callable[[Callable[[], "Subject"]], Adapter]:
    """Declare an adapter. Its function states the regimes that the library claims, and why."""
    return lambda build: Adapter(name, kind, summary, needs, build)


def regimes_but(*unclaimed: str) -> list[str]:
    """A propagator's default regimes, less some."""
    from orbit_properties.regimes.orbits import REGIMES

    return [n for n, regime in REGIMES.items() if not regime.on_request and n not in unclaimed]
