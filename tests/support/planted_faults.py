"""Sound codes with one fault planted in each."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.linalg import norm

from support.sound_codes import rounded_propagator, rounded_solver


@dataclass
class Orbit:
    """A case, with the quantities by which a fault can be confined."""

    r: np.ndarray
    v: np.ndarray
    dt: float
    mu: float

    def __post_init__(self):
        self.r, self.v = np.array(self.r), np.array(self.v)
        self.h = np.cross(self.r, self.v)
        self.distance, self.speed = norm(self.r), norm(self.v)
        self.e = norm(np.cross(self.v, self.h) / self.mu - self.r / self.distance)
        self.i = math.atan2(math.hypot(*self.h[:2]), self.h[2])
        self.binding = 2 * self.mu / self.distance - self.v @ self.v
        self.turns = abs(self.dt) * max(self.binding, 0) ** 1.5 / self.mu / math.tau
        self.step = abs(self.dt) * self.speed / self.distance
        self.off_radial = norm(self.h) / (self.distance * self.speed) if self.speed else 0


def has_negative_zero(vector):
    return any(x == 0 and math.copysign(1, x) < 0 for x in vector)


# Where each narrow fault lives. There, the position is off by 1e-8 of itself.
BANDS = {
    "e from 0.30 to 0.31": lambda o: 0.30 < o.e < 0.31,
    "e from 0.97 to 0.98": lambda o: 0.97 < o.e < 0.98,
    "e from 1e-9 to 1e-8": lambda o: 1e-9 < o.e < 1e-8,
    "e exactly 0": lambda o: o.e == 0,
    "e from 1 - 1e-7 to 1 - 1e-8": lambda o: 1e-8 < 1 - o.e < 1e-7 and o.off_radial > 0.1,
    "e from 1 + 1e-11 to 1 + 1e-10": lambda o: 1e-11 < o.e - 1 < 1e-10 and o.off_radial > 0.1,
    "energy exactly 0": lambda o: o.binding == 0,
    "e from 2.0 to 2.2": lambda o: 2 < o.e < 2.2,
    "e from 1e6 to 1e7": lambda o: 1e6 < o.e < 1e7,
    "i from 1e-9 to 1e-8": lambda o: 1e-9 < o.i < 1e-8,
    "i from pi - 1e-6 to pi - 1e-7": lambda o: 1e-7 < math.pi - o.i < 1e-6,
    "i exactly pi": lambda o: o.i == math.pi,
    "i within 1e-6 of polar": lambda o: 0 < abs(o.i - math.pi / 2) < 1e-6,
    "i at the critical 63.4 degrees": lambda o: 63 < math.degrees(o.i) < 64,
    "dt exactly 0": lambda o: o.dt == 0,
    "dt from 1e-11 to 1e-10": lambda o: 1e-11 < o.dt < 1e-10,
    "dt from -200 to -100": lambda o: -200 < o.dt < -100,
    "dt within 1e-6 of a period": lambda o: abs(o.turns - 1) < 1e-6,
    "100 to 300 revolutions": lambda o: 100 < o.turns < 300,
    "distance from 1e11 to 1e12": lambda o: 1e11 < o.distance < 1e12,
    "distance from 1e-6 to 1e-5": lambda o: 1e-6 < o.distance < 1e-5,
    "the Earth's mu in km": lambda o: o.mu == 398600.4418,
    "1e-9 to 1e-8 off radial": lambda o: 1e-9 < o.off_radial < 1e-8,
    "exactly radial": lambda o: not o.h.any(),
    "at rest": lambda o: o.speed == 0,
    "a start exactly at an apse": lambda o: o.r @ o.v == 0 and o.e > 0.1,
    "a negative zero": lambda o: has_negative_zero(o.v),
}

SOLVER_BANDS = {
    "e exactly 0": lambda M, e: e == 0,
    "e from 0.60 to 0.61": lambda M, e: 0.6 < e < 0.61,
    "e from 1 - 1e-9 to 1 - 1e-10": lambda M, e: 1e-10 < 1 - e < 1e-9,
    "M exactly pi": lambda M, e: math.pi == M,
    "M from pi - 1e-4 to pi - 1e-5": lambda M, e: 1e-5 < math.pi - M < 1e-4,
    "M a negative zero": lambda M, e: has_negative_zero([M]),
    "negative M at high e": lambda M, e: -2.5 < M < -1.5 and 0.9 < e < 0.99,
    "M from 100 to 1000": lambda M, e: 100 < M < 1000,
}


def faulty_in(band):
    def propagate(r, v, dt, mu):
        r1, v1 = rounded_propagator(r, v, dt, mu)
        return r1 * (1 + 1e-8 * band(Orbit(r, v, dt, mu))), v1

    return propagate


def solver_faulty_in(band):
    return lambda M, e: rounded_solver(M, e) + 1e-8 * band(M, e)


def then(change):
    """A propagator whose right answer is passed through ``change(r, v, case)``."""
    return lambda *case: change(*rounded_propagator(*case), Orbit(*case))


def softened(r, v, dt, mu):
    return rounded_propagator(r, v, dt, mu * (1 - 1e-8 / (1 + r @ r)))


def late(r, v, dt, mu):
    return rounded_propagator(r, v, dt * (1 + 1e-8), mu)


# For each law, a fault of the sort that it is there to find.
BREAKS = {
    "agrees_with_oracle": then(lambda r, v, o: (r, v * (1 + 1e-9))),
    "energy_is_conserved": then(lambda r, v, o: (r, v + 1e-8 * o.speed * r / norm(r))),
    "angular_momentum_is_conserved": then(lambda r, v, o: (r, v + 1e-8 * o.h / o.distance)),
    "runge_lenz_vector_is_conserved": then(
        lambda r, v, o: tuple(x + 1e-8 * np.cross(o.h, x) / norm(o.h) for x in (r, v))
    ),
    "stays_in_plane": then(lambda r, v, o: (r + 1e-8 * o.h / o.speed, v)),
    "stays_on_conic": then(lambda r, v, o: (r * (1 + 1e-8), v)),
    "sweeps_equal_areas": late,
    "period_scales_as_a_to_three_halves": softened,
    "units_do_not_matter": lambda r, v, dt, mu: rounded_propagator(r, v, round(dt, 6), mu),
    "rotation_does_not_matter": then(lambda r, v, o: (r * [1, 1, 1 + 1e-8], v)),
    "reflection_does_not_matter": then(lambda r, v, o: (r * (1 + 1e-8 * (o.h[2] < 0)), v)),
    "zero_time_changes_nothing": then(lambda r, v, o: (r * (1 + 1e-8 * (o.dt == 0)), v)),
    "returns_after_a_period": late,
    "time_is_reversible": then(lambda r, v, o: (r, v * (1 - 1e-8 * o.step))),
    "steps_compose": lambda r, v, dt, mu: rounded_propagator(
        r, v, dt * (1 + 1e-7 * math.tanh(Orbit(r, v, dt, mu).step)), mu
    ),
}

SOLVER_BREAKS = {
    "agrees_with_oracle": lambda M, e: float(np.float32(rounded_solver(M, e))),
    "residual_vanishes": lambda M, e: rounded_solver(M, e * (1 - 1e-8)),
    "anomaly_is_odd": lambda M, e: rounded_solver(M + 1e-8, e),
    "anomaly_is_periodic": lambda M, e: rounded_solver(math.fmod(M, 6.2831853), e),
    "anomaly_increases": lambda M, e: rounded_solver(M, e) - 1e-3 * math.sin(1e5 * M),
}
