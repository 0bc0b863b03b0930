"""Sound Lambert solvers: the oracle rounded once, and a careful one in float64."""

import math

import numpy as np
from numpy.linalg import norm

import orbit_oracle as oo


def rounded(*problem):
    try:
        return np.array(oo.lambert(*problem, digits=20), dtype=float)
    except oo.NoSolution:
        return None


def careful(r1, r2, tof, mu, revolutions, prograde, long_period):
    """Bisection on Lancaster's time equation, with no avoidable cancellation."""
    first, second, normal = norm(r1), norm(r2), np.cross(r1, r2)
    normal -= r1 * (normal @ r1) / first**2
    way = 1 if (np.cross(r1, r2)[2] >= 0) == prograde else -1
    large = math.sqrt((first * second + abs(r1 @ r2)) / 2)
    cosine, sine = (large, norm(normal) / (2 * large))[:: 1 if r1 @ r2 > 0 else -1]
    chord = math.hypot(first - second, 2 * sine)
    s = (first + second + chord) / 2
    lam, gap, T = way * cosine / s, chord / s, tof * math.sqrt(2 * mu / s**3)

    def time(x):
        return _time(x, lam, gap, revolutions)

    def is_falling(x):
        return 3 * x * time(x) + 2 * lam**3 * x / math.sqrt(gap + (lam * x) ** 2) < 2

    fastest = _bisect(is_falling, 0, 1) if revolutions else 2 + 3 / T
    if time(fastest) > T:
        return None
    x = _bisect(lambda x: time(x) < T, fastest, 1 if revolutions and long_period else -1)
    y, sigma = math.sqrt(gap + (lam * x) ** 2), 2 * sine / chord
    more = 1 + abs(first - second) / chord
    less, more = (sigma**2 / more, more)[:: 1 if first > second else -1]
    outward = lam * y * less - x * more, x * less - lam * y * more
    across, pole = sigma * gap / _eta(x, lam, gap), way * normal / norm(normal)
    return tuple(
        math.sqrt(mu * s / 2) / (r @ r) * (radial * r + across * np.cross(pole, r))
        for r, radial in zip((r1, r2), outward, strict=True)
    )


def _eta(x, lam, gap):
    y = math.sqrt(gap + (lam * x) ** 2)
    return gap / (y + lam * x) if lam * x > 0 else y - lam * x


def _time(x, lam, gap, revolutions):
    w, eta = (1 - x) * (1 + x), _eta(x, lam, gap)
    if not revolutions and x > 0 and abs(w) < 0.3:
        total, term = 0.0, 2.0
        for n in range(34):
            total += term * (1 - lam ** (2 * n + 3)) / (2 * n + 3)
            term *= w * (2 * n + 1) / (2 * n + 2)
        return total
    root = math.sqrt(abs(w))
    psi = math.atan2(eta * root, lam + x * eta) if w > 0 else math.asinh(eta * root)
    return ((psi + revolutions * math.pi) / root - x + lam * (eta + lam * x)) / w


def _bisect(holds, inside, outside):
    for _ in range(120):
        middle = (inside + outside) / 2
        if middle in (inside, outside):
            break
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside
