"""exoplanet-core, the compiled backend of exoplanet."""

import math
from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter


def _true_anomaly(M: float, e: float) -> Any:
    import exoplanet_core

    (sine,), (cosine,) = exoplanet_core.kepler([M], [e])
    return math.atan2(sine, cosine)


@adapter(
    "exoplanet.kepler", "kepler", "exoplanet-core's true anomaly", exoplanet_core="exoplanet-core"
)
def kepler() -> "op.KeplerSolver":
    """It claims 0 <= e < 1, and takes any M."""
    return op.KeplerSolver(_true_anomaly, returns="true_anomaly")
