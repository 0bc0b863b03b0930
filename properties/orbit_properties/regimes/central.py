"""The regimes of motion in any central potential. Floats are good enough to aim a case."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import orbit_oracle as oo
from orbit_oracle._for_suite import float_force, float_potential
from orbit_oracle.potentials import Potential
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.regimes import placing

_NODES = (1 - np.cos(np.pi * (np.arange(24) + 0.5) / 24)) / 2  # From 0 to 1, crowded at each end.
_OCTAVES = sorted({*range(-60, 61), *(k / 8 for k in range(-16, 17))}, key=lambda x: (abs(x), x))
_ROUNDEST = 1.05  # The ratio of the apsides, for the orbit that vouches for a circle.
_SLOWEST = 0.2  # Of the radial frequency squared, against Kepler's: a separatrix is at 0.


class Launch(NamedTuple):
    """A start in the orbit's plane, with a radial period or the time of a whole passage."""

    radius: float
    outward: float
    across: float
    span: float
    quickest: float


@dataclass(frozen=True)
class Field:
    """A potential, with the distance around which orbits are looked for."""

    potential: Potential
    radius: float

    def bound(self, dice: Dice, low: float, high: float, simplest: float) -> Launch | None:
        """An orbit with this ratio of apsides, or a rounder one if the well is too narrow."""
        ratio = dice.decades("ratio", *map(math.log10, (low, high, simplest)))
        while not (launch := self._nearest(partial(self._between, dice, ratio), dice)):
            if ratio <= _ROUNDEST:
                return None
            ratio = max(math.sqrt(ratio), _ROUNDEST)
        return launch

    def circle(self, dice: Dice) -> Launch | None:
        if not (near := self.bound(dice, _ROUNDEST, _ROUNDEST, _ROUNDEST)):
            return None
        if not (pull := -float_force(self.potential, near.radius)) > 0:
            return None  # The orbit starts on the inner wall of a well, where no circle is.
        speed = math.sqrt(near.radius * pull)
        outward, faster = (dice.near_zero(name) / 10 for name in ("outward", "across"))
        return near._replace(outward=speed * outward, across=speed * (1 + faster))

    def flyby(self, dice: Dice) -> Launch | None:
        return self._nearest(partial(self._passing, dice), dice)

    def _nearest(self, orbit_at: Callable[[float], Launch | None], dice: Dice) -> Launch | None:
        for radius in self._radii(dice):
            try:
                with np.errstate(all="ignore"):
                    if launch := orbit_at(radius):
                        return launch
            except oo.DomainError:  # A user's function need not be defined everywhere.
                continue
        return None

    def _radii(self, dice: Dice) -> Iterator[float]:
        first = self.radius * dice.decades("radius", -0.5, 0.5, 0)
        return (first * 2.0**octave for octave in _OCTAVES)

    def _between(self, dice: Dice, ratio: float, middle: float) -> Launch | None:
        inner = middle / math.sqrt(ratio)
        outer = inner * ratio
        rise = float_potential(self.potential, outer) - float_potential(self.potential, inner)
        h2 = 2 * rise / (inner**-2 - outer**-2)
        if not 0 < h2 < math.inf:
            return None
        r = inner * ratio**_NODES
        outward2 = self._outward_squared(inner, h2, r)
        if not np.all(outward2 > _SLOWEST * h2 * (1 / inner - 1 / r) * (1 / r - 1 / outer)):
            return None
        period = 2 * np.pi * math.log(ratio) * np.mean(r * np.sqrt((_NODES - _NODES**2) / outward2))
        return self._launch(dice, inner, h2, ratio, period, r, outward2)

    def _passing(self, dice: Dice, inner: float) -> Launch | None:
        pull = -inner * float_force(self.potential, inner)
        h2 = inner**2 * abs(pull) * (2 + dice.decades("excess", -1, 1, 0))
        r = inner * 4**_NODES
        far = inner * 4.0 ** np.arange(1, 24)
        outward2, escaping2 = (self._outward_squared(inner, h2, x) for x in (r, far))
        if not (h2 > 0 and np.all(outward2 > 0) and np.all(escaping2 > h2 / inner**2 / 100)):
            return None
        near, further, furthest = float_potential(self.potential, self.radius * 4.0 ** np.r_[20:23])
        if furthest - further > max(0.99 * (further - near), 1e-9 * abs(further)):
            return None  # The potential rises without end, if only as a logarithm.
        return self._launch(dice, inner, h2, 4, 8 * inner / math.sqrt(escaping2[0]), r, outward2)

    def _outward_squared(self, inner: float, h2: float, r: Any) -> Any:
        fall = float_potential(self.potential, inner) - float_potential(self.potential, r)
        return 2 * fall + h2 * (inner**-2 - r**-2)

    def _launch(
        self, dice: Dice, inner: float, h2: float, ratio: float, span: float, r: Any, outward2: Any
    ) -> Launch:
        """A start at either end of the range of radii, or anywhere between."""
        style = dice.style("start", inner=1, outer=1, between=4)
        way = dice.uniform("start", 0, 1) if style == "between" else float(style == "outer")
        radius = inner * ratio**way
        outward = math.sqrt(max(self._outward_squared(inner, h2, radius), 0))
        if outward < 1e-6 * math.sqrt(h2) / radius:
            outward = 0.0
        quickest = float(np.min(time_scale(self.potential, r, outward2 + h2 / r**2)))
        across = math.sqrt(h2) / radius
        return Launch(radius, -dice.sign("inward") * outward, across, float(span), quickest)


