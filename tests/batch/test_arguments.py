"""Shapes, refusals, and independence from the caller's settings."""

import copy
import pickle
import subprocess
import sys
import warnings
from collections import UserString
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest

import orbit_oracle as oo
from orbit_oracle import batch
from orbit_oracle.batch import _blocks, _jobs
from support.batch_cases import assert_same_bits, regimes, scalar_answers


@pytest.mark.parametrize("block", [5, 8192])
def test_arguments_broadcast_across_blocks(block, monkeypatch):
    monkeypatch.setattr(_blocks, "BLOCK", block)
    M, e = np.array([[1e-9], [1.0], [5e-324], [-7.0]]), np.array([0.9, 0, 1, 0, 0.3])[::-2]
    expected = scalar_answers("eccentric_anomaly", *map(np.ravel, np.broadcast_arrays(M, e)))
    assert_same_bits(batch.eccentric_anomaly(M, e), expected.reshape(4, 3))

    v, dt = np.asfortranarray([[[0, 1.0]], [[0.5, 2.0]]]), [0.5, 1e20, np.pi / 2]
    found = batch.propagate([1, 0], v, dt, 1)
    expected = scalar_answers("propagate", [[1, 0]] * 6, np.repeat(v[:, 0], 3, 0), dt * 2, [1] * 6)
    assert_same_bits(found, expected.reshape(2, 2, 3, 2))
    assert all(x.flags.c_contiguous and x.flags.writeable for x in found)


@pytest.mark.parametrize(
    "element",
    [
        ([1, 0.2], [0.1, 1], 1e20, 1),  # needs long integers
        ([1e8, 1], [-1, 1e-9], 2e8, 1),  # starts from periapsis
        ([1, 0], [2, 0], 1, 1),
        ([1, 1], [1, 0], 3, 0),
    ],
)
def test_any_argument_may_be_shared_by_all_elements(element):
    expected = scalar_answers("propagate", *([x] * 2 for x in element))
    for arguments in product(*((x, [x, x]) for x in element)):
        found = np.reshape(batch.propagate(*arguments), (2, -1, 2))
        assert_same_bits(np.broadcast_to(found, expected.shape), expected)


def test_scalars_and_empty_arrays_keep_their_shape():
    assert batch.eccentric_anomaly(1, 0.5).shape == ()
    assert batch.hyperbolic_anomaly(np.empty((0, 3)), 2).shape == (0, 3)
    assert [x.shape for x in batch.propagate([1, 0, 0], [0, 1, 0], 1, 1)] == [(3,), (3,)]
    assert [x.shape for x in batch.propagate([1, 0], [0, 1], [], 1)] == [(0, 2), (0, 2)]


def test_arguments_are_only_read():
    for function, cases in regimes(3).items():
        arguments = next(iter(cases.values()))
        for array in arguments:
            array.flags.writeable = False
        assert np.isfinite(getattr(batch, function)(*arguments)).all()


class Degrees(np.ndarray):
    unit = "deg"


class PintDegrees(np.ndarray):
    units = object()


class Labelled(np.ndarray):
    units = "rad"


class Container:
    """Indexable, but neither an array nor a registered sequence."""

    def __init__(self, *items):
        self.items = items

    def __len__(self):
        return len(self.items)

    def __getitem__(self, index):
        return self.items[index]


ENDLESS = []
ENDLESS.append(ENDLESS)


