"""The regimes of ``orbit_regimes``, by recipes that give the same bits on every platform.

A start is a radial and a transverse speed, in units where the distance and |mu| are 1. Times are
aimed with the oracle. These recipes change only with the version of the test vectors.
"""

import math

import orbit_oracle as oo
from orbit_properties.core.cases import Inputs
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import placing
from orbit_properties.regimes.orbits import Start, elliptic_e, hyperbolic_e
from orbit_properties.regimes.placing import Frame


def elliptic(dice: Dice) -> Inputs:
    return _placed(dice, *_on_ellipse(dice, elliptic_e(dice)))


def circular(dice: Dice) -> Inputs:
    return _placed(dice, *_on_ellipse(dice, abs(dice.near_zero("e"))))


def hyperbolic(dice: Dice) -> Inputs:
    return _placed(dice, *_on_open_orbit(dice, hyperbolic_e(dice) - 1))


def equatorial(dice: Dice) -> Inputs:
    frame = placing.tilted(dice, *dice.turn("tilt", (0, 2)))
    return _placed(dice, *_on_ellipse(dice, elliptic_e(dice)), frame=frame)


def near_parabolic(dice: Dice) -> Inputs:
    excess = -dice.sign("excess") / dice.decades("excess", 2, dice.decimals)
    return _placed(dice, *_on_open_orbit(dice, excess))


def parabolic(dice: Dice) -> Inputs:
    """Whole numbers, scaled by powers of two, so that the energy is exactly zero."""
    outward = dice.sign("outward") * int(dice.decades("outward", -0.5, 1.8))
    across = dice.pick("across", (1, 2, 3, 5, 8))
    mu = (outward * outward + across * across) / 2
    return _aligned(dice, (outward, across), _any_time(dice, 1 / math.sqrt(mu)), mu)


def extreme_hyperbolic(dice: Dice) -> Inputs:
    return _placed(dice, *_on_open_orbit(dice, dice.decades("e", 1, 0.75 * dice.decimals)))


def near_radial(dice: Dice) -> Inputs:
    outward, time = _on_line(dice)
    across = (abs(outward) or 1) / dice.decades("off radial", 2, dice.decimals - 2)
    return _placed(dice, (outward, across), time)


def radial(dice: Dice) -> Inputs:
    outward, time = _on_line(dice)
    return _aligned(dice, (outward, 0.0), time, 1.0)


def far_inbound(dice: Dice) -> Inputs:
    distance = dice.decades("far", 2, dice.decimals / 2)
    outward, across = _at_distance(dice.decades("excess", -1, 2, 0), distance)
    return _placed(dice, (-outward, across), _past_periapsis(dice, (-outward, across)))


def grazing(dice: Dice) -> Inputs:
    start = -dice.uniform("speed", 0.1, 2, 1), 1 / dice.decades("off radial", 1, dice.decimals / 2)
    return _placed(dice, start, _past_periapsis(dice, start))


def many_revolutions(dice: Dice) -> Inputs:
    start, time = _on_ellipse(dice, elliptic_e(dice))
    periods = round(dice.decades("periods", 0.4, 0.57 * dice.decimals, 1))
    return _placed(dice, start, time + periods * _period(start))


def repulsive(dice: Dice) -> Inputs:
    speed = dice.decades("speed", -2, 3, 0)
    sine, cosine = dice.direction("heading")
    time = _any_time(dice, 1 / max(speed, 1))
    return _placed(dice, (speed * cosine, speed * abs(sine)), time, pull=-1.0)


def _on_ellipse(dice: Dice, e: float) -> tuple[Start, float]:
    cosine, sine = dice.direction("anomaly", (0, 2, 0, 2, 1, 3))
    across = math.sqrt(1 + e * cosine)
    start = e * sine / across, across
    if dice.style("time", even=3, special=2) == "even":
        return start, dice.uniform("time", 0, 2, 0.25) * _period(start)
    halves = dice.pick("half periods", (0, 0, 1, 2))
    return start, (halves / 2 + dice.near_zero("time")) * _period(start)


