"""NAIF's SPICE toolkit, through SpiceyPy."""

from typing import Any

import orbit_properties as op
from orbit_properties.adapters._adapter import adapter, regimes_but


def _prop2b(r: Any, v: Any, dt: float, mu: float) -> Any:
    import spiceypy

    return spiceypy.prop2b(mu, [*r, *v], dt)


def _oscelt(r: Any, v: Any, mu: float) -> Any:
    import spiceypy

    return spiceypy.oscelt([*r, *v], 0.0, mu)[:6]


def _conics(el: Any, mu: float) -> Any:
    import spiceypy

    return spiceypy.conics([*el, 0.0, mu], 0.0)


@adapter("spice.prop2b", "propagator", "SPICE's universal-variable propagator", spiceypy="spiceypy")
def prop2b() -> "op.Propagator":
    """It claims every conic, and refuses h = 0, v = 0 and an overlong dt by name."""
    from spiceypy.utils import exceptions

    refusals = (
        exceptions.SpiceNONCONICMOTION,
        exceptions.SpiceZEROVELOCITY,
        exceptions.SpiceDTOUTOFRANGE,
    )
    return op.Propagator(_prop2b, regimes=regimes_but("radial"), refuses=refusals)


@adapter("spice.elements", "elements", "SPICE's oscelt and conics", spiceypy="spiceypy")
def elements() -> "op.ElementConverter":
    """Its manual calls oscelt unreliable for e near 1, and where r x v loses precision."""
    claimed = ["elliptic", "circular", "hyperbolic", "equatorial", "extreme_hyperbolic"]
    return op.ElementConverter(_oscelt, _conics, size="q", anomaly="mean", regimes=claimed)