def time_scale(potential: Potential, r: Any, speed_squared: Any) -> Any:
    """The time in which the position, the velocity or the force changes wholly."""
    force, beyond = float_force(potential, r), float_force(potential, 1.001 * r)
    squares = speed_squared, np.abs(r * force), np.abs(r * (beyond - force)) / 0.002
    return r / np.sqrt(np.max(squares, axis=0))


Shape = Callable[[Field, Dice], Launch | None]
Timing = Callable[[Dice, Launch], dict[str, float]]

SHAPES: dict[str, Shape] = {
    "bound": lambda field, dice: field.bound(dice, 1.2, 4, 2),
    "near_circular": Field.circle,
    "eccentric": lambda field, dice: field.bound(dice, 4, 20, 9),
    "unbound": Field.flyby,
}


def either_way(dice: Dice, launch: Launch) -> dict[str, float]:
    """Up to two periods, forwards or backwards, and now and then next to no time."""
    short = dice.style("time", even=5, short=1) == "short"
    spans = abs(dice.near_zero("time")) if short else dice.uniform("time", 0, 2, 0.75)
    return {"dt": dice.sign("time") * spans * launch.span}


def many_periods(dice: Dice, launch: Launch, decades: float = math.inf) -> dict[str, float]:
    periods = dice.decades("periods", 0.3, min(0.4 * dice.decimals, decades), 1)
    return {"dt": dice.sign("time") * periods * launch.span}


def forwards(dice: Dice, launch: Launch) -> dict[str, float]:
    return {"t": dice.uniform("time", 0.1, 2, 0.75) * launch.span}


def a_few_steps(dice: Dice, launch: Launch) -> dict[str, float]:
    """Short, so that the finest steps of a ladder are cheap."""
    return {"t": dice.uniform("time", 3, 8, 4) * launch.quickest}


@dataclass(frozen=True)
class Shortened:
    """A timing whose two periods are cut to so many of the orbit's quickest time scales."""

    timing: Timing
    longest: float

    def __call__(self, dice: Dice, launch: Launch) -> dict[str, float]:
        span = min(launch.span, self.longest * launch.quickest / 2)
        return self.timing(dice, launch._replace(span=span))


def case(field: Field, shape: Shape, timing: Timing, dice: Dice) -> Inputs:
    launch = shape(field, dice) or shape(field, Dice.replaying({}))
    assert launch, "a regime is offered only if it has its simplest orbit"
    radial, transverse = placing.orientation(dice)
    r = tuple(launch.radius * x + 0.0 for x in radial)
    v = tuple(x + 0.0 for x in placing.combine(launch.outward, radial, launch.across, transverse))
    return {"r": r, "v": v, **timing(dice, launch)}


def regimes_in(field: Field, timing: Timing) -> dict[str, Regime]:
    """A regime for each shape of orbit that the potential has."""
    return {
        name: Regime(partial(case, field, shape, timing))
        for name, shape in SHAPES.items()
        if shape(field, Dice.replaying({}))
    }