def _on_open_orbit(dice: Dice, excess: float) -> tuple[Start, float]:
    """At periapsis, or up to 30 times as far out; ``excess`` is e - 1."""
    away = dice.style("start", periapsis=1, away=2) == "away"
    outward, across = _at_distance(excess, dice.decades("start", 0, 1.5) if away else 1.0)
    return (dice.sign("outward") * outward, across), _any_time(dice, 1 / max(outward, across))


def _on_line(dice: Dice) -> tuple[float, float]:
    """A radial speed, and a time that stops short of the centre."""
    speed = dice.pick("speed", (dice.decades("speed", -2, 2, 0), dice.uniform("speed", 0, 3), 0.0))
    outward = dice.sign("outward") * speed
    if outward > 1.4:
        return outward, _any_time(dice, 1 / speed)
    fall = float(oo.radial_fall_time(1, outward, 1))
    return outward, fall * (1 - 1 / dice.decades("approach", 0, dice.decimals / 4))


def _at_distance(excess: float, distance: float) -> Start:
    p = (2 + excess) / distance
    return math.sqrt((distance - 1) * (excess + p)), math.sqrt(p)


def _period(start: Start) -> float:
    return float(oo.period(1 / (2 - start[0] * start[0] - start[1] * start[1]), 1))


def _any_time(dice: Dice, unit: float) -> float:
    if dice.style("time", even=3, special=1) == "special":
        return unit * abs(dice.near_zero("time"))
    return unit * dice.decades("time", -1, dice.decimals / 4, 0)


def _past_periapsis(dice: Dice, inbound: Start) -> float:
    orbit = oo.elements((1, 0), inbound, 1, digits=50)
    time = float(oo.time_of_flight(orbit.nu, 0, orbit.p, orbit.e, 1))
    if dice.style("passage", through=2, apse=1) == "apse":
        return time * (1 + dice.near_zero("arrival"))
    return time * dice.uniform("passage", 0.5, 3, 2)


def _placed(
    dice: Dice, start: Start, time: float, frame: Frame | None = None, pull: float = 1.0
) -> Inputs:
    """In any orientation, and in natural units, km, metres or any that the format has room for."""
    reach = dice.decimals * dice.decimals / 24
    anything = dice.decades("length", -reach, reach, 0), dice.decades("unit", -reach, reach, 0)
    length, speed = dice.pick("units", ((1.0, 1.0), (7e3, 7.5), (1.5e11, 3e4), anything))
    frame = frame or placing.tilted(dice, *dice.direction("inclination"))
    return _scaled(dice, frame, length, speed, start, time, pull)


def _aligned(dice: Dice, start: Start, time: float, mu: float) -> Inputs:
    """Along the axes, and in units that round nothing."""
    frame = placing.shuffled(dice, ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0)))
    length, speed = (
        math.ldexp(1, round(dice.uniform(name, -1, 1, 0) * dice.decimals))
        for name in ("length", "unit")
    )
    return _scaled(dice, frame, length, speed, start, time, mu)


def _scaled(
    dice: Dice, frame: Frame, length: float, speed: float, start: Start, time: float, mu: float
) -> Inputs:
    """Backwards in time, the same arc is flown in mirror image."""
    arrow = dice.sign("time arrow")
    inputs = {
        "r": tuple(length * x for x in frame[0]),
        "v": placing.combine(arrow * speed * start[0], frame[0], speed * start[1], frame[1]),
        "dt": arrow * time * length / speed,
        "mu": mu * length * speed * speed,
    }
    return placing.signed_zeros(dice, inputs)


RECIPES = (
    *(elliptic, circular, hyperbolic, equatorial, near_parabolic, parabolic, extreme_hyperbolic),
    *(near_radial, radial, far_inbound, grazing, many_revolutions, repulsive),
)
