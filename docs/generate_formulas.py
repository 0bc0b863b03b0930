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
[one contract](reference-values.md). The examples leave out the prefix `oo.`."""
_FOLDERS = {"kepler": "The inverse-square force", "central": "Other central forces"}


def _entry(entry: oo.catalog.Entry) -> Iterator[str]:
    summary, *rest = paragraphs(entry.function)
    yield from (f"#### {entry.name}", summary, f"> {typeset(entry.formula)}")
    yield from (call(f"oo.{entry.name}", entry.function), f"Domain: `{entry.domain}`", *rest)


def _topics(folder: str) -> Iterator[str]:
    for module, entries in itertools.groupby(oo.catalog.entries(), lambda e: e.function.__module__):
        if ("central" if ".central." in module else "kepler") == folder:
            title = (sys.modules[module].__doc__ or module).split("\n")[0].split(". ")[0]
            yield f"### {prose(title.rstrip('.'))}"
            yield from (block for entry in entries for block in _entry(entry))


def page() -> str:
    blocks = [_INTRODUCTION.format(count=len(oo.catalog.entries()))]
    for folder, title in _FOLDERS.items():
        blocks += [f"## {title}", *_topics(folder)]
    return document("Formulas", *blocks)


if __name__ == "__main__":
    (REFERENCE / "formulas.md").write_text(page(), encoding="utf-8")
