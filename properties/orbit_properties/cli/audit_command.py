"""``orbit-oracle audit FILE``."""

import argparse
import json
import sys
from pathlib import Path

from orbit_properties.auditing import audit
from orbit_properties.cli import UsageError
from orbit_properties.reports import page
from orbit_properties.trajectories import TrajectoryError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="a table (text, .xlsx, Parquet, .npy, .npz), CCSDS OEM, STK .e, GMAT report or "
        "Horizons vector table, compressed or not; - reads standard input",
    )
    add("--mu", help="in the file's units, or a body such as earth (default: the file's, or a fit)")
    add("--potential", help="in place of two-body motion, such as yukawa:k=1,rho=5")
    add(
        "--rtol",
        type=float,
        help="error allowed, relative to the size of the orbit (default: 1e-8, or 0 with --atol)",
    )
    add("--atol", type=float, help="position error allowed, in the file's unit of length")
    add(
        "--columns",
        help="the headings or numbers (from 1) of t,x,y,z,vx,vy,vz or t,x,y,vx,vy, or of the "
        "time and position alone; or pairs such as t=epoch,x=8 or body=moon,centre=earth",
    )
    add(
        "--step", metavar="DT", help="the time of one step, if the rows count steps or have no time"
    )
    add("--length-unit", metavar="UNIT", help="km, m, au, ..., if the file does not say")
    add("--time-unit", metavar="UNIT", help="of the time column: s, min, h, day, yr, ms, ...")
    add("--time-scale", metavar="SCALE", help="of dates: UTC, TAI, TT, TDB, GPS, ...")
    add("--html", metavar="PAGE", help="also write a self-contained page with plots")


def _check_page(path: Path, trajectory: str) -> None:
    """Refuse now what would otherwise fail, or do harm, after the work is done."""
    try:
        page.require_matplotlib()
    except page.MissingExtra as error:
        raise UsageError(str(error)) from None
    if not path.parent.is_dir():
        raise UsageError(f"--html: there is no folder {path.parent}")
    if trajectory != "-" and path.exists() and path.samefile(trajectory):
        raise UsageError("--html would overwrite the trajectory itself")


def run(arguments: argparse.Namespace) -> int:
    if arguments.html:
        _check_page(Path(arguments.html), arguments.file)
    piped = arguments.file == "-"
    try:
        report = audit(
            sys.stdin.buffer if piped else arguments.file,
            mu=arguments.mu,
            potential=arguments.potential,
            rtol=arguments.rtol,
            atol=arguments.atol,
            columns=arguments.columns,
            length_unit=arguments.length_unit,
            time_unit=arguments.time_unit,
            time_scale=arguments.time_scale,
            step=arguments.step,
            progress=True,
        )
    except TrajectoryError as error:
        raise UsageError(f"{'standard input' if piped else arguments.file}: {error}") from None
    if arguments.html:
        report.write_html(arguments.html)
    if arguments.json:
        print(json.dumps(report.to_dict(), indent=2, allow_nan=False))
    else:
        print(report)
    return 0 if report.passed else 1
