"""Pickling a subject so that a fresh interpreter can load it."""

import importlib
import io
import sys
import threading
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from orbit_properties.core.outcomes import SetupError

_REGISTRY_LOCK = threading.Lock()  # cloudpickle's list of by-value modules is global.


def is_importable(module: ModuleType) -> bool:
    """Whether importing its name afresh would find this module.

    It would not for a test file under pytest's importlib mode. A module that is still being
    imported does not count either: importing it again would start the check again.
    """
    if getattr(module.__spec__, "_initializing", False) or module.__name__ == "__main__":
        return False
    file = getattr(module, "__file__", None)
    if module.__spec__ is not None and not (file or "").endswith(".py"):
        return True
    parts, folders, spec = module.__name__.split("."), None, None
    for depth in range(len(parts)):
        name = ".".join(parts[: depth + 1])
        try:
            spec = next(filter(None, (f.find_spec(name, folders) for f in sys.meta_path)))
        except (StopIteration, ImportError, KeyError, AttributeError):
            return False
        folders = list(spec.submodule_search_locations or ())
    return spec is not None and spec.origin in (file, "frozen")


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.seen = set(cloudpickle.list_registry_pickle_by_value())
        self.by_value: list[ModuleType] = []

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, ModuleType) and type(thing) is not ModuleType:
            # cloudpickle refuses a module that has a class of its own, as mpmath does.
            return importlib.import_module, (thing.__name__,)
        if isinstance(thing, FunctionType | type) and thing.__module__ not in self.seen:
            self.seen.add(thing.__module__)
            module = sys.modules.get(thing.__module__)
            if module and module.__name__ == thing.__module__ and not is_importable(module):
                cloudpickle.register_pickle_by_value(module)
                self.by_value.append(module)
        return super().reducer_override(thing)


def pack(subject: object) -> bytes:
    """Bytes for ``pickle.loads``; lambdas, closures and unimportable modules go by value."""
    file = io.BytesIO()
    with _REGISTRY_LOCK:
        pickler = _Pickler(file)
        try:
            pickler.dump(subject)
        except Exception as error:
            raise SetupError(
                f"the subject cannot be sent to a worker process ({error}): "
                "define it at the top level of an importable module, or pass isolate=False"
            ) from error
        finally:
            for module in pickler.by_value:
                cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()
