"""NAIF's SPICE toolkit, through SpiceyPy."""

from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter, regimes_but


def _prop2b(r: Any, v: Any, dt: float, mu: float) -> Any:
    import spiceypy

    return spiceypy.prop2b(mu, [*r, *v], dt)


@adapter("spice.prop2b", "propagator", "SPICE's universal-variable propagator", spiceypy="spiceypy")
def prop2b() -> "op.Propagator":
    """It claims every conic, and refuses h = 0 and an overlong dt by name."""
    from spiceypy.utils import exceptions

    refusals = exceptions.SpiceNONCONICMOTION, exceptions.SpiceDTOUTOFRANGE
    return op.Propagator(_prop2b, regimes=regimes_but("radial"), refuses=refusals)
