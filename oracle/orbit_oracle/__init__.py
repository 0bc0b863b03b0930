"""What two-body and central-force motion exactly is.

Inputs are exact: a float means its binary value, and text what it spells. Each function returns
``Value`` objects that are correctly rounded to ``digits``, and says whether it proved them.
"""

import importlib as _importlib
import typing as _typing

from orbit_oracle import catalog, constants, potentials
from orbit_oracle.central.binet import binet_force, binet_residual
from orbit_oracle.central.circular import (
    beta_squared,
    centrifugal_force,
    centrifugal_potential,
    circular_angular_momentum,
    circular_orbit_is_stable,
    circular_radii,
    effective_potential,
    potential_energy,
    radial_force,
)
from orbit_oracle.central.integrals import (
    Arc,
    Closure,
    TurningPoints,
    apsidal_angle,
    arc_between_radii,
    arc_from_apse,
    classify_orbit,
    closure,
    radial_period,
    scattering_angle,
    turning_points,
)
from orbit_oracle.central.isochrone import isochrone_apsidal_angle, isochrone_radial_period
from orbit_oracle.central.orbit import CentralOrbit, propagate_central
from orbit_oracle.central.power_laws import (
    bertrand_apsidal_angle,
    power_law_angle,
    power_law_angle_between,
    power_law_apsidal_angle,
)
from orbit_oracle.central.solvable_inverse_cube import (
    PolarPoint,
    cotes_spiral,
    cotes_spiral_radius,
    inverse_cube_fall_time,
    inverse_cube_period,
    precessing_conic,
    precessing_conic_apsidal_angle,
    precessing_conic_radius,
)
from orbit_oracle.central.solvable_oscillators import (
    Axes,
    inverted_oscillator_axes,
    inverted_oscillator_integrals,
    inverted_oscillator_radius,
    inverted_oscillator_state,
    oscillator_axes,
    oscillator_integrals,
    oscillator_radius,
    oscillator_state,
)
from orbit_oracle.central.solvable_spirals import (
    circle_through_centre,
    circle_through_centre_period,
    circle_through_centre_radius,
    exponential_spiral,
    exponential_spiral_radius,
    linear_spiral,
    linear_spiral_radius,
)
from orbit_oracle.central.yukawa import (
    YukawaRadii,
    yukawa_angular_momentum,
    yukawa_circular_radii,
    yukawa_critical_radius,
    yukawa_max_angular_momentum,
)
from orbit_oracle.errors import Collision, DomainError, NoSolution, OracleError, PrecisionError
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
from orbit_oracle.kepler.configurations import (
    Configuration,
    euler_configuration,
    lagrange_configuration,
    ring_configuration,
)
from orbit_oracle.kepler.conics import (
    Conic,
    conic,
    conic_centre,
    conic_directrix,
    conic_from_apsides,
    conic_from_integrals,
    conic_radius,
    ellipse_area,
    period,
)
from orbit_oracle.kepler.elements import Elements, elements, state
from orbit_oracle.kepler.encounters import (
    circular_speed,
    closest_approach,
    comet_fraction,
    deflection,
    escape_speed,
    free_fall_time,
    radial_fall_time,
    tangential_launch,
    tangential_launch_radius,
)
from orbit_oracle.kepler.equinoctial import (
    Equinoctial,
    equinoctial_elements,
    state_from_equinoctial,
)
from orbit_oracle.kepler.integrals import (
    Integrals,
    angular_momentum,
    areal_velocity,
    energy,
    laplace_runge_lenz,
    least_energy,
)
from orbit_oracle.kepler.lambert import Transfer, lambert, lambert_least_time
from orbit_oracle.kepler.parametrizations import (
    ConicPoint,
    ellipse_point,
    hyperbola_point,
    parabola_point,
)
from orbit_oracle.kepler.propagation import State, propagate, state_transition
from orbit_oracle.kepler.timed_elements import state_from
from orbit_oracle.kepler.transformed import (
    propagate_damped,
    propagate_mass_loss,
    propagate_rotating,
)
from orbit_oracle.kepler.two_bodies import (
    Bodies,
    Reduction,
    propagate_bodies,
    reduce_bodies,
    reduced_mass,
    restore_bodies,
)
from orbit_oracle.numerics.value import Value
from orbit_oracle.relativity import (
    precession,
    precession_exact,
    precession_from_momentum,
    precession_rate,
    precession_second_order,
    relativistic_integrals,
)

