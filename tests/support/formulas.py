"""Implementations of catalog entries: the oracle's own, rounded once, and sound ones in floats."""

from math import asinh, atan2, copysign, cos, hypot, inf, log, pi, remainder, sin, sinh, sqrt, tau

import mpmath
import numpy as np
from numpy.linalg import norm

import orbit_oracle as oo


def rounded(name):
    def to_floats(result):
        if isinstance(result, tuple):
            return [to_floats(part) for part in result]
        return float(result) if isinstance(result, oo.Value) else result

    return lambda *arguments: to_floats(oo.catalog.get(name).function(*arguments, digits=17))


def closest_approach(d, v0, mu):
    d0 = mu / v0**2
    return d * d / (hypot(d, d0) + d0) if mu > 0 else hypot(d, d0) - d0


def schoolbook_closest_approach(d, v0, mu):
    d0 = mu / v0**2
    return sqrt(d * d + d0 * d0) - d0


def eccentric_anomaly(M, e):
    """Bisection, with an answer in [0, 2 pi]."""
    M, low, high = M % tau, 0.0, tau
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if middle - e * sin(middle) < M else (low, middle)
    return low


def _conic(kind, energy, p, e, mu):
    a = -mu / (2 * energy) if energy else None
    b = sqrt(abs(a) * p) if energy else None
    kind = kind or ("ellipse" if energy < 0 else "hyperbola" if energy else "parabola")
    periapsis = p / (1 + e) if mu > 0 else a * (1 + e)
    return kind, p, e, a, b, periapsis, a * (1 + e) if energy < 0 else None


def energy(r, v, mu):
    return v @ v / 2 - mu / norm(r)


def laplace_runge_lenz(r, v, mu):
    return np.cross(v, np.cross(r, v)) - mu * r / norm(r)


def conic(r, v, mu):
    h, e = np.cross(r, v), norm(laplace_runge_lenz(r, v, mu) / mu)
    kind = "radial" if not h.any() else "circle" if e == 0 else None
    return _conic(kind, energy(r, v, mu), h @ h / abs(mu), e, mu)


def conic_from_integrals(energy, h, mu):
    e = sqrt(1 + 2 * energy * h * h / mu**2)
    return _conic("radial" if h == 0 else None, energy, h * h / abs(mu), e, mu)


def elements(r, v, mu):
    """With every angle in (-pi, pi], which is not the oracle's range."""
    h = np.cross(r, v)
    raan = atan2(h[0], -h[1])
    node = np.array([cos(raan), sin(raan), 0])
    e_cos, e_sin = (h @ h / norm(r) - mu) / abs(mu), r @ v * norm(h) / (abs(mu) * norm(r))
    latitude, nu = atan2(r @ np.cross(h, node), r @ node * norm(h)), atan2(e_sin, e_cos)
    i = atan2(hypot(h[0], h[1]), h[2])
    return h @ h / abs(mu), hypot(e_cos, e_sin), i, raan, remainder(latitude - nu, tau), nu


def state(el, mu):
    def turn(angle, i, j):
        matrix = np.eye(3)
        matrix[[i, i, j, j], [i, j, i, j]] = cos(angle), -sin(angle), sin(angle), cos(angle)
        return matrix

    frame, pull = turn(el.raan, 0, 1) @ turn(el.i, 1, 2) @ turn(el.argp, 0, 1), copysign(1, mu)
    r = el.p / (pull + el.e * cos(el.nu)) * np.array([cos(el.nu), sin(el.nu), 0])
    v = sqrt(abs(mu) / el.p) * np.array([-pull * sin(el.nu), el.e + pull * cos(el.nu), 0])
    return frame @ r, frame @ v


def oscillator_state(r0, v0, t, k):
    w = sqrt(k)
    return r0 * cos(w * t) + v0 * sin(w * t) / w, v0 * cos(w * t) - r0 * w * sin(w * t)


def oscillator_axes(energy, h, k):
    a = sqrt((energy + sqrt(energy * energy - k * h * h)) / k)
    return a, abs(h) / (a * sqrt(k))


