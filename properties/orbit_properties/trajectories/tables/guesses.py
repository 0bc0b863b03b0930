"""Readings of a table that its numbers suggest, for when its headings give none, or a wrong one."""

from orbit_properties.trajectories.model import STATE, Floats, OtherColumns
from orbit_properties.trajectories.tables import kinematics
from orbit_properties.trajectories.tables.kinematics import Roles


def _spelled(roles: Roles) -> str:
    """As a list where there is a time, and otherwise as pairs, which no --step makes ambiguous."""
    if "t" in roles:
        return ",".join(str(column + 1) for column in roles.values())
    return ",".join(f"{role}={column + 1}" for role, column in roles.items())


def of_all(sample: Floats, stepped: bool) -> OtherColumns | None:
    """The likeliest reading, where no heading says anything."""
    if sample.shape[1] < 3:
        return None
    if state := kinematics.states(sample):
        if stepped and "t" in state and any(sample[state["t"]] % 1):
            del state["t"]
        return OtherColumns(_spelled(state), True, "t" not in state and not stepped)
    time, columns = kinematics.time_column(sample), kinematics.coordinates(sample)
    clock = {} if time is None else {"t": time}
    needs_step = time is None and not stepped
    if len(columns) in (2, 3):
        return OtherColumns(
            _spelled(clock | dict(zip(STATE, columns, strict=False))), False, needs_step
        )
    if len(columns) in (4, 6) and time is not None:  # The positions of two bodies.
        half = len(columns) // 2
        pairs = zip(columns[half:], columns[:half], strict=True)
        return OtherColumns(
            ",".join([str(time + 1), *(f"{b + 1}-{a + 1}" for b, a in pairs)]), False
        )
    return None


def other_columns(
    sample: Floats, taken: Roles, stepped: bool, free: bool, timed: bool
) -> OtherColumns | None:
    """Another reading than the one taken. ``free``: no name fixes the coordinates' columns.

    ``timed``: a name fixes that of the time.
    """
    if sample.shape[1] < 3 or (kinematics.agree(sample, taken) if "vx" in taken else not free):
        return None
    state = kinematics.states(sample, taken.get("t") if timed else None)
    if state is None:
        guess = of_all(sample, stepped) if free else None
        if guess is None or guess.columns == _spelled(taken):
            return None
        # Leaving out a column that moves could hide a fault in it.
        kept = {"t", *(role for role in taken if taken[role] in kinematics.coordinates(sample))}
        trusted = "vx" not in taken and "-" not in guess.columns and len(kept) < len(taken)
        return OtherColumns(guess.columns, False, guess.needs_step, free, trusted)
    if stepped and "t" in taken and "t" not in state:
        state = {"t": taken["t"]} | state
    pairs = {(state[axis], state["v" + axis]) for axis in "xyz" if axis in state}
    if pairs <= {(taken.get(axis), taken.get("v" + axis)) for axis in "xyz"} and (
        state.get("t") == taken.get("t")
    ):
        return None
    velocities = [column for role, column in state.items() if role[0] == "v"]
    orderly = velocities == sorted(velocities)
    needs_step = "t" not in state and not stepped
    return OtherColumns(_spelled(state), True, needs_step, free, free and orderly)
