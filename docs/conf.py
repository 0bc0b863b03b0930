"""Sphinx's settings for `make site`. The pages are plain Markdown, and the site fetches nothing."""

import html
import re

from docutils import nodes
from latex2mathml.converter import convert

project = html_title = "orbit-oracle"
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # Or --flag would get a dash.
highlight_language = "text"

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = html_use_index = False

_FUNCTION = r"<m[io]>(sinh?|cosh?|tanh?|csc|arctan|exp|ln)</m[io]>"


def add_navigation(app, name, source):
    """The sidebar lists what each section of index.md links to."""
    if name == "index":
        for section in source[0].split("\n## ")[1:]:
            pages = "\n".join(re.findall(r"\]\((\S+)\.md\)", section))
            caption = section.partition("\n")[0]
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def write_mathml(translator, node):
    """Browsers typeset MathML themselves, so no script is needed."""
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    translator.body.append(re.sub(_FUNCTION, r'<mi class="function">\1</mi>', mathml))
    raise nodes.SkipNode


def let_long_names_wrap(app, tree, name):
    """Or one law's name makes its table wider than a phone."""
    for table in tree.findall(nodes.table):
        for code in list(table.findall(nodes.literal)):
            if len(code.astext()) > 16:
                text = re.sub(r"([_(|:,])", r"\1<wbr>", html.escape(code.astext()))
                markup = f'<code class="literal">{text}</code>'
                code.parent.replace(code, nodes.raw("", markup, format="html"))


def setup(app):
    app.connect("doctree-resolved", let_long_names_wrap)
    app.connect("source-read", add_navigation)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
