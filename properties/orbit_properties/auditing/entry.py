"""`audit`: checks its arguments, reads the trajectory, and asks for the verdict."""

import contextlib
import io
import math
import os
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

import orbit_oracle as oo
from orbit_properties.auditing import bodies, readings
from orbit_properties.auditing.comparison import Bar
from orbit_properties.auditing.report import AuditReport
from orbit_properties.auditing.verdict import Verdict
from orbit_properties.trajectories import formats
from orbit_properties.trajectories.model import (
    ColumnChoice,
    Options,
    Source,
    TrajectoryError,
    quoted,
)
from orbit_properties.trajectories.parsing import dates, expressions, numbers, units
from orbit_properties.trajectories.tables import arrays

# Half of float64's digits. An integrator at a usual tolerance, 1e-11 or finer, stays below it for
# many orbits. The forces that real ephemerides add exceed it within one: in low Earth orbit the
# oblateness is 1e-3 of the central pull, and the Moon 1e-7.
DEFAULT_RTOL = 1e-8

Trajectory = str | os.PathLike[str] | IO[bytes] | IO[str] | Mapping[str, ArrayLike] | ArrayLike


def audit(
    source: Trajectory,
    r: ArrayLike | None = None,
    v: ArrayLike | None = None,
    *,
    mu: Any = None,
    potential: oo.potentials.Potential | str | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    columns: ColumnChoice | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    time_scale: str | None = None,
    progress: bool = False,
    step: float | Fraction | str | None = None,
) -> AuditReport:
    """Compare every row of a trajectory with the exact motion from the first row of its segment.

    ``source`` is a path, an open file, a table with a row for each state, a mapping of named
    arrays, or the times, followed by the positions ``r`` and the velocities ``v``.
    Where there are no velocities, an orbit is fitted to the positions, which is a weaker test.

    ``mu`` is a number in the trajectory's units, or a body such as ``"earth"``. Without it, the
    file's own is used, or one is fitted. ``potential`` replaces two-body motion.

    A position may be off by ``atol + rtol * size of the orbit``, beyond what its printed digits
    explain. ``rtol`` is 1e-8 unless only ``atol`` is given, and then it is 0.

    ``columns``, ``length_unit``, ``time_unit`` (of the times) and ``time_scale`` (of dates) say
    what the file does not. ``step`` is the time of one step, where the rows count steps or have no
    time. Input that is broken or ambiguous raises a ``ValueError``.

    >>> t = np.linspace(0, 20, 101)
    >>> r, v = np.c_[np.cos(t), np.sin(t)], np.c_[-np.sin(t), np.cos(t)]
    >>> audit(t, r, v, mu=1).passed
    True
    >>> report = audit(t, r, v, mu=1.000001)
    >>> report.passed, round(report.better_mu, 12)
    (False, 1.0)
    """
    if mu is not None and potential is not None:
        raise TrajectoryError("give mu or a potential, not both: a potential has its own strength")
    default = DEFAULT_RTOL if atol is None else 0.0
    bar = Bar(_tolerance("rtol", rtol, default), _tolerance("atol", atol, 0.0))
    scale = time_scale.upper() if time_scale else None
    if scale and scale not in dates.SCALES:
        raise TrajectoryError(f"the time scale {quoted(scale)} is not {', '.join(dates.SCALES)}")
    length, time = units.length(length_unit or ""), units.time(time_unit or "")
    for given, found, known in (
        (length_unit, length, units.METRES),
        (time_unit, time, units.SECONDS),
    ):
        if given and not found:
            raise TrajectoryError(f"the unit {quoted(given)} is not one of {', '.join(known)}")
    strength, field = _mu(mu), _potential(potential)

    options = Options(columns, scale, _step(step))

    # Overflow and 0/0 come only from absurd rows, and a NaN fails every comparison with the bar.
    with np.errstate(all="ignore"), _opened(source, r, v, progress) as (name, read):

        def judge(content: Source) -> AuditReport:
            _settle_units(content, length, time)
            return Verdict(content, bar, strength, field).reach(name, progress)

        return readings.best_report(read, options, judge)


def _step(step: float | Fraction | str | None) -> Fraction | None:
    if step is None:
        return None
    found = expressions.evaluate(str(step))
    if found is None or not 1e-100 < abs(found.value) < 1e100:
        raise TrajectoryError(f"the step is {quoted(str(step))}; give a number other than 0")
    return found.value


def _tolerance(name: str, value: float | None, default: float) -> float:
    if value is not None and not 0 <= value < math.inf:
        raise TrajectoryError(f"{name} is {value}; it must be finite and not negative")
    return default if value is None else float(value)


def _mu(mu: Any) -> Fraction | list[bodies.Published] | None:
    if mu is None:
        return None
    if isinstance(mu, str) and (values := bodies.named(mu)):
        return values
    if isinstance(mu, str) and numbers.plain(mu) is None and (found := expressions.evaluate(mu)):
        mu = found.value
    try:
        spelled = numbers.plain(mu) or "nan" if isinstance(mu, str) else mu
        if not str(spelled).lower().partition("e")[0].strip("+-0."):
            return Fraction(0)
        if not 1e-300 < abs(float(spelled)) < 1e300:
            raise ValueError
        if isinstance(spelled, np.floating):
            return Fraction(*spelled.as_integer_ratio())
        return Fraction(spelled if isinstance(spelled, float | Fraction) else str(spelled))
    except (TypeError, ValueError, OverflowError):
        raise TrajectoryError(
            f"mu is {quoted(str(mu))}; give a number, or one of {', '.join(bodies.PUBLISHED)}"
        ) from None


def _potential(given: oo.potentials.Potential | str | None) -> oo.potentials.Potential | None:
    if given is None or isinstance(given, oo.potentials.Potential):
        return given
    try:
        return oo.potentials.parse(given)
    except oo.DomainError as error:
        raise TrajectoryError(str(error)) from None


@contextlib.contextmanager
def _opened(
    source: Any, r: Any, v: Any, progress: bool
) -> Iterator[tuple[str, Callable[[Options], Source]]]:
    """The name of the trajectory, and a way to read it that can be used more than once."""
    if r is None and v is not None:
        raise TrajectoryError("give the times, the positions and the velocities: audit(t, r, v)")
    if r is not None:
        source = (source, r) if v is None else (source, r, v)
    with contextlib.ExitStack() as stack:
        if isinstance(source, str | os.PathLike):
            name, source = os.fspath(source), stack.enter_context(open(source, "rb"))
        elif hasattr(source, "read"):
            name = str(getattr(source, "name", "stream"))
            if isinstance(source.read(0), str):
                source = io.BytesIO(source.read().encode("utf-8", "replace"))
        else:
            yield "arrays", lambda options: arrays.read(source, options)
            return
        stream = stack.enter_context(formats.rewindable(source))
        yield name, lambda options: formats.read(stream, options, progress)


def _settle_units(source: Source, length: str | None, time: str | None) -> None:
    source.length_unit = length or source.length_unit
    if time and any(track.times.calendar for track in source.tracks):
        raise TrajectoryError("the times are calendar dates, so they take no time unit")
    source.time_unit = time or source.time_unit
