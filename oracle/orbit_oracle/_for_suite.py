"""All that ``orbit_properties`` uses of the oracle beyond its public names. It may change."""

from collections.abc import Mapping
from typing import Any

from orbit_oracle import potentials
from orbit_oracle.batch import _enclosures as enclosures
from orbit_oracle.batch._ball import TWO_PI, Ball
from orbit_oracle.batch._sine import sin_and_cos
from orbit_oracle.batch._universal import universal_functions
from orbit_oracle.catalog import Entry
from orbit_oracle.errors import ExponentLimit
from orbit_oracle.numerics.domains import ANGLE, NEGATIVE, NON_NEGATIVE, POSITIVE, REAL, Domain
from orbit_oracle.numerics.exact import ratio
from orbit_oracle.numerics.expressions import Expression
from orbit_oracle.numerics.inputs import exact_number, show
from orbit_oracle.potentials import Potential

__all__ = [
    "ANGLE",
    "NEGATIVE",
    "NON_NEGATIVE",
    "POSITIVE",
    "POTENTIALS",
    "REAL",
    "TWO_PI",
    "Ball",
    "Domain",
    "ExponentLimit",
    "Expression",
    "domains_of",
    "enclosures",
    "exact_number",
    "float_force",
    "float_potential",
    "parameters_of",
    "ratio",
    "show",
    "sin_and_cos",
    "universal_functions",
]

POTENTIALS = potentials._KINDS


def domains_of(entry: Entry) -> Mapping[str, Domain]:
    return entry._domains


def parameters_of(potential: Potential) -> Mapping[str, Any]:
    return potential._arguments


def float_potential(potential: Potential, r: Any) -> Any:
    """V in float64, at a radius or an array of radii."""
    return potential._float_value(r)


def float_force(potential: Potential, r: Any) -> Any:
    """-V' in float64, negative where it attracts."""
    return potential._float_force(r)
