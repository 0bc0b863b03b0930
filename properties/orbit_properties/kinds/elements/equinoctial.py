"""Equinoctial elements, which are judged as the classical ones that they stand for."""

from functools import cached_property
from typing import ClassVar

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.terms import Terms
from orbit_properties.kinds.elements.trial import (
    NEARLY_ZERO,
    ConversionTrial,
    Own,
    OwnElements,
    OwnEquinoctial,
)
from orbit_properties.motion.states import Allowance


class EquinoctialTrial(ConversionTrial):
    own_type: ClassVar = OwnEquinoctial

    def __init__(self, terms: Terms, inputs: Inputs, caller: Caller) -> None:
        super().__init__(terms, inputs, caller)
        self._factor = -1 if self.claims["retrograde"] else 1
        h = self.start.h
        self._from_singularity = (1 + self._factor * h[2] / h.norm) / 2  # 1 / (1 + h² + k²)
        # A hyperbola's M is no angle, so it cannot be added to one.
        if not self._from_singularity or (self._is_mean and self.e >= 1):
            raise NotApplicable

    @cached_property
    def rounded(self) -> Own:
        start, widen = self.start, self.precision.widen
        exact = oo.equinoctial_elements(
            start.r, start.v, start.mu, self._factor < 0, digits=self.digits
        )
        p, *middle, longitude = map(widen, exact)
        longitude += self._anomaly - widen(self._exact.nu)
        numbers = p / self._p_per_size(self.e), *middle, longitude * self.radian
        return OwnEquinoctial(*map(self.precision.round, numbers))

    def classical(self, elements: Own) -> OwnElements:
        m = self.math
        size, f, g, h, k, longitude = map(self.precision.widen, elements)
        periapsis, raan, tilt = m.atan2(g, f), m.atan2(k, h), 2 * m.atan(m.hypot(h, k))
        i, argp = tilt if self._factor > 0 else m.pi - tilt, periapsis - self._factor * raan
        return OwnElements(size, m.hypot(f, g), i, raan, argp, longitude / self.radian - periapsis)

    @cached_property
    def tilt(self) -> Number:
        """Toward the one plane that they cannot describe, h and k grow ever more sensitive."""
        return self.start.h_sensitivity / self.start.h.norm / self._from_singularity

    def a_turn_later(self) -> tuple[Own, Allowance]:
        """A longitude is an angle on every conic."""
        allowed, elements = self.allowed_in_state, self.rounded
        if elements.anomaly >= 0:
            raise NotApplicable
        later = self.precision.round(self.precision.widen(elements.anomaly) + self.turn)
        return elements._replace(anomaly=later), allowed

    def made_round_or_flat(self) -> Own:
        size, f, g, h, k, longitude = self.rounded
        f, g, h, k = (
            x if max(map(abs, pair)) > NEARLY_ZERO / 2 else 0.0
            for pair in ((f, g), (h, k))
            for x in pair
        )
        return OwnEquinoctial(size, f, g, h, k, longitude)

    def _require_elements(self) -> None:
        super()._require_elements()
        if not self.is_informative(2, self._from_singularity):
            raise NoAnswer(Outcome.UNINFORMATIVE)
