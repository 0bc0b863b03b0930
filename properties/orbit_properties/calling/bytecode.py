"""What a function's compiled code names, and what it assigns."""

import dis
import zlib
from collections.abc import Hashable, Iterator
from functools import lru_cache
from types import CodeType
from typing import Any

GLOBALS = "<globals>"  # In place of an owner's name, in ``assignments``.
CELLS = "<cells>"
EVERY_KEY = "<every key>"
COUNTED, COMPUTED = "<counted>", "<computed>"  # In place of the constant that is assigned.

_IMPORT = dis.opmap["IMPORT_NAME"]
_STORES = ("STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR", "STORE_SUBSCR")
_STORE_CODES = {dis.opmap[name] for name in _STORES}
_MUTATORS = {"add", "append", "appendleft", "clear", "extend", "insert", "setdefault", "update"}
_CONSTRUCTORS = ("__init__", "__post_init__", "__new__")


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


@lru_cache(maxsize=4096)
def names(code: CodeType) -> frozenset[str]:
    """Its globals and attributes, and the words that it may use as keys or in ``getattr``."""
    return frozenset(words_in([(part.co_names, part.co_consts) for part in _nested(code)]))


def words_in(data: Any) -> Iterator[str]:
    if type(data) is str:
        yield data
    elif type(data) in (tuple, list, frozenset) and len(data) < 1000:
        for part in data:
            yield from words_in(part)


@lru_cache(maxsize=4096)
def imports(code: CodeType) -> tuple[str, ...]:
    """The modules that it imports when it runs, without the dots of a relative import."""
    parts = [part for part in _nested(code) if _IMPORT in part.co_code[::2]]
    steps = (step for part in parts for step in dis.get_instructions(part))
    return tuple(step.argval for step in steps if step.opcode == _IMPORT)


@lru_cache(maxsize=4096)
def checksum(code: CodeType) -> int:
    """The same in every process, unless the code differs."""

    def stable(constant: Any) -> Any:
        if isinstance(constant, frozenset):
            return sorted(map(repr, constant))
        if type(constant) is int:
            return hex(constant)
        return checksum(constant) if isinstance(constant, CodeType) else constant

    return zlib.crc32(ascii((code.co_code, code.co_names, *map(stable, code.co_consts))).encode())


@lru_cache(maxsize=4096)
def assignments(code: CodeType) -> dict[tuple[str, Hashable], set[str]]:
    """Each (owner's name, key) that it assigns, with the values.

    ``self`` goes by the name of its class. What a constructor assigns to it is not listed.
    """
    found: dict[tuple[str, Hashable], set[str]] = {}
    *_, holder, method = ["", *code.co_qualname.split(".")]
    for part in _nested(code):
        if _STORE_CODES.isdisjoint(part.co_code[::2]) and _MUTATORS.isdisjoint(part.co_names):
            continue
        steps = [step for step in dis.get_instructions(part) if step.opname != "EXTENDED_ARG"]
        for index, step in enumerate(steps):
            for owner, key in _assigned(steps, index):
                if owner in ("self", "cls", "__class__"):
                    owner = "" if method in _CONSTRUCTORS else holder
                if step.opname != "STORE_DEREF" or key in code.co_freevars:
                    found.setdefault((owner, key), set()).add(_value(steps[index - 1], step))
    return found


def _value(before: dis.Instruction, step: dis.Instruction) -> str:
    if before.opname == "SWAP" or before.argrepr in ("+=", "-="):
        return COUNTED
    is_constant = before.opname in ("LOAD_CONST", "LOAD_SMALL_INT")
    return repr(before.argval) if is_constant and step.opname == "STORE_GLOBAL" else COMPUTED


def _assigned(steps: list[dis.Instruction], index: int) -> Iterator[tuple[str, Hashable]]:
    step = steps[index]
    if step.opname in ("STORE_GLOBAL", "STORE_DEREF"):
        yield GLOBALS if step.opname == "STORE_GLOBAL" else CELLS, step.argval
    elif step.opname in ("LOAD_METHOD", "LOAD_ATTR") and step.argval in _MUTATORS:
        first = steps[index + 1]
        has_one_key = step.argval == "setdefault" and first.opname == "LOAD_CONST"
        yield _loaded(steps[index - 1]), first.argval if has_one_key else EVERY_KEY
    elif step.opname in ("STORE_ATTR", "STORE_SUBSCR"):
        # In a.b[key] = x, the owner is the last name loaded that starts where the target does.
        for before in reversed(range(index)):
            load = steps[before]
            if load.opname.startswith("LOAD") and _is_owner(load, step):
                key, after = steps[before + 1 : before + 3]
                if step.opname == "STORE_ATTR":
                    yield _loaded(load), step.argval
                elif key.opname == "LOAD_CONST" and after.opname in ("STORE_SUBSCR", "COPY"):
                    yield _loaded(load), key.argval
                else:
                    yield _loaded(load), EVERY_KEY
                return
        yield _loaded(steps[index - 1]), step.argval


def _is_owner(load: dis.Instruction, target: dis.Instruction) -> bool:
    part, whole = load.positions, target.positions
    assert part
    assert whole
    return part != whole and (part.lineno, part.col_offset) == (whole.lineno, whole.col_offset)


def _loaded(step: dis.Instruction) -> str:
    is_pair = isinstance(step.argval, tuple) and step.argval  # Newer Pythons fuse two loads.
    return str(step.argval[-1] if is_pair else step.argval)
