"""N-body codes with one fault planted in each."""

import numpy as np

from support.nbody_codes import gravity, leapfrog


def pulls(masses, r, weight=lambda i, j: 1, mass=lambda i, j: j, law=lambda d: d**-3):
    """Gravity, with a place for each kind of slip."""
    i, j = np.indices((len(r), len(r)))
    distances = np.linalg.norm(r[j] - r[i], axis=-1) + (i == j)
    return ((r[j] - r[i]) * (weight(i, j) * masses[mass(i, j)] * law(distances))[..., None]).sum(1)


def up_to_the_first_massless_body(masses, r):
    return gravity(np.where(np.cumprod(masses > 0), masses, 0), r)


FORCES = {
    "a skipped pair": lambda m, r: pulls(m, r, lambda i, j: (i + j != 3) | (i * j != 2)),
    "the last pair skipped, from six bodies": lambda m, r: pulls(
        m, r, lambda i, j: (len(m) < 6) | (np.minimum(i, j) < len(m) - 2)
    ),
    "room for eight sources": lambda m, r: pulls(m, r, lambda i, j: j < 8),
    "the wrong body's mass": lambda m, r: pulls(m, r, mass=lambda i, j: i),
    "the mass of the pair's first body": lambda m, r: pulls(m, r, mass=np.minimum),
    "the first body held still": lambda m, r: pulls(m, r, lambda i, j: i > 0),
    "softening of 3e-5": lambda m, r: gravity(m, r, 3e-5),
    "1e-9 added to the distance": lambda m, r: pulls(m, r, law=lambda d: (d + 1e-9) ** -3),
    "a floor on the distance": lambda m, r: pulls(m, r, law=lambda d: np.maximum(d, 0.05) ** -3),
    "G off by 1e-9": lambda m, r: gravity(m, r) * (1 + 1e-9),
    "a force in float32": lambda m, r: gravity(m, r).astype(np.float32).astype(float),
    "light bodies pull nothing": lambda m, r: gravity(m * (m > 1e-5), r),
    "bodies under 1e-12 pull nothing": lambda m, r: gravity(m * (m > 1e-12), r),
    "a floor on the masses": lambda m, r: gravity(np.maximum(m, 1e-8), r),
    "a loop that stops at a massless body": up_to_the_first_massless_body,
    "the force divided by the mass": lambda m, r: gravity(m, r) * m[:, None] / m[:, None],
}


def with_force(force):
    return lambda *arguments: leapfrog(*arguments, force=force)


def recentred(masses, r, v, *timing):
    return leapfrog(masses, r - masses @ r / masses.sum(), v, *timing)


def brought_to_rest(masses, r, v, *timing):
    return leapfrog(masses, r, v - masses @ v / masses.sum(), *timing)


def one_body_at_a_time(masses, r, v, dt, steps):
    """Each is pulled by some that have moved already, so the order falls to 1."""
    for _ in range(steps):
        for k in range(len(masses)):
            r[k] += dt / 2 * v[k]
            v[k] += dt * gravity(masses, r)[k]
            r[k] += dt / 2 * v[k]
    return r, v


def keeping_the_last_force():
    """It saves a force when it goes on from where it stopped, whatever the masses are now."""
    kept = {}

    def verlet(masses, r, v, dt, steps):
        a = kept["a"] if np.array_equal(kept.get("r"), r) else gravity(masses, r)
        for _ in range(steps):
            r = r + dt * (v + dt / 2 * a)
            a, before = gravity(masses, r), a
            v = v + dt / 2 * (before + a)
        kept.update(r=r, a=a)
        return r, v

    return verlet


def keeping_the_first_masses(code=leapfrog):
    kept = {}
    return lambda masses, *rest: code(kept.setdefault(len(masses), masses), *rest)


def forwards_only(masses, r, v, dt, steps):
    return leapfrog(masses, r, v, abs(dt), steps)
