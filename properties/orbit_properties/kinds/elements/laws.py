"""What any conversion between states and orbital elements must do, whatever its conventions."""

from collections.abc import Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.claims import claims
from orbit_properties.kinds.elements.trial import ConversionTrial, Traced
from orbit_properties.motion.vectors import Vector


@law(when=claims("to_elements"))
def elements_give_the_angular_momentum(trial: ConversionTrial) -> Iterator[Measure]:
    """The size, i and raan give r x v. This holds when the place on the orbit is lost."""
    start, m, answer = trial.start, trial.math, trial.answer
    normal, _ = _axes(trial)
    got = normal * m.sqrt(start.mu * trial.semi_latus_rectum(answer))
    allowed = start.h.norm * (trial.tilt + 4 * m.pi + 1 + abs(trial.p_sensitivity) * trial.e)
    shown = Traced(got, "to_elements gave", answer)
    yield Measure("angular momentum", shown, start.h, (got - start.h).norm, allowed, start.h.norm)


@law(when=claims("to_elements"))
def elements_give_the_eccentricity_vector(trial: ConversionTrial) -> Iterator[Measure]:
    """e, i, raan and argp give the vector of length e that points to periapsis."""
    start, e, answer = trial.start, trial.e, trial.answer
    _, to_periapsis = _axes(trial)
    got, expected = to_periapsis * trial.classical(answer).e, start.lenz * (1 / start.mu)
    allowed = start.lenz_sensitivity / start.mu + e * (trial.tilt + 6 * trial.math.pi + 1)
    shown = Traced(got, "to_elements gave", answer)
    yield Measure("eccentricity vector", shown, expected, (got - expected).norm, allowed, 1 + e)


@law(when=claims("to_elements", "to_state"))
def round_trip_returns_the_state(trial: ConversionTrial) -> Iterator[Measure]:
    """to_state undoes to_elements."""
    allowed, answer = trial.allowed_in_elements.plus(trial.allowed_in_state), trial.answer
    trial.described_by(answer)  # to_state is not to blame for elements that describe no orbit.
    return trial.compare(trial.to_state(answer), trial.start, allowed, "to_state of", answer)


@law(when=claims("to_state"))
def a_whole_turn_changes_nothing(trial: ConversionTrial) -> Iterator[Measure]:
    """On an ellipse, a negative anomaly may be given as one between a half and a whole turn."""
    return trial.compare_to_state(*trial.a_turn_later())


@law(when=claims("to_state"))
def undefined_angles_still_count(trial: ConversionTrial) -> Iterator[Measure]:
    """At e = 0, argp still turns the orbit, and at i = 0 or pi so does raan."""
    allowed, elements = trial.allowed_in_state, trial.made_round_or_flat()
    if elements == trial.rounded:
        raise NotApplicable
    return trial.compare_to_state(elements, allowed)


def _axes(trial: ConversionTrial) -> tuple[Vector, Vector]:
    """The unit vectors along h and toward periapsis, from the subject's angles."""
    (cos_i, sin_i), (cos_node, sin_node), (cos_argp, sin_argp) = (
        trial.math.cos_sin(x) for x in trial.classical(trial.answer)[2:5]
    )
    normal = Vector((sin_i * sin_node, -sin_i * cos_node, cos_i))
    node = Vector((cos_node, sin_node, trial.math.zero))
    return normal, node * cos_argp + normal.cross(node) * sin_argp
