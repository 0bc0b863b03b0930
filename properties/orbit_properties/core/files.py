"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text, leaving any earlier file untouched if the write fails."""
    given = Path(path)
    data = text.encode("utf-8", "backslashreplace")
    if given.exists() and not given.is_file():
        given.write_bytes(data)  # A pipe or a device must not be replaced.
        return
    target = given.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
