"""The oracle's closed forms for several bodies, and finding the one that a start belongs to."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import orbit_oracle as oo
from orbit_properties.core.precision import Number, Precision, exact
from orbit_properties.kinds.nbody.bodies import Bodies
from orbit_properties.motion.vectors import Vector

_UNIT_CIRCLE = (1, 0, 0, 0, 0, 0)


class Figure(NamedTuple):
    """A central configuration. ``rows`` picks the bodies from the oracle's, in order."""

    configuration: Callable[..., Any]
    masses: tuple[Any, ...]
    rows: Sequence[int]

    def after(self, el: Any, dt: Any, digits: int) -> tuple[list[Any], list[Any]]:
        r, v, _ = self.configuration(el, dt, 1, digits=digits)
        return [r[k] for k in self.rows], [v[k] for k in self.rows]

    def mu(self, digits: int) -> oo.Value:
        return self.configuration(_UNIT_CIRCLE, 0, 1, digits=digits).mu  # type: ignore[no-any-return]


def lagrange(*masses: Any) -> Figure:
    return Figure(partial(oo.lagrange_configuration, *masses), masses, range(3))


def euler(*masses: Any) -> Figure:
    return Figure(partial(oo.euler_configuration, *masses), masses, range(3))


def ring(count: int, mass: Any, central: Any) -> Figure:
    """The central body comes first, where there is one."""
    configuration = partial(oo.ring_configuration, count, mass, central)
    if not central:
        return Figure(configuration, (mass,) * count, range(count))
    return Figure(configuration, (central, *[mass] * count), [count, *range(count)])


def proved_flights(
    start: Bodies, time: Number, precision: Precision
) -> Iterator[tuple[Bodies, Bodies]]:
    """The start and the end of each proved motion that this start may be a rounding of."""
    digits = precision.decimals + 8

    def bodies(r: Any, v: Any) -> Bodies:
        return start.moved(*([Vector(map(precision.widen, x)) for x in part] for part in (r, v)))

    if start.softening:
        return
    masses = [exact(mass) for mass in start.masses]
    if len(start) == 2:
        r1, r2, v1, v2 = (list(map(exact, x)) for x in (*start.positions, *start.velocities))
        m1, m2 = masses
        both = oo.propagate_bodies(m1, m2, r1, v1, r2, v2, exact(time), 1, digits=digits)
        yield start, bodies(*zip(*both, strict=True))
        return
    for figure, leader in _candidates(start, masses):
        try:
            r, v = (list(map(exact, part)) for part in leader)
            found = oo.elements(r, v, Fraction(str(figure.mu(digits))), digits=digits)
            el = [Fraction(str(x)) for x in found]
            first, last = (bodies(*figure.after(el, dt, digits)) for dt in (0, exact(time)))
        except oo.DomainError:  # A figure that falls straight in has no elements.
            continue
        centre, drift = start.centre, start.drift
        yield first.shifted(centre, drift), last.shifted(centre + drift * time, drift)


def _candidates(start: Bodies, masses: list[Any]) -> Iterator[tuple[Figure, tuple[Vector, Vector]]]:
    """Each with the state that follows Kepler's motion in it."""
    r, v, distances = start.positions, start.velocities, start.rough.distances
    if len(start) == 3:
        first, second, across = distances[0, 1], distances[1, 2], distances[0, 2]
        if np.allclose([first, second], across, atol=0):
            yield lagrange(*masses), (r[1] - r[0], v[1] - v[0])
        if np.isclose(first + second, across, atol=0):
            yield euler(*masses), (r[1] - r[0], v[1] - v[0])
    elif len(set(masses[1:])) == 1:
        if masses[0] == masses[1]:
            yield ring(len(start), masses[0], 0), (r[0] - start.centre, v[0] - start.drift)
        yield ring(len(start) - 1, masses[1], masses[0]), (r[1] - r[0], v[1] - v[0])