@pytest.mark.parametrize(
    ("given", "value"),
    [
        (np.float32(0.1), 13421773 / 2**27),
        (np.array([3], dtype=np.float16), 3),
        (np.array([3], dtype=">f8"), 3),
        (np.longdouble(0.1), 0.1),
        (np.array([-(2**63)]), -(2.0**63)),
        ([2**80], 2.0**80),
        (range(3, 4), 3),
        (Fraction(3, 8), 0.375),
        ([Decimal("0.375")], 0.375),
        (mpmath.mpf(0.1), 0.1),
        (np.ma.array([3.0], mask=[False]), 3),
        (np.full(1, 3.0).view(Labelled), 3),
        (Container(3), 3),
        (memoryview(np.full(1, 3.0)), 3),
        (mpmath.ldexp(1, -1074), 5e-324),
        (np.full((1,) * 32, 3), 3),
    ],
)
def test_whatever_float64_holds_exactly_is_accepted(given, value):
    assert batch.eccentric_anomaly(given, 0).item() == value


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[0, 1], [np.nan, 2]], r"M\[1, 0\] = nan: must be finite"),
        (-np.inf, "M = -inf: must be finite"),
        ([0.5, 2**53 + 1], r"M\[1\], near .* not exactly a float64"),
        ([0.5, np.int64(2**53 + 1)], r"M\[1\], near"),
        ([np.ones(1), np.array([2**53 + 1])], r"M\[1, 0\], near"),
        (np.array([1, 2**63 - 1]), r"M\[1\], near"),
        (np.array([1, 2**64 - 1], dtype=np.uint64), r"M\[1\], near"),
        ([1, 10**5000], r"M\[1\] is outside the range"),
        ([Fraction(1, 3)], r"M\[0\], near"),
        (Decimal("0.1"), "M, near 0.1"),
        (mpmath.fadd(1, 2.0**-80, exact=True), "M, near 1.0"),
        (["0.5"], r"M\[0\] = '0.5': must be a real number"),
        (np.array([1j]), r"M\[0\] = 1j: must be a real number"),
        ([1, None], r"M\[1\] = None"),
        ([1, True], r"M\[1\] = True"),
        (np.array([1], dtype="timedelta64[ns]"), "must be a real number"),
        (np.ma.array([1.0, 2.0], mask=[False, True]), r"M\[1\] is masked"),
        ([np.ma.array([1.0, 2.0], mask=[False, True])], r"M\[0, 1\] is masked"),
        ([1.0, np.ma.masked], r"M\[1\] is masked"),
        ([[1, 2], [3]], "different lengths"),
        (np.ones(2).view(Degrees), "carries a unit"),
        ([np.ones(2).view(PintDegrees)], r"M\[0\] carries a unit"),
        (mpmath.pi, "mpmath constant"),  # exactly pi to the scalar function
        ([1, mpmath.e], r"M\[1\] = .* mpmath constant"),
        (mpmath.mpf("1e400"), "M is outside the range"),
        ([1, Decimal("sNaN")], r"M\[1\] = .* finite"),
        (Container(0.5, 2**53 + 1), r"M\[1\], near"),
        (bytearray(b"1"), "must be a real number"),
        (UserString("1"), "must be a real number"),
        (np.ma.array(np.zeros(1, dtype="f8,f8")), "must be a real number"),
        (np.ones((1,) * 33), "more than 32 axes"),
        (ENDLESS, "more than 32 axes"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_nothing_is_rounded_or_dropped_in_silence(given, message):
    with pytest.raises(oo.DomainError, match=message):
        batch.eccentric_anomaly(given, 0.5)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="longdouble is float64 here")
@pytest.mark.parametrize("text", ["0.1", "1e400", "1e-400"])
def test_a_longdouble_is_not_rounded(text):
    with np.errstate(all="raise"), pytest.raises(oo.DomainError, match=r"M\[1\].* float64"):
        batch.eccentric_anomaly(np.array([1, np.longdouble(text)]), 0.5)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (batch.eccentric_anomaly, (1, [0.5, 1.5]), r"e\[1\] = 1.5: must be in \[0, 1\]"),
        (batch.eccentric_anomaly, (0, -1e-300), "e = -1e-300"),
        (batch.hyperbolic_anomaly, (1, [[2], [0.5]]), r"e\[1, 0\] = 0.5: must be at least 1"),
        (batch.hyperbolic_anomaly, ([1, 2], [2, 3, 4]), r"broadcast together: M \(2,\), e \(3,\)"),
        (batch.propagate, ([[1, 0], [0, 0]], [0, 1], 0, 1), r"r0\[1\] = .* zero vector"),
        (batch.propagate, ([0, 0], [0, 1], 1, 0), "r0 = .* zero vector"),
        (batch.propagate, ([1, 0], [0, np.inf], 1, 1), r"v0\[1\] = inf"),
        (batch.propagate, ([1, 0], [0, 1], 1, [1, np.nan]), r"mu\[1\] = nan"),
        (batch.propagate, ([1, 0], [0, 1, 0], 1, 1), "2 components, or both 3"),
        (batch.propagate, (1, 1, 1, 1), "2 components, or both 3"),
    ],
)
def test_an_invalid_element_is_named(function, arguments, message):
    with pytest.raises(oo.DomainError, match=message):
        function(*arguments)


