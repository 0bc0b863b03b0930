"""The words in which a report says where an ODE solver's fault lives."""

from collections.abc import Iterator, Sequence

import numpy as np

from orbit_properties.core.cases import Inputs
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.ode.grids import oddity
from orbit_properties.kinds.ode.problems import read_problem


def end_of(case: Inputs) -> float:
    return float(case["times"][-1] if "times" in case else case["t"])


def traits(cases: Sequence[Inputs]) -> Iterator[Trait]:
    timed = [read_problem(case["problem"]).depends_on_time for case in cases]
    yield Trait("f depends on t", np.array(timed), "f ignores t")
    spans = np.array([end_of(case) - float(case["t0"]) for case in cases])
    yield Trait("time runs backwards", spans < 0, "time runs forwards")
    yield Trait("time flown", np.abs(spans), singular=True)
    at_t0 = [case["t0"] in case.get("times", ()) for case in cases]
    yield Trait("t0 is an output time", np.array(at_t0), "t0 is no output time")
    odd = [oddity(case["t0"], case["times"]) if "times" in case else None for case in cases]
    for words in dict.fromkeys(filter(None, odd)):
        yield Trait(words, np.array([x == words for x in odd]), f"not where {words}")
