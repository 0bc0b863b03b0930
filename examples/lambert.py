"""Lambert's problem by bisection in universal variables, with no whole revolutions.

It is sound on ordinary transfers, and loses digits near a half turn:

orbit-oracle check examples/lambert.py:solve --kind lambert --regimes ordinary,near_180
"""

import cmath
import math

import numpy as np


def stumpff(z):
    if abs(z) < 1:
        return [sum((-z) ** k / math.factorial(2 * k + n) for k in range(9)) for n in (2, 3)]
    root = cmath.sqrt(z)
    return (2 * cmath.sin(root / 2) ** 2 / z).real, ((root - cmath.sin(root)) / root**3).real


def solve(r1, r2, tof, mu, revolutions, prograde, long_period):
    d1, d2 = np.linalg.norm(r1), np.linalg.norm(r2)
    is_short_way = (np.cross(r1, r2)[2] >= 0) == prograde
    A = math.sqrt(d1 * d2 + r1 @ r2) * (1 if is_short_way else -1)
    low, high = -400.0, 4 * math.pi**2
    for _ in range(64):
        z = (low + high) / 2
        C, S = stumpff(z)
        y = d1 + d2 + A * (z * S - 1) / math.sqrt(C)
        is_early = y < 0 or (y / C) ** 1.5 * S + A * math.sqrt(y) < math.sqrt(mu) * tof
        low, high = (z, high) if is_early else (low, z)
    f, g, g_dot = 1 - y / d1, A * math.sqrt(y / mu), 1 - y / d2
    return (r2 - f * r1) / g, (g_dot * r2 - r1) / g
