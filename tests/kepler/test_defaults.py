"""Each formula gives thirty digits unless it is asked for another number."""

import random
from contextlib import suppress

import pytest

import orbit_oracle as oo
from support.arguments import draw_arguments
from support.reference import values

TOPICS = ("orbit_oracle.kepler", "orbit_oracle.relativity", "orbit_oracle.central.solvable")
ENTRIES = [entry for entry in oo.catalog.entries() if entry.function.__module__.startswith(TOPICS)]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_thirty_digits_by_default(entry):
    dice = random.Random(0)
    for _ in range(200):
        with suppress(oo.OracleError):
            result = entry.function(*draw_arguments(entry, dice))
            assert {value.digits for value in values(result)} == {30}
            return
    pytest.fail("no draw gave a value")
