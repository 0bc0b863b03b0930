"""Choosing the columns of a table, by their headings or as the user says."""

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from orbit_properties.trajectories.model import (
    STATE,
    Floats,
    Options,
    Source,
    TrajectoryError,
    quoted,
)
from orbit_properties.trajectories.parsing import frames
from orbit_properties.trajectories.tables import guesses, headers, kinematics, names, requests
from orbit_properties.trajectories.tables.kinematics import Roles
from orbit_properties.trajectories.tables.names import Heading
from orbit_properties.trajectories.tables.requests import ORDERS, Request

Sample = Callable[[], Floats]  # The numbers of the first rows, as `kinematics` takes them.

_ADVICE = "say which are t,x,y,z,vx,vy,vz with --columns, by heading or by number"
_STEP_ADVICE = "give the time of one step with --step DT"


@dataclass
class Selection:
    """Columns by role: the position, and then any velocity."""

    headings: list[Heading]
    time: int | None  # None where the rows themselves count the steps.
    body: Roles
    subtracted: Roles = field(default_factory=dict)  # The centre's, where the user names one.
    companion: Roles = field(default_factory=dict)  # A second body, about which the first may move.
    mu: int | None = None

    @property
    def vectors(self) -> list[Roles]:
        """The columns to read, in the groups that share a format."""
        parts = (
            {role: column for role, column in roles.items() if (role[0] == "v") == moving}
            for roles in (self.body, self.subtracted, self.companion)
            for moving in (False, True)
        )
        return [part for part in parts if part]

    @property
    def time_heading(self) -> Heading:
        return Heading("") if self.time is None else names.described(self.headings[self.time], "t")

    def heading(self, role: str, column: int) -> Heading:
        found = self.headings[column]
        return found if found.role == role else names.described(found, role)


def select(
    header: Sequence[str] | None, width: int, sample: Sample, options: Options, source: Source
) -> Selection:
    """Choose the columns, and tell the source how else they might be chosen."""
    sample, stepped = functools.cache(sample), options.step is not None
    given = requests.entries(options.columns)
    if isinstance(given, list) and requests.label_the_file(given, header, width):
        header, given = given, {}
    unnamed = not header or headers.only_numbers_columns(header)
    headings = headers.interpret(header) if header else [Heading("")] * width
    request = requests.resolve(given, headings, lambda i: _counts_steps(sample()[i]), stepped)
    if unnamed:
        headings = [Heading(heading.text, name="") for heading in headings]
        found = _by_place(headings, header, request, stepped, sample, source)
        companion: Roles = {}
    else:
        found, companion = _by_name(headings, request, stepped, source)
        if "vx" not in found and "vy" not in found and not request.complete and not companion:
            found |= _unnamed_velocities(found, sample, source)
    mu = found.pop("mu", None)
    roles = _roles(found)
    if missing := [role for role in roles if role not in found and (role != "t" or not stepped)]:
        raise TrajectoryError(_missing(missing, header, sample))
    if "z" not in roles and width >= 7 and not (given or unnamed or companion):
        source.note("No heading names z or vz, so the motion was taken to be in the x-y plane.")
    if len({found[role] for role in roles if role in found}) < len(found.keys() & set(roles)):
        raise TrajectoryError("--columns leaves one column with two meanings")
    if not stepped and "t" not in request.columns and headings[found["t"]].role == "step":
        source.refusal = f"{quoted(headings[found['t']].text)} counts steps; {_STEP_ADVICE}"
        if "vx" not in roles and _counts_steps(sample()[found["t"]]):  # Any step would fit.
            raise TrajectoryError(source.refusal)
    body = {role: found[role] for role in roles[1:]}
    selection = Selection(headings, found.get("t"), body, request.subtracted, mu=mu)
    if companion.keys() >= body.keys():
        selection.companion = {role: companion[role] for role in body}
    for column in body.values():
        _require_inertial(headings[column], column, source)
    if mu is not None and (length := headings[mu].length) and (time := headings[mu].time):
        source.mu_units = length, time
    if not (request.subtracted or companion):
        open_to_doubt = unnamed or all(re.search(r"\d", headings[i].text) for i in body.values())
        source.other_columns = lambda: guesses.other_columns(
            sample(), found, stepped, free=open_to_doubt and not given, timed=not unnamed
        )
    return selection


