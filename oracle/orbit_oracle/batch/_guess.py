"""Starting values in plain float64. They decide the speed, never the answer.

This is the only module that calls the platform's sin, sinh or cbrt. A wrong value here makes
an enclosure wide, and the element then goes to the scalar oracle.
"""

from math import factorial, pi

import numpy as np

from orbit_oracle.batch._ball import Floats


def _cubic_part(x: Floats, direct: Floats, sign: float) -> Floats:
    """x - sin x (sign -1) or sinh x - x (sign 1): the series, where `direct` has cancelled."""
    square = x * x
    w = sign * square
    total = w * (1 / factorial(13))
    for n in (11, 9, 7, 5):
        total += 1 / factorial(n)
        total *= w
    return np.where(square < 0.1, (total + 1 / 6) * square * x, direct)


def _correction(f0: Floats, f1: Floats, f2: Floats, f3: Floats, f4: Floats) -> Floats:
    """A fifth-order step toward a root, from a function and its first four derivatives."""
    f0, f2, f3, f4 = -f0, f2 / 2, f3 / 6, f4 / 24
    step = f0 / (f1 + f2 * (f0 / f1))
    step = f0 / (f1 + step * (f2 + step * f3))
    return f0 / (f1 + step * (f2 + step * (f3 + step * f4)))


def _cubic_root(q: Floats, r: Floats) -> Floats:
    """The real root of x**3 + 3 q x = 2 r, for r >= 0."""
    w = np.cbrt(r + np.sqrt(q * q * q + r * r))
    w *= w
    root: Floats = 2 * r / (w + q + q * q / w)
    return root


def elliptic(mean: Floats, gap: Floats) -> Floats:
    """Solve x - e sin x = mean, with gap = 1 - e, from Markley's cubic approximation."""
    whole = 2 * pi * np.rint(mean * (0.5 / pi))
    mean = mean - whole
    m, e = np.abs(mean), 1 - gap
    alpha = (3 * pi**2 + 1.6 * pi * (pi - m) / (1 + e)) * (1 / (pi**2 - 6))
    d = 3 * gap + alpha * e
    alpha *= d
    x = (_cubic_root(2 * alpha * gap - m * m, (3 * alpha * (d - gap) + m * m) * m) + m) / d

    tangent = np.tan(x / 2)
    sine = 2 * tangent / (1 + tangent * tangent)
    slope = gap + e * sine * tangent
    residual = gap * x + e * _cubic_part(x, x - sine, -1.0) - m
    sine *= e
    x += _correction(residual, slope, sine, 1 - slope, -sine)
    root: Floats = np.copysign(x, mean) + whole
    return root


def hyperbolic(mean: Floats, gap: Floats) -> Floats:
    """Solve gap x + (sinh x - x) = mean, for 0 <= gap <= 2."""
    m = np.abs(mean)
    x = np.arcsinh(m + (1 - gap) * _cubic_root(2 * gap, 3 * np.minimum(m, 1e100)))
    for _ in range(2):
        sinh = np.sinh(x)
        versine = sinh * np.tanh(x / 2)
        residual = gap * x + _cubic_part(x, sinh - x, 1.0) - m
        x += _correction(residual, gap + versine, sinh, 1 + versine, sinh)
    root: Floats = np.copysign(x, mean)
    return root


def universal(
    beta: Floats, distance: Floats, radial: Floats, mu: Floats, time: Floats, h_squared: Floats
) -> Floats:
    """Solve a `TimeEquation`, in units near 1, as a difference of two classical anomalies."""
    beta = np.where(np.abs(beta) < 1e-40, -1e-40, beta)  # a parabola is as good as a hyperbola
    bound, size = beta > 0, np.abs(beta)
    rate = np.sqrt(size)
    e_cos, e_sin = mu - beta * distance, radial * rate  # times |mu|, like mu_e
    mu_e = np.sqrt(np.where(bound, e_cos * e_cos + e_sin * e_sin, mu * mu + size * h_squared))
    periapsis = np.where(mu > 0, h_squared / (mu + mu_e), (mu_e - mu) / size)
    advance = size * rate * time

    change = np.zeros(1)
    if bound.any():
        gap = periapsis * size / mu
        start = np.arctan2(e_sin, e_cos)
        mean = gap * start + (1 - gap) * _cubic_part(start, start - np.sin(start), -1.0)
        change = elliptic(mean + advance / mu, gap) - start
    if not bound.all():
        gap, sinh = periapsis * size / mu_e, e_sin / mu_e
        start = np.arcsinh(sinh)
        mean = gap * start + _cubic_part(start, sinh - start, 1.0)
        change = np.where(bound, change, hyperbolic(mean + advance / mu_e, gap) - start)

    # Over a short time that difference cancels, and two terms of a Taylor series do better.
    short = time / distance
    short *= 1 - radial * short / (2 * distance)
    return np.where(np.abs(time) < 2.0**-17, short, change / rate)
