"""A little orbit library, which knows nothing of orbit-oracle."""

import math


def eccentric_anomaly(M, e):
    """Bisection on E - M, which lies between -e and e."""
    low, high = -e, e
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if middle > e * math.sin(M + middle) else (middle, high)
    return M + middle
