"""Turn arguments into float64 arrays without changing a value, or say which element is at fault."""

import numbers
import reprlib
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from orbit_oracle.batch._ball import Floats, Mask
from orbit_oracle.errors import DomainError

_ADVICE = "convert it to float64 first, or use the scalar function, which takes it exactly"


def subscript(index: tuple[Any, ...]) -> str:
    return f"[{', '.join(str(i) for i in index)}]" if index else ""


def require(valid: Mask, name: str, values: Any, rule: str) -> None:
    """Raise `DomainError` for the first element that is not valid."""
    if not valid.all():
        index = np.unravel_index(np.argmin(valid), valid.shape)
        raise DomainError(f"{name}{subscript(index)} = {values[index]!s}: {rule}")


def exact_floats(name: str, argument: object) -> Floats:
    """The argument as a finite float64 array with the very same values."""
    values = _converted(name, argument, ())
    require(np.isfinite(values), name, values, "must be finite")
    return values


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise DomainError(f"the shapes do not broadcast together: {listed}") from None


def _converted(name: str, argument: Any, at: tuple[int, ...]) -> Floats:
    if isinstance(argument, Sequence) and not isinstance(argument, str | bytes | memoryview):
        # Item by item, because NumPy would round the integer in [2**53 + 1, 0.5].
        if all(isinstance(x, float) or (type(x) is int and abs(x) <= 2**53) for x in argument):
            return np.array(argument, dtype=np.float64)
        rows = [_converted(name, item, (*at, i)) for i, item in enumerate(argument)]
        if len({row.shape for row in rows}) > 1:
            raise DomainError(f"{name}{subscript(at)} has rows of different lengths")
        return np.array(rows)
    if getattr(argument, "unit", None) is not None:
        raise DomainError(f"{name}{subscript(at)} carries a unit: pass its plain values")
    if np.ma.is_masked(argument):
        index = np.argwhere(np.ma.getmaskarray(argument))[0]
        raise DomainError(f"{name}{subscript((*at, *index))} is masked: fill it or leave it out")

    array = np.asarray(argument)
    if array.dtype.kind in "fiu":
        values = array.astype(np.float64, copy=False)
        doubtful = _doubtful(array, values)
    else:
        values, doubtful = np.empty(array.shape), np.ones(array.shape, dtype=bool)
    for index in map(tuple, np.argwhere(doubtful)):
        values[index] = _one_float(name + subscript((*at, *index)), array[index])
    return values


def _doubtful(array: Any, values: Floats) -> Any:
    """Where converting an array of integers or floats changed a value."""
    if array.dtype == np.float64:
        return np.False_
    if array.dtype.kind == "f":
        return (values.astype(array.dtype) != array) & np.isfinite(array)
    # The largest integers round up to a power of two that does not convert back.
    return (values.astype(array.dtype) != array) | (values >= np.iinfo(array.dtype).max + 1.0)


def _one_float(label: str, item: Any) -> float:
    if isinstance(item, np.generic) and item.dtype.kind in "iuUSbc":
        item = item.item()  # Python compares an int with a float exactly; NumPy does not
    is_number = isinstance(item, numbers.Real | Decimal)
    if not is_number or isinstance(item, bool | np.timedelta64):
        advice = f"; {_ADVICE}" if isinstance(item, str) else ""
        raise DomainError(f"{label} = {reprlib.repr(item)}: must be a real number{advice}")
    try:
        value = float(item)
    except (OverflowError, ValueError):
        raise DomainError(f"{label} is outside the range of float64") from None
    if value != item and not np.isnan(value):
        raise DomainError(f"{label}, near {value!r}, is not exactly a float64: {_ADVICE}")
    return value
