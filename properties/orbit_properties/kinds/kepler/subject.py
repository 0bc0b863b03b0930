"""Solvers of Kepler's equation."""

import argparse
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Unpack

from orbit_properties.core.caller import ForeignCode
from orbit_properties.core.cases import Inputs, Regime, choose
from orbit_properties.core.checkable import Blocks
from orbit_properties.core.place import Place, by_eccentricity, decade
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.base import Options, Subject, Variant
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.kepler import laws
from orbit_properties.kinds.kepler.traits import traits
from orbit_properties.kinds.kepler.trial import RootTrial
from orbit_properties.regimes.anomalies import REGIMES

_RETURNS = ("anomaly", "true_anomaly")
_LAWS = (
    agrees_with_oracle,
    laws.residual_vanishes,
    laws.anomaly_is_odd,
    laws.anomaly_is_periodic,
    laws.anomaly_increases,
)


class KeplerSolver(Subject):
    """``fn(M, e)``, or ``fn(M)`` for a parabola, where M = D + D³/3.

    ``conic`` is "elliptic", "hyperbolic", "parabolic", or "both" for a function that takes e on
    either side of 1. ``returns`` is "anomaly" (E, H or D) or "true_anomaly".

    >>> KeplerSolver(lambda M, e: M, conic="hyperbolic").regimes
    ['hyperbolic', 'near_parabolic', 'extreme_hyperbolic', 'far_inbound']
    """

    kind = "kepler"
    same_in_a_batch = ()
    variants: ClassVar = {"any": Variant(RootTrial, _LAWS, 500, Blocks(16_000, 160_000, 4.0))}

    def __init__(
        self,
        fn: Callable[..., Any] | ForeignCode,
        conic: str = "elliptic",
        returns: str = "anomaly",
        **options: Unpack[Options],
    ) -> None:
        choose("conic", [conic], REGIMES)
        choose("value of returns", [returns], _RETURNS)
        self.settings = {"conic": conic, "returns": returns}
        super().__init__(fn, **options)

    def all_regimes(self) -> Mapping[str, Regime]:
        return REGIMES[self.settings["conic"]]

    def place(self, inputs: Inputs) -> Place:
        return by_eccentricity(inputs.get("e", 1), decade(inputs["M"]), "|M|")

    def expected_call(self) -> str:
        arguments = "M" if self.settings["conic"] == "parabolic" else "M, e"
        return f"fn({arguments}) -> the {self.settings['returns'].replace('_', ' ')}, one number"

    def traits(self, cases: Sequence[Inputs]) -> Iterable[Trait]:
        return traits(cases)

    def invoke(self, *arguments: Any) -> Any:
        # Where a call takes less time than converting its numbers would, skip that.
        is_plain = self.precision.bits == 53 and not self.vectorized and type(arguments[0]) is float
        answer = self.fn(*arguments) if is_plain else self.fn(*map(self.native, arguments))
        return answer if type(answer) is float else self.numbers(answer, 1, "one real number")[0]

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        parser.add_argument("--conic", choices=list(REGIMES), help="default: elliptic")
        parser.add_argument("--returns", choices=_RETURNS, help="default: anomaly (E, H or D)")
