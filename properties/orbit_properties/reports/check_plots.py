"""The pictures of a check's page."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from orbit_properties.core.cases import map_numbers, spell
from orbit_properties.core.outcomes import Outcome
from orbit_properties.core.place import Place
from orbit_properties.core.sample import Sample
from orbit_properties.reports.findings import Findings
from orbit_properties.reports.page import Html, image, new_figure

_MOST_POINTS = 20_000
_PLOTS_OF_A_TITLE = 3


class _Point(NamedTuple):
    place: Place
    sample: Sample


def digits_lost(report: Findings) -> list[Html]:
    """The map: each case at its eccentricity and its anomaly or time, coloured by its worst law."""
    worst: dict[int, Sample] = {}
    for sample in sorted(report.samples, key=_badness):
        if sample.score is not None:
            worst[id(sample.case)] = sample
    cases = list(worst.values())
    step = math.ceil(len(cases) / _MOST_POINTS)
    panels: dict[tuple[str, str, str], list[_Point]] = defaultdict(list)
    for sample in sorted(cases[:: -step or 1], key=_badness):
        if at := report.subject.place(sample.inputs):
            panels[at.title, at.x_label, at.y_label].append(_Point(at, sample))
    if not panels:
        return []
    figure = new_figure(height=4.4)
    rows = figure.subplots(1, len(panels), squeeze=False, sharey=True)[0]
    for axes, key in zip(rows, sorted(panels), strict=True):
        dots = _scatter(axes, panels[key], report)
    bar = figure.colorbar(dots, ax=list(rows), label="digits lost")
    bar.ax.axhline(math.log10(report.subject.tolerance), color="#b3261e", linewidth=2)
    caption = (
        "Each mark is one case, coloured by its worst law. The red line on the scale is the "
        "tolerance: a ring marks a case beyond it, a cross one that got no usable answer. "
        "Values at or past the end of an axis are drawn at that end."
    )
    return [image(figure, caption + (f" One case in {step} is drawn." if step > 1 else ""))]


def _scatter(axes: Any, points: list[_Point], report: Findings) -> Any:
    x, y = np.array([(point.place.x, point.place.y) for point in points]).T
    lost = np.array([point.sample.digits_lost for point in points])
    failed = np.array([point.sample.outcome.failed for point in points])
    mute = failed & [point.sample.outcome is not Outcome.INACCURATE for point in points]
    scale = {"cmap": "viridis_r", "vmin": 0, "vmax": report.subject.precision.claimed_digits}
    dots = axes.scatter(x[~failed], y[~failed], c=lost[~failed], s=9, linewidths=0, **scale)
    off = failed & ~mute
    axes.scatter(x[off], y[off], c=lost[off], s=22, edgecolors="#b3261e", linewidths=0.7, **scale)
    axes.scatter(x[mute], y[mute], marker="x", color="#b3261e", s=26, linewidths=1.2)
    at = points[0].place
    axes.set(title=at.title, xlabel=at.x_label, ylabel=at.y_label, facecolor="#eef1f5")
    for axis, ticks in ((axes.xaxis, at.x_ticks), (axes.yaxis, at.y_ticks)):
        if ticks:
            axis.set_ticks(list(ticks), list(ticks.values()), fontsize=8)
    axes.label_outer()
    return dots


def left_by_laws(report: Findings) -> list[Html]:
    """What laws put in ``trial.plots``: for each title, the worst case of a few regimes."""
    by_title: dict[str, dict[str, Sample]] = defaultdict(dict)
    for sample in sorted(report.samples, key=_badness, reverse=True):
        for title in sample.plots or ():
            by_title[title].setdefault(sample.regime, sample)
    figures = []
    for title in sorted(by_title):
        firsts: dict[str, dict[str, Any]] = {}
        for sample in report.samples:
            if (plot := (sample.plots or {}).get(title, {})).get("overlaid"):
                firsts.setdefault(sample.regime, plot)
        if firsts:
            figures.append(_overlaid(title, firsts))
            continue
        chosen = list(by_title[title].values())[:_PLOTS_OF_A_TITLE]
        figure = new_figure(min(9.5, 5.5 * len(chosen)))
        row = figure.subplots(1, len(chosen), squeeze=False)[0]
        for axes, sample in zip(row, chosen, strict=True):
            _lines(axes, (sample.plots or {})[title], sample)
        cases = "; ".join(f"{sample.regime}: {_brief(sample)}" for sample in chosen)
        figures.append(image(figure, f"{title}, in the worst case of each regime shown. {cases}"))
    return figures


def _overlaid(title: str, plots: dict[str, dict[str, Any]]) -> Html:
    """One line for each regime, on shared logarithmic axes, with any ``marks`` by its points."""
    figure = new_figure(7.5, 4.6)
    axes = figure.subplots()
    marked = max(plots.values(), key=lambda plot: len(plot["marks"]))
    for regime, plot in plots.items():
        ((x, y),) = plot["series"].values()
        y = np.clip(y, 1e-200, 1e200)
        (line,) = axes.loglog(x, y, "o-", linewidth=1, markersize=4, label=regime)
        if plot is marked:
            style: dict[str, Any] = {"fontsize": 8, "color": line.get_color()}
            for mark, point in zip(plot["marks"], zip(x, y, strict=True), strict=False):
                axes.annotate(mark, point, (6, 3), textcoords="offset points", **style)
    axes.set(xlabel=marked["x_label"], ylabel=marked["y_label"], title=title)
    axes.margins(x=0.12)
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)
    same = "The same seed gives any other code of this kind the same cases."
    return image(figure, f"{title}, in the first case of each regime. {same}")


def _lines(axes: Any, plot: dict[str, Any], sample: Sample) -> None:
    for label, series in plot["series"].items():
        x, y = np.array(series, dtype=float)
        shown = (np.abs(y) < 1e200) & ((y > 0) | (not plot["y_log"]))
        axes.plot(x[shown], y[shown], ".-" if len(x) < 30 else "-", linewidth=1, label=label)
    if any(len(line.get_xdata()) for line in axes.lines):
        axes.set(**{f"{a}scale": "log" if plot[f"{a}_log"] else "linear" for a in "xy"})
    axes.set(xlabel=plot["x_label"], ylabel=plot["y_label"])
    colour = "#b3261e" if sample.outcome.failed else "black"
    axes.set_title(f"{sample.regime}: {sample.outcome}", color=colour, fontsize=10)
    axes.tick_params(which="both", labelsize=8)
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)


def _brief(sample: Sample) -> str:
    return spell(map_numbers(sample.inputs, lambda x: float(f"{x:.3g}")))


def _badness(sample: Sample) -> float:
    return sample.score or 0.0
