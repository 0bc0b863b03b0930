"""Sound float64 orbit codes, and 40 faulty variants written with no sight of the laws.

The faults are model-written. They measure how often the suites catch a mistake that they were not
built for, so a fault is never edited to get it caught. SOUND and FAULTS map a name to a function
that makes a fresh subject, declared as its author would declare it.
"""

import math
from functools import partial

import numpy as np
from numpy.linalg import norm

import orbit_properties as op

TAU = 2 * math.pi
REGIMES = ["elliptic", "circular", "hyperbolic", "equatorial"]
SOUND = {}
FAULTS = {}


def _register(table, kind, *leading, **claims):
    def add(fn):
        def subject():
            return kind(*leading, fn, **claims)

        subject.__doc__ = fn.__doc__
        table[fn.__name__] = subject
        return fn

    return add


sound = partial(_register, SOUND)
fault = partial(_register, FAULTS)


def _arrays(*values):
    return [np.array(value, dtype=float) for value in values]


def _root(value_and_slope, low, high, x, tolerance=4e-16, limit=300):
    """Newton's method on a rising function, kept inside a bracket."""
    last = high - low
    for _ in range(limit):
        value, slope = value_and_slope(x)
        if value == 0:
            break
        low, high = (low, x) if value > 0 else (x, high)
        new = x - value / slope if slope > 0 else math.nan
        if not low <= new <= high or abs(new - x) > last / 2:
            new = (low + high) / 2
        last, x = abs(new - x), new
        if last <= tolerance * abs(x):
            break
    return x


def _stumpff(z):
    if abs(z) < 1:
        c = s = 0.0
        for k in range(10, -1, -1):
            c = 1 / math.factorial(2 * k + 2) - z * c
            s = 1 / math.factorial(2 * k + 3) - z * s
        return c, s
    x = math.sqrt(abs(z))
    if z > 0:
        return 2 * math.sin(x / 2) ** 2 / z, (x - math.sin(x)) / x**3
    return 2 * math.sinh(x / 2) ** 2 / -z, (math.sinh(x) - x) / x**3


# Kepler's equation


@sound(op.KeplerSolver)
def kepler(M, e, turn=TAU):
    m = math.remainder(M, turn)
    x = abs(m)

    def equation(E):
        c, s = _stumpff(E * E)
        return (1 - e) * E + e * E**3 * s - x, 1 - e + e * E * E * c

    top = min(x + e, x / (1 - e))
    return math.copysign(_root(equation, x, top, top), m) + round((M - m) / turn) * TAU


@sound(op.KeplerSolver, conic="hyperbolic")
def kepler_hyperbolic(M, e):
    x = abs(M)

    def equation(H):
        c, s = _stumpff(-H * H)
        return (e - 1) * H + e * H**3 * s - x, e - 1 + e * H * H * c

    top = min(math.asinh(x / (e - 1)), (6 * x / e) ** (1 / 3)) * 1.001
    return math.copysign(_root(equation, 0.0, top, min(top, math.asinh((x + top) / e))), M)


@sound(op.KeplerSolver, vectorized=True)
def kepler_arrays(M, e):
    return np.vectorize(kepler, otypes=[float])(M, e)


@fault(op.KeplerSolver)
def kepler_short_pi(M, e):
    """Removes whole turns with pi typed to 12 digits."""
    return kepler(M, e, turn=2 * 3.14159265359)


@fault(op.KeplerSolver)
def kepler_small_e_shortcut(M, e):
    """Returns the first-order series when e is under 1e-4."""
    return M + e * math.sin(M) if e < 1e-4 else kepler(M, e)


@fault(op.KeplerSolver, rtol=1e-10)
def kepler_iteration_cap(M, e):
    """Gives up in silence after eight Newton steps."""
    m = math.remainder(M, TAU)
    E = m + math.copysign(0.85 * e, m)
    for _ in range(8):
        step = (E - e * math.sin(E) - m) / (1 - e * math.cos(E))
        E -= step
        if abs(step) <= 1e-10 * abs(E):
            break
    return E + (M - m)


@fault(op.KeplerSolver, rtol=1e-12)
def kepler_starts_at_mean_anomaly(M, e):
    """Starts Newton's method at M for every e, so it wanders in thin bands above e = 0.97."""
    m = math.remainder(M, TAU)
    E = m
    for _ in range(50):
        step = (E - e * math.sin(E) - m) / (1 - e * math.cos(E))
        E -= step
        if abs(step) <= 1e-12 * abs(E):
            break
    return E + (M - m)


