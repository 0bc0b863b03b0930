"""The precision loop: run a formula at rising precision until every digit of it is decided."""

import operator
import os
import threading
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, TypeVar

from orbit_oracle.errors import DomainError, PrecisionError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import size_in_bits
from orbit_oracle.numerics.inputs import refuse
from orbit_oracle.numerics.mpmath_engine import MpmathArithmetic
from orbit_oracle.numerics.rounding import round_number, value_bits

Engine: TypeAlias = Literal["arb", "mpmath"] | None
T = TypeVar("T")

MAX_DIGITS = 100_000
_GUARD_BITS = 20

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
) -> T:
    """``formula(m, *arguments)``, with each number in its (nested, named) tuples as a Value.

    ``cap`` replaces the precision cap, in bits, for a formula too costly to run that high.
    """
    if type(digits) is not int or not 1 <= digits <= MAX_DIGITS:
        digits = checked_digits(digits)

    def rounded(m: Arithmetic, at_cap: bool) -> T:
        result: T = _round_all(m, formula(m, *arguments), digits, at_cap)
        return result

    return _refine(rounded, arguments, first_bits(digits), engine, cap)


def first_bits(digits: int) -> int:
    """The precision that ``evaluate`` starts at. Each retry doubles it."""
    return value_bits(digits) + _GUARD_BITS


def decide(
    question: Callable[..., T], arguments: tuple[Any, ...], engine: Engine, cap: int | None = None
) -> T:
    """``question(m, *arguments)``, at a precision that decides each sign that it asks for."""
    return _refine(lambda m, _: question(m, *arguments), arguments, 64, engine, cap)


def checked_digits(digits: Any) -> int:
    if not isinstance(digits, bool) and hasattr(digits, "__index__") and 1 <= digits <= MAX_DIGITS:
        return operator.index(digits)
    raise refuse("digits", digits, f"an integer from 1 to {MAX_DIGITS:,}")


def _refine(
    attempt: Callable[[Arithmetic, bool], T],
    arguments: tuple[Any, ...],
    bits: int,
    engine: Engine,
    cap: int | None,
) -> T:
    arithmetic = _engine_class(engine)
    at_cap, last = False, cap
    while True:
        try:
            with LOCK, arithmetic(bits) as m:
                return attempt(m, at_cap)
        except Undecided:
            if last and bits >= last and at_cap:
                raise PrecisionError(
                    f"the result is still undecided at the precision cap of {bits:,} bits"
                ) from None
        # Cancellation grows with the arguments' length: 1 + 1e-300 is a long number.
        cap = cap or 2 * bits + 4096 + 8 * size_in_bits(arguments)
        # Zeros and ties are settled at the cap. An enclosure that is only wide gets further tries.
        last = last or 4 * cap
        bits = max(min(2 * bits, last if at_cap else cap), bits)
        at_cap = bits >= cap


def _engine_class(engine: Engine) -> Any:
    if (engine is None or isinstance(engine, str)) and engine in _ENGINES:
        return _ENGINES[engine]
    if engine == "arb":
        raise DomainError("engine = 'arb' needs python-flint: pip install python-flint")
    raise refuse("engine", engine, "'arb' or 'mpmath'")


def _round_all(m: Arithmetic, result: Any, digits: int, at_cap: bool) -> Any:
    if isinstance(result, tuple):
        items = [_round_all(m, item, digits, at_cap) for item in result]
        return tuple(items) if type(result) is tuple else type(result)(*items)
    if result is None or isinstance(result, str | bool):
        return result
    return round_number(m, result, digits, at_cap)
