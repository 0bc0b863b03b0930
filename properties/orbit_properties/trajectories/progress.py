"""A progress bar that shows only on a terminal, and only once the work has proved long."""

import contextlib
from collections.abc import Callable, Iterator

from tqdm import tqdm

Advance = Callable[[int], object]


@contextlib.contextmanager
def progress_bar(task: str, total: int, unit: str, wanted: bool) -> Iterator[Advance]:
    if not wanted:
        yield silent
        return
    with tqdm(
        desc=task, total=total, unit=unit, unit_scale=True, delay=0.5, leave=False, disable=None
    ) as bar:
        yield bar.update


def silent(steps: int) -> None:
    """Progress that nobody watches."""
