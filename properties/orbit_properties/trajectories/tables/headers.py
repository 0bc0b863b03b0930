"""What a header says as a whole, which no one heading can: objects' names, and indices.

In ``x1, x2, x3`` the digits count axes, and in ``x1, y1, x2, y2`` they count bodies.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from orbit_properties.trajectories.model import STATE
from orbit_properties.trajectories.parsing import frames
from orbit_properties.trajectories.tables import names
from orbit_properties.trajectories.tables.names import Heading

GMAT_TIME = re.compile(r"\w+\.(Elapsed(Secs|Days)|\w+(ModJulian|Gregorian))", re.IGNORECASE)
_INDEXED = re.compile(
    r"(?P<stem>.*?[^\W\d_])[ _.]?[\[({]?(?P<index>\d)[\])}]?(?P<rest>(?:[ _]\D.*|[(\[].*)?)"
)
_VECTOR = re.compile(
    r"(?i)(?P<owner>|.*[\W_]|.*(?-i:[a-z\d](?=[A-Z])))"
    r"(?:(?P<position>[rxq]|pos(?:ition)?|coord)"
    r"|(?P<velocity>[vup]|vel(?:ocity)?|[rxq]_?dot|d[rxq])|y|s|rv|state)"
)
_LABEL = re.compile(r"([^\d.+-]*)(\d{1,3})[)\]]?")


def only_numbers_columns(texts: Sequence[str]) -> bool:
    """Whether these are the labels that pandas, R and Excel give a table that has none.

    >>> only_numbers_columns(["", "0", "1", "2"]), only_numbers_columns(["V1", "V2", "V3"])
    (True, True)
    """
    texts = [text.strip() for text in texts]
    labels = [_LABEL.fullmatch(text) for text in texts[not (texts and texts[0]) :]]
    found = [(label[1], int(label[2])) for label in labels if label]
    if len(found) < max(len(labels), 3):
        return False
    stem, first = found[0]
    return first <= 1 and found == [(stem, first + n) for n in range(len(found))]


def interpret(texts: Sequence[str]) -> list[Heading]:
    texts = [text.strip() for text in texts]
    lettered = _with_axes_lettered([text[:200] for text in texts])
    headings = []
    for text, (owner, name) in zip(texts, _owners_apart(lettered), strict=True):
        found = names.heading(name)
        body = f"{owner.lower()} {found.body}".strip()
        headings.append(replace(found, text=text, name=name, body=body))
    if any(heading.body == "b" for heading in headings):  # Then x_a is no acceleration.
        headings = [_of_body_a(heading) for heading in headings]
    # Alone, v is the speed and w an angle.
    letters = {heading.meant[:1].lower() for heading in headings if heading.doubt == 9}
    if not {"u", "v"} <= letters:
        return [Heading(h.text) if h.doubt == 9 and h.role in STATE else h for h in headings]
    return headings


def _of_body_a(heading: Heading) -> Heading:
    as_b = names.heading(re.sub(r"(?i)(?<![a-z])a(?![a-z])|(?<=[xyz])(?-i:A)", "B", heading.meant))
    if heading.role or as_b.body != "b":
        return heading
    return replace(as_b, text=heading.text, name=heading.name, body="a")


def _with_axes_lettered(texts: list[str]) -> list[str]:
    families: dict[str, dict[int, tuple[int, str]]] = {}
    index_last = [re.sub(r"(?i)([rxq])_?(\d)_?dot", r"\1dot\2", text) for text in texts]
    for column, text in enumerate(index_last):
        text = re.sub(r"(?i)^([a-z]+)(\d)(?=[\[(_]\d)", r"\2 \1", text)  # r2[0] is of body 2.
        if match := _INDEXED.fullmatch(text):
            family = families.setdefault(match["stem"], {})
            family.setdefault(int(match["index"]), (column, match["rest"]))
    stems = {stem.lower() for stem in families}
    if any(stem.endswith("x") and stem[:-1] + "y" in stems for stem in stems):
        return texts
    # Beside x and y, r1 and r2 are two distances.
    axes = {names.heading(text).role for text in index_last if not _INDEXED.fullmatch(text)}
    texts = texts.copy()
    for stem, family in families.items():
        vector, first = _VECTOR.fullmatch(stem), min(family)
        if not vector or first > 1 or sorted(family) != list(range(first, first + len(family))):
            continue
        roles: Sequence[str] = ()
        if len(family) in (2, 3) and (vector["position"] or vector["velocity"]):
            roles = STATE[3:] if vector["velocity"] else STATE[:3]
        elif len(family) in (4, 6):
            roles = STATE if len(family) == 6 else ("x", "y", "vx", "vy")
        if not axes.intersection(roles[:2]):
            for role, (_, (column, rest)) in zip(roles, sorted(family.items()), strict=False):
                texts[column] = f"{vector['owner']} {role}{rest}".strip()
    return texts


def _owners_apart(texts: list[str]) -> list[tuple[str, str]]:
    """Each heading as the name of an object, if it has one, and the rest."""
    if len(texts) >= 3 and (shared := _shared_prefix(texts)):
        rest = [text[len(shared) :] for text in texts]
        if {"t", "x", "y"} <= {names.heading(text).role for text in rest}:
            return [(shared.rstrip(" _.-"), text) for text in rest]
    parts = [re.fullmatch(r"([^.(\[]+)\.(\D.*)", text) for text in texts]
    roles: dict[str, set[str | None]] = {}
    for part in filter(None, parts):
        roles.setdefault(part[1], set()).add(names.heading(part[2]).role)
    gmat = any(GMAT_TIME.match(text) for text in texts)
    owners = {
        owner
        for owner, own in roles.items()
        if gmat or "t" in own or ({"x", "vx"} <= own and not frames.is_frame(owner))
    }
    return [
        (part[1], part[2]) if part and part[1] in owners else ("", text)
        for part, text in zip(parts, texts, strict=True)
    ]


def _shared_prefix(texts: Sequence[str]) -> str:
    """The whole words with which every heading begins, the time's too."""
    columns = zip(*(re.findall(r"[^ _.-]*[ _.-]", text) for text in texts), strict=False)
    return "".join(words[0] for words in itertools.takewhile(lambda w: len(set(w)) == 1, columns))
