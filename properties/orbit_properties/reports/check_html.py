"""A check's report as one self-contained page."""

import contextlib
import platform
from collections.abc import Iterator
from functools import partial
from importlib import metadata

import orbit_oracle
from orbit_properties.core.outcomes import Outcome
from orbit_properties.reports import check_plots, wording
from orbit_properties.reports.findings import Failure, Findings
from orbit_properties.reports.ledger import Cell
from orbit_properties.reports.page import Html, page, table, tag, verdict

_STYLE = """
.grid th, .grid td { padding: .2rem .45rem; border: 1px solid #fff; font-size: .88rem; }
.grid td { text-align: center; min-width: 2rem; }
.grid th { font-weight: normal; white-space: nowrap; vertical-align: bottom; }
.grid th span { writing-mode: vertical-rl; rotate: 180deg; display: block; margin: auto; }
.exact { background: #e3f2e7; } .worn { background: #fdf3d0; } .known { background: #e3e0f5; }
.wrong { background: #b3261e; color: #fff; font-weight: bold; } .none { color: #7b8494; }
.imprecise { background: #f6b26b; font-weight: bold; }
.ranking li { margin: .5rem 0; } .ranking div { color: #566072; }
.badge { padding: .05rem .45rem; margin-right: .5rem; border-radius: .25rem; font-size: .85rem; }
h3 { font-size: 1rem; margin: 1.5rem 0 0; }
.fault td:first-child { white-space: nowrap; color: #566072; }
.fault td:last-child { font-family: ui-monospace, monospace; font-size: .85rem; }
pre { white-space: pre-wrap; }
"""
_SCORES = (
    "A score is the error divided by what rounding the inputs and the answer would cause anyway. "
    "The digits lost are its logarithm, so an ill-conditioned case is not held against the code."
)


def render(report: Findings) -> str:
    subject, tally = report.subject, wording.tally(report)
    said = report.verdict.removeprefix("PASSED").removeprefix("FAILED").lstrip(":, ")
    said += f" ({kinds})" if report.blocking and (kinds := wording.severities(report)) else ""
    sentences = [said[:1].upper() + said[1:], tally and f"Verdicts: {tally}"]
    body: list[object] = [
        verdict(report.passed, " ".join(f"{text}." for text in sentences if text)),
        *([_ranking(report)] if report.failures else []),
        *map(partial(tag, "p"), wording.worth(report) if report.passed else ()),
        tag("p", f"Checked as {subject.kind}: {wording.settings(report)}. {_SCORES}"),
        *(tag("p", remark) for remark in wording.remarks(report)),
    ]
    sections = {
        "Counterexamples": [_fault(*numbered) for numbered in enumerate(report.failures, 1)],
        "Laws by regimes": [_grid(report)],
        "Where digits are lost": check_plots.digits_lost(report),
        "Convergence and drift": check_plots.left_by_laws(report),
    }
    for heading, parts in sections.items():
        body += [tag("h2", heading), *parts] if parts else []
    footer = ", ".join(_versions(subject.libraries))
    return page(f"orbit-oracle check: {subject.name}", *body, tag("footer", footer), style=_STYLE)


def _versions(libraries: tuple[str, ...]) -> Iterator[str]:
    for name in (*libraries, "numpy"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            yield f"{name} {metadata.version(name)}"
    yield f"orbit-oracle {orbit_oracle.__version__}"
    yield f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"


def _ranking(report: Findings) -> Html:
    items = (
        tag(
            "li",
            tag("span", failure.severity, class_=f"badge {failure.severity}"),
            tag("strong", wording.symptom(failure)),
            *(tag("div", text) for text in (failure.where, failure.hint) if text),
        )
        for failure in report.failures
    )
    return tag("ol", *items, class_="ranking")


def _grid(report: Findings) -> Html:
    rows = [tag("tr", tag("th"), *(tag("th", tag("span", name)) for name in report.regimes))]
    for law in report.subject.laws(report.laws):
        cells = (_cell(report.cell(law.name, regime)) for regime in report.regimes)
        rows.append(tag("tr", tag("th", law.name, title=law.__doc__), *cells))
    grid = tag("div", tag("table", *rows, class_="grid"), class_="scroll")
    return tag("figure", grid, tag("figcaption", f"{wording.legend(report)}."))


def _cell(cell: Cell) -> Html:
    if cell.failed or cell.known:
        shade = "wrong" if cell.wrong else "imprecise" if cell.failed else "known"
    else:
        shade = "none" if not cell.judged else "worn" if cell.digits_lost > 1.5 else "exact"
    counts = ", ".join(f"{cell.counts[o]} {o}" for o in Outcome if cell.counts[o])
    return tag("td", wording.cell_text(cell), class_=shade, title=counts)


def _fault(number: int, failure: Failure) -> Html:
    return tag(
        "section",
        tag("h3", wording.fault_heading(number, failure)),
        table((), [(failure.law, failure.note or failure.outcome), *failure.rows()]),
        tag("pre", failure.reproducer),
        class_="fault",
    )
