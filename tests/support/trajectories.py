"""Trajectories for the audit's tests, from textbook formulas that share nothing with the oracle."""

import datetime
import functools
import io
import zipfile
from decimal import Decimal

import mpmath
import numpy as np

from orbit_properties.auditing import audit

MU = "398600.4415"
NAMES = ["t", "x", "y", "z", "vx", "vy", "vz"]
EPOCH = datetime.datetime(2024, 2, 28, 23, 0)


def ellipse(t, a=7000.0, e=0.1, mu=float(MU), turning=0.0):
    """Rows t, x, y, z, vx, vy, vz of an inclined ellipse, in float64.

    With ``turning``, every angle from the periapsis is that share larger: the orbit under an
    added inverse-cube force.
    """
    t = np.asarray(t, dtype=float)
    n = np.sqrt(mu / a**3)
    M = 0.7 + n * t
    E = M + 0.85 * e * np.sign(np.sin(M))
    for _ in range(30):
        E -= (E - e * np.sin(E) - M) / (1 - e * np.cos(E))
    return np.column_stack([t, *_state(np, E, a, e, n, turning)])


def _state(m, E, a, e, n, turning=0):
    root = m.sqrt(1 - e * e)
    b = e / (1 + root)
    atan = np.arctan if m is np else m.atan
    angle = (E + 2 * atan(b * m.sin(E) / (1 - b * m.cos(E)))) * (1 + turning) + 1
    r = a * (1 - e * m.cos(E))
    outward, across = n * a * a * e * m.sin(E) / r, n * a * a * root / r * (1 + turning)
    x, y = r * m.cos(angle), r * m.sin(angle)
    vx = outward * m.cos(angle) - across * m.sin(angle)
    vy = outward * m.sin(angle) + across * m.cos(angle)
    return [x, y * 3 / 5, y * 4 / 5, vx, vy * 3 / 5, vy * 4 / 5]


@functools.cache
def exact_ellipse(times, digits=40):
    """The same orbit as decimal text with any number of digits."""
    with mpmath.workdps(digits + 15):
        a, e = mpmath.mpf(7000), mpmath.mpf("0.1")
        n = mpmath.sqrt(mpmath.mpf(MU) / a**3)
        rows = []
        for t in times:
            M = mpmath.mpf("0.7") + n * mpmath.mpf(t)
            E = mpmath.findroot(lambda E, M=M: E - e * mpmath.sin(E) - M, M)
            state = _state(mpmath, E, a, e, n)
            rows.append([t, *(format(Decimal(str(x)), f".{digits - 1}e") for x in state)])
        return rows


TIMES = np.arange(12) * 600.0
ROWS = ellipse(TIMES)
# 3 m added to x in the ninth row: a reader that drops, shifts or garbles rows will not find it.
PLANTED = 0.003
DAMAGED = ROWS.copy()
DAMAGED[8, 1] += PLANTED


def cells(rows=DAMAGED, form="{:.15e}"):
    return [[f"{row[0]:.17g}", *map(form.format, row[1:])] for row in rows]


def table(rows=DAMAGED, header=NAMES, separator=",", form="{:.15e}", time=None):
    """``time`` turns seconds into the text of the first column."""
    body = cells(rows, form)
    if time:
        body = [[time(row[0]), *text[1:]] for row, text in zip(rows, body, strict=True)]
    return "".join(separator.join(line) + "\n" for line in ([header] if header else []) + body)


def date(seconds, form="%Y-%m-%dT%H:%M:%S.%f"):
    return (EPOCH + datetime.timedelta(seconds=seconds)).strftime(form)


def audited(content, mu=MU, **options):
    data = content.encode() if isinstance(content, str) else content
    return audit(io.BytesIO(data), mu=mu, **options)


def assert_finds_the_damage(report, scale=1.0):
    [segment] = report.segments
    assert report.rows == segment.rows == len(ROWS)
    assert segment.failed_rows == 1, report
    assert abs(report.max_position_error / (PLANTED * scale) - 1) < 1e-6, report