@fault(op.KeplerSolver, vectorized=True, rtol=1e-12)
def kepler_stops_on_any(M, e):
    """Stops a batch when any one element has converged, not when all have."""
    M, e = np.broadcast_arrays(*_arrays(M, e))
    turns = TAU * np.round(M / TAU)
    m = M - turns
    E = np.sign(m) * np.minimum(np.minimum(abs(m) + e, math.pi), abs(m) / (1 - e))
    for _ in range(100):
        step = (E - e * np.sin(E) - m) / (1 - e * np.cos(E))
        E = E - step
        if np.any(abs(step) <= 1e-12 * abs(E)):
            break
    return E + turns


_last_kepler = {}


@fault(op.KeplerSolver)
def kepler_stale_cache(M, e):
    """Keeps the last answer under M alone, forgetting e."""
    if M not in _last_kepler:
        _last_kepler.clear()
        _last_kepler[M] = kepler(M, e)
    return _last_kepler[M]


@fault(op.KeplerSolver, conic="hyperbolic")
def kepler_early_asymptote(M, e):
    """Takes log(2M/e) for the answer once M/e passes 1e6."""
    if abs(M) / e > 1e6:
        return math.copysign(math.log(2 * abs(M) / e), M)
    return kepler_hyperbolic(M, e)


# Propagators


@sound(op.Propagator, regimes=REGIMES)
def propagate(r, v, dt, mu, stumpff=_stumpff, wrap=math.remainder, energy=float, limit=300):
    r, v = _arrays(r, v)
    r0, root_mu = float(norm(r)), math.sqrt(mu)
    sigma, alpha = float(r @ v) / root_mu, energy(2 / r0 - float(v @ v) / mu)
    if alpha > 0:
        dt = wrap(dt, TAU / (root_mu * alpha**1.5))
    if dt == 0:
        return r, v

    def equation(x):
        c, s = stumpff(alpha * x * x)
        time = sigma * x * x * c + (1 - alpha * r0) * x**3 * s + r0 * x
        distance = sigma * x * (1 - alpha * x * x * s) + (1 - alpha * r0) * x * x * c + r0
        return time - root_mu * dt, distance

    far = math.copysign(min(root_mu * abs(dt) / r0, math.sqrt(r0 / (1 + abs(alpha) * r0))), dt)
    while far and equation(far)[0] * math.copysign(1, dt) < 0:
        far *= 2
    x = _root(equation, min(0, far), max(0, far), far, limit=limit)
    z = alpha * x * x
    c, s = stumpff(z)
    end = (1 - x * x * c / r0) * r + (dt - x**3 * s / root_mu) * v
    r1 = norm(end)
    return end, root_mu * x * (z * s - 1) / (r0 * r1) * r + (1 - x * x * c / r1) * v


@fault(op.Propagator, regimes=REGIMES)
def propagator_series_coefficient(r, v, dt, mu):
    """Has 5400 for 5040 in the short series of a Stumpff function."""

    def stumpff(z):
        if abs(z) < 1e-2:
            c = 1 / 2 - z / 24 + z**2 / 720 - z**3 / 40320 + z**4 / 3628800
            return c, 1 / 6 - z / 120 + z**2 / 5400 - z**3 / 362880 + z**4 / 39916800
        return _stumpff(z)

    return propagate(r, v, dt, mu, stumpff=stumpff)


@fault(op.Propagator, regimes=REGIMES)
def propagator_parabola_threshold(r, v, dt, mu):
    """Calls an orbit a parabola when 1/a is under 1e-12, whatever the unit of length."""
    return propagate(r, v, dt, mu, energy=lambda alpha: 0.0 if abs(alpha) < 1e-12 else alpha)


@fault(op.Propagator, regimes=REGIMES)
def propagator_skips_short_steps(r, v, dt, mu):
    """Returns the start when numpy.isclose(dt, 0), whatever the unit of time."""
    return propagate(r, v, 0.0 if np.isclose(dt, 0) else dt, mu)


@fault(op.Propagator, regimes=REGIMES)
def propagator_drops_sign_of_turns(r, v, dt, mu):
    """Loses the sign of a backward step when it takes off whole periods."""
    return propagate(r, v, dt, mu, wrap=lambda t, period: abs(t) % period if abs(t) > period else t)


