"""Giving an orbit its units, its orientation in space, and a time of flight."""

import math
from dataclasses import dataclass
from typing import TypeAlias

from orbit_properties.core.cases import Inputs
from orbit_properties.core.dice import Dice

Triple: TypeAlias = tuple[float, ...]
Frame: TypeAlias = tuple[Triple, Triple]  # The radial and the transverse direction.

# Beyond this ratio of the potential at periapsis to the energies at the start, a pass round the
# centre is "grazing". Rounding a state near periapsis then costs as many digits of the energy,
# which a closed form need not lose and every step-by-step method does.
GRAZING_DEPTH = 100.0

_UNITS = {  # A typical distance, and mu.
    "km": (7000.0, 398600.4418),
    "au, days": (1.0, 2.959122082855911e-4),
    "au, years": (1.0, 4 * math.pi**2),
    "SI": (7e6, 3.986004418e14),
    "km, Sun": (1.495978707e8, 1.32712440018e11),
    "SI, Sun": (1.495978707e11, 1.32712440018e20),
}


def units(dice: Dice) -> tuple[float, float]:
    """A distance and a mu: natural, customary, or anything that the format has room for."""
    style = dice.style("units", natural=3, customary=4, arbitrary=3)
    roomy = dice.decimals > 10
    if style == "natural":
        return 1.0, 1.0
    if style == "customary":
        length, mu = dice.pick("units", list(_UNITS.values())[: None if roomy else 4])
        return length * dice.decades("distance", -0.5, 2, 0), mu
    length = dice.decades("length", *((-12, 22) if roomy else (-3, 5)), 0)
    speed = dice.decades("speed unit", *((-9, 9) if roomy else (-2, 3)), 0)
    return length, length * speed**2


def tilted(dice: Dice, cos_i: float, sin_i: float) -> Frame:
    """A frame with this inclination, anywhere along an orbit with any node."""
    cos_node, sin_node = dice.direction("node")
    cos_u, sin_u = dice.direction("latitude")
    node, across = (cos_node, sin_node, 0.0), (-sin_node * cos_i, cos_node * cos_i, sin_i)
    return combine(cos_u, node, sin_u, across), combine(-sin_u, node, cos_u, across)


def shuffled(dice: Dice, frame: Frame) -> Frame:
    """The frame with its axes exchanged and reversed, which rounds nothing."""
    order = dice.pick("axes", ((0, 1, 2), (1, 0, 2), (0, 2, 1), (2, 0, 1), (1, 2, 0), (2, 1, 0)))
    signs = [dice.sign(axis) for axis in "xyz"]
    first, second = (tuple(signs[k] * vector[k] for k in order) for vector in frame)
    return first, second


def orientation(dice: Dice) -> Frame:
    style = dice.style("orientation", aligned=3, inclined=6, polar=1)
    if style == "aligned":
        return shuffled(dice, ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0)))
    if style == "polar":
        return tilted(dice, *dice.turn("polar", (1,)))
    inclination = dice.uniform("inclination", 0, math.pi, 1.0)
    return tilted(dice, math.cos(inclination), math.sin(inclination))


def combine(a: float, first: Triple, b: float, second: Triple) -> Triple:
    return tuple(a * x + b * y for x, y in zip(first, second, strict=True))


@dataclass(frozen=True)
class Clock:
    """The time scales of an orbit, in floats: good enough to aim at an apse."""

    local: float  # To move by about the present distance.
    period: float
    to_periapsis: float  # Infinite if there is none ahead.
    depth: float

    @classmethod
    def of(cls, r: Triple, v: Triple, mu: float) -> "Clock":
        distance = math.hypot(*r)
        speed = math.sqrt(abs(mu) / distance)
        unit, pull = distance / speed, math.copysign(1, mu)
        # From here on, the distance and |mu| are 1.
        outward = sum(x * y for x, y in zip(r, v, strict=True)) / (distance * speed)
        h = math.hypot(*(r[k - 2] * v[k - 1] - r[k - 1] * v[k - 2] for k in range(3)))
        h /= distance * speed
        binding = 2 * pull - outward**2 - h**2
        e, root = math.hypot(h * h - pull, h * outward), math.sqrt(abs(binding))
        q = h * h / (1 + e) if mu > 0 else (1 + e) / -binding
        if binding > 0:
            s = math.atan2(outward * root, 1 - binding) / root
        else:
            s = math.asinh(outward * root / e) / root if binding else outward
        since = q * s + (pull - binding * q) * s**3 * _stumpff_c3(binding * s * s)
        period = 2 * math.pi / root**3 if binding > 0 else math.inf
        energies = 1 + outward**2 + h**2
        return cls(
            local=unit / math.sqrt(energies - 1 if energies > 2 else 1),
            period=unit * period,
            to_periapsis=unit * (-since if since < 0 else period - since),
            depth=1 / (q * energies) if q else math.inf,
        )


def _stumpff_c3(z: float) -> float:
    if abs(z) < 1:
        return sum((-z) ** k / math.factorial(2 * k + 3) for k in range(9))
    x = math.sqrt(abs(z))
    return (x - math.sin(x) if z > 0 else math.sinh(x) - x) / x**3


def ordinary_time(dice: Dice, clock: Clock) -> float:
    """From 0 to two periods, or far along an open orbit; never through a grazing pass."""
    style = dice.style("time", even=8, long=3, apse=4, short=4, zero=1)
    if style == "zero":
        return 0.0
    horizon = min(2 * clock.period, clock.local * 10 ** (dice.decimals / 2))
    apse = clock.to_periapsis
    if clock.depth > GRAZING_DEPTH and apse < 2 * horizon:
        apse *= 1 - 1 / dice.decades("approach", 0.3, dice.decimals / 2)
        horizon = min(horizon, apse)
        if style == "apse" and dice.pick("apse", ("periapsis", "apoapsis")) == "periapsis":
            return apse
    if style == "short":
        return min(clock.local, horizon) * dice.small("time")
    if style == "long" and horizon > clock.local:
        return clock.local * dice.decades("time", 0, math.log10(horizon / clock.local))
    if style == "apse":
        half = clock.period / 2
        targets = [clock.to_periapsis + k * half for k in (-1, 1, 2)] + [clock.period]
        targets = [t for t in (clock.to_periapsis, *targets) if 0 < t <= horizon]
        if targets:
            return dice.pick("target", targets) * (1 + dice.near_zero("arrival"))
    span = horizon if clock.period < 3000 * clock.local else min(horizon, 30 * clock.local)
    return dice.uniform("time", 0, span, min(clock.local, span / 2))


def signed_zeros(dice: Dice, inputs: Inputs) -> Inputs:
    """The inputs with the zeros of each vector made 0.0 or, now and then, -0.0."""
    for name in ("r", "v"):
        zero = dice.pick(f"zeros of {name}", (0.0, 0.0, 0.0, -0.0))
        inputs[name] = tuple(x or zero for x in inputs[name])
    return inputs