def ellipse_point(E, a, e, mu):
    t = sqrt(a**3 / mu) * (E - e * sin(E))
    return t, a * (1 - e * cos(E)), a * (cos(E) - e), a * sqrt(1 - e * e) * sin(E)


def reduce_bodies(m1, m2, r1, v1, r2, v2):
    mass = m1 + m2
    return ((m1 * r1 + m2 * r2) / mass, (m1 * v1 + m2 * v2) / mass), (r2 - r1, v2 - v1)


def true_from_eccentric(E, e):
    return 2 * atan2(sqrt(1 + e) * sin(E / 2), sqrt(1 - e) * cos(E / 2))


def yukawa_beta_squared(V, r):
    x = r / float(V.rho)
    return 1 - x * x / (1 + x)


def kepler_turning_points(V, energy, h, r):
    mu = float(V.mu)
    larger = mu + sqrt(mu * mu + 2 * energy * h * h)
    return h * h / larger if h else None, -larger / (2 * energy) if energy < 0 else inf


def kepler_class(V, energy, h, r):
    """As places in the list of classes, the way a program in C would answer."""
    if energy < h * h / (2 * r * r) - float(V.mu) / r:
        return 4
    return 3 if h == 0 else 0 if energy < 0 else 1


def isochrone_period(V, r_min, r_max):
    s1, s2 = (hypot(float(V.b), r) for r in (r_min, r_max))
    return tau * sqrt(((s1 + s2) / 2) ** 3 / float(V.mu))


def binet_force(shape, h, theta):
    with mpmath.workdps(60):
        u, _, bend = mpmath.diffs(lambda angle: 1 / shape(angle), mpmath.mpf(theta), 2)
        return float(-h * h * u * u * (bend + u))


# For each entry a function, and the families of potential that it knows.
SOUND = {
    function.__name__: (function, None)
    for function in (
        *(closest_approach, eccentric_anomaly, energy, laplace_runge_lenz, conic, elements, state),
        *(conic_from_integrals, oscillator_state, oscillator_axes, ellipse_point, reduce_bodies),
        *(true_from_eccentric, binet_force),
    )
} | {
    "period": (lambda a, mu: tau * sqrt(a**3 / mu), None),
    "deflection": (lambda d, v0, mu: 2 * atan2(mu, d * v0 * v0), None),
    "conic_radius": (lambda nu, p, e: p / (1 + e * cos(nu)), None),
    "ellipse_area": (lambda a, e: pi * a * a * sqrt(1 - e * e), None),
    "mean_from_eccentric": (lambda E, e: E - e * sin(E), None),
    "mean_from_hyperbolic": (lambda H, e: e * sinh(H) - H, None),
    "parabolic_anomaly": (lambda M: 2 * sinh(asinh(1.5 * M) / 3), None),
    "angular_momentum": (np.cross, None),
    "reduced_mass": (lambda m1, m2: m1 * m2 / (m1 + m2), None),
    "centrifugal_potential": (lambda h, r: h * h / (2 * r * r), None),
    "comet_fraction": (lambda x: sqrt(2) / (3 * pi) * (1 + 2 * x) * sqrt(1 - x), None),
    "precession": (lambda a, e, mu, c: 6 * pi * mu / (c * c * a * (1 - e * e)), None),
    "precessing_conic_apsidal_angle": (lambda h, gamma: pi / sqrt(1 - gamma / h**2), None),
    "laplace_limit": (lambda: 0.6627434193491816, None),
    "effective_potential": (lambda V, h, r: float(V.k) * log(r) + (h / r) ** 2 / 2, "logarithmic"),
    "radial_force": (lambda V, r: -float(V.k) * r ** float(V.n), "power_law"),
    "circular_orbit_is_stable": (lambda V, r: yukawa_beta_squared(V, r) > 0, "yukawa"),
    "circular_radii": (lambda V, h: [h * h / float(V.mu)], "kepler"),
    "beta_squared": (yukawa_beta_squared, "yukawa"),
    "turning_points": (kepler_turning_points, "kepler"),
    "classify_orbit": (kepler_class, "kepler"),
    "radial_period": (isochrone_period, "isochrone"),
}