def oem(*segments, frame="EME2000", system="UTC", centre="EARTH", time=date):
    text = "CCSDS_OEM_VERS = 2.0\nCREATION_DATE = 2024-01-01T00:00:00\nORIGINATOR = TEST\n"
    for rows in segments or [DAMAGED]:
        text += (
            f"\nMETA_START\nOBJECT_NAME = PROBE\nCENTER_NAME = {centre}\nREF_FRAME = {frame}\n"
            f"TIME_SYSTEM = {system}\nMETA_STOP\nCOMMENT states follow\n"
        )
        text += table(rows, None, " ", time=time)
    return text


def oem_xml(*segments, frame="EME2000"):
    text = '<?xml version="1.0" encoding="UTF-8"?>\n<oem id="CCSDS_OEM_VERS" version="2.0"><body>\n'
    for rows in segments or [DAMAGED]:
        text += (
            f"<segment><metadata><CENTER_NAME>EARTH</CENTER_NAME><REF_FRAME>{frame}</REF_FRAME>"
            "<TIME_SYSTEM>UTC</TIME_SYSTEM></metadata><data>\n"
        )
        for row, values in zip(rows, cells(rows), strict=True):
            tags = zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), values[1:], strict=True)
            state = "".join(f"<{tag}>{value}</{tag}>" for tag, value in tags)
            text += f"<stateVector><EPOCH>{date(row[0])}</EPOCH>{state}</stateVector>\n"
        text += "<covarianceMatrix><EPOCH>2024-03-01T00:00:00</EPOCH><CX_X>1</CX_X>"
        text += "</covarianceMatrix></data></segment>\n"
    return text + "</body></oem>\n"


def stk(rows=DAMAGED, keywords="DistanceUnit Kilometers", frame="J2000", time=None):
    return (
        f"stk.v.11.0\n# a remark\nBEGIN Ephemeris\nNumberOfEphemerisPoints {len(rows)}\n"
        f"ScenarioEpoch 28 Feb 2024 23:00:00.000\nCentralBody Earth\nCoordinateSystem {frame}\n"
        f"{keywords}\nEphemerisTimePosVel\n\n{table(rows, None, ' ', time=time)}\nEND Ephemeris\n"
    )


def horizons(style="plain", frame="ICRF"):
    rows = ellipse(np.arange(12) * 675.0)  # 1/128 day, which a Julian date prints exactly.
    rows[8, 1] += PLANTED
    text = (
        " GM= 62.6284\n X= 1.0 Y= 2.0 Z= 3.0\nCenter body name: Earth (399)   {source: DE441}\n"
        f"Center-site name: BODY CENTER\nOutput units    : KM-S\nReference frame : {frame}\n"
    )
    labels = "JDTDB\n   X     Y     Z\n   VX    VY    VZ\n"
    if style == "csv":
        labels = "JDTDB, Calendar Date (TDB), delta-T, X, Y, Z, VX, VY, VZ,\n"
    text += f"{labels}*******\n$$SOE\n"
    for row, (_, x, y, z, vx, vy, vz) in zip(rows, cells(rows), strict=True):
        jd, day = f"{2460369.5 + row[0] / 86400:.9f}", date(row[0] + 3600, "A.D. %Y-%b-%d %X.0000")
        text += {
            "csv": f"{jd}, {day}, 69.18, {x}, {y}, {z}, {vx}, {vy}, {vz},\n",
            "plain": f"{jd} = {day} TDB\n X ={x} Y ={y} Z ={z}\n VX={vx} VY={vy} VZ={vz}\n",
            "bare": f"{jd} = {day} TDB\n {x} {y} {z}\n {vx} {vy} {vz}\n",
        }[style]
    return text + "$$EOE\n"


def npy(array=DAMAGED):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def npz(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def zipped(content, *others):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("run/orbit", *others):
            archive.writestr(name, content)
    return stream.getvalue()


def columns(*arrays, header=None, form="%.15e"):
    """Any columns, side by side."""
    text = io.StringIO()
    np.savetxt(text, np.column_stack(arrays), form, ",", header=header or "", comments="")
    return text.getvalue()


def planar(t, **orbit):
    """The positions and velocities of `ellipse`, in its own plane."""
    rows = ellipse(t, **orbit)
    return rows[:, 1:3] * [1, 5 / 3], rows[:, 4:6] * [1, 5 / 3]


def said(report):
    return " ".join(report.failures + report.notes)
