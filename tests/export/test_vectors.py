"""``orbit-oracle vectors``: its values, its two formats, and the C program that reads them."""

import csv
import io
import json
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import jsonschema
import mpmath
import pytest

import orbit_oracle as oo
from orbit_properties.cli import main
from orbit_properties.export.document import SCHEMA
from orbit_properties.regimes.corpus import hard_cases

HERE = Path(__file__).parent
C_EXAMPLES = HERE.parent.parent / "examples" / "c"
VALIDATOR = jsonschema.Draft202012Validator(json.loads(SCHEMA.read_text("utf-8")))
SAMPLES = {
    "propagate_version_1.json": "propagate --examples 1 --no-corpus",
    "true_anomaly_version_1.csv": "true_anomaly --examples 2 --no-corpus --format csv",
    "beta_squared_version_1.json": "beta_squared --examples 3 --seed 7",
    "tangential_launch_version_1.json": "tangential_launch --examples 1",
}


@pytest.fixture
def vectors(capsysbinary):
    def run(words, code=0):
        assert main(["vectors", *words.split()]) == code
        printed = capsysbinary.readouterr()
        return (printed.err if code else printed.out).decode()

    return run


@pytest.mark.parametrize("file", SAMPLES)
def test_the_same_arguments_give_the_stored_bytes(file, vectors):
    assert vectors(SAMPLES[file]) == (HERE / file).read_text("utf-8")


def test_the_bytes_are_the_same_without_flint():
    code = (
        "import sys; sys.modules['flint'] = None; from orbit_properties.cli import main\n"
        "for words in sys.argv[1:]: main(['vectors', *words.split()])"
    )
    result = subprocess.run(
        [sys.executable, "-c", code, *SAMPLES.values()], capture_output=True, timeout=300
    )
    assert result.stdout.decode() == "".join((HERE / file).read_text("utf-8") for file in SAMPLES)


def test_the_stored_samples_follow_the_schema_and_a_damaged_one_does_not(vectors):
    assert json.loads(vectors("--schema")) == VALIDATOR.schema
    VALIDATOR.check_schema(VALIDATOR.schema)
    for file in HERE.glob("*_version_1.json"):
        text = file.read_text("utf-8")
        VALIDATOR.validate(json.loads(text))
        assert not VALIDATOR.is_valid(json.loads(text.replace('"0x1.', '"1.')))


@pytest.mark.parametrize(
    "name",
    [
        *("laplace_limit", "conic", "state", "state_transition", "reduce_bodies", "closure"),
        *("circular_radii", "circular_orbit_is_stable", "binet_residual", "power_law_angle"),
    ],
)
def test_every_shape_of_entry_in_both_formats(name, vectors):
    words = f"{name} --examples 1 --regimes ordinary"
    document = json.loads(vectors(words))
    VALIDATOR.validate(document)
    (case,), (row,) = (
        document["cases"],
        csv.DictReader(io.StringIO(vectors(f"{words} --format csv"))),
    )
    for column, cell in list(row.items())[2:]:
        found = case
        for key in column.split("."):
            found = found[int(key) if isinstance(found, list) else key]
        assert found == (cell if isinstance(found, str) else json.loads(cell))
    assert sum(column.endswith(".hex") for column in row) == json.dumps(case).count('"hex"')


def test_values_and_allowances_by_a_second_route(vectors):
    cases = json.loads(vectors("closest_approach --examples 10"))["cases"]
    assert [case["id"] for case in cases] == list(range(1, 51))
    for case in cases:
        spelt = [*case["inputs"].values(), (output := case["outputs"]["value"])["value"]]
        assert all(repr(float.fromhex(x["hex"])) == x["decimal"] for x in spelt)
        with mpmath.workdps(600):
            d, v0, mu = (mpmath.mpf(float(x["decimal"])) for x in spelt[:3])
            d0 = mu / v0**2
            root = mpmath.hypot(d, d0)
            r = root - d0
            assert float(output["value"]["decimal"]) == float(Decimal(mpmath.nstr(r, 100)))
            assert Decimal(output["value"]["digits40"]) == Decimal(mpmath.nstr(r, 40))
            allowed = (d * d / root + 3 * abs(d0) * r / root + r) * 2.0**-52
            assert 0.99999 * allowed <= float(output["allowed"]) <= 1.0101 * allowed


@pytest.mark.parametrize(
    ("kind", "names"),
    [("propagator", ["propagate"]), ("kepler", ["eccentric_anomaly", "hyperbolic_anomaly"])],
)
def test_the_corpus_is_included(kind, names, vectors):
    def numbers(x):
        return tuple(map(numbers, x)) if isinstance(x, list) else float.fromhex(x["hex"])

    exported = {
        tuple(map(numbers, case["inputs"].values()))
        for name in names
        for case in json.loads(vectors(f"{name} --examples 1"))["cases"]
        if case["fault"] == "known_failure"
    }
    assert exported == {tuple(case.inputs.values()) for case in hard_cases(kind)}


def test_options_choose_the_cases(vectors):
    def inputs(words):
        return [case["inputs"] for case in json.loads(vectors(f"radial_force {words}"))["cases"]]

    few = inputs("--examples 2 --regimes wide_scales")
    assert few == inputs("--examples 3")[3:5] != inputs("--examples 3 --seed 1")[3:5]
    chosen = inputs("--examples 2 --family plummer")
    assert {type(oo.potentials.parse(x["potential"])) for x in chosen} == {oo.potentials.Plummer}


def test_a_file_gets_what_would_be_printed(vectors, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert json.loads(vectors("period --examples 1 -o v.CSV --json"))["file"] == "v.CSV"
    assert Path("v.CSV").read_text() == vectors("period --examples 1 --format csv")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "name"),
        ("period --schema", "either"),
        ("perod", "did you mean period"),
        ("period --examples 0", "at least 1"),
        ("period --regimes hard", "unknown regime 'hard'"),
        ("period --family kepler", "takes no potential"),
        ("period --json --format csv", "not CSV"),
        ("period -o no/such/folder.json", "no folder"),
        ("beta_squared --family kepler:mu=-1 --examples 1", "no case"),
    ],
)
def test_a_wrong_call_gets_one_clear_line(words, message, vectors):
    (line,) = vectors(words, code=2).splitlines()
    assert message in line


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(
    ("sound", "planted"),
    [
        ("", ""),
        ("step < 50", "step < 3"),
        ("if (m == 0)\n        return M;", "if (m == 0)\n        return m / m;"),
        ("copysign(E, reduced)", "E"),
    ],
    ids=["sound", "too few steps", "NaN at zero", "a lost sign"],
)
def test_the_c_example(sound, planted, vectors, tmp_path):
    header = (C_EXAMPLES / "kepler.h").read_text()
    assert sound in header
    (tmp_path / "kepler.h").write_text(header.replace(sound, planted))
    source, program = shutil.copy(C_EXAMPLES / "check_vectors.c", tmp_path), tmp_path / "check"
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *flags, "-o", program, source, "-lm"], check=True, timeout=120)

    def run(text):
        return subprocess.run([program], input=text, capture_output=True, text=True, timeout=60)

    table = vectors("eccentric_anomaly --format csv --examples 15")
    result = run(table)
    assert result.returncode == (1 if planted else 0), result.stdout
    assert result.stdout.startswith("case " if planted else "0 of 1")
    for damaged in ("", table.splitlines()[0], table[:-40], table.replace("\n1,", "\n2,")):
        assert run(damaged).returncode == 2
