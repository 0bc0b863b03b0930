"""A regime for each problem: orbits of every shape, from any t0, in either direction of time."""

import math
from functools import partial
from itertools import accumulate

from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.kinds.common.potentials import read_potential
from orbit_properties.kinds.ode import problems
from orbit_properties.kinds.ode.problems import PROBLEMS, Problem
from orbit_properties.regimes import central
from orbit_properties.regimes.central import SHAPES, Field, Launch


def with_steps() -> dict[str, Regime]:
    return {name: Regime(partial(_steps_case, name)) for name in PROBLEMS}


def with_grids(sizes: tuple[float, ...]) -> dict[str, Regime]:
    """Orbits of other ``sizes`` than 1 tell ``rtol`` from ``atol``."""
    return {name: Regime(partial(_grid_case, name, sizes)) for name in PROBLEMS}


def _steps_case(name: str, dice: Dice) -> Inputs:
    orbit = _orbit(name, dice.style("shape", bound=6, near_circular=1, unbound=1), dice)
    span = dice.sign("time") * dice.uniform("time", 3, 8, 4) * orbit["quickest"]
    start = _start(name, orbit, span, 1.0, dice)
    return {**start, "t": start["t0"] + span}


def _grid_case(name: str, sizes: tuple[float, ...], dice: Dice) -> Inputs:
    shape = dice.style("shape", bound=5, eccentric=2, near_circular=1, unbound=1)
    orbit = _orbit(name, shape, dice)
    reach = dice.sign("time") * orbit["span"]
    start = _start(name, orbit, reach, dice.pick("size", sizes), dice)
    if dice.style("span", short=3, long=1) == "long":
        span = reach * dice.uniform("span", 0.1, 1, 0.5)
    else:
        span = math.copysign(orbit["quickest"], reach) * dice.decades("span", -3, 0.3, 0)
    return {**start, "times": _grid(start["t0"], span, orbit["quickest"], dice)}


def _orbit(name: str, shape: str, dice: Dice) -> Inputs:
    def time_scales(dice: Dice, launch: Launch) -> dict[str, float]:
        return {"span": launch.span, "quickest": launch.quickest}

    potential = read_potential("plummer:mu=1,b=1" if name == "plummer" else "kepler:mu=1")
    return central.case(Field(potential, 1.0), SHAPES[shape], time_scales, dice)


def _start(name: str, orbit: Inputs, reach: float, size: float, dice: Dice) -> Inputs:
    """The problem is well behaved for the time ``reach``, and changes much within it."""
    problem = _problem(name, reach, size, dice)
    style = dice.style("t0", zero=1, near=4, far=1)
    t0 = 0.0 if style == "zero" else dice.sign("t0") * dice.uniform("t0", 0.02, 0.3, 0.2) * reach
    if style == "far" and not problem.depends_on_time and dice.decimals > 10:
        t0 *= 1000
    (x, y, z), speed = orbit["r"], math.sqrt(problem.strength(t0) / problem.mu)
    vx, vy, vz = (speed * part for part in orbit["v"])
    if isinstance(problem, problems.Rotating):
        vx, vy = vx + problem.omega * y, vy - problem.omega * x
    y0 = tuple(size * part for part in (x, y, z, vx, vy, vz))
    return {"problem": str(problem), "t0": t0, "y0": y0}


def _problem(name: str, reach: float, size: float, dice: Dice) -> Problem:
    mu = _short(size**3)
    if name == "kepler":
        return problems.Kepler(mu)
    if name == "plummer":
        return problems.Plummer(mu, size)
    if name == "rotating":
        turn = dice.sign("turn") * dice.uniform("turn", 1, 4, 2)
        return problems.Rotating(mu, _short(turn / abs(reach)))
    # A pull that grows shortens the period, so it grows less than one that fades.
    fades = dice.style("pull", fades=3, grows=1) == "fades"
    rate = _short(dice.uniform("rate", 0.5, 1.5, 1) / reach * (1 if fades else -0.25))
    return (problems.MassLoss if name == "mass_loss" else problems.Damped)(mu, rate)


def _short(x: float) -> float:
    return float(f"{x:.2g}")


def _grid(t0: float, span: float, quickest: float, dice: Dice) -> tuple[float, ...]:
    count = dice.pick("count", (1, 2, 2, 2, 3, 3, 4, 5, 7, 9))
    is_even = dice.style("spacing", even=1, uneven=4) == "even"
    gaps = [1.0 if is_even else dice.decades(f"gap {k}", -4, 0, -0.5) for k in range(count)]
    times = [t0 + span * passed / sum(gaps) for passed in accumulate(gaps)]
    oddity = dice.style("grid", plain=10, from_t0=4, repeated=2, close=3, t0_alone=1)
    if oddity == "from_t0":
        return t0, *times
    if oddity == "t0_alone":
        return (t0,)
    if oddity != "plain":
        at = dice.pick("twin", range(count))
        twin = times[at]
        if oddity == "close":
            twin = math.nextafter(twin, span * math.inf)
            if dice.style("twin", apart=3, next_float=1) == "apart":
                twin += math.copysign(quickest, span) * dice.decades("twin", -11, -5, -8)
        times.append(twin)
    return tuple(sorted(times, reverse=span < 0))
