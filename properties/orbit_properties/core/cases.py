"""Cases and regimes, for every kind of subject."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import SetupError

# Arguments by name: floats, tuples of floats, and any ints or strings. JSON holds them exactly.
Inputs: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Regime:
    """A family of cases, as the recipe that makes one. Some recipes also run ``in_arrays``."""

    recipe: Callable[[Dice], Inputs]
    on_request: bool = False
    in_arrays: bool = False


@dataclass(frozen=True)
class Case:
    """Exact inputs. ``rolls`` made them, and are None for a stored case, which may name laws.

    ``calls`` are answers that the subject has already given for it, by ``repr`` of the arguments.
    """

    regime: str
    inputs: Inputs
    rolls: Mapping[str, float] | None = field(default=None, compare=False, repr=False)
    laws: tuple[str, ...] | None = field(default=None, compare=False, repr=False)
    calls: Mapping[str, Any] | None = field(default=None, compare=False, repr=False)

    def to_json(self) -> dict[str, Any]:
        return {"regime": self.regime, "inputs": map_numbers(self.inputs, float.hex)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Case":
        """Read what ``to_json`` wrote; plain JSON numbers are read too."""
        return cls(stored["regime"], {key: _read(x) for key, x in stored["inputs"].items()})


def _read(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(map(_read, value))
    if isinstance(value, str) and value.startswith(("0x", "-0x")):
        return float.fromhex(value)
    return value


def map_numbers(inputs: Inputs, change: Callable[[float], Any]) -> Inputs:
    """The inputs with every float changed."""

    def changed(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(changed, value))
        return change(value) if isinstance(value, float) else value

    return {name: changed(value) for name, value in inputs.items()}


def spell(inputs: Inputs) -> str:
    """The inputs as Python keyword arguments, with no bit lost."""
    return ", ".join(f"{name}={value!r}" for name, value in inputs.items())


def choose(what: str, chosen: Iterable[str], known: Collection[str]) -> list[str]:
    """The chosen names, in the order of ``known``."""
    names = [chosen] if isinstance(chosen, str) else list(chosen)
    unknown = [name for name in names if name not in known]
    if unknown or not names:
        problem = f"unknown {what} {unknown[0]!r:.80}" if unknown else f"no {what} was chosen"
        raise SetupError(f"{problem}: choose from {', '.join(known)}")
    return [name for name in known if name in names]
