"""Propagators in a named potential. The oracle's general orbit is the laws' first subject."""

import functools
import sys

import mpmath
import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice
from orbit_properties.core.precision import Precision, exact
from orbit_properties.kinds.integrator.forces import acceleration_in

START = {"r": (0.6, 0.1, 0.2), "v": (-0.5, 0.7, 0.4), "dt": 2.0}
CUSTOM = oo.potentials.Custom(lambda r: -mpmath.log(1 + r) / r)


def oracle_in(potential, digits=20):
    orbit = functools.cache(lambda r, v: oo.CentralOrbit(potential, r, v))
    return lambda r, v, dt: orbit(tuple(r), tuple(v)).state(dt, digits=digits)


def rounded_oracle_in(potential):
    state = oracle_in(potential)
    return lambda *case: np.array(state(*case), dtype=float)


@pytest.mark.parametrize(
    ("potential", "regimes"),
    [
        ("yukawa:k=1,rho=5", ["bound", "near_circular", "eccentric", "unbound", "many_periods"]),
        ("power_law:k=2,n=0.5", ["bound"]),
        ("logarithmic:k=1", ["eccentric"]),
        ("isochrone:mu=4e5,b=7000", ["bound", "unbound"]),
        ("inverse_cube:k=1", None),
        ("kepler:mu=-1", None),
        (CUSTOM, ["bound"]),
    ],
    ids=str,
)
def test_the_rounded_oracle_is_strictly_right(potential, regimes):
    options = {"regimes": regimes, "tolerance": "strict", "isolate": False}
    subject = op.Propagator(rounded_oracle_in(potential), potential=potential, **options)
    report = op.check(subject, examples=1)
    assert report.passed, str(report)
    assert not report.counts[op.Outcome.UNINFORMATIVE]
    assert max(sample.score for sample in report.samples) < 1


def test_the_oracle_obeys_every_law_at_50_digits():
    V = oo.potentials.PowerLaw(1, "-1.5")
    subject = op.Propagator(
        oracle_in(V, 50), potential=V, digits=50, tolerance="strict", isolate=False
    )
    circle = {"r": (1, 0, 0), "v": (0, 1, 0), "dt": 1}
    for law in subject.laws():
        assert (law(subject, **START) or law(subject, **circle)).outcome == "right"


def _misses(law, fn, potential):
    with pytest.raises(AssertionError):
        law(op.Propagator(fn, potential=potential, isolate=False), **START)


@pytest.mark.parametrize(
    "law",
    [
        "agrees_with_oracle",
        "energy_is_conserved",
        "orbit_is_symmetric_about_its_apses",
        "apses_advance_by_the_apsidal_angle",
        "similar_orbits_take_similar_times",
    ],
)
def test_a_slightly_wrong_force_is_caught(law):
    wrong = rounded_oracle_in("power_law:k=1,n=-1.50000001")
    _misses(getattr(op.laws, law), wrong, "power_law:k=1,n=-1.5")


@pytest.mark.parametrize(
    "law",
    [
        "angular_momentum_is_conserved",
        "stays_in_plane",
        "rotation_does_not_matter",
        "reflection_does_not_matter",
        "zero_time_changes_nothing",
    ],
)
def test_a_preferred_direction_is_caught(law):
    right = rounded_oracle_in("harmonic:k=1")
    _misses(getattr(op.laws, law), lambda *x: right(*x) + 1e-9 * np.arange(3), "harmonic:k=1")


def test_keplers_own_laws_do_not_apply():
    subject = op.Propagator(print, potential="yukawa:k=1,rho=5")
    assert op.laws.runge_lenz_vector_is_conserved not in subject.laws()
    assert op.laws.similar_orbits_take_similar_times not in subject.laws()
    with pytest.raises(ValueError, match="unknown law 'stays_on_conic'"):
        op.check(subject, laws=["stays_on_conic"])


