r"""Turn the catalog's formulas, which are plain text, into Markdown with LaTeX.

>>> print(typeset("T = 2 pi sqrt(a^3 / mu), in any units"))
$T = 2 \pi \sqrt{\frac{a^{3}}{\mu}}$, in any units

In the catalog a product binds tighter than a slash, so ``h^2 / 2 r^2`` has r^2 below the line.
"""

import itertools
import re

_GREEK = "alpha beta gamma delta theta mu nu pi rho phi chi omega Phi"
_FUNCTIONS = {name: rf"\{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "csc")}
_FUNCTIONS |= {"exp": r"\exp", "ln": r"\ln", "atan": r"\arctan"}
_NAMES = "energy tof argp raan mass area angle fraction revolutions radial_periods since_periapsis"
_SYMBOLS = {
    **{name: rf"\{name}" for name in _GREEK.split()},
    **{name: r"\mathrm{" + name.replace("_", r"\_") + "}" for name in _NAMES.split()},
    **_FUNCTIONS,
    **{name: name for name in ("sqrt", "dr", "dt", "du", "dA")},
    **{"vr": "v_r", "int": r"\int", "sum": r"\sum", "+-": r"\pm", "-+": r"\mp"},
}
# What ends a numerator or a denominator.
_BETWEEN_TERMS = {"+", "-", "+-", "-+", "=", "<", ">", ",", "int", "sum"}
_TOKEN = re.compile(r"[A-Za-z]\w*'*|\d+|\+-|-\+|\S")
_CLOSERS = {"(": ")", "|": "|"}

Tree = list["str | Tree"]  # Tokens, and bracketed groups that start with their bracket.


def typeset(formula: str) -> str:
    """Words stay text, and each clause is typeset alone, so that a long line can wrap."""
    words = formula.split()
    marked = [_is_prose(word, after) for word, after in zip(words, [*words[1:], ""], strict=True)]
    parts = []
    for is_prose, run in itertools.groupby(zip(words, marked, strict=True), lambda pair: pair[1]):
        text = " ".join(word for word, _ in run)
        parts.append(text if is_prose else _clauses(text))
    return " ".join(parts)


def _is_prose(word: str, after: str = "") -> bool:
    if word == "a":  # The article, or the semi-major axis.
        return _is_prose(after) and after != "and"
    if word == "angle":
        return after != "="
    return any(not _symbol(name) for name in re.findall(r"[A-Za-z]\w*(?:'s)?", word))


def _symbol(name: str) -> str | None:
    """The LaTeX for a name, such as r_min or nu1, or None if it is a word."""
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    if not (match := re.fullmatch(r"([A-Za-z]+)(\d*|_\w+)('*)", name)):
        return None
    stem, index, primes = match.groups()
    if len(stem) > 1 and stem not in _SYMBOLS:
        return None
    index = index.lstrip("_")
    below = rf"_{{\mathrm{{{index}}}}}" if index.isalpha() else f"_{{{index}}}" if index else ""
    return _SYMBOLS.get(stem, stem) + below + primes


def _clauses(text: str) -> str:
    tree = _nest(_TOKEN.findall(text))
    runs = itertools.groupby(tree, lambda item: item in (",", ";", ":"))
    parts = ["".join(map(str, run)) + " " if stop else f"${_row([*run])}$" for stop, run in runs]
    return "".join(parts).strip()


def _nest(tokens: list[str]) -> Tree:
    stack: list[Tree] = [[""]]
    for token in tokens:
        if token == _CLOSERS.get(str(stack[-1][0])):
            group = stack.pop()
            stack[-1].append(group)
        elif token in _CLOSERS:
            stack.append([token])
        else:
            stack[-1].append(token)
    (whole,) = stack
    return whole[1:]


def _row(items: Tree) -> str:
    runs = itertools.groupby(items, lambda item: isinstance(item, str) and item in _BETWEEN_TERMS)
    return " ".join(_product([*run]) if is_sign else _term([*run]) for is_sign, run in runs)


def _term(items: Tree) -> str:
    if "/" not in items:
        return _product(items)
    slash = items.index("/")
    return rf"\frac{{{_bare(items[:slash])}}}{{{_bare(items[slash + 1 :])}}}"


def _bare(items: Tree) -> str:
    """Without the parentheses that a fraction, a root or a power makes needless."""
    is_one_group = len(items) == 1 and isinstance(items[0], list) and items[0][0] == "("
    return _row(list(items[0][1:])) if is_one_group else _term(items)


def _product(items: Tree) -> str:
    factors = []
    for before, item, after in zip(["", *items], items, [*items[1:], ""], strict=False):
        if before == "^":
            exponent = _product(item[1:] if isinstance(item, list) else [item])
            factors[-1] += f"^{{{exponent}}}"
        elif before == "sqrt":
            factors.append(rf"\sqrt{{{_bare([item])}}}")
        elif isinstance(item, list):
            factors.append(_group(item))
        elif item == "x" and before in ("r", "v", "W") and after:
            factors.append(r"\times")
        elif item not in ("^", "sqrt"):
            factors.append(_symbol(item) or item)
    # A thin space keeps upright names apart from their neighbours.
    spaced = (rf"{x}\," if re.fullmatch(r"\\mathrm\S+}", x) else x for x in factors[:-1])
    return re.sub(r"(?<=\w) (\\mathrm)", r"\\, \1", " ".join([*spaced, *factors[-1:]]))


def _group(group: Tree) -> str:
    opener, inside = str(group[0]), _row(group[1:])
    if r"\frac" in inside or opener == "|":
        return rf"\left{opener} {inside} \right{_CLOSERS[opener]}"
    return f"({inside})"
