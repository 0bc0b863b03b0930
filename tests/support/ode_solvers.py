"""ODE solvers whose properties are known from theory, and the parts to build faulty ones from."""

import numpy as np

RK4 = [[0.5], [0, 0.5], [0, 0, 1]], [1 / 6, 1 / 3, 1 / 3, 1 / 6]
EULER, HEUN = ([], [1]), ([[1]], [0.5, 0.5])
KUTTA3 = [[0.5], [-1, 2]], [1 / 6, 2 / 3, 1 / 6]
BUTCHER5 = (
    [
        [1 / 4],
        [1 / 8, 1 / 8],
        [0, -1 / 2, 1],
        [3 / 16, 0, 0, 9 / 16],
        [-3 / 7, 2 / 7, 12 / 7, -12 / 7, 8 / 7],
    ],
    [7 / 90, 0, 32 / 90, 12 / 90, 32 / 90, 7 / 90],
)


def runge_kutta(rows, weights, nodes=None):
    """One step of an explicit method. ``nodes`` are the times of the stages after the first."""
    nodes = nodes or [sum(row) for row in rows]

    def step(f, t, y, dt):
        slopes = [f(t, y)]
        for row, node in zip(rows, nodes, strict=True):
            slopes.append(f(t + node * dt, y + dt * np.dot(row, slopes)))
        return y + dt * np.dot(weights, slopes)

    return step


def stepper(step):
    def solve(f, t0, y, dt, steps):
        for n in range(steps):
            y = step(f, t0 + n * dt, y, dt)
        return y

    return solve


def rk4_step(f, t, y, dt):
    k1 = f(t, y)
    k2 = f(t + dt / 2, y + dt / 2 * k1)
    k3 = f(t + dt / 2, y + dt / 2 * k2)
    return y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + f(t + dt, y + dt * k3))


def midpoint_step(f, t, y, dt):
    """The implicit midpoint rule, iterated until it stops changing."""
    middle = y
    for _ in range(60):
        before, middle = middle, y + dt / 2 * (slope := f(t + dt / 2, middle))
        if (middle == before).all():
            break
    return y + dt * slope


def extrapolated_step(f, t, y, dt):
    """Gragg's midpoint rule with 2, 4, 6 and 8 substeps, extrapolated to order 8."""
    table = []
    for n in range(1, 5):
        h = dt / (2 * n)
        before, now = y, y + h * f(t, y)
        for k in range(1, 2 * n):
            before, now = now, before + 2 * h * f(t + k * h, now)
        table.append(now)
        for k in range(n - 1, 0, -1):
            table[k - 1] = table[k] + (table[k] - table[k - 1]) * k**2 / (n**2 - k**2)
    return table[0]


def adams_bashforth(f, t, y, dt, steps):
    """Of order 4, started by RK4. It adds up its time step by step, and changes y in place."""
    slopes = []
    for _ in range(steps):
        slopes = [f(t, y), *slopes[:3]]
        if len(slopes) < 4:
            y[:] = rk4_step(f, t, y, dt)
        else:
            y += dt / 24 * np.dot([55, -59, 37, -9], slopes)
        t += dt
    return y


def on_a_grid(f, t0, y, dt, steps):
    """RK4, whose steps are the differences of rounded times."""
    times = np.linspace(t0, t0 + steps * dt, steps + 1)
    for t, h in zip(times, np.diff(times), strict=False):
        y = rk4_step(f, t, y, h)
    return y


