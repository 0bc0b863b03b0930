"""The fewest and simplest rows that still show a lapse."""

from collections.abc import Callable
from functools import partial

from orbit_properties.core.cases import Case, map_numbers
from orbit_properties.core.checkable import Checkable
from orbit_properties.engine.company.rows import Lapse, key

_FEW_ROWS = 9


def shrunk(
    subject: Checkable, found: Lapse, shows: Callable[[list[Case], Case], Lapse | None], tries: int
) -> Lapse:
    """``shows`` is given rows, and the one that should fail, ``tries`` times at most."""
    ending = found.sample.outcome, found.sample.severity

    def takes(rows: list[Case], target: Case | None = None) -> bool:
        nonlocal found, tries
        target = target or found.rows[found.place]
        if tries <= 0 or len(rows) < 2 or not any(row is target for row in rows):
            return False
        tries -= 1
        other = shows(rows, target)
        if other and (other.sample.outcome, other.sample.severity) == ending:
            found = other
        return found is other

    rows, place = found.rows, found.place
    target, before, after = rows[place], rows[:place], rows[place + 1 :]
    # A few likely guesses come first: with the row before, the first, or the next; or the same row.
    guesses = [[*before[-1:], target], [*before[:1], target], [target, *after[:1]]]
    if len(rows) > 2 and not any(map(takes, guesses)) and not takes([target] * len(rows)):
        takes(rows[:1] * len(before) + [target] + rows[-1:] * len(after))
    for _ in range(2):
        size = 1 << (len(found.rows) - 1).bit_length() >> 1
        while size and len(found.rows) > 2:
            start = 0
            while start < len(found.rows) and tries > 0:
                if not takes(found.rows[:start] + found.rows[start + size :]):
                    is_uniform = len(set(map(id, found.rows))) == 1
                    start += len(found.rows) if is_uniform else size
            size //= 2
        # A length may show it where those just below do not, as every odd one does.
        rows = found.rows
        if not any(takes(rows[-size:]) for size in range(2, min(len(rows), _FEW_ROWS))):
            break
    tries += 2
    for digits in (2, 4):
        rounded = {key(row): _rounded(subject, row, digits) for row in found.rows}
        if takes([rounded[key(row)] for row in found.rows], rounded[key(found.rows[found.place])]):
            break
    return found


def _rounded(subject: Checkable, row: Case, digits: int) -> Case:
    return Case(row.regime, subject.cast(map_numbers(row.inputs, partial(_to_digits, digits))))


def _to_digits(digits: int, number: float) -> float:
    """A number just short of a round one stays as it is: e = 0.999 must not become 1."""
    rounded = float(f"{number:.{digits}g}")
    return number if abs(rounded) == 1 else rounded
