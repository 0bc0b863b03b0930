"""What the lines above a table say of its frame and its mu."""

import re
from collections.abc import Iterable

from orbit_properties.trajectories.model import Source, quoted
from orbit_properties.trajectories.parsing import expressions, frames, numbers, units
from orbit_properties.trajectories.tables.layout import Line

_BETWEEN = r"[\s\"]*[:=,;\t][\s\",;]*"
_FRAME = re.compile(rf"(?:frame|coordinate[ _]?system){_BETWEEN}([^,;\"\t]+)", re.IGNORECASE)
_FRAME_IN_TITLE = re.compile(r"(?i)\b(ECE?F|ITRF\d*|(earth|body).fixed|fixed position)\b")
_MU = re.compile(
    r"(?<![\w.*/^])(?<![*/] )(?:mu|gm|\N{GREEK SMALL LETTER MU})"
    rf"\s*(?:[(\[](?P<unit>[^()\[\]]*)[)\]])?{_BETWEEN}"
    r"(?:(?:[a-z_]\w*|[*()+ ]){1,30}+=\s*)?",  # As in mu = G*M = 1.
    re.IGNORECASE,
)
_GROUPED = re.compile(r"\d{1,3}(?:(?:,\d{3})+\.\d*|(?: \d{3})+(?:[.,]\d*)?(?![\d.]))(?:e[+-]?\d+)?")
_EXPRESSION = re.compile(expressions.PATTERN, re.IGNORECASE)
_UNIT = re.compile(r"[ ,;\"(\[]*([a-z]+[\^*]*3 ?[ /.*] ?[a-z]+[\^*-]*2)", re.IGNORECASE)
# What may follow a whole value: the end, a remark, another setting, or a word that is no factor.
_AFTER = re.compile(
    r"\s*$|\s*[;#|\[(\t\"=)]|,(?!\d)|\.(\s|$)|\s+(--? |[^\W\d]\w*\s*[=:]"
    r"|(?!times|over|million|billion|thousand|sqrt|squared|exp|msun)(?:[a-z]{2,}|[A-LN-Z][a-z]{2,}|Moon|Mars)(?![\w*/^(]))"
)


def read(preamble: Iterable[Line], mark: str, source: Source) -> None:
    for number, line in preamble:
        line = line[:500]
        if frame := _FRAME.search(line):
            frames.require_inertial(frame[1], f"line {number}", source)
        elif frame := _FRAME_IN_TITLE.search(line):
            source.note(
                f"Line {number} says {quoted(frame[0])}. The states were taken as inertial; "
                "in a rotating frame they would fail."
            )
        if not (name := _MU.search(line)):
            continue
        text, unit = line[name.end() :], name["unit"] or ""
        found = None if re.search(r"10|e\d", unit) else _value(text, mark)
        if found:
            (source.mu, source.mu_rounding), after = found
            source.mu_units = source.mu_units or units.gravitational(unit or after)
        elif re.match(r"[-+(.]*\d", text):
            source.note(f"The mu on line {number}, {quoted(text)}, was not understood or used.")


def _value(text: str, mark: str) -> tuple[expressions.Constant, str] | None:
    """The value with which the text begins, and its unit. Never the front of a longer one."""
    if grouped := _GROUPED.match(text):
        spelled = numbers.plain(grouped[0]) or numbers.plain(grouped[0], ",") or "?"
        text = spelled + text[grouped.end() :]
    elif mark == "," or re.match(r"\d+,(?!\d{3}(?!\d))\d+(?![\d.,])", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    if not (match := _EXPRESSION.match(text)):
        return None
    spelled = re.sub(r"(\s*\(| --? |\s+)$", "", match[0])
    if spelled.count(")") > spelled.count("("):
        spelled = spelled.rpartition(")")[0]
    rest = text[len(spelled) :]
    unit, value = _UNIT.match(rest), expressions.evaluate(spelled)
    if value and unit and units.gravitational(unit[1]):
        return value, unit[1]
    # A bracket may hold a remark, but not a factor such as (1 + m).
    factor = re.match(r"\(|\s*\([^()]*[*+][^()]*\)", rest)
    return (value, "") if value and _AFTER.match(rest) and not factor else None
