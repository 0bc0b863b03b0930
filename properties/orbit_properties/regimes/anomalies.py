"""The regimes of Kepler's equation: recipes for ``M`` and ``e``.

They branch on words alone, so that they also run on arrays.
"""

import math
from functools import partial

from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.core.doubles import larger
from orbit_properties.regimes.orbits import elliptic_e, hyperbolic_e


def elliptic(dice: Dice) -> Inputs:
    return {"M": _angle(dice), "e": elliptic_e(dice)}


def circular(dice: Dice) -> Inputs:
    return {"M": _angle(dice), "e": abs(dice.near_zero("e"))}


def near_parabolic(dice: Dice, sides: tuple[str, ...]) -> Inputs:
    side = -1 if dice.pick("side", sides) == "below" else 1
    last_bit = 2.0**-52 if dice.decimals > 10 else 2.0**-23
    excess = larger(1 / dice.decades("excess", 2, dice.decimals), last_bit)
    return {"M": _angle(dice) if side < 0 else _open_anomaly(dice), "e": 1 + side * excess}


def many_revolutions(dice: Dice) -> Inputs:
    turns = dice.sign("turns") * ((dice.decades("turns", 0, 0.65 * dice.decimals) + 0.5) // 1)
    return {"M": _angle(dice) + turns * math.tau, "e": elliptic_e(dice)}


def hyperbolic(dice: Dice) -> Inputs:
    return {"M": _open_anomaly(dice), "e": hyperbolic_e(dice)}


def extreme_hyperbolic(dice: Dice) -> Inputs:
    e = dice.decades("e", 1, 0.75 * dice.decimals)
    return {"M": _open_anomaly(dice) * dice.pick("times e", (1, e)), "e": e}


def far_inbound(dice: Dice) -> Inputs:
    return {"M": _far_anomaly(dice), "e": hyperbolic_e(dice)}


def parabolic(dice: Dice) -> Inputs:
    return {"M": _open_anomaly(dice)}


def far_parabolic(dice: Dice) -> Inputs:
    return {"M": _far_anomaly(dice)}


def _angle(dice: Dice) -> float:
    """Within a turn of 0 either way, and often at or near a multiple of pi/2."""
    if dice.style("M", anywhere=1, special=1) == "anywhere":
        return dice.uniform("M", -math.tau, math.tau, 1.0)
    quarters, offset = dice.pick("quarters", (0, 0, 0, 2, 2, 4, -2, -4, 1)), dice.near_zero("M")
    return offset - (0 - quarters) * math.pi / 2  # Adding 0 would lose an offset of -0.0.


def _open_anomaly(dice: Dice) -> float:
    if dice.style("M", anywhere=3, special=2) == "anywhere":
        return dice.sign("M") * dice.decades("M", -1, 2, 0)
    return dice.near_zero("M")


def _far_anomaly(dice: Dice) -> float:
    return -dice.sign("M") * dice.decades("M", 2, dice.decimals)


_regime = partial(Regime, in_arrays=True)
_ELLIPTIC = {
    "elliptic": _regime(elliptic),
    "circular": _regime(circular),
    "near_parabolic": _regime(partial(near_parabolic, sides=("below",))),
    "many_revolutions": _regime(many_revolutions),
}
_HYPERBOLIC = {
    "hyperbolic": _regime(hyperbolic),
    "near_parabolic": _regime(partial(near_parabolic, sides=("above",))),
    "extreme_hyperbolic": _regime(extreme_hyperbolic),
    "far_inbound": _regime(far_inbound),
}
REGIMES = {
    "elliptic": _ELLIPTIC,
    "hyperbolic": _HYPERBOLIC,
    "parabolic": {"parabolic": _regime(parabolic), "far_inbound": _regime(far_parabolic)},
    "both": {"elliptic": _ELLIPTIC["elliptic"], "hyperbolic": _HYPERBOLIC["hyperbolic"]}
    | _ELLIPTIC
    | _HYPERBOLIC
    | {"near_parabolic": _regime(partial(near_parabolic, sides=("below", "above")))},
}
