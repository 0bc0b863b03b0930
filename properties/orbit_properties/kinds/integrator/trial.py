"""The trials of integrators, which are handed the force."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from orbit_oracle._for_suite import float_potential
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.central_flight import CentralFlight, CentralState, CentralTrial
from orbit_properties.motion.states import Allowance, State
from orbit_properties.regimes.central import time_scale

_SHORT_STEPS = 16


class IntegratorTrial(CentralTrial):
    """A case is a start and a time ``t``; it names its potential, unless the subject does."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if "potential" in self.inputs:
            self.parameters = ("potential", *self.parameters)
        if not self.dt > 0:
            raise NotApplicable

    @property
    def dt(self) -> Number:
        return self.precision.widen(self.inputs["t"])

    @cached_property
    def _speeds_squared(self) -> tuple[Any, Any]:
        """Radii from periapsis outwards, and the square of the speed at each."""
        start, apsides = self.start, self.apsides
        r = np.geomspace(float(apsides.inner or 0), float(apsides.outer or 2 * start.r.norm), 12)
        fall = float_potential(self.field, float(start.r.norm)) - float_potential(self.field, r)
        return r, float(start.v @ start.v) + 2 * fall

    @cached_property
    def quickest(self) -> float:
        """The shortest time scale along the orbit. Every step is a fraction of it."""
        return float(np.min(time_scale(self.field, *self._speeds_squared)))

    def energy_error(self, point: State) -> Number:
        """Relative to the kinetic and potential energies at the start."""
        return (point.energy - self.start.energy) / self.start.energy_sensitivity

    def plot(
        self,
        title: str,
        axes: tuple[str, str],
        series: Mapping[str, tuple[Sequence[Any], Sequence[Any]]],
        **measured: float,
    ) -> None:
        """Leave a plot on logarithmic axes for the report, with any figures read off it."""
        self.plots[title] = {
            "x_label": axes[0],
            "y_label": axes[1],
            "x_log": True,
            "y_log": True,
            "series": {
                label: ([float(x) for x in xs], [abs(float(y)) for y in ys])
                for label, (xs, ys) in series.items()
            },
            "measured": measured,
        }


class AdaptiveTrial(IntegratorTrial):
    """``fn(acceleration, r, v, t)`` is a propagator that errs by ``rtol`` in every step."""

    parameters = ("r", "v", "t")

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # An error made where the body is fastest changes the energy most.
        fastest = float(np.max(self._speeds_squared[1]))
        self.eps *= max(1, fastest / self.start.energy_sensitivity)


class StepTrial(IntegratorTrial):
    """``fn(acceleration, r, v, dt, steps)``, where each law picks the steps that it needs."""

    parameters = ("r", "v", "dt", "steps")

    @property
    def order(self) -> int:
        """As claimed. With no claim, the method must still converge."""
        return self.claims.get("order") or 1

    def step(self, size: Any) -> float:
        """The nearest step that is a float, and that the subject can be given."""
        return float(self.precision.round(max(float(size), 1e-300)))

    def march(self, dt: float, steps: int, start: State | None = None) -> CentralState:
        return self._ask(*self._named_force, *self.rounded(start or self.start), dt, steps)

    def exactly(self, dt: float, steps: int) -> CentralState:
        return CentralFlight(self, self.precision.widen(dt) * steps).end

    def rounding(self, steps: int) -> Allowance:
        """What a few steps may lose to rounding, over a time too short to magnify it much."""
        return Allowance(self.start.r.norm, self.start.speed_scale).times(steps)

    @cached_property
    def differences_positions(self) -> bool:
        """Whether rounding spoils the velocity as the step shrinks, as in Störmer's form.

        A step too short to move the position then gives a velocity of 0.
        """
        r, v = self.start.r.norm, self.start.speed_scale
        skew = self.state([r * x / 7 for x in (2, 3, 6)], [v * x / 7 for x in (3, -6, 2)])
        got = self.march(self.step(self.math.ldexp(r / v, -6 - self.precision.bits)), 4, skew)
        return bool((got.v - skew.v).norm > v / 2)

    def errors(self) -> Iterator[Measure]:
        """Steps so short that the claimed order leaves only rounding."""
        steps, order = _SHORT_STEPS, self.order + self.differences_positions
        # The error of order p is about fraction^p; the 8 is for a large error constant.
        fraction = self.eps ** (self.math.one / order) / 8
        dt, allowed = self.step(self.quickest * fraction), self.rounding(steps)
        if self.differences_positions:  # That loss is known closely, and needs no tolerance.
            cancellation = self.start.r.norm / (self.start.speed_scale * dt)
            allowed = allowed.times(1 + 16 * cancellation / self.tolerance)
        measures = self.compare(self.march(dt, steps), self.exactly(dt, steps), allowed)
        return after_steps(measures, dt, steps)


def after_steps(measures: Iterable[Measure], dt: float, steps: int) -> Iterator[Measure]:
    """The measures, saying which call they are about."""
    return (m._replace(quantity=f"{m.quantity} after {steps} steps of {dt:.3g}") for m in measures)
