"""The words in which a report says where an N-body code's fault lives."""

from collections.abc import Iterator, Sequence

import numpy as np

from orbit_properties.core.cases import Inputs
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.nbody.bodies import Rough, lengths


def traits(cases: Sequence[Inputs]) -> Iterator[Trait]:
    systems = [Rough.of(case["masses"], case["r"], case["v"]) for case in cases]
    shares = [x.masses / x.masses.sum() for x in systems]
    yield Trait("the number of bodies", np.array([len(x) for x in shares], dtype=float))
    yield Trait(
        "with a massless body", np.array([not x.all() for x in shares]), "with none massless"
    )
    drift = [lengths(share @ x.v) / x.sizes.v for share, x in zip(shares, systems, strict=True)]
    yield Trait("the centre of mass moves", np.array(drift) > 1e-6, "the centre of mass is at rest")
    lightest = np.array([x[x > 0].min() for x in shares])
    yield Trait("the least share of the mass", lightest, singular=True)
    closest = np.array([x.distances.min() for x in systems])
    yield Trait("the least distance", closest, singular=True)
