"""The ``f`` that a solver is handed, good to the last digits of its format."""

import math
from dataclasses import replace
from typing import Any

import mpmath
import numpy as np

from orbit_properties.core.precision import Precision
from orbit_properties.kinds.ode.problems import Problem


class Slope:
    """``f(t, y)``, for one state or for states in columns. It counts its calls.

    ``problem`` and ``parameters`` are for a solver that needs the equation in a form of its own.
    """

    def __init__(self, problem: Problem, precision: Precision) -> None:
        self.problem, self.parameters = problem.name, dict(vars(problem))
        self.calls = 0
        # float32 is computed in float64, and rounded once.
        self._working = Precision(np.dtype(float)) if precision.bits <= 53 else precision
        native = {name: self._working.native(x) for name, x in self.parameters.items()}
        self._slope = replace(problem, **native).slope
        self._dtype, self._is_float = precision.dtype, precision.bits <= 53

    def __call__(self, t: Any, y: Any) -> Any:
        y = np.asarray(y)
        if y.shape == (6,) and self._is_float and y.dtype.kind == "f":
            self.calls += 1
            try:
                return np.array(self._slope(float(t), y.tolist()), self._dtype)
            except ArithmeticError:  # The code has gone where there is no force.
                return np.full(6, math.nan, self._dtype)
            except TypeError:
                pass
        if y.shape[:1] != (6,) or np.size(t) not in (1, y.size // 6):
            shapes = f"{np.shape(t)} and {y.shape}"
            raise ValueError(f"f(t, y) takes a time and 6 numbers, not the shapes {shapes}")
        self.calls += y.size // 6
        if self._dtype is None:
            return np.array(self._slope(t, y, mpmath))
        wide = np.result_type(y.dtype, self._working.dtype)  # Complex, for a complex step.
        with np.errstate(all="ignore"):
            slope = np.array(self._slope(np.asarray(t, wide).squeeze(), y.astype(wide), np))
        return slope if wide.kind == "c" else slope.astype(self._dtype)
