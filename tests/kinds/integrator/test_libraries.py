"""The adapters for heyoka, galpy and REBOUNDx."""

import os
import subprocess
import sys

import pytest

import orbit_properties as op
from support.peers import load_or_skip


@pytest.mark.parametrize(
    ("name", "regimes", "examples"),
    [
        ("heyoka.taylor", None, 4),
        ("heyoka.longdouble", None, 4),
        ("heyoka.yukawa", ["eccentric"], 1),
        ("heyoka.kepler", None, 16),
        ("reboundx.gr", None, 8),
        ("reboundx.gr_full", None, 8),
        ("reboundx.gr_potential", None, 8),
        ("reboundx.central_force", ["bound"], 1),
        ("galpy.isochrone", ["bound"], 1),
        ("galpy.plummer", ["bound"], 1),
    ],
)
def test_sound_libraries_raise_no_alarm(name, regimes, examples):
    subject = load_or_skip(name, isolate=False, **({"regimes": regimes} if regimes else {}))
    report = op.check(subject, examples=examples)
    assert report.passed, str(report)


def test_galpy_hangs_only_when_it_starts_on_its_axis():
    subject, rest = load_or_skip("galpy.kepler", timeout=2), {"v": (1, 0, 0), "dt": 1}
    assert op.laws.agrees_with_oracle(subject, r=(1e-9, 0, 1), **rest).outcome == "right"
    with pytest.raises(AssertionError, match="hung"):
        op.laws.agrees_with_oracle(subject, r=(0, 0, 1), **rest)


def test_galpy_is_imported_offline_and_leaves_no_file(tmp_path):
    load_or_skip("galpy.kepler")
    # In every process, an attempt to reach a host ends it, and leaves a mark.
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "def stop(event, _):\n"
        "    if event in ('socket.getaddrinfo', 'socket.connect'):\n"
        "        os.mkdir(os.path.expanduser('~/went_online'))\n"
        "        os._exit(3)\n"
        "sys.addaudithook(stop)\n"
    )
    code = (
        "import orbit_properties as op\n"
        "op.adapters.load('galpy.kepler').invoke((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), 1.0)\n"
    )
    guarded = os.environ | {"HOME": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], check=True, timeout=200, cwd=tmp_path, env=guarded)
    assert not {".galpyrc", "went_online"} & set(os.listdir(tmp_path))
