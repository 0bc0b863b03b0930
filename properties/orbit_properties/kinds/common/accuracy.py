"""The law that every kind of subject shares."""

from collections.abc import Iterable

from orbit_properties.core.law import law
from orbit_properties.core.trial import Measure, Trial


@law()
def agrees_with_oracle(trial: Trial) -> Iterable[Measure]:
    """The answer is the exact one, as nearly as its conditioning allows."""
    return trial.errors()
