"""STK's names for the ways of writing a time, in its ephemeris files and its reports' headings."""

import decimal
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import erfa

from orbit_properties.trajectories.model import Source


@dataclass(frozen=True)
class TimeFormat:
    """A count has a unit, and a date has none."""

    scale: str | None = None
    unit: str | None = None
    origin: float | None = None  # For a count of days: the modified Julian date of its zero.
    tick: Fraction = Fraction(1)  # One count, in the unit.
    respell: Callable[[str], str] | None = None  # Into a usual form. What it cannot, it leaves.

    def record(self, source: Source) -> None:
        source.tick = self.tick
        if self.tick in (_EARTH_UNIT, _SUN_UNIT):
            source.refusal = (
                f"the rows fail with a canonical time unit of {float(self.tick):.10g} s, but it "
                "depends on STK's constants; export the times as EpSec"
            )


def _day_first(cell: str) -> str:
    return re.sub(r"^(\d\d?)/(\d\d?)/(\d{4})", r"\3-\2-\1", cell)


def _day_and_clock(cell: str) -> str:
    """2004153.12 is noon on day 153 of 2004."""
    match = re.fullmatch(r"(\d{4})(\d{3})(?:\.(\d*))?", cell)
    if not match:
        return cell + "?"
    clock = (match[3] or "").ljust(6, "0")
    return f"{match[1]}-{match[2]}T{clock[:2]}:{clock[2:4]}:{clock[4:6]}.{clock[6:]}"


def _modified_julian(cell: str) -> str:
    """From YYDDD.ddd, whose leading zeros may be missing, or from YYYYMMDD.ddd."""
    match = re.fullmatch(r"(\d{1,5}|\d{8})(\.\d{0,40})?", cell)
    if not match:
        return cell + "?"
    whole = int(match[1])
    if len(match[1]) == 8:
        year, month, day, later = whole // 10000, whole // 100 % 100, whole % 100, 0
    else:
        year, month, day, later = (whole // 1000 + 40) % 100 + 1960, 1, 1, whole % 1000 - 1
    _, mjd, status = erfa.ufunc.cal2jd(year, month, day)
    if status or not 0 <= later < 366:
        return cell + "?"
    fraction = decimal.Decimal("0" + (match[2] or ""))
    return str(decimal.Context(prec=50).add(int(mjd) + later, fraction))


# sqrt(L^3 / mu), for the Earth's equatorial radius and for the astronomical unit.
_EARTH_UNIT = Fraction((6378.137**3 / 398600.4415) ** 0.5)
_SUN_UNIT = Fraction((149597870.7**3 / 132712440041.93938) ** 0.5)
_JULIAN = -2400000.5
_FORMATS = {
    "ep(och)?sec(ond)?s?": TimeFormat(unit="s"),
    "ep(och)?min(ute)?s?": TimeFormat(unit="min"),
    "ep(och)?(hr|hour)s?": TimeFormat(unit="h"),
    "ep(och)?days?|j(ul)?dateoff(set)?": TimeFormat(unit="day"),
    "ep(och)?(yr|year)s?": TimeFormat(unit="yr"),
    "eartheptu": TimeFormat(unit="s", tick=_EARTH_UNIT),
    "suneptu": TimeFormat(unit="s", tick=_SUN_UNIT),
    "gpsz": TimeFormat(unit="s", tick=Fraction(3, 2)),
    "j(ul(ian)?)?date": TimeFormat("UTC", "day", _JULIAN),
    "jed|jul(ian)?ephem(eris)?(date)?": TimeFormat("TT", "day", _JULIAN),
    "jdtdb": TimeFormat("TDB", "day", _JULIAN),
    "mod(ified)?j(ul(ian)?)?date": TimeFormat("UTC", "day", 0.0),
    r"(yyddd|yyyymmdd)(\.ddd)?": TimeFormat("UTC", "day", 0.0, respell=_modified_julian),
    r"yyyyddd(\.hhmmss)?": TimeFormat("UTC", respell=_day_and_clock),
    "dd/mm/yyyy": TimeFormat("UTC", respell=_day_first),
    "utc(g|j|jfour)|(greg(orian)?|jul(ian)?4?)utc|jul(ian)?4|gmt(system)?|zulu": TimeFormat("UTC"),
    "iso-ym?d|yyyy/mm/dd(time)?|yyyy:mm:dd.*": TimeFormat("UTC"),
    "lcl[gj]|(greg(orian)?|jul(ian)?)(lcl|local)|miselap|missionelapsed": TimeFormat(),
    "tai[gj]|(greg(orian)?|jul(ian)?)tai": TimeFormat("TAI"),
    "tdtg|greg(orian)?tdt": TimeFormat("TT"),
    "tdbg|greg(orian)?tdb": TimeFormat("TDB"),
    "gpsg?|greg(orian)?gps": TimeFormat("GPS"),
}


def named(name: str) -> TimeFormat | None:
    """
    >>> named("JED").scale, named("YYDDD").respell("4153.50")
    ('TT', '53157.50')
    """
    name = name.lower().replace(" ", "")
    return next((form for names, form in _FORMATS.items() if re.fullmatch(names, name)), None)
