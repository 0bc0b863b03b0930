"""What every kind of subject has in common. A new kind is one subclass, in a folder."""

import argparse
import math
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import repeat
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypedDict, Unpack

import numpy as np

from orbit_properties.calling.importing import is_importable
from orbit_properties.calling.in_process import InProcess
from orbit_properties.calling.worker import Worker
from orbit_properties.core.caller import Caller, ForeignCode
from orbit_properties.core.cases import Inputs, choose, map_numbers
from orbit_properties.core.checkable import Blocks, Checkable, count_of_examples
from orbit_properties.core.company import earlier_calls_do_not_matter, neighbours_do_not_matter
from orbit_properties.core.dice import Dice
from orbit_properties.core.known import KnownFailure
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError
from orbit_properties.core.precision import BlockPrecision, Exact, Precision, flatten
from orbit_properties.core.sample import Sample
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Trial

_STRICT_TOLERANCE = 32.0
_NOT_SPELT = ("regimes", "examples", "name", "fail_on", "refuses", "known_failures")


class Options(TypedDict, total=False):
    """The options that all subjects share."""

    regimes: Iterable[str] | None
    tolerance: float | Literal["default", "strict"]
    fail_on: Literal["imprecise", "wrong"]
    rtol: float | None
    dtype: Any
    digits: int | None
    timeout: float
    isolate: bool
    known_failures: Iterable[KnownFailure]
    refuses: type[BaseException] | tuple[type[BaseException], ...]
    vectorized: bool
    stepwise: bool
    examples: int
    name: str


class Variant(NamedTuple):
    """One way in which a kind's code is called: its trial, and its laws, the most direct first."""

    trial: type[Trial]
    laws: tuple[Law, ...]
    examples: int = 200  # In each regime, by default.
    blocks: Blocks | None = None  # If the trial and the laws also run on arrays.


