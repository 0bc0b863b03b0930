"""Hypothesis strategies for the regimes that ``check`` samples. Each gives a dict of arguments."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from orbit_properties.core.cases import Inputs, Regime, choose
from orbit_properties.regimes import anomalies as anomaly_regimes
from orbit_properties.regimes import orbits as orbit_regimes

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from orbit_properties.kinds.base import Subject

__all__ = ["anomalies", "inputs_for", "orbits"]


def orbits(*regimes: str) -> "SearchStrategy[Inputs]":
    """``r``, ``v``, ``dt`` and ``mu`` in the named regimes, or in all the default ones."""
    return _strategy(orbit_regimes.REGIMES, regimes)


def anomalies(*regimes: str, conic: str = "elliptic") -> "SearchStrategy[Inputs]":
    """``M`` and, but for a parabola, ``e``, in the named regimes or in all those of the conic."""
    choose("conic", [conic], anomaly_regimes.REGIMES)
    return _strategy(anomaly_regimes.REGIMES[conic], regimes)


def inputs_for(subject: "Subject", *regimes: str) -> "SearchStrategy[Inputs]":
    """Cases for any subject, in its number format, in the named regimes or in those it claims."""
    decimals = min(subject.precision.decimals, 16)
    return _strategy(subject.all_regimes(), regimes or subject.regimes, decimals).map(subject.cast)


def _strategy(
    known: Mapping[str, Regime], chosen: Sequence[str], decimals: int = 16
) -> "SearchStrategy[Inputs]":
    from hypothesis import strategies as st  # Slow to import, and no worker needs it.

    from orbit_properties.regimes.hypothesis_dice import dice_of

    names = choose("regime", chosen or [n for n in known if not known[n].on_request], known)

    @st.composite
    def cases(draw: st.DrawFn) -> Inputs:
        regime = known[draw(st.sampled_from(names))]
        return regime.recipe(dice_of(draw, decimals))

    return cases()
