"""Making a worker's freshly imported modules hold what the caller's do.

The caller cannot tell what has changed since an import. So it describes all that the code can
reach, and the worker takes the caller's value wherever its own differs. What the code assigns by
itself (a cache, a counter, a flag) is left to the worker, which builds its own.
"""

import contextlib
import decimal
import importlib
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Number
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import mpmath
import numpy as np

from orbit_properties.calling.bytecode import COMPUTED, COUNTED
from orbit_properties.calling.importing import is_importable
from orbit_properties.calling.members import (
    Origin,
    assign,
    fixed_parts,
    is_data,
    is_mock,
    mark,
    members,
    module_name,
    origin,
)
from orbit_properties.calling.reach import Link, Reach, home
from orbit_properties.core.outcomes import SetupError

_MOST_LIBRARY_BYTES = 1 << 16
_MISSING = object()
_SESSION = os.urandom(8)
_lock = threading.RLock()
_undo: list[Callable[[], None]] = []  # A process of a pool serves one check after another.
_in_force: list["Snapshot"] = []


class Entry(NamedTuple):
    """One member of one owner. Owners are numbered, but for modules, which are named."""

    owner: int | str
    key: Any
    number: int | None
    path: str
    mark: tuple[Any, ...]
    pickled: bytes | None
    is_required: bool


class Snapshot(NamedTuple):
    process: tuple[int, bytes]
    entries: list[Entry]
    settings: dict[str, Any]


def take(roots: Iterable[Any], dumps: Callable[[Any], bytes | None]) -> Snapshot:
    """Describe what the roots can reach. ``dumps`` gives None for what cannot be pickled."""
    reach = Reach(roots)
    numbers = {key: number for number, key in enumerate(reach.owners)}
    held: dict[int, list[Link]] = {}
    for link in reach.links:
        held.setdefault(id(link.owner.thing), []).append(link)
    things = [owner.thing for owner in reach.owners.values()]
    modules = [x for x in things if id(x) in held and issubclass(type(x), ModuleType)]
    modules = [x for x in modules if origin(x) is not Origin.USER or is_importable(x)]
    places: dict[int, int | str] = {id(x): module_name(x) for x in modules}
    entries, states, waiting = [], [], list(places)

    def entry(link: Link) -> Entry:
        is_users = link.owner.origin is Origin.USER or _is_foreign(link.value)
        # To pickle a ufunc, Python may search every module for it.
        is_usual = type(link.value) is np.ufunc and link.value.__name__ == link.key
        pickled = None if is_usual else (dumps if is_users else _dump_if_plain)(link.value)
        is_global = issubclass(type(link.owner.thing), ModuleType) and not is_data(link.value)
        is_code = type(link.value) is FunctionType or is_mock(link.value)
        is_required = is_users and (is_global or is_code or isinstance(link.value, np.ndarray))
        where = places[id(link.owner.thing)], link.key, numbers.get(id(link.value)), link.path
        return Entry(*where, mark(link.value), pickled, is_required)

    for key in waiting:
        for link in held.get(key, ()):
            if not _is_comparable(link):
                continue
            # A library's functions are never its state, and reading its code is slow.
            is_fixed = link.owner.origin is not Origin.USER and not is_data(link.value)
            assigned = set() if is_fixed or is_mock(link.value) else reach.assigned(link)
            if not _may_be_own_work(link.value, assigned):
                entries.append(entry(link))
                if id(link.value) in numbers and id(link.value) not in places:
                    places[id(link.value)] = numbers[id(link.value)]
                    waiting.append(id(link.value))
            elif COUNTED not in assigned and link.owner.origin is Origin.USER:
                states.append(link)
    if len(states) == 1 and _is_lazy_default(states[0].value):
        entries.append(entry(states[0])._replace(is_required=False))
    return Snapshot((os.getpid(), _SESSION), entries, _settings())


def _may_be_own_work(value: Any, assigned: set[str]) -> bool:
    is_constant = type(value) in (bool, int, float, str, type(None))
    return bool(assigned & {COUNTED, COMPUTED}) or (is_constant and repr(value) in assigned)


def _is_comparable(link: Link) -> bool:
    """A library's private data may depend on what else the process has done."""
    if link.owner.origin is Origin.USER or not is_data(link.value):
        return True
    if link.owner.origin is Origin.CLOSED:
        return isinstance(link.value, float)
    is_constant = isinstance(link.value, float) and isinstance(link.owner.thing, ModuleType)
    return is_constant or not link.name.startswith("_")


