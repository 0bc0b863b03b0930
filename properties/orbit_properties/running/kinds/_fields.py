"""What the kinds that take a ``potential`` share."""

import argparse
import contextlib
from collections.abc import Iterable
from functools import cache
from typing import Any

import orbit_oracle as oo
from orbit_oracle import potentials
from orbit_oracle.potentials import Potential
from orbit_properties.laws.law import Law
from orbit_properties.running.outcomes import SetupError
from orbit_properties.running.subject import Subject, _positive
from orbit_properties.strategies.cases import Inputs, Regime, choose
from orbit_properties.strategies.central_regimes import Field, Timing, regimes_in


class FieldSubject(Subject):
    """A subject whose trial depends on its settings, and may extend a trial of another kind."""

    potential: Potential | None = None

    def borrowed_laws(self) -> tuple[str, ...]:
        """Those laws of the trials it extends that hold for it too."""
        return ()

    def laws(self, chosen: Iterable[str | Law] | None = None) -> list[Law]:
        borrowed = ("agrees_with_oracle", *self.borrowed_laws())
        own = [
            x.name for x in super().laws() if x.trial_type is self.trial_type or x.name in borrowed
        ]
        if chosen is None:
            return super().laws(own)
        listed = [chosen] if isinstance(chosen, str | Law) else chosen
        return super().laws(choose("law", [getattr(x, "name", x) for x in listed], own))

    def potential_of(self, inputs: Inputs) -> Potential:
        return self.potential or read_potential(inputs["potential"])

    def source(self) -> tuple[str, str]:
        imports, expression = super().source()
        if self.origin or not isinstance(self.settings.get("potential"), _Unspeakable):
            return imports, expression
        return f"{imports}\n# Define or import potential here.".strip(), expression

    def _take_potential(self, potential: Potential | str | None, radius: float | None) -> None:
        if potential is None:
            if radius is not None:
                raise SetupError("radius says where to look for orbits in a potential: name one")
            return
        self.potential = read_potential(potential)
        text = str(self.potential)
        self.settings["potential"] = _Unspeakable() if "<function>" in text else text
        self.settings["radius"] = radius
        typical = _own_length(self.potential) if radius is None else _positive("radius", radius)
        self._field = Field(self.potential, typical)
        self._regimes: dict[Timing, dict[str, Regime]] = {}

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


class _Unspeakable:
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
