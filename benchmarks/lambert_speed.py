"""A proved solution of Lambert's problem against a proved ``propagate`` along the same arc.

Times are CPU times at 30 digits, the best of a few rounds, and the two take turns in one run.
"""

import json
import random

from timing import best_seconds

import orbit_oracle as oo


def against_propagate(revolutions: int, times: tuple[float, float]) -> dict[str, float]:
    """``times`` is the range of the time of flight; with revolutions, over the least time."""
    dice, problems, flights = random.Random(0), [], []
    for _ in range(200):
        r1, r2 = ([dice.uniform(-2, 2) for _ in range(3)] for _ in range(2))
        prograde, long_period = dice.random() < 0.5, dice.random() < 0.5
        least = float(oo.lambert_least_time(r1, r2, 1, revolutions, prograde))
        tof = dice.uniform(*times) * (least or 1)
        problems.append((r1, r2, tof, 1, revolutions, prograde, long_period))
        flights.append((r1, [float(x) for x in oo.lambert(*problems[-1]).v1], tof, 1))
    work = {
        "lambert_us": lambda: [oo.lambert(*problem) for problem in problems],
        "propagate_us": lambda: [oo.propagate(*flight) for flight in flights],
    }
    each = {name: time / len(problems) * 1e6 for name, time in best_seconds(work, 5).items()}
    return each | {"ratio": each["lambert_us"] / each["propagate_us"]}


if __name__ == "__main__":
    figures = {
        "no revolution": against_propagate(0, (0.5, 15)),
        "3 revolutions": against_propagate(3, (1, 3)),
        "1 revolution, within 1% of the least time": against_propagate(1, (1, 1.01)),
    }
    print(json.dumps(figures, indent=2))
