"""Timing the sides of a ratio in one run."""

import time
from collections.abc import Callable, Mapping
from typing import Any


def best_seconds(
    work: Mapping[str, Callable[[], Any]],
    rounds: int,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    """The least time of each job. They take turns, so that a slow spell hits them alike."""
    best = dict.fromkeys(work, float("inf"))
    for _ in range(rounds):
        for name, run in work.items():
            start = clock()
            run()
            best[name] = min(best[name], clock() - start)
    return best
