"""Leapfrog, with what is claimed for it. Both commands pass; with --order 4 the second fails.

orbit-oracle check examples/leapfrog.py:subject
orbit-oracle check examples/leapfrog.py:leapfrog --kind integrator --order 2 --symplectic
"""

import orbit_properties as op


def leapfrog(acceleration, r, v, dt, steps):
    """Drift, kick, drift."""
    for _ in range(steps):
        r = r + dt / 2 * v
        v = v + dt * acceleration(r)
        r = r + dt / 2 * v
    return r, v


subject = op.Integrator(
    leapfrog, order=2, symplectic=True, reversible=True, conserves_angular_momentum=True
)
