"""Faults that a method's own error, a loose claim or a lone forward call would hide.

Each entry makes a new code, and gives its claims and the law that must catch it.
"""

import numpy as np

from support.integrators import (
    SOUND,
    adams_bashforth,
    heun_step,
    leapfrog,
    rk4,
    scipy_method,
    stepper,
    stormer,
)


def with_force(method, change):
    return lambda acceleration, *rest: method(lambda r: change(acceleration(r), r), *rest)


def with_time(method, change):
    return lambda acceleration, r, v, t, *steps: method(acceleration, r, v, change(t), *steps)


def with_answer(method, change):
    return lambda *arguments: change(*method(*arguments))


def keeping_its_last_force(still_holds):
    """Verlet, whose first kick takes the last force of the previous call if that seems to hold."""
    kept = []

    def integrate(acceleration, r, v, dt, steps):
        a = kept[1] if kept and still_holds(kept[0], r) else acceleration(r)
        for _ in range(steps):
            v = v + dt / 2 * a
            r = r + dt * v
            v = v + dt / 2 * (a := acceleration(r))
        kept[:] = r, a
        return r, v

    return integrate


def caching_forces(key):
    forces = {}

    def integrate(acceleration, *rest):
        def cached(r):
            return forces.setdefault(key(acceleration, r), acceleration(r))

        return SOUND["heun"][0](cached, *rest)

    return integrate


def caching_answers(method, key):
    answers = {}
    return lambda *arguments: answers.setdefault(key(*arguments), method(*arguments))


def keeping_its_history():
    """Adams-Bashforth of two steps, which goes on from its last position whatever has changed."""
    kept = []

    def integrate(acceleration, r, v, dt, steps):
        before = kept[1] if kept and (kept[0] == r).all() else None
        for _ in range(steps):
            slope = np.array([v, acceleration(r)])
            if before is None:
                r, v = heun_step(acceleration, r, v, dt)
            else:
                r, v = np.array([r, v]) + dt / 2 * (3 * slope - before)
            before = slope
        kept[:] = r, before
        return r, v

    return integrate


def _loses_a_sign(acceleration, r, v, dt):
    a = acceleration(r)
    r = r + dt * v + dt * abs(dt) / 2 * a
    return r, v + dt / 2 * (a + acceleration(r))


def _stronger(method, share):
    return with_force(method, lambda a, _: a * (1 + share))


def _clock(method, share):
    return with_time(method, lambda t: t * (1 + share))


def _in_float32(method):
    return with_force(method, lambda a, _: a.astype(np.float32).astype(float))


_LIMIT, _SHORT = "converges_to_the_true_motion", "short_flights_follow_rtol"
_STATE, _BACK = "earlier_steps_are_forgotten", "negative_steps_run_backwards"
_SECOND, _REVERSIBLE = {"order": 2}, {"order": 2, "reversible": True}
FAULTY = {
    "force_1e-9": (lambda: _stronger(leapfrog, 1e-9), _SECOND, _LIMIT),
    "heun_force_1e-9": (lambda: _stronger(SOUND["heun"][0], -1e-9), _SECOND, _LIMIT),
    "stormer_force_1e-8": (lambda: _stronger(stormer, 1e-8), _SECOND, _LIMIT),
    "euler_force_1e-7": (lambda: _stronger(SOUND["euler"][0], 1e-7), {"order": 1}, _LIMIT),
    "adams_force_1e-9": (lambda: _stronger(adams_bashforth, 1e-9), {"order": 3}, _LIMIT),
    "unclaimed_force_1e-9": (lambda: _stronger(rk4, 1e-9), {}, _LIMIT),
    "softened": (
        lambda: with_force(leapfrog, lambda a, r: a * (1 + 1e-9 / (r @ r)) ** -1.5),
        _SECOND,
        _LIMIT,
    ),
    "force_in_float32": (lambda: _in_float32(leapfrog), _SECOND, _LIMIT),
    "step_in_float32": (lambda: with_time(leapfrog, np.float32), _SECOND, _LIMIT),
    "clock_1e-9": (lambda: _clock(leapfrog, 1e-9), _SECOND, _LIMIT),
    "clock_2%": (lambda: _clock(scipy_method("RK45", 1e-3, 1e-6), -0.02), {"rtol": 1e-3}, _SHORT),
    "clock_1000_rtol": (lambda: _clock(scipy_method("RK45", 1e-10), 1e-7), {"rtol": 1e-10}, _SHORT),
    "force_1000_rtol": (
        lambda: _stronger(scipy_method("DOP853", 1e-12), 1e-9),
        {"rtol": 1e-12},
        _SHORT,
    ),
    "velocity_1000_rtol": (
        lambda: with_answer(scipy_method("DOP853", 1e-12), lambda r, v: (r, v * (1 + 1e-9))),
        {"rtol": 1e-12},
        _SHORT,
    ),
    "drops_the_sign": (lambda: with_time(leapfrog, abs), _REVERSIBLE, _BACK),
    "stays_put": (lambda: with_time(leapfrog, lambda dt: max(dt, 0)), _REVERSIBLE, _BACK),
    "loses_one_sign": (lambda: stepper(_loses_a_sign), _REVERSIBLE, _BACK),
    "drops_the_sign_of_the_time": (
        lambda: with_time(scipy_method("RK45", 1e-3), abs),
        {"rtol": 1e-3, "reversible": True},
        "negative_times_run_backwards",
    ),
    "always_the_last_force": (lambda: keeping_its_last_force(lambda *_: True), _SECOND, _STATE),
    "last_force_at_the_same_place": (
        lambda: keeping_its_last_force(np.array_equal),
        _SECOND,
        _STATE,
    ),
    "forces_by_place": (lambda: caching_forces(lambda _, r: r.tobytes()), _SECOND, _STATE),
    "forces_by_rounded_place": (
        lambda: caching_forces(lambda force, r: (force, r.round(6).tobytes())),
        _SECOND,
        _STATE,
    ),
    "history": (keeping_its_history, _SECOND, _STATE),
    "answers_without_v": (
        lambda: caching_answers(scipy_method("RK45", 1e-6), lambda a, r, _, t: (a, *r, t)),
        {"rtol": 1e-6},
        _STATE,
    ),
}
