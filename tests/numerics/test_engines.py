"""The whole catalog, on both engines and at drawn precisions."""

import random
from collections import Counter

import pytest

import orbit_oracle as oo
from support.arguments import draw_arguments
from support.challenge import challenge
from support.reference import mp


@pytest.mark.parametrize("entry", oo.catalog.entries(), ids=lambda entry: entry.name)
def test_engines_and_precisions_agree(entry):
    dice = random.Random(entry.name)
    costly = any(domain.shape in ("potential", "function") for domain in entry._domains.values())
    outcomes = Counter()
    for _ in range(2000):
        digits = dice.randint(1, 20 if costly else 60)
        far_digits = digits + (20 if costly else 150)
        outcomes[challenge(entry, draw_arguments(entry, dice), digits, far_digits)] += 1
        if outcomes["value"] >= (2 if costly else 15):
            return
    pytest.fail(f"too few draws gave a value: {outcomes}")


@pytest.mark.parametrize("exponent", range(100, 140))
def test_the_cosine_of_a_huge_angle_decides_nothing_until_it_is_known(exponent):
    nu = 10**exponent + 1
    with mp.workdps(200):
        expected = "value" if 1 + 3 * mp.cos(nu) > 0 else "DomainError"
    assert challenge(oo.catalog.get("conic_radius"), [nu, 1, 3], 5, 50) == expected


def test_a_vague_result_is_followed_beyond_the_cap():
    nearly_radial_parabola_at_periapsis = [(3, "1e-300"), (-2, 0), 1, 6]
    entry = oo.catalog.get("state_transition")
    assert challenge(entry, nearly_radial_parabola_at_periapsis, 8, 40) == "value"
    far_nearer = oo.state_transition((3, "1e-1000"), (-2, 0), 1, 6, digits=8)
    assert str(far_nearer[0][0]) == "6.0315795e+666"  # From the mpmath engine, which is slow here.
