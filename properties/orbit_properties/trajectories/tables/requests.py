"""What the user asks for with ``--columns``."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from orbit_properties.trajectories.model import STATE, ColumnChoice, TrajectoryError, quoted
from orbit_properties.trajectories.tables import names
from orbit_properties.trajectories.tables.names import Heading

# The roles of so many columns, in their usual order.
ORDERS = {
    7: ("t", *STATE),
    5: ("t", "x", "y", "vx", "vy"),
    4: ("t", "x", "y", "z"),
    3: ("t", "x", "y"),
}
_KEYS = ("t", "mu", *STATE, "body", "centre")


@dataclass
class Request:
    columns: dict[str, int] = field(default_factory=dict)
    subtracted: dict[str, int] = field(default_factory=dict)  # As in x=x2-x1.
    body: str | None = None
    centre: str | None = None
    complete: bool = False  # No other column is wanted.


def entries(choice: ColumnChoice | None) -> list[str] | dict[str, str]:
    if choice is None:
        return {}
    if isinstance(choice, Mapping):
        choice = [f"{role}={entry}" for role, entry in choice.items()]
    given = [str(e).strip() for e in (choice.split(",") if isinstance(choice, str) else choice)]
    if not any("=" in entry for entry in given):
        return given
    pairs = {}
    for entry in given:
        role, _, column = (part.strip() for part in entry.partition("="))
        role = role.lower().replace("center", "centre")
        if role not in _KEYS or not column:
            raise TrajectoryError(
                f"--columns: {quoted(entry)} is not ROLE=COLUMN with a role of {', '.join(_KEYS)}"
            )
        pairs[role] = column
    return pairs


def label_the_file(given: list[str], header: Sequence[str] | None, width: int) -> bool:
    """Whether the list is a header for the file, such as ``_,x,y,vx,vy,t``."""
    roles = [names.heading(entry).role for entry in given]
    if len(given) != width or not {"x", "y"}.issubset(roles):
        return False
    known = {text.strip().lower() for text in header or ()}
    return not known.issuperset(entry.lower() for entry in given)


def resolve(
    given: list[str] | dict[str, str],
    headings: Sequence[Heading],
    counts_steps: Callable[[int], bool],
    stepped: bool,
) -> Request:
    request = Request(complete=isinstance(given, list))
    if isinstance(given, list):
        # With a step the time may be left out, and the first entry shows whether it is.
        timed = not stepped or any(map(counts_steps, _matches(given[0], headings) if given else ()))
        given = dict(zip(_roles(len(given), timed), given, strict=True))
    for role, entry in given.items():
        if role in ("body", "centre"):
            setattr(request, role, entry.lower())
        elif role in STATE and (pair := _difference(entry, headings)):
            request.columns[role], request.subtracted[role] = pair
        else:
            request.columns[role] = _find(entry, headings)
    return request


def _roles(count: int, timed: bool) -> Sequence[str]:
    if not timed and count + 1 in ORDERS:
        return ORDERS[count + 1][1:]
    if count not in ORDERS:
        raise TrajectoryError(
            f"--columns has {count} entries; it takes t,x,y,z,vx,vy,vz or t,x,y,vx,vy, the same "
            "without the velocities, or pairs such as t=epoch"
        )
    return ORDERS[count]


def _difference(entry: str, headings: Sequence[Heading]) -> tuple[int, int] | None:
    if not _matches(entry, headings):
        for minus in re.finditer("-", entry[:200]):
            sides = entry[: minus.start()].strip(), entry[minus.end() :].strip()
            if all(side and _matches(side, headings) for side in sides):
                return _find(sides[0], headings), _find(sides[1], headings)
    return None


def _matches(entry: str, headings: Sequence[Heading]) -> list[int]:
    if re.fullmatch("[0-9]{1,9}", entry):
        return [int(entry) - 1] if 1 <= int(entry) <= len(headings) else []
    texts = [heading.text for heading in headings]
    lower = [text.lower() for text in texts]
    bare = [re.split(r"[(\[]", text)[0].strip() for text in lower]
    for spelled, wanted in ((texts, entry), (lower, entry.lower()), (bare, entry.lower())):
        if matches := [index for index, text in enumerate(spelled) if text == wanted]:
            return matches
    return []


def _find(entry: str, headings: Sequence[Heading]) -> int:
    matches = _matches(entry, headings)
    if len(matches) > 1:
        numbers = " and ".join(str(index + 1) for index in matches[:5])
        raise TrajectoryError(
            f"--columns: {quoted(entry)} heads columns {numbers}; give the number instead"
        )
    if matches:
        return matches[0]
    if re.fullmatch("[0-9]{1,9}", entry):
        raise TrajectoryError(
            f"--columns: there is no column {entry}; they count from 1 to {len(headings)}"
        )
    raise TrajectoryError(f"--columns: no column is headed {quoted(entry)}")
