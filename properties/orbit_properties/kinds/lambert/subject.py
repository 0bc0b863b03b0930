"""Solvers of Lambert's problem."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.caller import Caller, ForeignCode
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.place import Place, decade
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.base import Subject, Variant
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.lambert import laws, symmetry
from orbit_properties.kinds.lambert.regimes import REGIMES
from orbit_properties.kinds.lambert.traits import traits
from orbit_properties.kinds.lambert.trial import TransferTrial
from orbit_properties.motion.vectors import Vector

_DEFAULTS = {"revolutions": 0, "prograde": True, "long_period": True}
_ANGLES = {-12: "1e-12", -6: "1e-6", 0: "π/2", 6: "π-1e-6", 12: "π-1e-12"}
_LAWS = (
    agrees_with_oracle,
    laws.solution_is_neither_refused_nor_invented,
    laws.arrives_on_time,
    laws.has_the_sense_asked_for,
    laws.has_the_revolutions_asked_for,
    laws.has_the_branch_asked_for,
    symmetry.lamberts_theorem_holds,
    symmetry.transfer_reverses,
    symmetry.transfer_rotates,
    symmetry.transfer_scales,
)


class LambertSolver(Subject):
    """``fn(r1, r2, tof, mu, revolutions, prograde, long_period) -> (v1, v2)``, or None for none.

    The arguments mean what they do in ``oo.lambert``. A code that has no whole revolutions leaves
    the last three regimes out of ``regimes``.

    >>> import orbit_oracle as oo
    >>> LambertSolver(oo.lambert).regimes[-3:]
    ['revolutions', 'near_least_time', 'no_solution']
    """

    kind = "lambert"
    answers_in_words = True
    same_in_a_batch = ("mu",)
    variants: ClassVar = {"any": Variant(TransferTrial, _LAWS, examples=120)}
    _flag: type[int] = bool

    def all_regimes(self) -> Mapping[str, Regime]:
        return REGIMES

    def accept(self, inputs: Mapping[str, Any]) -> Inputs:
        given = _DEFAULTS | dict(inputs)
        for name in ("prograde", "long_period"):
            if not isinstance(given[name], int | np.bool_) or given[name] not in (0, 1):
                raise SetupError(f"{name} must be True or False, not {given[name]!r:.80}")
            given[name] = bool(given[name])
        accepted = super().accept(given)
        if (revolutions := int(accepted["revolutions"])) < 0:
            raise SetupError(f"revolutions must be 0 or more, not {revolutions}")
        return accepted | {"revolutions": revolutions}

    def connect(self) -> Caller:
        if not isinstance(self.fn, ForeignCode):
            return super().connect()
        program = self.with_options()
        program._flag = int  # Every language can read 1 and 0.
        return self.fn.connect(program)

    def expected_call(self) -> str:
        return "fn(r1, r2, tof, mu, revolutions, prograde, long_period) -> (v1, v2), or None"

    def traits(self, cases: Sequence[Inputs]) -> Iterable[Trait]:
        return traits(cases)

    def invoke(self, *arguments: Any) -> Any:
        *numbers, mu, revolutions, prograde, long_period = arguments
        choices: list[Any] = [revolutions, self._flag(prograde), self._flag(long_period)]
        if self.vectorized:
            choices = [np.array([choice]) for choice in choices]
        try:
            answer = self.fn(*map(self.native, numbers), self.precision.native(mu), *choices)
        except oo.NoSolution:
            return None
        if answer is None or (isinstance(answer, list) and len(answer) == 1 and answer[0] is None):
            return None
        found = self.numbers(answer, 6, "(v1, v2) with 3 real numbers in each, or None")
        if self.vectorized and all(isinstance(x, float) and math.isnan(x) for x in found):
            return None  # A row of an array cannot be None.
        return found[:3], found[3:]

    def place(self, inputs: Inputs) -> Place:
        m, widen = self.precision.math, self.precision.widen
        r1, r2 = (Vector(map(widen, inputs[name])) for name in ("r1", "r2"))
        apart, together = (r1 * r2.norm - r2 * r1.norm).norm, (r1 * r2.norm + r2 * r1.norm).norm
        natural = m.sqrt(max(r1.norm, r2.norm) ** 3 / abs(widen(inputs["mu"])))
        is_short_way = (r1.cross(r2)[2] >= 0) == inputs["prograde"]
        return Place(
            decade(apart / together if together else math.inf),
            decade(widen(inputs["tof"]) / natural),
            "the short way" if is_short_way else "the long way",
            "angle between r1 and r2",
            "log10 of tof, in natural units",
            _ANGLES,
        )
