"""heyoka's adaptive Taylor integrator, and its Kepler solver."""

import math
from functools import cache, partial
from typing import Any

import numpy as np

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter, regimes_but

_RANGE = 5


@cache
def _integrator(number: Any, screened: bool) -> Any:
    """Compiled once, with mu as a parameter."""
    import heyoka

    x, y, z, *v = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    r = heyoka.sqrt(x * x + y * y + z * z)
    pull = -heyoka.par[0] / (r * r * r)
    if screened:
        pull *= (1.0 + r / float(_RANGE)) * heyoka.exp(-r / float(_RANGE))
    system = list(zip([x, y, z, *v], [*v, pull * x, pull * y, pull * z], strict=True))
    return heyoka.taylor_adaptive(system, np.ones(6, number), fp_type=number)


def _integrate(r: Any, v: Any, dt: Any, mu: Any, screened: bool = False) -> Any:
    number = float if r.dtype == float else r.dtype.type
    integrator = _integrator(number, screened)
    integrator.time, integrator.state[:], integrator.pars[0] = number(0), [*r, *v], mu
    _propagate(integrator, number(dt))
    return integrator.state[:3].copy(), integrator.state[3:].copy()


def _propagate(integrator: Any, time: Any) -> None:
    import heyoka

    outcome = integrator.propagate_until(time)[0]
    if outcome != heyoka.taylor_outcome.time_limit:
        raise RuntimeError(str(outcome))


def _two_body(r: Any, v: Any, dt: Any, mu: Any) -> Any:
    # Its tolerance bounds the largest component of the state, and is absolute below 1, which
    # suits only natural units. Powers of two round nothing.
    distance = math.hypot(*r)
    sizes = distance, math.hypot(*v) + math.sqrt(abs(mu) / distance)
    length, speed = (r.dtype.type(2) ** math.frexp(size)[1] for size in sizes)
    r, v = _integrate(r / length, v / speed, dt * speed / length, mu / length / speed**2)
    return r * length, v * speed


@cache
def _system(count: int) -> Any:
    """Compiled once for each number of bodies, with the masses as parameters."""
    import heyoka

    system = heyoka.model.nbody(count, masses=[heyoka.par[k] for k in range(count)])
    return heyoka.taylor_adaptive(system, np.ones(6 * count), compact_mode=True)


def _bodies(masses: Any, r: Any, v: Any, t: float) -> Any:
    integrator = _system(len(masses))
    integrator.time, integrator.state[:], integrator.pars[:] = 0.0, np.hstack([r, v]).flat, masses
    _propagate(integrator, t)
    return np.hsplit(integrator.state.reshape(-1, 6).copy(), 2)


@cache
def _solver() -> Any:
    import heyoka

    e, M = heyoka.make_vars("e", "M")
    return heyoka.cfunc([heyoka.kepE(e, M)], [e, M])


def _solve(M: float, e: float) -> Any:
    return _solver()(np.array([e, M]))[0]


def _step_by_step(dtype: Any) -> "op.Propagator":
    """A billion turns are out of reach, and a grazing pass costs digits."""
    return op.Propagator(_two_body, dtype=dtype, regimes=regimes_but("many_revolutions", "grazing"))


@adapter("heyoka.taylor", "propagator", "heyoka's Taylor integrator", heyoka="heyoka")
def taylor() -> "op.Propagator":
    """Its default tolerance is the format's eps."""
    return _step_by_step(np.float64)


@adapter("heyoka.longdouble", "propagator", "the same, in extended precision", heyoka="heyoka")
def longdouble() -> "op.Propagator":
    return _step_by_step(np.longdouble)


@adapter("heyoka.yukawa", "propagator", "the same, in a Yukawa potential", heyoka="heyoka")
def yukawa() -> "op.Propagator":
    screened = partial(_integrate, mu=1.0, screened=True)
    return op.Propagator(screened, potential=f"yukawa:k=1,rho={_RANGE}")


@adapter("heyoka.nbody", "nbody", "the same, on its N-body model", heyoka="heyoka")
def nbody() -> "op.NBody":
    return op.NBody(_bodies, rtol=1e-15)


@adapter("heyoka.kepler", "kepler", "heyoka's kepE, for ellipses", heyoka="heyoka")
def kepler() -> "op.KeplerSolver":
    """It takes any M, and 0 <= e < 1."""
    return op.KeplerSolver(_solve)
