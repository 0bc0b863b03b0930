"""Two-body propagators."""

from collections.abc import Mapping
from typing import Any

from orbit_properties.laws.flight import FlightTrial
from orbit_properties.running.subject import Subject
from orbit_properties.strategies.cases import Regime
from orbit_properties.strategies.orbit_regimes import REGIMES


class Propagator(Subject):
    """``fn(r, v, dt, mu) -> (r, v)``, where ``r`` and ``v`` are NumPy arrays of 3 numbers.

    >>> Propagator(lambda r, v, dt, mu: (r + v * dt, v), regimes=["hyperbolic"], name="drift")
    <Propagator drift>
    """

    kind = "propagator"
    trial_type = FlightTrial

    def all_regimes(self) -> Mapping[str, Regime]:
        return REGIMES

    def invoke(self, *arguments: Any) -> Any:
        *rest, mu = arguments
        answer = self.fn(*map(self.native, rest), self.precision.native(mu))
        numbers = self.numbers(answer, 6, "(r, v) with 3 real numbers in each")
        return numbers[:3], numbers[3:]
