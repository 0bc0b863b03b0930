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


def cometary_pair(size="q", degrees=False, digits=17, rounded=float):
    """The oracle's conversions with the time since periapsis, rounded once."""
    work = 3 * digits + 30

    def to_elements(r, v, mu):
        p, e, *_, nu = oo.elements(r, v, mu, digits=work)
        rest = exact_pair(size, "true", degrees, digits, rounded)[0](r, v, mu)[:5]
        return [*rest, rounded(oo.time_of_flight(0, nu, p, e, mu, digits=work))]

    def to_state(el, mu):
        periapsis = exact_pair(size, "true", degrees, work, lambda x: x)[1]([*el[:5], 0], mu)
        return [list(map(rounded, x)) for x in oo.propagate(*periapsis, el[5], mu, digits=work)]

    return to_elements, to_state


def equinoctial_pair(size="p", anomaly="true", degrees=False, retrograde=False):
    """Equinoctial elements by their definition, from the oracle's classical ones."""
    factor, classical = -1 if retrograde else 1, exact_pair(size, anomaly, False, 40, lambda x: x)

    @mpmath.workdps(60)
    def to_elements(r, v, mu):
        length, e, i, raan, argp, last = classical[0](r, v, mu)
        periapsis, tilt = argp + factor * raan, mpmath.tan(i / 2) ** factor
        vectors = e * mpmath.expj(periapsis), tilt * mpmath.expj(raan)
        longitude = (periapsis + last) % (2 * mpmath.pi) * (180 / mpmath.pi if degrees else 1)
        return list(
            map(float, (length, *(x for z in vectors for x in (z.real, z.imag)), longitude))
        )

    @mpmath.workdps(60)
    def to_state(el, mu):
        (e, periapsis), (tilt, raan) = (mpmath.polar(mpmath.mpc(*el[k : k + 2])) for k in (1, 3))
        i = 2 * (mpmath.acot if retrograde else mpmath.atan)(tilt)
        last = (mpmath.radians(el[5]) if degrees else el[5]) - periapsis
        return np.array(
            classical[1]((el[0], e, i, raan, periapsis - factor * raan, last), mu), float
        )

    return to_elements, to_state
