"""A rough flight in floats, which finds a motion's time scales and how it magnifies errors."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.kinds.ode.problems import Problem
from orbit_properties.motion.states import Allowance
from orbit_properties.motion.vectors import Floats

_STEP = 1 / 3  # Of the local time scale.
_MOST_STEPS = 600
_NUDGE = 1e-7


class Scout:
    """Runge-Kutta steps of the start and of six neighbours. Its figures are estimates."""

    def __init__(self, problem: Problem, t0: float, y0: Sequence[float], span: float) -> None:
        self._problem, self._t0, self._span = problem, t0, span
        if not (problem.holds_at(t0) and problem.holds_at(t0 + span)):
            raise NotApplicable
        try:
            with np.errstate(all="raise", under="ignore"):
                self._elapsed, scales, states = map(np.array, zip(*self._fly(y0), strict=True))
        except ArithmeticError:
            raise NotApplicable from None
        self.quickest = float(scales[:, 2].min())
        sizes = np.repeat(scales[:, :2], 3, axis=1)[:, :, None]
        flows = (states[:, :, 1:] - states[:, :, :1]) / (_NUDGE * sizes)
        between = flows[:, None] @ np.linalg.inv(flows)  # From each point to each other one.
        gains = np.sqrt((between**2).reshape(*between.shape[:2], 2, 18).sum(axis=3) / 3)
        shares = np.diff(self._elapsed, prepend=0) / np.roll(scales[:, 2], 1)
        self._of_start = gains[:, 0]
        self._on_the_way = (gains * np.tril(shares[None].repeat(len(shares), 0))[..., None]).sum(1)

    def _fly(self, y0: Sequence[float]) -> list[tuple[float, Any, Floats]]:
        problem, sign = self._problem, math.copysign(1, self._span)

        def f(elapsed: float, y: Floats) -> Floats:
            return np.asarray(sign * np.array(problem.slope(self._t0 + sign * elapsed, list(y))))

        nudges = _NUDGE * np.diag(np.repeat(problem.scales(self._t0, y0)[:2], 3))
        t, y, points = 0.0, np.reshape(y0, (6, 1)) + np.c_[np.zeros(6), nudges], []
        for _ in range(_MOST_STEPS):
            scales = problem.scales(self._t0 + sign * t, y[:, 0].tolist())
            points.append((t, scales, y))
            if t >= abs(self._span):
                return points
            h = min(_STEP * scales[2], abs(self._span) - t)
            k1 = f(t, y)
            k2 = f(t + h / 2, y + h / 2 * k1)
            k3 = f(t + h / 2, y + h / 2 * k2)
            y = y + h / 6 * (k1 + 2 * (k2 + k3) + f(t + h, y + h * k3))
            t = t + h if h == _STEP * scales[2] else abs(self._span)
        raise NotApplicable  # It falls into the centre, or goes on for too long.

    def gain(self, elapsed: float, *, on_the_way: float) -> Allowance:
        """The relative errors that come of a relative error of 1 in the start.

        ``on_the_way`` is a further error, made in each time scale flown.
        """
        gains = self._of_start + on_the_way * self._on_the_way
        return Allowance(*(float(np.interp(abs(elapsed), self._elapsed, x)) for x in gains.T))
