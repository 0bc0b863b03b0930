"""One case put to one subject: the calls and the reference values that its laws share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.terms import Terms


class Measure(NamedTuple):
    """One comparison. Its score is ``error / (eps * allowed)``.

    ``allowed`` is the sensitivity plus the size of the answer, per unit of eps. ``scale`` is an
    error that would make the answer worthless: if that would pass, the measure is uninformative.
    A claim that has a bound of its own, such as an order of convergence, gives it as ``limit``;
    the score is then ``tolerance * error / limit``, and ``allowed`` and ``scale`` are not used.
    """

    quantity: str
    got: Any
    expected: Any
    error: Number
    allowed: Number = 0
    scale: Number = 0
    limit: Number = None


class Trial(ABC):
    """A kind's subclass adds the quantities that its laws need, each computed once.

    Its constructor raises ``NotApplicable`` for inputs outside the subject's domain.
    """

    parameters: tuple[str, ...] = ()  # The names of a call's arguments, for messages.
    angles: tuple[str, ...] = ()  # Those of them in radians, if the answer is one angle too.

    def __init__(self, terms: Terms, inputs: Inputs, caller: Caller) -> None:
        self.inputs, self._caller = inputs, caller
        self.precision, self.tolerance, self.claims = terms.precision, terms.tolerance, terms.claims
        self.math, self.eps = self.precision.math, self.precision.eps
        self.digits = self.precision.decimals + 8  # To ask of the oracle.
        self.plots: dict[str, Any] = {}  # Plain data that laws leave for the report to draw.
        self.notes: list[str] = []
        self.own_failure: NoAnswer | None = None  # Of the call with the case's own inputs.
        self._answers: dict[str, Any] = {}

    @abstractmethod
    def errors(self) -> Iterable[Measure]:
        """The subject's answer against the oracle's."""

    @abstractmethod
    def right_answer(self) -> Any:
        """The oracle's answer, to show when the subject has none."""

    def mistakes(self) -> Iterable[str]:
        """Each common mistake that would give just the answer that the subject gave."""
        return ()

    def call(self, *arguments: Any) -> Any:
        """The subject's finite answer, or ``NoAnswer``. It is not asked the same thing twice."""
        if self.precision.in_blocks:
            return self._caller.call(arguments)
        key = repr(arguments) if self.precision.bits <= 53 else _exact_key(arguments)
        if key not in self._answers:
            try:
                self._answers[key] = answer = self._caller.call(arguments)
                if not is_finite(answer):
                    raise NoAnswer(Outcome.NOT_FINITE, self.show(answer))
            except NoAnswer as error:
                self._answers[key] = error
                if arguments == tuple(self.inputs.values()):
                    self.own_failure = error
                elif self.parameters:
                    shown = zip(self.parameters, map(self.show, arguments), strict=False)
                    error.detail += f", when called with {', '.join(map('='.join, shown))}"
        if isinstance(self._answers[key], NoAnswer):
            raise self._answers[key]
        return self._answers[key]

    def note(self, text: str) -> None:
        """Tell of something outside what the subject claims. Equal texts are shown once."""
        self.notes.append(text)

    def is_informative(self, allowed: Number, scale: Number) -> bool:
        return bool(self.tolerance * self.eps * allowed <= scale)

    def score(self, measure: Measure) -> float | None:
        """None if the measure is uninformative."""
        if measure.limit is not None:
            unit = measure.limit / self.tolerance
        elif self.is_informative(measure.allowed, measure.scale):
            unit = self.eps * measure.allowed
        else:
            return None
        if not unit:
            return math.inf if measure.error else 0.0
        score = float(measure.error / unit)
        return math.inf if math.isnan(score) else score

    def digits_left(self, measure: Measure, compares_answers: bool = False) -> float:
        """How many digits of the quantity its conditioning leaves. A broken claim leaves none.

        Between answers all the digits count, or a long second flight would make any error gross.
        """
        if measure.limit is not None:
            return 0.0
        if compares_answers or not (measure.allowed and measure.scale):
            return self.precision.claimed_digits
        spoilt = math.log10(max(float(measure.allowed / measure.scale), 1))
        return self.precision.claimed_digits - spoilt

    def show(self, value: Any) -> str:
        """Numbers and vectors, to the digits that the subject's format holds."""
        if isinstance(value, tuple | list):
            return f"({', '.join(map(self.show, value))})"
        if isinstance(value, str | int) or self.precision.in_blocks:
            return str(value)
        if isinstance(value, float) or self.precision.bits <= 53:
            return repr(float(value))
        return str(self.math.nstr(self.precision.widen(value), self.precision.decimals + 2))


def factor_in_words(factor: float) -> str:
    """To so few digits that the cases of one fault agree on it."""
    if abs(factor - 1) < 0.05:
        return f"(1 {'+' if factor > 1 else '-'} {abs(factor - 1):.2g})"
    return f"{factor:.3g}"


def is_finite(value: Any) -> bool:
    if isinstance(value, tuple | list):
        return all(map(is_finite, value))
    return not isinstance(value, float) or math.isfinite(value)


def _exact_key(value: Any) -> str:
    """Like ``repr``, which refuses a fraction of more than a few thousand digits."""
    if isinstance(value, tuple):
        return f"({','.join(map(_exact_key, value))})"
    if hasattr(value, "denominator"):
        return f"{value.numerator:x}/{value.denominator:x}"
    return repr(value)