def test_the_estimated_sensitivity_is_near_that_of_the_transition_matrix():
    def slightly_off(r, v, dt, mu=1):
        return np.array(oo.propagate(r, v, dt, mu), dtype=float) * (1 + 1e-13)

    general = op.Propagator(slightly_off, potential="kepler:mu=1", isolate=False)
    two_body = op.Propagator(slightly_off, isolate=False)
    for dt in (0.01, 2.0, -700.0):
        case = START | {"dt": dt}
        estimated = op.laws.agrees_with_oracle(general, **case).score
        assert 1 / 3 < estimated / op.laws.agrees_with_oracle(two_body, **case, mu=1).score < 3


@pytest.mark.parametrize(
    ("potential", "kinds"),
    [
        ("yukawa:k=3e-7,rho=1e-15", "bound circular bound unbound"),
        ("harmonic:k=1", "bound circular bound"),
        ("kepler:mu=1+logarithmic:k=0.1", "bound circular bound"),
        ("power_law:k=1,n=-5", "unbound"),
    ],
)
def test_each_regime_holds_the_orbits_that_it_names(potential, kinds):
    subject = op.Propagator(print, potential=potential)
    for regime, kind in zip(subject.regimes, kinds.split(), strict=True):
        for index in range(4):
            r, v, _ = map(np.array, subject.draw(regime, Dice.seeded(str(index))).values())
            distance, h = np.linalg.norm(r), np.linalg.norm(np.cross(r, v))
            energy = v @ v * (0.5 + 1e-12) + float(oo.potential_energy(potential, distance))
            inner, outer = oo.turning_points(potential, energy, h, distance, digits=6)
            assert (outer is None) == (kind == "unbound")
            assert outer is None or (outer < 1.15 * inner) == (kind == "circular")


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble])
@pytest.mark.parametrize(
    "potential",
    [
        "kepler:mu=0.1",
        "harmonic:k=0.1",
        "isochrone:mu=0.1,b=0.3",
        "yukawa:k=0.1,rho=0.7",
        "plummer:mu=0.1,b=0.3",
        CUSTOM,
    ],
    ids=str,
)
def test_the_acceleration_is_good_to_its_format(potential, dtype):
    V = potential if potential is CUSTOM else oo.potentials.parse(potential)
    r = np.array([2, 3, 6], dtype) * 139 / 1024
    got = acceleration_in(V, Precision(np.dtype(dtype)))([r, r])[1]
    force = exact(oo.radial_force(V, "973/1024"))
    for x, share in zip(got, (2, 3, 6), strict=True):
        assert abs(exact(x) * 7 / (force * share) - 1) < 8 * float(np.finfo(dtype).eps)


def test_a_force_too_sharp_to_interpolate_is_computed_directly():
    V = oo.potentials.Custom("-1 / r + exp(-((r - 1.02) / 0.003) ** 2)")
    got = acceleration_in(V, Precision(np.dtype(float)))([1.0211, 0, 0])[0]
    assert got == pytest.approx(float(oo.radial_force(V, 1.0211)), rel=1e-14)


def test_a_program_is_sent_the_state_and_the_time(tmp_path):
    (tmp_path / "spring.py").write_text(
        "import math, sys\n"
        "for line in sys.stdin:\n"
        "    *state, t = map(float, line.split())\n"
        "    c, s, pairs = math.cos(t), math.sin(t), list(zip(state[:3], state[3:], strict=True))\n"
        "    print(*[c * x + s * v for x, v in pairs], end=' ')\n"
        "    print(*[c * v - s * x for x, v in pairs], flush=True)\n"
    )
    program = op.Program([sys.executable, tmp_path / "spring.py"])
    for k, passed in (("1", True), ("1.000000001", False)):
        subject = op.Propagator(program, potential=f"harmonic:k={k}", regimes=["bound"])
        assert op.check(subject, examples=2, laws=["agrees_with_oracle"]).passed == passed