def _counts_steps(column: Floats) -> bool:
    return kinematics.is_clock(column) and bool(np.all(column % 1 == 0))


def _roles(found: Roles) -> Sequence[str]:
    moving, solid = bool(found.keys() & STATE[3:]), bool(found.keys() & {"z", "vz"})
    if not found.keys() & STATE:
        return ORDERS[7]
    return ORDERS[1 + (2 + solid) * (1 + moving)]


def _missing(missing: list[str], header: Sequence[str] | None, sample: Sample) -> str:
    seen = f" among {quoted(', '.join(header))}" if header else ""
    problem = f"found no column for {', '.join(missing)}{seen}"
    if missing == ["t"]:
        return f"{problem}; {_STEP_ADVICE}, or name the column with --columns t=..."
    guess = guesses.of_all(sample(), stepped=False)
    return f"{problem}; {_ADVICE}" + (f"; the numbers suggest {guess.flags}" if guess else "")


def _require_inertial(heading: Heading, column: int, source: Source) -> None:
    findings = Source("")
    frames.require_inertial(heading.meant, f"column {column + 1}", findings)
    source.refusal = source.refusal or findings.refusal


def _by_place(
    headings: Sequence[Heading],
    header: Sequence[str] | None,
    request: Request,
    stepped: bool,
    sample: Sample,
    source: Source,
) -> Roles:
    """Columns with no names are taken in the usual order, where their count has one."""
    if request.body or request.centre:
        raise TrajectoryError("--columns: no heading names a body; write x=4-2 for a difference")
    if request.complete or {"x", "y"} <= request.columns.keys():
        return dict(request.columns)
    places = list(range(len(headings)))
    if header and not header[0].strip() and kinematics.counts_rows(sample()[0]):
        del places[0]  # The index that pandas and R write.
    first = sample()[places[0]]
    if stepped and not _counts_steps(first):
        order = ORDERS.get(len(places) + 1, ())[1:]
    else:
        order = ORDERS.get(len(places), ())
        if len(order) in (3, 4) and len(first) > 2 and not kinematics.is_clock(first):
            order = ()
    if order:
        if "vx" not in order:
            source.note(
                f"With no headings, the columns were taken for {','.join(order)}; "
                "--columns and --step say otherwise."
            )
        return dict(zip(order, places, strict=True)) | request.columns
    problem = f"there are {len(headings)} columns and no header"
    guess = guesses.of_all(sample(), stepped)
    if guess is None or request.columns:
        raise TrajectoryError(f"{problem}; {_ADVICE}; if none is the time, {_STEP_ADVICE}")
    if guess.needs_step:
        raise TrajectoryError(f"{problem}, and none seems to be the time; give {guess.flags}")
    source.refusal = f"{problem}; the numbers suggest {guess.flags}, but the rows fail with it"
    source.note(f"With no headings, the numbers suggested {guess.flags}.")
    chosen = requests.resolve(requests.entries(guess.columns), headings, bool, stepped=False)
    request.subtracted = chosen.subtracted
    return chosen.columns


def _unnamed_velocities(found: Roles, sample: Sample, source: Source) -> Roles:
    """Velocities under headings that were not understood must not go unjudged."""
    state = kinematics.states(sample(), found["t"]) if "t" in found else None
    axes = {column: axis for axis, column in found.items() if axis in STATE}
    if not state or {state[axis] for axis in "xyz" if axis in state} != axes.keys():
        return {}
    velocities = {"v" + axes[state[axis]]: state["v" + axis] for axis in "xyz" if axis in state}
    numbers = ", ".join(str(column + 1) for column in velocities.values())
    source.note(f"Took columns {numbers} for the velocity, as the positions change at that rate.")
    return velocities