class Subject(Checkable):
    """Code under test, with what it claims.

    A kind sets ``kind`` and ``variants``, and defines ``all_regimes`` and ``invoke``. Its own
    keyword arguments go in ``self.settings``.
    """

    variants: ClassVar[Mapping[str, Variant]]
    may_be_stepwise: ClassVar[bool] = False

    def __init__(self, fn: Callable[..., Any] | ForeignCode, **options: Unpack[Options]) -> None:
        if not (callable(fn) or isinstance(fn, ForeignCode)):
            raise SetupError(f"{type(self).__name__} needs a function, not {fn!r:.80}")
        self.fn = fn
        self.settings = getattr(self, "settings", {})
        # Imports and an expression that give this subject, or its function, where they are known.
        self.origin: tuple[str, str] | None = None
        self.fn_origin: tuple[str, str] | None = None
        self.options = {}
        self._configure(dict(options))

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        """Add this kind's own options to ``orbit-oracle check``; each must default to None."""

    @classmethod
    def from_arguments(cls, fn: Any, own: dict[str, Any]) -> "Subject":
        """The subject for a command line, given those of its own options that were used."""
        return cls(fn, **own)

    @property
    def variant(self) -> Variant:
        return next(iter(self.variants.values()))

    def claims(self) -> Mapping[str, Any]:
        """What its trials and laws may know of it."""
        return self.settings

    @property
    def terms(self) -> Terms:
        return Terms(self.precision, self.tolerance, self.claims())

    def trial(self, inputs: Inputs, caller: Caller, in_blocks: bool = False) -> Trial:
        terms = self.terms
        if in_blocks:
            own = terms.precision
            terms = replace(terms, precision=BlockPrecision(own.dtype, own.digits, own.rtol))
        return self.variant.trial(terms, inputs, caller)

    @property
    def blocks(self) -> Blocks | None:
        return self.variant.blocks if self.precision.bits <= 53 else None

    @property
    def may_run_twice(self) -> bool:
        return self.isolate and not isinstance(self.fn, ForeignCode)

    def assert_law(self, law: Law, inputs: Inputs) -> Sample | None:
        from orbit_properties.engine.one_case import assert_law  # No worker needs the engine.

        __tracebackhide__ = True
        return assert_law(law, self, inputs)

    def connect(self) -> Caller:
        if isinstance(self.fn, ForeignCode):
            return self.fn.connect(self)
        return Worker(self) if self.isolate else InProcess(self, stop_on=(KeyboardInterrupt,))

    def laws(self, chosen: Iterable[str | Law] | None = None) -> list[Law]:
        terms = self.terms
        known = {law.name: law for law in self.variant.laws if law.when(terms)}
        if chosen is None:
            return list(known.values())
        known |= {law.name: law for law in self.company_laws()}
        listed = [chosen] if isinstance(chosen, str | Law) else chosen
        names = [law.name if isinstance(law, Law) else law for law in listed]
        return [known[name] for name in choose("law", names, known)]

    def unclaimed(self) -> list[str]:
        applying = self.laws()
        return [law.name for law in self.variant.laws if law not in applying]

    def company_laws(self) -> list[Law]:
        is_batched = self.vectorized and self.same_in_a_batch is not None
        is_batched &= not isinstance(self.fn, ForeignCode)  # A program's line holds one case.
        return [neighbours_do_not_matter] * is_batched + [earlier_calls_do_not_matter]

    def draw(self, regime: str, dice: Dice) -> Inputs:
        dice.decimals = min(self.precision.decimals, 16)
        return self.cast(self.all_regimes()[regime].recipe(dice))

    def cast(self, inputs: Inputs) -> Inputs:
        return map_numbers(inputs, float if self.precision.bits >= 53 else self.precision.round)

    def accept(self, inputs: Mapping[str, Any]) -> Inputs:
        model = self.draw(self.regimes[0], Dice.replaying({}))
        if set(inputs) != set(model):
            given = ", ".join(map(str, inputs))
            raise SetupError(f"the inputs must be {', '.join(model)}, not {given:.200}")
        return {name: self._like(like, name, inputs[name]) for name, like in model.items()}

    def _like(self, like: Any, name: str, value: Any) -> Any:
        if isinstance(like, tuple):
            if not isinstance(value, tuple | list | np.ndarray) or len(value) != len(like):
                raise SetupError(f"{name} must have {len(like)} components, not be {value!r:.200}")
            return tuple(self._like(*pair) for pair in zip(like, repeat(name), value))
        if not isinstance(like, float):
            if not isinstance(value, str if isinstance(like, str) else Integral):
                raise SetupError(f"{name} must be like {like!r}, not {value!r:.200}")
            return value
        try:
            number: Any = self.precision.round(value)
        except TypeError:
            number = math.nan
        if not abs(number) < math.inf:
            raise SetupError(f"{name} must be a finite number, not {value!r:.200}")
        return float(number) if abs(number) < 1e308 and float(number) == number else number

    def with_options(self, **options: Unpack[Options]) -> Self:
        """A copy with some options changed."""
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__)
        other._configure(dict(options))
        if self.origin and (words := _spell(options)):
            imports, expression = self.origin
            other.origin = imports, f"{expression}.with_options({', '.join(words)})"
        return other

    def source(self) -> tuple[str, str]:
        if self.origin:
            return self.origin
        imports, function = self.fn_origin or reference(self.fn)
        lines, words = [imports], [function, *_spell({**self.settings, **self.options})]
        if self.refuses:
            refusals = [reference(error) for error in self.refuses]
            lines += [line for line, _ in refusals]
            words.append(f"refuses=({', '.join(name for _, name in refusals)},)")
        return "\n".join(filter(None, lines)), f"op.{type(self).__name__}({', '.join(words)})"

    def native(self, argument: Any) -> Any:
        """An argument as ``fn`` takes it: with a leading axis of length 1 if it is vectorized."""
        value = self.precision.native(argument)
        return np.array([value]) if self.vectorized else value

    def numbers(self, answer: Any, count: int, shape: str) -> tuple[Exact, ...]:
        """The numbers in what ``fn`` returned, which must be ``count`` many."""
        try:
            if len(numbers := flatten(answer)) == count:
                return numbers
        except TypeError:
            pass
        raise NoAnswer(Outcome.RAISED, f"returned {answer!r:.200}, not {shape}", "shape")

    def _configure(self, changes: dict[str, Any]) -> None:
        if changes:
            choose("option", changes, Options.__annotations__)
        self.options = given = {**self.options, **changes}
        self.stepwise = bool(given.get("stepwise", False))
        if self.stepwise and not self.may_be_stepwise:
            raise SetupError(f"stepwise is an option of Propagator, not of {type(self).__name__}")
        known = self.all_regimes()
        self.regimes = [name for name, regime in known.items() if not regime.on_request]
        if given.get("regimes") is not None:
            self.regimes = given["regimes"] = choose("regime", given["regimes"], known)
        self.precision = Precision.declared(*map(given.get, ("dtype", "digits", "rtol")))
        named = {"default": self.precision.default_tolerance, "strict": _STRICT_TOLERANCE}
        named["strict"] = min(named.values())
        tolerance = given.get("tolerance", "default")
        if isinstance(tolerance, str) and tolerance not in named:
            raise SetupError(f"tolerance must be a number or 'strict', not {tolerance!r}")
        self.tolerance = positive("tolerance", named.get(tolerance, tolerance))
        self.fail_on = given.get("fail_on", "imprecise")
        choose("value of fail_on", [self.fail_on], ("imprecise", "wrong"))
        self.timeout = min(positive("timeout", given.get("timeout", 5.0)), 1e6)
        self.isolate = bool(given.get("isolate", True))
        self.vectorized = bool(given.get("vectorized", False))
        self.usual_examples = self.variant.examples
        self.examples = count_of_examples(given.get("examples", self.variant.examples))
        self.name = str(given.get("name") or getattr(self.fn, "__name__", self.kind))
        refuses = given.get("refuses", ())
        self.refuses = tuple(refuses) if isinstance(refuses, tuple | list) else (refuses,)
        if not all(isinstance(e, type) and issubclass(e, BaseException) for e in self.refuses):
            raise SetupError(f"refuses must name exception classes, not {refuses!r}")
        known_failures = given.get("known_failures") or ()
        listed = known_failures if isinstance(known_failures, Iterable) else [known_failures]
        self.known_failures = given["known_failures"] = tuple(listed)
        for failure in self.known_failures:
            if not isinstance(failure, KnownFailure):
                raise SetupError(
                    "known_failures must be a list of op.KnownFailure(reason, inputs, regimes), "
                    f"not hold {failure!r:.80}"
                )
            choose("regime", failure.regimes, known)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


def positive(name: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise SetupError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def _spell(options: Mapping[str, Any]) -> list[str]:
    """The options that bear on a single case, as keyword arguments."""
    return [
        f"{name}={np.dtype(value).type.__name__ if name == 'dtype' else value!r}"
        for name, value in options.items()
        if name not in _NOT_SPELT and value is not None
    ]


def reference(thing: Any) -> tuple[str, str]:
    """An import line for a function or a class, and the name that it brings in."""
    if isinstance(thing, ForeignCode):
        return "", repr(thing)
    name = getattr(thing, "__name__", "")
    module = sys.modules.get(getattr(thing, "__module__", ""))
    if module and getattr(module, name, None) is thing and is_importable(module):
        return (
            "" if module.__name__ == "builtins" else f"from {module.__name__} import {name}",
            name,
        )
    name = name if name.isidentifier() else "fn"
    return f"# Define or import {name} here.", name
