"""Write reference/formulas.md from the catalog."""

import itertools
import sys
from collections.abc import Iterator

from docstrings import REFERENCE, call, document, paragraphs, prose
from typesetting import typeset

import orbit_oracle as oo

_INTRODUCTION = """\
Each of these {count} closed forms is a function of `orbit_oracle`, and a name for
`orbit-oracle eval`, `orbit-oracle vectors` and `op.Formula`. All follow
[one contract](reference-values.md). The examples leave out the prefix `oo`."""
_FOLDERS = {"kepler": "The inverse-square force", "central": "Other central forces"}


def _entry(entry: oo.catalog.Entry) -> Iterator[str]:
    summary, *rest = paragraphs(entry.function)
    yield from (f"#### {entry.name}", summary, f"> {typeset(entry.formula)}")
    yield from (call(f"oo.{entry.name}", entry.function), f"Domain: `{entry.domain}`", *rest)


def _topics(folder: str) -> Iterator[tuple[str, list[oo.catalog.Entry]]]:
    for module, entries in itertools.groupby(oo.catalog.entries(), lambda e: e.function.__module__):
        if ("central" if ".central." in module else "kepler") == folder:
            title = (sys.modules[module].__doc__ or module).split("\n")[0].split(". ")[0]
            yield prose(title.rstrip(".")), list(entries)


def page() -> str:
    contents, blocks = ["| topic | functions |", "|---|---|"], []
    for folder, title in _FOLDERS.items():
        blocks.append(f"## {title}")
        for topic, entries in _topics(folder):
            links = ", ".join(f"[`{entry.name}`](#{entry.name.lower()})" for entry in entries)
            contents.append(f"| {topic} | {links} |")
            blocks += [f"### {topic}", *(block for entry in entries for block in _entry(entry))]
    introduction = _INTRODUCTION.format(count=len(oo.catalog.entries()))
    return document("Formulas", introduction, "\n".join(contents), *blocks)


if __name__ == "__main__":
    (REFERENCE / "formulas.md").write_text(page(), encoding="utf-8")
