"""What two-body and central-force motion exactly is.

Inputs are exact: a float means its binary value, and text what it spells. Each function returns
``Value`` objects that are correctly rounded to ``digits``, and says whether it proved them.
"""

from orbit_oracle import catalog
from orbit_oracle.errors import Collision, DomainError, OracleError, PrecisionError
from orbit_oracle.kepler.anomalies import (
    eccentric_anomaly,
    eccentric_from_true,
    hyperbolic_anomaly,
    hyperbolic_from_true,
    laplace_limit,
    mean_anomaly,
    mean_from_eccentric,
    mean_from_hyperbolic,
    mean_from_parabolic,
    parabolic_anomaly,
    parabolic_from_true,
    repulsive_anomaly,
    time_of_flight,
    true_anomaly,
    true_from_eccentric,
    true_from_hyperbolic,
    true_from_parabolic,
)
from orbit_oracle.kepler.conics import period
from orbit_oracle.kepler.elements import Elements, elements, state
from orbit_oracle.kepler.propagation import State, propagate, state_transition
from orbit_oracle.numerics.value import Value

__version__ = "0.1.0"
__all__ = [
    "Collision",
    "DomainError",
    "Elements",
    "OracleError",
    "PrecisionError",
    "State",
    "Value",
    "catalog",
    "eccentric_anomaly",
    "eccentric_from_true",
    "elements",
    "hyperbolic_anomaly",
    "hyperbolic_from_true",
    "laplace_limit",
    "mean_anomaly",
    "mean_from_eccentric",
    "mean_from_hyperbolic",
    "mean_from_parabolic",
    "parabolic_anomaly",
    "parabolic_from_true",
    "period",
    "propagate",
    "repulsive_anomaly",
    "state",
    "state_transition",
    "time_of_flight",
    "true_anomaly",
    "true_from_eccentric",
    "true_from_hyperbolic",
    "true_from_parabolic",
]
