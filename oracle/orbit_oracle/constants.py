"""A few constants, each with its unit, its source, and how far it can be trusted.

Each is an exact fraction of the printed figure, so it can be passed to any function.

>>> import orbit_oracle as oo
>>> c = oo.constants.c
>>> int(c), c.unit, c.status
(299792458, 'm/s', 'exact')
"""

from fractions import Fraction
from typing import Any, Literal, Self

__all__ = [
    "Constant",
    "G",
    "GM_earth",
    "GM_earth_egm96",
    "GM_earth_nominal",
    "GM_earth_wgs84",
    "GM_sun",
    "GM_sun_nominal",
    "au",
    "c",
    "day",
    "gauss_k",
    "julian_century",
    "julian_year",
]

_Status = Literal["exact", "nominal", "measured"]


class Constant(Fraction):
    """A Fraction with a ``unit``, a ``source`` and a ``status``.

    "exact" is true by definition. "nominal" is a figure agreed on, which stands for a measured
    quantity. "measured" has an uncertainty, and so has every result computed from it.
    """

    unit: str
    status: _Status
    source: str

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.numerator, self.denominator), self.__dict__

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self


def _constant(figure: str, unit: str, status: _Status, source: str) -> Constant:
    constant = Constant(figure)
    constant.unit, constant.status, constant.source = unit, status, source
    return constant


c = _constant("299792458", "m/s", "exact", "SI definition of the metre")
au = _constant("149597870700", "m", "exact", "IAU 2012 Resolution B2")
day = _constant("86400", "s", "exact", "definition")
julian_year = _constant("31557600", "s", "exact", "365.25 days")
julian_century = _constant("3155760000", "s", "exact", "36,525 days")
gauss_k = _constant("0.01720209895", "au^1.5/day", "nominal", "Gauss's gravitational constant")
G = _constant("6.67430e-11", "m^3/(kg s^2)", "measured", "CODATA 2022; uncertainty 1.5e-15")
GM_sun = _constant("1.32712440041279419e20", "m^3/s^2", "measured", "JPL ephemeris DE440")
GM_sun_nominal = _constant("1.3271244e20", "m^3/s^2", "nominal", "IAU 2015 Resolution B3")
GM_earth = _constant("3.9860043550702266e14", "m^3/s^2", "measured", "JPL ephemeris DE440")
GM_earth_nominal = _constant("3.986004e14", "m^3/s^2", "nominal", "IAU 2015 Resolution B3")
GM_earth_wgs84 = _constant("3.986004418e14", "m^3/s^2", "nominal", "WGS 84 and IERS 2010")
GM_earth_egm96 = _constant("3.986004415e14", "m^3/s^2", "nominal", "EGM96, as in GMAT and STK")
