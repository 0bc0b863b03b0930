"""Turn arguments into float64 arrays without changing a value, or say which element is at fault."""

import numbers
import reprlib
from collections import UserString
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from orbit_oracle.batch._ball import Floats, Mask
from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.inputs import exact_number

_ADVICE = "convert it to float64 first, or use the scalar function, which takes it exactly"
_MOST_AXES = 32  # that NumPy can broadcast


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
    if isinstance(argument, str | bytes | bytearray | UserString):
        return np.array(_one_float(name + subscript(at), argument))
    if isinstance(argument, Sequence) and not isinstance(argument, memoryview):
        _require_few_axes(name, len(at) + 1)
        # Item by item, because NumPy would round the integer in [2**53 + 1, 0.5].
        if all(isinstance(x, float) or (type(x) is int and abs(x) <= 2**53) for x in argument):
            return np.array(argument, dtype=np.float64)
        rows = [_converted(name, item, (*at, i)) for i, item in enumerate(argument)]
        if len({row.shape for row in rows}) > 1:
            raise DomainError(f"{name}{subscript(at)} has rows of different lengths")
        return np.array(rows)
    if _has_unit(argument):
        raise DomainError(f"{name}{subscript(at)} carries a unit: pass its plain values")
    # Left to choose the type of a container that has none, NumPy would round as it does in a list.
    typed = isinstance(argument, float | memoryview) or hasattr(argument, "__array__")
    array = np.asarray(argument, dtype=None if typed else object)
    _require_few_axes(name, len(at) + array.ndim)
    if array.dtype.names is None and np.ma.is_masked(argument):
        index = np.argwhere(np.ma.getmaskarray(argument))[0]
        raise DomainError(f"{name}{subscript((*at, *index))} is masked: fill it or leave it out")

    if array.dtype.kind in "fiu":
        values = array.astype(np.float64, copy=False)
        doubtful = _doubtful(array, values)
    else:
        values, doubtful = np.empty(array.shape), np.ones(array.shape, dtype=bool)
    for index in map(tuple, np.argwhere(doubtful)):
        values[index] = _one_float(name + subscript((*at, *index)), array[index])
    return values


def _require_few_axes(name: str, axes: int) -> None:
    if axes > _MOST_AXES:
        raise DomainError(f"{name} has more than {_MOST_AXES} axes")


def _has_unit(argument: object) -> bool:
    """Astropy says `unit`, Pint and unyt `units`. In netCDF and xarray that is only a label."""
    return getattr(argument, "unit", None) is not None or not isinstance(
        getattr(argument, "units", None), str | None
    )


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
        item = item.item()  # a plain repr for the message
    is_number = isinstance(item, numbers.Real | Decimal)
    if not is_number or isinstance(item, bool | np.timedelta64):
        advice = f"; {_ADVICE}" if isinstance(item, str) else ""
        raise DomainError(f"{label} = {reprlib.repr(item)}: must be a real number{advice}")
    # Read as the scalar functions read it: a type's own float() and == may both round.
    exact = exact_number(label, item)
    ratio = int(exact.numerator), int(exact.denominator)
    try:
        value = ratio[0] / ratio[1]
    except OverflowError:
        raise DomainError(f"{label} is outside the range of float64") from None
    if value.as_integer_ratio() != ratio:
        raise DomainError(f"{label}, near {value!r}, is not exactly a float64: {_ADVICE}")
    return value