@fault(op.Propagator, regimes=REGIMES)
def propagator_circular_shortcut(r, v, dt, mu):
    """Turns the state at a steady rate when e is under 1e-7."""
    r, v = _arrays(r, v)
    if norm((v @ v - mu / norm(r)) * r - (r @ v) * v) / mu >= 1e-7:
        return propagate(r, v, dt, mu)
    n = math.sqrt(mu * (2 / norm(r) - v @ v / mu) ** 3)
    c, s = math.cos(n * dt), math.sin(n * dt)
    return c * r + s / n * v, c * v - s * n * r


_buffer = np.empty(6)


@fault(op.Propagator, regimes=REGIMES)
def propagator_shared_buffer(r, v, dt, mu):
    """Returns views of one buffer, which the next call overwrites."""
    _buffer[:3], _buffer[3:] = propagate(r, v, dt, mu)
    return _buffer[:3], _buffer[3:]


@fault(op.Propagator, regimes=REGIMES)
def propagator_clamps_argument(r, v, dt, mu):
    """Guards cosh against overflow by clamping z at -100, where it meant the root of -z."""
    return propagate(r, v, dt, mu, stumpff=lambda z: _stumpff(max(z, -100.0)))


# Integrators

LEAPFROG = {"order": 2, "symplectic": True, "reversible": True}
YOSHIDA = {"order": 4, "symplectic": True, "reversible": True}
_W = 1 / (2 - 2 ** (1 / 3))


@sound(op.Integrator, **LEAPFROG)
def leapfrog(acceleration, r, v, dt, steps, weights=(1.0,)):
    r, v = _arrays(r, v)
    a = np.asarray(acceleration(r))
    for _ in range(steps):
        for w in weights:
            v = v + w * dt / 2 * a
            r = r + w * dt * v
            a = np.asarray(acceleration(r))
            v = v + w * dt / 2 * a
    return r, v


@sound(op.Integrator, **YOSHIDA)
def yoshida(acceleration, r, v, dt, steps):
    return leapfrog(acceleration, r, v, dt, steps, (_W, 1 - 2 * _W, _W))


@sound(op.Integrator, **LEAPFROG)
def midpoint(acceleration, r, v, dt, steps, sweeps=100):
    r, v = _arrays(r, v)
    for _ in range(steps):
        a = np.asarray(acceleration(r))
        for _ in range(sweeps):
            old, a = a, np.asarray(acceleration(r + dt / 2 * v + dt * dt / 4 * a))
            if norm(a - old) <= 4e-16 * norm(a):
                break
        r, v = r + dt * v + dt * dt / 2 * a, v + dt * a
    return r, v


@sound(op.Integrator, rtol=1e-9)
def adaptive_orbit(acceleration, r, v, t, atol=None):
    r, v = _arrays(r, v)
    if atol is None:
        speed = max(norm(v), math.sqrt(norm(r) * norm(acceleration(r))))
        atol = 1e-12 * np.repeat([norm(r), speed], 3)

    def f(_, y):
        return np.concatenate([y[3:], acceleration(y[:3])])

    y = dormand_prince(f, 0.0, np.concatenate([r, v]), [t], 1e-9, atol)[0]
    return y[:3], y[3:]


@fault(op.Integrator, **YOSHIDA)
def integrator_short_weights(acceleration, r, v, dt, steps):
    """Has Yoshida's weights to eight digits, so they miss a sum of 1."""
    return leapfrog(acceleration, r, v, dt, steps, (1.3512072, -1.7024143, 1.3512072))


@fault(op.Integrator, **LEAPFROG)
def integrator_two_sweeps(acceleration, r, v, dt, steps):
    """Stops the implicit midpoint rule after two sweeps and still calls it symplectic."""
    return midpoint(acceleration, r, v, dt, steps, sweeps=2)


@fault(op.Integrator, **LEAPFROG)
def integrator_counts_by_time(acceleration, r, v, dt, steps):
    """Loops until the summed time reaches the end, so rounding sometimes adds a step."""
    t, count = 0.0, 0
    while abs(t) < abs(steps * dt):
        t, count = t + dt, count + 1
    return leapfrog(acceleration, r, v, dt, count)


