"""A potential as the proofs take it, and the retreat to an estimate where they fail."""

import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar, cast

from orbit_oracle.central.terms import (
    HALF,
    Cored,
    Logarithm,
    Power,
    Sampled,
    Screened,
    Term,
    merged,
)
from orbit_oracle.errors import ExponentLimit, PrecisionError
from orbit_oracle.numerics.algebras import Formula, Jets, Reals
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.expressions import Expression
from orbit_oracle.numerics.precision import Engine
from orbit_oracle.potentials import Potential

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Written(Term):
    """A formula in r that was given as text. It is run on balls, and differentiated exactly."""

    expression: Expression

    def derivatives(self, m: Arithmetic, s: Number, r: Number, order: int) -> list[Number]:
        jets = Jets(Reals(m, r), s, order)
        return [self.size * y for y in jets.derivatives(self.expression.formula)]

    def floats(self, np: Any, r: Any) -> tuple[Any, Any]:
        raise NotImplementedError("only the potential that the user made is asked for floats")


def is_written(terms: Iterable[Term]) -> bool:
    return any(isinstance(term, Written) for term in terms)


class Provable(Potential):
    """A potential with no sampled term. An orbit in it is proved, or raises ``PrecisionError``."""

    def __init__(self, terms: Iterable[Term], original: Potential) -> None:
        self._terms, self._exact_parameters = tuple(terms), original._exact_parameters


def written(potential: Potential, engine: Engine) -> Provable | None:
    """The provable potential, if it has text: samples of that would only guess at a yes or no."""
    exact = provable(potential, engine)
    return exact if exact and is_written(exact._terms) else None


def provable(potential: Potential, engine: Engine) -> Provable | None:
    """None for a Python function, and without Arb."""
    if Rational is Fraction or engine not in (None, "arb"):
        return None
    terms = []
    for term in potential._terms:
        if isinstance(term, Sampled):
            if not isinstance(text := term.function.function, Expression):
                return None
            term = Written(term.size, text)
        terms.append(term)
    return Provable(merged(terms) if is_written(terms) else terms, potential)


@contextmanager
def unless_unproved() -> Iterator[None]:
    """Go on after a proof that fails; but not after one that shows a result too large or small."""
    try:
        yield
    except ExponentLimit:
        raise
    except PrecisionError:
        pass


def proved_if_possible(integrates: bool = False) -> Callable[[_Function], _Function]:
    """Run a function of a potential on the provable one first, and then on the one that was given.

    Unless it ``integrates``, the two differ only for text.
    """

    def decorate(function: _Function) -> _Function:
        @functools.wraps(function)
        def attempt(potential: Potential, *given: Any, **named: Any) -> Any:
            first = provable(potential, named.get("engine"))
            if first and (integrates or is_written(first._terms)):
                with unless_unproved():
                    return function(first, *given, **named)
            return function(potential, *given, **named)

        return cast(_Function, attempt)

    return decorate


def formula_of(terms: Iterable[Term]) -> Formula:
    """The sum of the terms, as a formula in r."""
    parts = [(term.size, _shape(term)) for term in terms]
    return lambda a: sum([shape(a) * size for size, shape in parts])


def _shape(term: Term) -> Formula:
    match term:
        case Power(_, exponent, core) if core:
            return lambda a: a.power(a.variable * a.variable + core * core, exponent)
        case Power(_, exponent):
            of_r = 2 * exponent
            return (lambda a: a.power(a.variable, of_r)) if exponent else (lambda _: 1)
        case Logarithm():
            return lambda a: a.apply("log", a.variable) * 2
        case Screened(_, rho):
            rate = -1 / rho
            return lambda a: a.divide(a.apply("exp", a.variable * rate), a.variable)
        case Cored(_, b):
            return lambda a: a.power(a.power(a.variable * a.variable + b * b, HALF) + b, -1)
    assert isinstance(term, Written)
    return term.expression.formula
