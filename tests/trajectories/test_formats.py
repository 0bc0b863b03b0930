"""OEM, STK, GMAT, Horizons, NumPy files and arrays."""

import datetime
import io
import json
import pickle
import re

import numpy as np
import pytest

import orbit_properties as op
from orbit_properties.trajectories import TrajectoryError
from support.trajectories import (
    DAMAGED,
    MU,
    NAMES,
    ROWS,
    TIMES,
    assert_finds_the_damage,
    audited,
    cells,
    date,
    ellipse,
    horizons,
    npy,
    npz,
    oem,
    oem_xml,
    stk,
    table,
)

T, R, V = DAMAGED[:, 0], DAMAGED[:, 1:4], DAMAGED[:, 4:]
COVARIANCE = "COVARIANCE_START\nEPOCH = 2024-03-01T00:00:00\n1 2 3 4 5 6\nCOVARIANCE_STOP\n"


def gmat(clock, time, frame="EarthMJ2000Eq"):
    header = [f"Sat.{clock}", *(f"Sat.{frame}.{name.upper()}" for name in NAMES[1:])]
    return table(header=header, separator="     ", time=time)


TEXTS = {
    "OEM": ("CCSDS OEM", oem() + COVARIANCE),
    "OEM by day of year": ("CCSDS OEM", oem(time=lambda t: date(t, "%Y-%jT%XZ"))),
    "OEM with accelerations": ("CCSDS OEM", oem(np.hstack([DAMAGED, R]))),
    "OEM in mission time": (
        "CCSDS OEM",
        oem(system="MET", time=lambda t: f"0000-{int(t >= 3600):03}T{date(t, '%X')}"),
    ),
    "XML": ("CCSDS OEM (XML)", oem_xml()),
    "XML on one line": ("CCSDS OEM (XML)", "\n " + oem_xml().replace("\n", "")),
    "STK": ("STK ephemeris", stk()),
    "STK with remarks": ("STK ephemeris", stk().replace("s\n", "s # a remark\n")),
    "STK with dates": (
        "STK ephemeris",
        stk(keywords="DistanceUnit km\nTimeFormat UTCG", time=lambda t: date(t, "%d %b %Y %X")),
    ),
    "STK in minutes": (
        "STK ephemeris",
        stk(keywords="DistanceUnit km\nTimeFormat EpMin", time=lambda t: f"{t / 60 + 5}"),
    ),
    "STK with covariance": (
        "STK ephemeris",
        stk().replace("END Eph", "CovarianceTimePos\n0 1 2 3 4 5 6\nEND Eph"),
    ),
    "GMAT Gregorian": ("GMAT report", gmat("UTCGregorian", lambda t: date(t, "%d %b %Y %X.000"))),
    "GMAT days": ("GMAT report", gmat("ElapsedDays", lambda t: f"{t / 86400:.17g}")),
    "GMAT ModJulian": (
        "GMAT report",
        gmat("A1ModJulian", lambda t: "21545" + f"{t / 86400:.17f}"[1:]),
    ),
    "Horizons": ("Horizons vector table", horizons()),
    "Horizons CSV": ("Horizons vector table", horizons("csv")),
    "Horizons without labels": ("Horizons vector table", horizons("bare")),
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(
    "save",
    [str.encode, str.lower, lambda text: text.replace("\n", "\r\n").encode("utf-16")],
    ids=["plain", "lower case", "UTF-16"],
)
def test_text_formats(name, save):
    kind, text = TEXTS[name]
    report = audited(save(text))
    assert (report.format, report.length_unit, report.time_unit) == (kind, "km", "s")
    assert_finds_the_damage(report)


def test_stk_is_in_metres_by_default_and_may_miscount():
    text = stk(DAMAGED * [1, *[1e3] * 6], keywords="").replace("Points 12", "Points 5")
    report = audited(text, mu=MU + "e9")
    assert report.length_unit == "m"
    assert_finds_the_damage(report, scale=1e3)
    assert "declares '5' points" in " ".join(report.notes)


@pytest.mark.parametrize(
    "content",
    [
        npy(),
        npy(np.asfortranarray(DAMAGED).astype(">f8")),
        npy(DAMAGED.T),
        npy(np.rec.fromarrays(DAMAGED.T, names=NAMES)),
        npz(t=T, r=R, v=V, mu=float(MU), comment="a run"),
        npz(t=T, y=DAMAGED[:, 1:].T),
        npz(arr_0=DAMAGED),
        npz(**dict(zip(NAMES, DAMAGED.T, strict=True))),
    ],
    ids=["npy", "Fortran order", "sideways", "records", "npz", "solve_ivp", "one array", "columns"],
)
def test_numpy_files(content):
    assert_finds_the_damage(audited(content))


@pytest.mark.parametrize(
    "arguments",
    [
        (T, R, V),
        ((T, R, V),),
        (T.astype(int).tolist(), R.tolist(), V.tolist()),
        (DAMAGED,),
        (DAMAGED.astype(np.longdouble),),
        (cells(),),
        ({"time": T, "position": R, "velocity": V},),
        (np.datetime64("2024-01-01") + T.astype(int) * np.timedelta64(1, "s"), R, V),
        (T.astype(int) * np.timedelta64(1000, "ms"), R, V),
        (io.StringIO(table()),),
    ],
)
def test_arrays(arguments):
    assert_finds_the_damage(op.audit(*arguments, mu=MU))


def test_integer_nanoseconds_keep_their_digits():
    t = 1_700_000_000_000_000_001 + np.arange(12) * 600_000_000_123
    rows = ellipse(np.arange(12) * 600.000000123)
    report = op.audit(t, rows[:, 1:4], rows[:, 4:], mu=MU, time_unit="ns")
    assert report.max_position_error < 1e-9


def burn():
    """Two arcs that meet at t = 3000, where the velocity is reversed."""
    before = ellipse(TIMES[:6])
    after = ellipse(3000 - TIMES[:6]) * [-1, 1, 1, 1, -1, -1, -1] + [6000, 0, 0, 0, 0, 0, 0]
    return before, after


BOUNDARY = "DistanceUnit km\nBEGIN SegmentBoundaryTimes\n0\n3000\nEND SegmentBoundaryTimes"


@pytest.mark.parametrize(
    "text",
    [
        oem(*burn()),
        oem(burn()[0]) + oem(burn()[1]),
        oem(np.vstack(burn())),
        oem_xml(*burn()),
        stk(np.vstack(burn())),
        stk(np.vstack([burn()[0], burn()[1][1:]]), BOUNDARY),
        stk(np.vstack([burn()[0][:-1], burn()[1]]), BOUNDARY),
        stk(
            np.vstack([burn()[0], burn()[1][1:]]),
            BOUNDARY.replace("\n0\n3000", "\n" + date(3000, "%d %b %Y %X")) + "\nTimeFormat UTCG",
            time=lambda t: date(t, "%d %b %Y %X"),
        ),
        table(np.vstack(burn())),
        table(ROWS) + table(ellipse(TIMES, a=9000)),
    ],
    ids=[
        *("OEM", "joined", "unmarked", "XML", "STK", "STK boundary at an end"),
        *("STK boundary at a start", "STK boundary as a date", "table", "restart"),
    ],
)
def test_nothing_is_propagated_across_a_manoeuvre(text):
    report = audited(text)
    assert report.passed, report
    assert len(report.segments) == 2


def test_an_unmarked_manoeuvre_fails_and_is_pointed_at():
    report = audited(table(np.vstack([burn()[0], burn()[1][1:]])))
    assert not report.passed
    assert "all at once at line 8" in report.notes[0]


def test_a_repeated_time_elsewhere_on_the_orbit_is_an_error_not_a_manoeuvre():
    rows = ROWS.copy()
    rows[6:, 0] -= 600
    assert not audited(table(rows)).passed


def test_each_centre_has_its_own_mu():
    moon = oem(ellipse(TIMES, a=2000, mu=4902.8), centre="MOON")
    report = audited(oem(ROWS) + moon, mu=None)
    assert report.passed
    assert [segment.mu for segment in report.segments] == pytest.approx([float(MU), 4902.8], 1e-12)


def across_the_leap_second(t):
    """The last minute of 2016 had 61 seconds."""
    if t == 1800:
        return "2016-12-31T23:59:60.500"
    since = datetime.timedelta(seconds=t - (t > 1800))
    return (datetime.datetime(2016, 12, 31, 23, 30, 0, 500000) + since).isoformat()


def test_leap_seconds_are_counted_in_utc_alone():
    assert_finds_the_damage(audited(oem(time=across_the_leap_second)))
    assert_finds_the_damage(audited(table(time=across_the_leap_second)))
    rows = np.delete(ROWS, 3, axis=0)
    assert not audited(oem(rows, system="TAI", time=across_the_leap_second)).passed
    assert not audited(table(rows, time=across_the_leap_second), time_scale="tt").passed
    with pytest.raises(TrajectoryError, match=r"line 15: .*no leap second"):
        audited(oem(system="TAI", time=across_the_leap_second))


@pytest.mark.parametrize("form", ["%FT%X", "%FT%X.%f"])
def test_dates_that_ignore_a_leap_second_pass_unless_they_claim_to_be_utc(form):
    def time(t):
        return f"{datetime.datetime(2016, 12, 31, 23) + datetime.timedelta(seconds=t):{form}}"

    report = audited(table(time=time))
    assert_finds_the_damage(report)
    assert "it was not counted" in " ".join(report.notes)
    assert not audited(table(ROWS, time=time), time_scale="UTC").passed
    assert not audited(oem(ROWS, time=time)).passed


@pytest.mark.parametrize("heading", ["mjd_utc", "mjd"])
def test_a_day_stretched_over_its_leap_second(heading):
    def time(t):  # MJD 57753 had 86,401 seconds.
        since = 83000 + t
        return f"{57753 + min(since / 86401, 1) + max(since - 86401, 0) / 86400:.11f}"

    text = table(ROWS, [heading, *NAMES[1:]], time=time)
    assert audited(text).passed
    assert not audited(text, time_scale="TT").passed


def test_stk_with_no_coordinate_system_is_in_a_rotating_one_unless_its_rows_pass():
    assert audited(stk(ROWS).replace("CoordinateSystem J2000", "")).passed
    unnamed = stk().replace("CoordinateSystem J2000", "")
    with pytest.raises(TrajectoryError, match="Fixed, a rotating frame"):
        audited(unnamed)
    assert_finds_the_damage(audited(unnamed.replace("EphemerisTime", "EphemerisEciTime")))


def test_leap_seconds_in_a_count_of_days():
    def time(t):  # 2017 begins at 27754.5 on GMAT's count.
        return f"{27754.5 + (t - 1500 - (t > 1500)) / 86400:.11f}"

    header = ["Sat.UTCModJulian", *(f"Sat.{name}" for name in NAMES[1:])]
    assert audited(table(ROWS, header, time=time)).passed
    assert not audited(table(ROWS, header, time=time), time_scale="TAI").passed


@pytest.mark.parametrize(
    ("text", "name"),
    [
        *((oem(frame=name), name) for name in ("ITRF2014", "ITRF-97", "GRC", "TDR", "IAU_MARS")),
        (oem_xml(frame="ITRF"), "ITRF"),
        (stk(frame="Fixed"), "Fixed"),
        (stk().replace("EphemerisTime", "EphemerisEcfTime"), "ECF"),
        (gmat("ElapsedSecs", None, "EarthFixed"), "EarthFixed"),
        (horizons(frame="ITRF93"), "ITRF93"),
    ],
    ids=lambda value: value[:8],
)
def test_a_rotating_frame_is_refused_by_name(text, name):
    with pytest.raises(TrajectoryError, match=rf"line \d+: .*{name}.* rotating frame"):
        audited(text)


ENTITY = '<?xml version="1.0"?>\n<!DOCTYPE oem [<!ENTITY a "aaaa">]>\n<oem>&a;</oem>'
REFUSED = {
    "line 23: a state is an epoch and 6 or 9": oem().rsplit(" ", 1)[0],
    "line 5: the metadata that starts here never stops": oem().split("META_STOP")[0],
    "line 24: the covariance": oem() + "COVARIANCE_START\n1\n",
    "out of place in the header": oem().replace("META_START", "").replace("META_STOP", ""),
    "CCSDS OPM": "CCSDS_OPM_VERS = 2.0\n",
    "line 2: XML entities": ENTITY,
    "nested deeper than the limit of 32": "<oem>" + "<a>" * 40,
    "no tag ends within": "<oem><!--" + "a" * 200_000,
    "broken XML": oem_xml()[:-20],
    "line 4: .*lacks Z_DOT": oem_xml().replace("Z_DOT", "W_DOT"),
    "an OEM is in km": oem_xml().replace("<X>", '<X units="m">'),
    "not a CCSDS OEM": "<html></html>",
    "no Cartesian positions": stk().replace("TimePosVel", "LLATimePos"),
    "line 8: unknown DistanceUnit": stk(keywords="DistanceUnit Furlongs"),
    "outside EphemerisTimePosVel": stk().replace("EphemerisTimePosVel", ""),
    "cut short": horizons().replace("$$EOE", ""),
    "lacks X, Y, Z; ask for vectors": horizons().replace("   X     Y     Z\n", ""),
    "line 12: this record": horizons().replace(" VZ=", " RR=", 1),
    "pickled data is refused": npy(DAMAGED.astype(object)),
    "pickled data": npz(t=T, r=R.astype(object), v=V),
    "pickled": pickle.dumps([1.0]),
    "too short for an array": npy()[:300],
    "damaged or locked archive": npz(t=T)[:100],
    "damaged NumPy file": npy().replace(b"descr", b"     "),
    "unpacks to more than": npz(t=np.zeros(1_000_000)),
    "not real numbers": npy(DAMAGED.astype(complex)),
    r"shape \(12, 7, 1\)": npy(DAMAGED[..., None]),
    "12 times but 11 values": npz(t=T, r=R[1:], v=V),
    "compressed with zstd": b"\x28\xb5\x2f\xfd" + bytes(20),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(TrajectoryError, match=message):
        audited(REFUSED[message])


def days(first, form="{:.17f}"):
    return lambda t: first + form.format(t / 86400)[1:]


# The rows cross midnight, on day 59 of 2024.
STK_TIMES = {
    "JED": days("2460369"),
    "JDateOff": days("12"),
    "EpYr": lambda t: f"{t / 31557600:.17e}",
    "UTCJ": lambda t: date(t, "%j/%y %X.000"),
    "UTCJFOUR": lambda t: date(t, "%j/%Y %X.000"),
    "TAIG": lambda t: date(t, "%d %b %Y %X.000"),
    "ISO-YD": lambda t: date(t, "%Y-%jT%X.000"),
    "DD/MM/YYYY": lambda t: date(t + 2 * 86400, "%d/%m/%Y %X.000"),
    "YYYY:MM:DD": lambda t: date(t, "%Y:%m:%d:%X.000"),
    "YYYYDDD": lambda t: date(t, "%Y%j.%H%M%S"),
    "YYDDD": lambda t: ("4366" if t < 3600 else "5001") + f"{(t - 3600) / 86400 % 1:.16f}"[1:],
    "YYYYMMDD": lambda t: date(t + 86400, "%Y%m%d") + f"{(t - 3600) / 86400 % 1:.16f}"[1:],
    "GPS": lambda t: "{:.0f}:{:.3f}".format(*divmod(2303 * 604800 + t - 3600, 604800)),
    "GPSZ": lambda t: f"{9e8 + t / 1.5:.3f}",
    "GMT": lambda t: date(t, f"%j/{(t - 3600) % 86400:05.0f} %Y"),
    "MisElap": lambda t: date(t, f"{int(t >= 3600)}/%X.000"),
}


@pytest.mark.parametrize("name", STK_TIMES)
def test_stk_time_formats(name):
    text = stk(keywords=f"DistanceUnit km\nTimeFormat {name}", time=STK_TIMES[name])
    assert_finds_the_damage(audited(text))


def test_stks_canonical_time_is_tried_and_never_blamed_on_the_rows():
    def canonical(unit):
        keywords = "DistanceUnit km\nTimeFormat EarthEpTU"
        return audited(stk(ROWS, keywords, time=lambda t: f"{t / unit:.6f}"))

    assert canonical(806.81112).passed
    with pytest.raises(TrajectoryError, match="export the times as EpSec"):
        canonical(806.9)


def records(style):
    return horizons(style).partition("$$SOE\n")[2].removesuffix("$$EOE\n")


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"signature": {"version": "1.2"}, "result": horizons()}),
        horizons().replace("$$SOE\n", "").replace("$$EOE", "*" * 79 + "\nNotes: none"),
        records("plain"),
        records("bare"),
        horizons(frame="IAU_SATURN body equator and node of date"),
    ],
    ids=["JSON", "no marks", "records", "bare records", "body equator"],
)
def test_horizons_as_people_keep_it(text):
    assert_finds_the_damage(audited(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            " Date__(UT)__HR:MN  R.A._____(ICRF)_____DEC\n$$SOE\n$$EOE",
            "observer table; ask for vec",
        ),
        (" 2024-Mar-01 00:00     21 01 02.10 -18 01 02.2\n" * 4, "observer table"),
        ('{"error": "No such object"}', "answered with an error: 'No such object'"),
    ],
)
def test_horizons_replies_with_no_vectors(text, message):
    with pytest.raises(TrajectoryError, match=message):
        audited(text)


@pytest.mark.parametrize(
    "text",
    [
        stk(DAMAGED[:, :4]).replace("TimePosVel", "TimePos"),
        re.sub(r" +VX.*\n", "", horizons()),
    ],
    ids=["STK", "Horizons"],
)
def test_formats_that_hold_positions_alone(text):
    report = audited(text)
    assert (report.positions_only, report.rows, report.passed) == (True, 12, False)
    assert 0.002 < report.max_position_error < 0.003
