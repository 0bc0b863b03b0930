"""A function of one variable, read from text such as ``"1 / (1 + 0.5 * cos(theta))"``.

The text is parsed, never executed: only numbers, arithmetic and the functions below are allowed.
"""

import ast
import operator
from collections.abc import Callable
from typing import Any

import mpmath

from orbit_oracle.numerics.algebras import Algebra, Formula
from orbit_oracle.numerics.exact import Rational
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


class _Mpmath(Algebra):
    """Plain numbers at mpmath's current precision. Unlike the other algebras, it proves nothing."""

    def __init__(self, variable: Any) -> None:
        self.variable = variable

    @property
    def pi(self) -> Any:
        return +mpmath.pi

    def number(self, x: Rational) -> Any:
        return mpmath.mpf(int(x.numerator)) / int(x.denominator)

    def divide(self, x: Any, y: Any) -> Any:
        return x / y

    def power(self, x: Any, y: Any) -> Any:
        return x ** _reducible(y)

    def apply(self, name: str, x: Any) -> Any:
        function = abs if name == "abs" else getattr(mpmath, name)
        return function(_reducible(x) if name in _REDUCING else x)


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}


class Expression:
    """A call evaluates ``text`` in mpmath, at its current precision; ``formula``, in any algebra.

    Numbers mean what they spell.
    """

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
        self.formula = self._compile(tree.body, 0)

    def __call__(self, x: Any) -> Any:
        return self.formula(_Mpmath(x))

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

    def _compile(self, node: ast.expr, depth: int) -> Formula:
        if depth > _MAX_DEPTH:
            raise refuse(self.name, self.text, f"nested at most {_MAX_DEPTH} deep")
        match node:
            case ast.Name(id=self.variable):
                return lambda a: a.variable
            case ast.Name(id="pi"):
                return lambda a: a.pi
            case ast.Constant(value=int() | float()):
                spelled = ast.get_source_segment(self._source, node)
                number = exact_number(f"a number in {self.name}", spelled)
                self._exact_parameters += (number,)
                return lambda a: a.number(number)
            case ast.UnaryOp(ast.UAdd() | ast.USub() as op, operand):
                signed = self._compile(operand, depth + 1)
                return signed if isinstance(op, ast.UAdd) else lambda a: -signed(a)
            case ast.BinOp(left, op, right) if type(op) in (*_OPERATORS, ast.Div, ast.Pow):
                first, second = self._compile(left, depth + 1), self._compile(right, depth + 1)
                if isinstance(op, ast.Div):
                    return lambda a: a.divide(first(a), second(a))
                if isinstance(op, ast.Pow):
                    return lambda a: a.power(first(a), second(a))
                operation = _OPERATORS[type(op)]
                return lambda a: operation(first(a), second(a))
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                inner = self._compile(argument, depth + 1)
                return lambda a: a.apply(name, inner(a))
        raise self._refusal()
