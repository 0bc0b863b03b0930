"""Write the reference pages for the Python interface, the laws and the commands."""

import argparse
import importlib
import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType

from docstrings import REFERENCE, call, document, paragraphs, prose

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties import cli
from orbit_properties.auditing.report import AuditReport
from orbit_properties.kinds import all_kinds, all_laws
from orbit_properties.reports.findings import Change, Failure, Fate
from orbit_properties.reports.report import Report

_PINNED = Path(__file__).parents[1] / "tests/project/public_api.txt"
_RESULTS = Report, Failure, Change, Fate, AuditReport
_NOT_CALLED_BY_USERS = (*_RESULTS, oo.Value, oo.catalog.Entry, op.Outcome, oo.constants.Constant)

_PYTHON = """\
The manual writes `import orbit_properties as op` and `import orbit_oracle as oo`. The oracle's
functions are under [Formulas](formulas.md). A subject's `**options` are
[the same for all](checking.md#options-of-every-subject)."""
_LAWS = """\
A check tries those laws of its kind that suit what the subject claims. `laws=[...]`, or `--laws`,
picks among them. `op.laws.NAME(subject, **inputs)` tries one law on one case, and raises
`AssertionError` if it is broken."""
_COMMANDS = """\
Every command also takes `--json`, to print one JSON document, and `--help`.

| exit code | meaning |
|---|---|
| 0 | passed |
| 1 | the code or the file failed, or nothing could be judged |
| 2 | the call was wrong, or the file is broken or ambiguous; one line says why |
| 130 | interrupted; a check's report holds the results so far |"""


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [" | ".join(" ".join(x.replace("|", r"\|").split()) for x in row) for row in rows]
    top = [f"| {' | '.join(header)} |", "|---" * len(header) + "|"]
    return "\n".join([*top, *(f"| {line} |" for line in lines)])


def _members(owner: type) -> Iterator[str]:
    """Only those that are promised to users."""
    prefix, fields = f"{owner.__name__}.", []
    for line in _PINNED.read_text("utf-8").splitlines():
        if line.startswith(prefix):
            name = line.removeprefix(prefix).partition("(")[0]
            member = inspect.getattr_static(owner, name, None)
            if inspect.isfunction(member):
                label = f"`{line.replace('self, ', '').replace('self', '')}`"
                yield f"{label}: {paragraphs(member)[0]}" if inspect.getdoc(member) else label
            else:
                fields.append(f"`{name}`")
    if fields:
        yield f"Attributes: {', '.join(fields)}."


def _describe(name: str, thing: object) -> Iterator[str]:
    yield f"### {name}"
    is_class = inspect.isclass(thing)
    if thing not in _NOT_CALLED_BY_USERS and not (is_class and issubclass(thing, Exception)):
        yield call(name, thing)
    yield from paragraphs(thing)
    if is_class:
        yield from _members(thing)


def _module(prefix: str, module: ModuleType) -> Iterator[str]:
    yield from (f"## {prefix}", *([] if module in (oo, op) else paragraphs(module)[:1]))
    named = {name: getattr(module, name) for name in sorted(module.__all__)}
    for name, thing in named.items():
        if callable(thing) and not (module is oo and inspect.isfunction(thing)):
            yield from _describe(f"{prefix}.{name}", thing)
    if module is oo.constants:
        constants = {name: x for name, x in named.items() if not callable(x)}
        rows = [
            (f"`{name}`", f"{float(x):.15g}", prose(x.unit), x.status, prose(x.source))
            for name, x in constants.items()
        ]
        yield _table(("name", "value", "unit", "status", "source"), rows)


def python_page() -> str:
    blocks = [_PYTHON, *_module("op", op), "## What checks and audits return"]
    blocks += [block for result in _RESULTS for block in _describe(result.__name__, result)]
    for module in (op.laws, op.strategies, op.adapters):
        blocks += _module(module.__name__.replace("orbit_properties", "op"), module)
    for module in (oo, oo.batch, oo.potentials, oo.constants, oo.catalog):
        blocks += _module(module.__name__.replace("orbit_oracle", "oo"), module)
    return document("Python interface", *blocks)


def laws_page() -> str:
    kinds: dict[str, list[str]] = {name: [] for name in all_laws()}
    for kind in all_kinds().values():
        for name in {law.name for variant in kind.variants.values() for law in variant.laws}:
            kinds[name].append(f"`op.{kind.__name__}`")
    groups: dict[str, list[tuple[str, str]]] = {}
    for name, law in all_laws().items():
        is_common = len(kinds[name]) in (0, len(all_kinds()))
        title = "Every subject" if is_common else ", ".join(kinds[name])
        groups.setdefault(title, []).append((f"`{name}`", " ".join(paragraphs(law))))
    blocks = [_LAWS]
    for title, rows in groups.items():
        blocks += [f"## {title}", _table(("law", "what must hold"), rows)]
    return document("Laws", *blocks)


def _flag(action: argparse.Action) -> tuple[str, str]:
    value = "|".join(action.choices or ()) or action.metavar or action.dest.upper()
    words = [", ".join(action.option_strings), "" if action.nargs == 0 else value]
    return f"`{' '.join(words).strip()}`", prose((action.help or "") % vars(action))


def commands_page() -> str:
    blocks = [_COMMANDS]
    for name, summary in cli._COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"{cli.__name__}.{name}_command").add_arguments(parser)
        blocks += [f"## orbit-oracle {name}", f"{summary.capitalize()}."]
        positional, optional, *groups = parser._action_groups
        common = [*positional._group_actions, *optional._group_actions]
        titled = {f"### {g.title[0].upper()}{g.title[1:]}": g._group_actions for g in groups}
        for title, actions in {"": common, **titled}.items():
            if actions:
                blocks += [title, _table(("argument", "meaning"), map(_flag, actions))]
    return document("Commands", *blocks)


PAGES = {"python.md": python_page, "laws.md": laws_page, "commands.md": commands_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (REFERENCE / file).write_text(page(), encoding="utf-8")
