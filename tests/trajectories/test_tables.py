"""A table as people save it gives the same result as a clean one, or a message with its line."""

import re
from fractions import Fraction

import numpy as np
import pytest

from orbit_properties.trajectories import TrajectoryError
from orbit_properties.trajectories.parsing.numbers import Counts
from support.trajectories import (
    DAMAGED,
    MU,
    NAMES,
    ROWS,
    assert_finds_the_damage,
    audited,
    cells,
    date,
    ellipse,
    table,
)

CLEAN = table()
LINES = CLEAN.splitlines(keepends=True)
SPACED = table(separator="  ")
WITH_UNITS = ["Time (s)", "x (km)", "y (km)", "z (km)", "vx (km/s)", "vy (km/s)", "vz (km/s)"]
TITLE = "Trajectoire calculée, 25 °C\n"


def inserted(line, at=5):
    return "".join([*LINES[:at], line, *LINES[at:]])


def replaced(value, column=2, line=5):
    body = [NAMES, *cells()]
    body[line - 1][column] = value
    return "\n".join(map(",".join, body))


def headed(text, separator=","):
    return table(header=text.split(","), separator=separator)


FORMS = {
    "clean": CLEAN,
    "tabs": table(separator="\t"),
    "spaces": SPACED,
    "pipes": table(separator=" | "),
    "spaces after commas": table(separator=", "),
    "no header": table(header=None),
    "no header, spaces": table(header=None, separator=" "),
    "commented header": "# " + SPACED,
    "header split otherwise": "# t x y z vx vy vz\n" + table(header=None),
    "title of seven words": "The orbit of the probe about Earth\n"
    + table(header=None, separator=" "),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian, unmarked": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "cp1252": (TITLE + CLEAN).encode("cp1252"),
    "cp1251": ("Траектория\n" + CLEAN).encode("cp1251"),
    "Shift-JIS": ("軌道の表\n" + CLEAN).encode("cp932"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "decimal commas": table(separator=";").replace(".", ","),
    "decimal commas, spaces": SPACED.replace(".", ","),
    "decimal commas, quoted": re.sub(r"([^,\n]+)", r'"\1"', CLEAN).replace(".", ","),
    "thousands": table(separator="\t", form="{:,.13f}"),
    "thousands in whole times": table(separator=";", time=lambda t: f"{t:,.0f}"),
    "negatives in brackets": re.sub(r",-([^,\n]+)", r",(\1)", CLEAN),
    "trailing minus": re.sub(r",-([^,\n]+)", r",\1-", table(form="{:.13f}")),
    "units in the cells": table(header=WITH_UNITS, time=lambda t: f"{t / 60} min").replace(
        "(s)", ""
    ),
    "a total": CLEAN + "Total,1,2,3,4,5,6\n",
    "numbered below the header": inserted("(1),(2),(3),(4),(5),(6),(7)\n", 1),
    "typographic minus": CLEAN.replace(",-", ",\N{MINUS SIGN}"),
    "Fortran D": SPACED.replace("e", "D"),
    "Fortran without the letter": re.sub(r"e([+-])", r"\g<1>0", SPACED),
    "Fortran fields that touch": SPACED.replace("  -", "-"),
    "aligned with tabs": table(separator="\t\t"),
    "remarks after rows": CLEAN.replace("0\n", "0  # fine\n"),
    "terminal colours": "\x1b[1m" + CLEAN.replace("\n", "\x1b[0m\n"),
    "an empty column, tabs": table(
        header=["t\tnote", *NAMES[1:]], separator="\t", time=lambda t: f"{t}\t"
    ),
    "upper case": CLEAN.upper(),
    "units in the header": table(header=WITH_UNITS),
    "units in a spaced header": table(header=WITH_UNITS, separator=" "),
    "units as suffixes": headed("time_s,x_km,y_km,z_km,vx_km_s,vy_kms,vz_kmps"),
    "units row": inserted("s,km,km,km,km/s,km/s,km/s\n", 1),
    "units row, bracketed": inserted("# [s] [km] [km] [km] [km/s] [km/s] [km/s]\n", 1),
    "words": headed("Elapsed,Position X,Position Y,Position Z,Velocity X,Velocity Y,Velocity Z"),
    "words, spaced": headed("Time,Pos X,Pos Y,Pos Z,Vel X,Vel Y,Vel Z", "    "),
    "camel case": headed("simTime,satPosX,satPosY,satPosZ,satVelX,satVelY,satVelZ"),
    "dots": headed("t,rx,ry,rz,xdot,y_dot,dz/dt"),
    "numbered": headed("t,r1,r2,r3,v1,v2,v3"),
    "u v w": headed("Zeit,x,y,z,u,v,w"),
    "columns reversed": "".join(",".join(line.strip().split(",")[::-1]) + "\n" for line in LINES),
    "other columns": "step,ax,sigma_x,name," + "7,0,0,probe,".join(LINES),
    "an empty column": "note," + ",".join(LINES),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,,,,,\n",
    "titles and comments": "Run 12 of 40\n\n! step = 600\nr0: 1 2 3 4 5 6\n% note\n" + CLEAN,
    "rule under the header": inserted("------,------\n", 1),
    "blank rows": inserted("\n   \n,,,,,,\n"),
    "comment among rows": inserted("# checkpoint\n"),
    "repeated header": inserted(LINES[0]),
    "joined files": inserted("\ufeff" + LINES[0].upper()),
    "backwards": table(DAMAGED[::-1]),
    "late start": table(time=lambda t: f"{t + 1e9:.3f}"),
    "minutes": table(header=["t (min)", *WITH_UNITS[1:]], time=lambda t: f"{t / 60:g}"),
    "minutes, bare velocities": table(header=["minutes", *NAMES[1:]], time=lambda t: f"{t / 60:g}"),
    "days": table(header=["t_days", *NAMES[1:]], time=lambda t: f"{t / 86400:.17g}"),
    "Julian dates": table(
        header=["JD", *NAMES[1:]], time=lambda t: "2460000" + f"{t / 86400:.17f}"[1:]
    ),
    "Julian dates, no header": table(
        header=None, time=lambda t: "2460000" + f"{t / 86400:.17f}"[1:]
    ),
    "spreadsheet day numbers": table(time=lambda t: "45350" + f"{t / 86400:.17f}"[1:]),
    "one unit in its row": inserted("s,,,,,,\n", 1),
    "a frame that does not rotate": "# frame: non-rotating (space-fixed)\n" + CLEAN,
    "MJD": table(header=["mjd_tt", *NAMES[1:]], time=lambda t: "60000" + f"{t / 86400:.17f}"[1:]),
    "date and time apart": table(
        header=["date", "time", *NAMES[1:]], time=lambda t: date(t, "%Y-%m-%d,%X")
    ),
    "date and time apart, spaced": table(
        header=["date", "time", *NAMES[1:]], separator=" ", time=lambda t: date(t, "%Y-%m-%d %X")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_result(form):
    assert_finds_the_damage(audited(FORMS[form]))


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M",
        "%Y/%m/%d %X",
        "%Y-%jT%X.%f",
        "%d %b %Y %X.000",
        "%Y-%b-%d %X TDB",
        "%B %d %Y %I:%M:%S %p",
        "%d.%m.%Y %X",
        "%d/%m/%Y %X",
        "%m/%d/%Y %X",
        "%Y%m%dT%H%M%S",
    ],
)
def test_calendar_dates(form, separator):
    assert_finds_the_damage(audited(table(separator=separator, time=lambda t: date(t, form))))


def test_zone_offsets_may_change():
    def time(t):
        return date(t + 19800, "%FT%X+05:30") if t < 2000 else date(t - 14400, "%FT%X-0400")

    assert_finds_the_damage(audited(table(time=time)))


def test_a_planar_table():
    flat = ROWS[:, [0, 1, 2, 4, 5]] * [1, 1, 5 / 3, 1, 5 / 3]
    flat[8, 1] += 0.003
    assert_finds_the_damage(audited(table(flat, ["t", "x", "y", "vx", "vy"])))
    assert_finds_the_damage(audited(table(flat, None)))


def test_mixed_units_are_converted():
    header = [name.replace("km/s", "m/s") for name in WITH_UNITS]
    report = audited(table(DAMAGED * [1, 1, 1, 1, 1e3, 1e3, 1e3], header))
    assert_finds_the_damage(report)
    assert (report.length_unit, report.time_unit) == ("km", "s")


def test_velocities_per_day_are_told_from_the_rows():
    rows = DAMAGED * [1, 1, 1, 1, 86400, 86400, 86400]
    report = audited(table(rows, time=date), mu=str(3986004415 * 86400**2) + "e-4")
    assert_finds_the_damage(report)
    assert report.time_unit == "day"


SHUFFLED = table(DAMAGED[:, [4, 5, 6, 0, 1, 2, 3]], list("abcdefg"), time=lambda x: f"{x:.15e}")


@pytest.mark.parametrize(
    "columns",
    [
        "d,e,f,g,a,b,c",
        "4,5,6,7,1,2,3",
        [4, 5, 6, 7, "A", "B", "C"],
        "vx,vy,vz,t,x,y,z",
        dict(zip(NAMES, "defgabc", strict=True)),
    ],
)
def test_columns_override(columns):
    assert_finds_the_damage(audited(SHUFFLED, columns=columns))


def test_of_two_sets_of_columns_the_inertial_one_is_taken_and_named():
    header = ["t", *(f"{n}_ecef" for n in NAMES[1:]), *(f"{n}_eci" for n in NAMES[1:])]
    report = audited(table(np.hstack([ROWS[:, :1], 2 * ROWS[:, 1:], DAMAGED[:, 1:]]), header))
    assert_finds_the_damage(report)
    assert report.columns["x"] == "x_eci (column 8)"


@pytest.mark.parametrize(
    "text",
    [
        f"# mu = {MU}\n" + CLEAN,
        "GM: 3.986004415D14 m^3/s^2\n" + table(header=WITH_UNITS),
        "GM," + f"{MU},".join(LINES),
    ],
)
def test_the_files_own_mu(text):
    report = audited(text, mu=None)
    assert (report.mu_source, report.mu) == ("file", float(MU))
    assert_finds_the_damage(report)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (inserted("#" + LINES[3]), "1 commented-out row, the first on line 6"),
        (inserted("#" + LINES[3], 1), "1 commented-out row, the first on line 2"),
        (inserted(",,,,,,\n" * 2), "2 empty rows, the first on line 6"),
        ("oops,1,2,?,?,?,?\n" + table(header=None), "title line, the first on line 1"),
        (headed("t,x,y,h,vx,vy,vh"), "in the x-y plane"),
        ("Sat1:  Fixed Position & Velocity\n" + CLEAN, "Line 1 says 'Fixed Position'"),
    ],
    ids=lambda value: value[:20],
)
def test_nothing_is_left_out_in_silence(text, note):
    assert note in " ".join(audited(text).notes)


