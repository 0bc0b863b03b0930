"""Which reference frames rotate, told by their names."""

import re

from orbit_properties.trajectories.model import Source, TrajectoryError, quoted

_ROTATING = re.compile(
    r"fixed|rotating|synodic|topocentric|meanearth|principalaxes|iau_[a-z]|moon_(me|pa)"
    r"|rot(?![a-z])|(?<![a-z])(earth)?(itr[fsc]|ecef|ecf|ecr|efg|pef|tir[sf]|gtod|grc|tdr|gs[em]"
    r"|wgs.?84|rtn|rsw|ric|qsw|tnw|ntw|vn[cb]|lvlh|vvlh|sez|enu|ned)(?![a-z]|_inertial)"
)
_AT_REST = re.compile(r"no[nt].?rotating|(space|stars?|inertial(ly)?).?fixed|fixed.(stars|step)")
_OF_DATE = re.compile(r"(?<![a-z])(tod|mod|teme|cir[sf])(?![a-z])|of ?date")


def rotates(name: str) -> bool:
    """
    >>> rotates("ITRF2014"), rotates("Sat.EarthFixed.X"), rotates("EME2000")
    (True, True, False)
    """
    return _ROTATING.search(_AT_REST.sub(" ", name.lower())) is not None


def require_inertial(name: str, where: str, source: Source) -> None:
    if rotates(name):
        raise TrajectoryError(
            f"{where}: {quoted(name)} names a rotating frame, where orbits are not conics; "
            "export the states in an inertial frame such as ICRF or EME2000"
        )
    if _OF_DATE.search(name.lower()):
        source.note(
            f"The frame {quoted(name)} is taken as inertial. If it follows the equinox of date, "
            "its slow turning (about 7e-7 rad a day for the Earth) counts as error."
        )
