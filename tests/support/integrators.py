"""Integrators whose properties are known from theory, each with its true claims."""

import functools
import math
from fractions import Fraction

import numpy as np

GEOMETRIC = {"symplectic": True, "reversible": True, "conserves_angular_momentum": True}


def stepper(step):
    """An integrator from one step of it."""

    def integrate(acceleration, r, v, dt, steps):
        for _ in range(steps):
            r, v = step(acceleration, r, v, dt)
        return r, v

    return integrate


def euler_step(acceleration, r, v, dt):
    return r + dt * v, v + dt * acceleration(r)


def symplectic_euler_step(acceleration, r, v, dt):
    v = v + dt * acceleration(r)
    return r + dt * v, v


def leapfrog_step(acceleration, r, v, dt):
    r = r + dt / 2 * v
    v = v + dt * acceleration(r)
    return r + dt / 2 * v, v


def heun_step(acceleration, r, v, dt):
    a = acceleration(r)
    return r + dt * v + dt * dt / 2 * a, v + dt / 2 * (a + acceleration(r + dt * v))


def triple_jump(step, order):
    """Yoshida's composition, which raises a symmetric method of this order by two."""

    def composed(acceleration, r, v, dt):
        number = r.dtype.type if r.dtype != object else type(dt)
        outer = 1 / (2 - number(2) ** (1 / number(order + 1)))
        for weight in (outer, 1 - 2 * outer, outer):
            r, v = step(acceleration, r, v, weight * dt)
        return r, v

    return composed


def rk4_step(weights=(1, 2, 2, 1)):
    def step(acceleration, r, v, dt):
        v1, a1 = v, acceleration(r)
        v2, a2 = v + dt / 2 * a1, acceleration(r + dt / 2 * v1)
        v3, a3 = v + dt / 2 * a2, acceleration(r + dt / 2 * v2)
        v4, a4 = v + dt * a3, acceleration(r + dt * v3)
        b1, b2, b3, b4 = weights
        return (
            r + dt / 6 * (b1 * v1 + b2 * v2 + b3 * v3 + b4 * v4),
            v + dt / 6 * (b1 * a1 + b2 * a2 + b3 * a3 + b4 * a4),
        )

    return step


def extrapolated_step(levels):
    """Leapfrog with 1, 2, ... substeps, extrapolated to a step of 0: the order is 2 levels."""

    def step(acceleration, r, v, dt):
        table = []
        for n in range(1, levels + 1):
            table.append(np.array(stepper(leapfrog_step)(acceleration, r, v, dt / n, n)))
            for k in range(n - 1, 0, -1):
                table[k - 1] = table[k] + (table[k] - table[k - 1]) * k**2 / (n**2 - k**2)
        return table[0]

    return step


def midpoint_step(acceleration, r, v, dt, rtol=0):
    """The implicit midpoint rule, iterated until it stops changing."""
    middle = r
    for _ in range(40):
        a, before = acceleration(middle), middle
        middle = r + dt / 2 * v + dt * dt / 4 * a
        if (abs(middle - before) <= rtol * abs(middle)).all():
            break
    return r + dt * v + dt * dt / 2 * a, v + dt * a


def adams_bashforth(acceleration, r, v, dt, steps):
    """Of three steps, started by Heun's method, whose error there is as large as order 3 allows."""
    slopes = []
    for _ in range(steps):
        slopes = [np.array([v, acceleration(r)]), *slopes[:2]]
        if len(slopes) < 3:
            r, v = heun_step(acceleration, r, v, dt)
        else:
            r, v = np.array([r, v]) + dt / 12 * (23 * slopes[0] - 16 * slopes[1] + 5 * slopes[2])
    return r, v


def stormer(acceleration, r, v, dt, steps):
    """Leapfrog in positions alone. Its velocity is a difference, which rounds badly."""
    before, after = r, r + dt * v + dt * dt / 2 * acceleration(r)
    for _ in range(steps):
        before, r, after = r, after, 2 * after - r + dt * dt * acceleration(after)
    return r, (after - before) / (2 * dt)


def verlet_in_place(acceleration, r, v, dt, steps):
    a = acceleration(r)
    for _ in range(steps):
        v += dt / 2 * a
        r += dt * v
        a = acceleration(r)
        v += dt / 2 * a
    return r, v


def adams_moulton(acceleration, r, v, dt, steps):
    """Predict, evaluate, correct, evaluate; of order 4, and started by RK4."""
    slopes = []
    for _ in range(steps):
        slopes = [np.array([v, acceleration(r)]), *slopes[:3]]
        if len(slopes) < 4:
            r, v = rk4_step()(acceleration, r, v, dt)
        else:
            y, (f0, f1, f2, f3) = np.array([r, v]), slopes
            r, v = y + dt / 24 * (55 * f0 - 59 * f1 + 37 * f2 - 9 * f3)
            r, v = y + dt / 24 * (9 * np.array([v, acceleration(r)]) + 19 * f0 - 5 * f1 + f2)
    return r, v