def test_rows_beyond_one_block_keep_their_lines():
    rows = ellipse(np.arange(9000.0))
    rows[8500, 2] += 1
    assert audited(table(rows)).segments[0].worst_row.line == 8502


@pytest.mark.parametrize("value", ["nan", "NaN", "-nan(ind)", "1.#QNAN", "-Infinity", "1e999"])
@pytest.mark.parametrize(("column", "line"), [(2, 5), (0, 5), (4, 2)])
def test_a_value_that_is_not_finite_fails(value, column, line):
    body = [NAMES, *cells(ROWS)]
    body[line - 1][column] = value
    report = audited("\n".join(map(",".join, body)))
    assert (report.passed, report.rows, report.not_finite_rows) == (False, 12, 1)
    assert f"line {line}" in report.failures[0]


BROKEN = {
    "": "empty",
    LINES[0]: "line 1: a header with no rows",
    LINES[0] + LINES[1]: "needs two",
    replaced(""): "line 5: y is empty",
    replaced("n/a"): "line 5: y is 'n/a', which is not a number",
    replaced("n/a", line=2): "line 2: y is 'n/a'",
    replaced("1_000"): "line 5: y is '1_000'",
    replaced("10\N{SUPERSCRIPT TWO}"): "line 5: y",
    replaced("********"): "line 5: .*Fortran",
    replaced('"1,234"'): "line 5: .*ambiguous",
    replaced("1" * 101): "line 5: .*limit of 100",
    replaced("#N/A", column=0): "line 5: the time is '#N/A'",
    inserted("1,2,3\n"): "line 6: .* has 3 columns, not 7",
    inserted("1,2,3\n", 1): "line 2: ",
    "0,1,2,3\n" + table(header=None): "line 1: ",
    inserted("1,2,3,4,5,6,7,8\n"): "line 6: .* has 8 columns",
    "1,<2>,<3>,<4>,<5>,<6>,<7>\n" * 30 + table(header=None): "line 1: .* holds '<2>'",
    inserted("*****," * 6 + "*****\n"): "line 6: the time is all asterisks",
    inserted("-," * 6 + "-\n"): "line 6: the time is '-'",
    '{"t": [0, 1]}': "this is JSON",
    inserted("restarting\n"): "line 6: 'restarting'",
    CLEAN + "Next,1,2,3,4,5,6\n": "line 14: the time is 'Next'",
    table(time=lambda t: f"{t:,.0f}".replace(",", ".")): "line 4: the time '1.200' is ambiguous",
    table(
        time=lambda t: f"{t} s" if t < 600 else f"{t / 60} min"
    ): "line 3: the time is '10.0 min'",
    inserted("9" * 100_001 + "\n"): "line 6: longer than the limit",
    inserted("\0\0\n"): "line 6: binary",
    table(DAMAGED[:, :6], NAMES[:6]): "line 1: found no column for vz",
    table(DAMAGED[:, :6], None): "6 columns and no header.*--columns",
    table(DAMAGED[:3, :4], NAMES[:4]): "no velocities, and fitting an orbit needs 4",
    "1\n2\n": "line 1: '1' is not a row of numbers",
    SHUFFLED: "line 1: found no column for t, x.*--columns",
    headed("t,x_itrf,y_itrf,z_itrf,vx,vy,vz"): "'x_itrf' names a rotating frame",
    "# frame: ECEF\n" + CLEAN: "line 1: 'ECEF' names a rotating frame",
    table(time=lambda t: date(t + 86400, "%d/%m/2024 %X").replace("29/02", "01/02")): "ambiguous",
    table(time=lambda t: date(t).replace("2024", "2023")): "line 8: .*no date of the calendar",
    table(time=lambda t: date(t) if t < 600 else "noon"): "line 3: .*not a date",
    table(ROWS * [1, 0, 0, 0, 1, 1, 1]): "line 2: the position is the centre",
}


