"""One law's measures on one case, and the finite differences that its allowance should match."""

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.outcomes import NoAnswer, NotApplicable
from support.reference import flat, mp, real
from support.sound_codes import rounded_propagator

# No length, speed, time or mu here is 1, so that no wrong power or factor can hide.
ELLIPSE = {"r": (1.5, -2.0, 0.75), "v": (0.625, 0.5, -0.375), "dt": 2.5, "mu": 3.0}
HYPERBOLA = {"r": (1.5, -2.0, 0.75), "v": (-1.25, 2.5, 1.75), "dt": -1.5, "mu": 3.0}
REPELLED = {**ELLIPSE, "mu": -3.0}
PARABOLA = {"r": (2.0, 3.0, 6.0), "v": (-0.5, 1.0, 1.0), "dt": 5.0, "mu": 7.875}
RADIAL = {"r": (2.0, 3.0, 6.0), "v": (1.0, 1.5, 3.0), "dt": 5.0, "mu": 3.0}
CONICS = {"ellipse": ELLIPSE, "hyperbola": HYPERBOLA, "repelled": REPELLED, "parabola": PARABOLA}
# An error to plant in a state, and its size in the position and in the velocity.
NUDGE, SIZES = np.array([[0.02, 0.03, -0.06], [-0.01, 0.04, 0.08]]), np.array([0.07, 0.09])

on_each_conic = pytest.mark.parametrize("case", CONICS.values(), ids=CONICS)
norm = np.linalg.norm


def trial_of(subject, inputs):
    return subject.trial(inputs, subject.connect())


def measures(law, subject, inputs):
    return list(law.measure(trial_of(subject, inputs)))


def outcome_of(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except NotApplicable:
        return "not applicable"
    except NoAnswer as error:
        return error.outcome
    return "measured"


def propagator(fn=rounded_propagator, **options):
    return op.Propagator(fn, isolate=False, **options)


def floats(numbers):
    return np.array(numbers, dtype=float)


def assert_measure(measure, rel=1e-5, **expected):
    """The named fields have these values. A state's allowance is only computed to six digits."""
    for field, value in expected.items():
        got, value = floats(getattr(measure, field)), floats(value)
        assert norm(got - value) <= rel * norm(value), f"{field} of {measure.quantity}"


def used(measure):
    """The share of its margin that a claim needed, at a tolerance of 1e4."""
    assert measure.limit == 1
    share = float(measure.error)
    return share if share > 1 else 1 + np.log10(share) / 4


def gains(function, *arguments):
    """The largest change in the result for a unit change in each argument, a number or a vector."""
    arguments, step = real([list(x) if np.ndim(x) else x for x in arguments]), mp.ldexp(1, -70)

    def result(values):
        answer = function(*(np.array(x) if isinstance(x, list) else x for x in values))
        return np.array(real(flat(np.asarray(answer, dtype=object).tolist())))

    def moved(argument):
        if not isinstance(argument, list):
            return [argument + step]
        return [[x + step * (i == k) for i, x in enumerate(argument)] for k in range(len(argument))]

    centre, found = result(arguments), []
    for k, argument in enumerate(arguments):
        nearby = ([*arguments[:k], x, *arguments[k + 1 :]] for x in moved(argument))
        found.append(norm(floats([(result(values) - centre) / step for values in nearby]), 2))
    return np.array(found)


def sensitivity(function, *arguments):
    """How far the result moves when each argument moves by its own size, in the worst direction."""
    return gains(function, *arguments) @ [norm(x) for x in arguments]


def flight_gains(r, v, dt, mu):
    """The gains of the final position, and of the final velocity, by r, v, dt and mu."""
    parts = (lambda *x, k=k: oo.propagate(*x, digits=40)[k] for k in (0, 1))
    return np.array([gains(part, r, v, dt, mu) for part in parts])


def flight_allowance(r, v, dt, mu):
    """The sensitivity of the final position and velocity, plus their own rounding."""
    sizes = [norm(x) for x in (r, v, dt, mu)]
    return flight_gains(r, v, dt, mu) @ sizes + norm(rounded_propagator(r, v, dt, mu), axis=1)


def length(vector):
    return mp.sqrt(vector @ vector)


def speed_scale(r, v, mu):
    return norm(v) + float(oo.circular_speed(norm(r), abs(mu)))


def h_sensitivity(r, v):
    return sensitivity(np.cross, r, v)


def lenz_sensitivity(r, v, mu):
    """Each place where r or v stands in the formula counts for itself."""

    def lenz(v1, r1, v2, mu, r2):
        return np.cross(v1, np.cross(r1, v2)) - r2 * mu / length(r2)

    return sensitivity(lenz, v, r, v, mu, r)


def turned(vectors, axis, angle):
    """Vectors at right angles to the axis, turned about it."""
    return floats(vectors) * np.cos(angle) + np.cross(axis / norm(axis), vectors) * np.sin(angle)