if _typing.TYPE_CHECKING:
    from orbit_oracle import batch
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use: NumPy would double the time of `import orbit_oracle`.
        if name == "batch":
            return _importlib.import_module("orbit_oracle.batch")
        raise AttributeError(f"module 'orbit_oracle' has no attribute {name!r}")


__version__ = "0.1.0"
__all__ = [
    "Arc",
    "Axes",
    "Bodies",
    "CentralOrbit",
    "Closure",
    "Collision",
    "Configuration",
    "Conic",
    "ConicPoint",
    "DomainError",
    "Elements",
    "Equinoctial",
    "Integrals",
    "NoSolution",
    "OracleError",
    "PolarPoint",
    "PrecisionError",
    "Reduction",
    "State",
    "Transfer",
    "TurningPoints",
    "Value",
    "YukawaRadii",
    "angular_momentum",
    "apsidal_angle",
    "arc_between_radii",
    "arc_from_apse",
    "areal_velocity",
    "batch",
    "bertrand_apsidal_angle",
    "beta_squared",
    "binet_force",
    "binet_residual",
    "catalog",
    "centrifugal_force",
    "centrifugal_potential",
    "circle_through_centre",
    "circle_through_centre_period",
    "circle_through_centre_radius",
    "circular_angular_momentum",
    "circular_orbit_is_stable",
    "circular_radii",
    "circular_speed",
    "classify_orbit",
    "closest_approach",
    "closure",
    "comet_fraction",
    "conic",
    "conic_centre",
    "conic_directrix",
    "conic_from_apsides",
    "conic_from_integrals",
    "conic_radius",
    "constants",
    "cotes_spiral",
    "cotes_spiral_radius",
    "deflection",
    "eccentric_anomaly",
    "eccentric_from_true",
    "effective_potential",
    "elements",
    "ellipse_area",
    "ellipse_point",
    "energy",
    "equinoctial_elements",
    "escape_speed",
    "euler_configuration",
    "exponential_spiral",
    "exponential_spiral_radius",
    "free_fall_time",
    "hyperbola_point",
    "hyperbolic_anomaly",
    "hyperbolic_from_true",
    "inverse_cube_fall_time",
    "inverse_cube_period",
    "inverted_oscillator_axes",
    "inverted_oscillator_integrals",
    "inverted_oscillator_radius",
    "inverted_oscillator_state",
    "isochrone_apsidal_angle",
    "isochrone_radial_period",
    "lagrange_configuration",
    "lambert",
    "lambert_least_time",
    "laplace_limit",
    "laplace_runge_lenz",
    "least_energy",
    "linear_spiral",
    "linear_spiral_radius",
    "mean_anomaly",
    "mean_from_eccentric",
    "mean_from_hyperbolic",
    "mean_from_parabolic",
    "oscillator_axes",
    "oscillator_integrals",
    "oscillator_radius",
    "oscillator_state",
    "parabola_point",
    "parabolic_anomaly",
    "parabolic_from_true",
    "period",
    "potential_energy",
    "potentials",
    "power_law_angle",
    "power_law_angle_between",
    "power_law_apsidal_angle",
    "precessing_conic",
    "precessing_conic_apsidal_angle",
    "precessing_conic_radius",
    "precession",
    "precession_exact",
    "precession_from_momentum",
    "precession_rate",
    "precession_second_order",
    "propagate",
    "propagate_bodies",
    "propagate_central",
    "propagate_damped",
    "propagate_mass_loss",
    "propagate_rotating",
    "radial_fall_time",
    "radial_force",
    "radial_period",
    "reduce_bodies",
    "reduced_mass",
    "relativistic_integrals",
    "repulsive_anomaly",
    "restore_bodies",
    "ring_configuration",
    "scattering_angle",
    "state",
    "state_from",
    "state_from_equinoctial",
    "state_transition",
    "tangential_launch",
    "tangential_launch_radius",
    "time_of_flight",
    "true_anomaly",
    "true_from_eccentric",
    "true_from_hyperbolic",
    "true_from_parabolic",
    "turning_points",
    "yukawa_angular_momentum",
    "yukawa_circular_radii",
    "yukawa_critical_radius",
    "yukawa_max_angular_momentum",
]
