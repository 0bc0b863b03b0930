"""One proved root of Kepler's equation against unproved ones. Needs heyoka.

Times are CPU times, the best of a few rounds, and the two sides of a ratio take turns in one run.
"""

import json
import random

import mpmath
from timing import best_seconds

import orbit_oracle as oo


def _cases(count: int) -> list[tuple[float, float]]:
    dice = random.Random(0)
    return [(dice.uniform(0, 6.28), dice.uniform(0, 0.99)) for _ in range(count)]


def _ours(cases: list[tuple[float, float]], digits: int) -> list[oo.Value]:
    return [oo.eccentric_anomaly(M, e, digits=digits) for M, e in cases]


def against_findroot(digits: int, count: int) -> dict[str, float]:
    cases = _cases(count)

    def findroot(M: float, e: float) -> object:
        return mpmath.findroot(
            lambda E: E - e * mpmath.sin(E) - M,
            M + (0.85 * e if M < 3.14 else -0.85 * e),
            solver="newton",
            df=lambda E: 1 - e * mpmath.cos(E),
            maxsteps=50,
        )

    with mpmath.workdps(digits):
        work = {
            "ours": lambda: _ours(cases, digits),
            "theirs": lambda: [findroot(*c) for c in cases],
        }
        return _ratio(best_seconds(work, rounds=5), count)


def against_heyoka(digits: int, count: int, rounds: int = 5) -> dict[str, float]:
    import heyoka
    import numpy as np

    bits, cases = round(digits * 3.3220), _cases(count)
    M, e = heyoka.make_vars("M", "e")
    solve = heyoka.cfunc([heyoka.kepE(e, M)], [M, e], fp_type=heyoka.real, prec=bits)
    inputs = [np.array([heyoka.real(x, bits) for x in case]) for case in cases]
    work = {"ours": lambda: _ours(cases, digits), "theirs": lambda: [solve(x) for x in inputs]}
    with mpmath.workdps(digits + 10):
        gap = mpmath.mpf(str(solve(inputs[0])[0])) - _ours(cases[:1], digits)[0]
        assert abs(gap) < mpmath.mpf(10) ** (3 - digits)
    return _ratio(best_seconds(work, rounds), count)


def _ratio(seconds: dict[str, float], count: int) -> dict[str, float]:
    ours, theirs = (seconds[side] / count * 1e6 for side in ("ours", "theirs"))
    return {"ours_us": ours, "theirs_us": theirs, "times_faster": theirs / ours}


def at_scale(digits: int) -> dict[str, float]:
    """Time, and how far the process's peak memory rises, which counts Arb's own."""
    import resource

    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    work = {
        "root_ms": lambda: str(oo.eccentric_anomaly(1, "0.5", digits=digits)),
        "propagate_ms": lambda: str(oo.propagate((1, 0, 0), (0, 1.2, 0.1), 10, 1, digits=digits)),
    }
    report = {name: seconds * 1e3 for name, seconds in best_seconds(work, rounds=3).items()}
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return report | {"peak_growth_MB": grown / 1024}


if __name__ == "__main__":
    figures = {
        "10,000 digits": at_scale(10_000),
        "100,000 digits": at_scale(100_000),
        "50 digits, against findroot": against_findroot(50, 500),
        "50 digits, against heyoka": against_heyoka(50, 500, rounds=20),
        "1,000 digits, against heyoka": against_heyoka(1000, 200),
        "10,000 digits, against heyoka": against_heyoka(10_000, 10),
    }
    print(json.dumps(figures, indent=2))
