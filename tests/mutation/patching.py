"""Change the functions of a module that is already imported, so that no test is collected twice."""

import ast
import gc
from types import CodeType, FunctionType

from mutants import functions


class LiveModule:
    def __init__(self, path):
        self.path, self.source = path, path.read_text()
        codes = self._codes(ast.parse(self.source))
        self._count = len(codes)
        self._live = [
            (function, codes.index(function.__code__))
            for function in gc.get_objects()
            if type(function) is FunctionType and function.__code__.co_filename == str(path)
        ]

    def _codes(self, tree):
        def walk(code):
            yield code
            for constant in code.co_consts:
                if isinstance(constant, CodeType):
                    yield from walk(constant)

        return list(walk(compile(tree, str(self.path), "exec")))

    def can_become(self, tree):
        """Code objects are matched by their place, so none may be lost."""
        return len(self._codes(tree)) == self._count

    def become(self, tree, defaults_of=""):
        """Take all code from ``tree``, and the default arguments of the function so named."""
        codes = self._codes(tree)
        for function, index in self._live:
            function.__code__ = code = codes[index]
            for node in functions(tree):
                first_line = min(part.lineno for part in [node, *node.decorator_list])
                if node.name == defaults_of == code.co_name and first_line == code.co_firstlineno:
                    _set_defaults(function, node.args)

    def record(self, reached):
        """From now on, add (path, line) to ``reached`` as each statement or function starts."""

        def probe(node):
            call = ast.parse(f"__reached__(({str(self.path)!r}, {node.lineno}))").body[0]
            for part in ast.walk(call):
                ast.copy_location(part, node)
            return call

        tree = ast.parse(self.source)
        for function in functions(tree):
            for node in list(ast.walk(function)):
                for field in ("body", "orelse", "finalbody"):
                    if isinstance(block := getattr(node, field, None), list):
                        block[:] = [new for old in block for new in (probe(old), old)]
                if isinstance(node, ast.FunctionDef):
                    node.body.insert(0, probe(node))
        self.become(tree)
        for function, _ in self._live:
            function.__globals__["__reached__"] = reached.add


def _set_defaults(function, arguments):
    def value(node):
        return eval(ast.unparse(node), function.__globals__)

    named = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    function.__defaults__ = tuple(map(value, arguments.defaults))
    function.__kwdefaults__ = {name.arg: value(node) for name, node in named if node}
