"""The regimes of element conversion: recipes for ``r``, ``v`` and ``mu``.

They are the starts of a propagator's regimes. A radial orbit has no plane, and so no elements.
"""

from functools import partial

from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import orbits


def _start(regime: str, dice: Dice) -> Inputs:
    case = orbits.REGIMES[regime].recipe(dice)
    return {name: case[name] for name in ("r", "v", "mu")}


REGIMES = {
    name: Regime(partial(_start, name))
    for name in (
        "elliptic",
        "circular",
        "hyperbolic",
        "equatorial",
        "near_parabolic",
        "parabolic",
        "extreme_hyperbolic",
        "near_radial",
        "far_inbound",
    )
}
