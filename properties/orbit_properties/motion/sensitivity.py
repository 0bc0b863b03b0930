"""How a two-body state moves with its starting state and with mu.

These size allowances and first-order corrections, for which a few digits are plenty.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from orbit_properties.core.doubles import floats, where
from orbit_properties.core.precision import Number
from orbit_properties.motion.vectors import Floats, cross, dot, norm


def stumpff(z: Floats) -> list[Floats]:
    """c0(z) to c5(z)."""
    root, small = np.sqrt(np.abs(z)), np.abs(z) < 1
    large = [np.cos(root), np.sin(root) / root]
    if (is_open := z < 0).any():
        large = list(np.where(is_open, [np.cosh(root), np.sinh(root) / root], large))
    for n in range(4):
        large.append((1 / math.factorial(n) - large[n]) / z)
    near = z[small]
    for n, c in enumerate(large):
        c[small] = np.polyval([1 / math.factorial(n + 2 * k) for k in range(8, -1, -1)], -near)
    return large


@np.errstate(all="ignore")
def variations(first: Floats, mu: float, elapsed: Floats, states: Floats, by: Floats) -> Floats:
    """The change in ``states`` (6, n) for each change ``by`` (k, 7) in the first state and mu.

    The states are already known, so the universal anomaly s follows from them without solving
    Kepler's equation.
    """
    r0, v0 = first[:3], first[3:]
    start, eta = norm(r0), dot(r0, v0)
    beta = 2 * mu / start - dot(v0, v0)
    r, eta_now = norm(states[:3]), dot(states[:3], states[3:])
    if beta >= 0:
        s = (beta * elapsed + eta_now - eta) / mu
    else:
        k = np.sqrt(-beta)
        mu_e = np.hypot(mu, k * norm(cross(r0, v0)))
        s = (np.arcsinh(eta_now * k / mu_e) - np.arcsinh(eta * k / mu_e)) / k
    G, power = [], np.ones_like(s)
    for c in stumpff(beta * s * s):
        G.append(power * c)
        power = power * s
    found = np.zeros((len(by), 6, len(elapsed)))
    wanted = np.flatnonzero(by.any(axis=1))
    for index, change in zip(
        wanted, changes(r0, v0, mu, elapsed, r, beta, s, G, by[wanted]), strict=True
    ):
        found[index] = change
    return found


def changes(
    r0: Any,
    v0: Any,
    mu: Number,
    elapsed: Number,
    r: Number,
    beta: Number,
    s: Number,
    G: Sequence[Number],
    by: Iterable[Any],
) -> Iterator[list[Number]]:
    """Lagrange's f and g, differentiated along each direction, in any arithmetic of arrays.

    ``r`` is the final distance, beta is 2 mu/r - v², and G holds the universal functions of s.
    """
    start, eta = _dot(r0, r0) ** 0.5, _dot(r0, v0)
    # Two forms of one derivative: the first cancels over many turns, the second near a parabola.
    far = np.abs(floats(beta)) * floats(s) ** 2 > 1
    by_beta = [-s * G[1] / 2] + [
        where(far, (s * G[n - 1] - n * G[n]) / beta, n * G[n + 2] - s * G[n + 1]) / 2
        for n in (1, 2, 3)
    ]
    time_by_beta = start * by_beta[1] + eta * by_beta[2] + mu * by_beta[3]
    f, g = 1 - mu * G[2] / start, elapsed - mu * G[3]
    f_dot, g_dot = -mu * G[1] / (r * start), 1 - mu * G[2] / r
    for direction in by:
        d_r0, d_v0, d_mu = direction[:3], direction[3:6], direction[6]
        d_start, d_eta = _dot(r0, d_r0) / start, _dot(r0, d_v0) + _dot(v0, d_r0)
        d_beta = 2 * (d_mu - mu * d_start / start) / start - 2 * _dot(v0, d_v0)
        d_s = -(d_start * G[1] + d_eta * G[2] + d_mu * G[3] + time_by_beta * d_beta) / r
        d_G0 = by_beta[0] * d_beta - beta * G[1] * d_s
        d_G1, d_G2, d_G3 = (G[n - 1] * d_s + by_beta[n] * d_beta for n in (1, 2, 3))
        d_mu_G2 = d_mu * G[2] + mu * d_G2
        d_r = d_start * G[0] + start * d_G0 + d_eta * G[1] + eta * d_G1 + d_mu_G2
        d_f = -(d_mu_G2 - mu * G[2] * d_start / start) / start
        d_g = -(d_mu * G[3] + mu * d_G3)
        d_f_dot = -(d_mu * G[1] + mu * d_G1) / (r * start) - f_dot * (d_r / r + d_start / start)
        d_g_dot = -(d_mu_G2 - mu * G[2] * d_r / r) / r
        yield [
            d_a * r0[i] + d_b * v0[i] + (a * d_r0[i] + b * d_v0[i])
            for a, b, d_a, d_b in ((f, g, d_f, d_g), (f_dot, g_dot, d_f_dot, d_g_dot))
            for i in range(3)
        ]


def largest_gains(blocks: Floats) -> Floats:
    """The largest singular value of each 3 x 3 matrix on the third and fourth axes."""
    size = np.abs(blocks).max(axis=(2, 3))
    unit = np.nan_to_num(blocks / np.where(size > 0, size, 1)[:, :, None, None])
    # The largest root of the characteristic cubic of AᵀA, by Viete's cosine. LAPACK is slower.
    square = np.einsum("abki...,abkj...->ijab...", unit, unit)
    mean = np.trace(square) / 3
    for i in range(3):
        square[i, i] -= mean
    spread = np.sqrt((square * square).sum(axis=(0, 1)) / 6)
    cosine = dot(square[0], cross(square[1], square[2])) / np.maximum(2 * spread**3, 1e-300)
    return np.asarray(size * np.sqrt(mean + 2 * spread * np.cos(np.arccos(cosine.clip(-1, 1)) / 3)))


def _dot(a: Any, b: Any) -> Number:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
