"""``Formula`` as users meet it: arguments, errors, reproducers, the command line and programs."""

import dataclasses
import json
import sys

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.cli import main
from orbit_properties.core.cases import Case
from orbit_properties.core.dice import Dice
from support import formulas

PROGRAM = """
import math, sys
for line in sys.stdin:
    potential, energy, h, r = line.split()
    mu, energy, h = float(potential.removeprefix("kepler:mu=")), float(energy), float(h)
    root = math.sqrt(max(mu * mu + 2 * energy * h * h, 0))
    inner = h * h / (mu + root) if h else math.nan
    outer = -(mu + root) / (2 * energy) if energy < 0 else math.inf
    print(inner * float(sys.argv[1]), outer, flush=True)
"""


def wrong_sign(V, r):
    return -float(oo.radial_force(V, r))


@pytest.mark.parametrize(
    "subject",
    [
        op.Formula("closest_approach", formulas.schoolbook_closest_approach, tolerance="strict"),
        op.Formula("radial_force", wrong_sign, families="yukawa", isolate=False),
    ],
)
def test_a_reproducer_fails_as_pasted(subject):
    failure = op.check(subject, examples=20).failures[0]
    names = {"wrong_sign": wrong_sign}
    exec(failure.reproducer, names)
    (test,) = (value for name, value in names.items() if name.startswith("test_"))
    with pytest.raises(AssertionError) as raised:
        test()
    assert str(raised.value) == dataclasses.replace(failure, where="", hint="").explain()


@pytest.mark.parametrize("name", ["binet_residual", "state", "power_law_angle", "propagate"])
def test_a_case_is_stored_whole(name):
    subject = op.Formula(name, print)
    case = Case("ordinary", subject.draw("ordinary", Dice.seeded("")))
    stored = Case.from_json(json.loads(json.dumps(case.to_json())))
    assert repr(subject.accept(stored.inputs)) == repr(case.inputs)


def test_families_limit_the_potentials():
    seen = []
    families = ["plummer", oo.potentials.Kepler(-3)]
    subject = op.Formula(
        "radial_force", lambda V, r: seen.append(V) or 1.0, families, isolate=False
    )
    op.check(subject, examples=10)
    assert {V for V in seen if not isinstance(V, oo.potentials.Plummer)} == {families[1]}
    assert len(set(seen)) > 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("perod", abs), "did you mean period"),
        ((abs, "period"), "name first"),
        (("period", 3), "needs a function"),
        (("period", abs, "kepler"), "takes no potential"),
        (("beta_squared", abs, "keppler"), "unknown family 'keppler'"),
        (("beta_squared", abs, []), "no family was chosen"),
        (("beta_squared", abs, "kepler:m=1"), "written as kepler:mu="),
    ],
)
def test_a_wrong_call_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        op.Formula(*arguments)


def test_the_command_line(capfd):
    words = ["check", "--kind", "formula", "--examples", "20", "--json"]
    target = "support.formulas:schoolbook_closest_approach"
    assert main([*words, target]) == 2
    assert "--entry" in capfd.readouterr().err
    assert main([*words, target, "--entry", "closest_approach"]) == 1
    failure = json.loads(capfd.readouterr().out)["failures"][0]
    assert "op.Formula('closest_approach', schoolbook_closest_approach)" in failure["reproducer"]


@pytest.mark.parametrize(("factor", "passes"), [("1", True), ("1.000000001", False)])
def test_a_program_is_sent_the_potential_and_answers_flat(factor, passes):
    program = op.Program([sys.executable, "-c", PROGRAM, factor])
    subject = op.Formula("turning_points", program, "kepler", regimes=["ordinary"])
    report = op.check(subject, examples=6)
    assert report.passed == passes, report
