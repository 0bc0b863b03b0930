"""The regimes of two-body motion for a code that takes steps, whose cost grows with the flight."""

import math
from collections.abc import Callable
from functools import partial

from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import orbits
from orbit_properties.regimes.placing import GRAZING_DEPTH, Clock

LONGEST = 100  # In local times: the time to move by the starting distance.
_DEEPEST_FALL = 1e3  # The starting distance over the periapsis distance.
_CLOSEST_APPROACH = 0.99  # Of the time to a periapsis that is too close to pass.


def longest_flight(inputs: Inputs) -> float:
    arrow, r, mu = math.copysign(1, inputs["dt"]), inputs["r"], inputs["mu"]
    v = tuple(arrow * x for x in inputs["v"])
    clock = Clock.of(r, v, mu)
    fall = clock.depth * (1 + math.hypot(*v) ** 2 * math.hypot(*r) / abs(mu))
    is_too_close = clock.depth > GRAZING_DEPTH or fall > 1.01 * _DEEPEST_FALL
    ahead = _CLOSEST_APPROACH * clock.to_periapsis if is_too_close else math.inf
    return min(LONGEST * clock.local, ahead)


def _shortened(recipe: Callable[[Dice], Inputs], dice: Dice) -> Inputs:
    inputs = recipe(dice)
    if abs(inputs["dt"]) > (longest := longest_flight(inputs)):
        inputs["dt"] = math.copysign(longest, inputs["dt"]) / dice.decades("shorter", 0, 1)
    return inputs


_RECIPES = {name: regime.recipe for name, regime in orbits.REGIMES.items()}
_RECIPES["far_inbound"] = partial(orbits.far_inbound, decades=math.log10(_DEEPEST_FALL))
REGIMES = {
    name: Regime(partial(_shortened, recipe), orbits.REGIMES[name].on_request)
    for name, recipe in _RECIPES.items()
} | {
    "grazing": Regime(orbits.grazing, on_request=True),
    "many_revolutions": Regime(orbits.a_few_revolutions, on_request=True),
}
