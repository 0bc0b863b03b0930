"""Systems of bodies. Distances and the total mass are of about unit size, as G is."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.kinds.nbody import figures
from orbit_properties.kinds.nbody.bodies import Rough
from orbit_properties.motion.vectors import Floats
from orbit_properties.regimes.placing import orientation

_DIGITS = 20


class System(NamedTuple):
    masses: Sequence[float]
    r: Floats
    v: Floats
    longest: float  # A flight, in time scales of the start.


def _two_bodies(dice: Dice, massless: bool = False) -> System:
    return _on_a_conic(dice, _pair(dice, massless))


def _binary(dice: Dice) -> System:
    return _on_a_conic(dice, _pair(dice, False), bound=True)


def _lagrange(dice: Dice, massless: bool = False) -> System:
    return _on_a_conic(dice, figures.lagrange(*_masses(dice, 3, massless)))


def _euler(dice: Dice, massless: bool = False) -> System:
    first, second, third = _masses(dice, 3, massless)
    return _on_a_conic(dice, figures.euler(first, second or (not third) * first, third))


def _ring(dice: Dice, massless: bool = False) -> System:
    count = dice.pick("bodies in the ring", (4, 3, 5, 6, 7, 8))
    if not massless and dice.style("centre", full=4, empty=1) == "empty":
        return _on_a_conic(dice, figures.ring(count, 1 / count, 0.0))
    mass = 0.0 if massless else dice.decades("mass", -5, -0.5, -3)
    return _on_a_conic(dice, figures.ring(count, mass, 1.0))


def _planets(dice: Dice, massless: bool = False) -> System:
    """A star, and planets on orbits that do not cross."""
    masses, states, p = [1.0], [np.zeros((2, 3))], 0.7
    for k in range(1, dice.pick("bodies", range(3, 9))):
        is_light = massless and (k == 2 or dice.style(f"planet {k}", massive=2, light=1) == "light")
        masses.append(0.0 if is_light else dice.decades(f"mass {k}", -7, -2.5, -3))
        shape = dice.uniform(f"e {k}", 0, 0.1), dice.uniform(f"i {k}", 0, 0.4)
        angles = [dice.uniform(f"{name} {k}", 0, math.tau) for name in ("node", "argp", "nu")]
        states.append(np.array(oo.state((p, *shape, *angles), 1, digits=_DIGITS), dtype=float))
        p *= dice.uniform(f"spacing {k}", 1.35, 1.5)
    r, v = np.swapaxes(states, 0, 1)
    return System(masses, r, v, 8)


def _cluster(dice: Dice, massless: bool = False, counts: range = range(3, 9)) -> System:
    """Bodies of like masses, each in a cell of its own in a grid, moving at random or at rest."""
    count = dice.pick("bodies", counts)
    free = sorted(np.ndindex(3, 3, 3), key=lambda cell: (max(cell), cell[::-1]))
    speed = dice.pick("speed", (0.5, 0.5, 0.25, 1.0, 0.0))
    r, v = np.zeros((2, count, 3))
    for k in range(count):
        cell = free.pop(dice.pick(f"cell {k}", range(min(len(free), 8))))
        for axis, name in enumerate("xyz"):
            r[k, axis] = cell[axis] + dice.uniform(f"{name} {k}", -0.25, 0.25, 0)
            v[k, axis] = speed * dice.uniform(f"v{name} {k}", -1, 1, 0)
    return System(_masses(dice, count, massless), r, v, 2.5 if speed else 0.9)


def _close_pair(dice: Dice) -> System:
    """A tight binary, and a third body far from it."""
    inner, size = _binary(dice), dice.decades("closeness", -2.5, -1, -2)
    third = dice.decades("third mass", -1, 0, 0)
    cosine, sine = dice.direction("third body")
    speed = math.sqrt(sum(inner.masses) + third)
    r = np.vstack([inner.r * size, (cosine, 0, sine)])
    v = np.vstack([inner.v / math.sqrt(size), (0, speed, 0)])
    return System([*inner.masses, third], r, v, inner.longest)


def _light_pair(dice: Dice) -> System:
    """A star, and two bodies so light that their pull shows only on each other."""
    inner, mass = (
        _binary(dice),
        1 / dice.decades("lightness", 0.6 * dice.decimals, dice.decimals - 2),
    )
    # About its Hill radius. A tighter pair adds a fast, faint motion, which step control misses.
    size = mass ** (1 / 3)
    cosine, sine = dice.direction("star")
    r = np.vstack([np.zeros(3), inner.r * size + (cosine, 0, sine)])
    v = np.vstack([np.zeros(3), inner.v * math.sqrt(mass / size) + (0, 1, 0)])
    return System([1.0, *(mass * share for share in inner.masses)], r, v, 1)


def _massless(dice: Dice) -> System:
    shapes = _planets, _cluster, _lagrange, _cluster, _planets, _euler, _ring, _two_bodies
    return dice.pick("system", shapes)(dice, True)


def _any_units(dice: Dice) -> System:
    masses, r, v, longest = dice.pick("system", (_lagrange, _planets, _cluster))(dice)
    decades = dice.decimals * 0.6
    length = dice.decades("length", -decades, decades, 0)
    speed = dice.decades("speed unit", -decades / 2, decades / 2, 0)
    return System([mass * length * speed**2 for mass in masses], r * length, v * speed, longest)


def _pair(dice: Dice, massless: bool) -> figures.Figure:
    """Two corners of Lagrange's triangle, whose third has no mass."""
    masses = tuple(_masses(dice, 2, massless))
    return figures.lagrange(*masses, 0)._replace(masses=masses, rows=range(2))


