"""Each batch function's domain, its array passes, and the scalar call that it must equal."""

from functools import partial
from typing import SupportsFloat

import numpy as np

import orbit_oracle
from orbit_oracle.batch import _anomalies, _motion, _orbit
from orbit_oracle.batch._blocks import Job
from orbit_oracle.batch._inputs import common_shape, exact_floats, require
from orbit_oracle.errors import DomainError

_DIGITS = 17  # float() of a Value is correctly rounded whatever this is


@np.errstate(all="ignore")
def eccentric_anomaly(M: object, e: object) -> Job:
    mean, eccentricity = exact_floats("M", M), exact_floats("e", e)
    require((eccentricity >= 0) & (eccentricity <= 1), "e", eccentricity, "must be in [0, 1]")
    return Job(
        shape=common_shape(M=mean.shape, e=eccentricity.shape),
        columns=[mean, eccentricity],
        layout=(1, 1),
        passes=[
            partial(_anomalies.eccentric, route)
            for route in (_anomalies.eccentric_by_table, _anomalies.eccentric_by_series)
        ],
        scalar=lambda M, e: [orbit_oracle.eccentric_anomaly(M, e, digits=_DIGITS)],
    )


@np.errstate(all="ignore")
def hyperbolic_anomaly(M: object, e: object) -> Job:
    mean, eccentricity = exact_floats("M", M), exact_floats("e", e)
    require(eccentricity >= 1, "e", eccentricity, "must be at least 1")
    return Job(
        shape=common_shape(M=mean.shape, e=eccentricity.shape),
        columns=[mean, eccentricity],
        layout=(1, 1),
        passes=[_anomalies.hyperbolic],
        scalar=lambda M, e: [orbit_oracle.hyperbolic_anomaly(M, e, digits=_DIGITS)],
    )


@np.errstate(all="ignore")
def propagate(r0: object, v0: object, dt: object, mu: object) -> Job:
    r, v = exact_floats("r0", r0), exact_floats("v0", v0)
    time, strength = exact_floats("dt", dt), exact_floats("mu", mu)
    if r.shape[-1:] not in ((2,), (3,)) or v.shape[-1:] != r.shape[-1:]:
        raise DomainError(
            f"r0 has shape {r.shape} and v0 {v.shape}: "
            "their last axes must both have 2 components, or both 3"
        )
    require(np.asarray(r.any(axis=-1)), "r0", r, "must not be the zero vector")
    return Job(
        shape=common_shape(r0=r.shape[:-1], v0=v.shape[:-1], dt=time.shape, mu=strength.shape),
        columns=[*(x[..., i] for x in (r, v) for i in range(r.shape[-1])), time, strength],
        layout=(2, r.shape[-1]),
        passes=[
            partial(_motion.state, route)
            for route in (_orbit.quickly, _orbit.from_periapsis, _orbit.carefully)
        ],
        scalar=_propagate_one,
    )


def _propagate_one(*element: float) -> list[SupportsFloat]:
    *initial, dt, mu = element
    dimension = len(initial) // 2
    r, v = orbit_oracle.propagate(initial[:dimension], initial[dimension:], dt, mu, digits=_DIGITS)
    return [*r, *v]
