"""An audit as one self-contained page."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np

import orbit_oracle
from orbit_properties.auditing import report_text as words
from orbit_properties.auditing.report import AuditReport, SegmentReport
from orbit_properties.reports import page

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_PARTS = ("radial", "along-track", "cross-track")
_RED = "#b91c1c"
_CAPTION = (
    "Top: the size of the error, against the bar plus what the printed digits can explain. A row "
    "above the dashed line fails, and one below it can fail in a single direction. Middle: the "
    "file minus the exact motion. Bottom: the drift of the invariants. "
    "Of a long file, the worst row of each stretch is drawn."
)
_FITTED = (
    "Top: the size of the error, against the bar plus what the printed digits can explain. Bottom: "
    "the file minus the fitted orbit. Of a long file, the worst row of each stretch is drawn."
)
_STYLE = """
td:first-child { white-space: nowrap; color: #566072; }
h3 { font-size: 1rem; margin: 1.5rem 0 0; }
.digits td + td { font-family: ui-monospace, monospace; font-size: .85rem; white-space: pre; }
"""


def render(report: AuditReport) -> str:
    body = [page.verdict(report.passed, words.headline(report))]
    if notes := words.notes(report):
        body.append(page.tag("ul", *(page.tag("li", note) for note in notes)))
    for title, segment in words.shown_segments(report):
        body += [
            page.tag("h2", title),
            page.table(words.ERROR_HEADER, words.error_table(report, segment)),
            page.image(_figure(report, segment), _FITTED if report.positions_only else _CAPTION),
            page.table((), words.details(report, segment)),
            *_witness(report, segment),
        ]
    body += [
        page.tag("h2", "What was compared"),
        page.table((), [("source", report.source), *words.overview(report)]),
        page.tag("footer", f"orbit-oracle {orbit_oracle.__version__}"),
    ]
    return page.page(f"Audit of {os.path.basename(report.source)}", *body, style=_STYLE)


def _witness(report: AuditReport, segment: SegmentReport) -> list[page.Html]:
    """The worst row beside the exact state, so that the page can be checked without the file."""
    row, place = segment.worst_row, report.place
    force = f"in {report.potential}" if report.potential else f"with mu = {segment.mu!r}"
    span = f"{row.elapsed!r} {report.time_unit or ''}".strip()
    start = "the state fitted at " * report.positions_only + f"{place} {segment.first_line}"
    header = ("", start, f"{place} {row.line}", "exact")
    length, speed = words.units(report)
    names = [words.labelled(axis, length) for axis in "xyz"]
    names += [words.labelled(f"v{axis}", speed) for axis in "xyz"]
    states = np.transpose(segment._series.witness).tolist()
    cells = [
        (name, *("" if np.isnan(x) else f"{x: }" for x in each))
        for name, each in zip(names, states, strict=True)
    ]
    return [
        page.tag("h3", "The worst row"),
        page.tag("p", f"The last column is {header[1]} propagated by {span}, {force}."),
        page.tag("div", page.table(header, cells), class_="digits"),
    ]


def _figure(report: AuditReport, segment: SegmentReport) -> "Figure":
    figure, series = page.new_figure(9.5, 8), segment._series
    mosaic: Any = [["size0", "size1"], ["parts0", "parts1"], ["drift", "drift"]]
    panels = figure.subplot_mosaic([["size0"], ["parts0"]] if report.positions_only else mosaic)
    order = np.argsort(series.elapsed, kind="stable")
    time, marker = series.elapsed[order], "." if len(order) < 60 else ""

    def draw(name: str, values: np.ndarray, label: str, colour: str, dashes: str = "-") -> None:
        values = values[order]
        if not name.startswith("parts"):
            values = np.where((values > 0) & (values < 1e200), values, np.nan)
            if np.isfinite(values).any():
                panels[name].set_yscale("log")
        dots = marker if dashes == "-" else ""
        panels[name].plot(time, values, dashes, marker=dots, color=colour, label=label, lw=1.1)

    kinds = ("position",) if report.positions_only else ("position", "velocity")
    for kind, (name, unit) in enumerate(zip(kinds, words.units(report), strict=False)):
        for values, part, colour in zip(series.errors[kind], _PARTS, _COLOURS, strict=True):
            draw(f"parts{kind}", values, part, colour)
        size = f"size{kind}"
        draw(size, np.hypot.reduce(series.errors[kind]), "error", "#1c2330")
        draw(size, series.bar[kind] + series.allowance[kind], "bar + digits", _RED, "--")
        draw(size, series.allowance[kind], "digits alone", "#7b8494", ":")
        panels[f"parts{kind}"].ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True)
        panels[f"parts{kind}"].set_ylabel(words.labelled(f"{name} error", unit))
        panels[size].set_ylabel(words.labelled(f"size of {name} error", unit))
    for (name, change), colour in zip(series.drift.items(), _COLOURS, strict=False):
        draw("drift", change, name.replace("_", " "), colour)
        panels["drift"].set_ylabel("relative drift")
    for panel in panels.values():
        panel.set_xlabel(words.labelled("time from the first row", report.time_unit))
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=8)
        for start, end in series.gaps:
            panel.axvspan(start, end, color=_RED, alpha=0.2, lw=2)
    marks = [(start, "not finite") for start, _ in series.gaps[:1]]
    if row := segment.first_failed_row:
        marks.append((row.elapsed, f"first to fail: {report.place} {row.line}"))
    for height, (at, text) in zip((0.03, 0.13), marks, strict=False):
        _mark(panels["size0"], at, text, height, on_left=at > (time[0] + time[-1]) / 2)
        panels[f"size{len(kinds) - 1}"].axvline(at, color=_RED, lw=0.8)
    return figure


def _mark(panel: "Axes", time: float, text: str, height: float, on_left: bool) -> None:
    panel.axvline(time, color=_RED, lw=0.8)
    panel.annotate(
        text,
        (time, height),
        xycoords=("data", "axes fraction"),
        xytext=(-4 if on_left else 4, 0),
        textcoords="offset points",
        ha="right" if on_left else "left",
        color=_RED,
        fontsize=8,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
    )
