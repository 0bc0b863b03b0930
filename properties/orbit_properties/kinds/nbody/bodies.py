"""Several bodies at one instant, with their integrals of motion. G is 1."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, Self

import numpy as np

from orbit_properties.core.precision import Number
from orbit_properties.motion.states import Allowance
from orbit_properties.motion.vectors import Floats, Vector


def rows(flat: Sequence[Any]) -> list[Vector]:
    return [Vector(flat[k : k + 3]) for k in range(0, len(flat), 3)]


@dataclass(frozen=True)
class Bodies:
    """``r`` and ``v`` are flat, with three numbers for each body."""

    masses: tuple[Number, ...]
    r: tuple[Number, ...]
    v: tuple[Number, ...]
    softening: Number

    def __len__(self) -> int:
        return len(self.masses)

    @cached_property
    def positions(self) -> list[Vector]:
        return rows(self.r)

    @cached_property
    def velocities(self) -> list[Vector]:
        return rows(self.v)

    def moved(self, positions: Iterable[Vector], velocities: Iterable[Vector]) -> Self:
        r, v = (tuple(x for row in part for x in row) for part in (positions, velocities))
        return replace(self, r=r, v=v)

    def only(self, indices: Sequence[int]) -> Self:
        """These bodies, in this order."""
        chosen = replace(self, masses=tuple(self.masses[k] for k in indices))
        return chosen.moved(*([x[k] for k in indices] for x in (self.positions, self.velocities)))

    def shifted(self, by: Vector, boost: Vector) -> Self:
        return self.moved((r + by for r in self.positions), (v + boost for v in self.velocities))

    def turned(self, matrix: Sequence[Vector]) -> Self:
        parts = self.positions, self.velocities
        return self.moved(*([Vector(row @ x for row in matrix) for x in part] for part in parts))

    @cached_property
    def mass(self) -> Number:
        return sum(self.masses)

    @cached_property
    def centre(self) -> Vector:
        return Vector(x / self.mass for x in self._weighted(self.positions))

    @cached_property
    def momentum(self) -> Vector:
        return self._weighted(self.velocities)

    @property
    def drift(self) -> Vector:
        """The velocity of the centre of mass."""
        return Vector(x / self.mass for x in self.momentum)

    @cached_property
    def angular_momentum(self) -> Vector:
        return self._weighted(map(Vector.cross, self.positions, self.velocities))

    @cached_property
    def energy(self) -> Number:
        total = sum(m * (v @ v) for m, v in zip(self.masses, self.velocities, strict=True)) / 2
        for (m1, r1), (m2, r2) in combinations(zip(self.masses, self.positions, strict=True), 2):
            if m1 and m2:
                apart = r2 - r1
                square = apart @ apart + self.softening**2
                total -= m1 * m2 / (square.sqrt() if square else 1e-300)
        return total

    def _weighted(self, vectors: Iterable[Vector]) -> Vector:
        return Vector(map(sum, zip(*map(Vector.__mul__, vectors, self.masses), strict=True)))

    @cached_property
    def rough(self) -> "Rough":
        return Rough.of(self.masses, self.r, self.v, self.softening)


@dataclass(frozen=True)
class Rough:
    """Bodies in float64, to size steps and allowances. ``r`` and ``v`` have a row for each."""

    masses: Floats
    r: Floats
    v: Floats
    softening: float

    @classmethod
    def of(cls, masses: Any, r: Any, v: Any, softening: Any = 0) -> Self:
        r, v = (np.array(part, dtype=float).reshape(-1, 3) for part in (r, v))
        return cls(np.array(masses, dtype=float), r, v, float(softening))

    @cached_property
    def apart(self) -> Floats:
        """From each body to each other."""
        return self.r[None] - self.r[:, None]

    @cached_property
    def distances(self) -> Floats:
        """Softened, and infinite from a body to itself."""
        distances: Floats = np.hypot(lengths(self.apart), self.softening)
        np.fill_diagonal(distances, np.inf)
        return distances

    @cached_property
    def pulls(self) -> Floats:
        """On each body, the sum of the sizes of the others' accelerations."""
        return np.asarray(self.distances**-2 @ self.masses)

    @cached_property
    def time_scale(self) -> float:
        """The time in which some pair could change its distance by as much again."""
        passing = lengths(self.v[None] - self.v[:, None]) / self.distances
        falling = np.sqrt(np.add.outer(self.masses, self.masses) / self.distances**3)
        return float(1 / np.maximum(passing, falling).max())

    @cached_property
    def sizes(self) -> Allowance:
        """A length and a speed. Codes mix the bodies' numbers, so the largest count for all."""
        circling = np.sqrt((self.masses / self.distances).max())
        return Allowance(float(lengths(self.r).max()), float(max(*lengths(self.v), circling)))


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt((vectors * vectors).sum(axis=-1)))
