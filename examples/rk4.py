"""The classical Runge-Kutta method. Both commands pass; with --order 5 the second fails.

orbit-oracle check examples/rk4.py:subject
orbit-oracle check examples/rk4.py:rk4 --kind ode --order 4
"""

import orbit_properties as op


def rk4(f, t0, y, dt, steps):
    for n in range(steps):
        t = t0 + n * dt
        k1 = f(t, y)
        k2 = f(t + dt / 2, y + dt / 2 * k1)
        k3 = f(t + dt / 2, y + dt / 2 * k2)
        k4 = f(t + dt, y + dt * k3)
        y = y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return y


subject = op.ODESolver(rk4, order=4)
