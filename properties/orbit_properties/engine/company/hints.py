"""What a fault of company looks like, once it has been shrunk."""

from orbit_properties.engine.company.rows import Lapse, key

AT_RANDOM = "the same calls do not always end alike: look for chance, a clock or unset memory"
OVERWRITES = "a later call overwrites the array that an earlier one returned: callers must copy it"
SIDE_BY_SIDE = "copies of it that run side by side may disturb each other: try jobs=1"


def of_batch(found: Lapse) -> str:
    if len(found.rows) > 2 or len(set(map(key, found.rows))) == 1:
        return (
            f"it shows with {len(found.rows)} rows: look at chunks, tails, and axes of that length"
        )
    other = "the row before" if found.place else "the row after"
    return f"{other} spoils it: look for a value, a branch or a stopping test that rows share"


def of_sequence(found: Lapse) -> str:
    rows, target = found.rows, found.rows[found.place]
    if len(set(map(key, rows))) == 1:
        return f"the same call goes wrong at try {found.place + 1}: something is kept, and changes"
    if len(rows) > 2:
        return f"it takes {found.place} earlier calls: something builds up, or fills"
    changed = [name for name, x in target.inputs.items() if x != rows[0].inputs[name]]
    if len(changed) == 1:
        return f"only {changed[0]} changed: look at a cache's key, or at a warm start"
    return "something is kept from the call before, such as a cached value or a first guess"
