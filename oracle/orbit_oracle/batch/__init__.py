"""Correctly rounded float64 answers for whole arrays.

Each element is, bit for bit, ``float()`` of the scalar function's answer. Arguments broadcast as
in NumPy. A value that float64 cannot hold exactly is refused, never rounded.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orbit_oracle.batch import _jobs

__all__ = ["eccentric_anomaly", "hyperbolic_anomaly", "propagate"]


def eccentric_anomaly(M: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """The root E of E - e sin E = M, not wrapped, for finite M and 0 <= e <= 1.

    >>> eccentric_anomaly([0.0, 1.0], 0.5).tolist()
    [0.0, 1.4987011335178484]
    """
    return _jobs.eccentric_anomaly(M, e).run()[0, ..., 0]


def hyperbolic_anomaly(M: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """The root H of e sinh H - H = M, for finite M and e >= 1.

    >>> hyperbolic_anomaly([-1.0, 1.0], 2.0).tolist()
    [-0.8140967963021332, 0.8140967963021332]
    """
    return _jobs.hyperbolic_anomaly(M, e).run()[0, ..., 0]


def propagate(
    r0: ArrayLike, v0: ArrayLike, dt: ArrayLike, mu: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Position and velocity after `dt`, under the acceleration -mu r/|r|**3.

    The last axis of `r0` and `v0` holds 2 or 3 components; their other axes broadcast with `dt`
    and `mu`. A radial orbit that reaches the centre raises `Collision`.

    >>> r, v = propagate([1.0, 0.0], [0.0, 1.0], [0.0, 1.0], 1.0)
    >>> r.tolist()
    [[1.0, 0.0], [0.5403023058681398, 0.8414709848078965]]
    """
    r, v = _jobs.propagate(r0, v0, dt, mu).run()
    return r, v
