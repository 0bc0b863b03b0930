"""N-body codes as people write them: sound ones, and the same with a fault planted."""

import numpy as np


def gravity(masses, r, softening=0.0):
    apart = r[None] - r[:, None]
    squares = (apart**2).sum(axis=-1) + softening**2
    np.fill_diagonal(squares, np.inf)
    return (apart * (masses / squares**1.5)[..., None]).sum(axis=1)


def leapfrog(masses, r, v, dt, steps, force=gravity):
    for _ in range(steps):
        r = r + dt / 2 * v
        v = v + dt * force(masses, r)
        r = r + dt / 2 * v
    return r, v


def verlet_in_place(masses, r, v, dt, steps):
    a = gravity(masses, r)
    for _ in range(steps):
        v += dt / 2 * a
        r += dt * v
        a = gravity(masses, r)
        v += dt / 2 * a
    return r, v


def euler(masses, r, v, dt, steps):
    for _ in range(steps):
        r, v = r + dt * v, v + dt * gravity(masses, r)
    return r, v


def euler_cromer(masses, r, v, dt, steps):
    for _ in range(steps):
        v = v + dt * gravity(masses, r)
        r = r + dt * v
    return r, v


def heun(masses, r, v, dt, steps):
    for _ in range(steps):
        a = gravity(masses, r)
        r, v = r + dt * (v + dt / 2 * a), v + dt / 2 * (a + gravity(masses, r + dt * v))
    return r, v


def rk4(masses, r, v, dt, steps, force=gravity):
    def slope(y):
        return np.array([y[1], force(masses, y[0])])

    y = np.array([r, v])
    for _ in range(steps):
        k1 = slope(y)
        k2 = slope(y + dt / 2 * k1)
        k3 = slope(y + dt / 2 * k2)
        y = y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + slope(y + dt * k3))
    return y


def yoshida(masses, r, v, dt, steps):
    outer = 1 / (2 - 2 ** (1 / 3))
    for _ in range(steps):
        for share in (outer, 1 - 2 * outer, outer):
            r, v = leapfrog(masses, r, v, share * dt, 1)
    return r, v


def stormer(masses, r, v, dt, steps):
    before, r = r, r + dt * v + dt * dt / 2 * gravity(masses, r)
    for _ in range(steps - 1):
        before, r = r, 2 * r - before + dt * dt * gravity(masses, r)
    return r, (r - before) / dt + dt / 2 * gravity(masses, r)


def hermite(masses, r, v, dt, steps):
    """Makino and Aarseth's scheme, with one correction."""

    def acceleration_and_jerk(r, v):
        x, u = r[None] - r[:, None], v[None] - v[:, None]
        squares = (x * x).sum(axis=-1, keepdims=True) + np.eye(len(r))[..., None]
        weights = masses[:, None] / squares**1.5
        jerks = u - 3 * x * (x * u).sum(axis=-1, keepdims=True) / squares
        return (weights * x).sum(axis=1), (weights * jerks).sum(axis=1)

    a, j = acceleration_and_jerk(r, v)
    for _ in range(steps):
        guess = r + dt * (v + dt / 2 * (a + dt / 3 * j)), v + dt * (a + dt / 2 * j)
        a1, j1 = acceleration_and_jerk(*guess)
        v1 = v + dt / 2 * (a + a1) + dt * dt / 12 * (j - j1)
        r, v, a, j = r + dt / 2 * (v + v1) + dt * dt / 12 * (a - a1), v1, a1, j1
    return r, v


def solve_ivp(masses, r, v, t, force=gravity, method="DOP853", rtol=1e-10, atol=None):
    from scipy import integrate

    def slope(_, y):
        r, v = y.reshape(2, -1, 3)
        return np.ravel([v, force(masses, r)])

    tolerances = {"rtol": rtol, "atol": rtol / 1000 if atol is None else atol}
    y = integrate.solve_ivp(slope, (0, t), np.ravel([r, v]), method, **tolerances).y[:, -1]
    return y.reshape(2, -1, 3)
