"""Which reference frames rotate, told by their names."""

import re

from orbit_properties.trajectories.model import Source, TrajectoryError, quoted

_ROTATING = re.compile(
    r"fixed|rotating|synodic|topocentric|meanearth|principalaxes|iau_[a-z]|moon_(me|pa)"
    r"|(?<![a-z])(earth)?(itr[fsc]|ecef|ecf|ecr|efg|pef|tir[sf]|gtod|grc|tdr|gs[em]"
    r"|wgs.?84|rtn|rsw|ric|qsw|tnw|ntw|vn[cb]|lvlh|vvlh|sez|enu|ned)(?![a-z]|_inertial)"
)
# As in EarthMoonRot, but also in the name of a spacecraft such as COROT.
_PERHAPS_ROTATING = re.compile(r"rot(?![a-z])")
_AT_REST = re.compile(r"no[nt].?rotating|(space|stars?|inertial(ly)?).?fixed|fixed.(stars|step)")
_INERTIAL = re.compile(r"\w*(j2000\w*|icr[fs]|inertial)|eci|eme2000|gcr[fs]|teme|tod|mod")
_OF_DATE = re.compile(r"(?<![a-z])(tod|mod|teme|cir[sf])(?![a-z])|of ?date")


def rotates(name: str) -> bool:
    """
    >>> rotates("ITRF2014"), rotates("Sat.EarthFixed.X"), rotates("EME2000")
    (True, True, False)
    """
    name = _AT_REST.sub(" ", name.lower())
    return bool(_ROTATING.search(name) or _PERHAPS_ROTATING.search(name))


def is_frame(word: str) -> bool:
    """Whether the whole word is a frame's name, and so no body's."""
    word = word.lower()
    rotating = _ROTATING.fullmatch(re.sub(r"^(earth|body)_?(?=fixed)|_?\d+$", "", word))
    return bool(rotating or _INERTIAL.fullmatch(word))


def require_inertial(name: str, where: str, source: Source) -> None:
    if rotates(name):
        refusal = (
            f"{where}: {quoted(name)} names a rotating frame, where orbits are not conics; "
            "export the states in an inertial frame such as ICRF or EME2000"
        )
        if _ROTATING.search(_AT_REST.sub(" ", name.lower())):
            raise TrajectoryError(refusal)
        source.refusal = refusal
    if _OF_DATE.search(name.lower()):
        source.note(
            f"The frame {quoted(name)} is taken as inertial. If it follows the equinox of date, "
            "its slow turning (about 7e-7 rad a day for the Earth) counts as error."
        )
