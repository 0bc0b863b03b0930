"""What must not matter to the motion."""

from collections.abc import Callable, Iterable, Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.nbody.bodies import Bodies
from orbit_properties.kinds.nbody.trial import BodiesTrial, Run
from orbit_properties.motion.vectors import Vector

_ASKEW = Vector((2, -3, 6))  # Of length 7, and along no axis.
_STILL = Vector((0, 0, 0))
_ROTATION = ((-10, 2, 11), (10, -5, 10), (5, 14, 2))  # In fifteenths.


@law(extra_calls=True)
def order_of_bodies_does_not_matter(trial: BodiesTrial) -> Iterable[Measure]:
    """Listed in another order, they move as before."""
    masses = trial.start.masses
    order = list(reversed(range(len(masses))))
    # Wisdom and Holman's method needs its star first, and no massless body there.
    if masses[0] > 20 * masses[-1] or (len(masses) > 2 and masses[0] > 2 * max(masses[1:])):
        order.insert(0, order.pop())
    if order == sorted(order):
        raise NotApplicable
    return _commutes(trial, lambda bodies, time: bodies.only(order), "reordered")


@law(extra_calls=True)
def shifting_the_bodies_does_not_matter(trial: BodiesTrial) -> Iterable[Measure]:
    """The origin is not special."""
    shift = _ASKEW * (trial.start.rough.sizes.r / 4)
    return _commutes(trial, lambda bodies, time: bodies.shifted(shift, _STILL), "shifted")


@law(extra_calls=True)
def boosting_the_bodies_does_not_matter(trial: BodiesTrial) -> Iterable[Measure]:
    """A velocity added to all of them carries the same motion along."""
    boost = _ASKEW * trial.math.mpf(trial.start.rough.sizes.v / 8)
    return _commutes(trial, lambda bodies, time: bodies.shifted(boost * time, boost), "boosted")


@law(extra_calls=True)
def rotating_the_bodies_does_not_matter(trial: BodiesTrial) -> Iterable[Measure]:
    """No axis is special."""
    matrix = [Vector(row) * (trial.math.one / 15) for row in _ROTATION]
    return _commutes(trial, lambda bodies, time: bodies.turned(matrix), "rotated")


@law()
def massless_bodies_disturb_nothing(trial: BodiesTrial) -> Iterable[Measure]:
    """The others move as they do without them."""
    massive = [k for k, mass in enumerate(trial.start.masses) if mass]
    if not 2 <= len(massive) < len(trial.start):
        raise NotApplicable
    return _commutes(trial, lambda bodies, time: bodies.only(massive), "with no massless body")


def _commutes(
    trial: BodiesTrial, change: Callable[[Bodies, Number], Bodies], how: str
) -> Iterable[Measure]:
    """The change may be made before the flight or after it."""

    def measures(run: Run) -> Iterator[Measure]:
        changed = change(trial.start, 0)
        sizes = zip(changed.rough.sizes, trial.start.rough.sizes, strict=True)
        allowed = run.allowed.times(1 + max(after / before for after, before in sizes))
        expected = change(run.fly(trial.start), run.time)
        for measure in trial.compare(run.fly(changed), expected, allowed):
            yield measure._replace(quantity=f"{how}, {measure.quantity}")

    return trial.holds(measures)
