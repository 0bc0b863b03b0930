"""What the laws of stepping ask of a trial, whatever the equation.

A kind subclasses ``FixedSteps`` or ``Adaptive``, and lists the laws that it can serve.

A *state* is the kind's own object. It has ``r`` and ``v``: flat sequences of the trial's numbers,
of one length, which is 3n for n bodies. If the equation depends on time, the state also carries
its time, so that a run from any state begins at the right one.

Every law needs these:

    start                      the state of the case
    span                       the time of the case, which is negative for a run backwards
    quickest                   the shortest time scale of the motion, positive
    sizes(state)               a length and a speed, against which errors are relative
    state(r, v)                another state, at the time of the start
    exact_after(time)          the exact state, this long after the start
    sensitivity                the errors that conditioning allows after ``span``, per unit of eps
    march(dt, steps, start)    ``FixedSteps``: the subject's answer, from one call
    fly(start, time)           ``Adaptive``: the same

Some laws need more. By default, these make the law not applicable to the case:

    period, energy_error(state)    the laws of ``drift.py``
    angular_momentum(state)        ``steps_conserve_angular_momentum``
    in_another_force               one part of ``earlier_steps_are_forgotten``

That law holds for any equation that (r, v) -> (-r, -v) leaves unchanged.

``momenta(state)`` is ``v`` unless the bodies have masses, and ``turned_back(state)`` negates ``v``.
Any member may raise ``NotApplicable``, as ``exact_after`` does where no exact motion is known.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol

from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure, Trial
from orbit_properties.motion.states import Allowance

_SHORT_STEPS = 16
_LEAST_LONG_TOLERANCE = 32  # SciPy's RK45 scores up to 9 over two periods, at rtol=1e-3.


class Phase(Protocol):
    @property
    def r(self) -> Sequence[Number]: ...
    @property
    def v(self) -> Sequence[Number]: ...


class Stepping(Trial):
    """What fixed steps and adaptive ones have in common."""

    @property
    @abstractmethod
    def start(self) -> Any: ...

    @property
    @abstractmethod
    def span(self) -> Number: ...

    @property
    @abstractmethod
    def quickest(self) -> float:
        """Every step is a fraction of it."""

    @property
    @abstractmethod
    def sensitivity(self) -> Allowance: ...

    @abstractmethod
    def sizes(self, state: Any) -> Allowance:
        """Neither is 0, even at an instant of rest."""

    @abstractmethod
    def state(self, r: Any, v: Any) -> Any: ...

    @abstractmethod
    def exact_after(self, time: Number) -> Any: ...

    @property
    def period(self) -> Number:
        """The time in which the error of the energy goes through all its swings. Positive."""
        raise NotApplicable

    def energy_error(self, state: Any) -> Number:
        """The change since the start, relative to the kinetic and potential energies there."""
        raise NotApplicable

    def angular_momentum(self, state: Any) -> tuple[Sequence[Number], Number]:
        """The vector, and the size of its terms."""
        raise NotApplicable

    @property
    def in_another_force(self) -> "Stepping":
        """A trial that puts the same states to the subject with another force, or other masses."""
        raise NotApplicable

    def nearest_time(self, size: Any) -> Number:
        """The nearest time that the subject can be given, in the direction of the case."""
        length = self.precision.widen(self.precision.round(max(abs(float(size)), 1e-300)))
        return -length if self.span < 0 else length

    @property
    def leeway(self) -> float:
        """A factor on how far two sound answers to one call may differ."""
        return 1.0

    def moved(self, state: Any, r: Any, v: Any) -> Any:
        """Another state, at the time of this one."""
        return self.state(r, v)

    def later_starts(self, time: Number) -> Iterable[tuple[Any, Number]]:
        """Starts and times like the case's start and this time but for t0, if the call has one."""
        return ()

    def advance(self, start: Any, time: Number) -> Any:
        """The subject's answer from a new call, even if it has been asked the same before."""
        raise NotApplicable

    def momenta(self, state: Phase) -> Sequence[Number]:
        return state.v

    def turned_back(self, state: Phase) -> Any:
        return self.state(state.r, [-x for x in state.v])

    def right_answer(self) -> Any:
        end = self.exact_after(self.span)
        return tuple(end.r), tuple(end.v)

    def distance(self, a: Sequence[Number], b: Sequence[Number]) -> Number:
        return self.math.norm([x - y for x, y in zip(a, b, strict=True)])

    def relative_error(self, got: Phase, expected: Phase, sizes: Allowance) -> Number:
        in_position = self.distance(got.r, expected.r) / sizes.r
        return in_position + self.distance(got.v, expected.v) / sizes.v

    def compare(self, got: Any, expected: Any, allowed: Allowance) -> Iterator[Measure]:
        parts = zip((got.r, got.v), (expected.r, expected.v), strict=True)
        for quantity, (ours, right), allowance, size in zip(
            ("position", "velocity"), parts, allowed, self.sizes(expected), strict=True
        ):
            error = self.distance(ours, right)
            yield Measure(quantity, tuple(ours), tuple(right), error, allowance, size)

    def plot(
        self,
        title: str,
        axes: tuple[str, str],
        series: Mapping[str, tuple[Sequence[Any], Sequence[Any]]],
        **measured: float,
    ) -> None:
        """Leave a plot on logarithmic axes for the report, with any figures read off it."""
        self.plots[title] = {
            "x_label": axes[0],
            "y_label": axes[1],
            "x_log": True,
            "y_log": True,
            "series": {
                label: ([abs(float(x)) for x in xs], [abs(float(y)) for y in ys])
                for label, (xs, ys) in series.items()
            },
            "measured": measured,
        }


