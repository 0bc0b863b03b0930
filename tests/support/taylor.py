"""Newton's equations integrated directly, by Taylor series in Python's decimal arithmetic.

This shares no formula and no number type with the oracle.
"""

import math
from decimal import Decimal, localcontext
from fractions import Fraction

from support.reference import exact

_ORDER = 44


def to_decimal(x):
    x = exact(x) if hasattr(x, "_mpf_") else Fraction(x)
    return Decimal(x.numerator) / x.denominator


def integrate(r, v, t, force):
    """The state after t, to about 40 digits, and the angle swept in the x-y plane, in float64.

    ``force`` maps n to c, for a radial force that is the sum of c r^n.
    """
    with localcontext(prec=60):
        r, v, t = [to_decimal(x) for x in r], [to_decimal(x) for x in v], to_decimal(t)
        terms = [(Decimal(n - 1) / 2, to_decimal(c)) for n, c in force.items()]
        swept = 0.0
        while t:
            series = _series(r, v, terms)
            size = max(map(abs, r))
            tail = [(k, max(abs(x[k]) for x in series)) for k in (_ORDER - 1, _ORDER)]
            reach = [(size / c) ** (Decimal(1) / k) / 10 for k, c in tail if c]
            step = min([abs(t), *reach]).copy_sign(t)
            before = r
            r = [_horner(x, step) for x in series]
            v = [_horner([k * c for k, c in enumerate(x)][1:], step) for x in series]
            swept += math.atan2(
                before[0] * r[1] - before[1] * r[0], before[0] * r[0] + before[1] * r[1]
            )
            t -= step
        return r, v, swept


def _series(r, v, terms):
    position = [[x, u] for x, u in zip(r, v, strict=True)]
    square, powers, pull = [], [[] for _ in terms], []
    for k in range(_ORDER - 1):
        square.append(sum(x[j] * x[k - j] for x in position for j in range(k + 1)))
        for (a, _), w in zip(terms, powers, strict=True):
            # w = square^a obeys square w' = a square' w.
            rate = sum((a * (k - j) - j) * square[k - j] * w[j] for j in range(k))
            w.append(rate / (k * square[0]) if k else square[0] ** a)
        pull.append(sum(c * w[k] for (_, c), w in zip(terms, powers, strict=True)))
        for x in position:
            x.append(sum(pull[j] * x[k - j] for j in range(k + 1)) / ((k + 1) * (k + 2)))
    return position


def _horner(coefficients, x):
    total = 0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total