@fault(op.Integrator, **LEAPFROG)
def integrator_loses_last_chunk(acceleration, r, v, dt, steps):
    """Splits runs of over 1000 steps into chunks and drops the remainder."""
    return leapfrog(acceleration, r, v, dt, steps if steps <= 1000 else steps // 1000 * 1000)


@fault(op.Integrator, **LEAPFROG)
def integrator_single_precision_force(acceleration, r, v, dt, steps):
    """Stores the acceleration in a float32 array."""
    return leapfrog(lambda x: np.float32(acceleration(x)).astype(float), r, v, dt, steps)


@fault(op.Integrator, rtol=1e-9)
def integrator_fixed_atol(acceleration, r, v, t):
    """Leaves the absolute tolerance at 1e-6, whatever the units."""
    return adaptive_orbit(acceleration, r, v, t, atol=1e-6)


# ODE solvers

_NODES = (0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1)
_ROWS = (
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
_ERROR = (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)


@sound(op.ODESolver, order=4)
def rk4(f, t0, y0, dt, steps, third=0.5):
    y = np.array(y0, dtype=float)
    for n in range(steps):
        t = t0 + n * dt
        k1 = np.asarray(f(t, y))
        k2 = np.asarray(f(t + dt / 2, y + dt / 2 * k1))
        k3 = np.asarray(f(t + third * dt, y + dt / 2 * k2))
        k4 = np.asarray(f(t + dt, y + dt * k3))
        y = y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return y


@sound(op.ODESolver, adaptive=True)
def dormand_prince(f, t0, y0, times, rtol, atol, nodes=_NODES, size=abs, stale=False):
    t, y, rows, h = t0, np.array(y0, dtype=float), [], None
    k = np.empty((7, len(y)))
    k[0] = f(t, y)
    for end in times:
        while t != end:
            h = h or abs(end - t) * 1e-4
            last = h >= abs(end - t)
            step = end - t if last else (t + math.copysign(h, end - t)) - t
            if step == 0:
                raise ArithmeticError("the step has shrunk to nothing")
            for i, row in enumerate(_ROWS, 1):
                new = y + step * np.dot(row, k[:i])
                k[i] = f(t + nodes[i] * step, new)
            scale = atol + rtol * np.maximum(abs(y), abs(new)) + 1e-300
            error = max(float(np.max(size(step * np.dot(_ERROR, k) / scale))), 1e-10)
            if error <= 1:
                t, y = end if last else t + step, new
            if error <= 1 or stale:
                k[0] = k[6]
            if not (last and error <= 1):
                h = abs(step) * min(5, max(0.2, 0.9 * error**-0.2))
        rows.append(y)
    return np.array(rows)


@fault(op.ODESolver, order=4)
def ode_stage_time(f, t0, y0, dt, steps):
    """Evaluates the third stage of RK4 at the end of the step."""
    return rk4(f, t0, y0, dt, steps, third=1.0)


@fault(op.ODESolver, order=4)
def ode_heun_start(f, t0, y0, dt, steps):
    """Starts fourth-order Adams-Bashforth with Heun steps, which leaves it third order."""
    y, past = np.array(y0, dtype=float), []
    for n in range(steps):
        past = [np.array(f(t0 + n * dt, y)), *past[:3]]
        if n < 3:
            y = y + dt / 2 * (past[0] + np.asarray(f(t0 + (n + 1) * dt, y + dt * past[0])))
        else:
            y = y + dt / 24 * np.dot((55, -59, 37, -9), past)
    return y


@fault(op.ODESolver, adaptive=True)
def ode_stale_first_stage(f, t0, y0, times, rtol, atol):
    """Reuses the last stage of a rejected step as the first stage of the retry."""
    return dormand_prince(f, t0, y0, times, rtol, atol, stale=True)


@fault(op.ODESolver, adaptive=True)
def ode_signed_error(f, t0, y0, times, rtol, atol):
    """Takes the largest error with no absolute value, so negative errors go unseen."""
    return dormand_prince(f, t0, y0, times, rtol, atol, size=np.positive)


@fault(op.ODESolver, adaptive=True)
def ode_short_node(f, t0, y0, times, rtol, atol):
    """Has 0.8889 for the stage time 8/9."""
    return dormand_prince(f, t0, y0, times, rtol, atol, nodes=(0, 0.2, 0.3, 0.8, 0.8889, 1, 1))


# N-body codes


def _gravity(masses, r, softening=0.0):
    gap = r[None] - r[:, None]
    square = (gap * gap).sum(axis=2) + softening**2
    np.fill_diagonal(square, np.inf)
    return (gap * (np.asarray(masses, dtype=float) * square**-1.5)[..., None]).sum(axis=1)


@sound(op.NBody, order=2)
def nbody(masses, r, v, dt, steps):
    return leapfrog(partial(_gravity, masses), r, v, dt, steps)


@fault(op.NBody, order=2)
def nbody_hidden_softening(masses, r, v, dt, steps):
    """Adds 1e-10 to each squared distance to avoid dividing by zero."""
    return leapfrog(partial(_gravity, masses, softening=1e-5), r, v, dt, steps)


@fault(op.NBody, order=2)
def nbody_light_bodies_pull_nothing(masses, r, v, dt, steps):
    """Treats a body under 1e-9 of the total mass as a test particle."""
    masses = np.array(masses, dtype=float)
    return nbody(np.where(masses < 1e-9 * masses.sum(), 0, masses), r, v, dt, steps)


@fault(op.NBody, order=2)
def nbody_forgets_drift(masses, r, v, dt, steps):
    """Works about the centre of mass, and puts it back where it began."""
    masses, r, v = _arrays(masses, r, v)
    centre, drift = masses @ r / masses.sum(), masses @ v / masses.sum()
    r, v = nbody(masses, r - centre, v - drift, dt, steps)
    return r + centre, v + drift


@fault(op.NBody, order=2)
def nbody_block_remainder(masses, r, v, dt, steps):
    """Sums sources in blocks of eight, and drops a last block that is not full."""
    masses = np.array(masses, dtype=float)
    masses[max(8, len(masses) // 8 * 8) :] = 0
    return nbody(masses, r, v, dt, steps)


@fault(op.NBody, order=2)
def nbody_divides_by_mass(masses, r, v, dt, steps):
    """Finds forces and divides by the mass, with a guard that leaves a massless body coasting."""
    m = np.array(masses, dtype=float)[:, None]
    return leapfrog(lambda x: m * _gravity(masses, x) / np.maximum(m, 1e-300), r, v, dt, steps)


# Lambert solvers


def _bisect(rising, low, high, limit=200):
    for _ in range(limit):
        middle = (low + high) / 2
        if high - low <= 2e-16 * max(1e-3, abs(middle)):
            break
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return (low + high) / 2


@sound(op.LambertSolver, regimes=["ordinary"])
def lambert(r1, r2, tof, mu, revolutions, prograde, long_period, floor=-1e4, margin=1.0):
    r1, r2 = _arrays(r1, r2)
    a, b, normal = float(norm(r1)), float(norm(r2)), np.cross(r1, r2)
    angle = math.atan2(norm(normal), r1 @ r2)
    if (normal[2] >= 0) != bool(prograde):
        angle = TAU - angle
    A = math.sqrt(2 * a * b) * math.cos(angle / 2)

    def y(z):
        half = math.cos(math.sqrt(z) / 2) if z > 0 else math.cosh(math.sqrt(-z) / 2)
        return a + b - A * math.sqrt(2) * half * (-1) ** revolutions

    def time(z):
        (c, s), height = _stumpff(z), y(z)
        if height <= 0:
            return 0.0
        return ((height / c) ** 1.5 * s + A * math.sqrt(height)) / math.sqrt(mu)

    low, high = (TAU * revolutions) ** 2, (TAU * (revolutions + 1)) ** 2
    if revolutions == 0:
        low = -1.0
        while low > floor and time(low) > tof:
            low = max(2 * low, floor)
        z = _bisect(lambda z: time(z) - tof, low, high)
    else:
        least = _bisect(lambda z: time(z * (1 + 1e-7)) - time(z * (1 - 1e-7)), low, high, 30)
        if tof < time(least) * margin:
            return None
        left = _bisect(lambda z: tof - time(z), low, least)
        right = _bisect(lambda z: time(z) - tof, least, high)
        z = sorted([left, right], key=lambda z: y(z) / (z * _stumpff(z)[0]))[bool(long_period)]
    g = A * math.sqrt(y(z) / mu)
    return (r2 - (1 - y(z) / a) * r1) / g, ((1 - y(z) / b) * r2 - r1) / g


@fault(op.LambertSolver, regimes=["ordinary"])
def lambert_narrow_bracket(*problem):
    """Searches no lower than z = -4 pi, so fast hyperbolas come out too slow."""
    return lambert(*problem, floor=-4 * math.pi)


@fault(op.LambertSolver, regimes=["ordinary"])
def lambert_rough_least_time(*problem):
    """Says there is no transfer within 1% of the least time for the revolutions."""
    return lambert(*problem, margin=1.01)


@fault(op.LambertSolver, regimes=["ordinary"])
def lambert_swaps_retrograde_branches(r1, r2, tof, mu, revolutions, prograde, long_period):
    """Swaps the long and the short period on retrograde transfers."""
    return lambert(r1, r2, tof, mu, revolutions, prograde, bool(long_period) == bool(prograde))


@fault(op.LambertSolver, regimes=["ordinary"])
def lambert_polar_threshold(r1, r2, tof, mu, revolutions, prograde, long_period):
    """Takes the plane for polar when the z of r1 x r2 is under 1e-8, whatever the units."""
    if -1e-8 < np.cross(r1, r2)[2] < 0:
        prograde = not prograde
    return lambert(r1, r2, tof, mu, revolutions, prograde, long_period)


# Element converters


def _angle(start, end, axis):
    return math.atan2(np.cross(start, end) @ axis, start @ end) % TAU


def to_elements(r, v, mu, angle=_angle):
    r, v = _arrays(r, v)
    h = np.cross(r, v)
    axis, p = h / norm(h), h @ h / mu
    node = np.array([-axis[1], axis[0], 0.0])
    i = math.atan2(norm(node), axis[2])
    node = node / norm(node) if norm(node) > 1e-15 else np.array([1.0, 0.0, 0.0])
    apse = np.cross(v, h) / mu - r / norm(r)
    e = norm(apse)
    apse = apse - (apse @ axis) * axis if e > 1e-15 else node
    raan = math.atan2(node[1], node[0]) % TAU
    return p, e, i, raan, angle(node, apse, axis), angle(apse, r, axis)


def to_state(elements, mu):
    p, e, i, raan, argp, nu = elements
    node = np.array([math.cos(raan), math.sin(raan), 0.0])
    ahead = np.array([-node[1] * math.cos(i), node[0] * math.cos(i), math.sin(i)])
    c, s = math.cos(argp + nu), math.sin(argp + nu)
    out, along, q = c * node + s * ahead, c * ahead - s * node, 1 + e * math.cos(nu)
    return p / q * out, math.sqrt(mu / p) * (e * math.sin(nu) * out + q * along)


def _converter(fn):
    return op.ElementConverter(fn, to_state, regimes=REGIMES)


sound(_converter)(to_elements)


@fault(_converter)
def elements_by_arccos(r, v, mu):
    """Finds angles by arccos, which loses half the digits near 0 and pi."""

    def angle(start, end, axis):
        x = math.acos(np.clip(start @ end / (norm(start) * norm(end)), -1, 1))
        return x if np.cross(start, end) @ axis >= 0 else TAU - x

    return to_elements(r, v, mu, angle)


@fault(_converter)
def elements_retrograde_equatorial(r, v, mu):
    """Measures the longitude of periapsis anticlockwise on a retrograde equatorial orbit."""
    p, e, i, raan, argp, nu = to_elements(r, v, mu)
    if math.pi - i < 1e-11:
        raan, argp = 0.0, (raan - argp) % TAU
    return p, e, i, raan, argp, nu


@fault(_converter)
def elements_e_from_energy(r, v, mu):
    """Finds e as the root of 1 - p/a, which loses half the digits near a circle."""
    p, _, *angles = to_elements(r, v, mu)
    return p, math.sqrt(max(0.0, 1 - p * (2 / norm(r) - np.dot(v, v) / mu))), *angles


@fault(_converter)
def elements_node_threshold(r, v, mu):
    """Calls an orbit equatorial when the node vector is under 1e-10, whatever the units."""
    p, e, i, raan, argp, nu = to_elements(r, v, mu)
    if norm(np.cross(r, v)[:2]) < 1e-10:
        raan, argp = 0.0, (argp + math.copysign(1, math.cos(i)) * raan) % TAU
    return p, e, i, raan, argp, nu


# Formulas


@sound(op.Formula, "period")
def period(a, mu):
    return TAU * a * math.sqrt(a / mu)


@fault(op.Formula, "period")
def period_short_pi(a, mu):
    """Has two digits of pi swapped, in the twelfth place."""
    return 2 * 3.141592653598793 * a * math.sqrt(a / mu)


@fault(op.Formula, "period")
def period_snaps_to_earth(a, mu):
    """Uses a stored root of the Earth's mu for any mu within 1e-5 of it."""
    return period(a, 398600.4418 if np.isclose(mu, 398600.4418) else mu)
