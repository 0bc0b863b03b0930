"""Faults that people make in ODE solvers: each with its claims, and a law that must catch it."""

import numpy as np

from support.ode_solvers import (
    ADAPTIVE,
    GEOMETRIC,
    RK4,
    ivp,
    rk4,
    rk4_step,
    runge_kutta,
    step_doubling,
    stepper,
)

dop853, rk45, doubled = ivp("DOP853"), ivp("RK45"), step_doubling()


def with_slope(solve, change):
    """``change(f, t, y)`` takes the place of ``f(t, y)``."""
    return lambda f, *rest: solve(lambda t, y: change(f, t, y), *rest)


def with_tolerances(solve, change):
    return lambda f, t0, y0, times, *given: solve(f, t0, y0, times, *change(*given))


def with_times(solve, change):
    return lambda f, t0, y0, times, *given: solve(f, t0, y0, change(t0, times), *given)


def in_float32(f, t, y):
    return f(t, y).astype(np.float32).astype(float)


def too_strong(f, t, y):
    return f(t, y) * np.repeat([1, 1 + 1e-9], 3)


def too_fast(f, t, y):
    return f(t, y) * np.repeat([1 + 1e-9, 1], 3)


def interpolated(method, kind):
    def solve(f, t0, y0, times, rtol, atol):
        from scipy.integrate import solve_ivp
        from scipy.interpolate import CubicHermiteSpline, make_interp_spline

        run = solve_ivp(f, (t0, times[-1]), y0, method, rtol=rtol, atol=atol)
        t, y = run.t[run.t.argsort()], run.y.T[run.t.argsort()]
        if kind == "linear":
            return make_interp_spline(t, y, 1)(times)
        return CubicHermiteSpline(t, y, list(map(f, t, y)))(times)

    return solve


def merges_close_times(t0, times):
    for k in range(1, len(times)):
        times[k] = times[k - 1] if abs(times[k] - times[k - 1]) < 1e-8 else times[k]
    return times


def drops_repeats(f, t0, y0, times, rtol, atol):
    return doubled(f, t0, y0, list(dict.fromkeys(times)), rtol, atol)


def leaves_t0_empty(f, t0, y0, times, rtol, atol):
    return np.where((times == t0)[:, None], 0, doubled(f, t0, y0, times, rtol, atol))


def misses_the_last_row(f, t0, y0, times, rtol, atol):
    """As gala does, where the last step ends a rounding short. Here the grid is short, too."""
    rows = doubled(f, t0, y0, times, rtol, atol)
    if len(times) > 1 and abs(times[-1] - t0) < 0.3 and hash(times[0]) % 20 == 7:
        rows[-1] = np.zeros(6)
    return rows


def remembers(solve, key):
    """It keeps its last answer, by a key that leaves something out."""
    last = {}

    def cached(f, t0, y0, *rest):
        this = key(f=(f.problem, f.parameters), t0=t0, y0=y0.tolist(), rest=repr(rest))
        if last.get("key") != this:
            last.update(key=this, answer=solve(f, t0, y0, *rest))
        return last["answer"]

    return cached


def keeps_the_last_slope(solve):
    """First same as last, from one call to the next if that starts where this one ended."""
    last = {}

    def resumed(f, t0, y0, time, *rest):
        is_known = last.get("end") == (t0, y0.tolist())
        stale = [last["slope"]] if is_known else []
        answer = solve(lambda t, y: stale.pop() if stale else f(t, y), t0, y0, time, *rest)
        t, y = (time[-1], answer[-1]) if np.ndim(time) else (t0 + time * rest[0], answer)
        last.update(end=(t, y.tolist()), slope=f(t, y))
        return answer

    return resumed


def without(name):
    return lambda **parts: {key: x for key, x in parts.items() if key != name}


def damped_step(f, t, y, dt):
    return rk4_step(f, t, y, dt) * (1 - 1e-10)


def stale_velocity(f, t, y, dt):
    """Velocity Verlet, which is of first order where the force depends on the velocity."""
    v = y[3:] + dt / 2 * f(t, y)[3:]
    r = y[:3] + dt * v
    return np.r_[r, v + dt / 2 * f(t + dt, np.r_[r, v])[3:]]


