"""A two-body propagator's trial: the exact motion, and how sensitive that is to the inputs."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.doubles import floats
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.paths import shared
from orbit_properties.core.precision import Number
from orbit_properties.kinds.common.flight import FlightTrial
from orbit_properties.kinds.propagator.mistakes import mistakes
from orbit_properties.motion import sensitivity, two_body
from orbit_properties.motion.states import Allowance, KeplerState


class TwoBodyFlight:
    """The exact motion from ``start`` for a time ``dt``."""

    def __init__(self, trial: "TwoBodyTrial", start: KeplerState, dt: Number) -> None:
        self.start, self.dt = start, dt
        try:
            r, v, self._transition = two_body.flown(start, dt, trial.digits)
        except oo.Collision:
            raise NotApplicable from None
        self.end = trial.state(r, v, start.mu)

    @shared
    def _blocks(self) -> Any:
        return self._transition()

    @shared
    def _gains(self) -> Any:
        return sensitivity.largest_gains(self._blocks)

    def carry(self, error: Allowance) -> Allowance:
        """What an error at the start, in the worst direction, grows to by the end."""
        return Allowance(*(error.r * by_r + error.v * by_v for by_r, by_v in self._gains))

    @shared
    def allowed(self) -> Allowance:
        """The sensitivity to r, v, dt and mu, plus the rounding of the answer."""
        start, end = self.start, self.end
        r, v, v0 = (np.array([*map(floats, x)]) for x in (end.r, end.v, start.v))
        by_dt = floats(self.dt) * np.array([v, r * floats(end.potential / end.r.norm**2)])
        # Scaling v by k, dt by 1/k and mu by k² only scales the final velocity by k.
        by_mu = (by_dt - (self._blocks[:, 1] * v0).sum(axis=2) + np.array([0 * v, v])) / 2
        in_r, in_v = np.linalg.norm(by_dt, axis=1) + np.linalg.norm(by_mu, axis=1)
        carried = self.carry(Allowance(start.r.norm, start.v.norm))
        return carried.plus(Allowance(end.r.norm + in_r, end.v.norm + in_v))


class TwoBodyTrial(FlightTrial):
    """``fn(r, v, dt, mu)``."""

    parameters: tuple[str, ...] = ("r", "v", "dt", "mu")

    def state(self, r: Any, v: Any, mu: Any) -> KeplerState:
        return KeplerState(self.vector(r), self.vector(v), self.precision.widen(mu))

    @cached_property
    def start(self) -> KeplerState:
        return self.state(self.inputs["r"], self.inputs["v"], self.inputs["mu"])

    @shared
    def flight(self) -> TwoBodyFlight:
        return TwoBodyFlight(self, self.start, self.dt)

    @shared
    def answer(self) -> KeplerState:
        _ = self.flight  # An orbit that ends in a collision has no answer to ask for.
        return self._ask(*(self.inputs[name] for name in self.parameters))

    def fly(self, start: KeplerState, dt: Number) -> KeplerState:
        return self._ask(*self.rounded(start), *map(self.precision.round, (dt, start.mu)))

    def mistakes(self) -> Iterable[str]:
        is_newtonian = "c" not in self.inputs
        return mistakes(self.start, self.dt, self.flight.end, self.answer) if is_newtonian else ()

    def _ask(self, *arguments: Any) -> KeplerState:
        r, v = self.call(*arguments)
        answer = self.state(r, v, arguments[-1])
        if not answer.r.norm:
            detail = f"{self.show((r, v))}: the centre, where the energy is infinite"
            raise NoAnswer(Outcome.INACCURATE, detail)
        return answer
