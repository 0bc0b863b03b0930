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


def regimes(size: int, seed: int = 0) -> dict[str, dict[str, tuple[Any, ...]]]:
    """Arguments by function and regime. Ranges of powers of ten are sampled logarithmically."""
    random = np.random.default_rng(seed)

    def uniform(low: float, high: float) -> Any:
        return random.uniform(low, high, size)

    def power(low: float, high: float) -> Any:
        return 10 ** uniform(low, high)

    def signed(low: float, high: float) -> Any:
        return power(low, high) * random.choice([-1, 1], size)

    def orbit(speed: Any, angle: Any, dt: Any, mu: float = 1, tilted: bool = True) -> Any:
        """From distance 1, at `angle` from straight out."""
        r, v = np.zeros((2, size, 3))
        r[:, 0], v[:, 0], v[:, 1] = 1, speed * np.cos(angle), speed * np.sin(angle)
        if tilted:
            turn = np.linalg.qr(random.normal(size=(size, 3, 3)))[0]
            r, v = (np.einsum("nij,nj->ni", turn, x) for x in (r, v))
        return r, v, dt + np.zeros(size), np.full(size, float(mu))

    def bound(dt: Any, tilted: bool = True) -> Any:
        return orbit(uniform(0.2, 1.4), uniform(0, np.pi), dt, tilted=tilted)

    def in_units(r: Any, v: Any, dt: Any, mu: Any) -> Any:
        length, speed = power(-100, 100), power(-100, 100)
        return r * length[:, None], v * speed[:, None], dt * length / speed, mu * length * speed**2

    def inbound(distance: Any) -> Any:
        """Aimed within about 10 semi-axes of the centre, from `distance` semi-axes away."""
        miss = power(-1, 1) / distance
        return orbit(np.sqrt(distance), np.pi - miss, uniform(0, 2) / np.sqrt(distance))

    anywhere, escape, ones = uniform(0, np.pi), np.sqrt(2), np.ones(size)
    parabola = np.outer(ones, [3.0, 4.0, 0.0]), np.outer(ones, [1.0, 2.0, 2.0])
    return {
        "eccentric_anomaly": {
            "e < 0.99": (uniform(0, 2 * np.pi), uniform(0, 0.99)),
            "e = 0": (signed(-10, 10), 0 * ones),
            "M = 0": (0 * ones, uniform(0, 1)),
            "e 1e-20 to 1e-2": (uniform(-7, 7), power(-20, -2)),
            "1 - e 1e-16 to 1e-2": (signed(-25, 0.5), 1 - power(-16, -2)),
            "e = 1": (signed(-300, 1), ones),
            "M near whole turns": (2 * np.pi * np.rint(power(0, 6)), 1 - power(-16, 0)),
            "M 1e-300 to 1e-3": (signed(-300, -3), uniform(0, 1)),
            "M 1e1 to 1e20": (signed(1, 20), uniform(0, 1)),
        },
        "hyperbolic_anomaly": {
            "e < 10": (signed(-3, 3), uniform(1, 10)),
            "M = 0": (0 * ones, uniform(1, 10)),
            "e - 1 1e-16 to 1e-2": (signed(-25, 3), 1 + power(-16, -2)),
            "e = 1": (signed(-300, 3), ones),
            "e 1e1 to 1e100": (signed(-100, 100), power(1, 100)),
            "M 1e3 to 1e290": (signed(3, 290), 1 + power(-3, 3)),
        },
        "propagate": {
            "circular": orbit(1, np.pi / 2, signed(-3, 2)),
            "elliptic": bound(signed(-3, 2)),
            "planar": bound(signed(-3, 2), tilted=False),
            "units 1e-100 to 1e100": in_units(*bound(signed(-3, 2))),
            "dt = 0": bound(0),
            "dt 1e-100 to 1e-3": bound(signed(-100, -3), tilted=False),
            "dt 1e2 to 1e9": bound(signed(2, 9)),
            "dt 1e9 to 1e31": bound(signed(9, 31)),
            "near parabolic": orbit(escape * (1 + signed(-16, -2)), anywhere, signed(-3, 12)),
            "parabolic": (*parabola, signed(-3, 20), 22.5 * ones),
            "hyperbolic": orbit(uniform(1.5, 10), anywhere, signed(-3, 12)),
            "e 1e2 to 1e12": orbit(power(1, 6), anywhere, signed(-8, 6)),
            "inbound from 1e2 to 1e12": inbound(power(2, 12)),
            "near radial": orbit(uniform(0.1, 3), power(-16, -2), signed(-3, 2)),
            "radial": orbit(uniform(0, 3), 0, uniform(0, 1.1), tilted=False),
            "repulsive": orbit(power(-3, 2), anywhere, signed(-3, 6), mu=-1),
            "free": orbit(1, 1, uniform(-2, 2), mu=0, tilted=False),
        },
    }


def worst_regimes(size: int) -> dict[str, dict[str, tuple[Any, ...]]]:
    """Inputs aimed at what double-doubles cannot decide."""
    random = np.random.default_rng(0)
    quarters = random.integers(1, 100, size) * np.pi / 2
    slow = 10 ** random.uniform(-6, -1, size)
    fall = np.pi / (2 - slow**2) ** 1.5  # from apoapsis at 1 to periapsis near slow**2/2
    return {
        "eccentric_anomaly": {"subnormal root": (10 ** random.uniform(-323, -309, size), 0.3)},
        "propagate": {
            "a component near zero": ([1, 0], [0, 1], quarters, 1),
            "at periapsis, 1 - e 1e-12 to 1e-2": ([1, 0], np.outer(slow, [0, 1]), fall, 1),
        },
    }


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
