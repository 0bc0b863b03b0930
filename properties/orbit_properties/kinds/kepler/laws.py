"""What any solution of Kepler's equation must do."""

from collections.abc import Iterator

from orbit_properties.core.doubles import floats, larger
from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.kepler.trial import Root, RootTrial


@law(when=lambda terms: terms.claims["returns"] == "anomaly")
def residual_vanishes(trial: RootTrial) -> Iterator[Measure]:
    """The answer satisfies M = E - e sin E, M = e sinh H - H, or M = D + D³/3."""
    m, e, x, root = trial.math, trial.e, trial.answer, trial.root
    if e > 1 and abs(x) > 1e6:
        got = m.inf if x > 0 else -m.inf
    else:
        got = x - e * m.sin(x) if e < 1 else e * m.sinh(x) - x if e > 1 else x + x**3 / 3
    scale = m.pi if e < 1 else abs(trial.M)
    error = abs(trial.wrapped(got - trial.M))
    yield Measure("mean anomaly", got, trial.M, error, root.allowed * root.slope, scale)


@law(extra_calls=True)
def anomaly_is_odd(trial: RootTrial) -> Iterator[Measure]:
    """-M gives the opposite answer."""
    expected = -trial.answer
    return trial.compare(trial.solve(-trial.inputs["M"]), expected, 2 * trial.root.allowed)


@law(extra_calls=True, when=lambda terms: terms.claims["conic"] in ("elliptic", "both"))
def anomaly_is_periodic(trial: RootTrial) -> Iterator[Measure]:
    """On an ellipse, M one turn away gives the same angle."""
    if trial.e >= 1:
        raise NotApplicable
    other = trial.M + (-2 if trial.M > 0 else 2) * trial.math.pi
    allowed = trial.root.allowed + 2 * Root(trial, other).allowed  # The new M is rounded, too.
    expected = trial.answer
    return trial.compare(trial.solve(other), expected, allowed)


@law(extra_calls=True)
def anomaly_increases(trial: RootTrial) -> Iterator[Measure]:
    """A slightly larger M never gives a smaller answer."""
    step = trial.math.sqrt(trial.eps) * (abs(trial.M) + (floats(trial.M) == 0))
    later = trial.precision.widen(trial.precision.round(trial.M - larger(-step, -1)))
    first, second = trial.root, Root(trial, later)
    rise = second.value - first.value
    got = rise + trial.wrapped(-trial.answer + trial.solve(later) - rise)
    allowed = first.allowed + second.allowed
    yield Measure("rise of the answer", got, rise, larger(-got, 0), allowed, second.scale)
