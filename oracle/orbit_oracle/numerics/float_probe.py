"""Whether a user's function takes its argument through a float, as ``math.sqrt(1 + r * r)`` does.

Samples cannot always show it: for r < 1e-8 that root is exactly 1, and so perfectly smooth.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import mpmath

from orbit_oracle.errors import OracleError

_OPERATIONS = "add radd sub rsub mul rmul truediv rtruediv pow rpow mod rmod neg pos abs"
_STAND_INS = (0.7, 1.7, 1e150)  # Each function of ``math`` takes one of these, and feels it.


class _Watched(mpmath.mpf):  # type: ignore[misc]
    """An mpf whose float is ``as_float()``, as is that of each sum or product made from it."""

    as_float: Callable[[], float]

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        return mpmath.mpf(*arguments, **options)

    def __float__(self) -> float:
        return self.as_float()


def _watched(x: Any, as_float: Callable[[], float]) -> Any:
    if not isinstance(x, mpmath.mpf):
        return x
    watched = object.__new__(_Watched)
    watched._mpf_, watched.as_float = x._mpf_, as_float
    return watched


def _passing_it_on(name: str) -> Callable[..., Any]:
    def operation(self: _Watched, *others: Any) -> Any:
        result = getattr(_unwatched(self), name)(*map(_unwatched, others))
        return _watched(result, self.as_float)

    return operation


def _unwatched(x: Any) -> Any:
    return mpmath.mp.make_mpf(x._mpf_) if isinstance(x, _Watched) else x


for _name in _OPERATIONS.split():
    setattr(_Watched, f"__{_name}__", _passing_it_on(f"__{_name}__"))


def depends_on_floats(function: Callable[[Any], Any], x: Any) -> bool:
    """Whether the value at x moves with a float made from x.

    One that only picks a branch or starts an iteration does no harm, and does not move it.
    """
    floats_made = 0

    def value_with(stand_in: float) -> Any:
        def as_float() -> float:
            nonlocal floats_made
            floats_made += 1
            return stand_in

        return function(_watched(x, as_float))

    for stand_in in _STAND_INS:
        with suppress(OracleError):
            first = value_with(stand_in)
            if not floats_made:
                return False
            moved = value_with(stand_in * 1.001) - first
            if abs(moved) > mpmath.ldexp(abs(first), -mpmath.mp.prec // 2):
                return True
            if stand_in > 1 and first != float(first):
                return False  # Only what is all floats gets the huge one, which could size a loop.
    return False
