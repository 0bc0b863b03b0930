"""A function of one variable, read from text such as ``"1 / (1 + 0.5 * cos(theta))"``.

The text is parsed, never executed: only numbers, arithmetic and the functions below are allowed.
"""

import ast
import operator
from collections.abc import Callable
from typing import Any

import mpmath

from orbit_oracle.numerics.exact import ratio
from orbit_oracle.numerics.inputs import exact_number, refuse

_MAX_CHARACTERS = 2_000
_MAX_DEPTH = 100
_LARGEST_ARGUMENT_BITS = 2048  # of an exponent or an angle: a larger one could take minutes
_FUNCTIONS = (
    *("sqrt", "cbrt", "exp", "log", "erf", "abs"),
    *("sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
_REDUCING = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")


def _reducible(x: Any) -> Any:
    if x and mpmath.mag(x) > _LARGEST_ARGUMENT_BITS:
        raise OverflowError("an argument or an exponent is too large")
    return x


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: lambda x, y: x ** _reducible(y),
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


class Expression:
    """Evaluates ``text`` in mpmath, at its current precision. Numbers mean what they spell."""

    def __init__(self, name: str, text: str, variable: str) -> None:
        self.name, self.text, self.variable = name, " ".join(text.split()), variable
        self._source = self.text.replace("^", "**")
        if len(text) > _MAX_CHARACTERS:
            raise refuse(name, text, f"at most {_MAX_CHARACTERS:,} characters long")
        try:
            tree = ast.parse(self._source, mode="eval")
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._refusal() from None
        self._exact_parameters: tuple[Any, ...] = ()
        self._evaluate = self._compile(tree.body, 0)

    def __call__(self, x: Any) -> Any:
        return self._evaluate(x)

    def __repr__(self) -> str:
        return repr(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.name, self.text, self.variable)

    def _refusal(self) -> Exception:
        allowed = f"a formula in {self.variable}, of numbers, pi, + - * / ^ and "
        return refuse(self.name, self.text, allowed + ", ".join(_FUNCTIONS))

    def _compile(self, node: ast.expr, depth: int) -> Callable[[Any], Any]:
        if depth > _MAX_DEPTH:
            raise refuse(self.name, self.text, f"nested at most {_MAX_DEPTH} deep")
        match node:
            case ast.Name(id=self.variable):
                return lambda x: x
            case ast.Name(id="pi"):
                return lambda _: +mpmath.pi
            case ast.Constant(value=int() | float()):
                spelled = ast.get_source_segment(self._source, node)
                number = exact_number(f"a number in {self.name}", spelled)
                self._exact_parameters += (number,)
                numerator, denominator = ratio(number)
                return lambda _: mpmath.mpf(numerator) / denominator
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                signed = self._compile(operand, depth + 1)
                return lambda x: _OPERATORS[type(op)](signed(x))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                first, second = self._compile(left, depth + 1), self._compile(right, depth + 1)
                return lambda x: _OPERATORS[type(op)](first(x), second(x))
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                function = abs if name == "abs" else getattr(mpmath, name)
                inner = self._compile(argument, depth + 1)
                if name in _REDUCING:
                    return lambda x: function(_reducible(inner(x)))
                return lambda x: function(inner(x))
        raise self._refusal()
