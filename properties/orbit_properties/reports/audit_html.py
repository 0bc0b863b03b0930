"""An audit as one self-contained page."""

from typing import TYPE_CHECKING

import numpy as np

import orbit_oracle
from orbit_properties.reports import audit_text as words
from orbit_properties.reports import page
from orbit_properties.reports.audit import AuditReport, Series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_PARTS = ("radial", "along-track", "cross-track")
_CAPTION = (
    "Top: the file minus the exact motion. Middle: the size of that error, against the bar plus "
    "what the printed digits can explain; a row above the dashed line fails, and one below it can "
    "fail in a single direction. Bottom: the drift of the invariants. "
    "Of a long file, the worst row of each stretch is drawn."
)


def render(report: AuditReport) -> str:
    body = [page.verdict(report.passed, words.headline(report))]
    if notes := words.notes(report):
        body.append(page.tag("ul", *(page.tag("li", note) for note in notes)))
    body.append(page.table((), words.overview(report)))
    for title, segment in words.shown_segments(report):
        body += [
            page.tag("h2", title),
            page.table(words.ERROR_HEADER, words.error_table(report, segment)),
            page.table((), words.details(report, segment)),
            page.image(_figure(report, segment._series), _CAPTION),
        ]
    body.append(page.tag("footer", f"orbit-oracle {orbit_oracle.__version__}"))
    return page.page(f"Audit of {report.source}", *body, style="td:first-child{white-space:nowrap}")


def _figure(report: AuditReport, series: Series) -> "Figure":
    figure = page.new_figure(9.5, 8)
    panels = figure.subplot_mosaic([["parts0", "parts1"], ["size0", "size1"], ["drift", "drift"]])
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

    for kind, (name, unit) in enumerate(
        zip(("position", "velocity"), words.units(report), strict=True)
    ):
        for values, part, colour in zip(series.errors[kind], _PARTS, _COLOURS, strict=True):
            draw(f"parts{kind}", values, part, colour)
        size = f"size{kind}"
        draw(size, np.hypot.reduce(series.errors[kind]), "error", "#1c2330")
        draw(size, series.bar[kind] + series.allowance[kind], "bar + digits", "#b91c1c", "--")
        draw(size, series.allowance[kind], "digits alone", "#7b8494", ":")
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
    return figure
