"""The regimes of Lambert's problem. Only the last three have whole revolutions.

The cases are published as test vectors, so they use the oracle and + - * / sqrt alone, which give
the same bits on every platform.
"""

import math
from dataclasses import dataclass, replace

import orbit_oracle as oo
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import placing
from orbit_properties.regimes.placing import Frame, Triple, combine


@dataclass(frozen=True)
class _Ends:
    """A problem with no time yet."""

    r1: Triple
    r2: Triple
    mu: float
    prograde: bool
    is_short_way: bool
    revolutions: int = 0

    @property
    def natural_time(self) -> float:
        size = max(_norm(self.r1), _norm(self.r2))
        return size * math.sqrt(size / self.mu)

    @property
    def parabolic_time(self) -> float:
        """Euler's equation, in a form that does not cancel."""
        first, second = _norm(self.r1), _norm(self.r2)
        bisector = _norm(combine(1 / first, self.r1, 1 / second, self.r2))
        along, total = math.sqrt(first * second) * bisector, first + second
        if not self.is_short_way:
            return (2 * total - along) * math.sqrt((total + along) / (18 * self.mu))
        chord = _norm(combine(1, self.r2, -1, self.r1))
        return (2 * total + along) * chord / math.sqrt((total + along) * 18 * self.mu)

    @property
    def least_time(self) -> float:
        problem = self.r1, self.r2, self.mu, self.revolutions, self.prograde
        return float(oo.lambert_least_time(*problem, digits=17))

    def flown_in(self, dice: Dice, tof: float) -> Inputs:
        zero = dice.pick("zeros", (0.0, 0.0, 0.0, -0.0))
        return {
            "r1": tuple(x or zero for x in self.r1),
            "r2": tuple(x or zero for x in self.r2),
            "tof": tof,
            "mu": self.mu,
            "revolutions": self.revolutions,
            "prograde": self.prograde,
            "long_period": dice.pick("long period", (True, False)),
        }


def ordinary(dice: Dice) -> Inputs:
    """10 degrees or more from a line, radii within 5 to 1, and 0.6 to 20 parabolic times."""
    return _in_ordinary_time(dice, _ordinary_ends(dice))


def near_180(dice: Dice) -> Inputs:
    """A transfer angle 0.2 to 1e-13 radians from a half turn, on either side."""
    cosine, sine = _small_angle(dice, dice.decimals - 3)
    return _in_ordinary_time(dice, _ends(dice, -cosine, dice.sign("way") * sine, _ratio(dice)))


def near_0(dice: Dice) -> Inputs:
    """A transfer angle of 0.2 to 1e-13 radians: a short hop, or a nearly radial orbit."""
    ends = _nearly_aligned(dice, 1, dice.decimals - 3)
    if dice.style("flight", direct=2, lobbed=1) == "direct":
        return _in_ordinary_time(dice, ends)
    return ends.flown_in(dice, ends.natural_time * dice.decades("time", -0.5, 1, 0))


def near_360(dice: Dice) -> Inputs:
    """As far short of a whole turn."""
    return _in_ordinary_time(dice, _nearly_aligned(dice, -1, dice.decimals - 3))


def polar(dice: Dice) -> Inputs:
    """h_z = 0 exactly, or any small distance from it."""
    if dice.style("plane", exact=2, near=1) == "near":
        frame = placing.tilted(dice, *dice.turn("tilt", (1,)))
    else:
        x, y = dice.pick("meridian", ((1, 0), (0, 1), (1, 1), (-2, 1)))
        size = math.sqrt(x * x + y * y)
        level, up = (x / size, y / size, 0.0), (0.0, 0.0, dice.sign("up"))
        cosine, sine = dice.direction("latitude")
        frame = combine(cosine, level, sine, up), combine(-sine, level, cosine, up)
    return _in_ordinary_time(dice, _ends(dice, *_angle(dice), _ratio(dice), frame))


def short_flight(dice: Dice) -> Inputs:
    """Down to 1e-8 of the parabolic time: a straight line, or two that meet at the centre."""
    ends = _ordinary_ends(dice)
    return ends.flown_in(dice, ends.parabolic_time / dice.decades("time", 0.2, dice.decimals / 2))


def long_flight(dice: Dice) -> Inputs:
    """Up to 1e8 natural times, on a long, thin ellipse."""
    ends = _ordinary_ends(dice)
    return ends.flown_in(dice, ends.natural_time * dice.decades("time", 1, dice.decimals / 2))


def near_parabolic(dice: Dice) -> Inputs:
    """The parabolic time exactly, or any small distance from it."""
    if dice.style("conic", near=7, exact=1) == "near":
        ends = _ordinary_ends(dice)
        return ends.flown_in(dice, ends.parabolic_time * (1 + dice.near_zero("excess")))
    # With q = 3 and mu = 6, whole values of tan(nu / 2) give whole positions and times.
    first, last = dice.pick("ends", ((0, 1), (1, 2), (-1, 2), (-2, 0), (-3, 2), (1, 4)))
    hand = dice.sign("hand")
    r1, r2 = ((3.0 * (1 - d * d), 6 * d * hand, 0.0) for d in (first, last))
    tof = 3.0 * (last - first) + last**3 - first**3
    return _Ends(r1, r2, 6.0, hand > 0, first * last > -1).flown_in(dice, tof)


