"""Pickling a subject so that a fresh interpreter can load it, as the caller has it."""

import contextlib
import functools
import importlib
import io
import pickle
import sys
import threading
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from orbit_properties.calling import snapshot
from orbit_properties.calling.importing import is_importable
from orbit_properties.calling.members import (
    Origin,
    assign,
    attributes,
    is_mock,
    members,
    module_name,
    origin,
)
from orbit_properties.calling.reach import home
from orbit_properties.core.outcomes import SetupError

_REGISTRY_LOCK = threading.RLock()  # cloudpickle's list of by-value modules is global.
_MOST_BYTES = 1 << 23  # Of one global. A larger one is compared, but cannot be sent.
_CACHED_FUNCTION = type(functools.cache(len))
_LABELS = ("__name__", "__qualname__", "__module__", "__defaults__", "__kwdefaults__")


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """``met`` collects the code that is pickled. ``by_value`` is shared by all of one packing."""

    def __init__(self, file: io.BytesIO, by_value: dict[str, bool], imports_all: bool) -> None:
        super().__init__(file)
        self.met: list[Any] = []
        self._by_value, self._imports_all = by_value, imports_all

    def reducer_override(self, thing: Any) -> Any:
        if is_mock(thing):
            raise pickle.PicklingError("it holds a mock")
        if isinstance(thing, ModuleType):
            self.met.append(thing)
            if type(thing) is not ModuleType:
                # cloudpickle refuses a module that has a class of its own, as mpmath does.
                return importlib.import_module, (thing.__name__,)
        elif isinstance(thing, FunctionType | type | _CACHED_FUNCTION):
            self.met.append(thing)
            is_found = not self._goes_by_value(thing.__module__) and home(thing)
            if isinstance(thing, _CACHED_FUNCTION) and not is_found:
                return _cached, (thing.__wrapped__, thing.cache_parameters())
            if isinstance(thing, FunctionType) and not is_found and self._shares_globals(thing):
                labels = {name: getattr(thing, name) for name in _LABELS}
                bare = thing.__code__, module_name(thing)
                return _bare_function, bare, (labels, members(thing)), None, None, _fill_function
        elif callable(thing) and home(thing):
            self.met.append(thing)
        return super().reducer_override(thing)

    def _goes_by_value(self, name: str) -> bool:
        if name not in self._by_value:
            module = sys.modules.get(name)
            goes = bool(module and module.__name__ == name and not is_importable(module))
            self._by_value[name] = goes
            if goes:
                cloudpickle.register_pickle_by_value(module)
        return self._by_value[name]

    def _shares_globals(self, function: FunctionType) -> bool:
        """Whether it is to use the worker's own module, in place of a copy of its globals."""
        name = module_name(function)
        if attributes(sys.modules.get(name)) is not function.__globals__:
            return False
        is_local = "<" in function.__code__.co_qualname
        if is_local and not self._imports_all and origin(function) is Origin.USER:
            return False
        return not self._goes_by_value(name)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _bare_function(code: CodeType, module: str) -> FunctionType:
    cells = tuple(CellType() for _ in code.co_freevars)
    return FunctionType(code, vars(importlib.import_module(module)), closure=cells)


def _fill_function(function: FunctionType, state: tuple[dict[str, Any], dict[Any, Any]]) -> None:
    for key, value in (*state[0].items(), *state[1].items()):
        assign(function, key, value)


class _SmallFile(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > _MOST_BYTES:
            raise pickle.PicklingError("it is too large")
        return super().write(data)


def _dump(
    thing: Any, by_value: dict[str, bool], file_type: type[io.BytesIO] = io.BytesIO
) -> tuple[bytes, list[Any]]:
    """A closure takes a copy of its globals along; if those will not go, it imports its module."""

    def attempt(imports_all: bool) -> tuple[bytes, list[Any]]:
        pickler = _Pickler(file := file_type(), by_value, imports_all)
        pickler.dump(thing)
        return file.getvalue(), pickler.met

    try:
        return attempt(imports_all=False)
    except Exception:
        return attempt(imports_all=True)


def _dump_global(by_value: dict[str, bool], value: Any) -> bytes | None:
    if is_mock(value):
        return None
    # By name, these would come back as whatever the worker has under that name.
    if isinstance(value, FunctionType) and origin(value) is Origin.USER:
        original = value
        value = FunctionType(value.__code__, value.__globals__, closure=value.__closure__)
        _fill_function(value, ({name: getattr(original, name) for name in _LABELS}, vars(original)))
    elif isinstance(value, _CACHED_FUNCTION) and origin(value.__wrapped__) is Origin.USER:
        value = _cached(value.__wrapped__, dict(value.cache_parameters()))
    try:
        return _dump(value, by_value, _SmallFile)[0]
    except Exception:
        return None


@contextlib.contextmanager
def _registry() -> Iterator[dict[str, bool]]:
    with _REGISTRY_LOCK:
        users_own = set(cloudpickle.list_registry_pickle_by_value())
        by_value = dict.fromkeys(users_own, True)
        try:
            yield by_value
        finally:
            for name in set(cloudpickle.list_registry_pickle_by_value()) - users_own:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])


class _Parcel:
    def __init__(self, *contents: Any) -> None:
        self._contents = contents

    def __reduce__(self) -> tuple[Any, ...]:
        return snapshot.restore, self._contents


def pack(subject: object) -> bytes:
    """Bytes for ``pickle.loads``, which also repeats the caller's changes to imported modules.

    Lambdas, closures and unimportable modules go by value.
    """
    with _registry() as by_value:
        try:
            packed, met = _dump(subject, by_value)
        except Exception as error:
            raise SetupError(
                f"the subject cannot be sent to a worker process ({error}): "
                "define it at the top level of an importable module, or pass isolate=False"
            ) from error
        changes = snapshot.take(met, functools.partial(_dump_global, by_value))
    return pickle.dumps(_Parcel(changes, packed))
