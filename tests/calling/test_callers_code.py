"""A worker runs the code as the caller has it, or the check is refused."""

import functools
import importlib
import math
import pickle
import sys
from unittest import mock

import mpmath
import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.calling.pickling import pack
from orbit_properties.core.outcomes import SetupError
from support.commands import python

HELPER = """
SCALE = 1.0

def step(x):
    return x

def late():
    return 1.0
"""
# Each term is a way for the caller to change the answer.
CODE = """
import dataclasses, functools, math, os, threading, types
import mpmath, numpy as np
import its_helper
from its_helper import step

BIAS = 0.0
SET = 0.0
LIMIT = 10**10
LAZY = None
TABLE = np.zeros(3)
ROWS = [0.0, 0.0]
CONFIG = {"bias": 0.0, "calls": 0, "limit": 9, "lock": threading.Lock(), "inner": {"bias": 0.0}}
OPTIONS = types.SimpleNamespace(bias=0.0)
METHODS = ["first"]
CALLS = 0

def set_bias(x):
    global SET
    SET = x

def first(): return 0.0
def second(): return 1.0
def term_a(): return 0.0
def wrapped(): return 0.0
def with_default(x=0.0, *, y=0.0): return x + y

@functools.cache
def cached(): return 0.0

def make(k):
    return lambda: k
closure = make(0.0)

@dataclasses.dataclass(frozen=True, slots=True)
class Frozen:
    bias: float = 0.0
FROZEN = Frozen()

class Stepper:
    bias = 0.0
    def __init__(self): self.own, self.calls = 0.0, 0
    def set_own(self, x): self.own = x
    def go(self):
        self.calls += 1
        return self.own + self.bias + self.more()
    @staticmethod
    def more(): return 0.0
STEPPER = Stepper()

def terms():
    global CALLS, LAZY
    from its_helper import late
    CALLS += 1
    CONFIG["calls"] += 1
    CONFIG.setdefault("limit", 9)
    if LAZY is None:
        LAZY = 0.0
    scratch = types.SimpleNamespace()
    scratch.bias = OPTIONS.bias
    return [
        LIMIT / 1e10,
        BIAS, SET, LAZY, TABLE[1], ROWS[1], CONFIG["bias"], CONFIG["inner"]["bias"], scratch.bias,
        globals()[METHODS[0]](), globals()["term_" + "a".lower()](), wrapped(), with_default(),
        cached(), closure(), FROZEN.bias, STEPPER.go(), step(1.0), its_helper.SCALE, late(),
        math.sin(1.0), np.cos(1.0), math.tau, mpmath.mp.dps, float(os.environ.get("ITS_BIAS", 0)),
    ]

def solve(M, e):
    return math.fsum(x * 2.0**k for k, x in enumerate(terms()))
"""
STATEFUL = """
import ctypes, functools, math, os, threading

CALLS, READY, LIBRARY, LOADED, CACHE = 0, False, None, set(), {}
OWNER = id(os)
lock = threading.Lock()

class Engine:
    @functools.cached_property
    def guard(self):
        return threading.Lock()
ENGINE = Engine()

def timed(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        with lock:
            return function(*arguments)
    return wrapper

@functools.lru_cache
def start(M, e):
    return M + 0.85 * e * math.copysign(1, math.sin(M))

@timed
def solve(M, e):
    global CALLS, READY, LIBRARY
    CALLS += 1
    if not READY:
        READY, LIBRARY = True, ctypes.pythonapi
    if "tables" not in LOADED:
        LOADED.add("tables")
        math.its_tables = 1
    assert LIBRARY and math.__dict__.get("its_tables") and OWNER == id(os)
    with ENGINE.guard:
        if (M, e) not in CACHE:
            E = start(M, e)
            for _ in range(50):
                E -= (E - e * math.sin(E) - M) / (1 - e * math.cos(E))
            CACHE[M, e] = E, threading.Lock()
    return CACHE[M, e][0]
"""


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Write a module and import it."""
    monkeypatch.syspath_prepend(tmp_path)
    names = []

    def load(name, source):
        (tmp_path / f"{name}.py").write_text(source)
        importlib.invalidate_caches()
        names.append(name)
        return importlib.import_module(name)

    yield load
    for name in names:
        del sys.modules[name]


@pytest.fixture
def code(imported):
    imported("its_helper", HELPER)
    return imported("its_code", CODE)


def in_worker(function, **options):
    caller = op.KeplerSolver(function, **options).connect()
    try:
        return caller.call((1.0, 0.5))
    finally:
        caller.close()


def changes(code, patch):
    """Make one change after another."""
    helper, original = code.its_helper, code.wrapped
    yield patch.setattr(code, "BIAS", 1.0)
    yield code.set_bias(1.0)
    yield patch.setattr(code, "LIMIT", 10**11)
    yield patch.setattr(code, "LAZY", 1.0)
    yield code.TABLE.fill(1.0)
    yield code.ROWS.insert(1, 1.0)
    yield code.CONFIG.update(bias=1.0)
    yield code.CONFIG["inner"].update(bias=1.0, more=2)
    yield patch.setattr(code.OPTIONS, "bias", 1.0)
    yield patch.setattr(code, "METHODS", ["second"])
    yield patch.setattr(code.term_a, "__code__", code.second.__code__)
    yield patch.setattr(code, "wrapped", functools.wraps(original)(lambda: original() + 1))
    yield patch.setattr(code.with_default, "__defaults__", (1.0,))
    yield code.with_default.__kwdefaults__.update(y=1.0)
    yield patch.setattr(code, "cached", functools.cache(lambda: 1.0))
    yield patch.setattr(code, "closure", code.make(1.0))
    yield patch.setattr(code, "FROZEN", code.Frozen(1.0))
    yield code.STEPPER.set_own(1.0)
    yield patch.setattr(code.Stepper, "bias", 1.0)
    yield patch.setattr(code.Stepper, "more", staticmethod(lambda: 1.0))
    yield patch.setattr(code, "step", lambda x: 2 * x)
    yield patch.setattr(helper, "SCALE", 2.0)
    yield patch.setattr(helper, "late", lambda: 2.0)
    yield patch.setattr(math, "sin", math.tan)
    yield patch.setattr(np, "cos", lambda x: 0.25)
    yield patch.setattr(math, "tau", 6.28)
    yield patch.setattr(mpmath.mp, "dps", 40)
    yield patch.setenv("ITS_BIAS", "1")


def test_every_change_reaches_the_worker(code):
    answers = [code.solve(1.0, 0.5)]
    assert in_worker(code.solve) == answers[0]
    with pytest.MonkeyPatch.context() as patch:
        answers += [code.solve(1.0, 0.5) for _ in changes(code, patch)]
        in_the_end = in_worker(code.solve), in_worker(lambda M, e: code.solve(M, e))
    assert len(set(answers)) == len(answers)
    assert in_the_end == (answers[-1], answers[-1])


def test_a_process_of_a_pool_forgets_the_last_checks_changes(code, tmp_path):
    subject, answers = op.KeplerSolver(code.solve), []
    for number, (name, value) in enumerate([("sin", math.tan), ("tau", 6.28)]):
        with mock.patch.object(math, name, value):
            (tmp_path / f"{number}.pickle").write_bytes(pack(subject))
            answers.append(code.solve(1.0, 0.5))
    script = "import pickle\nfor n in 0, 1: print(pickle.load(open(f'{n}.pickle', 'rb')).fn(1, 0))"
    assert list(map(float, python(tmp_path, "-c", script).stdout.split())) == answers


def test_a_patch_deep_in_a_library_reaches_the_worker(imported):
    rk = pytest.importorskip("scipy.integrate._ivp.rk")
    source = """if True:
    def solve(M, e):
        from scipy.integrate import solve_ivp
        return solve_ivp(lambda t, y: -y, (0, 9), [M]).y[0, -1]
    """
    solve = imported("its_flight", source).solve
    usual, norm = solve(1.0, 0.5), rk.norm
    with mock.patch.object(rk, "SAFETY", 0.5), mock.patch.object(rk, "norm", lambda x: 9 * norm(x)):
        assert in_worker(solve) == solve(1.0, 0.5) != usual


@pytest.mark.parametrize(
    ("target", "options"),
    [("its_helper.late", {"autospec": True}), ("numpy.cos", {"return_value": 1.0})],
)
def test_a_mock_is_refused(code, target, options):
    subject = op.KeplerSolver(code.solve)
    with mock.patch(target, **options), pytest.raises(SetupError) as refusal:
        op.check(subject, examples=1)
    assert f"{target} has been changed" in str(refusal.value)
    assert "isolate=False" in str(refusal.value)


def test_a_file_edited_since_its_import_is_checked_as_imported(imported, tmp_path):
    module = imported("its_draft", "def solve(M, e): return M\n")
    (tmp_path / "its_draft.py").write_text("def solve(M, e): return M + e + 1\n")
    assert in_worker(module.solve) == 1.0


def test_state_from_earlier_calls_is_no_change(imported, monkeypatch):
    monkeypatch.setattr(math, "its_tables", 0, raising=False)
    module = imported("its_state", STATEFUL)
    subject = op.KeplerSolver(module.solve, regimes=["elliptic"])
    for M in range(300):
        module.solve(float(M), 0.5)
    before = pack(subject)
    module.solve(0.25, 0.25)
    assert pack(subject) == before
    assert op.check(subject, examples=5).passed


def test_a_cached_function_travels_from_a_script(tmp_path):
    script = """if True:
    import functools, orbit_properties as op
    @functools.cache
    def solve(M, e): return M if e else solve(M, 1)
    print(op.KeplerSolver(solve).connect().call((2.0, 0.0)))
    """
    assert python(tmp_path, "-c", script).stdout == "2.0\n"


def test_an_idle_worker_is_kept_until_the_code_changes(imported, monkeypatch, tmp_path):
    source = f"""if True:
    import os
    BIAS = 0.0
    def solve(M, e):
        open({str(tmp_path)!r} + f"/pid{{os.getpid()}}", "w").close()
        return M + BIAS + float(os.environ.get("ITS_BIAS", 0))
    """
    module = imported("its_kept", source)
    subject = op.KeplerSolver(module.solve)
    for M in (1.0, 2.0):
        op.laws.agrees_with_oracle(subject, M=M, e=0.0)
    assert len(list(tmp_path.glob("pid*"))) == 1
    module.BIAS = 0.5
    with pytest.raises(AssertionError, match=r"1\.5"):
        op.laws.agrees_with_oracle(subject, M=1.0, e=0.0)
    monkeypatch.setenv("ITS_BIAS", "-0.5")
    op.laws.agrees_with_oracle(subject, M=1.0, e=0.0)


def test_loading_in_the_callers_own_process_changes_nothing(code):
    packed = pack(op.KeplerSolver(code.solve))
    code.BIAS = 3.0
    assert pickle.loads(packed).fn is code.solve
    assert code.BIAS == 3.0