def _by_name(
    headings: Sequence[Heading], request: Request, stepped: bool, source: Source
) -> tuple[Roles, Roles]:
    """The columns by role, and those of a second body where the file holds just two."""
    given = request.columns
    if request.complete:
        return _likeliest(headings, given, ["mu"], source), {}
    bodies = _bodies(headings)
    planar = given.keys() >= set(ORDERS[5]) and "z" not in given and "vz" not in given
    roles = ORDERS[5 if planar else 7][1:]
    companion: Roles = {}
    if request.body or request.centre:
        given = _requested_body(bodies, request) | given
    elif len(bodies) > 1 and not given.keys() & STATE:
        first, second, *others = bodies
        given = bodies[first] | given
        if others:
            source.refusal = (
                f"the rows hold {len(bodies)} bodies, and the first does not orbit the origin "
                f"alone; choose an orbit, as with --columns body={second},centre={first}"
            )
            source.note(one_body_note(first, second))
        else:
            companion = bodies[second]
    if body := next((own for own in bodies.values() if own["x"] == given.get("x")), None):
        given = {role: column for role, column in body.items() if role in roles} | given
    found = _likeliest(headings, given, [*(() if body else roles), "mu"], source)
    if "t" not in found and (time := _time(headings, found, stepped, source)) is not None:
        found["t"] = time
    return found, companion


def one_body_note(body: str, other: str) -> str:
    return (
        f"Of the bodies in each row, only {quoted(body)} was audited, about the origin. "
        f"--columns body={other} chooses another, and body={other},centre={body} their "
        "relative orbit."
    )


def _bodies(headings: Sequence[Heading]) -> dict[str, Roles]:
    """The bodies that have the fullest set of coordinates, by name."""
    bodies: dict[str, Roles] = {}
    for column, heading in sorted(enumerate(headings), key=lambda each: each[1].doubt):
        if heading.role in STATE and not frames.rotates(heading.meant):
            bodies.setdefault(heading.body or "unnamed", {}).setdefault(heading.role, column)
    fullest = max(map(len, bodies.values()), default=0)
    whole = {name: own for name, own in bodies.items() if len(own) == fullest and "x" in own}
    every = {heading.role for heading in headings if not frames.rotates(heading.meant)}
    # Names that differ within one state, as in r_sat_x and v_inertial_x, part no bodies.
    return whole if len(whole) > 1 and fullest == len(every & set(STATE)) else {}


def _requested_body(bodies: dict[str, Roles], request: Request) -> Roles:
    if not bodies:
        raise TrajectoryError("--columns: the headings do not name several bodies")
    others = [name for name in bodies if name != request.centre]
    body = request.body or (others[0] if len(others) == 1 else "")
    if body not in others or request.centre not in (None, *bodies):
        raise TrajectoryError(
            f"--columns: body and centre must be two of {quoted(', '.join(bodies))}"
        )
    if request.centre:
        request.subtracted = bodies[request.centre] | request.subtracted
    return bodies[body]


def _likeliest(
    headings: Sequence[Heading], given: Roles, roles: Sequence[str], source: Source
) -> Roles:
    found = dict(given)
    repeated = []
    for role in roles:
        rivals = [i for i, h in enumerate(headings) if h.role == role and i not in given.values()]
        if rivals and role not in given:
            found[role] = min(
                rivals, key=lambda i: (frames.rotates(headings[i].meant), headings[i].doubt)
            )
            repeated += [role] * (len(rivals) > 1 and role in STATE)
    if repeated:
        taken = ", ".join(str(found[role] + 1) for role in repeated)
        source.note(
            f"More than one column could be {', '.join(repeated)}. Took columns {taken}; "
            "--columns chooses others."
        )
    return found


def _time(headings: Sequence[Heading], found: Roles, stepped: bool, source: Source) -> int | None:
    def of(role: str | None) -> list[int]:
        columns = [i for i, h in enumerate(headings) if h.role == role and i not in found.values()]
        return sorted(columns, key=lambda i: headings[i].doubt)

    if stepped:
        return next(iter(of("step") + of("t")), 0 if of("index")[:1] == [0] else None)
    if of("t"):
        return of("t")[0]
    if of(None) == [0]:
        source.note(f"Took {quoted(headings[0].text)}, the only other column, for the time.")
        return 0
    if of("index")[:1] == [0] and not of("step"):
        source.note("Took the index, in the first column, for the time.")
        return 0
    return next(iter(of("step")), None)
