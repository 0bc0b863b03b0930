"""The regimes of a relativistic propagator: ellipses, by the strength s = mu / (c² p)."""

import math

from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import placing


def weak_field(dice: Dice) -> Inputs:
    """s from 1e-8, a little below Mercury's, to 1e-6; stronger, if the format is short."""
    weakest = min(dice.decimals / 2, 8)
    return _ellipse(
        dice, 1 / dice.decades("strength", 0.75 * weakest + 0.4 * (weakest < 8), weakest)
    )


def strong_field(dice: Dice) -> Inputs:
    """s from 1e-6, as in a binary pulsar, to 1e-3."""
    return _ellipse(dice, 1 / dice.decades("strength", 3, min(dice.decimals / 2, 6), 3.4))


def _ellipse(dice: Dice, strength: float) -> Inputs:
    e = dice.uniform("e", 0.05, 0.85, 0.5)
    cosine, sine = dice.direction("anomaly")
    p, mu = placing.units(dice)
    speed, (radial, transverse) = math.sqrt(mu / p), placing.orientation(dice)
    period = 2 * math.pi * p / speed / (1 - e * e) ** 1.5
    return {
        "r": tuple(x * p / (1 + e * cosine) for x in radial),
        "v": placing.combine(speed * e * sine, radial, speed * (1 + e * cosine), transverse),
        "dt": dice.sign("time") * dice.uniform("time", 0.1, 3.4, 1) * period,
        "mu": mu,
        "c": speed / math.sqrt(strength),
    }


REGIMES = {recipe.__name__: Regime(recipe) for recipe in (weak_field, strong_field)}
