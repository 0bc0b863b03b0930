"""Propagators: two-body, in a potential of their own, or relativistic."""

import argparse
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Unpack

from orbit_oracle.potentials import Potential
from orbit_properties.core.caller import ForeignCode
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.checkable import Blocks
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.place import Place, by_eccentricity, decade
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.base import Options, Variant
from orbit_properties.kinds.common import bertrand, central_forces
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.common.central_flight import CentralTrial
from orbit_properties.kinds.common.potentials import FieldSubject
from orbit_properties.kinds.common.stepping.consistency import short_flights_follow_rtol
from orbit_properties.kinds.propagator import (
    conservation,
    geometry,
    relativity,
    scaling,
    symmetry,
    timing,
)
from orbit_properties.kinds.propagator import regimes as relativistic_regimes
from orbit_properties.kinds.propagator.trial import TwoBodyTrial
from orbit_properties.motion.states import KeplerState
from orbit_properties.motion.traits import conic_traits, state_traits
from orbit_properties.regimes import central, orbits, short_flights

_SYMMETRIES = (
    symmetry.rotation_does_not_matter,
    symmetry.reflection_does_not_matter,
    timing.zero_time_changes_nothing,
)
_TWO_BODY_LAWS = (
    agrees_with_oracle,
    conservation.energy_is_conserved,
    conservation.angular_momentum_is_conserved,
    conservation.runge_lenz_vector_is_conserved,
    geometry.stays_in_plane,
    geometry.stays_on_conic,
    geometry.sweeps_equal_areas,
    scaling.period_scales_as_a_to_three_halves,
    scaling.units_do_not_matter,
    *_SYMMETRIES,
    timing.returns_after_a_period,
    timing.time_is_reversible,
    timing.steps_compose,
)
_CENTRAL_LAWS = (
    agrees_with_oracle,
    conservation.energy_is_conserved,
    conservation.angular_momentum_is_conserved,
    geometry.stays_in_plane,
    central_forces.orbit_is_symmetric_about_its_apses,
    central_forces.apses_advance_by_the_apsidal_angle,
    central_forces.similar_orbits_take_similar_times,
    bertrand.apsidal_angle_tends_to_pi_over_beta,
    bertrand.bound_orbits_close,
    short_flights_follow_rtol,
    *_SYMMETRIES,
)
_RELATIVISTIC_LAWS = (
    agrees_with_oracle,
    geometry.stays_in_plane,
    relativity.precessing_orbit_keeps_its_shape,
    relativity.weak_field_is_newtonian,
    *_SYMMETRIES,
)


class Propagator(FieldSubject):
    """``fn(r, v, dt, mu) -> (r, v)``, where ``r`` and ``v`` are NumPy arrays of 3 numbers.

    A code with its own force names the ``potential``, and is ``fn(r, v, dt)``; it gets orbits near
    ``radius``. A ``relativistic`` one is ``fn(r, v, dt, mu, c)``. With the option ``stepwise``,
    flights are kept short, for a code whose cost grows with ``dt``.

    >>> Propagator(lambda r, v, dt, mu: (r + v * dt, v), regimes=["hyperbolic"], name="drift")
    <Propagator drift>
    >>> Propagator(print, potential="harmonic:k=1").regimes
    ['bound', 'near_circular', 'eccentric']
    """

    kind = "propagator"
    may_be_stepwise = True
    same_in_a_batch = ("mu", "c")
    variants: ClassVar = {
        "two-body": Variant(TwoBodyTrial, _TWO_BODY_LAWS, blocks=Blocks(4800, 48_000, 10.0)),
        "central": Variant(CentralTrial, _CENTRAL_LAWS, examples=16),
        "relativistic": Variant(relativity.RelativisticTrial, _RELATIVISTIC_LAWS, examples=16),
    }

    def __init__(
        self,
        fn: Callable[..., Any] | ForeignCode,
        *,
        potential: Potential | str | None = None,
        radius: float | None = None,
        relativistic: bool = False,
        **options: Unpack[Options],
    ) -> None:
        if relativistic and potential is not None:
            raise SetupError(
                "a relativistic propagator moves round a point mass: name no potential"
            )
        self.settings = {"relativistic": True} if relativistic else {}
        self._take_potential(potential, radius)
        super().__init__(fn, **options)

    @property
    def variant(self) -> Variant:
        if self.potential:
            return self.variants["central"]
        return self.variants["relativistic" if self.settings else "two-body"]

    def claims(self) -> Mapping[str, Any]:
        return {**super().claims(), "stepwise": self.stepwise}

    def suits(self, inputs: Inputs) -> bool:
        return not self.stepwise or abs(inputs["dt"]) <= short_flights.longest_flight(inputs)

    def place(self, inputs: Inputs) -> Place | None:
        if self.potential:
            return super().place(inputs)
        start = KeplerState.of(inputs, self.precision)
        time = decade(inputs["dt"] * start.speed_scale / start.r.norm)
        return by_eccentricity(start.e, time, "|dt|, in the time to move one distance r")

    def all_regimes(self) -> Mapping[str, Regime]:
        if not self.potential:
            two_body = short_flights.REGIMES if self.stepwise else orbits.REGIMES
            return relativistic_regimes.REGIMES if self.settings else two_body
        regimes = dict(self._own_regimes(self._within_rtol(central.either_way)))
        if "bound" in regimes:
            timing = partial(central.many_periods, decades=1 if self.stepwise else math.inf)
            recipe = partial(central.case, self._field, central.SHAPES["bound"], timing)
            regimes["many_periods"] = Regime(recipe, on_request=True)
        return regimes

    def expected_call(self) -> str:
        more = "" if self.potential else ", mu, c" if self.settings else ", mu"
        return f"fn(r, v, dt{more}) -> (r, v), each of 3 numbers"

    def traits(self, cases: Sequence[Inputs]) -> Iterable[Trait]:
        return state_traits(cases) if self.potential else conic_traits(cases)

    def invoke(self, *arguments: Any) -> Any:
        answer = self.fn(
            *map(self.native, arguments[:3]), *map(self.precision.native, arguments[3:])
        )
        numbers = self.numbers(answer, 6, "(r, v) with 3 real numbers in each")
        return numbers[:3], numbers[3:]

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--relativistic", action="store_true", default=None, help="it is fn(r, v, dt, mu, c)"
        )
