"""Write reference/formulas.md from the catalog."""

import itertools
import sys
from pathlib import Path

import orbit_oracle as oo

_INTRODUCTION = """\
# Formula reference

Each row is a function of `orbit_oracle`, and a name for `orbit-oracle eval`, `orbit-oracle vectors`
and `op.Formula`. All take the keywords `digits` and `engine`, and follow the contract in
[Reference values](reference-values.md). `help(oo.NAME)` has the conventions and an example.

`make docs` generates this page from the catalog.
"""


def page() -> str:
    lines = [_INTRODUCTION]
    for module, entries in itertools.groupby(oo.catalog.entries(), lambda e: e.function.__module__):
        title = (sys.modules[module].__doc__ or module).split("\n")[0].split(". ")[0].rstrip(".")
        lines += [f"## {title}", "", "| function | gives | formula | domain |", "|---|---|---|---|"]
        for entry in entries:
            call = f"`{entry.name}({', '.join(entry.arguments)})`"
            cells = (call, entry.summary, f"`{entry.formula}`", f"`{entry.domain}`")
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).parent.joinpath("reference/formulas.md").write_text(page(), encoding="utf-8")
