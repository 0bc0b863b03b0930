"""The exact motion from a segment's first row, asked of the oracle."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

import numpy as np

import orbit_oracle as oo
from orbit_oracle import batch
from orbit_properties.motion import sensitivity
from orbit_properties.motion.vectors import Floats, norm


class Rows(Protocol):
    """States (6, n) that should all follow from the first, each at ``elapsed + elapsed_low``."""

    @property
    def elapsed(self) -> Floats: ...
    @property
    def elapsed_low(self) -> Floats: ...
    @property
    def state(self) -> Floats: ...
    def __len__(self) -> int: ...
    def exact_state(self, row: int) -> list[Fraction]: ...
    def exact_elapsed(self, row: int) -> Fraction: ...


class Motion(ABC):
    """States have shape (6, n), and are NaN at times beyond a collision with the centre."""

    block: int  # Rows worth taking at once.
    least_scale = 0.0  # The shortest length over which the force changes, as a share of the orbit.

    def __init__(self, segment: Rows) -> None:
        self.first = segment.exact_state(0)
        self.first_float = np.array([float(x) for x in self.first])
        self.collision: float | None = None

    @abstractmethod
    def pull(self, radius: Floats) -> Floats:
        """The acceleration towards the centre."""

    @abstractmethod
    def potential(self, radius: Floats) -> Floats: ...

    @abstractmethod
    def state(self, elapsed: Fraction, digits: int) -> Sequence[oo.Value]: ...

    @abstractmethod
    def variations(self, rows: Rows, states: Floats) -> Floats:
        """Derivatives (7, 6, n) by each member of the first state, and by mu."""

    def advance_per_orbit(self, radius: float) -> float | None:
        """The angle between periapses less a whole turn, given a radius between the apsides."""
        return 0.0

    def compare(self, rows: Rows) -> tuple[Floats, Floats]:
        """The exact states, and the rows minus them, to about one float64 rounding of a state."""
        return self.compare_exactly(rows, digits=20)

    def compare_exactly(self, rows: Rows, digits: int = 40) -> tuple[Floats, Floats]:
        """The same, from every digit that the rows print."""
        states, errors = np.full((2, 6, len(rows)), np.nan)
        for row in range(len(rows)):
            if self.collision and rows.elapsed[row] / self.collision >= 1:
                continue
            try:
                exact = [Fraction(str(x)) for x in self.state(rows.exact_elapsed(row), digits)]
            except oo.Collision as collision:
                self.collision = float(collision.time)
                continue
            if max(map(abs, exact)) < 1e300:
                states[:, row] = exact
                errors[:, row] = [a - b for a, b in zip(rows.exact_state(row), exact, strict=True)]
        return states, errors

    def flow(self, states: Floats) -> Floats:
        """The rate of change of each state."""
        radius = norm(states[:3])
        return np.concatenate([states[3:], np.nan_to_num(-self.pull(radius) / radius) * states[:3]])


class TwoBody(Motion):
    block = 8192

    def __init__(self, segment: Rows, mu: Fraction) -> None:
        super().__init__(segment)
        self._exact_mu, self.mu = mu, float(mu)
        self._dropped = np.array([[float(x - Fraction(float(x))) for x in (*self.first, mu)]])

    def pull(self, radius: Floats) -> Floats:
        return self.mu / (radius * radius)

    def potential(self, radius: Floats) -> Floats:
        return -self.mu / radius

    def state(self, elapsed: Fraction, digits: int) -> Sequence[oo.Value]:
        r, v = oo.propagate(self.first[:3], self.first[3:], elapsed, self._exact_mu, digits=digits)
        return (*r, *v)

    def variations(self, rows: Rows, states: Floats) -> Floats:
        return sensitivity.variations(self.first_float, self.mu, rows.elapsed, states, np.eye(7))

    def compare(self, rows: Rows) -> tuple[Floats, Floats]:
        # The batch takes float64 inputs. What they drop is put back to first order.
        states = self._propagate(rows.elapsed)
        [correction] = sensitivity.variations(
            self.first_float, self.mu, rows.elapsed, states, self._dropped
        )
        correction += self.flow(states) * rows.elapsed_low
        return states, (rows.state - states) - np.where(np.isfinite(correction), correction, 0)

    def _propagate(self, elapsed: Floats) -> Floats:
        states = np.full((6, len(elapsed)), np.nan)
        reachable = np.ones(len(elapsed), dtype=bool)
        while True:
            try:
                r, v = batch.propagate(
                    self.first_float[:3], self.first_float[3:], elapsed[reachable], self.mu
                )
            except oo.Collision as collision:
                self.collision = float(collision.time)
                reachable &= elapsed * math.copysign(1, self.collision) < abs(self.collision)
                continue
            states[:3, reachable], states[3:, reachable] = r.T, v.T
            return states
