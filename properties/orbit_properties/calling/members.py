"""Looking into modules, functions and objects without running any of their code."""

import argparse
import contextlib
import enum
import functools
import numbers
import pickle
import sys
import zlib
from collections.abc import Hashable, Mapping
from types import FunctionType, MemberDescriptorType, MethodType, ModuleType, SimpleNamespace
from typing import Any, cast

import numpy as np

from orbit_properties.calling.bytecode import checksum

MOST_ITEMS = 200  # A longer list or dict is taken whole, as data.
CELL, DEFAULT = "<cell>", "<default>"  # A function's members have keys such as (CELL, "tol").

_VALUES: tuple[type, ...] = (
    type(None),
    str,
    float,
    int,
    bytes,
    bytearray,
    set,
    frozenset,
    enum.Enum,
)
_VALUES += (np.generic, np.ndarray, numbers.Number)
_CLOSED = {"numpy", "mpmath", "flint", "numba", "jax", "jaxlib", "_pytest", "hypothesis"}
_CLOSED |= {"orbit_oracle", "orbit_properties", *sys.stdlib_module_names}
_FIXED_PARTS: dict[type, tuple[str, ...]] = {
    MethodType: ("__func__", "__self__"),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    property: ("fget",),
    functools.partial: ("func", "args", "keywords"),
    functools.cached_property: ("func",),
}


class Origin(enum.IntEnum):
    """Whose code something is."""

    USER = 0
    LIBRARY = 1  # Installed.
    CLOSED = 2  # Python, NumPy and the like: their names are looked at, but not their insides.


def module_name(thing: Any) -> str:
    """Where a function or a class was written, whatever it says; for an object, its class."""
    if type(thing) is FunctionType:
        return str(thing.__globals__.get("__name__"))
    if issubclass(type(thing), ModuleType):
        return str(vars(thing).get("__name__"))
    return str((thing if issubclass(type(thing), type) else type(thing)).__module__)


def origin(thing: Any) -> Origin:
    name = module_name(thing)
    return _origin(name, id(sys.modules.get(name)))


@functools.lru_cache(maxsize=4096)
def _origin(name: str, identity: int) -> Origin:
    if name.startswith("orbit_properties.adapters"):
        return Origin.USER
    top = name.partition(".")[0]
    file = str(attributes(sys.modules.get(name) or sys.modules.get(top)).get("__file__"))
    if top in _CLOSED:
        return Origin.CLOSED
    return Origin.LIBRARY if "site-packages" in file or "dist-packages" in file else Origin.USER


def attributes(thing: Any) -> Mapping[str, Any]:
    try:
        found = vars(thing) if type(thing) is type else object.__getattribute__(thing, "__dict__")
    except (AttributeError, TypeError):
        return {}
    return found if isinstance(found, Mapping) else {}


def is_mock(thing: Any) -> bool:
    if type(thing) is FunctionType:  # As autospec makes.
        thing = vars(thing).get("mock")
    return any(base.__name__ == "NonCallableMock" for base in type(thing).__mro__)


def is_data(thing: Any, depth: int = 4) -> bool:
    """Whether it is known by its value alone."""
    kind = type(thing)
    if kind in (FunctionType, ModuleType, type):
        return False
    if issubclass(kind, _VALUES):
        return True
    if issubclass(kind, (list, tuple, dict)) and len(thing) > MOST_ITEMS:
        return True
    if issubclass(kind, (list, tuple)):
        return depth > 0 and all(is_data(part, depth - 1) for part in thing)
    return hasattr(kind, "_mpf_")


def fixed_parts(thing: Any) -> dict[Hashable, Any]:
    """What a wrapper or a tuple holds, and cannot be given anew."""
    if issubclass(type(thing), tuple):
        return dict(enumerate(thing))
    if type(thing) in _FIXED_PARTS:
        return {name: getattr(thing, name) for name in _FIXED_PARTS[type(thing)]}
    if type(thing) is FunctionType or issubclass(type(thing), (ModuleType, type)):
        return {}
    own = attributes(thing)
    return {name: own[name] for name in ("__wrapped__", "pyfunc") if name in own}


