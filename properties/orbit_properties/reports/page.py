"""The shell of a self-contained HTML page: no scripts, and nothing fetched from anywhere.

Every function here escapes the text it is given, unless that text is already `Html`.
"""

import base64
import html
import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.5rem; }
h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid #d8dde6; }
.verdict { padding: .7rem 1rem; border-left: .35rem solid; border-radius: .25rem; }
.passed { background: #e6f4ea; color: #14532d; }
.failed { background: #fdeaea; color: #7f1d1d; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: .8rem 0; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .8rem; text-align: left; vertical-align: top;
         border-bottom: 1px solid #e6e9ef; }
th { background: #f4f6f9; }
pre { background: #f4f6f9; padding: .8rem; overflow-x: auto; font-size: .85rem; }
figure { margin: 1rem 0; }
img { max-width: 100%; height: auto; }
figcaption, footer { color: #566072; font-size: .88rem; }
footer { margin-top: 2.5rem; }
"""


class MissingExtra(ImportError):
    """Matplotlib is needed and is not installed."""


class Html(str):
    """Markup that is safe to put in a page as it is."""

    __slots__ = ()


def escape(content: object) -> Html:
    return content if isinstance(content, Html) else Html(html.escape(str(content)))


def tag(name: str, *children: object, **attributes: object) -> Html:
    """One element. Write ``class_`` for the attribute ``class``.

    >>> tag("p", "a < b", class_="note")
    '<p class="note">a &lt; b</p>'
    """
    written = "".join(
        f' {key.rstrip("_")}="{html.escape(str(value))}"' for key, value in attributes.items()
    )
    return Html(f"<{name}{written}>{''.join(map(escape, children))}</{name}>")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Html:
    """A table that scrolls sideways on a narrow screen. The header may be empty."""
    head = [tag("tr", *(tag("th", cell) for cell in header))] if header else []
    body = [tag("tr", *(tag("td", cell) for cell in row)) for row in rows]
    return tag("div", tag("table", *head, *body), class_="scroll")


def verdict(passed: bool, text: str) -> Html:
    word = "passed" if passed else "failed"
    return tag("p", tag("strong", f"{word.capitalize()}. "), text, class_=f"verdict {word}")


def new_figure(width: float = 9.5, height: float = 3.6) -> "Figure":
    """A figure, sized in inches, that leaves pyplot and the user's backend alone."""
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise MissingExtra(
            "HTML reports need Matplotlib: pip install 'orbit-oracle[html]'"
        ) from error
    return Figure(figsize=(width, height), layout="constrained")


def require_matplotlib() -> None:
    """Raise `MissingExtra` now, before long work whose page could not be drawn."""
    new_figure()


def image(figure: "Figure", caption: str) -> Html:
    """The figure as an inline PNG, with its caption."""
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    picture = Html(f'<img alt="{html.escape(caption)}" src="{source}">')
    return tag("figure", picture, tag("figcaption", caption))


def page(title: str, *body: object, style: str = "") -> str:
    """The whole document, headed by its title. ``style`` is more CSS, and is trusted."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            tag("title", title),
            f"<style>{_STYLE}{style}</style>\n</head>\n<body>",
            tag("h1", title),
            *map(escape, body),
            "</body>\n</html>\n",
        ]
    )
