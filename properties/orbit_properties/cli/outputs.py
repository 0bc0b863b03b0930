"""Refusing, before long work, an output file that could not be written or would do harm."""

from pathlib import Path

from orbit_properties.cli import UsageError
from orbit_properties.reports import page


def check_output(flag: str, file: str, *others: str | None) -> None:
    """``others`` are the files that the same command reads or writes."""
    path = Path(file)
    if not path.parent.is_dir():
        raise UsageError(f"{flag}: there is no folder {path.parent}")
    if path.is_dir():
        raise UsageError(f"{flag}: {path} is a folder")
    for other in filter(None, others):
        if path.resolve() == Path(other).resolve():
            raise UsageError(f"{flag} would overwrite {other}")


def check_page(file: str, *others: str | None) -> None:
    try:
        page.require_matplotlib()
    except page.MissingExtra as error:
        raise UsageError(str(error)) from None
    check_output("--html", file, *others)
