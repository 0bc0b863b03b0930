"""What the kinds that take a ``potential`` share."""

import argparse
import contextlib
from collections.abc import Mapping
from functools import cache
from numbers import Real
from typing import Any

import orbit_oracle as oo
from orbit_oracle import potentials
from orbit_oracle.potentials import Potential
from orbit_properties.core.cases import Regime
from orbit_properties.core.outcomes import SetupError
from orbit_properties.kinds.base import Subject, positive
from orbit_properties.regimes.central import Field, Shortened, Timing, regimes_in

_TIME_SCALES_TIMES_RTOL = 2e-3


class FieldSubject(Subject):
    """A subject that may name the potential in which it moves."""

    potential: Potential | None = None

    def claims(self) -> Mapping[str, Any]:
        return {**self.settings, "potential": self.potential}

    def source(self) -> tuple[str, str]:
        imports, expression = super().source()
        if self.origin or not isinstance(self.settings.get("potential"), _PlaceholderName):
            return imports, expression
        return f"{imports}\n# Define or import potential here.".strip(), expression

    def _take_potential(self, potential: Potential | str | None, radius: float | None) -> None:
        if potential is None:
            if radius is not None:
                raise SetupError("radius says where to look for orbits in a potential: name one")
            return
        self.potential = read_potential(potential)
        text = str(self.potential)
        self.settings["potential"] = _PlaceholderName() if "<function>" in text else text
        self.settings["radius"] = radius
        typical = _own_length(self.potential) if radius is None else positive("radius", radius)
        self._field = Field(self.potential, typical)
        self._regimes: dict[Timing, dict[str, Regime]] = {}

    def _within_rtol(self, timing: Timing) -> Timing:
        """Flights so short that a code which keeps its rtol still has digits at their end."""
        rtol = self.options.get("rtol")
        if not (isinstance(rtol, Real) and rtol):  # A wrong one is refused with the other options.
            return timing
        return Shortened(timing, max(1, _TIME_SCALES_TIMES_RTOL / float(rtol)))

    def _own_regimes(self, timing: Timing) -> dict[str, Regime]:
        if timing not in self._regimes:
            try:
                oo.radial_force(self._field.potential, self._field.radius, digits=6)
            except oo.OracleError as error:
                raise SetupError(f"{error}; give a radius at which the potential holds") from None
            self._regimes[timing] = regimes_in(self._field, timing)
        if not self._regimes[timing]:
            raise SetupError(f"no orbit was found in {self.potential}: is there a force?")
        return self._regimes[timing]

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        with contextlib.suppress(argparse.ArgumentError):  # The other kind has added them.
            parser.add_argument(
                "--potential",
                metavar="NAME:K=V,...",
                help="such as yukawa:k=1,rho=5; for a propagator or an integrator",
            )
            parser.add_argument("--radius", type=float, help="a typical distance in the potential")


class _PlaceholderName:
    """Stands in a reproducer for a potential that holds a Python function."""

    def __repr__(self) -> str:
        return "potential"


def read_potential(potential: Any) -> Potential:
    return potential if isinstance(potential, Potential) else _parsed(str(potential))


@cache
def _parsed(text: str) -> Potential:
    try:
        return potentials.parse(text)
    except oo.DomainError as error:
        hint = "; wrap a function in oo.potentials.Custom" * text.startswith("<")
        raise SetupError(f"{error}{hint}") from None


def _own_length(potential: Potential) -> float:
    """A distance at which the potential is unlike a power law, or 1."""
    for part in getattr(potential, "parts", [potential]):
        if length := getattr(part, "b", 0) or getattr(part, "rho", 0) / 5:
            return float(length)
    return 1.0
