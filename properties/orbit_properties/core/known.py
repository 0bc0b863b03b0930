"""Faults that a subject is known to have."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from orbit_properties.core.outcomes import SetupError


@dataclass(frozen=True)
class KnownFailure:
    """A fault that is accepted for now: why, an input that shows it, and where it lives.

    While ``inputs`` still fail, failures that end the same way in ``regimes`` are expected. Once
    they pass, the check fails until this is removed. ``laws`` narrows what is expected, and so
    does ``where``, a function of a case's inputs by name.

    >>> KnownFailure("NaN at M = 0", {"M": 0, "e": 2}, "hyperbolic").regimes
    ('hyperbolic',)
    """

    reason: str
    inputs: Mapping[str, Any]
    regimes: Iterable[str]
    _: KW_ONLY
    laws: Iterable[str] | None = None
    where: Callable[..., bool] | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.reason, str) and self.reason.strip()):
            raise SetupError(f"a known failure needs a reason, not {self.reason!r:.80}")
        if not isinstance(self.inputs, Mapping):
            raise SetupError(f"a known failure's inputs must be a dict, not {self.inputs!r:.80}")
        if not (self.where is None or callable(self.where)):
            raise SetupError(f"where must be a function of the inputs, not {self.where!r:.80}")
        object.__setattr__(self, "regimes", _names(self.regimes))
        if self.laws is not None:
            object.__setattr__(self, "laws", _names(self.laws))


def _names(given: Any) -> tuple[str, ...]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(str(getattr(name, "name", name)) for name in listed)
