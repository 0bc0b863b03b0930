"""How a two-body state moves with its starting state and with mu, in float64.

These size allowances and first-order corrections, for which a few digits are plenty.
"""

import math

import numpy as np

from orbit_properties.motion.vectors import Floats, cross, dot, norm


def _stumpff(z: Floats) -> list[Floats]:
    """c0(z) to c5(z)."""
    root, small = np.sqrt(np.abs(z)), np.abs(z) < 1
    bound = bool(z.max() > 0)  # One orbit, so one sign.
    large = [np.cos(root), np.sin(root) / root] if bound else [np.cosh(root), np.sinh(root) / root]
    for n in range(4):
        large.append((1 / math.factorial(n) - large[n]) / z)
    near = z[small]
    for n, c in enumerate(large):
        c[small] = np.polyval([1 / math.factorial(n + 2 * k) for k in range(8, -1, -1)], -near)
    return large


@np.errstate(all="ignore")
def variations(first: Floats, mu: float, elapsed: Floats, states: Floats, by: Floats) -> Floats:
    """The change in ``states`` (6, n) for each change ``by`` (k, 7) in the first state and mu.

    This differentiates Lagrange's f and g in the universal anomaly s, where ds = dt / r. The
    states are already known, so s follows from them without solving Kepler's equation.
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
    for c in _stumpff(beta * s * s):
        G.append(power * c)
        power = power * s
    # Two forms of one derivative: the first cancels over many turns, the second near a parabola.
    far = np.abs(beta) * s * s > 1
    by_beta = [-s * G[1] / 2] + [
        np.where(far, (s * G[n - 1] - n * G[n]) / beta, n * G[n + 2] - s * G[n + 1]) / 2
        for n in (1, 2, 3)
    ]
    time_by_beta = start * by_beta[1] + eta * by_beta[2] + mu * by_beta[3]
    f, g = 1 - mu * G[2] / start, elapsed - mu * G[3]
    f_dot, g_dot = -mu * G[1] / (r * start), 1 - mu * G[2] / r

    changes = np.zeros((len(by), 6, len(elapsed)))
    for change, direction in zip(changes, by, strict=True):
        if not direction.any():
            continue
        d_r0, d_v0, d_mu = direction[:3], direction[3:6], direction[6]
        d_start, d_eta = dot(r0, d_r0) / start, dot(r0, d_v0) + dot(v0, d_r0)
        d_beta = 2 * (d_mu - mu * d_start / start) / start - 2 * dot(v0, d_v0)
        d_s = -(d_start * G[1] + d_eta * G[2] + d_mu * G[3] + time_by_beta * d_beta) / r
        d_G0 = by_beta[0] * d_beta - beta * G[1] * d_s
        d_G1, d_G2, d_G3 = (G[n - 1] * d_s + by_beta[n] * d_beta for n in (1, 2, 3))
        d_mu_G2 = d_mu * G[2] + mu * d_G2
        d_r = d_start * G[0] + start * d_G0 + d_eta * G[1] + eta * d_G1 + d_mu_G2
        d_f = -(d_mu_G2 - mu * G[2] * d_start / start) / start
        d_g = -(d_mu * G[3] + mu * d_G3)
        d_f_dot = -(d_mu * G[1] + mu * d_G1) / (r * start) - f_dot * (d_r / r + d_start / start)
        d_g_dot = -(d_mu_G2 - mu * G[2] * d_r / r) / r
        for i in range(3):
            change[i] = d_f * r0[i] + d_g * v0[i] + f * d_r0[i] + g * d_v0[i]
            change[i + 3] = d_f_dot * r0[i] + d_g_dot * v0[i] + f_dot * d_r0[i] + g_dot * d_v0[i]
    return changes