FOURTH, LOOSE = {"order": 4}, {**ADAPTIVE, "rtol": 1e-3}
ORDER, DIRECT = "order_holds_on_every_problem", "agrees_with_oracle"
SLOPE, FOLLOWS = "solution_starts_along_its_slope", "error_follows_rtol"
DENSE, LIMIT = "dense_output_is_as_good_as_the_steps", "converges_to_the_true_motion"
MEMORY = "earlier_steps_are_forgotten"
heun = stepper(runge_kutta([[1]], [0.5, 0.5]))
FAULTY = {
    "stage_time": (stepper(runge_kutta(*RK4, [0.5, 0.5, 0.5])), FOURTH, ORDER),
    "subtle_stage_times": (stepper(runge_kutta(*RK4, [0.49, 0.51, 1])), FOURTH, ORDER),
    "stale_velocity": (stepper(stale_velocity), {"order": 2}, ORDER),
    "false_order": (rk4, {"order": 5}, "converges_at_its_order"),
    "heun_as_fourth": (heun, FOURTH, "energy_drift_falls_with_the_step"),
    "not_symplectic": (rk4, {**FOURTH, **GEOMETRIC}, "steps_are_symplectic"),
    "not_reversible": (rk4, {**FOURTH, **GEOMETRIC}, "steps_are_reversible"),
    "loses_spin": (rk4, {**FOURTH, **GEOMETRIC}, "steps_conserve_angular_momentum"),
    "drifts": (heun, {"order": 2, "bounded_energy": True}, "energy_error_stays_bounded"),
    "starts_at_zero": (lambda f, t0, *rest: rk4(f, 0.0, *rest), FOURTH, DIRECT),
    "forwards_only": (lambda f, t, y, dt, n: rk4(f, t, y, abs(dt), n), FOURTH, DIRECT),
    "damps": (stepper(damped_step), FOURTH, DIRECT),
    "steps_too_strong": (with_slope(heun, too_strong), {"order": 2}, LIMIT),
    "steps_in_float32": (with_slope(heun, in_float32), {"order": 2}, LIMIT),
    "steps_forget_f": (remembers(rk4, without("f")), FOURTH, MEMORY),
    "steps_forget_t0": (remembers(rk4, without("t0")), FOURTH, MEMORY),
    "steps_keep_a_slope": (keeps_the_last_slope(rk4), FOURTH, MEMORY),
    "ignores_rtol": (ivp("DOP853", rtol=1e-10, atol=1e-17), ADAPTIVE, FOLLOWS),
    "clamps_rtol": (with_tolerances(dop853, lambda r, a: (max(r, 1e-10), a)), ADAPTIVE, FOLLOWS),
    "ignores_atol": (ivp("DOP853", atol=1e-12), ADAPTIVE, FOLLOWS),
    "swaps_tolerances": (with_tolerances(dop853, lambda r, a: (a, r)), ADAPTIVE, FOLLOWS),
    "loose": (with_tolerances(dop853, lambda r, a: (1e3 * r, 1e3 * a)), ADAPTIVE, FOLLOWS),
    "loose_rk45": (with_tolerances(rk45, lambda r, a: (1e3 * r, 1e3 * a)), ADAPTIVE, DIRECT),
    "thousandfold": (
        lambda *given: np.array(doubled(*given)) * (1 + 1000 * given[4]),
        ADAPTIVE,
        DIRECT,
    ),
    "slow_clock": (with_times(rk45, lambda t0, t: t0 + 0.98 * (t - t0)), LOOSE, SLOPE),
    "too_strong": (with_slope(dop853, too_strong), ADAPTIVE, SLOPE),
    "too_fast": (with_slope(ivp("BDF"), too_fast), ADAPTIVE, SLOPE),
    "slope_in_float32": (with_slope(doubled, in_float32), ADAPTIVE, SLOPE),
    "frozen_time": (lambda f, t0, *rest: rk45(lambda t, y: f(t0, y), t0, *rest), ADAPTIVE, DIRECT),
    "doubled_stage_time": (step_doubling(runge_kutta(*RK4, [0.5, 0.5, 0.5])), ADAPTIVE, FOLLOWS),
    "never_backwards": (with_times(doubled, lambda t0, t: np.maximum(t, t0)), ADAPTIVE, DIRECT),
    "linear_rows": (interpolated("RK45", "linear"), ADAPTIVE, DENSE),
    "cubic_rows": (interpolated("DOP853", "cubic"), ADAPTIVE, DENSE),
    "cubic_rows_rk45": (interpolated("RK45", "cubic"), ADAPTIVE, DENSE),
    "merges_close_times": (with_times(doubled, merges_close_times), ADAPTIVE, DIRECT),
    "drops_repeats": (drops_repeats, ADAPTIVE, DIRECT),
    "leaves_t0_empty": (leaves_t0_empty, ADAPTIVE, DIRECT),
    "misses_the_last_row": (misses_the_last_row, ADAPTIVE, DIRECT),
    "forgets_f": (remembers(doubled, without("f")), ADAPTIVE, MEMORY),
    "forgets_t0": (remembers(doubled, without("t0")), ADAPTIVE, MEMORY),
    "forgets_y0": (remembers(doubled, without("y0")), ADAPTIVE, MEMORY),
    "keeps_a_slope": (keeps_the_last_slope(rk45), ADAPTIVE, MEMORY),
}
