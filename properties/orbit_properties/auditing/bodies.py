"""Published values of mu, by body. The first of each is the one in commonest use."""

import re
from dataclasses import dataclass
from fractions import Fraction

from orbit_oracle import constants
from orbit_properties.trajectories.parsing import units


@dataclass(frozen=True)
class Published:
    body: str
    source: str
    km3_s2: Fraction

    def mu(self, length: str, time: str) -> Fraction:
        return self.km3_s2 * units.mu_factor(("km", "s"), (length, time))


_KM3 = 10**9
_GAUSS = constants.gauss_k**2 * units.mu_factor(("au", "day"), ("km", "s"))
_TABLE: dict[str, dict[str, Fraction | str]] = {
    "Sun": {
        "DE440": constants.GM_sun / _KM3,
        "DE421": "132712440040.944",
        "Gauss's constant": _GAUSS,
        "DE405, rounded": "132712440018",
        "IAU 2015 nominal": constants.GM_sun_nominal / _KM3,
    },
    "Mercury": {"DE440": "22031.868551"},
    "Venus": {"DE440": "324858.592"},
    "Earth": {
        "WGS 84": constants.GM_earth_wgs84 / _KM3,
        "EGM96, as in GMAT and STK": constants.GM_earth_egm96 / _KM3,
        "DE440": constants.GM_earth / _KM3,
        "DE421": "398600.436233",
        "WGS 72, as in SGP4": "398600.8",
        "IAU 2015 nominal": constants.GM_earth_nominal / _KM3,
    },
    "Moon": {"DE440": "4902.800118", "DE421": "4902.800076"},
    "Mars": {"DE440, with moons": "42828.375816", "DE421, with moons": "42828.375214"},
    "Jupiter": {"DE440, with moons": "126712764.1", "DE421, with moons": "126712764.8"},
    "Saturn": {"DE440, with moons": "37940584.8418"},
    "Uranus": {"DE440, with moons": "5794556.4"},
    "Neptune": {"DE440, with moons": "6836527.10058"},
    "Pluto": {"DE440, with moons": "975.5"},
}
PUBLISHED = {
    body.lower(): [Published(body, source, Fraction(value)) for source, value in values.items()]
    for body, values in _TABLE.items()
}
# How far a sound file's mu may be from the first value: more where moons may be in it or not.
_SPREAD = dict.fromkeys(("Jupiter", "Saturn", "Uranus", "Neptune"), 1e-3) | {"Pluto": 0.15}
_SPREAD |= {"Moon": 1e-4, "Mercury": 1e-4}


def spread(body: str) -> float:
    return _SPREAD.get(body, 1e-5)


def named(name: str | None) -> list[Published]:
    """The values for a body, or for a planet's barycentre; none for any other name."""
    name = (name or "").lower().strip(" .").removeprefix("the ")
    if not name.startswith("earth"):  # The Earth's barycentre holds the Moon too.
        name = re.sub(r"[ _]barycent(er|re)$", "", name)
    return PUBLISHED.get("moon" if name == "luna" else name, [])
