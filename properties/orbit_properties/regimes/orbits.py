"""The regimes of two-body motion: recipes for ``r``, ``v``, ``dt`` and ``mu``.

A start is a radial and a transverse speed, in units where the distance and |mu| are 1.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import placing
from orbit_properties.regimes.placing import Clock, Frame, combine

Start: TypeAlias = tuple[float, float]
Timing: TypeAlias = Callable[[Dice, Clock], float]

# Perpendicular pairs with one whole length, in which exact parabolas and lines can be written.
_WHOLE_FRAMES: tuple[Frame, ...] = (
    ((1, 0, 0), (0, 1, 0)),
    ((3, 4, 0), (-4, 3, 0)),
    ((1, 2, 2), (2, 1, -2)),
    ((2, 3, 6), (3, -6, 2)),
    ((1, 4, 8), (4, 7, -4)),
)


def circular(dice: Dice) -> Inputs:
    """e = 0, or any small distance from it."""
    return _placed(dice, _on_ellipse(dice, abs(dice.near_zero("e"))))


def elliptic(dice: Dice) -> Inputs:
    """e from 0.01 to 0.99, for up to two periods."""
    return _placed(dice, _on_ellipse(dice, elliptic_e(dice)))


def hyperbolic(dice: Dice) -> Inputs:
    """e from 1.01 to 10."""
    return _placed(dice, _on_open_orbit(dice, hyperbolic_e(dice) - 1, 1.5))


def equatorial(dice: Dice) -> Inputs:
    """An inclination of 0 or pi, or any small distance from them."""
    shape = dice.style("shape", ellipse=3, hyperbola=1, circle=1)
    if shape == "hyperbola":
        start = _on_open_orbit(dice, hyperbolic_e(dice) - 1, 1.5)
    else:
        e = elliptic_e(dice) if shape == "ellipse" else abs(dice.near_zero("e"))
        start = _on_ellipse(dice, e)
    return _placed(dice, start, frame=placing.tilted(dice, *dice.turn("tilt", (0, 2))))


def near_parabolic(dice: Dice) -> Inputs:
    """e within 0.01 of 1, on either side, down to the last bit."""
    excess = -dice.sign("excess") / dice.decades("excess", 2, dice.decimals)
    reach = min(dice.decimals / 4, math.log10((2 + excess) / abs(excess)))
    return _placed(dice, _on_open_orbit(dice, excess, reach))


def parabolic(dice: Dice) -> Inputs:
    """Zero energy exactly: whole numbers, scaled by powers of two."""
    frame = placing.shuffled(dice, dice.pick("whole frame", _WHOLE_FRAMES))
    outward = dice.sign("outward") * (int(dice.decades("outward", 0, 1.8)) - 1)
    across = dice.pick("across", (1, 2, 3, 5, 8))
    length, mu = placing.units(dice)
    whole_mu = math.hypot(*frame[0]) ** 3 * (outward**2 + across**2) / 2
    speed = 2.0 ** round(math.log2(mu / length / whole_mu) / 2 - 0.1)
    length = 2.0 ** round(math.log2(length))
    mu = round(2 * whole_mu) / 2 * length * speed**2
    return _timed(dice, frame, length, (outward * speed, across * speed), mu)


def extreme_hyperbolic(dice: Dice) -> Inputs:
    """e from 10 to 1e12: nearly a straight line."""
    return _placed(dice, _on_open_orbit(dice, dice.decades("e", 1, 0.75 * dice.decimals), 2))


def far_inbound(dice: Dice, decades: float = math.inf) -> Inputs:
    """A hyperbola entered from 100 to 1e8 periapsis distances away."""
    excess = dice.decades("excess", -1, 2, 0)
    distance = dice.decades("far", 2, min(dice.decimals / 2, decades))
    outward, across = _at_distance(excess, distance)
    return _placed(dice, (-outward, across), timing=_past_periapsis, size=distance)


def near_radial(dice: Dice) -> Inputs:
    """A velocity 1e-2 to 1e-14 radians off the radius, or next to none; no pass of the centre."""
    across = 1 / dice.decades("off radial", 2, dice.decimals - 2)
    outward = _radial_speed(dice)
    return _placed(dice, (outward, across * (abs(outward) or 1)))


def radial(dice: Dice) -> Inputs:
    """No angular momentum exactly, up to just before the collision."""
    frame = placing.shuffled(dice, dice.pick("whole frame", _WHOLE_FRAMES))
    length, mu = placing.units(dice)
    norm = math.hypot(*frame[0])
    speed = _radial_speed(dice) * math.sqrt(mu / length)
    # Short significands stay exact when multiplied by the frame's whole numbers.
    bits = 3 * dice.decimals - 1
    length, speed = (_shortened(x / norm, bits) for x in (length, speed))
    return _timed(dice, frame, length, (speed, 0.0), mu)


def grazing(dice: Dice) -> Inputs:
    """A swing round the centre, at 1e-2 to 1e-16 of the starting distance."""
    across = 1 / dice.decades("off radial", 1, dice.decimals / 2)
    outward = -dice.uniform("speed", 0, 2, 1)
    return _placed(dice, (outward, across), timing=_past_periapsis)


def many_revolutions(dice: Dice) -> Inputs:
    """An ellipse, for 2 to 1e9 periods."""
    return _placed(dice, _on_ellipse(dice, elliptic_e(dice)), timing=_many_periods)


def a_few_revolutions(dice: Dice) -> Inputs:
    """An ellipse with e up to 0.6, for 2 to 10 periods."""
    start = _on_ellipse(dice, dice.uniform("e", 0.01, 0.6, 0.44))
    return _placed(dice, start, timing=partial(_many_periods, decades=1))


def repulsive(dice: Dice) -> Inputs:
    """mu < 0, from nearly at rest to nearly undeflected, head-on included."""
    speed = dice.decades("speed", -2, 3, 0)
    sine, cosine = dice.direction("heading")
    return _placed(dice, (speed * cosine, speed * abs(sine)), pull=-1.0)


def elliptic_e(dice: Dice) -> float:
    if dice.style("e", even=5, high=1) == "high":
        return 1 - 1 / dice.decades("e", 1, 2)
    return dice.uniform("e", 0.01, 0.99, 0.44)


def hyperbolic_e(dice: Dice) -> float:
    if dice.style("e", even=1, low=1) == "low":
        return 1 + dice.decades("e", -2, 0.5, 0)
    return dice.uniform("e", 1.01, 10, 3)


def _on_ellipse(dice: Dice, e: float) -> Start:
    return _at_anomaly(e, *dice.direction("anomaly", (0, 2, 0, 2, 1, 3)))


def _on_open_orbit(dice: Dice, excess: float, reach: float) -> Start:
    """At or near periapsis, or up to 10**reach times as far out; ``excess`` is e - 1."""
    if dice.style("start", periapsis=1, away=2) == "periapsis":
        return _at_anomaly(1 + excess, *dice.turn("anomaly", (0,)))
    outward, across = _at_distance(excess, 10 ** (reach * dice.uniform("start", 0, 1, 0.5) ** 2))
    return dice.sign("outward") * outward, across


def _at_anomaly(e: float, cosine: float, sine: float) -> Start:
    across = math.sqrt(1 + e * cosine)
    return e * sine / across, across


def _at_distance(excess: float, distance: float) -> Start:
    """Outbound, at ``distance`` times the periapsis distance."""
    p = (2 + excess) / distance
    return math.sqrt(max(0, (distance - 1) * (excess + p))), math.sqrt(p)


def _radial_speed(dice: Dice) -> float:
    style = dice.style("speed", even=4, wide=3, escape=2, rest=1)
    if style == "rest":
        return 0.0
    if style == "escape":
        return dice.sign("outward") * math.sqrt(2) * (1 + dice.near_zero("escape"))
    speed = dice.uniform("speed", 0, 3, 2) if style == "even" else dice.decades("speed", -3, 3, 0)
    return dice.sign("outward") * speed


def _shortened(number: float, bits: int) -> float:
    significand, exponent = math.frexp(number)
    return math.ldexp(round(significand * 2**bits), exponent - bits)


def _past_periapsis(dice: Dice, clock: Clock) -> float:
    if dice.style("passage", through=2, apse=1) == "apse":
        return clock.to_periapsis * (1 + dice.near_zero("arrival"))
    return clock.to_periapsis * dice.uniform("passage", 0.5, 3, 2)


def _many_periods(dice: Dice, clock: Clock, decades: float = math.inf) -> float:
    periods = dice.decades("periods", 0.3, min(0.57 * dice.decimals, decades), 1)
    style = dice.style("revolutions", anywhere=3, whole=1, apse=1)
    if style == "anywhere":
        return periods * clock.period
    whole = (round(periods) + dice.near_zero("arrival")) * clock.period
    return whole if style == "whole" else whole + clock.to_periapsis


def _placed(
    dice: Dice,
    start: Start,
    frame: Frame | None = None,
    timing: Timing = placing.ordinary_time,
    size: float = 1.0,
    pull: float = 1.0,
) -> Inputs:
    length, mu = placing.units(dice)
    speed = math.sqrt(mu / (length * size))
    velocity = start[0] * speed, start[1] * speed
    frame = frame or placing.orientation(dice)
    return _timed(dice, frame, length * size, velocity, pull * mu, timing)


def _timed(
    dice: Dice,
    frame: Frame,
    length: float,
    velocity: Start,
    mu: float,
    timing: Timing = placing.ordinary_time,
) -> Inputs:
    """Backwards in time, the same arc is flown in mirror image."""
    arrow = dice.sign("time")
    r = tuple(length * x for x in frame[0])
    v = combine(arrow * velocity[0], frame[0], velocity[1], frame[1])
    dt = arrow * timing(dice, Clock.of(r, tuple(arrow * x for x in v), mu))
    return placing.signed_zeros(dice, {"r": r, "v": v, "dt": dt, "mu": mu})


REGIMES = {
    recipe.__name__: Regime(recipe, on_request=recipe is repulsive)
    for recipe in (
        elliptic,
        circular,
        hyperbolic,
        equatorial,
        near_parabolic,
        parabolic,
        extreme_hyperbolic,
        near_radial,
        radial,
        far_inbound,
        grazing,
        many_revolutions,
        repulsive,
    )
}
