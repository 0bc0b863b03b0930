"""The motion from a given state, in one variable that serves every conic.

With ds = dt / r and beta = 2 mu / r0 - v0^2, Stumpff's functions G0 = cos(sqrt(beta) s) and
G(n+1) = the integral of G(n) give t = r0 G1 + (r0 . v0) G2 + mu G3, for any sign of beta or mu.
The sign of beta is exact, since beta = 0 makes r0 rational; s then comes from that conic's
own Kepler equation. Cancellation near e = 1 costs precision, which the precision loop supplies.
"""

import math
from typing import NamedTuple

from orbit_oracle.kepler.equation import solve_cubic, solve_elliptic, solve_hyperbolic
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.exact import Number
from orbit_oracle.numerics.vectors import Components, dot


class Arc(NamedTuple):
    """The stretch of an orbit that takes the time dt."""

    s: Number
    G: tuple[Number, ...]
    """G0, G1, and so on."""


class Orbit:
    """The scalars of the orbit through a state, for mu other than 0."""

    def __init__(self, m: Arithmetic, r0: Components, v0: Components, mu: Number) -> None:
        self.m, self.mu = m, mu
        r_squared, v_squared = dot(r0, r0), dot(v0, v0)
        self.radius = m.sqrt(r_squared)
        self.sigma = dot(r0, v0)
        self.h_squared = r_squared * v_squared - self.sigma**2
        self.beta = 2 * mu / self.radius - v_squared
        self.bound = m.sign(self.beta)
        self.rate = m.sqrt(self.bound * self.beta)
        self.mean_motion = self.rate**3 / abs(mu) if self.bound else None

    def anomalies(self) -> tuple[Number, Number, Number]:
        """e, and the eccentric and mean anomalies at the start, for an ellipse or a hyperbola."""
        m, mu = self.m, self.mu
        e_sin = self.sigma and self.sigma * self.rate / abs(mu)
        if self.bound > 0:
            e_cos = 1 - self.radius * self.beta / mu
            E = m.atan2(e_sin, e_cos)
            return m.sqrt(e_sin * e_sin + e_cos * e_cos), E, E - e_sin
        e = m.sqrt(1 - self.beta * self.h_squared / mu**2)
        H = m.asinh(e_sin / e)
        return e, H, e_sin - m.sign(mu) * H

    def time_since_periapsis(self) -> Number:
        """For an ellipse, the nearest periapsis is meant; at apoapsis, the last one."""
        if self.bound:
            return self.anomalies()[2] / self.mean_motion
        w = self.sigma / self.mu
        return self.h_squared * w / (2 * self.mu) + self.mu * w**3 / 6

    def arc(self, dt: Number, highest: int) -> Arc:
        """The arc from the start, with Stumpff's functions up to the order ``highest``."""
        m, mu = self.m, self.mu
        if not self.bound:
            time = self.time_since_periapsis() + dt
            s = solve_cubic(m, 2 * time / mu, self.h_squared / mu**2) - self.sigma / mu
            G = [1, s]
            for n in range(2, highest + 1):
                G.append(G[-1] * s / n)
            return Arc(s, tuple(G))
        e, start, M = self.anomalies()
        M += self.mean_motion * dt
        if self.bound > 0:
            swept = solve_elliptic(m, M, e) - start
            sin, cos = m.sin_cos(swept)
        else:
            swept = solve_hyperbolic(m, M, e, m.sign(mu)) - start
            sin, cos = m.sinh_cosh(swept)
        s = swept / self.rate
        G, power = [cos, sin / self.rate], 1
        for n in range(highest - 1):
            G.append((power - math.factorial(n) * G[n]) / (math.factorial(n) * self.beta))
            power *= s
        return Arc(s, tuple(G))
