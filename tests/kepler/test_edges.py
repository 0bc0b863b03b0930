"""Each side of a domain's edge, and the limit that a refusal quotes."""

import itertools
import re

import pytest

import orbit_oracle as oo
from support.reference import assert_close, mp


def test_the_least_energy_is_quoted():
    with pytest.raises(oo.DomainError, match=re.escape("(2 h^2) = -0.18")):
        oo.conic_from_integrals("-0.181", 5, 3)
    assert oo.conic_from_integrals("-0.18", 5, 3).kind == "circle"


def test_the_radius_of_a_conic_ends_at_its_asymptote():
    assert_close(oo.conic_radius("119deg", 3, 2), 3 / (1 + 2 * mp.cos(mp.radians(119))))
    with pytest.raises(oo.DomainError, match=re.escape("1 + e cos nu > 0")):
        oo.conic_radius("120deg", 3, 2)


def test_endless_elements_are_refused():
    with pytest.raises(oo.DomainError, match=r"^el = "):
        oo.state(itertools.count(1), 1)


def test_the_anomaly_of_a_circle_runs_from_the_node():
    assert_close(oo.elements((3, 4), (-8, 6), 500).nu, mp.atan2(4, 3))


def test_a_free_body_passes_through_the_centre():
    assert oo.propagate((2, 0), (-1, 0), 5, 0) == ((-3, 0), (-1, 0))


@pytest.mark.parametrize("direction", [1, -1])
def test_a_collision_within_a_short_step(direction):
    with pytest.raises(oo.Collision) as collision:
        oo.propagate((2, 0), (-10 * direction, 0), direction / 2, 100)
    assert_close(collision.value.time, direction * mp.mpf(2) / 15)