def test_a_collision_names_its_element_and_time():
    with pytest.raises(oo.Collision, match=r"element \[1, 0\]: .* centre") as caught:
        batch.propagate([2, 0], [0, 0], [[1, 3], [4, 5]], 1)
    assert float(caught.value.time) == np.pi  # half the period of an orbit with a = 1
    for clone in (pickle.loads(pickle.dumps(caught.value)), copy.copy(caught.value)):
        assert (str(clone), clone.time) == (str(caught.value), caught.value.time)


@pytest.mark.parametrize("speed", [-1e4, -3, -2, -1, 0, 1, 1.9, 2, 3])
@pytest.mark.parametrize("direction", [(1, 0, 0), (1, 2, 2)])
def test_no_pass_carries_a_radial_orbit_through_the_centre(speed, direction):
    r, size = np.array(direction), np.linalg.norm(direction)
    v, mu = speed * r, 2 * size**3  # parabolic at speed 2
    times = np.concatenate([sign * np.geomspace(1e-5, 1e12, 300) for sign in (1, -1)])
    collides = np.zeros(len(times), dtype=bool)
    for end in (1e12, -1e12):
        try:
            oo.propagate(r, v, end, mu)
        except oo.Collision as collision:
            collides |= times / float(collision.time) > 1
    assert collides.any()
    undecided = _jobs.propagate(r, v, times, mu).run_passes()[1]
    assert undecided.tolist() == np.flatnonzero(collides).tolist()


def test_the_callers_settings_are_neither_read_nor_changed():
    cases = [
        ("eccentric_anomaly", [0, 5e-324, 1e308, 1], [1, 0.5, 0.5, 0.5]),
        ("hyperbolic_anomaly", [0, 5e-324, 1e308, 1], [1, 2, 1, 1e308]),
        ("propagate", [[1, 0], [1e308, 0]], [[0, 1], [9, 1e-320]], [1e-320, 1e308], [1, 1]),
    ]
    for function, *arguments in cases:
        expected = scalar_answers(function, *arguments)
        with warnings.catch_warnings(action="error"), np.errstate(all="raise"), mpmath.workdps(3):
            found = getattr(batch, function)(*arguments)
            assert (mpmath.mp.dps, np.geterr()["under"]) == (3, "raise")
        assert_same_bits(found, expected)


def test_threads_do_not_disturb_each_other():
    r, v, dt, mu = regimes(500)["propagate"]["elliptic"]
    work = [(r, v, dt * k, mu) for k in range(1, 5)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda arguments: batch.propagate(*arguments), work))
    assert np.array_equal(found, [batch.propagate(*arguments) for arguments in work])


@pytest.mark.skipif(sys.platform != "linux", reason="sets the rounding mode through the C library")
def test_another_rounding_mode_is_refused():
    import ctypes.util

    libm = ctypes.CDLL(ctypes.util.find_library("m"))
    upward = next((mode for mode in (0x800, 0x400000) if libm.fesetround(mode) == 0), None)
    try:
        assert upward is not None
        with pytest.raises(oo.PrecisionError, match="round to nearest"):
            batch.eccentric_anomaly(1, 0.5)
    finally:
        libm.fesetround(0)


def test_it_works_without_flint_and_builds_no_table_on_import():
    script = """if True:
        import sys
        sys.modules["flint"] = None
        from orbit_oracle import batch
        assert batch._sine._table.cache_info().currsize == 0
        print(*batch.eccentric_anomaly([1, 5e-324], 0.5))
    """
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["1.4987011335178484", "1e-323"]
