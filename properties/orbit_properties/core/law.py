"""What a law is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.sample import Sample
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Measure


@dataclass(frozen=True, repr=False)
class Law:
    """A statement about the exact answer, with the error that conditioning allows in it."""

    measure: Callable[[Any], Iterable[Measure]]
    extra_calls: bool
    when: Callable[[Terms], bool]

    @property
    def name(self) -> str:
        return self.measure.__name__

    def __call__(self, subject: Any, /, **inputs: Any) -> Sample | None:
        """Raise ``AssertionError`` if the subject breaks this law on these inputs.

        Otherwise return the verdict, or None where the law does not apply.
        """
        __tracebackhide__ = True
        if not hasattr(subject, "assert_law"):
            raise SetupError(f"expected a subject, such as op.Propagator(fn), not {subject!r}")
        verdict: Sample | None = subject.assert_law(self, inputs)
        return verdict

    def __repr__(self) -> str:
        return f"<law {self.name}>"


def law(
    *, extra_calls: bool = False, when: Callable[[Terms], bool] = lambda terms: True
) -> Callable[[Callable[[Any], Iterable[Measure]]], Law]:
    """Declare a law. It holds for the kinds that list it, on terms that satisfy ``when``.

    A law with ``extra_calls`` calls the subject again, and is tried on one case in eight.
    """

    def declare(measure: Callable[[Any], Iterable[Measure]]) -> Law:
        declared = Law(measure, extra_calls, when)
        object.__setattr__(declared, "__doc__", measure.__doc__)
        return declared

    return declare