def _is_foreign(thing: Any) -> bool:
    """Whether it is the user's work, and so in a library only as a patch."""
    if is_mock(thing) or origin(thing) is Origin.USER:
        return True
    return any(origin(part) is Origin.USER for part in fixed_parts(thing).values())


def _dump_if_plain(thing: Any) -> bytes | None:
    """What is a library's own goes only by name, or as a little data."""
    if is_data(thing) or type(thing) in (np.ufunc, type(len)) or home(thing):
        with contextlib.suppress(Exception):
            return pickle.dumps(thing) if sys.getsizeof(thing) < _MOST_LIBRARY_BYTES else None
    return None


def _is_lazy_default(value: Any) -> bool:
    """As in ``if TOL is None: TOL = 1e-15``. With no other state, nothing can fall out of step."""
    return isinstance(value, Number | np.ndarray | FunctionType) and not isinstance(value, bool)


def _settings() -> dict[str, Any]:
    """Those that numerical libraries keep out of sight."""
    found = {"mpmath": mpmath.mp.prec, "numpy": np.geterr(), "decimal": decimal.getcontext().prec}
    if config := getattr(sys.modules.get("jax"), "config", None):
        found["jax"] = config.jax_enable_x64
    return found


def _apply_settings(settings: dict[str, Any]) -> None:
    mpmath.mp.prec, decimal.getcontext().prec = settings["mpmath"], settings["decimal"]
    np.seterr(**{k: how for k, how in settings["numpy"].items() if how not in ("call", "log")})
    if "jax" in settings and "jax" in sys.modules:
        sys.modules["jax"].config.update("jax_enable_x64", settings["jax"])
    elif settings.get("jax"):
        os.environ["JAX_ENABLE_X64"] = "1"


def restore(snapshot: Snapshot, packed: bytes) -> Any:
    """Change this process to match the snapshot, and unpickle the subject in it."""
    if snapshot.process == (os.getpid(), _SESSION):
        return pickle.loads(packed)
    with _lock:
        if _in_force != [snapshot]:
            _in_force.clear()
            while _undo:
                _undo.pop()()
            _apply_entries(snapshot.entries)
            _in_force.append(snapshot)
        subject = pickle.loads(packed)
        _apply_settings(snapshot.settings)
    return subject


def _apply_entries(entries: list[Entry]) -> None:
    twins: dict[int | str, Any] = {}  # What stands here for each of the caller's objects.
    # All imports come first, or "from helper import f" would pick up a patch that it never saw.
    for name in dict.fromkeys(entry.owner for entry in entries if isinstance(entry.owner, str)):
        with contextlib.suppress(Exception):  # The code's own import will fail, and say why.
            twins[name] = importlib.import_module(name)
    taken: set[int] = set()
    for entry in entries:
        if entry.owner not in twins:
            continue
        owner = twins[entry.owner]
        value = mine = members(owner).get(entry.key, _MISSING)
        if entry.number in twins:
            value = twins[entry.number]
        elif mine is _MISSING or id(mine) in taken or not _is_same(mine, entry):
            value = _callers_value(entry, mine)
        if value is _MISSING:
            continue
        if value is not mine and not fixed_parts(owner):
            assign(owner, entry.key, value)
            if mine is not _MISSING:
                _undo.append(partial(assign, owner, entry.key, mine))
        if entry.number is not None:
            twins[entry.number] = value
            if not isinstance(value, ModuleType | type):
                taken.add(id(value))


def _is_same(mine: Any, entry: Entry) -> bool:
    if type(mine) is int and entry.mark[0] == "data" and entry.pickled:
        with contextlib.suppress(Exception):
            if _are_pointers(mine, pickle.loads(entry.pickled)):
                return True
    return mark(mine) == entry.mark


def _are_pointers(*numbers: Any) -> bool:
    """A handle from ctypes differs between processes, and is of no use in another."""
    if not all(type(n) is int and n > 1 << 16 and n % 8 == 0 for n in numbers):
        return False
    return not all(n % 1000 == 0 or n.bit_count() == 1 for n in numbers)


def _callers_value(entry: Entry, mine: Any) -> Any:
    with contextlib.suppress(Exception):
        value = pickle.loads(entry.pickled or b"")
        # What is pickled by name comes back as this process has it. A function that came by value
        # may have lost the name of its module.
        if entry.mark[0] in ("data", "function") or mark(value) == entry.mark:
            return value
    if mine is not _MISSING:
        here = mark(mine)
        if here == entry.mark or (here[0] == entry.mark[0] and isinstance(mine, dict)):
            return mine  # Its members are compared next.
    if entry.is_required:
        raise SetupError(
            f"{entry.path} has been changed since it was imported, "
            "to something that cannot be sent to a worker process"
        )
    return _MISSING
