"""Propagators: two-body, in a potential of their own, or relativistic."""

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar, Unpack

from orbit_oracle.potentials import Potential
from orbit_properties.laws.central_flight import CentralTrial
from orbit_properties.laws.flight import FlightTrial
from orbit_properties.laws.relativity import RelativisticTrial
from orbit_properties.running.callers import ForeignCode
from orbit_properties.running.kinds._fields import FieldSubject
from orbit_properties.running.outcomes import SetupError
from orbit_properties.running.subject import Options
from orbit_properties.strategies import central_regimes, orbit_regimes, relativistic_regimes
from orbit_properties.strategies.cases import Regime

_OF_ANY_FORCE = (
    "stays_in_plane",
    "rotation_does_not_matter",
    "reflection_does_not_matter",
    "zero_time_changes_nothing",
)


class Propagator(FieldSubject):
    """``fn(r, v, dt, mu) -> (r, v)``, where ``r`` and ``v`` are NumPy arrays of 3 numbers.

    A code with its own force names the ``potential``, and is ``fn(r, v, dt)``; it gets orbits near
    ``radius``. A ``relativistic`` one is ``fn(r, v, dt, mu, c)``.

    >>> Propagator(lambda r, v, dt, mu: (r + v * dt, v), regimes=["hyperbolic"], name="drift")
    <Propagator drift>
    >>> Propagator(print, potential="harmonic:k=1").regimes
    ['bound', 'near_circular', 'eccentric']
    """

    kind = "propagator"
    trial_type: ClassVar[type[FlightTrial]] = FlightTrial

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
        if relativistic or self.potential:
            self.trial_type = RelativisticTrial if relativistic else CentralTrial  # type: ignore[misc]
            self.default_examples = 16  # type: ignore[misc]
        super().__init__(fn, **options)

    def all_regimes(self) -> Mapping[str, Regime]:
        if not self.potential:
            return (relativistic_regimes if self.settings else orbit_regimes).REGIMES  # type: ignore[no-any-return]
        regimes = dict(self._own_regimes(central_regimes.either_way))
        if "bound" in regimes:
            shape, timing = central_regimes.SHAPES["bound"], central_regimes.many_periods
            recipe = partial(central_regimes.case, self._field, shape, timing)
            regimes["many_periods"] = Regime(recipe, on_request=True)
        return regimes

    def borrowed_laws(self) -> tuple[str, ...]:
        integrals = "energy_is_conserved", "angular_momentum_is_conserved"
        return _OF_ANY_FORCE + (integrals if self.potential else ())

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
