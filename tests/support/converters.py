"""Sound element converters in every form: the oracle's, and a careful one in float64."""

import math

import mpmath
import numpy as np
from numpy.linalg import norm

import orbit_oracle as oo

FORMS = [
    {"size": size, "anomaly": anomaly, "degrees": (size, anomaly) in [("p", "mean"), ("a", "true")]}
    for size in "paq"
    for anomaly in ("true", "mean")
]


def p_per_size(size, e):
    return {"p": 1, "a": (1 - e) * (1 + e), "q": 1 + e}[size]


def exact_pair(size="p", anomaly="true", degrees=False, digits=17, rounded=float):
    """The oracle's two conversions, rounded once."""
    work = 3 * digits + 30

    def to_elements(r, v, mu):
        with mpmath.workdps(work):
            p, e, *angles, nu = oo.elements(r, v, mu, digits=work)
            angles.append(oo.mean_anomaly(nu, e, digits=work) if anomaly == "mean" else nu)
            angles = map(mpmath.degrees, angles) if degrees else angles
            return [rounded(x) for x in (p / p_per_size(size, e), e, *angles)]

    def to_state(el, mu):
        with mpmath.workdps(work):
            length, e, *angles = map(mpmath.mpf, el)
            *angles, last = map(mpmath.radians, angles) if degrees else angles
            nu = oo.true_anomaly(last, e, digits=work) if anomaly == "mean" else last
            state = oo.state((length * p_per_size(size, e), e, *angles, nu), mu, digits=digits)
            return [[rounded(x) for x in vector] for vector in state]

    return to_elements, to_state


def to_elements(r, v, mu, tilt_floor=0.0, e_floor=0.0):
    """In float64, with atan2 throughout. Below a floor, an orbit counts as flat or as round."""
    h = np.cross(r, v)
    if not h.any():
        raise ZeroDivisionError("the angular momentum rounds to zero")
    p, i = h @ h / mu, math.atan2(math.hypot(h[0], h[1]), h[2])
    raan = math.atan2(h[0], -h[1]) if math.sin(i) >= tilt_floor else 0.0
    node = np.array([math.cos(raan), math.sin(raan), 0])
    latitude = math.atan2(r @ np.cross(h / norm(h), node), r @ node)
    e_cos, e_sin = p / norm(r) - 1, (r @ v) / norm(r) * norm(h) / mu
    e = math.hypot(e_cos, e_sin)
    nu = math.atan2(e_sin, e_cos) if e >= e_floor else latitude
    return oo.Elements(p, e, i, raan, latitude - nu, nu)


def to_state(el, mu):
    p, e, i, raan, argp, nu = el
    node = np.array([math.cos(raan), math.sin(raan), 0])
    ahead = np.array([-math.cos(i) * node[1], math.cos(i) * node[0], math.sin(i)])
    outward = math.cos(argp + nu) * node + math.sin(argp + nu) * ahead
    across = math.cos(argp + nu) * ahead - math.sin(argp + nu) * node
    w = 1 + e * math.cos(nu)
    return p / w * outward, math.sqrt(mu / p) * (e * math.sin(nu) * outward + w * across)
