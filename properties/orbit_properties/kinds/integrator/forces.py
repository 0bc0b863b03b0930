"""The ``acceleration`` that an integrator is handed, good to the last digits of its format."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np

import orbit_oracle as oo
from orbit_oracle import potentials
from orbit_oracle._for_suite import float_force, parameters_of
from orbit_oracle.potentials import Potential
from orbit_properties.core.outcomes import NoAnswer, Outcome
from orbit_properties.core.precision import Precision, exact

_MOST_CALLS_BACKWARDS = 50_000
_PANELS_AN_OCTAVE = 16
_NODES = (1 - np.cos(np.linspace(0, np.pi, 12))) / 2


@lru_cache(maxsize=16)
def acceleration_in(potential: Potential, precision: Precision) -> Callable[[Any], Any]:
    """It takes one position, or an array of them along the last axis."""
    # float32 is computed in float64, and rounded once.
    working = Precision(np.dtype(float)) if precision.bits <= 53 else precision
    per_distance = _force_over_distance(potential, working)

    def acceleration(r: Any) -> Any:
        r = np.asarray(r, dtype=working.dtype)
        if r.shape[-1:] != (3,):
            raise ValueError(f"acceleration takes a position of 3 numbers, not the shape {r.shape}")
        if r.ndim > 1:
            return np.array([acceleration(row) for row in r])
        pull = r * per_distance(r.dot(r) ** 0.5)
        return pull if working.dtype == precision.dtype else pull.astype(precision.dtype)

    return acceleration


def rationed(acceleration: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """For a short flight backwards, which a code that only goes forwards may never finish."""
    calls = itertools.count()

    def while_it_lasts(r: Any) -> Any:
        if next(calls) > _MOST_CALLS_BACKWARDS:
            raise NoAnswer(Outcome.RAISED, "it did not stop", "endless")
        return acceleration(r)

    return while_it_lasts


def _force_over_distance(potential: Potential, precision: Precision) -> Callable[[Any], Any]:
    """The four usual potentials are written out, since a check calls them a million times."""
    if precision.dtype is not None:
        x = {
            k: precision.native(v)
            for k, v in parameters_of(potential).items()
            if type(v) is Fraction
        }
        match potential:
            case potentials.Kepler():
                return lambda r: -x["mu"] / (r * r * r)
            case potentials.Harmonic():
                return lambda r: -x["k"]
            case potentials.Isochrone():
                return lambda r: -x["mu"] / ((q := np.hypot(x["b"], r)) * (x["b"] + q) ** 2)
            case potentials.Yukawa():
                return lambda r: -x["k"] * np.exp(-r / x["rho"]) * (1 + r / x["rho"]) / (r * r * r)

    def general(r: Any) -> Any:
        try:
            if precision.bits <= 53:
                return float_force(potential, r) / r
            force = oo.radial_force(potential, r, digits=precision.decimals + 4)
        except oo.OracleError:
            return math.nan  # The code has gone where there is no force, as at the centre.
        return precision.native(exact(force)) / r

    return general if precision.dtype is None else _tabulated(general, precision.dtype.type)


def _tabulated(function: Callable[[Any], Any], number: Any) -> Callable[[Any], Any]:
    """A slow function, interpolated on each narrow panel where that is seen to lose nothing."""

    @cache
    def panel(index: int, exponent: int) -> Callable[[Any], Any]:
        nodes = np.ldexp((index + _NODES) / (2 * _PANELS_AN_OCTAVE), exponent).astype(number)
        values = np.array([function(r) for r in nodes], number)
        gaps = np.subtract.outer(nodes, nodes) / nodes[0] + np.eye(len(nodes))
        weights, middle = 1 / gaps.prod(axis=1), values[len(nodes) // 2]
        departures = values - middle  # Small, and so is their rounding.

        def interpolated(r: Any) -> Any:
            if not (distances := r - nodes).all():
                return function(r)
            terms = weights / distances
            return middle + terms.dot(departures) / terms.sum()

        between = (nodes[1::3] + nodes[2::3]) / 2
        errors = np.array([abs(interpolated(r) - function(r)) for r in between])
        is_exact = np.all(errors <= 4 * np.finfo(number).eps * np.min(abs(values)))
        return interpolated if is_exact else function

    def lookup(r: Any) -> Any:
        if not 1e-150 < r < 1e150:
            return function(r)
        fraction, exponent = math.frexp(r)
        return panel(int(2 * _PANELS_AN_OCTAVE * fraction), exponent)(r)

    return lookup
