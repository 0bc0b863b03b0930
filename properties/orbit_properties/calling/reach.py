"""Finding the globals, attributes and functions that some code can reach by name."""

import sys
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from orbit_properties.calling import bytecode
from orbit_properties.calling.members import (
    CELL,
    Origin,
    attributes,
    is_data,
    is_mock,
    members,
    module_name,
    origin,
)

# How many of a library's functions are read, the nearest first: in the subpackages that the user's
# code calls, and in others. The user's own are all read.
_MOST_NEAR, _MOST_FAR = 300, 20
_LOOKS_UP_ANY_NAME = {"getattr", "globals", "vars", "eval", "import_module"}
_RUN_UNNAMED = {"__call__", "__init__", "__post_init__", "__getattr__", "__getitem__"}
_RUN_UNNAMED |= {"__wrapped__", "__enter__", "__exit__"}


@dataclass(eq=False)
class Owner:
    """Something that holds other things. ``names`` are those that it goes by."""

    thing: Any
    origin: Origin
    path: str
    names: set[str] = field(default_factory=set)
    followed: set[Hashable] = field(default_factory=set)
    tried: int = 0  # How many names were known when it was last looked through.


class Link(NamedTuple):
    owner: Owner
    key: Any
    value: Any

    @property
    def name(self) -> str:
        return str(self.key[-1] if isinstance(self.key, tuple) and self.key else self.key)

    @property
    def path(self) -> str:
        is_item = issubclass(type(self.owner.thing), (dict, list, tuple))
        return self.owner.path + (f"[{self.key!r:.40}]" if is_item else f".{self.name}")


def home(thing: Any) -> tuple[ModuleType, list[str]] | None:
    """The module and the names under which pickle would look for it, if it is there."""
    if type(thing) is FunctionType or issubclass(type(thing), type):
        where, name = thing.__module__, thing.__qualname__
    else:
        where, name = map(attributes(thing).get, ("__module__", "__qualname__"))
    if not (isinstance(where, str) and isinstance(name, str) and where in sys.modules):
        return None
    found: Any = sys.modules[where]
    for part in name.split("."):
        found = attributes(found).get(part)
    is_there = thing is (found.__func__ if type(found) in (staticmethod, classmethod) else found)
    return (sys.modules[where], name.split(".")) if is_there else None


