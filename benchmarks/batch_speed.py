"""Speed, fallback share and memory of `orbit_oracle.batch`. Each function returns a plain dict.

Times are CPU times, the best of a few rounds, and the two sides of a ratio take turns in one run.
Needs kepler.py and spiceypy. Run this file to print everything as JSON.
"""

import json
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
from batch_regimes import regimes, worst_regimes
from timing import best_seconds

from orbit_oracle import batch
from orbit_oracle.batch import _jobs

Work = dict[str, Callable[[], Any]]

EARTH_ORBIT = ([7000.0, -1200.0, 300.0], [1.1, 7.9, 2.4])  # km, km/s; e = 0.23
EARTH_MU = 398600.4415


def _roots(size: int) -> tuple[Any, Any]:
    random = np.random.default_rng(0)
    return random.uniform(0, 2 * np.pi, size), random.uniform(0, 0.99, size)


def _times(size: int) -> Any:
    return np.linspace(0, 30 * 86400, size)  # about 300 revolutions


def kepler_roots(size: int = 10**6, sample: int = 2000, rounds: int = 3) -> dict[str, float]:
    """Roots with e < 0.99, against kepler.py, and against findroot on the first `sample`."""
    import kepler

    M, e = _roots(size)
    pairs = list(zip(M[:sample].tolist(), e[:sample].tolist(), strict=True))

    def findroot(M: float, e: float) -> object:
        return mpmath.findroot(
            lambda E: E - e * mpmath.sin(E) - M,
            M + (0.85 * e if np.pi > M else -0.85 * e),
            solver="newton",
            df=lambda E: 1 - e * mpmath.cos(E),
        )

    with mpmath.workdps(17):
        work = {
            "batch": lambda: batch.eccentric_anomaly(M, e),
            "kepler.py": lambda: kepler.solve(M, e),
            "findroot": lambda: [findroot(*pair) for pair in pairs],
        }
        seconds = best_seconds(work, rounds)
    ours, theirs = seconds["batch"] / size, seconds["findroot"] / len(pairs)
    return {
        "size": size,
        "batch_us": ours * 1e6,
        "findroot_us": theirs * 1e6,
        "kepler_py_us": seconds["kepler.py"] / size * 1e6,
        "times_faster_than_findroot": theirs / ours,
        "times_slower_than_kepler_py": seconds["batch"] / seconds["kepler.py"],
    }


def one_orbit(size: int = 10**6, sample: int = 50_000, rounds: int = 3) -> dict[str, float]:
    """One orbit at many times, against a loop over SPICE at about `sample` of the same times."""
    import spiceypy

    dt, state = _times(size), np.concatenate(EARTH_ORBIT)
    some = dt[:: max(size // sample, 1)].tolist()
    work: Work = {
        "batch": lambda: batch.propagate(*EARTH_ORBIT, dt, EARTH_MU),
        "spice": lambda: [spiceypy.prop2b(EARTH_MU, state, t) for t in some],
    }
    seconds = best_seconds(work, rounds)
    ours, theirs = seconds["batch"] / size, seconds["spice"] / len(some)
    return {
        "size": size,
        "batch_us": ours * 1e6,
        "spice_us": theirs * 1e6,
        "times_faster_than_spice": theirs / ours,
    }


def at_scale(size: int = 10**7) -> dict[str, dict[str, float]]:
    """Time, and in a second run the peak of memory allocated by the call, its result included."""
    (M, e), dt = _roots(size), _times(size)
    work: Work = {
        "eccentric_anomaly": lambda: [batch.eccentric_anomaly(M, e)],
        "propagate": lambda: batch.propagate(*EARTH_ORBIT, dt, EARTH_MU),
    }
    seconds, report = best_seconds(work, rounds=1), {}
    for name, run in work.items():
        tracemalloc.start()
        result_bytes = sum(array.nbytes for array in run())
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        report[name] = {
            "size": size,
            "seconds": seconds[name],
            "peak_mb": peak_bytes / 1e6,
            "result_mb": result_bytes / 1e6,
        }
    return report


def fallback_shares(size: int = 10**5) -> dict[str, dict[str, dict[str, float]]]:
    """By function and regime: the share left to the scalar oracle, and the cost before that."""
    report: dict[str, dict[str, dict[str, float]]] = {}
    for function, cases in [*regimes(size).items(), *worst_regimes(size).items()]:
        for regime, arguments in cases.items():
            start = time.process_time()
            _, undecided = getattr(_jobs, function)(*arguments).run_passes()
            report.setdefault(function, {})[regime] = {
                "size": size,
                "fallback_share": len(undecided) / size,
                "array_passes_us": (time.process_time() - start) / size * 1e6,
            }
    return report


if __name__ == "__main__":
    measures = (kepler_roots, one_orbit, fallback_shares, at_scale)
    print(json.dumps({measure.__name__: measure() for measure in measures}, indent=2))
