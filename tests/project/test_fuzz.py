"""Numbers, potentials, baselines and replies: any bytes give a result or a clear error.

Set FUZZ_EXAMPLES for a longer run.
"""

import io
import json
import os
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.calling.program import parse_reply, read_line
from orbit_properties.core.outcomes import NoAnswer, SetupError
from orbit_properties.core.precision import Precision
from support.capped import capped

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
fuzz = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", "200")))

BASELINE = (Path(__file__).parents[1] / "engine/baseline_version_1.json").read_bytes()
WORDS = """0 1 9 . - + e E d p x / * ** ^ ( ) , : = _ # 0x pi deg nan inf e999 e-9999 e99999999
yukawa: custom: kepler:mu=1 k= rho= V= r exp( refused error true"""
PIECES = [*WORDS.split(), *" \n\0\ufeff\u0663\u00b2\u2212\ud800"]
pieces = st.sampled_from(PIECES)
floods = st.builds(lambda piece, n: piece * n, pieces, st.sampled_from([30, 5000, 300_000]))
numbers = st.floats().map(repr) | st.floats().map(float.hex) | st.fractions().map(str)
texts = st.lists(pieces | pieces | numbers | floods | st.text(max_size=3), max_size=7).map("".join)
values = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.just(10**400) | numbers | texts,
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.sampled_from("Mer"), inner),
    max_leaves=5,
)


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    file = tmp_path_factory.mktemp("fuzz") / "baseline.json"
    subject = op.KeplerSolver(lambda M, e: M, isolate=False)

    def replay(data):
        file.write_bytes(data)
        report = op.check(subject, baseline=file, laws=["agrees_with_oracle"])
        return str(report), json.dumps(report.to_dict(), allow_nan=False)

    def reply(data, dtype, digits):
        return parse_reply(read_line(io.BytesIO(data)), Precision.declared(dtype, digits, None))

    parsers = {
        "number": (lambda text: str(oo.eccentric_anomaly(text, 0)), oo.OracleError),
        "potential": (lambda text: oo.radial_force(oo.potentials.parse(text), 2), oo.OracleError),
        "baseline": (replay, SetupError),
        "reply": (reply, (NoAnswer, EOFError)),
        "greedy": (lambda: bytearray(2**30), ()),
    }

    def parse(name, *arguments):
        parser, errors = parsers[name]
        try:
            parser(*arguments)
        except errors as error:
            return "error" if 0 < len(str(error) or "end") < 2000 else "a flood for a message"
        return "read"

    with capped(parse) as ask:
        yield ask


def assert_clear(answer):
    assert answer in ("read", "error"), answer


def test_sound_input_is_read_and_the_cap_holds(ask):
    assert ask("number", "pi/2") == ask("potential", "yukawa:k=1,rho=5") == "read"
    assert ask("baseline", BASELINE) == ask("reply", b"1 2", None, None) == "read"
    assert "MemoryError" in ask("greedy")


@fuzz
@given(texts | values)
def test_numbers(ask, text):
    assert_clear(ask("number", text))


@fuzz
@given(
    st.sampled_from(["", "yukawa:rho=1,k=", "custom:", "kepler:mu=1+", "power_law:k=1,n="]), texts
)
def test_potentials(ask, start, text):
    assert_clear(ask("potential", start + text))


@fuzz
@given(texts, st.sampled_from([(None, None), ("float32", None), ("longdouble", None), (None, 50)]))
def test_replies(ask, text, precision):
    assert_clear(ask("reply", text.encode("utf-8", "surrogatepass"), *precision))


@st.composite
def baselines(draw):
    if draw(st.integers(0, 3)) == 0:
        at, piece = draw(st.integers(0, 900)), draw(texts | st.just("[" * 100_000))
        return (
            BASELINE[:at]
            + piece.encode("utf-8", "replace")
            + BASELINE[at + draw(st.integers(0, 9)) :]
        )
    holder = document = json.loads(BASELINE)
    del document["cases"][2:]
    while True:
        keys = list(holder) if isinstance(holder, dict) else range(len(holder))
        key = "cases" if "cases" in keys and draw(st.booleans()) else draw(st.sampled_from(keys))
        if not isinstance(holder[key], dict | list) or draw(st.integers(0, 4)) == 0:
            break
        holder = holder[key]
    holder[key] = draw(values)
    if draw(st.integers(0, 9)) == 0:
        del holder[key]
    return json.dumps(document).encode()


@fuzz
@given(baselines())
def test_baselines(ask, data):
    assert_clear(ask("baseline", data))
