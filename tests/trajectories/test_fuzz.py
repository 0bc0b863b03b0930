"""Damaged files give a report or a clear error: never a traceback, a hang or runaway memory.

Set FUZZ_EXAMPLES for a longer run. The audits run in a child process, under caps on its address
space and on the CPU time of each one.
"""

import bz2
import gzip
import io
import json
import lzma
import os
import sys
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orbit_properties.auditing import audit
from orbit_properties.trajectories import TrajectoryError
from support import trajectories as made
from support.capped import capped

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")

SHORT = made.ROWS[:5]
SEEDS = [
    made.table(SHORT).encode(),
    made.table(SHORT, None, " ", "{:.3f}").encode(),
    made.table(SHORT, ["UTC", *made.NAMES[1:]], ";", time=made.date).replace(".", ",").encode(),
    b"# mu = 1\njd,x (km),y (km),vx (m/s),vy (m/s),gm\n0,1,0,0,1,1\n1,1,0,0,1,1\n2,0,1,1,0,1\n",
    b"0 1 0 0 0\n1 0.5 0 -1 0\n2 1 0 0 1\n",
    made.table(SHORT).encode("utf-16"),
    made.table(SHORT, time=lambda t: f"{2016 + t / 1200:.0f}-12-31T23:00:{t / 600:02.0f}").encode(),
    b"# mu = 398600.44\n"
    + made.table(
        SHORT, ["mjd", *made.NAMES[1:]], time=lambda t: f"{57753.99 + t / 86400:.8f}"
    ).encode(),
    made.oem(SHORT, SHORT).encode(),
    made.oem_xml(SHORT).encode(),
    made.stk(SHORT, "BEGIN SegmentBoundaryTimes\n600\nEND SegmentBoundaryTimes").encode(),
    made.horizons().encode(),
    made.horizons("csv").encode(),
    json.dumps({"result": made.horizons("csv")}).encode(),
    made.table(SHORT[:, :4], made.NAMES[:4]).encode(),
    gzip.compress(made.table(SHORT).encode(), mtime=0),
    made.npy(SHORT),
    made.npz(t=SHORT[:, 0], r=SHORT[:, 1:4], v=SHORT[:, 4:], mu=1.0),
]
NUMBERS = [
    *b"0 -0 1 -1 nan inf 1e99 -9e99 1e-99 1e308 1e-320 1e99999999999 0e99999999999 1e30".split(),
    *(b"0." + b"0" * 90 + b"1", b"9" * 99, b"9999-12-31T23:59:60.5", b"0000-00-00"),
]
WORDS = [
    *b'\n \r \t , ; " # ( [ = < > </ &a; \0 \xff \xd9\xa3 e D . - + : T'.split(b" "),
    *b"META_START COVARIANCE_START $$SOE $$EOE BEGIN END <stateVector> <segment> mu=1e999".split(),
    b" ",
]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        kind = draw(st.sampled_from(["number", "number", "word", "bytes", "lines", "flood", "cut"]))
        at = draw(st.integers(0, 999)) * len(data) // 1000
        end = at + draw(st.integers(0, 8))
        if kind == "number":
            digits = b"0123456789+-.e"
            before, after = data[:at].rstrip(digits), data[at:].lstrip(digits)
            data = before + draw(st.sampled_from(NUMBERS)) + after
        elif kind == "lines":
            lines = data.split(b"\n")
            line = draw(st.integers(0, len(lines) - 1))
            lines[line : line + draw(st.integers(0, 2))] = draw(
                st.lists(
                    st.sampled_from(range(len(lines))).map(lines.copy().__getitem__), max_size=2
                )
            )
            data = b"\n".join(lines)
        elif kind == "cut":
            data = data[:at]
        else:
            piece = draw(st.binary(max_size=4) if kind == "bytes" else st.sampled_from(WORDS))
            data = data[:at] + piece * (30_000 if kind == "flood" else 1) + data[end:]
    return data


@pytest.fixture(scope="module")
def capped_audit():
    def parse(data, options):
        warnings.simplefilter("error")
        try:
            report = audit(io.BytesIO(data), **options)
        except TrajectoryError as error:
            return "error" if 0 < len(str(error)) < 500 else f"unclear: {error}"
        json.dumps([str(report), report.to_dict()], allow_nan=False)
        return "report"

    with capped(parse) as ask:
        yield lambda data, **options: ask(data, options)


def test_the_seeds_are_read_and_the_worker_reports_a_crash(capped_audit):
    assert {capped_audit(seed, mu=1) for seed in SEEDS} == {"report"}
    assert "TypeError" in capped_audit(SEEDS[0], no_such_option=1)


@settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", "100")))
@given(
    data=damaged() | damaged() | damaged() | st.binary(max_size=200),
    force=st.sampled_from(
        [*({"mu": mu} for mu in (None, made.MU, "earth", 0, -1)), {"potential": "harmonic:k=1"}]
    ),
)
def test_only_clear_errors(capped_audit, data, force):
    answer = capped_audit(data, **force)
    assert answer in ("report", "error"), answer


@pytest.mark.parametrize("first", [b"1e99 1 1e-320 1e30 0", b"0 1 1e-320 1 0", b"0 1 0 0 9e99"])
def test_an_absurd_first_state_in_a_potential_is_refused_at_once(capped_audit, first):
    assert capped_audit(first + b"\n1 0.5 0 -1 0\n2 1 0 0 1\n", potential="harmonic:k=1") == "error"


@pytest.mark.parametrize("word", [*WORDS, b"1", b"a", b"x ", b"1 ", b"(a", b"a:"], ids=repr)
def test_a_flood_of_one_word_takes_no_more_than_linear_time(capped_audit, word):
    flood = word * (90_000 // len(word))
    for data in (flood + b"1\n" + SEEDS[0], b"#" + flood + b"1x\n" + SEEDS[1], flood * 5):
        answer = capped_audit(data)
        assert answer in ("report", "error"), answer


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, made.zipped])
def test_a_bomb_stops_at_the_limit(capped_audit, pack):
    rows = (b"0,1,0,0,1" + b" " * 990 + b"\n") * 2000
    # Streams may be joined end to end: these unpack to 2 GB, four times the cap on memory.
    bomb = pack(rows * 4) if pack is made.zipped else pack(rows) * 1000
    assert capped_audit(bomb) == "error"
    with pytest.raises(TrajectoryError, match="limit of 100 times its size"):
        audit(io.BytesIO(bomb))