class Adaptive(Stepping):
    """The subject picks its own steps, and errs by ``rtol`` in each."""

    energy_gain = 1.0  # The relative error of the energy that one rtol explains, in a period.

    @abstractmethod
    def fly(self, start: Any, dt: Number) -> Any:
        """From the nearest state and time that the subject can be given."""

    def slack(self, gain: Number) -> Number:
        """A factor for eps, since the errors of all the steps of a long flight add up.

        It raises the default tolerance to one that whole periods meet, times the gain. A larger
        tolerance uses up as much of it as it covers.
        """
        default = self.precision.default_tolerance
        return max(1, gain * max(default, _LEAST_LONG_TOLERANCE) / max(default, self.tolerance))

    def advance(self, start: Any, time: Number) -> Any:
        self._answers.clear()
        return self.fly(start, time)

    def errors(self) -> Iterator[Measure]:
        end = self.exact_after(self.span)
        return self.compare(self.fly(self.start, self.span), end, self.sensitivity)


class FixedSteps(Stepping):
    """Each law picks the steps that it needs."""

    most_steps = 1024  # For measuring the order; four times as many, if it has not settled.

    @property
    def has_room_for_a_loop(self) -> bool:
        """Whether starts that are off by a few percent of ``sizes`` move much alike."""
        return True

    @abstractmethod
    def march(self, dt: float, steps: int, start: Any = None) -> Any:
        """From the nearest state that the subject can be given; by default, from the start."""

    @property
    def order(self) -> int:
        """As claimed. With no claim, the method must still converge."""
        return self.claims.get("order") or 1

    def step(self, size: Any) -> float:
        return float(self.nearest_time(size))

    def advance(self, start: Any, time: Number) -> Any:
        self._answers.clear()
        return self.march(self.step(time / _SHORT_STEPS), _SHORT_STEPS, start)

    def exactly(self, dt: float, steps: int) -> Any:
        return self.exact_after(self.precision.widen(dt) * steps)

    def saw_convergence(self, steps: Sequence[float], errors: Sequence[float]) -> None:
        """For a kind that draws more from the relative error at each size of step."""

    def rounding(self, steps: int) -> Allowance:
        """What a few steps may lose to rounding, over a time too short to magnify it much."""
        return self.sizes(self.start).times(steps)

    @cached_property
    def differences_positions(self) -> bool:
        """Whether rounding spoils the velocity as the step shrinks, as in Störmer's form.

        A step too short to move the position then gives a velocity of 0.
        """
        (r, v), count = self.sizes(self.start), len(self.start.r)
        bodies = self.math.mpf(count) / 3
        # No component is small, and no two bodies are in one place.
        skew = self.state(
            [r * (2, 3, 6)[k % 3] / 7 * (1 + k // 3) / bodies for k in range(count)],
            [v * (3, -6, 2)[k % 3] / 7 / bodies**0.5 for k in range(count)],
        )
        got = self.march(self.step(self.math.ldexp(r / v, -6 - self.precision.bits)), 4, skew)
        return bool(self.distance(got.v, skew.v) > v / 2)

    def errors(self) -> Iterator[Measure]:
        """Steps so short that the claimed order leaves only rounding."""
        steps, order = _SHORT_STEPS, self.order + self.differences_positions
        # The error of order p is about fraction^p; the 8 is for a large error constant.
        fraction = self.eps ** (self.math.one / order) / 8
        dt, allowed = self.step(self.quickest * fraction), self.rounding(steps)
        if self.differences_positions:  # That loss is known closely, and needs no tolerance.
            length, speed = self.sizes(self.start)
            allowed = allowed.times(1 + 16 * length / (speed * abs(dt)) / self.tolerance)
        exact = self.exactly(dt, steps)
        return after_steps(self.compare(self.march(dt, steps), exact, allowed), dt, steps)


def after_steps(measures: Iterable[Measure], dt: float, steps: int) -> Iterator[Measure]:
    """The measures, saying which call they are about."""
    return (m._replace(quantity=f"{m.quantity} after {steps} steps of {dt:.3g}") for m in measures)
