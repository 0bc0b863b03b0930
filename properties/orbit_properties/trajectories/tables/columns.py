"""Choosing the columns of a table, by their headings or as the user says."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from orbit_properties.trajectories.model import (
    STATE,
    ColumnChoice,
    Source,
    Track,
    TrajectoryError,
    quoted,
)
from orbit_properties.trajectories.parsing import frames, units
from orbit_properties.trajectories.tables import names

_ROLES = {7: ("t", *STATE), 5: ("t", "x", "y", "vx", "vy")}
_ADVICE = "say which are t,x,y,z,vx,vy,vz with --columns, by heading or by number"
_COUNTER = re.compile(r"|step|steps|index|idx|i|n|id|row|#|unnamed.*", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    """Indices and headings by role: t first, then the position, then the velocity."""

    indices: dict[str, int]
    headings: dict[str, names.Heading]
    mu: int | None

    @property
    def state(self) -> list[str]:
        return list(self.indices)[1:]


def select(
    header: Sequence[str] | None, width: int, choice: ColumnChoice | None, source: Source
) -> Selection:
    """Choose the columns, and record them and their units in the source."""
    entries = _entries(choice)
    if isinstance(entries, list) and _labels_the_file(entries, header, width):
        header, entries = entries, {}
    headings = [names.heading(text) for text in header or [""] * width]
    if isinstance(entries, list):
        if len(entries) not in _ROLES:
            raise TrajectoryError(
                f"--columns has {len(entries)} entries; it takes t,x,y,z,vx,vy,vz or t,x,y,vx,vy, "
                "or pairs such as t=epoch"
            )
        entries = dict(zip(_ROLES[len(entries)], entries, strict=True))
    given = {role: _find(entry, headings) for role, entry in entries.items()}
    if header:
        found = _by_name(headings, given, source)
    elif width in _ROLES and len(given) < 5:
        found = dict(zip(_ROLES[width], range(width), strict=True)) | given
    elif given:
        found = given
    else:
        raise TrajectoryError(f"there are {width} columns and no header; {_ADVICE}")
    roles = _ROLES[7 if "z" in found or "vz" in found else 5]
    if missing := [role for role in roles if role not in found]:
        seen = f" among {quoted(', '.join(header))}" if header else ""
        raise TrajectoryError(f"found no column for {', '.join(missing)}{seen}; {_ADVICE}")
    indices = {role: found[role] for role in roles}
    if len(roles) == 5 and width >= 7 and not entries:
        source.note("No heading names z or vz, so the motion was taken to be in the x-y plane.")
    if len(set(indices.values())) < len(indices):
        raise TrajectoryError("--columns leaves one column with two meanings")
    chosen = {
        role: headings[i] if headings[i].role == role else names.described(headings[i], role)
        for role, i in indices.items()
    }
    for role, index in indices.items():
        text = chosen[role].text
        source.columns[role] = f"{text} (column {index + 1})" if text else f"column {index + 1}"
        if role != "t":
            frames.require_inertial(text, f"column {index + 1}", Source(""))
    mu = found.get("mu")
    if mu is not None and (length := headings[mu].length) and (time := headings[mu].time):
        source.mu_units = length, time
    return Selection(indices, chosen, mu)


def _entries(choice: ColumnChoice | None) -> list[str] | dict[str, str]:
    if choice is None:
        return {}
    if isinstance(choice, Mapping):
        choice = [f"{role}={entry}" for role, entry in choice.items()]
    entries = [str(e).strip() for e in (choice.split(",") if isinstance(choice, str) else choice)]
    if not any("=" in entry for entry in entries):
        return entries
    pairs = {}
    for entry in entries:
        role, _, column = (part.strip() for part in entry.partition("="))
        if role.lower() not in ("t", "mu", *STATE) or not column:
            raise TrajectoryError(
                f"--columns: {quoted(entry)} is not ROLE=COLUMN with a role of t, x, y, z, "
                "vx, vy, vz or mu"
            )
        pairs[role.lower()] = column
    return pairs


def _labels_the_file(entries: list[str], header: Sequence[str] | None, width: int) -> bool:
    """Whether the list is a header for the file, such as ``_,x,y,vx,vy,t``."""
    roles = [names.heading(entry).role for entry in entries]
    if len(entries) != width or not {"t", "x", "y", "vx", "vy"}.issubset(roles):
        return False
    known = {text.strip().lower() for text in header or ()}
    return not known.issuperset(entry.lower() for entry in entries)


def _find(entry: str, headings: Sequence[names.Heading]) -> int:
    if re.fullmatch("[0-9]{1,9}", entry):
        if not 1 <= int(entry) <= len(headings):
            raise TrajectoryError(
                f"--columns: there is no column {entry}; they count from 1 to {len(headings)}"
            )
        return int(entry) - 1
    texts = [heading.text for heading in headings]
    lower = [text.lower() for text in texts]
    bare = [re.split(r"[(\[]", text)[0].strip() for text in lower]
    for spelled, wanted in ((texts, entry), (lower, entry.lower()), (bare, entry.lower())):
        matches = [index for index, text in enumerate(spelled) if text == wanted]
        if len(matches) > 1:
            numbers = " and ".join(str(index + 1) for index in matches[:5])
            raise TrajectoryError(
                f"--columns: {quoted(entry)} heads columns {numbers}; give the number instead"
            )
        if matches:
            return matches[0]
    raise TrajectoryError(f"--columns: no column is headed {quoted(entry)}")


def _by_name(
    headings: Sequence[names.Heading], given: dict[str, int], source: Source
) -> dict[str, int]:
    found = dict(given)
    planar = given.keys() >= set(_ROLES[5]) and "z" not in given and "vz" not in given
    repeated = []
    for role in (*_ROLES[5 if planar else 7], "mu"):
        rivals = [i for i, h in enumerate(headings) if h.role == role and i not in given.values()]
        if rivals and role not in given:
            found[role] = min(
                rivals, key=lambda i: (frames.rotates(headings[i].text), headings[i].doubt)
            )
            repeated += [role] * (len(rivals) > 1 and role in STATE)
    if repeated:
        taken = ", ".join(str(found[role] + 1) for role in repeated)
        source.note(
            f"More than one column could be {', '.join(repeated)}. Took columns {taken}; "
            "--columns chooses others."
        )
    spare = [
        index
        for index, heading in enumerate(headings)
        if index not in found.values() and not _COUNTER.fullmatch(heading.text)
    ]
    if "t" not in found and spare == [0]:
        found["t"] = 0
        source.note(f"Took {quoted(headings[0].text)}, the only other column, for the time.")
    return found


def in_common_units(track: Track, selection: Selection, source: Source) -> Track:
    """The track with every coordinate in the units of x, which are recorded in the source."""
    headings = [selection.headings[role] for role in selection.state]
    lengths = [heading.length for heading in headings if heading.length]
    times = [heading.time for heading in headings if heading.time]
    source.length_unit = length = lengths[0] if lengths else source.length_unit
    source.velocity_time_unit = time = times[0] if times else source.velocity_time_unit
    source.time_unit = "s" if track.times.calendar else selection.headings["t"].time
    state = list(track.state)
    for role, heading in zip(selection.state, headings, strict=True):
        if heading.length and length:
            factor = units.METRES[heading.length] / units.METRES[length]
            if heading.time and time:
                factor *= units.SECONDS[time] / units.SECONDS[heading.time]
            state[STATE.index(role)] = state[STATE.index(role)].scaled(factor)
    if len(set(lengths)) > 1:
        source.note(f"The columns mix units of length, so all were converted to {length}.")
    return replace(track, state=state)
