"""Codes that take batches or remember their calls: sound ones, and ones with a planted fault."""

import math
import os
import random

import numpy as np

import orbit_oracle as oo


def newton(M, e, stops=lambda step: np.all(np.abs(step) < 1e-9)):
    """For e up to 0.99, on numbers or on arrays."""
    E = M + 0.85 * e * np.sign(np.sin(M))
    for _ in range(60):
        step = (E - e * np.sin(E) - M) / (1 - e * np.cos(E))
        E = E - step
        if stops(step):
            break
    return E


def polished(M, e, E):
    for _ in range(60):
        E -= (step := (E - e * math.sin(E) - M) / (1 - e * math.cos(E)))
        if abs(step) < 1e-9:
            break
    return E


def solve(M, e):
    return polished(M, e, M + math.copysign(0.85 * e, math.sin(M)))


def fly(r, v, dt, mu):
    """Ellipses by f and g, for one row or many."""
    r0, outward = np.linalg.norm(r, axis=-1), np.sum(r * v, axis=-1)
    a = 1 / (2 / r0 - np.sum(v * v, axis=-1) / mu)
    n, cosine, sine = np.sqrt(mu / a**3), 1 - r0 / a, outward / np.sqrt(mu * a)
    start = np.arctan2(sine, cosine)
    swept = newton(start - sine + n * dt, np.hypot(sine, cosine)) - start
    sag = 2 * np.sin(swept / 2) ** 2
    f, g = 1 - a / r0 * sag, (r0 / a * np.sin(swept) + sine * sag) / n
    end = f[..., None] * r + g[..., None] * v
    r1 = np.linalg.norm(end, axis=-1)
    df, dg = -np.sqrt(mu * a) * np.sin(swept) / (r0 * r1), 1 - a / r1 * sag
    return end, df[..., None] * r + dg[..., None] * v


# Faults of batches


def first_row_stops_all(M, e):
    return newton(M, e, lambda step: abs(step[0]) < 1e-9)


def any_row_stops_all(M, e):
    return newton(M, e, lambda step: np.any(np.abs(step) < 1e-9))


def first_eccentricity(M, e):
    return newton(M, e[0])


def sorts_and_forgets(M, e):
    order = np.argsort(M)
    return newton(M[order], e[order])


def skips_the_tail(M, e):
    """Four at a time, and the rest only if there are no others."""
    E, done = M.copy(), len(M) // 4 * 4 or len(M)
    E[:done] = newton(M[:done], e[:done])
    return E


def second_chunk_takes_the_first_e(M, e):
    return np.concatenate(
        [newton(M[k : k + 256], e[: len(M[k : k + 256])]) for k in range(0, len(M), 256)]
    )


def one_sign_for_all(r, v, dt, mu):
    return fly(r, v, np.copysign(dt, dt[0]), mu)


def guesses_its_axes(r, v, dt, mu):
    return fly(r.T, v.T, dt, mu) if len(r) == 3 else fly(r, v, dt, mu)


# Faults of state


class Cached:
    """``fn``, with its answers kept under ``key``: all of them, or only the last."""

    def __init__(self, fn, key, slots=None):
        self.fn, self.key, self.slots, self.kept = fn, key, slots, {}

    def __call__(self, *arguments):
        if (key := repr(self.key(*arguments))) not in self.kept:
            if self.slots:
                self.kept.clear()
            self.kept[key] = self.fn(*arguments)
        return self.kept[key]


class WarmStart:
    """Near the last call it starts from the last answer, and if ``hasty`` takes one step only."""

    def __init__(self, hasty):
        self.hasty, self.last = hasty, (math.inf, 0, 0)

    def __call__(self, M, e):
        M0, e0, E = self.last
        if abs(M - M0) + abs(e - e0) > 2e-3 or e > 0.9:
            E = solve(M, e)
        elif self.hasty:
            E -= (E - e * math.sin(E) - M) / (1 - e * math.cos(E))
        else:
            E = polished(M, e, E)
        self.last = M, e, E
        return E


class OneBuffer:
    def __init__(self):
        self.out = np.zeros((2, 3))

    def __call__(self, r, v, dt, mu):
        self.out[:] = fly(r, v, dt, mu)
        return self.out[0], self.out[1]


class Tires:
    """Its limit counts the work of all calls, not of one."""

    def __init__(self, limit):
        self.left = limit

    def __call__(self, M, e):
        self.left -= 1
        if self.left < 0:
            raise RuntimeError("too many iterations")
        return solve(M, e)


def by_chance(M, e, dice=random.Random(0)):  # noqa: B008
    return solve(M, e) + (dice.random() < 0.02)


class WrongOnce:
    """In all processes together, at the tenth call of one."""

    def __init__(self, path):
        self.path, self.calls = path, 0

    def __call__(self, M, e):
        self.calls += 1
        if self.calls == 10 and not os.path.exists(self.path):
            os.mkdir(self.path)
            return M + 1
        return solve(M, e)


def row_by_row(fn, *shared):
    """An oracle's function for arrays, as a list of rows. ``shared`` are the places of scalars."""

    def many(*columns):
        count = next(len(x) for k, x in enumerate(columns) if k not in shared)
        spread = ([x] * count if k in shared else x for k, x in enumerate(columns))
        return [fn(*row) for row in zip(*spread, strict=True)]

    return many


def to_state(elements, mu):
    return [oo.state(row, mu) for row in zip(*elements, strict=True)]
