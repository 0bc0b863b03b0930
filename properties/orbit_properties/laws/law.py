"""What a law is. Declaring one with ``@law``, in any file of this folder, is all it takes."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from orbit_properties.laws.trial import Measure, Trial

if TYPE_CHECKING:
    from orbit_properties.running.judging import Sample
    from orbit_properties.running.subject import Subject

T = TypeVar("T", bound=Trial)


@dataclass(frozen=True, repr=False)
class Law:
    """A statement about the exact answer, with the error that conditioning allows in it."""

    measure: Callable[[Any], Iterable[Measure]]
    trial_type: type[Trial]
    extra_calls: bool
    when: Callable[["Subject"], bool]

    @property
    def name(self) -> str:
        return self.measure.__name__

    def __call__(self, subject: "Subject", /, **inputs: Any) -> "Sample | None":
        """Raise ``AssertionError`` if the subject breaks this law on these inputs.

        Otherwise return the verdict, or None where the law does not apply.
        """
        from orbit_properties.running.single import assert_law

        __tracebackhide__ = True
        return assert_law(self, subject, inputs)

    def __repr__(self) -> str:
        return f"<law {self.name}>"


def law(
    trial_type: type[T],
    *,
    extra_calls: bool = False,
    when: Callable[["Subject"], bool] = lambda subject: True,
) -> Callable[[Callable[[T], Iterable[Measure]]], Law]:
    """Declare a law for the subjects that use ``trial_type`` and satisfy ``when``.

    A law with ``extra_calls`` calls the subject again, and is tried on one case in eight.
    """

    def declare(measure: Callable[[T], Iterable[Measure]]) -> Law:
        declared = Law(measure, trial_type, extra_calls, when)
        object.__setattr__(declared, "__doc__", measure.__doc__)
        return declared

    return declare


@cache
def all_laws() -> dict[str, Law]:
    """Every law: those that need one call first, then by file, then as written."""
    laws: dict[str, Law] = {}
    for file in pkgutil.iter_modules([str(Path(__file__).parent)]):
        for value in vars(importlib.import_module(f"{__package__}.{file.name}")).values():
            if isinstance(value, Law) and laws.setdefault(value.name, value) is not value:
                raise RuntimeError(f"two laws are named {value.name}")
    return dict(sorted(laws.items(), key=lambda item: item[1].extra_calls))


def laws_for(subject: "Subject") -> list[Law]:
    return [
        law
        for law in all_laws().values()
        if issubclass(subject.trial_type, law.trial_type) and law.when(subject)
    ]
