"""A default check of a fast propagator, against Hypothesis drawing as many cases. Needs SPICE.

These are wall-clock times, since the subject runs in a worker process. Hypothesis is timed twice:
on eight plain floats, the cheapest possible case, and on the suite's own strategy.
"""

import json
import time
from typing import Any

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from timing import best_seconds

import orbit_properties as op


def _draw(strategy: st.SearchStrategy[Any], count: int) -> None:
    drawn = []
    quiet = {"database": None, "deadline": None, "suppress_health_check": list(HealthCheck)}
    settings(max_examples=count, derandomize=True, **quiet)(
        given(strategy)(lambda case: drawn.append(case))
    )()
    assert len(drawn) == count


def default_check() -> dict[str, float]:
    subject = op.adapters.load("spice.prop2b")
    count = subject.examples * len(subject.regimes)
    number = st.floats(-1e6, 1e6)
    vector = st.tuples(number, number, number)
    work = {
        "check_s": lambda: op.check(subject),
        "plain_floats_s": lambda: _draw(st.tuples(vector, vector, number, number), count),
        "regimes_s": lambda: _draw(op.strategies.inputs_for(subject), count),
    }
    seconds = best_seconds(work, rounds=2, clock=time.perf_counter)
    return seconds | {
        "cases": count,
        "times_plain_floats": seconds["check_s"] / seconds["plain_floats_s"],
        "times_regimes": seconds["check_s"] / seconds["regimes_s"],
    }


if __name__ == "__main__":
    print(json.dumps(default_check(), indent=2))
