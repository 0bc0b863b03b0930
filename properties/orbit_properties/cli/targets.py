"""Finding the code that ``orbit-oracle check`` was told to check."""

import contextlib
import importlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from typing import Any

from orbit_properties import adapters
from orbit_properties.calling.importing import import_line, load
from orbit_properties.cli import UsageError
from orbit_properties.kinds.base import Subject


def find(target: str) -> Any:
    """A bundled adapter's subject, or whatever ``file.py:name`` or ``module:name`` names."""
    _, colon, name = target.rpartition(":")
    if target.endswith(".py") and (not colon or os.path.isfile(target)):  # As in C:\code.py.
        raise UsageError(f"say which function to check, as in {target}:propagate")
    if not colon:
        return adapters.load(target)
    found = load(target)
    if isinstance(found, Subject) and not found.origin:
        found.origin = import_line(target), name
    return found


@contextlib.contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep whatever the user's code prints, from Python or from C, out of the report."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        with contextlib.suppress(OSError, TypeError, AttributeError):
            c_library = "ucrtbase" if sys.platform == "win32" else None
            importlib.import_module("ctypes").CDLL(c_library).fflush(None)  # C's own buffer.
        os.dup2(saved, 1)
        os.close(saved)
