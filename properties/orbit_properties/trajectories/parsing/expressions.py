"""Constants as people write them: ``4*pi^2``, ``1/60``, ``3.986 x 10^14``. Nothing is executed."""

import ast
import math
import re
from fractions import Fraction
from typing import NamedTuple

from orbit_properties.trajectories.parsing import numbers

PI = Fraction("3.14159265358979323846264338327950288")
_PI = r"(?:(?:np|numpy|math)\.|m_)?pi(?![a-z])|\N{GREEK SMALL LETTER PI}"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d{1,3})?"
_TIMES = r"[\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}]|x(?= ?10 ?(?:\^|\*\*))"
# The longest stretch of text that could be part of an expression.
PATTERN = rf"(?:{_NUMBER}|{_PI}|{_TIMES}|[-+*/^() ])+"


class Constant(NamedTuple):
    value: Fraction
    rounding: Fraction  # What the printed digits of its numbers leave open, to first order.


def evaluate(text: str) -> Constant | None:
    """None unless all of the text is understood.

    >>> float(evaluate("4 pi^2").value), evaluate("4*G")
    (39.47841760435743, None)
    """
    text = text.strip().lower()
    if len(text) > numbers.CELL_LIMIT:
        return None
    text = re.sub(_TIMES, "*", re.sub(_PI, "pi", text)).replace("^", "**")
    text = re.sub(r"(?<=[\d.)]) *(?=pi|\()", "*", text)
    text = re.sub(_NUMBER, lambda number: repr(number[0].replace("d", "e")), text)
    if not re.fullmatch(r"(pi|'[\d.e+-]+'(?! *')|[-+*/() ])+", text):
        return None
    try:
        return _value(ast.parse(text, mode="eval").body)
    except (SyntaxError, ValueError, ArithmeticError):
        return None


def _value(node: ast.expr) -> Constant:
    match node:
        case ast.Constant(value=str(spelled)):
            found = Constant(Fraction(spelled), numbers.rounding_of(spelled))
        case ast.Name(id="pi"):
            found = Constant(PI, Fraction(0))
        case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign):
            value, rounding = _value(node.operand)
            found = Constant(-value if isinstance(sign, ast.USub) else value, rounding)
        case ast.BinOp():
            found = _combined(node.op, *_value(node.left), *_value(node.right))
        case _:
            raise ValueError
    if max(map(math.log2, (abs(found.value.numerator) or 1, found.value.denominator))) > 4000:
        raise OverflowError
    return found


def _combined(op: ast.operator, a: Fraction, da: Fraction, b: Fraction, db: Fraction) -> Constant:
    match op:
        case ast.Add():
            return Constant(a + b, da + db)
        case ast.Sub():
            return Constant(a - b, da + db)
        case ast.Mult():
            return Constant(a * b, da * abs(b) + db * abs(a))
        case ast.Div():
            return Constant(a / b, (da + db * abs(a / b)) / abs(b))
        case ast.Pow() if b.denominator == 1 and abs(b) < 100:
            return Constant(a ** int(b), abs(b * a ** int(b - 1)) * da)
    raise ValueError
