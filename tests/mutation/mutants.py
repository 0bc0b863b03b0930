"""The mutants of a source file, as Cosmic Ray makes them."""

import ast
from dataclasses import dataclass
from itertools import zip_longest

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

# One replacement for each operator. Cosmic Ray offers eleven for `+`, and most only crash.
_BINARY = (
    "Add_Sub Sub_Add Mul_Div Div_Mul FloorDiv_Div Mod_FloorDiv Pow_Mul "
    "RShift_LShift LShift_RShift BitOr_BitAnd BitAnd_BitOr BitXor_BitAnd"
)
_COMPARISONS = "Eq_NotEq NotEq_Eq Lt_LtE LtE_Lt Gt_GtE GtE_Gt Is_IsNot IsNot_Is"
OPERATORS = [
    *(f"ReplaceBinaryOperator_{pair}" for pair in _BINARY.split()),
    *(f"ReplaceComparisonOperator_{pair}" for pair in _COMPARISONS.split()),
    *(f"ReplaceUnaryOperator_Delete_{name}" for name in ("USub", "Not", "Invert")),
    "AddNot",
    "ReplaceTrueWithFalse",
    "ReplaceFalseWithTrue",
    "ReplaceAndWithOr",
    "ReplaceOrWithAnd",
    "ReplaceBreakWithContinue",
    "ReplaceContinueWithBreak",
    "ExceptionReplacer",
    "ZeroIterationForLoop",
    "NumberReplacer",  # n + 1 only
]


@dataclass(frozen=True)
class Mutant:
    source: str
    number: int
    """The line that changed."""
    function: str
    """The outermost function around it, or "" for code that runs on import."""
    statement: int
    """The first line of a statement that runs whenever the changed code does."""
    line: str
    becomes: str
    is_default: bool
    """Whether the change is to a default argument, which a call on import may have used."""

    @property
    def key(self):
        """What names the mutant when lines shift."""
        return self.function, self.line, self.becomes


def functions(tree):
    """A module's functions and methods, without those nested in them."""
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield node
        elif isinstance(node, ast.ClassDef):
            yield from functions(node)


def mutants_of(source):
    tree = ast.parse(source)
    annotations = [_span(node) for node in _annotations(tree)]
    found, offset = [], 0
    for part in get_ast(source).children:  # Parsing one statement again is cheaper than the file.
        code = part.get_code()
        before, after = source[:offset], source[offset + len(code) :]
        offset += len(code)
        nodes = list(ast_nodes(part))
        for name in OPERATORS:
            operator = OperatorProvider()[name]()
            places = [(n, start) for n in nodes for start, _ in operator.mutation_positions(n)]
            for occurrence in range(0, len(places), 2 if name == "NumberReplacer" else 1):
                node, place = places[occurrence]
                if _is_mark(node) or any(start <= place < end for start, end in annotations):
                    continue
                found.append((place, before + mutate_code(code, operator, occurrence) + after))
    return [_describe(tree, source, mutated, place) for place, mutated in sorted(found)]


def _span(node):
    return (node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset)


def _annotations(tree):
    for node in ast.walk(tree):
        if annotation := getattr(node, "annotation", None) or getattr(node, "returns", None):
            yield node if getattr(annotation, "id", "") == "TypeAlias" else annotation


def _is_mark(node):
    """Whether Cosmic Ray took a mark in ``f(x, /, *, y)`` or ``{**x}`` for arithmetic."""
    return node in ("*", "**", "/") and node.parent.type not in ("term", "power")


def _describe(tree, source, mutated, place):
    def holds(node):
        start, end = _span(node)
        return start <= place < end

    function = next(filter(holds, functions(tree)), None)
    statement = 0
    if function:
        inside = [node for node in ast.walk(function) if isinstance(node, ast.stmt) and holds(node)]
        statement = max(node.lineno for node in inside)
    pairs = zip_longest(source.splitlines(), mutated.splitlines(), fillvalue="")
    line, becomes = (" ".join(text.split()) for text in next(p for p in pairs if p[0] != p[1]))
    name, is_default = (function.name, statement == function.lineno) if function else ("", False)
    return Mutant(mutated, place[0], name, statement, line, becomes, is_default)
