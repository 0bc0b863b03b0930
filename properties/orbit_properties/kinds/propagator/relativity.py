"""A relativistic propagator, judged by what its choice of coordinates cannot change.

Sound models differ in position by a few times s = mu / (c² p), and in their precession by a few
times s of itself. So each law here allows for terms of the next order in s.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import orbit_oracle as oo
from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import within
from orbit_properties.kinds.propagator.trial import TwoBodyTrial
from orbit_properties.motion.states import KeplerState

_NEXT_ORDER = 50  # Times s.
_AIMS = 3


class RelativisticTrial(TwoBodyTrial):
    """``fn(r, v, dt, mu, c)``. ``flight`` is the Newtonian motion."""

    parameters = ("r", "v", "dt", "mu", "c")

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        start, self.c = self.start, self.precision.widen(self.inputs["c"])
        if not (start.mu > 0 and self.c > 0 and start.h.norm and start.energy < 0):
            raise NotApplicable
        self.a, self.e = -start.mu / (2 * start.energy), start.lenz.norm / start.mu
        self.strength = (start.mu / (self.c * start.h.norm)) ** 2
        if self.strength > 0.005 or self.e < 0.01:
            raise NotApplicable  # The next order is not small, or there are no apses to watch.
        self.period = 2 * self.math.pi * self.a * self.math.sqrt(self.a / start.mu)
        self.orbits = int(self.math.nint(self.dt / self.period)) or 1

    @cached_property
    def after_whole_orbits(self) -> KeplerState:
        """The subject's state after whole orbits, by its own clock: at the start's anomaly.

        There every periodic term has its first value again, and only the secular ones are left.
        """
        m, dt = self.math, self.orbits * self.period
        for _ in range(_AIMS):
            got = self.fly(self.start, dt)
            if abs(got.energy / self.start.energy - 1) > 0.9:
                break
            late = (_mean_anomaly(m, got) - _mean_anomaly(m, self.start)) / (2 * m.pi)
            dt -= (late - m.nint(late)) * self.period
        return got

    def limit(self, next_order: Number, rounding: Number, scale: Number) -> Number:
        """An error that the next order in s, and rounding, can explain."""
        limit = _NEXT_ORDER * self.strength * next_order
        limit += self.tolerance * self.eps * rounding
        if limit > scale / 2:
            raise NoAnswer(Outcome.UNINFORMATIVE)
        return limit

    def errors(self) -> Iterator[Measure]:
        """The advance of the periapsis in one orbit."""
        start, m, lenz = self.start, self.math, self.after_whole_orbits.lenz
        first_order = oo.precession(self.a, self.e, start.mu, self.c, digits=self.digits)
        expected = self.precision.widen(first_order)
        turn = m.atan2(start.lenz.cross(lenz) @ start.h / start.h.norm, start.lenz @ lenz)
        turn += 2 * m.pi * m.nint((expected * self.orbits - turn) / (2 * m.pi))
        got = turn / self.orbits
        limit = self.limit(expected, start.lenz_sensitivity / start.lenz.norm, expected)
        yield within(self, "precession in an orbit", got, expected, abs(got - expected) / limit)

    def right_answer(self) -> Any:
        return "near " + self.show(super().right_answer())

    def _ask(self, *arguments: Any) -> KeplerState:
        r, v, dt, mu = arguments[:4]
        got = self.call(r, v, dt, mu, self.inputs["c"])
        if not any(got[0]):
            raise NoAnswer(Outcome.INACCURATE, f"{self.show(got)}: the centre")
        return self.state(got[0], got[1], mu)


def _mean_anomaly(m: Any, point: KeplerState) -> Number:
    """On the Kepler ellipse through the point."""
    a = -point.mu / (2 * point.energy)
    e_sine = point.r @ point.v / m.sqrt(point.mu * a)
    return m.atan2(e_sine, 1 - point.r.norm / a) - e_sine


@law()
def precessing_orbit_keeps_its_shape(trial: RelativisticTrial) -> Iterator[Measure]:
    """After whole orbits, the size and the angular momentum are what they were."""
    start, got, turns = trial.start, trial.after_whole_orbits, abs(trial.orbits)
    # Radiation, at the order s^(5/2), is real; it is far below what this allows.
    secular = trial.strength * turns
    size = start.energy_sensitivity + 2 * start.mu / (trial.a * (1 - trial.e))
    limit = trial.limit(secular * size, turns * size, size)
    yield within(trial, "energy", got.energy, start.energy, abs(got.energy - start.energy) / limit)
    limit = trial.limit(secular * start.h.norm, turns * start.h_sensitivity, start.h.norm)
    yield within(trial, "angular momentum", got.h, start.h, (got.h - start.h).norm / limit)


@law()
def weak_field_is_newtonian(trial: RelativisticTrial) -> Iterator[Measure]:
    """The state is Kepler's, to within what changing the inputs by a few times s would do."""
    for x in trial.compare(trial.answer, trial.flight.end, trial.flight.allowed):
        used = x.error / trial.limit(x.allowed, x.allowed, x.scale)
        yield within(trial, x.quantity, x.got, x.expected, used)