class Reach:
    """``links`` lists what the roots can reach, the nearest first."""

    def __init__(self, roots: Iterable[Any]) -> None:
        self.links: list[Link] = []
        self.owners: dict[int, Owner] = {}
        self._waiting: deque[Callable[[], None]] = deque()
        self._named: dict[Origin, set[str]] = {who: set(_RUN_UNNAMED) for who in Origin}
        self._users_of: dict[str, list[FunctionType]] = defaultdict(list)
        self._near: set[tuple[str, ...]] = set()
        self._left = {True: _MOST_NEAR, False: _MOST_FAR}
        self._meet(sys.modules["builtins"], "builtins", Origin.USER)
        for root in roots:
            self._meet(root, getattr(type(root), "__name__", ""), Origin.USER)
        while self._waiting:
            while self._waiting:
                self._waiting.popleft()()
            for owner in list(self.owners.values()):
                self._follow_named(owner)

    def assigned(self, link: Link) -> set[str]:
        """The values that the code itself assigns to this, as ``bytecode`` gives them."""
        owner, name = link.owner, link.name
        wanted: list[tuple[str, Hashable]] = [(name, bytecode.EVERY_KEY)]
        if issubclass(type(link.value), ModuleType):
            wanted = []  # np.add(...) adds nothing to np.
        wanted += [(alias, link.key) for alias in owner.names]
        values: set[str] = set()
        for function in self._users_of.get(name, ()):
            mine = [(bytecode.CELLS, name)] if link.key == (CELL, name) else []
            if function.__globals__ is attributes(owner.thing):
                mine = [(bytecode.GLOBALS, name)]
            found = bytecode.assignments(function.__code__)
            values.update(*(found.get(target, ()) for target in (*wanted, *mine)))
            if is_data(link.value):  # As in calls[0] += 1.
                values.update(*(found[target] for target in found if target[0] == name))
        return values

    def _meet(self, thing: Any, path: str, holder: Origin) -> Owner | None:
        if holder is Origin.USER:
            self._near.add(_subpackage(thing))
        if id(thing) in self.owners:
            return self.owners[id(thing)]
        if is_data(thing) or is_mock(thing):
            return None
        kind, who = type(thing), origin(thing)
        is_code = kind is FunctionType or issubclass(kind, (type, ModuleType))
        if who is Origin.CLOSED and not is_code:
            who = holder  # A dict, a partial or a cache belongs to whoever holds it.
        path = module_name(thing) if issubclass(kind, ModuleType) else path
        self.owners[id(thing)] = owner = Owner(thing, who, path)
        self._waiting.append(lambda: self._open(owner))
        return owner

    def _open(self, owner: Owner) -> None:
        thing = owner.thing
        if found := home(thing):
            holder: Any = found[0]
            for name in found[1]:
                self._follow(self._meet(holder, name, owner.origin), [name])
                holder = attributes(holder).get(name)
        if issubclass(type(thing), ModuleType) or owner.origin is Origin.CLOSED:
            if type(thing) is FunctionType:  # It may be a decorator's, round the user's own.
                self._follow(owner, ["__wrapped__"])
            return
        classes = thing.__mro__ if issubclass(type(thing), type) else type(thing).__mro__
        for base in classes:
            if origin(base) is not Origin.CLOSED:
                owner.names.add(base.__name__)
                self._meet(base, f"{base.__module__}.{base.__name__}", owner.origin)
        if type(thing) is FunctionType:
            if owner.origin is Origin.USER or self._has_room_for(thing):
                self._read(thing, thing.__code__, owner.origin)
                self._follow(owner, list(members(thing)))
        elif not issubclass(type(thing), type):
            self._follow(owner, list(members(thing)) if self._is_taken_whole(owner) else [])

    def _has_room_for(self, function: FunctionType) -> bool:
        is_near = _subpackage(function) in self._near
        self._left[is_near] -= 1
        return self._left[is_near] >= 0

    def _is_taken_whole(self, owner: Owner) -> bool:
        is_container = issubclass(type(owner.thing), (dict, list))
        return owner.origin is Origin.USER or not (is_container or attributes(owner.thing))

    def _read(self, function: FunctionType, code: CodeType, who: Origin) -> None:
        names = bytecode.names(code)
        self._named[Origin.LIBRARY] |= names
        for name in (*names, *code.co_freevars, *code.co_varnames[: code.co_argcount]):
            self._users_of[name].append(function)
        scope: Any = function.__globals__
        if attributes(module := sys.modules.get(module_name(function))) is scope:
            self._follow(self._meet(module, "", who), sorted(names.intersection(scope)))
        else:
            for name in sorted(names.intersection(scope)):
                self._meet(scope[name], name, who)
        if who is Origin.USER:
            self._named[Origin.USER] |= names
            self._named[Origin.CLOSED] |= names
            package = str(scope.get("__package__") or "")
            imported = [*bytecode.imports(code), *(names if "import_module" in names else ())]
            for name in sorted(imported):
                for start in ("", package, package.rpartition(".")[0]):
                    for full in (f"{start}.{name}".strip("."), name.partition(".")[0]):
                        self._meet(sys.modules.get(full), full, who)

    def _follow_named(self, owner: Owner) -> None:
        is_module = issubclass(type(owner.thing), ModuleType)
        if type(owner.thing) is FunctionType or owner.tried == len(self._named[owner.origin]):
            return
        owner.tried = len(self._named[owner.origin])
        if owner.origin is Origin.CLOSED and not is_module:
            return
        held, named = members(owner.thing), self._named[owner.origin]
        if owner.origin is Origin.USER and named & _LOOKS_UP_ANY_NAME:
            # A name may be put together, as in getattr(methods, "solve_" + conic).
            starts = tuple(word for word in named if len(word) > 2 and word.endswith("_"))
            named = named | {key for key in held if isinstance(key, str) and key.startswith(starts)}
        if owner.origin is Origin.USER and not is_module:
            named = named | {key for key in held if _is_operator(key, held[key])}
        self._follow(owner, sorted(named.intersection(held)))

    def _follow(self, owner: Owner | None, keys: list[Any]) -> None:
        if owner is None or owner.followed.issuperset(keys):
            return
        held = members(owner.thing)
        for key in keys:
            if key in held and key not in owner.followed and not _is_bookkeeping(key, held[key]):
                owner.followed.add(key)
                self.links.append(link := Link(owner, key, held[key]))
                if (
                    link.name in self._named[Origin.CLOSED]
                    and _subpackage(owner.thing) in self._near
                ):
                    self._near.add(_subpackage(link.value))
                if inner := self._meet(link.value, link.path, owner.origin):
                    inner.names.add(link.name)
                if owner.origin is not Origin.CLOSED and is_data(link.value):
                    # As in METHOD = "newton".
                    self._named[owner.origin].update(bytecode.words_in(link.value))


def _subpackage(thing: Any) -> tuple[str, ...]:
    return tuple(module_name(thing).split(".")[:2])


def _is_operator(key: Any, value: Any) -> bool:
    return isinstance(key, str) and key.startswith("__") and type(value) is FunctionType


def _is_bookkeeping(key: Any, value: Any) -> bool:
    """Such as ``__file__``, ``__doc__`` and pytest's marks."""
    is_special = isinstance(key, str) and (key.startswith("__") or key == "pytestmark")
    return is_special and not (callable(value) and key != "__loader__")
