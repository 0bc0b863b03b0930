"""Every closed form, once: its name, arguments, domain and formula.

>>> import orbit_oracle as oo
>>> entry = oo.catalog.get("period")
>>> entry.arguments, entry.domain, entry.formula
(('a', 'mu'), 'a > 0; mu > 0', 'T = 2 pi sqrt(a^3 / mu)')
"""

import difflib
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.domains import Domain
from orbit_oracle.numerics.inputs import show

__all__ = ["Entry", "entries", "get"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Entry:
    """One closed form. ``function`` takes ``arguments``, and the keywords digits and engine."""

    name: str
    arguments: tuple[str, ...]
    domain: str
    formula: str
    summary: str
    function: Callable[..., Any] = field(repr=False)
    _domains: Mapping[str, Domain] = field(repr=False, compare=False)


_ENTRIES: dict[str, Entry] = {}


def entries() -> tuple[Entry, ...]:
    """All entries, with those of one topic together."""
    return tuple(sorted(_ENTRIES.values(), key=lambda entry: entry.function.__module__))


def get(name: str) -> Entry:
    """The entry called ``name``."""
    if name not in _ENTRIES:
        similar = difflib.get_close_matches(str(name)[:100], _ENTRIES)
        hint = f"did you mean {' or '.join(similar)}?" if similar else "see `orbit-oracle list`"
        raise DomainError(f"the catalog has no entry {show(name)}; {hint}")
    return _ENTRIES[name]


def closed_form(
    formula: str, /, *, where: str = "", **domains: Domain
) -> Callable[[_Function], _Function]:
    """List a function in the catalog, and have it receive its arguments exact and checked.

    ``domains`` has each argument, in order. ``where`` states any condition that joins several of
    them, which the function checks itself. An argument whose default is None may be None.
    """
    vectors = [name for name, domain in domains.items() if domain.shape == "vector"]
    ranges = [
        f"{name} {domain.text}" if domain.text[0] in "<>" else f"{name}: {domain.text}"
        for name, domain in domains.items()
        if not domain.text.startswith("any ")
    ]

    def register(function: _Function) -> _Function:
        parameters = inspect.signature(function).parameters
        parsers = {name: _parser(parameters[name], domain) for name, domain in domains.items()}
        in_order, is_plain = tuple(parsers.values()), len(vectors) < 2

        @functools.wraps(function)
        def checked(*given: Any, **named: Any) -> Any:
            if is_plain and len(given) == len(in_order) == 2:  # As Kepler's equation is called.
                return function(in_order[0](given[0]), in_order[1](given[1]), **named)
            exact = [parse(value) for parse, value in zip(in_order, given, strict=False)]
            if len(given) < len(parsers):
                for name, parse in parsers.items():
                    if name in named:
                        named[name] = parse(named[name])
            if not is_plain:
                _check_same_length(vectors, dict(zip(domains, exact, strict=False)) | named)
            return function(*exact, *given[len(parsers) :], **named)

        name = function.__name__
        summary = " ".join((inspect.getdoc(function) or "").split("\n\n")[0].split())
        domain = "; ".join([*ranges, where] if where else ranges) or "everywhere"
        _ENTRIES[name] = Entry(name, tuple(domains), domain, formula, summary, checked, domains)
        return cast(_Function, checked)

    return register


def _parser(parameter: inspect.Parameter, domain: Domain) -> Callable[[Any], Any]:
    parse = domain.parser(parameter.name)
    if parameter.default is None:
        return lambda value: None if value is None else parse(value)
    return parse


def _check_same_length(vectors: list[str], arguments: dict[str, Any]) -> None:
    lengths = {name: len(arguments[name]) for name in vectors if name in arguments}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise DomainError(f"the vectors must have the same number of components, but {found}")
