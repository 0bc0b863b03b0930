"""Kepler's equation by Newton's method, as many textbooks give it. It has a fault.

orbit-oracle check examples/textbook_newton.py:solve --kind kepler
"""

import math


def solve(M, e):
    """The eccentric anomaly E, where M = E - e sin E."""
    E = M
    for _ in range(50):
        step = (E - e * math.sin(E) - M) / (1 - e * math.cos(E))
        E -= step
        if abs(step) < 1e-14:
            break
    return E