@pytest.mark.parametrize("text", BROKEN, ids=list(BROKEN.values()))
def test_what_is_broken_names_the_line_and_the_cause(text):
    with pytest.raises(TrajectoryError, match=BROKEN[text]):
        audited(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "0,1,2,3,4,5,6"}, "count from 1 to 7"),
        ({"columns": "1,2"}, "2 entries"),
        ({"columns": "x=east"}, "no column is headed 'east'"),
        ({"columns": "1,2,2,4,5,6,7"}, "two meanings"),
        ({"mu": "vulcan"}, "one of sun"),
        ({"mu": "nan"}, "give a number"),
        ({"mu": "1e-999"}, "give a number"),
        ({"rtol": -1}, "not negative"),
        ({"time_unit": "week"}, "not one of"),
        ({"time_scale": "local"}, "is not UTC"),
        ({"potential": "harmonic:k=1"}, "not both"),
        ({"mu": None, "potential": "well:k=1"}, "no potential 'well'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(TrajectoryError, match=message):
        audited(CLEAN, **options)


def test_times_keep_what_float64_drops():
    texts = [
        "0.1",
        "-2460000.12345678901",
        "999999999999999999",
        "5.",
        "-.3",
        "1e-3",
        "0." + "3" * 30,
    ]
    column = Counts("t")
    column.extend(texts, range(len(texts)))
    dropped = [float(Fraction(text) - Fraction(float(text))) for text in texts]
    assert column.times().low == pytest.approx(dropped, rel=1e-15, abs=0)
