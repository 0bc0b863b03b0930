"""Scoring an ODE solver's calls again, by DOP853, with no part of the oracle or the laws."""

import math
from collections import defaultdict

import numpy as np

_NOISE = 1e-13  # Of the reference, over a few time scales.


def slope(problem):
    numbers = dict(part.split("=") for part in problem.partition(":")[2].split(","))
    mu, b, k, g, omega = (float(numbers.get(name, 0)) for name in ("mu", "b", "k", "g", "omega"))
    spin = np.array([[0, -omega, 0], [omega, 0, 0], [0, 0, 0]])

    def f(t, y):
        r, v = y[:3], y[3:]
        gravity = -mu * math.exp(-2 * g * t) / (1 + k * t) * r / math.hypot(*r, b) ** 3
        return np.concatenate([v, gravity - g * v - spin @ (2 * v + spin @ r)])

    return f


def state(problem, t0, y0, elapsed):
    from scipy.integrate import solve_ivp

    f, y0 = slope(problem), np.array(y0)
    tolerances = {"rtol": 2.5e-14, "atol": 1e-16 * np.linalg.norm(y0)}
    run = solve_ivp(lambda t, y: f(t0 + t, y), (0, elapsed), y0, "DOP853", **tolerances)
    return run.y[:, -1]


def _error(start, elapsed, got):
    right = state(*start, elapsed)
    return float(np.linalg.norm(got - right) / np.linalg.norm(right))


def scores(subject, calls):
    """Infinite for no answer, and for fixed steps whose error falls more slowly than claimed."""
    if any(answer is None for _, answer in calls):
        return [math.inf]
    if subject.adaptive:
        # A hundred times rtol covers what a whole period makes of it.
        return [
            _error(start, t - start[1], row) / (100 * rtol)
            for (*start, times, rtol, _), (rows, _) in calls
            for t, row in zip(times, rows, strict=True)
        ]
    order = subject.settings["order"] or 1
    ladders, found = defaultdict(list), [0.0]
    for (*start, dt, steps), ((row,), _) in calls:
        error = _error(start, dt * steps, row)
        ladders[(*start, f"{dt * steps:.6g}")].append((abs(dt), error))
        if (4 * abs(dt)) ** order < _NOISE:  # So short, for a time scale near 1, that none is due.
            found.append(error / (steps * 2.0**-52))
    for ladder in ladders.values():
        if len(rungs := sorted(rung for rung in ladder if rung[1] > 100 * _NOISE)) > 2:
            (fine, less), (coarse, more) = rungs[0], rungs[2]
            is_slow = math.log(more / less) / math.log(coarse / fine) < order - 0.5
            found.append(math.inf if is_slow else 0.0)
    return found
