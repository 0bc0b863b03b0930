"""Output times that are legal but unusual. A solver may refuse them, if it does so aloud."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from itertools import pairwise

from orbit_properties.core.precision import Number

_CLOSE = "two times are very close"
_BESIDE_THE_POINT = (RuntimeWarning, DeprecationWarning, FutureWarning, ResourceWarning)


def oddity(t0: Number, times: Sequence[Number]) -> str | None:
    """What is unusual about a grid, if anything."""
    gaps = [abs(b - a) for a, b in pairwise([t0, *times])]
    if not any(gaps):
        return "every output time is t0"
    if min(filter(None, gaps)) < 1e-5 * sum(gaps) + 1e-10 * abs(t0):
        return _CLOSE
    if not all(gaps[1:]):
        return "an output time is repeated"
    return None if gaps[0] else "the first output time is t0"


@contextlib.contextmanager
def warnings_as_refusals(t0: Number, times: Sequence[Number]) -> Iterator[None]:
    """Some solvers, such as odeint, give up on very close times with a warning and wrong rows."""
    with contextlib.ExitStack() as stack:
        if oddity(t0, times) == _CLOSE:
            stack.enter_context(warnings.catch_warnings(action="error"))
            for category in _BESIDE_THE_POINT:
                warnings.simplefilter("ignore", category)
        yield
