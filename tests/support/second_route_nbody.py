"""A second route for N-body codes: SciPy's DOP853, with sensitivities from finite differences."""

import math

import numpy as np

from support.nbody_codes import gravity, solve_ivp

_RTOL = 1e-13


def score(subject, arguments, answer):
    """Error over what conditioning allows. It cannot fault an error below its own."""
    masses, r, v, t = map(np.array, arguments)
    softening = subject.settings["softening"] or 0

    def fly(y):
        return solve_ivp(masses, *y, t, lambda m, r: gravity(m, r, softening), rtol=_RTOL)

    start = np.array([r, v])
    right = fly(start)
    assert np.isfinite(right).all()
    if answer is None:
        return math.inf
    nudges = np.random.default_rng(0).normal(size=(4, *start.shape)) * abs(start).max()
    allowed = abs(right).max() + max(
        abs(fly(start + 1e-7 * x) - right).max() / 1e-7 for x in nudges
    )
    error = abs(np.reshape(answer, right.shape) - right).max()
    return error / allowed / max(float(subject.precision.eps), 100 * _RTOL)