def _masses(dice: Dice, count: int, massless: bool) -> list[float]:
    """The first is never 0, since some methods measure from that body."""
    if dice.style("masses", unequal=6, equal=1) == "equal":
        masses = [1 / count] * count
    else:
        masses = [dice.decades(f"mass {k}", -1, 0, -(k % 2)) * 2 / count for k in range(count)]
    for k in range(massless * (1 + count // 4)):
        masses[dice.pick(f"massless body {k}", range(count - 1, 0, -1))] = 0.0
    return masses


def _on_a_conic(dice: Dice, figure: figures.Figure, bound: bool = False) -> System:
    conic = dice.style("conic", circle=2, ellipse=5, parabola=1 - bound, hyperbola=2 * (1 - bound))
    e = {"circle": 0.0, "parabola": 1.0}.get(conic)
    if e is None:
        e = dice.uniform("e", 0, 0.6, 0.25) if conic == "ellipse" else dice.uniform("e", 1.1, 3, 2)
    nu = 0.0
    if dice.style("start", periapsis=1, anywhere=3) == "anywhere":
        nu = dice.uniform("nu", -1, 1, 0) * (math.pi if e < 1 else 1.5)
    p = (1 + e) * dice.pick("size", (1.0, 1.0, 0.5, 0.7))
    r, v = (np.array(x, dtype=float) for x in figure.after((p, e, 0, 0, -nu, nu), 0, _DIGITS))
    return System(figure.masses, r, v, 8 if e < 1 else 4)


def _case(system: Callable[[Dice], System], adaptive: bool, moves: bool, dice: Dice) -> Inputs:
    masses, r, v, longest = system(dice)
    first, second = orientation(dice)
    r, v = (x @ np.array([first, second, np.cross(first, second)]) for x in (r, v))
    rough = Rough.of(masses, r, v)
    if moves and dice.style("centre of mass", at_rest=1, moving=2) == "moving":
        shift, boost = ([dice.uniform(f"{x} {a}", -0.5, 0.5, 0) for a in "xyz"] for x in "RV")
        r, v = r + np.multiply(shift, rough.sizes.r), v + np.multiply(boost, rough.sizes.v / 2)
    # In a short flight little can go wrong by rights, so a small fault shows.
    if adaptive and dice.style("time", long=2, short=1) == "short":
        scales = dice.decades("time", -2, 0, -1)
    else:
        scales = longest * dice.uniform("time", 0.125, 1 if adaptive else 0.6, 0.25)
    r_rows, v_rows = (tuple(map(tuple, (x + 0.0).tolist())) for x in (r, v))
    return {"masses": tuple(masses), "r": r_rows, "v": v_rows, "t": scales * rough.time_scale}


_SYSTEMS: dict[str, Callable[[Dice], System]] = {
    "binary": _binary,
    "two_bodies": _two_bodies,
    "lagrange": _lagrange,
    "euler": _euler,
    "ring": _ring,
    "planets": _planets,
    "cluster": _cluster,
    "close_pair": _close_pair,
    "light_pair": _light_pair,
    "massless": _massless,
    "crowd": partial(_cluster, counts=range(9, 20)),
    "any_units": _any_units,
}
REGIMES = {
    adaptive: {
        name: Regime(partial(_case, system, adaptive, name != "binary"), name == "any_units")
        for name, system in _SYSTEMS.items()
    }
    for adaptive in (False, True)
}
