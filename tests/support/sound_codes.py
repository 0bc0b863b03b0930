"""Codes that are right by construction: the oracle's answers, rounded once."""

import numpy as np

import orbit_oracle as oo


def rounded_propagator(r, v, dt, mu):
    r, v = oo.propagate(r, v, dt, mu, digits=17)
    return np.array([float(x) for x in r]), np.array([float(x) for x in v])


def exact_anomaly(M, e=1, digits=30):
    if e == 1:
        return oo.parabolic_anomaly(M, digits=digits)
    return (oo.eccentric_anomaly if e < 1 else oo.hyperbolic_anomaly)(M, e, digits=digits)


def rounded_solver(M, e=1):
    return float(exact_anomaly(M, e))