def step_doubling(step=rk4_step, order=4, extrapolates=True):
    """Adaptive, with one norm for the whole state. It ends a step at each output time."""

    def solve(f, t, y, times, rtol, atol):
        rows, h = [], 0.1
        for end in times:
            while t != end:
                dt = end - t if abs(end - t) <= h else np.copysign(h, end - t)
                two = step(f, t + dt / 2, step(f, t, y, dt / 2), dt / 2)
                change = (two - step(f, t, y, dt)) / (2**order - 1)
                error = np.linalg.norm(change) / (atol + rtol * np.linalg.norm(y))
                if error <= 1:
                    t, y = end if dt == end - t else t + dt, two + extrapolates * change
                if error > 1 or t != end:
                    h = abs(dt) * min(max(0.9 * (error + 1e-30) ** (-1 / (order + 1)), 0.2), 4)
            rows.append(y)
        return rows

    return solve


def ivp(method, **own):
    """``own`` options take the place of those that it is given."""

    def solve(f, t0, y0, times, rtol, atol):
        from scipy.integrate import solve_ivp

        options = {"rtol": rtol, "atol": atol, **own}
        return solve_ivp(f, (t0, times[-1]), y0, method, times, **options).y.T

    return solve


def warm_started():
    """It begins with the step that it last took, which is harmless."""
    last = [np.inf]

    def solve(f, t0, y0, times, rtol, atol):
        from scipy.integrate import solve_ivp

        first = min(last[0], abs(times[-1] - t0)) or None
        options = {"rtol": rtol, "atol": atol, "first_step": first, "dense_output": True}
        run = solve_ivp(f, (t0, times[-1]), y0, **options)
        last[0] = max(abs(np.diff(run.t))) or np.inf
        return run.sol(times).T

    return solve


def odeint(**own):
    def solve(f, t0, y0, times, rtol, atol):
        from scipy.integrate import odeint

        return odeint(f, y0, [t0, *times], tfirst=True, **{"rtol": rtol, "atol": atol, **own})[1:]

    return solve


rk4 = stepper(rk4_step)
GEOMETRIC = {"symplectic": True, "reversible": True, "conserves_angular_momentum": True}
ADAPTIVE = {"adaptive": True}
METHODS = ["RK45", "RK23", "DOP853", "Radau", "BDF", "LSODA"]
SOUND = {
    "rk4": (rk4, {"order": 4}),
    "euler": (stepper(runge_kutta(*EULER)), {"order": 1}),
    "heun": (stepper(runge_kutta(*HEUN)), {"order": 2}),
    "kutta3": (stepper(runge_kutta(*KUTTA3)), {"order": 3}),
    "butcher5": (stepper(runge_kutta(*BUTCHER5)), {"order": 5}),
    "midpoint": (stepper(midpoint_step), {"order": 2, **GEOMETRIC}),
    "extrapolation8": (stepper(extrapolated_step), {"order": 8}),
    "adams_bashforth": (adams_bashforth, {"order": 4}),
    "on_a_grid": (on_a_grid, {"order": 4}),
    "rk4_float32": (rk4, {"order": 4, "dtype": "float32"}),
    "rk4_longdouble": (rk4, {"order": 4, "dtype": "longdouble"}),
    "doubled_rk4": (step_doubling(), ADAPTIVE),
    "doubled_rk4_float32": (step_doubling(), {**ADAPTIVE, "dtype": "float32"}),
    "plain_rk4": (step_doubling(extrapolates=False), ADAPTIVE),
    "plain_heun": (step_doubling(runge_kutta(*HEUN), 2, extrapolates=False), ADAPTIVE),
    "doubled_euler": (step_doubling(runge_kutta(*EULER), 1), ADAPTIVE),
    **{name: (ivp(name), ADAPTIVE) for name in METHODS},
    **{
        f"{name}_default": (ivp(name, rtol=1e-3, atol=1e-6), {**ADAPTIVE, "rtol": 1e-3})
        for name in METHODS
    },
    "BDF_1e-6": (ivp("BDF"), {**ADAPTIVE, "rtol": 1e-6}),
    "warm_started": (warm_started(), ADAPTIVE),
    "odeint": (odeint(), ADAPTIVE),
    "odeint_default": (odeint(rtol=None, atol=None), {**ADAPTIVE, "rtol": 1.49012e-8}),
}
