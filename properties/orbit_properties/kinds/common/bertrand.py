"""Bertrand's theorem: the apsidal angle near a circle, and the two forces that close orbits."""

from collections.abc import Iterator

import orbit_oracle as oo
from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.common.central_flight import Apsides, CentralTrial
from orbit_properties.kinds.common.central_forces import arrives_turned, force_exponent

_BETAS = {-2: 1, 1: 2}  # By the exponent of the force: Kepler's and Hooke's.
_WIDEST = 0.02  # Of the swing about the circle, as a share of its radius.


@law(extra_calls=True)
def apsidal_angle_tends_to_pi_over_beta(trial: CentralTrial) -> Iterator[Measure]:
    """Near a circular orbit, the angle from one apse to the next is pi / beta."""
    if not trial.may_go_round_a_circle:
        raise NotApplicable
    m, start, radius = trial.math, trial.start, trial.start.r.norm
    try:
        beta2 = trial.precision.widen(oo.beta_squared(trial.field, radius, digits=trial.digits))
    except oo.DomainError:  # The force repels here.
        raise NotApplicable from None
    # A swing changes the angle by its square, and the smaller it is, the less sharp is its apse.
    swing = min(m.cbrt(trial.tolerance * trial.eps), _WIDEST)
    (radial, across), speed = start.axes, m.sqrt(start.virial)
    beside = start.moved(radial * (radius * (1 + swing)), across * (speed / (1 + swing)))
    launch = trial.state(*trial.rounded(beside))
    apsides = Apsides(trial, launch)
    if not (beta2 > 0 and apsides.ratio < 1 + 4 * swing):
        raise NotApplicable  # The circle is unstable, or nearly so.
    got, limit = trial.fly(launch, apsides.period / 2), m.pi / m.sqrt(beta2)
    # The radial speed tells how far the body is past its own apse.
    past = got.v @ got.r / (radius * speed * beta2 * swing)
    turned = m.atan2(got.r @ across, got.r @ radial) - past
    angle = turned + 2 * m.pi * m.nint((limit - turned) / (2 * m.pi))
    error = max(abs(angle - limit) - 2 * abs(apsides.angle - limit), 0)
    quantity = f"apsidal angle, {float(swing):.2g} of the radius from a circle"
    yield Measure(quantity, angle, limit, error, 2 * (1 + limit) * (1 + 1 / beta2) ** 2 / swing, 1)


def _may_close(terms: Terms) -> bool:
    potential = terms.claims["potential"]
    return potential is None or force_exponent(potential) in _BETAS


@law(extra_calls=True, when=_may_close)
def bound_orbits_close(trial: CentralTrial) -> Iterator[Measure]:
    """One turn, of one radial period in Kepler's potential or two in Hooke's, ends at its start."""
    if (beta := _BETAS.get(force_exponent(trial.field))) is None:
        raise NotApplicable
    return arrives_turned(trial, beta * trial.apsides.period, 0, trial.start.v)
