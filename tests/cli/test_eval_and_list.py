import json
import random

import pytest

import orbit_oracle as oo
from orbit_properties.cli import main
from support.arguments import draw_arguments
from support.reference import flat


@pytest.fixture
def run(capsys):
    def run(line):
        code = main(line.split())
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("eccentric_anomaly M=1 e=0.5 --digits 40", "1.498701133517848314057985497256239901591\n"),
        ("--digits 3 eccentric_anomaly e=0 M=-90deg --engine mpmath", "-1.57\n"),
        ("propagate r=1,0 v=0,1 dt=1 mu=1 --digits 3", "r = 0.540, 0.841\nv = -0.841, 0.540\n"),
        ("energy r0=(1,0,0) v0=[0,2,0] mu=1 --digits 2", "1.0\n"),
        ("state p=1 e=0 i=0 raan=0 argp=0 nu=pi mu=1 --digits 1", "r = -1, 0, 0\nv = 0, -1, 0\n"),
    ],
)
def test_eval(run, line, printed):
    assert run(f"eval {line}") == (0, printed, "")


def test_eval_as_json(run):
    code, out, _ = run("eval conic r=1,0 v=0,2 mu=2 --digits 2 --json --engine mpmath")
    document = json.loads(out)
    assert (code, document["version"], document["proved"]) == (0, 1, False)
    assert [document["value"][key] for key in ("kind", "p", "a")] == ["parabola", "2.0", None]
    assert document["float64"]["periapsis"] == 1.0


@pytest.mark.parametrize("entry", oo.catalog.entries(), ids=lambda entry: entry.name)
def test_eval_reaches_every_entry(run, entry):
    dice = random.Random(0)
    for _ in range(200):
        arguments = draw_arguments(entry, dice)
        try:
            expected = flat(entry.function(*arguments, digits=8))
        except oo.OracleError:
            continue
        texts = (",".join(map(str, flat(argument))) for argument in arguments)
        words = " ".join(map("{}={}".format, entry.arguments, texts))
        code, out, _ = run(f"eval {entry.name} {words} --digits 8")
        assert code == 0
        assert all(str(item).lower() in out.lower() for item in expected)
        return
    pytest.fail("no drawn arguments were in the domain")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("evaluate", "invalid choice"),
        ("eval perod", "did you mean period"),
        ("eval period a=1", "mu must be given"),
        ("eval period a=1 mu=1 b=2", "no argument 'b'"),
        ("eval period a=1 a=2", "twice"),
        ("eval period 1 2", "ARGUMENT=VALUE"),
        ("eval period a=-1 mu=1", "a = '-1', but it must be > 0"),
        ("eval period a=1 mu=1 --digits 0", "digits = 0"),
        ("eval period a=1 mu=1 --digits many", "--digits"),
        ("eval propagate r=1 v=0,1 dt=1 mu=1 --json", "2 or 3"),
        ("eval propagate r=1,0 v=0,0 dt=9 mu=1", "reaches the centre at t = 1.1107"),
    ],
)
def test_a_wrong_call_gets_one_line_and_exit_code_2(run, line, cause):
    code, out, error = run(line)
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert cause in error


def test_list(run):
    code, out, _ = run("list")
    assert code == 0
    assert "eccentric_anomaly(M, e)" in out
    assert "spice.prop2b" in out
    assert "E - e sin E = M" in run("list eccentric_an")[1]
    document = json.loads(run("list --json")[1])
    assert [row["name"] for row in document["catalog"]] == [e.name for e in oo.catalog.entries()]
    assert "rebound.ias15" in [row["name"] for row in document["adapters"]]