def members(thing: Any) -> Mapping[Any, Any]:
    """What it holds, by the keys that ``assign`` takes."""
    kind = type(thing)
    if parts := fixed_parts(thing):
        return parts
    if issubclass(kind, dict):
        return {key: value for key, value in dict.items(thing) if is_data(key)}
    if issubclass(kind, list):
        return dict(enumerate(thing))
    if issubclass(kind, (ModuleType, type)):
        return cast(Mapping[str, Any], vars(thing))
    if kind is FunctionType:
        return _members_of_function(thing)
    if origin(thing) is Origin.CLOSED and kind not in (SimpleNamespace, argparse.Namespace):
        return {}
    found = dict(attributes(thing))
    for base in kind.__mro__:
        for name in vars(base).get("__slots__", ()):
            if isinstance(slot := vars(base).get(name), MemberDescriptorType):
                with contextlib.suppress(AttributeError):
                    found[name] = slot.__get__(thing)
    return found


def _members_of_function(function: FunctionType) -> dict[Any, Any]:
    found: dict[Any, Any] = dict(vars(function))
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # It is empty.
            found[CELL, name] = cell.cell_contents
    defaults = _defaults(function) | (function.__kwdefaults__ or {})
    return found | {(DEFAULT, name): value for name, value in defaults.items()}


def _defaults(function: FunctionType) -> dict[str, Any]:
    code, values = function.__code__, function.__defaults__ or ()
    return dict(zip(code.co_varnames[: code.co_argcount][-len(values) :], values, strict=False))


def assign(owner: Any, key: Any, value: Any) -> None:
    if isinstance(owner, dict | list):
        owner[key] = value
    elif isinstance(owner, type | ModuleType):
        setattr(owner, key, value)
    elif isinstance(key, str):
        object.__setattr__(owner, key, value)  # It may be frozen.
    elif key[0] == CELL:
        owner.__closure__[owner.__code__.co_freevars.index(key[1])].cell_contents = value
    elif key[1] in _defaults(owner):
        owner.__defaults__ = tuple((_defaults(owner) | {key[1]: value}).values())
    else:
        owner.__kwdefaults__[key[1]] = value


def mark(thing: Any, depth: int = 3) -> tuple[Any, ...]:
    """What tells a thing from another one put in its place. It starts with the name of its type."""
    kind = type(thing)
    if is_data(thing):
        return "data", _digest(thing)
    if issubclass(kind, ModuleType):
        return "module", module_name(thing)
    if issubclass(kind, type):
        return "class", thing.__module__, thing.__qualname__
    if kind is FunctionType:
        code, defaults = thing.__code__, len(thing.__defaults__ or ())
        body = checksum(code) if origin(thing) is Origin.USER else 0
        return "function", module_name(thing), code.co_qualname, defaults, body
    name = f"{kind.__module__}.{kind.__qualname__}"
    if issubclass(kind, dict):
        return name, *sorted(map(_digest, members(thing)))
    if issubclass(kind, list):
        return name, len(thing)
    if kind is np.ufunc or kind is type(len):
        return name, thing.__name__, getattr(thing, "__module__", None)
    return name, *(mark(part, depth - 1) for part in fixed_parts(thing).values() if depth)


def _digest(data: Any) -> str:
    if type(data) in (float, str, bool, type(None)):
        return repr(data)
    if type(data) is int:
        return hex(data)
    if isinstance(data, set | frozenset):  # Their order differs between processes.
        return str(sum(zlib.crc32(ascii(mark(part)).encode()) for part in data))
    if isinstance(data, list | tuple) and len(data) <= MOST_ITEMS:
        return f"{type(data).__name__}({','.join(map(_digest, data))})"
    try:
        buffers: list[pickle.PickleBuffer] = []
        head = pickle.dumps(data, 5, buffer_callback=buffers.append)
        return str([zlib.crc32(head), *(zlib.crc32(buffer.raw()) for buffer in buffers)])
    except Exception:
        return f"{type(data).__name__} of {getattr(data, '__len__', int)()}"
