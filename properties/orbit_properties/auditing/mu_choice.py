"""Which mu to judge by: the user's, a named body's, the file's own, or a fitted one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from orbit_properties.auditing import bodies, fitting
from orbit_properties.auditing.comparison import Bar
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.exact import TwoBody
from orbit_properties.trajectories.model import Source, TrajectoryError
from orbit_properties.trajectories.parsing import units

Units = tuple[str, str]
_USUAL_UNITS = (("km", "s"), ("m", "s"), ("au", "day"), ("au", "yr"), ("km", "day"), ("cm", "s"))


@dataclass(frozen=True)
class Mu:
    value: Fraction
    source: str  # "given", "body", "file" or "fitted".
    uncertainty: float = 0.0

    def motion(self, segment: Segment) -> TwoBody:
        return TwoBody(segment, self.value)


def shown(mu: Fraction, uncertainty: float = 0.0) -> str:
    """As many digits as are known, up to 15."""
    value = float(mu)
    known = 15.0
    if value and 0 < uncertainty < math.inf:
        known = math.log10(abs(value)) - math.log10(uncertainty) + 2
    return f"{value:.{int(min(max(known, 3), 15))}g}"


def possible_units(source: Source) -> list[Units]:
    """The units of mu that agree with what the file states."""
    length, time = source.length_unit, source.velocity_time_unit
    pairs = [(length or usual[0], time or usual[1]) for usual in _USUAL_UNITS]
    return list(dict.fromkeys(pairs))


def choose(
    given: Fraction | list[bodies.Published] | None,
    segments: Sequence[Segment],
    source: Source,
    bar: Bar,
) -> Mu:
    """The mu for segments that share a centre."""
    if isinstance(given, Fraction):
        return Mu(given, "given")
    sample = fitting.samples(segments)
    if given:
        return _of_body(given, sample, source, bar)
    if source.mu is not None:
        return _of_file(source.mu, sample, source, bar)
    return _fitted(sample, source, bar)


def _of_file(mu: Fraction, sample: Sequence[Segment], source: Source, bar: Bar) -> Mu:
    length, time, factor = source.length_unit, source.velocity_time_unit, Fraction(1)
    if source.mu_units and length and time:
        factor = units.mu_factor(source.mu_units, (length, time))
    stated, rounding = Mu(mu * factor, "file"), source.mu_rounding * factor
    if abs(stated.value) >= 1e300:
        raise TrajectoryError("the file's own mu is out of range; give --mu")
    if not rounding or fitting.passes(sample, stated.motion, bar):
        return stated
    fit = fitting.fit_mu(sample, bar)
    if fit is None or not abs(fit.mu - stated.value) <= rounding + fit.uncertainty:
        return stated
    fitted = Mu(fit.mu, "fitted", fit.uncertainty)
    if not fitting.passes(sample, fitted.motion, bar, fit.uncertainty):
        return stated
    source.note(
        f"The file's mu, {shown(stated.value)}, has too few digits for its rows, so "
        f"mu = {shown(fit.mu, fit.uncertainty)}, which rounds to it, was fitted."
    )
    return fitted


def _of_body(
    values: list[bodies.Published], sample: Sequence[Segment], source: Source, bar: Bar
) -> Mu:
    body, candidates = values[0].body, possible_units(source)
    if len(candidates) > 1:
        rough = fitting.rough_mu(sample) or 0
        candidates = [pair for pair in candidates if 0.5 < rough / values[0].mu(*pair) < 2]
        if len(candidates) != 1:
            raise TrajectoryError(
                f"the file does not state its units, and its motion is not about {body} in any "
                "usual ones; give --mu as a number, or give --length-unit and --time-unit"
            )
        source.length_unit, source.velocity_time_unit = length, time = candidates[0]
        source.note(f"Took the units to be {length} and {length}/{time}, as {body}'s mu suggests.")
    pair, chosen = candidates[0], values[0]
    if fit := fitting.fit_mu(sample, bar):
        nearest, *rest = sorted(values, key=lambda value: abs(value.mu(*pair) - fit.mu))
        possible = [value for value in rest if abs(value.mu(*pair) - fit.mu) <= fit.uncertainty]
        for value in (nearest, *possible):
            if fitting.passes(sample, Mu(value.mu(*pair), "body").motion, bar):
                chosen = value
                break
    others = ", the published value that fits best" if chosen is not values[0] else ""
    source.note(f"mu = {shown(chosen.mu(*pair))} is that of {body} ({chosen.source}){others}.")
    return Mu(chosen.mu(*pair), "body")


def nearest_published(mu: Fraction, source: Source) -> tuple[bodies.Published, Units] | None:
    """The published value closest to mu, if any is close, and the units in which it is."""
    options = [
        (abs(mu / value.mu(*pair) - 1), value, pair)
        for values in bodies.PUBLISHED.values()
        for value in values
        for pair in possible_units(source)
    ]
    gap, value, pair = min(options, key=lambda option: option[0])
    return (value, pair) if gap < min(bodies.spread(value.body), 1e-3) else None


def _fitted(sample: Sequence[Segment], source: Source, bar: Bar) -> Mu:
    fit = fitting.fit_mu(sample, bar)
    if fit is None:
        raise TrajectoryError(
            "cannot fit mu, because the rows are all at one place on the orbit; give --mu"
        )
    text = f"The file states no mu, so mu = {shown(fit.mu, fit.uncertainty)} was fitted"
    # A fit soaks up any steady radial force. Where the centre is named, that can be told.
    known, candidates = bodies.named(sample[0].centre), possible_units(source)
    if known and len(candidates) == 1:
        body, mu = known[0].body, known[0].mu(*candidates[0])
        if abs(fit.mu - mu) > bodies.spread(body) * float(mu) + fit.uncertainty:
            source.note(
                f"{text}. That is {float(fit.mu / mu):.6g} times the mu of {body}, the file's "
                f"centre, and would hide a force, so {body}'s ({known[0].source}) was used."
            )
            return Mu(mu, "body")
    if fit.mu <= fit.uncertainty:
        text += ": no attraction shows, so if there should be one, give --mu"
    elif near := nearest_published(fit.mu, source):
        mu = near[0].mu(*near[1])
        text += (
            f", {float(abs(fit.mu / mu - 1)):.1e} relative from {shown(mu)} "
            f"({near[0].body}, {near[0].source})"
        )
    source.note(
        f"{text}. A fit can absorb a steady drift along the orbit; --mu is a stricter test."
    )
    return Mu(fit.mu, "fitted", fit.uncertainty)
