"""The precision loop: run a formula at rising precision until every digit of it is decided."""

import math
import operator
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, Literal, TypeAlias, TypeVar

from orbit_oracle.errors import DomainError, ExponentLimit, PrecisionError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational, is_exact, ratio, size_in_bits
from orbit_oracle.numerics.inputs import refuse
from orbit_oracle.numerics.mpmath_engine import MpmathArithmetic
from orbit_oracle.numerics.parts import PartsArithmetic
from orbit_oracle.numerics.rounding import round_number, value_bits

Engine: TypeAlias = Literal["arb", "mpmath"] | None
T = TypeVar("T")

MAX_DIGITS = 100_000
_GUARD_BITS = 20
_TRIES_BY_PARTS = 3
_NOT_NUMBERS = (tuple, str, bool, type(None))

_ENGINES: dict[Engine, Any] = {"mpmath": MpmathArithmetic, None: MpmathArithmetic}
try:
    from orbit_oracle.numerics.arb_engine import ArbArithmetic
except ImportError:
    pass
else:
    _ENGINES["arb"] = _ENGINES[None] = ArbArithmetic

# Both libraries keep process-wide state, so one thread computes at a time.
LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=LOCK.release
    )


def evaluate(  # type: ignore[type-var]  # The caller's annotation names the result's shape.
    formula: Callable[..., Any],
    arguments: tuple[Any, ...],
    digits: int,
    engine: Engine,
    cap: int | None = None,
    *,
    by_parts: bool = False,
) -> T:
    """``formula(m, *arguments)``, with each number in its (nested, named) tuples as a Value.

    ``cap`` replaces the precision cap, in bits, for a formula too costly to run that high. What
    the cap leaves undecided is tried in ``PartsArithmetic``: with a ``cap``, only if ``by_parts``.
    """
    if type(digits) is not int or not 1 <= digits <= MAX_DIGITS:
        digits = checked_digits(digits)
    call = _Call(formula, arguments, digits, engine, cap, by_parts or not cap)
    result: T = call.refine(call.rounded, value_bits(digits) + _GUARD_BITS)
    return result


def first_bits(digits: int) -> int:
    """The precision that ``evaluate`` starts at. Each retry doubles it."""
    return value_bits(digits) + _GUARD_BITS


def decide(
    question: Callable[..., T],
    arguments: tuple[Any, ...],
    engine: Engine,
    cap: int | None = None,
    *,
    by_parts: bool = False,
) -> T:
    """``question(m, *arguments)``, at a precision that decides each sign that it asks for."""
    call = _Call(question, arguments, 1, engine, cap, by_parts or not cap)
    return call.refine(lambda m, _: question(m, *arguments), 64)


def signed_by_parts(m: Arithmetic, number: Callable[[Arithmetic], Number]) -> Number:
    """``number(m)`` with a certain sign, found by keeping its parts apart; or else Undecided."""
    parts = PartsArithmetic(m)
    x = number(parts)
    m.proved &= parts.proved
    if is_exact(x):
        return x
    parts.sign(x)
    return parts.plain(x)


def checked_digits(digits: Any) -> int:
    if not isinstance(digits, bool) and hasattr(digits, "__index__") and 1 <= digits <= MAX_DIGITS:
        return operator.index(digits)
    raise refuse("digits", digits, f"an integer from 1 to {MAX_DIGITS:,}")


@dataclass(slots=True)
class _Call:
    """A formula with its arguments. Its Values keep it, to settle a tie that is asked for later."""

    formula: Callable[..., Any]
    arguments: tuple[Any, ...]
    digits: int
    engine: Engine
    cap: int | None
    by_parts: bool

    def rounded(self, m: Arithmetic, at_cap: bool) -> Any:
        return self._round(m, self.formula(m, *self.arguments), at_cap, ())

    def _round(self, m: Arithmetic, result: Any, at_cap: bool, path: tuple[int, ...]) -> Any:
        if not isinstance(result, _NOT_NUMBERS):
            value = round_number(m, result, self.digits, at_cap)
            if m.proved or not self.cap:  # More precision would prove nothing about an estimate.
                value._origin = self, path
            return value
        if not isinstance(result, tuple):
            return result
        return self._round_each(m, result, at_cap, path)

    def _round_each(self, m: Arithmetic, result: Any, at_cap: bool, path: tuple[int, ...]) -> Any:
        items = [self._round(m, x, at_cap, (*path, i)) for i, x in enumerate(result)]
        return tuple(items) if type(result) is tuple else type(result)(*items)

    def side(self, path: tuple[int, ...], point: Fraction) -> int | None:
        """The sign of one result less ``point``, or None if the cap leaves it undecided."""

        def question(m: Arithmetic, _: bool) -> int | None:
            x = reduce(operator.getitem, path, self.formula(m, *self.arguments))
            sign = m.sign(x - Rational(*ratio(point)))
            return sign if m.proved or not self.cap else None

        try:
            return self.refine(question, first_bits(self.digits))
        except PrecisionError:
            return None

    def refine(self, attempt: Callable[[Arithmetic, bool], T], bits: int) -> T:
        arithmetic = _engine_class(self.engine)
        at_cap, cap, last, parts_untried = False, self.cap, self.cap, True
        while True:
            try:
                with LOCK, arithmetic(bits) as m:
                    result = attempt(m, at_cap)
                if not m.guessed:
                    return result
                results = [result]
            except Undecided:
                results = []
            if at_cap and self.by_parts and (results or parts_untried):
                parts_untried = False
                results += _by_parts(attempt, arithmetic, bits)
            if results:
                return results[-1]
            if last and bits >= last and at_cap:
                raise PrecisionError(
                    f"the result is still undecided at the precision cap of {bits:,} bits"
                )
            # Cancellation grows with the arguments' length: 1 + 1e-300 is a long number.
            cap = cap or 2 * bits + 4096 + 8 * size_in_bits(self.arguments)
            # Zeros and ties are settled at the cap. An enclosure that is only wide gets more tries.
            last = last or 4 * cap
            bits = max(min(2 * bits, last if at_cap else cap), bits)
            at_cap = bits >= cap


def _by_parts(attempt: Callable[[Arithmetic, bool], T], arithmetic: Any, bits: int) -> list[T]:
    """The results of ``attempt`` with parts kept apart, the best one last. There may be none."""
    results = []
    for _ in range(_TRIES_BY_PARTS):
        with LOCK, arithmetic(bits) as base:
            m = PartsArithmetic(base)
            try:
                results.append(attempt(m, True))
                if not m.guessed:
                    break
            except ExponentLimit:
                raise
            except (Undecided, PrecisionError, ArithmeticError):
                pass  # An exact number raises where a ball is only unbounded, as on division by 0.
        # mpmath proves nothing, so it is not worth a much higher precision.
        if not bits < m.bits_wanted <= (math.inf if base.proved else 4 * bits):
            break
        bits = m.bits_wanted
    return results


def _engine_class(engine: Engine) -> Any:
    if (engine is None or isinstance(engine, str)) and engine in _ENGINES:
        return _ENGINES[engine]
    if engine == "arb":
        raise DomainError("engine = 'arb' needs python-flint: pip install python-flint")
    raise refuse("engine", engine, "'arb' or 'mpmath'")
