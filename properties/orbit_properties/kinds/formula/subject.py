"""Implementations of any one closed form in the catalog."""

import argparse
import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, ClassVar, Unpack

import mpmath
import numpy as np

import orbit_oracle as oo
from orbit_oracle._for_suite import domains_of
from orbit_properties.core.caller import ForeignCode
from orbit_properties.core.cases import Regime
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError
from orbit_properties.core.precision import exact
from orbit_properties.kinds.base import Options, Subject, Variant
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.formula.answers import Answer, solve
from orbit_properties.kinds.formula.entries import default_examples
from orbit_properties.kinds.formula.regimes import checked_families, regimes_of
from orbit_properties.kinds.formula.texts import FAMILIES, Shape
from orbit_properties.kinds.formula.trial import Absent, FormulaTrial


class Formula(Subject):
    """``fn`` takes the arguments of the catalog entry, and returns what it does, nested or flat.

    ``families`` limits the potentials that ``fn`` is given: each is a name, such as "yukawa", or
    one potential, such as "yukawa:k=1,rho=5".

    >>> Formula("deflection", lambda d, v0, mu: 2 * math.atan2(mu, d * v0**2)).regimes
    ['ordinary', 'wide_scales', 'special_values', 'nearly_equal']
    """

    kind = "formula"
    variants: ClassVar = {"any": Variant(FormulaTrial, (agrees_with_oracle,))}
    answers_in_words = True

    def __init__(
        self,
        entry: str,
        /,
        fn: Callable[..., Any] | ForeignCode,
        families: Iterable[Any] | None = None,
        **options: Unpack[Options],
    ) -> None:
        if not isinstance(entry, str):
            raise SetupError(f"Formula takes a catalog entry's name first, not {entry!r:.80}")
        try:
            found = oo.catalog.get(entry)
        except oo.DomainError as error:
            raise SetupError(str(error)) from None
        self.settings = {"entry": entry}
        if families is not None:
            self.settings["families"] = list(checked_families(found, families))
        options.setdefault("examples", default_examples(found))
        super().__init__(fn, **options)

    def all_regimes(self) -> Mapping[str, Regime]:
        families = tuple(self.settings.get("families", ()))
        return regimes_of(self.settings["entry"], families, with_real_mu=True)

    def expected_call(self) -> str:
        entry = oo.catalog.get(self.settings["entry"])
        return f"fn({', '.join(entry.arguments)}) -> what oo.{self.settings['entry']} returns"

    @property
    def same_in_a_batch(self) -> tuple[str, ...]:
        model = self.draw(self.regimes[0], Dice.replaying({}))
        return tuple(name for name, value in model.items() if isinstance(value, str | int))

    def invoke(self, *arguments: Any) -> Any:
        domains = domains_of(oo.catalog.get(self.settings["entry"])).values()
        answer = self.fn(*map(self._argument, (domain.shape for domain in domains), arguments))
        try:
            return tuple(_leaves(answer))
        except TypeError:
            detail = f"returned {answer!r:.200}, which is not made of real numbers"
            raise NoAnswer(Outcome.RAISED, detail, "shape") from None

    def misshapen(self, arguments: tuple[Any, ...], answer: Any) -> NoAnswer | None:
        right = _exact_answer(self.settings["entry"], arguments)
        if right is None or right.is_list:
            return None
        if answer == (Absent.NONE,) and right.leaves != (None,):
            return NoAnswer(Outcome.RAISED, "returned None", "shape")
        detail = f"returned {len(answer)} values, not {len(right.leaves)}"
        return (
            None if len(answer) == len(right.leaves) else NoAnswer(Outcome.RAISED, detail, "shape")
        )

    def source(self) -> tuple[str, str]:
        imports, expression = super().source()
        if self.origin:
            return imports, expression
        entry = repr(self.settings["entry"])
        return imports, expression.replace(f", entry={entry}", "", 1).replace("(", f"({entry}, ", 1)

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        add = parser.add_argument
        add("--entry", metavar="NAME", help="the closed form; see orbit-oracle list")
        add(
            "--family",
            dest="families",
            action="append",
            metavar="NAME",
            help="a potential to use, as yukawa or yukawa:k=1,rho=5; repeatable; default: all",
        )

    @classmethod
    def from_arguments(cls, fn: Any, own: dict[str, Any]) -> Subject:
        if "entry" not in own:
            raise SetupError("--kind formula needs --entry NAME; see orbit-oracle list")
        return cls(own["entry"], fn, own.get("families"))

    def _argument(self, shape: str, value: Any) -> Any:
        if shape in FAMILIES:
            return oo.potentials.parse(value) if shape == "potential" else Shape(value)
        if shape == "elements":
            return oo.Elements(*map(self.native, value))
        return value if isinstance(value, int) else self.native(value)


@lru_cache(maxsize=16)
def _exact_answer(name: str, arguments: tuple[Any, ...]) -> Answer | None:
    entry = oo.catalog.get(name)
    with contextlib.suppress(oo.OracleError):
        return solve(entry, dict(zip(entry.arguments, arguments, strict=True)), digits=3)
    return None


def _leaves(answer: Any) -> Iterator[Any]:
    """Exact numbers, words and booleans; and a marker for whatever is None or not finite."""
    if isinstance(answer, str):
        yield str(answer)
    elif isinstance(answer, bool | np.bool_):
        yield bool(answer)
    elif isinstance(answer, tuple | list | mpmath.matrix):
        for part in answer:
            yield from _leaves(part)
    elif hasattr(answer, "__array__") and not isinstance(answer, np.generic):
        yield from _leaves(list(np.asarray(answer).flat))
    elif answer is None:
        yield Absent.NONE
    else:
        number = exact(answer)
        is_finite = not isinstance(number, float) or math.isfinite(number)
        yield number if is_finite else Absent(repr(number))
