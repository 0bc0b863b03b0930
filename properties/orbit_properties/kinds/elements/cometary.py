"""Elements that end in the time since periapsis. With q or p they are smooth through e = 1."""

from contextlib import suppress
from functools import cached_property

import orbit_oracle as oo
from orbit_properties.core.outcomes import NoAnswer, NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.kinds.elements.trial import ConversionTrial, Own
from orbit_properties.motion.states import Allowance


class CometaryTrial(ConversionTrial):
    """The true time counts from the nearest passage."""

    @cached_property
    def _anomaly(self) -> Number:
        p, e, *_, nu = self._exact
        time = oo.time_of_flight(0, nu, p, e, self.start.mu, digits=self.digits)
        return self.precision.widen(time)

    @property
    def _anomaly_unit(self) -> Number:
        return 1

    def _state(self, p: Number, e: Number, angles: list[Number], anomaly: Number) -> oo.State:
        i, raan, argp = angles
        mu, digits = self.start.mu, self.digits
        return oo.state_from(mu, None, e, i, raan, argp, anomaly, p=p, digits=digits)

    @cached_property
    def allowed_in_state(self) -> Allowance:
        return self._allowed_at(self._anomaly)

    @cached_property
    def allowed_in_elements(self) -> Allowance:
        """The code may count from the passage before or after, if that still holds the state."""
        allowed = self._tilted(self.allowed_in_state)
        late = self.precision.widen(self.answer.anomaly) - self._anomaly
        if self.e < 1 and abs(late) > self._period / 2:
            with suppress(NoAnswer):
                time = self._anomaly + self.math.sign(late) * self._period
                return self._tilted(self._allowed_at(time))
        return allowed

    def a_turn_later(self) -> tuple[Own, Allowance]:
        _, elements = self.allowed_in_state, self.rounded
        if max(self.e, self.classical(elements).e) >= 1 or elements.anomaly >= 0:
            raise NotApplicable
        time = self._anomaly + self._period
        return elements._replace(anomaly=self.precision.round(time)), self._allowed_at(time)

    @cached_property
    def _period(self) -> Number:
        semi_major_axis = self.p / ((1 - self.e) * (1 + self.e))
        return 2 * self.math.pi * self.math.sqrt(semi_major_axis**3 / self.start.mu)

    def _allowed_at(self, time: Number) -> Allowance:
        """The oracle gives the move with e. Scaling gives those with the size, the time and mu."""
        start, e = self.start, self.e
        step = self.math.ldexp(1, 1 - self.precision.bits)
        change = step * max(e, 1)
        moved_p = self.p * (1 + self.p_sensitivity * change)
        here, there = (
            self._point(*self._state(*conic, [0, 0, 0], time), start.mu)
            for conic in ((self.p, e), (moved_p, e + change))
        )
        by_e = Allowance((there.r - here.r).norm, (there.v - here.v).norm)
        r, v = start.r.norm, start.v.norm
        # The size gives 3/2 of what the time does, and mu 1/2. The rest is as for other elements.
        by_time, rest = Allowance(v, start.mu / r**2).times(3 * abs(time)), 2 + 6 * self.math.pi
        return self._informative(
            by_e.times(1 / step).plus(by_time).plus(Allowance(r, v).times(rest))
        )