def unequal_radii(dice: Dice) -> Inputs:
    """One end 10 to 1e8 times as far out as the other."""
    ratio = dice.decades("ratio", 1, dice.decimals / 2)
    ends = _ends(dice, *_angle(dice), dice.pick("outward", (ratio, 1 / ratio)))
    return _in_ordinary_time(dice, ends)


def revolutions(dice: Dice) -> Inputs:
    """1 to 300 whole revolutions, in 1.1 to 30 times the least time."""
    ends = _with_revolutions(dice, _ordinary_ends(dice))
    return ends.flown_in(dice, ends.least_time * (1 + dice.decades("spare time", -1, 1.5, 0)))


def near_least_time(dice: Dice) -> Inputs:
    """From 10% to 1e-13 over the least time, where the two branches meet."""
    ends = _at_any_angle(dice)
    return ends.flown_in(dice, ends.least_time * (1 + _margin(dice)))


def no_solution(dice: Dice) -> Inputs:
    """Under the least time, by a factor of up to 100 or by as little as 1e-13."""
    ends = _at_any_angle(dice)
    is_far = dice.style("shortfall", far=1, near=2) == "far"
    margin = dice.decades("shortfall", -1, 2, 0) if is_far else _margin(dice)
    return ends.flown_in(dice, ends.least_time / (1 + margin))


def _norm(r: Triple) -> float:
    return math.sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2])


def _ends(dice: Dice, cos: float, sin: float, ratio: float, frame: Frame | None = None) -> _Ends:
    """The transfer turns from the frame's first axis toward its second."""
    length, mu = placing.units(dice)
    first, second = frame or _not_polar(dice)
    r1, r2 = combine(length, first, 0, second), combine(cos, first, sin, second)
    upward = first[0] * second[1] - first[1] * second[0]
    prograde = upward > 0 if upward else sin > 0
    return _Ends(r1, tuple(length * ratio * x for x in r2), mu, prograde, sin > 0)


def _not_polar(dice: Dice) -> Frame:
    hand = dice.sign("hand")
    if dice.style("plane", aligned=1, inclined=2) == "aligned":
        x, y = dice.pick("first axis", ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)))
        return (x, y, 0.0), (-hand * y, hand * x, 0.0)
    cosine, sine = _from_half_tangent(dice.uniform("inclination", 0, 0.95, 0.5))
    return placing.tilted(dice, hand * cosine, sine)


def _from_half_tangent(t: float) -> tuple[float, float]:
    return (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)


def _angle(dice: Dice) -> tuple[float, float]:
    is_right = dice.style("angle", right=1, any=7) == "right"
    sine, cosine = _from_half_tangent(0 if is_right else dice.uniform("angle", -0.83, 0.83, 0))
    return cosine, dice.sign("way") * sine


def _small_angle(dice: Dice, depth: float) -> tuple[float, float]:
    return _from_half_tangent(1 / dice.decades("offset", 1, depth))


def _ratio(dice: Dice) -> float:
    is_equal = dice.style("radii", equal=1, unequal=5) == "equal"
    return 1.0 if is_equal else dice.decades("ratio", -0.6, 0.6, 0)


def _ordinary_ends(dice: Dice) -> _Ends:
    return _ends(dice, *_angle(dice), _ratio(dice))


def _nearly_aligned(dice: Dice, way: float, depth: float) -> _Ends:
    """Half of them have a chord as small as the angle."""
    cosine, sine = _small_angle(dice, depth)
    is_close = dice.style("ends", close=1, apart=1) == "close"
    ratio = 1 + sine * dice.uniform("rise", -1, 1, 0) if is_close else _ratio(dice)
    return _ends(dice, cosine, way * sine, ratio)


def _in_ordinary_time(dice: Dice, ends: _Ends) -> Inputs:
    return ends.flown_in(dice, ends.parabolic_time * dice.decades("time", -0.17, 1.25, 0.25))


def _with_revolutions(dice: Dice, ends: _Ends) -> _Ends:
    if dice.style("revolutions", few=2, many=1) == "few":
        return replace(ends, revolutions=dice.pick("revolutions", (1, 1, 1, 2, 3, 4, 5)))
    return replace(ends, revolutions=int(dice.decades("revolutions", 0.8, 2.4)))


def _at_any_angle(dice: Dice) -> _Ends:
    """The least time is hardest to find where the ends nearly meet."""
    if dice.style("geometry", ordinary=1, aligned=1) == "ordinary":
        return _with_revolutions(dice, _ordinary_ends(dice))
    return _with_revolutions(dice, _nearly_aligned(dice, dice.sign("way"), dice.decimals / 5))


def _margin(dice: Dice) -> float:
    is_wide = dice.style("margin", wide=1, narrow=1) == "wide"
    return 1 / dice.decades("margin", 1, 3 if is_wide else dice.decimals - 3)


REGIMES = {
    recipe.__name__: Regime(recipe)
    for recipe in (
        *(ordinary, near_180, near_0, near_360, polar),
        *(short_flight, long_flight, near_parabolic, unequal_radii),
        *(revolutions, near_least_time, no_solution),
    )
}
WITHOUT_REVOLUTIONS = list(REGIMES)[:-3]
