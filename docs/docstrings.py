"""Docstrings as Markdown, for the generated pages."""

import inspect
import re
import textwrap
from pathlib import Path

REFERENCE = Path(__file__).with_name("reference")
MARK = "<!-- `make docs` generates this page. Edit the source that it comes from. -->"


def prose(text: str) -> str:
    """Code spans stay as they are, and nothing else in the text is taken for markup."""
    parts = re.split(r"`+([^`]+)`+", text)
    parts[::2] = [re.sub(r"([*$]|<(?=\S))", r"\\\1", part) for part in parts[::2]]
    parts[1::2] = [f"`{part}`" for part in parts[1::2]]
    return "".join(parts)


def paragraphs(thing: object) -> list[str]:
    found = (inspect.getdoc(thing) or "").split("\n\n")
    return [f"```pycon\n{text}\n```" if text.startswith(">>>") else prose(text) for text in found]


def call(name: str, function: object) -> str:
    """Its signature, without annotations, as text, which no formatter rewrites."""
    whole = inspect.signature(function)
    bare = [parameter.replace(annotation=whole.empty) for parameter in whole.parameters.values()]
    line = f"{name}{whole.replace(parameters=bare, return_annotation=whole.empty)}"
    return f"```text\n{textwrap.fill(line, 80, subsequent_indent='    ')}\n```"


def document(title: str, *blocks: str) -> str:
    return "\n\n".join([f"# {title}", MARK, *filter(None, blocks)]) + "\n"