@functools.cache
def _summed_weights(at, size=9):
    """What the last forces add to the first and second sums, so many steps after the newest.

    With D for the backward difference, these are the series of (D / -log(1 - D))^k, for k = 1, 2.
    """

    def product(a, b):
        return [sum(a[i] * b[n - i] for i in range(n + 1)) for n in range(size + 2)]

    adams = [Fraction(1)]
    for n in range(1, size + 2):
        adams.append(-sum(c / (n + 1 - i) for i, c in enumerate(adams)))
    shift = [1] * (size + 2) if at else [1] + [0] * (size + 1)
    series = product(adams, shift)[1:-1], product(product(adams, adams), shift)[2:]
    differences = [[(-1) ** j * math.comb(n, j) for j in range(size)] for n in range(size)]
    return (np.array(series) @ np.array(differences, dtype=object)).astype(float)


def gauss_jackson(acceleration, r, v, dt, steps):
    """Of order 8 at least, in summed form, and started by extrapolation."""
    forces = [acceleration(r)]
    for _ in range(min(steps, 8)):
        r, v = extrapolated_step(5)(acceleration, r, v, dt)
        forces.insert(0, acceleration(r))
    if steps <= 8:
        return r, v
    (_, predictor), corrector, forces = _summed_weights(1), _summed_weights(0), np.array(forces)
    first = v / dt - corrector[0] @ forces
    second = r / dt**2 - corrector[1] @ forces
    for _ in range(steps - 8):
        second = second + first
        forces = np.array([acceleration(dt**2 * (second + predictor @ forces)), *forces[:-1]])
        r = dt**2 * (second + corrector[1] @ forces)
        forces[0] = acceleration(r)
        first = first + forces[0]
    return r, dt * (first + corrector[0] @ forces)


def step_doubling(rtol):
    """RK4, with the error of each step held under rtol."""

    def integrate(acceleration, r, v, t):
        step, dt = rk4_step(), t / 10
        while t > 0:
            dt = min(dt, t)
            one, two = step(acceleration, r, v, dt), rk4(acceleration, r, v, dt / 2, 2)
            pairs = zip(one, two, strict=True)
            error = max(np.linalg.norm(a - b) / np.linalg.norm(b) for a, b in pairs) / 15
            if error <= rtol:
                (r, v), t = two, t - dt
            dt *= min(0.9 * (rtol / (error + 1e-300)) ** 0.2, 4)
        return r, v

    return integrate


def damped(step, loss):
    def damped_step(acceleration, r, v, dt):
        r, v = step(acceleration, r, v, dt)
        return r, v * (1 - loss)

    return damped_step


def scipy_method(method, rtol, atol=None):
    def integrate(acceleration, r, v, t):
        from scipy.integrate import solve_ivp

        def slope(_, y):
            return np.concatenate([y[3:], acceleration(y[:3])])

        options = {"method": method, "rtol": rtol, "atol": atol or rtol / 100}
        y = solve_ivp(slope, (0, t), np.concatenate([r, v]), **options).y[:, -1]
        return y[:3], y[3:]

    return integrate


leapfrog, rk4 = stepper(leapfrog_step), stepper(rk4_step())
yoshida4_step = triple_jump(leapfrog_step, 2)

SOUND = {
    "leapfrog": (leapfrog, {"order": 2, **GEOMETRIC}),
    "rk4": (rk4, {"order": 4}),
    "euler": (stepper(euler_step), {"order": 1}),
    "symplectic_euler": (
        stepper(symplectic_euler_step),
        {"order": 1, **GEOMETRIC, "reversible": False},
    ),
    "stormer": (stormer, {"order": 2, **GEOMETRIC}),
    "heun": (stepper(heun_step), {"order": 2}),
    "midpoint": (stepper(midpoint_step), {"order": 2, **GEOMETRIC}),
    "adams_bashforth": (adams_bashforth, {"order": 3}),
    "yoshida4": (stepper(yoshida4_step), {"order": 4, **GEOMETRIC}),
    "yoshida6": (stepper(triple_jump(yoshida4_step, 4)), {"order": 6, **GEOMETRIC}),
    "extrapolation8": (stepper(extrapolated_step(4)), {"order": 8}),
}
# Only `make false-alarms` has time for these.
MORE_SOUND = {
    "verlet_in_place": (verlet_in_place, {"order": 2, **GEOMETRIC}),
    "adams_moulton": (adams_moulton, {"order": 4}),
    "gauss_jackson": (gauss_jackson, {"order": 8}),
    "yoshida8": (stepper(triple_jump(triple_jump(yoshida4_step, 4), 6)), {"order": 8, **GEOMETRIC}),
    "leapfrog32": (leapfrog, {"order": 2, "dtype": "float32", **GEOMETRIC}),
    "stormer32": (stormer, {"order": 2, "dtype": "float32", **GEOMETRIC}),
    "rk4_32": (rk4, {"order": 4, "dtype": "float32"}),
    "midpoint_1e-6": (
        stepper(functools.partial(midpoint_step, rtol=1e-6)),
        {"order": 2, "rtol": 1e-6, **GEOMETRIC},
    ),
    "doubling_1e-3": (step_doubling(1e-3), {"rtol": 1e-3}),
    "doubling_1e-10": (step_doubling(1e-10), {"rtol": 1e-10}),
}
