"""What a column's heading says: its role, its unit and its time scale."""

import functools
import re
from dataclasses import dataclass, replace

from orbit_properties.trajectories.parsing import dates, frames, time_formats, units
from orbit_properties.trajectories.parsing.time_formats import TimeFormat

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_AXIS = re.compile(
    r"(?P<before>|r|p|q|pos|position|v|vel|velocity|d|dot)(?P<axis>[xyz])"
    r"(?P<after>|pos|position|v|vel|velocity|d|dot|dt)"
)
# A digit within the name of a coordinate counts bodies: x1, vx2, r1x, pos2.
_BODY_NUMBER = re.compile(r"([a-z]{1,10})(\d{1,3})([a-z]{0,3})")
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
_STEPS = re.compile(
    r"(time|n|i|k)?_?(step|iter|iteration|frame|tick|sample)s?( (no|nr|num|number|count|index))?"
    r"|[ink]|it|count|time step"
)
_INDEX = re.compile(r"|index|idx|id|row|unnamed.*")
_NOT_A_TIME = {"step", "delta", "dt", "light", "cpu", "wall", "period", "to"}
_SCALE = re.compile(
    rf"(?:m?jd)?({'|'.join(dates.SCALES)}|ut|ct)(?:g|m?jd|modjulian|gregorian)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Heading:
    text: str
    role: str | None = None  # "t", "step", "index", "mu", or a member of STATE.
    doubt: int = 0  # Among headings of one role, the least doubt wins.
    length: str | None = None
    time: str | None = None  # Of a velocity or of mu.
    time_format: TimeFormat = TimeFormat()  # noqa: RUF009
    body: str = ""  # Whose coordinate it is, in lower case.
    name: str | None = None  # The text less an object's name, and with a letter for an index.

    @property
    def meant(self) -> str:
        return (self.text if self.name is None else self.name)[:200]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower().replace("'", " dot"))


def _unit_at_end(words: list[str]) -> tuple[list[str], str]:
    """Splits off a unit that is written without brackets, as in ``vx_km_s``."""
    for start in range(1, len(words)):
        unit = " ".join(words[start:])
        if units.speed(unit) or units.length(unit) or units.gravitational(unit):
            return words[:start], unit
    return words, ""


def _numbers_apart(words: list[str]) -> list[str]:
    apart: list[str] = []
    for word in words:
        match = _BODY_NUMBER.fullmatch(word)
        name = match[1] + match[3] if match else ""
        numbered = match and (
            _AXIS.fullmatch(name) or name in ("pos", "vel", "position", "velocity")
        )
        apart += [name, match[2]] if match and numbered else [word]
    return apart


def _coordinate(words: list[str], unit: str) -> tuple[str, int, str] | None:
    """The role, the doubt and the body."""
    if len(words) == 1 and words[0] in ("u", "v", "w"):
        return "v" + "xyz"["uvw".index(words[0])], 9, ""
    matches = [match for word in words if (match := _AXIS.fullmatch(word))]
    rest = [word for word in words if not _AXIS.fullmatch(word)]
    if len(matches) != 1:
        return None
    before, axis, after = matches[0].groups()
    moving = bool(_VELOCITY & {before, after, *rest}) or ("/" in unit and bool(units.speed(unit)))
    others = [word for word in rest if word not in _POSITION | _VELOCITY]
    if any(_ANOTHER_QUANTITY.fullmatch(word) for word in others):
        return None
    body = " ".join(word for word in others if not frames.is_frame(word))
    return "v" * moving + axis, 2 * len(others) + (before == "p"), body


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


@functools.lru_cache(1024)
def heading(text: str) -> Heading:
    """
    >>> found = heading("Velocity X (km/sec)")
    >>> found.role, found.length, found.time
    ('vx', 'km', 's')
    """
    text = text.strip()
    brackets = _BRACKETS.findall(text[:200])
    name = _BRACKETS.sub(" ", text[:200])
    words, unit = _unit_at_end(_numbers_apart(_words(name)))
    if not any(_AXIS.fullmatch(word) for word in words):
        spaced = _numbers_apart(_words(re.sub(r"(?<=[a-z\d])(?=[A-Z])", " ", name)))
        if any(_AXIS.fullmatch(word) for word in spaced):
            words, unit = _unit_at_end(spaced)
    unit = next((part for part in brackets if _is_unit(part)), unit)
    if _MU.intersection(words):
        return Heading(text, "mu", len(words), *(units.gravitational(unit) or (None, None)))
    if found := _coordinate(words, unit):
        role, doubt, body = found
        return described(Heading(text, role, doubt, body=body), role, unit)
    timed = described(Heading(text), "t")
    if _STEPS.fullmatch(" ".join(_words(name))) and not timed.time_format.unit:
        return Heading(text, "step", len(words))
    if _INDEX.fullmatch(" ".join(_words(name))):
        return Heading(text, "index")
    if (rank := _time_doubt(_words(name), timed.time_format.origin is not None)) is not None:
        return replace(timed, doubt=rank)
    return Heading(text)


def _is_unit(text: str) -> bool:
    return bool(units.length(text) or units.speed(text) or units.gravitational(text))


def described(found: Heading, role: str, unit: str | None = None) -> Heading:
    """The heading with its units read as those of this role, whatever its name suggests."""
    text = found.meant
    if role == "t":
        return replace(found, role=role, length=None, time=None, time_format=_time_format(text))
    if unit is None:
        written = _unit_at_end(_words(text))[1]
        unit = next(filter(_is_unit, _BRACKETS.findall(text)), written)
    speed = units.speed(unit) or (None, None)
    length, time = speed if role.startswith("v") else (units.length(unit), None)
    return replace(found, role=role, length=length, time=time)


def _time_format(text: str) -> TimeFormat:
    """A unit or a format in brackets outranks the other words."""
    brackets = _BRACKETS.findall(text)
    if named := next(filter(None, map(time_formats.named, [*brackets, text])), None):
        return named
    words = _words(re.sub(r"(?i)elapsed", " elapsed ", text))
    joined = ["".join(words), *words]
    origin = next(
        (day for form, day in _DAY_COUNTS if any(re.search(form, word) for word in joined)), None
    )
    stated = next(filter(None, map(units.time, [*brackets, *words])), None)
    scale = next((match[1].upper() for word in words if (match := _SCALE.fullmatch(word))), None)
    return TimeFormat(
        "UTC" if scale == "UT" else scale, stated if origin is None else "day", origin
    )
