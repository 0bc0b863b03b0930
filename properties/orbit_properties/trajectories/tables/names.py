"""What a column's heading says: its role, its unit and its time scale."""

import re
from dataclasses import dataclass

from orbit_properties.trajectories.parsing import dates, units

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_AXIS = re.compile(
    r"(?P<before>|r|p|q|pos|position|v|vel|velocity|d|dot)(?P<axis>[xyz])"
    r"(?P<after>|pos|position|v|vel|velocity|d|dot|dt)"
)
_NUMBERED_AXIS = re.compile(r"([xrqv])_?\[?([123])\]?")
_POSITION = {"", "r", "p", "q", "pos", "position", "cartesian", "coordinate", "component"}
_VELOCITY = {"v", "vel", "velocity", "speed", "d", "dot", "dt", "rate"}
_ANOTHER_QUANTITY = re.compile(
    r"a|acc\w*|ddot|f|force|thrust|sig(ma)?|std|cov\w*|err(or)?|delta|diff|h|l|momentum"
)
_MU = {"mu", "gm", "\N{GREEK SMALL LETTER MU}"}
# The modified Julian date at which each count of days is zero. GMAT's is JD - 2430000.
_DAY_COUNTS = (
    (r"modifiedjulian|^mjd(?!2000)|mjd$", 0.0),
    (r"mjd2000", 51544.0),
    (r"modjulian", 29999.5),
    (r"julian|^b?jd|jd$|jdate", -2400000.5),
)
_ELAPSED = re.compile(r"t|time|elapsed\w*|times|tof|et|met|epsec")
_DATED = re.compile(r"epoch|date|datetime|timestamp|utcg?|tai|tdb|tt|\w*gregorian")
_NOT_A_TIME = {"step", "delta", "dt", "light", "cpu", "wall", "period", "to"}
_SCALE = re.compile(
    rf"(?:m?jd)?({'|'.join(dates.SCALES)}|ut|ct)(?:g|m?jd|modjulian|gregorian)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Heading:
    text: str
    role: str | None = None  # "t", "mu", or a member of STATE.
    doubt: int = 0  # Among headings of one role, the least doubt wins.
    length: str | None = None
    time: str | None = None
    scale: str | None = None
    origin: float | None = None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower().replace("'", " dot"))


def _unit_at_end(words: list[str]) -> tuple[list[str], str]:
    """Splits off a unit that is written without brackets, as in ``vx_km_s``."""
    for start in range(1, len(words)):
        unit = " ".join(words[start:])
        if units.speed(unit) or units.length(unit) or units.gravitational(unit):
            return words[:start], unit
    return words, ""


def _coordinate(words: list[str], unit: str) -> tuple[str, int] | None:
    if len(words) == 1 and words[0] in ("u", "v", "w"):
        return "v" + "xyz"["uvw".index(words[0])], 9
    matches = [match for word in words if (match := _AXIS.fullmatch(word))]
    rest = [word for word in words if not _AXIS.fullmatch(word)]
    if len(matches) != 1 or any(_ANOTHER_QUANTITY.fullmatch(word) for word in rest):
        return None
    before, axis, after = matches[0].groups()
    moving = bool(_VELOCITY & {before, after, *rest}) or ("/" in unit and bool(units.speed(unit)))
    doubt = 2 * sum(word not in _POSITION | _VELOCITY for word in rest) + (before == "p")
    return "v" * moving + axis, doubt


def _time_doubt(words: list[str], counts_days: bool) -> int | None:
    if _NOT_A_TIME.intersection(words):
        return None
    if counts_days:
        return 20
    if any(_ELAPSED.fullmatch(word) for word in words):
        return sum(not (_ELAPSED.fullmatch(word) or units.time(word)) for word in words)
    if any(_DATED.fullmatch(word) for word in words):
        return 10
    return 30 if len(words) == 1 and len(words[0]) > 2 and units.time(words[0]) else None


def heading(text: str) -> Heading:
    """
    >>> found = heading("Velocity X (km/sec)")
    >>> found.role, found.length, found.time
    ('vx', 'km', 's')
    """
    text = text.strip()
    name = _NUMBERED_AXIS.sub(_lettered, text[:200]) if len(text) <= 4 else text[:200]
    brackets = _BRACKETS.findall(name)
    name = _BRACKETS.sub(" ", name)
    words, unit = _unit_at_end(_words(name))
    if not any(_AXIS.fullmatch(word) for word in words):
        spaced = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
        if any(_AXIS.fullmatch(word) for word in spaced):
            words, unit = _unit_at_end(spaced)
    unit = next((part for part in brackets if _is_unit(part)), unit)
    if _MU.intersection(words):
        return Heading(text, "mu", len(words), *(units.gravitational(unit) or (None, None)))
    role, doubt = _coordinate(words, unit) or (None, 0)
    if role:
        return described(Heading(text, role, doubt), role, unit)
    timed = described(Heading(text), "t", "")
    if (rank := _time_doubt(_words(name), timed.origin is not None)) is not None:
        return Heading(text, "t", rank, None, timed.time, timed.scale, timed.origin)
    return Heading(text)


def _lettered(match: re.Match[str]) -> str:
    return "v" * (match[1] == "v") + "xyz"[int(match[2]) - 1]


def _is_unit(text: str) -> bool:
    return bool(units.length(text) or units.speed(text) or units.gravitational(text))


def described(found: Heading, role: str, unit: str | None = None) -> Heading:
    """The heading with its units read as those of this role, whatever its name suggests."""
    text = found.text[:200]
    if role == "t":
        words = _words(re.sub(r"(?i)elapsed", " elapsed ", text))
        joined = ["".join(words), *words]
        origin = next(
            (day for form, day in _DAY_COUNTS if any(re.search(form, word) for word in joined)),
            None,
        )
        time = "day" if origin is not None else next(filter(None, map(units.time, words)), None)
        named = next(
            (match[1].upper() for word in words if (match := _SCALE.fullmatch(word))), None
        )
        scale = "UTC" if named == "UT" else named
        return Heading(found.text, role, found.doubt, None, time, scale, origin)
    if unit is None:
        written = _unit_at_end(_words(text))[1]
        unit = next(filter(_is_unit, _BRACKETS.findall(text)), written)
    if role.startswith("v"):
        return Heading(found.text, role, found.doubt, *(units.speed(unit) or (None, None)))
    return Heading(found.text, role, found.doubt, units.length(unit))
