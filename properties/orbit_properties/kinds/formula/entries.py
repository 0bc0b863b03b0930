"""The few things about catalog entries that their domains do not say."""

import orbit_oracle as oo
from orbit_oracle._for_suite import domains_of
from orbit_properties.core.cases import Inputs

# The words that an answer may be. Code that returns only numbers gives the place in the list.
CLASSES = (
    ("circle", "ellipse", "parabola", "hyperbola", "radial"),
    ("bound", "unbound", "circular", "plunging", "forbidden"),
)

# Conversions that give an angle on an ellipse, where a whole turn makes no difference.
ANOMALIES = (
    *("eccentric_anomaly", "true_anomaly", "mean_anomaly"),
    *("mean_from_eccentric", "true_from_eccentric", "eccentric_from_true"),
)

# These cost the oracle an integral, or a search for roots, in place of a few operations.
QUADRATURES = (
    *("arc_between_radii", "arc_from_apse", "apsidal_angle", "radial_period"),
    *("closure", "scattering_angle", "propagate_central"),
)
_SEARCHES = (
    *("classify_orbit", "turning_points", "circular_radii", "yukawa_circular_radii"),
    *("binet_force", "binet_residual"),
)
_MANY_BODIES = ("lagrange_configuration", "euler_configuration", "ring_configuration")


def default_examples(entry: oo.catalog.Entry) -> int:
    """Cases in each regime, so that a check takes seconds."""
    if not entry.arguments:
        return 1
    if entry.name in QUADRATURES:
        return 8
    vectors = sum(domain.shape == "vector" for domain in domains_of(entry).values())
    return 25 if entry.name in (*_SEARCHES, *_MANY_BODIES) or vectors > 1 else 100


def is_elliptic_anomaly(entry: oo.catalog.Entry, inputs: Inputs) -> bool:
    return entry.name in ANOMALIES and (inputs["e"] < 1 or domains_of(entry)["e"].high == 1)


def is_periodic(entry: oo.catalog.Entry, inputs: Inputs, quantity: str) -> bool:
    """Whether this part of the answer is compared modulo 2 pi."""
    if entry.name == "elements":
        return quantity not in ("p", "e")
    if entry.name == "equinoctial_elements":
        return quantity == "L"
    return entry.name == "true_anomaly" or is_elliptic_anomaly(entry, inputs)


def is_exact(entry: oo.catalog.Entry, inputs: Inputs, argument: str) -> bool:
    """Whether the argument picks a formula, and so is not rounded: e = 1 changes what M means."""
    if entry.name in ("true_anomaly", "mean_anomaly") and argument == "e":
        return bool(inputs["e"] == 1)
    return isinstance(inputs[argument], int)
