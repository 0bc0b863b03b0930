"""The law that every kind of subject shares."""

from collections.abc import Iterable

from orbit_properties.laws.law import law
from orbit_properties.laws.trial import Measure, Trial


@law(Trial)  # type: ignore[type-abstract]
def agrees_with_oracle(trial: Trial) -> Iterable[Measure]:
    """The answer is the exact one, as nearly as its conditioning allows."""
    return trial.errors()
