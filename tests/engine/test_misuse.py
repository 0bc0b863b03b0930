"""A mistake in the set-up is refused, with the call that is expected. A fault never is."""

import functools
import re
import sys

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.cli import main
from orbit_properties.core.outcomes import SetupError
from orbit_properties.engine.misuse import refuse_misuse
from orbit_properties.kinds import all_kinds
from support.sound_codes import rounded_propagator, rounded_solver

LAMBERT = "fn(r1, r2, tof, mu, revolutions, prograde, long_period)"
SUBJECTS = [
    ("fn(M, e)", op.KeplerSolver, {}),
    ("fn(M)", op.KeplerSolver, {"conic": "parabolic"}),
    ("fn(r, v, dt, mu)", op.Propagator, {}),
    ("fn(r, v, dt)", op.Propagator, {"potential": "harmonic:k=1"}),
    ("fn(r, v, dt, mu, c)", op.Propagator, {"relativistic": True}),
    ("fn(acceleration, r, v, dt, steps)", op.Integrator, {"order": 2}),
    ("fn(acceleration, r, v, t)", op.Integrator, {"rtol": 1e-9}),
    ("fn(f, t0, y0, dt, steps)", op.ODESolver, {"order": 4}),
    ("fn(f, t0, y0, times, rtol, atol)", op.ODESolver, {"adaptive": True}),
    ("fn(masses, r, v, dt, steps)", op.NBody, {"order": 2}),
    ("fn(masses, r, v, t)", op.NBody, {"rtol": 1e-9}),
    (LAMBERT, op.LambertSolver, {}),
    ("to_elements(r, v, mu)", op.ElementConverter, {}),
    ("to_elements(r, v, mu)", op.ElementConverter, {"anomaly": "time", "size": "q"}),
    ("to_elements(r, v, mu)", op.ElementConverter, {"equinoctial": True}),
    ("to_state(el, mu)", functools.partial(op.ElementConverter, None), {}),
    ("fn(a, mu)", functools.partial(op.Formula, "period"), {}),
]


def imports_nothing(*arguments):
    import no_such_orbit_library  # noqa: F401


MISTAKES = {
    "does not take the arguments": lambda: 0,
    "fails on an import: ModuleNotFoundError": imports_nothing,
    "never returns the right shape": lambda *arguments: [1.0] * 11,
}


def try_out(subject):
    subject = subject.with_options(isolate=False)
    refuse_misuse(subject, subject.connect())


@pytest.fixture
def few_probes(monkeypatch):
    monkeypatch.setattr("orbit_properties.engine.misuse._PROBES", 2)


@pytest.mark.parametrize(("call", "kind", "options"), SUBJECTS)
def test_every_variant_shows_the_call_that_it_makes(call, kind, options, few_probes):
    for said, code in MISTAKES.items():
        with pytest.raises(SetupError, match=f"{said}.* expected is {re.escape(call)} ->"):
            op.check(kind(code, isolate=False, **options))
    takes_that_call = eval(f"lambda {call[call.index('(') + 1 : -1]}: 1 / 0")
    try_out(kind(takes_that_call, **options))


def test_no_variant_is_left_out_above():
    tried = {kind(print, **options).variant for _, kind, options in SUBJECTS}
    assert tried == {x for kind in all_kinds().values() for x in kind.variants.values()}


def passing_on(function):
    return lambda *arguments: function(*arguments)


def imports_unless_at_rest(r, v, dt, mu):
    return imports_nothing() if dt else (r, v)


@pytest.mark.parametrize(
    "subject",
    [
        op.KeplerSolver(passing_on(lambda M: M)),
        op.KeplerSolver(np.vectorize(lambda M: M)),
        op.KeplerSolver(np.sin),
        op.KeplerSolver(lambda M, e, tolerance: M),
        op.Propagator(imports_unless_at_rest),
        op.Formula("period", lambda a, mu: None),
        op.ElementConverter(lambda r, v, mu: [1, 0.5, 1, 1, 1, 1], lambda a, e, i, mu: 0),
        op.Integrator(lambda f, t0, y0, dt, steps: f(t0, y0), order=4),
        op.ODESolver(lambda f, t0, y0, dt, steps: f(y0), order=4),
        op.ODESolver(lambda f, t0, y0, times, *_: np.outer(y0, times), adaptive=True),
    ],
)
def test_mistakes_that_are_less_plain(subject, monkeypatch):
    monkeypatch.setattr("orbit_properties.engine.misuse._PROBES", 8)
    with pytest.raises(SetupError, match="The call that is expected is"):
        try_out(subject)


@pytest.mark.parametrize(
    "subject",
    [
        op.KeplerSolver(lambda M, e: M + None),
        op.KeplerSolver(lambda M, e: rounded_solver()),
        op.KeplerSolver(lambda M, e: 1 / 0),
        op.KeplerSolver(lambda M, e: np.nan),
        op.KeplerSolver(lambda M, e: M if e > 0.9 else None),
        op.KeplerSolver(lambda M, e: M if e > 0.2 else None, regimes=["circular"]),
        op.KeplerSolver(lambda M, e: M if e < 0.3 else imports_nothing()),
        op.Propagator(lambda *case: rounded_propagator(*case) if case[2] < 0 else case[0]),
        op.LambertSolver(lambda *case: None),
        op.Formula("period", lambda a, mu: a if a > 2 else None),
    ],
)
def test_a_fault_is_left_to_the_check(subject):
    assert op.check(subject.with_options(isolate=False), examples=2, corpus=False).failures


def test_the_command_exits_with_2(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "its_flyer.py").write_text("def fly(state, dt):\n    return state\n")
    assert main(["check", f"{tmp_path}/its_flyer.py:fly", "--kind", "propagator"]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "takes 2 positional arguments but 4 were given" in printed.err
    assert "fn(r, v, dt, mu)" in printed.err


@pytest.mark.parametrize(
    "source", ["import no_such_orbit_library", "while input(): print(1, 2, flush=True)"]
)
def test_a_program_may_be_set_up_wrongly_too(source):
    with pytest.raises(SetupError, match=r"fn\(M, e\).*one line"):
        op.check(op.KeplerSolver(op.Program([sys.executable, "-ISc", source])))


def test_pytest_items_and_hypothesis_tests_say_so_too():
    subject = op.KeplerSolver(lambda M: M, isolate=False)
    items = [item.values[0] for item in op.parametrize(subject).args[1]]
    for test in (*items[:2], op.hypothesis_suite(subject)().test_anomaly_is_odd):
        with pytest.raises(SetupError, match=r"fn\(M, e\)"):
            test()
