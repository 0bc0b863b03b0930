"""Files written by STK, GMAT, Orekit and Horizons. They belong to others, and are kept outside."""

from pathlib import Path

import numpy as np
import pytest

from orbit_properties import audit
from support.trajectories import MU, audited

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "trajectories"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="../shared/trajectories is absent")

# Whether it is two-body motion, its rows, and its segments.
FILES = {
    "stk_twobody_leo.csv": (True, 289, 1),
    "gmat_twobody_leo.csv": (True, 721, 1),
    "orekit_twobody_leo.csv": (True, 721, 1),
    "stk_j2_leo.csv": (False, 289, 1),
    "gmat_reportfile_fixedwidth.txt": (False, 556, 1),
    "gmat_leo.oem": (False, 246, 2),
    "meo_with_accel.oem": (False, 61, 1),
    "oem_segments_covariance.oem": (False, 13, 3),
    "oem_day_of_year.oem": (False, 8, 2),
    "oem_accel.xml": (False, 4, 1),
    "stk_impulsive_maneuver.e": (False, 12, 2),
    "horizons_ceres_csv.txt": (False, 4, 1),
    "horizons_ceres_plain.txt": (False, 2, 1),
}
# Metres in the file's unit, and the gap in metres from a 50-digit propagation of about 25 rows.
GAPS = {
    "stk_twobody_leo.csv": (1, 4.9e-8),
    "gmat_twobody_leo.csv": (1000, 0.015),
    "orekit_twobody_leo.csv": (1, 0.0091),
    "stk_j2_leo.csv": (1, 541e3),
    "gmat_reportfile_fixedwidth.txt": (1000, 0.93),
    "meo_with_accel.oem": (1000, 326),
}


@pytest.mark.parametrize("name", FILES)
def test_with_no_options(name):
    report = audit(FOLDER / name)
    assert (report.passed, report.rows, len(report.segments)) == FILES[name]


@pytest.mark.parametrize("name", GAPS)
def test_gaps(name):
    metres, gap = GAPS[name]
    report = audit(FOLDER / name, mu=MU + ("e9" if metres == 1 else ""))
    assert report.passed == FILES[name][0]
    # The gaps are given to two or three digits, and a sample can miss the largest by a little.
    found = report.max_position_error * metres
    assert float(f"{gap:.2g}") <= float(f"{found:.2g}") < 1.2 * gap


@pytest.mark.parametrize("name", ["stk_j2_leo.csv", "orekit_twobody_leo.csv"])
def test_the_gap_over_all_rows_matches_spice(name):
    spice = pytest.importorskip("spiceypy")
    states = np.loadtxt(FOLDER / name, delimiter=",", skiprows=1, usecols=range(1, 7))
    times = np.linspace(0, 86400, len(states))
    mu = float(MU + "e9")
    gaps = states - [spice.prop2b(mu, states[0].copy(), t) for t in times]
    largest = np.linalg.norm(gaps[:, :3], axis=1).max()
    assert audit(FOLDER / name, mu=mu).max_position_error == pytest.approx(largest, abs=1e-5)


@pytest.mark.parametrize("name", [name for name in FILES if FILES[name][0]])
def test_the_other_earth_mu(name):
    metres = GAPS[name][0]
    unit = "e9" if metres == 1 else ""
    report = audit(FOLDER / name, mu="398600.4418" + unit)
    assert not report.passed
    assert 0.8 < report.max_position_error * metres < 1.3
    assert report.better_mu == float(MU + unit)
    assert audit(FOLDER / name, mu="earth").passed


def test_stk_says_which_columns_it_took():
    report = audit(FOLDER / "stk_twobody_leo.csv")
    assert report.columns["x"] == "x (m) (column 2)"
    assert report.mu_source == "file"
    assert "Took columns 2, 3, 4, 5, 6, 7" in " ".join(report.notes)
    assert not audit(FOLDER / "stk_twobody_leo.csv", columns="1,8,9,10,11,12,13").passed


@pytest.mark.parametrize("name", ["horizons_ceres_csv.txt", "horizons_ceres_plain.txt"])
def test_horizons_takes_nothing_from_the_targets_own_block(name):
    report = audited((FOLDER / name).read_bytes(), mu=None)
    assert (report.length_unit, report.time_unit) == ("au", "day")
    assert report.mu == pytest.approx(0.01720209895**2, rel=0.01)
    assert ("barycentre" in " ".join(report.notes)) == ("plain" in name)
