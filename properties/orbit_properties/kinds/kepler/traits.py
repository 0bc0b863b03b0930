"""How a physicist would describe M and e."""

from collections.abc import Iterator, Sequence

import numpy as np

from orbit_properties.core.cases import Inputs
from orbit_properties.core.traits import Trait, column


def traits(cases: Sequence[Inputs]) -> Iterator[Trait]:
    if "e" not in cases[0]:
        return
    M, e = column(cases, "M"), column(cases, "e")
    yield Trait("e", e, singular=True)
    yield Trait("e > 1", e > 1, "e < 1")
    yield Trait("|1 - e|", np.minimum(np.abs(1 - e), 0.5), singular=True)
    yield Trait("M", M)
    yield Trait("|M|", np.abs(M), singular=True)
    on_ellipse = np.where(e < 1, M, np.nan)
    sine, cosine = np.sin(on_ellipse), np.cos(on_ellipse)
    yield Trait("M mod 2 pi", on_ellipse % (2 * np.pi))
    yield Trait("|M| mod 2 pi", np.abs(on_ellipse) % (2 * np.pi))
    yield Trait("the gap from M to a whole turn", np.abs(np.arctan2(sine, cosine)), singular=True)
    yield Trait("the gap from M to a half turn", np.abs(np.arctan2(sine, -cosine)), singular=True)
